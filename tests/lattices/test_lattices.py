"""Lattices against a listing of their arrays and shapes.

A wide run: PYTHONPATH=tests/helpers python tests/lattices/test_lattices.py FIRST_SEED COUNT
"""

import sys
from math import comb

import pytest
from arrays import RING, Z, random_lattice
from support import taylor

import hexdsl

STORED = hexdsl.Limits(jobs=1)
# No process fits, so a series comes from the live sweep.
LIVE = hexdsl.Limits(jobs=1, max_states=1)
BOTH = pytest.mark.parametrize("limits", [STORED, LIVE], ids=["stored", "live"])
HARD = "site v in {0, 1}; rule not (v == 1 and (at(0, 1) == 1 or at(1, 0) == 1))"
SHAPES = "rows 3; site v in {0, 1}; connect via (0, 1), (1, 0); up to translation"


def answer(clauses, question, limits=STORED):
    return hexdsl.evaluate(f"symbols x; lattice g; {clauses}; end; {question}", limits=limits)


def compare(seed, limits=STORED):
    g = random_lattice(seed)
    listing = g.listing()
    total = sum((weight for _, weight in listing), RING(0))
    wanted = [total.coeff_wrt(Z, n) for n in range(1, g.order + 1)]

    def ask(question, limits=limits):
        return hexdsl.evaluate(g.text() + question, limits=limits)

    assert list(map(RING, ask(f"series(g, {g.order})"))) == wanted, "stored"
    assert list(map(RING, ask(f"series(g, {g.order})", LIVE))) == wanted, "live"
    size = min(g.order, 3)
    members = ask(f"members(g, {size})")
    members = map(g.anchored, members) if g.shapes else members
    listed = [member for member, weight in listing if weight.coeff_wrt(Z, size)]
    assert sorted(members, key=repr) == sorted(listed, key=repr), "members"
    assert ask(f"verify(g, {size})") is True
    # A large process in three symbols takes long to solve.
    if ask("info(g).reduced_states") <= (12 if g.weights else 200):
        assert list(map(RING, taylor(ask("gf(g)"), g.order))) == wanted, "gf"


@pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")
@pytest.mark.parametrize("seed", range(40))
def test_random_lattice(seed):
    compare(seed)


def test_a_shape_whose_last_site_is_its_only_one_in_the_lowest_row():
    clauses = "rows 2; site v in {0, 1}; connect via (1, -1); up to translation"
    assert answer(clauses, "members(g, 2)") == [[(0, 1), (1, 0)]]
    assert answer(clauses, "sample(g, 2)") == [(0, 1), (1, 0)]


@BOTH
def test_a_frontier_of_several_words(limits):
    """In each column, the sites that are 1 are the lowest k, and k never falls."""
    clauses = "rows 70; site v in {0, 1}; rule v == 0 or (at(0, -1) != 0 and at(1, 0) != 0)"
    assert answer(clauses, "series(g, 4)", limits) == [comb(70 + n, n) for n in range(1, 5)]


@BOTH
def test_pieces_in_several_words(limits):
    """Each column is one run that starts at the bottom, or is empty."""
    clauses = "rows 40; site v in {0, 1}; rule v == 0 or at(0, -1) != 0; connect via (0, 1), (1, 0)"
    wanted = [sum((n - k + 1) * 40**k for k in range(1, n + 1)) for n in range(1, 4)]
    assert answer(clauses, "series(g, 3)", limits) == wanted


def test_no_rows_hold_no_array():
    assert answer(f"rows 0; {HARD}", "(series(g, 2), verify(g, 2))") == ([0, 0], True)


def test_counts_of_many_limbs():
    assert answer("rows 9; site v in 0..2", "series(g, 30)", LIVE) == [
        3 ** (9 * n) for n in range(1, 31)
    ]
    live = answer(f"rows 6; {HARD}", "series(g, 80)", LIVE)
    assert live[-1] > 2**250 and live == answer(f"rows 6; {HARD}", "series(g, 80)")


@pytest.mark.parametrize("max_states", [1, 2_000_000])
@pytest.mark.parametrize("jobs", [1, 2])
def test_jobs_do_not_change_the_answer(jobs, max_states):
    """The 15 by 15 board, from OEIS A006506."""
    limits = hexdsl.Limits(jobs=jobs, max_states=max_states)
    wanted = [52521741712869136440040654451875316861275]
    assert answer(f"rows 15; {HARD}", "series(g, 15..15)", limits) == wanted


@BOTH
def test_an_offset_that_depends_on_a_value(limits):
    clauses = "rows 1; site v in {1, 2}; rule %s"
    assert answer(clauses % "at(v, 0) != 2", "series(g, 6)", limits) == answer(
        clauses % "(at(1, 0) if v == 1 else at(2, 0)) != 2", "series(g, 6)"
    )


@pytest.mark.parametrize(
    ("clauses", "words"),
    [
        (f"{SHAPES}; rule v == 1", "fails on the empty plane"),
        (f"{SHAPES}; weight z", "on the empty plane"),
        (f"{SHAPES}; weight z^(v*row)", "`row` has no meaning"),
        (f"{SHAPES}; wrap", "`wrap` has no meaning"),
        (f"{SHAPES}; weight z per column", "`per column` has no meaning"),
        ("rows 2; site v in {0, 1}; up to translation", "needs a `connect`"),
        ("rows 2", "no `site`"),
        ("site v in {0, 1}", "no `rows`"),
        ("rows 2; rows 3; site v in {0}", "only one `rows`"),
        ("rows 3; wrap; site v in {0}; position p mod (1, 2)", "cylinder"),
        ("rows 2; site v in {0}; position p mod (0, 1)", "a period is"),
        ("rows 2; site v in {0, 1}; connect via 1", "an offset is"),
        ("rows 2; site v in {0, 1}; rule at(1/2, 0) == 0", "an offset"),
        ("rows 2; site v in {0, 1}; rule v + at(1, 0) < 2", "none"),
        ("rows 2; site v in {0, 1}; weight z^v", "infinitely many"),
    ],
)
@pytest.mark.parametrize("question", ["gf(g)", "series(g, 3)"])
def test_refusal(clauses, words, question):
    with pytest.raises(hexdsl.HexError) as caught:
        answer(clauses, question)
    assert words in caught.value.message


@BOTH
def test_shapes_whose_cells_can_cost_no_z(limits):
    """By perimeter: one square; two dominoes; five shapes that fill out 2 by 2, and a bar."""
    by_perimeter = (
        SHAPES.replace("rows 3", "rows 2") + "; weight z^((v != at(1, 0)) + (v != at(0, 1)))"
    )
    assert answer(by_perimeter, "(series(g, 8)[3::2], verify(g, 10))", limits) == ([1, 2, 6], True)


@pytest.mark.parametrize("max_items", [2000, 20_000])
def test_a_neighbourhood_too_large_to_tabulate(max_items):
    clauses = "rows 9; site v in 0..3; rule sum(at(i, j) == 1 for i in -3..3 for j in -3..3) < 9"
    with pytest.raises(hexdsl.HexError, match="neighbourhood"):
        answer(clauses, "series(g, 2)", hexdsl.Limits(max_items=max_items))


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count):
        try:
            compare(seed, hexdsl.Limits(jobs=1, timeout=5))
        except Exception as error:
            print(seed, repr(error)[:200], random_lattice(seed).text(), sep="\n", flush=True)
    print("done")
