"""Shapes up to rotation and reflection, against brute force.

A wide run: PYTHONPATH=tests/helpers python tests/lattices/test_symmetry.py FIRST_SEED COUNT
"""

import sys
from collections import Counter
from unittest.mock import patch

import pytest
import sympy
from free_shapes import random_case

import hexdsl
from hexdsl.lattices.symmetry import gaps

SQUARES = "connect via (0, 1), (1, 0)"
HEXAGONS = "connect via (0, 1), (1, 0), (1, -1)"
STICKS = "bond via (0, 1), (1, 0); connect; weight z per bond"


def ask(clauses, question, turned="rotation and reflection"):
    site = "" if "site v" in clauses else "site v in {0, 1};"
    return hexdsl.evaluate(
        f"symbols x; lattice g; {site} {clauses}; up to {turned}; end; {question}"
    )


def compare_with_listing(seed):
    text, order, counts = random_case(seed)
    found = Counter()
    for size, term in enumerate(hexdsl.evaluate(f"{text}; series(g, {order})"), 1):
        for (power,), count in sympy.Poly(term, sympy.Symbol("x")).terms():
            found[size, power] = count
    assert found == counts, text


# One for each plane, where the count of fixed shapes is quick.
@pytest.mark.parametrize("seed", [18, 10, 20, 84, 22, 23, 24, 25, 17])
def test_random_lattices(seed):
    compare_with_listing(seed)


def test_polysticks_and_polygons():
    assert ask(STICKS, "series(g, 0..6)") == [1, 1, 2, 5, 16, 55, 222]
    polygons = ask(f"{STICKS}; rule bonds == 2 * v", "series(g, 12)")
    assert polygons[3::2] == [1, 1, 3, 6, 25]


def test_pruning_by_gaps_loses_nothing():
    knights = "connect via (1, 2), (2, 1), (1, -2), (2, -1)"
    for clauses, order in ((SQUARES, 12), (knights, 4), (STICKS, 6)):
        with patch.object(gaps, "_LARGEST_TABLE", 0):
            wanted = ask(clauses, f"series(g, {order})", "rotation")
        assert ask(clauses, f"series(g, {order})", "rotation") == wanted


@pytest.mark.parametrize(
    "clauses",
    [
        f"{SQUARES}; rule v * at(1, 0) * at(0, 1) * at(1, 1) == 0",
        f"{SQUARES}; rule v * at(1, 0) * at(2, 0) == 0; rule v * at(0, -1) * at(0, 1) == 0",
        f"{SQUARES}; weight z^v * (1 + x)^(v * (at(0, 1) + at(1, 0)))",
        f"{SQUARES}; total v * at(1, 0) is 0..2; total v * at(0, 1) is 0..2",
        f"{SQUARES}; position (i, j) mod (2, 1); weight z^(v + at(1, 0) if i else 0) * z^v",
        f"{STICKS}; weight (1/2)^(v * bond(1, 0) + bond(0, -1))",
        f"{SQUARES}; bond via (1, 1), (1, -1); connect into 1..2; weight z^v",
        # Only a site with no neighbour could tell. The proof does not see that.
        f"{SQUARES}; rule v == 0 or at(1, 0) + at(0, 1) + at(-1, 0) + at(0, -1) + 1 > at(2, 0)",
    ],
)
def test_clauses_that_are_symmetric_only_as_a_whole(clauses):
    assert ask(clauses, f"verify(g, {3 if 'bond' in clauses else 4})") is True


@pytest.mark.parametrize(
    ("clauses", "message"),
    [
        (f"{SQUARES}; rule v * at(9, 0) == 0", r"symmetry.*\(0, 9\).* is rejected by"),
        (f"{SQUARES}; weight z^v * x^(v * at(1, 0))", "symmetry.* weighs"),
        (f"{SQUARES}; total v * at(1, 0) is 0..1", "symmetry.* the total is 2"),
        (f"{SQUARES}; position (i, j) mod (2, 1); weight z^v * x^(v * i)", "symmetry.* weighs"),
        (
            "connect via (1, 1), (1, -1); position (i, j) mod (2, 2); weight z^(v + v * (i != j))",
            "symmetry.* weighs",
        ),
        (f"{STICKS}; weight x^bond(1, 0)", "symmetry.* weighs"),
        ("connect via (1, 0)", "do not span the plane"),
        (
            "position (i, j) mod (2, 1); connect via (2, 0), (0, 1), ((2, 1) if i else none)",
            "unlike lattices",
        ),
        (
            "position (i, j) mod (2, 1); connect via (none if i else [(2, 0), (0, 1), (1, 0)])",
            "fall on one point",
        ),
        (f"{SQUARES}; weight x^v", "no power of z"),
    ],
)
def test_refusals(clauses, message):
    with pytest.raises(hexdsl.HexError, match=message):
        ask(clauses, "series(g, 2)")


def test_a_rule_with_a_hand_is_kept_by_rotations_alone():
    turns = "[((1, 0), (1, 1)), ((0, 1), (-1, 1)), ((-1, 0), (-1, -1)), ((0, -1), (1, -1))]"
    clauses = (
        f"{SQUARES}; rule all(v * at(a) * at(b) * at(-a[0], -a[1]) == 0 for (a, b) in {turns})"
    )
    assert ask(clauses, "series(g, 4)", "rotation") == [1, 1, 2, 6]
    with pytest.raises(hexdsl.HexError, match="symmetry"):
        ask(clauses, "series(g, 4)")


@pytest.mark.parametrize("question", ["gf(g)", "transfer(g)", "growth(g)"])
def test_there_is_no_process(question):
    with pytest.raises(hexdsl.HexError, match="no finite process"):
        ask(SQUARES, question)


def test_the_other_questions():
    contacts = f"{SQUARES}; weight z^v * x^(v * (at(0, 1) + at(1, 0)))"
    assert ask(contacts, "mean(g, x, 4)") == sympy.Rational(16, 5)
    assert ask(HEXAGONS, "[term(g, 7), term(g, 7, mod=100), info(g).symmetries]") == [333, 33, 12]
    assert ask(SQUARES, "[[(5, 5), (6, 5)] in g, [(0, 0), (1, 1)] in g]") == [True, False]
    assert ask(f"{SQUARES}; rule v == 0", "series(g, 2)") == [0, 0]


@pytest.mark.parametrize(
    ("clauses", "size", "count"),
    [("position (i, j) mod (2, 2); connect via (0, 2), (1, 1), (1, -1)", 3, 3), (STICKS, 3, 5)],
)
def test_members_and_samples(clauses, size, count):
    samples = f"[sample(g, {size}, seed=k) for k in 1..{30 * count}]"
    members, drawn = ask(clauses, f"[members(g, {size}), {samples}]")
    times = [drawn.count(member) for member in members]
    assert len(members) == count and sum(times) == len(drawn)
    assert min(times) > 15 and max(times) < 45
    assert ask(clauses, f"all(m in g for m in members(g, {size}))") is True


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[1]) + int(sys.argv[2])):
        compare_with_listing(seed)
