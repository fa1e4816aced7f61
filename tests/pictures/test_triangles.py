"""Links that form a honeycomb are drawn as triangles, whatever their coordinates."""

from itertools import combinations
from math import dist, isclose

import pytest
from svg_reader import polygons

from hexdsl import evaluate

# The period, and the links.
HONEYCOMBS = {
    "rhombi": ("(2, 1)", "(1, 0), ((1, 1) if i == 0 else none)"),
    "rhombi, mirrored": ("(2, 1)", "(1, 0), ((-1, 1) if i == 1 else none)"),
    "rhombi, sheared": ("(2, 1)", "(1, 0), ((3, 1) if i == 0 else none)"),
    "rhombi, upright": ("(1, 2)", "(0, 1), ((1, 1) if j == 0 else none)"),
    "bricks": ("(2, 2)", "(1, 0), ((0, 1) if i == j else none)"),
    "bricks, upright": ("(2, 2)", "(0, 1), ((1, 0) if i != j else none)"),
    "bricks, large cell": ("(4, 2)", "(1, 0), ((0, 1) if (i + j) % 2 == 0 else none)"),
    "two colours of three": (
        "(3, 3)",
        "({(1, 0), (-1, 1), (0, -1)} if (i - j) % 3 == 0 else none)",
    ),
    "centres": ("(1, 3)", "({(1, 1), (-1, 1), (0, -2)} if j == 1 else none)"),
}


def lattice(period, links, rest="rows 5; site v in {0, 1}; up to translation"):
    return f"lattice g; position (i, j) mod {period}; connect via {links}; {rest}; end\n"


def up_to_translation(triangles):
    """Corners in halves of a side and in heights. It checks that the triangles are equilateral."""
    side = dist(*triangles[0][:2])
    for corners in triangles:
        assert len(corners) == 3
        assert all(isclose(dist(a, b), side, rel_tol=0.01) for a, b in combinations(corners, 2))
    left, top = min(min(corners) for corners in triangles)
    return frozenset(
        frozenset(
            (round(2 * (x - left) / side), round(2 * (y - top) / side / 3**0.5)) for x, y in corners
        )
        for corners in triangles
    )


def is_connected(triangles):
    reached = [next(iter(triangles))]
    for one in reached:
        reached += [each for each in triangles if len(one & each) == 2 and each not in reached]
    return len(reached) == len(triangles)


@pytest.mark.parametrize("name", HONEYCOMBS)
def test_the_pictures_are_the_fixed_pentiamonds(name):
    program = lattice(*HONEYCOMBS[name], "site v in {0, 1}; up to translation")
    pictures = evaluate(program + "[draw(w) for w in members(g, 5)]")
    shapes = {up_to_translation(polygons(each)) for each in pictures}
    assert len(shapes) == 36  # OEIS A001420
    assert all(len(shape) == 5 and is_connected(shape) for shape in shapes)


@pytest.mark.parametrize(
    ("period", "links"),
    [
        ("(1, 2)", "(1, 0), ((0, 1) if j == 0 else none)"),  # ladders
        # Squares and octagons.
        ("(4, 2)", "(1, 0), ((0, 1) if i // 2 == j else none)"),
        ("(2, 1)", "({(1, 0), (3, 0), (7, 0)} if i == 0 else none)"),  # a tube of hexagons
        ("(2, 1)", "(1, 0), ((0, 1) if i == 0 else none)"),
    ],
)
def test_other_links_give_squares(period, links):
    picture = evaluate(lattice(period, links) + "draw({(0, 0), (1, 0)}, g)")
    assert repr(picture) == "[][]"


def test_cells_of_different_honeycombs_give_squares():
    assert repr(evaluate(lattice(*HONEYCOMBS["centres"]) + "draw({(0, 1), (1, 1)}, g)")) == "[][]"


ROW = r"""
______
\    /\
 \##/##\
  \/____\
"""
RING = r"""
   ______
  /\    /\
 /##\##/##\
/____\/____\
\    /\    /
 \##/##\##/
  \/____\/
"""


@pytest.mark.parametrize(
    ("program", "text"),
    [
        (lattice(*HONEYCOMBS["rhombi"]) + "draw({(0, 0), (1, 0)}, g)", ROW),
        (lattice(*HONEYCOMBS["rhombi"]) + 'draw(members(g, 2)[0], "triangle")', ROW),
        (lattice(*HONEYCOMBS["rhombi"], "rows 2; site v in {0, 1}") + "draw([[1], [1]], g)", ROW),
        ('draw({(x, y) for x in 1..3 for y in 0..1}, "triangle")', RING),
        ('draw({(0, 0, 7)}, "triangle")', "\n  /\\\n /7 \\\n/____\\\n"),
    ],
)
def test_text(program, text):
    assert f"\n{evaluate(program)!r}\n" == text


def test_a_long_row_is_cut_between_triangles():
    text = repr(evaluate('draw([{0}] * 60, "triangle")'))
    assert text.count("##") == 60 and max(map(len, text.split("\n"))) <= 80
