"""Bonds, pieces, holes and tiles: published counts, reasons and refusals."""

import pytest

import hexdsl

ROOK = "(0, 1), (1, 0)"
LADDER = f"rows 2; bond via {ROOK}"
STICKS = f"bond via {ROOK}; connect; up to translation"
ANIMALS = f"site v in {{0, 1}}; connect via {ROOK}; up to translation"
DOMINOES = "rows 2; tile t in poses({(0, 0), (1, 0)})"


def answer(clauses, question, **limits):
    text = f"symbols x; lattice g; {clauses}; end; {question}"
    return hexdsl.evaluate(text, limits=hexdsl.Limits(**limits))


@pytest.mark.parametrize(
    ("clauses", "terms"),
    [
        (f"{ANIMALS}; no holes", [1, 2, 6, 19, 63, 216, 756, 2684]),  # OEIS A006724
        (f"{ANIMALS}; acyclic", [1, 2, 6, 18, 55, 174, 570]),
        (f"{STICKS}; acyclic", [1, 2, 6, 22, 87, 364, 1574]),  # OEIS A066158
        # What the bonds hold together, so do the links. OEIS A096267.
        (f"{STICKS}; connect via {ROOK}; weight z per bond", [2, 6, 22, 88, 372]),
    ],
)
def test_shapes_in_the_plane(clauses, terms):
    assert answer(clauses, f"series(g, {len(terms)})") == terms


@pytest.mark.parametrize("rows", ["", "rows 4"])
def test_a_hole_may_lie_where_no_bond_can_go(rows):
    diagonal = "bond via (1, 1), (1, -1); connect; up to translation"
    clauses = f"{diagonal}; connect via {ROOK} into 1..inf; no holes; {rows}"
    # Of the 23 sets of bonds on four sites, five go round a site: the cycle, and four paths.
    assert answer(clauses, "series(g, 4)") == [1, 2, 6, 23 - 5]


def test_a_site_that_holds_none_is_in_a_piece():
    assert answer(f"rows 2; site v in {{0, none}}; connect via {ROOK}", "why(g, [[none, none]])")
    assert answer(f"rows 2; site v in {{0, none}}; connect via {ROOK}", "verify(g, 3)")


def test_the_members_of_the_plane_need_few_states():
    knights = "bond via (1, 2), (1, -2), (2, 1), (2, -1); connect; up to translation"
    # Two of the eight moves from the middle site.
    assert answer(knights, "len(members(g, 3))", max_states=100_000) == 28


def test_verify_tries_no_tile_that_overlaps_another():
    trominoes = "poses({(0, 0), (1, 0), (0, 1)}) | poses({(0, 0), (1, 0), (2, 0)})"
    assert answer(f"rows 3; tile t in {trominoes}", "verify(g, 3)", max_items=3000)


@pytest.mark.parametrize(
    ("clauses", "candidate", "reason"),
    [
        (LADDER, "[[[1, 1]], [((0, 0), (0, 1)), ((0, 1), (0, 0))]]", "is listed twice"),
        (LADDER, "[[[1, 1]], [((0, 0), (1, 1))]]", "there is no link"),
        (LADDER, "[[[1, 1]], [((0, 0), (1, 0))]]", "0 or outside"),
        (f"{LADDER}; connect", "[[[1, 1]], []]", "(0, 0) is not joined to the site (0, 1)"),
        ("rows 1; wrap; bond via (0, 1); acyclic", "[[[1]], [((0, 0), (0, 1))]]", "has a cycle"),
        (f"{ANIMALS}; no holes", "tuples(0..2, 2) - {(1, 1)}", "(1, 1) lies in a hole"),
        (DOMINOES, "[[(0, 0), (1, 1)]]", "{(0, 0), (1, 1)} is not among the tiles"),
        (DOMINOES, "[[(0, 1), (0, 2)]]", "the cell (0, 1) begins a tile that passes the edge"),
        (DOMINOES, "[[(0, 0), (1, 0)], [(1, 0), (1, 1)]]", "the cell (0, 1) is not covered"),
        (f"{DOMINOES}; rule (1, 0) in t", "[[(0, 0), (0, 1)]]", "at the cell (0, 0) fails it"),
    ],
)
def test_reason(clauses, candidate, reason):
    assert reason in answer(clauses, f"why(g, {candidate}).reason")


@pytest.mark.parametrize(
    ("clauses", "words"),
    [
        (f"{LADDER}; site v in {{none, 1}}", "cannot hold none"),
        (f"{LADDER}; no holes", "needs a `connect via`"),
        (f"{LADDER}; wrap columns; acyclic", "cannot be combined with `wrap columns`"),
        (f"{LADDER}; weight bonds per bond", "not evaluated at each site"),
        (f"{LADDER}; site v in {{0, 1}}; up to relabelling", "do not treat all values alike"),
        ("rows 2; site v in {0, 1}; rule bonds == 1", "`bonds` needs a `bond via`"),
        (f"{STICKS}; weight z^bonds", "`weight z per bond`"),
        (f"bond via {ROOK}; connect into 2; up to translation", "a shape has one piece"),
        (f"{DOMINOES}; rule at(1, 0) == 0", "no sites to look at"),
        ("rows 2; tile t in {(0, 0), (1, 0)}", "a tile is a collection of cells"),
    ],
)
def test_refusal(clauses, words):
    with pytest.raises(hexdsl.HexError, match=words):
        answer(clauses, "series(g, 2)")
