"""Bonds are drawn as lines, and tiles as outlines."""

from collections import Counter
from itertools import pairwise
from math import dist, isclose
from textwrap import dedent

import pytest
from svg_reader import elements, points, polygons

from hexdsl import HexError, evaluate

ROOK = "bond via (0, 1), (1, 0)"
DOMINOES = "tile t in poses({(0, 0), (1, 0)})"
CYCLE = "rule bonds == 2*at(0, 0); connect"


def picture(clauses, call):
    return evaluate(f"lattice g; {clauses}; end; draw({call})")


@pytest.mark.parametrize(
    ("clauses", "call", "text"),
    [
        (
            f"rows 2; {ROOK}; site v in {{0, 1}}",
            "[[[1, 1], [1, 0]], [((0, 0), (0, 1)), ((1, 0), (0, 0))]], g",
            """
            o   .
            |
            o---o""",
        ),
        (
            "rows 2; bond via (1, 1), (1, -1); site v in 1..2",
            "[[[1, 2], [1, 2]], [((0, 0), (1, 1)), ((0, 1), (1, 0))]], g",
            """
            2   2
              X
            1   1""",
        ),
        (
            f"rows 1; wrap columns; {ROOK}; rule bonds == 1",
            "members(g, 2), g",
            """
            o---o

            ---o   o---""",
        ),
        (
            f"rows 2; {DOMINOES}",
            "members(g, 2)",
            """
            +--+--+    +-----+
            |  |  |    |     |
            |  |  |    +-----+
            |  |  |    |     |
            +--+--+    +-----+""",
        ),
        (
            "rows 1; tile t in [{(0, 0), (2, 0)}]",
            "sample(g, 4)",
            """
            +--+--+--+--+
            |a |b |a |b |
            +--+--+--+--+""",
        ),
        (
            f"rows 1; wrap columns; {DOMINOES}",
            "[[(1, 0), (2, 0)], [(3, 0), (4, 0)]], g",
            """
            ---+-----+---
             a |     |a
            ---+-----+---""",
        ),
        (
            f"rows 2; {DOMINOES}",
            'sample(g, 1), "axial"',
            r"""
             __
            /  \
            \  /
            /  \
            \__/""",
        ),
    ],
)
def test_text(clauses, call, text):
    assert str(picture(clauses, call)) == dedent(text)[1:]


@pytest.mark.parametrize(
    ("clauses", "size", "bonds", "corners", "length"),
    [
        (f"rows 4; {ROOK}", 4, 16, 4, 1),
        ("rows 3; bond via (1, 2), (1, -2), (2, 1), (2, -1)", 10, 30, 4, 5**0.5),
        (f"rows 3; {ROOK}, (1, -1)", 3, 9, 6, 3**0.5),
        (
            "position (i, j) mod (2, 1); bond via (1, 0), [(1, 1)]*(1 - i); up to translation",
            *(10, 10, 3, 3**-0.5),
        ),
    ],
)
def test_a_cycle_joins_each_dot_to_two_others(clauses, size, bonds, corners, length):
    drawn = picture(f"{clauses}; {CYCLE}", f"sample(g, {size}, seed=1)")
    lines = [points(path.get("d")) for path in elements(drawn, "path")]
    dots = [(float(dot.get("cx")), float(dot.get("cy"))) for dot in elements(drawn, "circle")]
    assert len(lines) == bonds
    assert Counter(end for line in lines for end in line) == dict.fromkeys(dots, 2)
    cell = polygons(drawn)[0]
    assert len(cell) == corners
    assert all(isclose(dist(*line), length * dist(*cell[:2]), rel_tol=0.02) for line in lines)


def test_a_bond_bends_round_a_site_in_its_way():
    drawn = picture("rows 1; bond via (2, 0)", "[[[1], [1], [1]], [((0, 0), (2, 0))]], g")
    [(start, bend, end)] = [points(path.get("d")) for path in elements(drawn, "path")]
    assert start[1] == end[1] != bend[1]
    assert "o       o       o" in str(drawn).replace("._", "  ").replace("_.", "  ")


@pytest.mark.parametrize(("style", "sides"), [("square", 4), ("axial", 6), ("triangle", 3)])
def test_each_tile_is_outlined(style, sides):
    drawn = picture("rows 3; tile t in [{(0, 0), (1, 0)}]", f'sample(g, 4), "{style}"')
    [outline] = elements(drawn, "path")
    walls = [frozenset(points(wall)) for wall in outline.get("d").split("M")[1:]]
    cells = [set(map(frozenset, pairwise([*each, each[0]]))) for each in polygons(drawn)]
    assert len(walls) == 6 * (2 * sides - 2)
    assert set(walls) == set().union(*(a ^ b for a, b in zip(cells[::2], cells[1::2])))


def test_a_wide_picture_is_cut_into_bands():
    for clauses in (f"rows 2; {DOMINOES}", f"rows 2; {ROOK}; {CYCLE}"):
        lines = str(picture(clauses, "sample(g, 30, seed=1)")).splitlines()
        assert max(map(len, lines)) <= 80 and "(continued)" in lines


@pytest.mark.parametrize(
    ("clauses", "call", "words"),
    [
        (f"rows 2; {ROOK}", "[1], g", "its sites, its bonds"),
        (f"rows 2; {ROOK}", "[[[1, 1]], [((0, 0), (5, 5))]], g", "no link"),
        (f"rows 2; {DOMINOES}", "[[(0, 0), (1, 0)], [(1, 0), (1, 1)]], g", "covered twice"),
        (f"{ROOK}; connect; up to translation", "[[(0, 0), (10^9, 0)], []], g", "limit"),
    ],
)
def test_refusal(clauses, call, words):
    with pytest.raises(HexError, match=words):
        picture(clauses, call)
