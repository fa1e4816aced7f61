"""The whole plane against brute force, the OEIS, and the count with no pruning.

A wide run: PYTHONPATH=tests/helpers python tests/lattices/test_plane.py FIRST_SEED COUNT
"""

import sys
from math import inf
from random import Random
from unittest.mock import patch

import pytest
from arrays import LINKS, RING, Lattice, Z, random_lattice
from support import oeis

import hexdsl
from hexdsl.lattices.plane import bound, box

SQUARES = "connect via (0, 1), (1, 0)"


def series(text, order, pruning_from=0):
    """The product prunes only among many states. Here it prunes always, or never."""
    with (
        patch.object(box, "_WORTH_PRUNING", pruning_from),
        patch.object(bound, "_STEPS_SPARED", 10**7),
    ):
        return hexdsl.evaluate(f"{text}; series(g, {order})")


def plane(clauses):
    return f"symbols x; lattice g; site v in {{0, 1}}; up to translation; {clauses}; end"


def without_rows(g):
    return g.text().replace(f"rows {g.rows}\n", "")


def compare_with_listing(seed):
    g = random_lattice(2 * seed + 1)
    g.rows = 100
    total = sum((weight for _, weight in g.listing()), RING(0))
    wanted = [total.coeff_wrt(Z, n) for n in range(1, g.order + 1)]
    assert list(map(RING, series(without_rows(g), g.order))) == wanted


def compare_with_no_pruning(seed):
    random = Random(seed)
    g = Lattice(random.randint(3, 7), [0, 1], shapes=True)
    g.period = random.choice([(1, 1), (1, 1), (1, 1), (2, 1), (1, 2), (2, 2)])
    offsets = [(random.randint(0, 2), random.randint(-2, 2)) for _ in range(random.randint(2, 4))]
    for offset in random.choice([offsets, random.choice(LINKS)]):
        is_local = g.period != (1, 1) and random.random() < 0.4
        g.links.append((offset, tuple(map(random.randrange, g.period)) if is_local else None))
    order = 9 if max(abs(k) for offset, _ in g.links for k in offset) < 2 else 6
    for text in (without_rows(g), g.text()):
        with patch("hexdsl.models.lattice_model.SMALL_PROCESS", 0):
            assert series(text, order) == series(text, order, inf)


@pytest.mark.parametrize("seed", range(25))
def test_random_lattice_against_its_listing(seed):
    compare_with_listing(seed)


@pytest.mark.parametrize("seed", range(12))
def test_pruning_loses_no_shape(seed):
    compare_with_no_pruning(seed)


def test_the_knight_against_its_listing():
    g = Lattice(100, [0, 1], shapes=True, order=5, links=[(offset, None) for offset in LINKS[7]])
    sizes = [len(cells) for cells in g.outlines()]
    assert series(without_rows(g), 5) == [sizes.count(n) for n in range(1, 6)]


@pytest.mark.parametrize(
    ("clauses", "name", "order"),
    [
        (SQUARES, "A001168", 18),
        ("connect via (1, 1), (1, -1)", "A001168", 14),
        ("connect via (0, 1), (1, 0), (1, -1)", "A001207", 14),
        ("connect via (0, 2), (1, 1), (1, -1)", "A001207", 12),
        ("connect via (70, 31), (61, 27), (9, 4)", "A001207", 12),
        ("connect via (0, 1), (1, 0), (1, 1), (1, -1)", "A006770", 12),
        ("position (i, j) mod (2, 1); connect via (1, 0), [(1, 1)] * (1 - i)", "A001420", 20),
    ],
)
def test_published_terms(clauses, name, order):
    assert series(plane(clauses), order) == oeis(name, order)


@pytest.mark.parametrize(
    "clause",
    [
        "rule not (v and at(1, 0) and at(2, 0))",
        "weight z^v * x^(v * at(0, 1))",
        "rule not (v and at(1, 1))",
        "position (i, j) mod (1, 3); weight (z * (x + j))^v",
    ],
)
def test_a_symmetry_that_the_rules_lack_is_not_used(clause):
    assert hexdsl.evaluate(plane(f"{SQUARES}; {clause}") + "; verify(g, 6)") is True


def test_counts_pass_a_machine_word():
    text = f"lattice g; site v in 0..30; up to translation; {SQUARES}; end"
    assert series(text, 13)[-1] == oeis("A001168", 13)[-1] * 30**13


@pytest.mark.parametrize(
    ("clauses", "question", "words"),
    [
        (SQUARES, "gf(g)", "`rows h`"),
        (SQUARES, "growth(g, 5)", "`rows h`"),
        (f"{SQUARES}; weight x^v", "series(g, 3)", "no power of z"),
        (SQUARES, "series(g, 10^6)", "limit"),
    ],
)
def test_refusal(clauses, question, words):
    with pytest.raises(hexdsl.HexError, match=words):
        hexdsl.evaluate(f"{plane(clauses)}; {question}")


def test_objects_of_the_plane():
    questions = "(len(members(g, 5)), sample(g, 5, seed=1) in members(g, 5), term(g, 9))"
    assert hexdsl.evaluate(f"{plane(SQUARES)}; {questions}") == (63, True, 9910)


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count):
        compare_with_listing(seed)
        compare_with_no_pruning(seed)
        print(seed, end=" ", flush=True)
