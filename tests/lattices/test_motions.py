"""Boards up to rotation and reflection, against formulas and brute force."""

from collections import Counter
from itertools import product
from random import Random
from unittest.mock import patch

import pytest

import hexdsl

BOTH = "up to rotation and reflection"
BITS = "site v in {0, 1}"
SQUARE = "(0, 1), (1, 0)"
DOMINO = "poses({(0, 0), (1, 0)})"
ROW = "track a along (1, 0) = 0 then a + v where a <= 1"
COLUMN = "track b along (0, 1) = 0 then b + v where b <= 1"
# Rotations first.
MATRICES = [(1, 0, 0, 1), (0, -1, 1, 0), (-1, 0, 0, -1), (0, 1, -1, 0)]
MATRICES += [(a, -b, c, -d) for a, b, c, d in MATRICES]
CLAUSES = [
    f"{BITS}; rule v == 0 or at(1, 0) != 1",
    f"{BITS}; weight 2^(v * ((at(0, 1) == 1) + (at(1, 0) == 1)))",
    f"{BITS}; weight (-2)^(v * (at(1, 1) == 1))",
    f"{BITS}; total v is 2..3",
    f"{BITS}; total v * (row == 0) is 1",
    f"{BITS}; total v * column is 1..3; total v * (2 - column) is 1..3",
    f"{BITS}; {ROW}",
    f"{BITS}; {ROW}; {COLUMN}",
    f"{BITS}; track a along (1, 0) = 0 then max(a, v) where a <= v",
    f"{BITS}; connect via {SQUARE}; no holes",
    f"{BITS}; connect via {SQUARE}; weight 3 per piece",
    f"{BITS}; connect via {SQUARE}; total v is 2 per piece",
    f"{BITS}; connect via {SQUARE}; total v * (row == 0) is 1 per piece",
    f"bond via {SQUARE}; acyclic; connect",
    f"bond via {SQUARE}; rule bonds <= 1; weight 2^bond((1, 0))",
    f"tile t in {DOMINO} | {{{{(0, 0)}}}}; weight len(t)",
    "tile t in [{(0, 0)}, {(0, 0), (1, 0)}]",
    f"tile t in {DOMINO} | {{{{(0, 0)}}}}; total (1, 0) in t is 1",
]


def ask(clauses, question="count(g)"):
    return hexdsl.evaluate(f"lattice g; {clauses}; end; {question}")


def motions(cells, matrices):
    for a, b, c, d in matrices:
        turned = {(x, y): (a * x + b * y, c * x + d * y) for x, y in cells}
        dx, dy = (p - q for p, q in zip(min(cells), min(turned.values())))
        motion = {cell: (x + dx, y + dy) for cell, (x, y) in turned.items()}
        if set(motion.values()) == cells:
            yield motion


def image(member, motion, clauses):
    def groups(own):
        return frozenset(frozenset(motion[tuple(k)] for k in each) for each in own)

    if "tile" in clauses:
        return groups(member)
    sites, bonds = member if "bond via" in clauses else (member, ())
    return frozenset((motion[tuple(place)], value) for place, value in sites), groups(bonds)


def compare(clauses, seed):
    random = Random(seed)
    cells = set(product(range(3), range(random.choice([2, 3, 3]))))
    cells -= random.choice([set(), set(), {(1, 1)}, {(0, 0)}, {(0, 0), (2, 2)}])
    turned, matrices = random.choice([("up to rotation", MATRICES[:4]), (BOTH, MATRICES)])
    clauses, group = f"board {cells}; {clauses}", list(motions(cells, matrices))
    listed = ask(clauses, "[(m, why(g, m)) for m in members(g)]")
    weights = {image(member, group[0], clauses): weight for member, weight in listed}
    classes = {frozenset(image(member, k, clauses) for k in group): w for member, w in listed}
    if any(weights.get(each) != weight for own, weight in classes.items() for each in own) or any(
        len({weights.get(each) for each in own}) > 1 for own in classes
    ):
        with pytest.raises(hexdsl.HexError, match="do not keep a motion"):
            ask(f"{clauses}; {turned}")
        return
    found = ask(f"{clauses}; {turned}", "[count(g), len(members(g)), verify(g)]")
    assert list(found) == [sum(classes.values()), len(classes), True]


@pytest.mark.parametrize(("number", "clauses"), list(enumerate(CLAUSES)))
def test_classes_are_those_of_the_listed_objects(number, clauses):
    compare(clauses, seed=number)


@pytest.mark.parametrize(
    ("clauses", "count"),
    [
        (f"rows 4; columns 4; {BITS}; {BOTH}", 8548),  # A054247
        (f"rows (2, 2); columns 2; {BITS}; up to rotation", 23),  # A000543
        (f"rows 0; columns 0; {BITS}; {BOTH}", 1),
        (f"rows 1; columns 5; {BITS}; up to rotation", 20),
        # A hexagon in a brick wall: one arc of each length.
        (
            f"rows 2; columns 3; {BITS}; position (i, j) mod (2, 2); "
            f"connect via (1, 0), (0, 1 if (i + j) % 2 == 0 else -1); {BOTH}",
            6,
        ),
        (f"board {{(0, 0), (1, 0), (0, 1)}}; {BITS}; {BOTH} via {SQUARE}, (1, -1)", 4),
    ],
)
def test_known_counts(clauses, count):
    assert ask(clauses) == count


def test_a_triangle_of_squares_may_be_meant_as_hexagons():
    with patch("hexdsl.language.notices.warn") as warn:
        assert ask(f"board {{(0, 0), (1, 0), (0, 1)}}; {BITS}; {BOTH}") == 6
    assert "via (1, 0), (0, 1), (1, -1)" in str(warn.call_args.args[0])


@pytest.mark.parametrize("clauses", [CLAUSES[0], CLAUSES[-2]])
def test_an_example_is_found_where_no_sample_shows_one(clauses):
    with (
        patch("hexdsl.models.turned_board._TRIES", 0),
        pytest.raises(hexdsl.HexError, match=r"its image .* is rejected"),
    ):
        ask(f"rows 2; columns 2; {clauses}; {BOTH}")


def test_classes_are_sampled_alike():
    drawn = ask(f"rows 2; columns 2; {BITS}; {BOTH}", "[sample(g, seed=k) for k in 1..300]")
    counts = Counter(map(str, drawn))
    assert len(counts) == 6
    assert all(30 < count < 70 for count in counts.values())


@pytest.mark.parametrize("clause", ["distinct v", "up to relabelling"])
def test_other_classes_are_refused(clause):
    with pytest.raises(hexdsl.HexError, match="up to rotation"):
        ask(f"rows 2; columns 2; {BITS}; {clause}; {BOTH}")
