"""Pictures of finite lattices: boards, arrays of one width, solids and graphs."""

import sys
from textwrap import dedent

import pytest
from svg_reader import elements, polygons

from hexdsl import HexError, evaluate
from hexdsl.runtime import helper_process

RING = 'board cells(["###", "#.#", "###"])'
DOMINOES = "tile t in poses({(0, 0), (1, 0)})"
HEXAGONS = "connect via (1, 0), (0, 1), (1, -1)"
PATH = 'graph [("a", "b"), ("b", "c"), ("c", "d")]'
BLOCK = "rows (1, 2); columns 2"


def drawn(clauses, what="members(g)[0]"):
    return evaluate(f"lattice g; {clauses}; end\ndraw({what})")


def text(lines):
    return dedent(lines).strip("\n")


def test_an_empty_site_looks_unlike_a_gap():
    picture = drawn(f"{RING}; site v in {{0, 1}}; rule v == (1 if row == 0 else 0)")
    assert str(picture) == " . . .\n .   .\n[][][]"
    assert (len(polygons(picture)), len(elements(picture, "circle"))) == (8, 5)


def test_a_lattice_is_drawn_as_its_board():
    assert str(drawn(f"{RING}; {DOMINOES}", "g")) == "[][][]\n[]  []\n[][][]"


def test_a_hole_looks_unlike_a_tile():
    tiles = "[[(0, 0), (1, 0)], [(2, 0), (2, 1)], [(1, 2), (2, 2)], [(0, 1), (0, 2)]]"
    assert str(drawn(f"{RING}; {DOMINOES}", f"{tiles}, g")) == text("""
        +--+-----+
        |  |     |
        |  +--+--+
        |  |::|  |
        +--+--+  |
        |     |  |
        +-----+--+""")


@pytest.mark.parametrize("clauses", ["site v in 1..2", "bond via (1, 0), (0, 1), (1, -1)"])
def test_the_links_of_hexagons_give_hexagons(clauses):
    picture = drawn(f"{RING}; {HEXAGONS}; {clauses}")
    assert [len(corners) for corners in polygons(picture)] == [6] * 8


@pytest.mark.parametrize(
    "clauses",
    [
        "site v in 0..2",
        f"site v in 0..1; {HEXAGONS}",
        f"wrap; wrap columns; {DOMINOES}",
        "wrap; wrap columns; bond via (1, 0), (0, 1)",
    ],
)
def test_an_array_is_drawn_as_in_a_strip(clauses):
    strip = f"lattice strip; rows 2; {clauses}; end\n"
    program = f"{strip}lattice g; rows 2; columns 3; {clauses}; end\n"
    pairs = "[(draw(k), draw(k, strip)) for k in [sample(g, seed=s) for s in 1..5]]"
    for own, other in evaluate(program + pairs):
        assert (str(own), own.svg()) == (str(other), other.svg())


@pytest.mark.parametrize("place", ["board {}", "graph []", "rows 2; columns 0"])
@pytest.mark.parametrize("what", ["g", "sample(g)", "members(g)", "[], g"])
def test_no_sites(place, what):
    picture = drawn(f"{place}; site v in 0..1", what)
    assert str(picture) == elements(picture, "text")[0].text == "(no sites)"


def test_the_layers_of_a_solid_line_up():
    picture = drawn("board {(0, 0, 0), (0, 1, 0), (1, 1, 1)}; site v in {7}")
    assert str(picture) == " 7            7\n 7\nlayer 0    layer 1"


def test_a_tile_has_one_letter_in_all_layers():
    picture = drawn(f"{BLOCK}; tile t in {{{{(0, 0, 0), (0, 0, 1)}}}}")
    assert str(picture).split("\n")[1] == "|a |b |    |a |b |"


def test_bonds_between_layers_are_marked():
    bonds = "[((0, 0, 0), (0, 0, 1)), ((0, 0, 1), (1, 0, 1)), ((0, 0, 0), (1, 0, 1))]"
    clauses = f"{BLOCK}; bond via (1, 0, 0), (0, 0, 1), (1, 0, 1)"
    picture = drawn(clauses, f"[[[[1, 1]], [[1, 1]]], {bonds}], g")
    assert str(picture) == "^   o      v---o\nlayer 0    layer 1\n(0, 0, 0) -- (1, 0, 1)"


def test_a_graph_marks_its_bonds_and_tiles():
    tiled = drawn(f'{PATH}; tile t in {{{{"a", "b"}}, {{"c", "d"}}}}')
    assert str(tiled) == text("""
        a: tile 1  == b
        b: tile 1  == a  -- c
        c: tile 2  == d  -- b
        d: tile 2  == c""")
    bonded = drawn(f'{PATH}; bond via neighbours; rule place != "a" or bond("b")')
    assert str(bonded).startswith("a: 1  == b\n")


def test_a_name_stays_text():
    picture = drawn('graph [("<b>&amp;", "} a -- b")]; site v in {5}')
    assert [each.text for each in elements(picture, "text")] == ["<b>&amp;: 5", "} a -- b: 5"]


def test_only_the_svg_of_a_graph_needs_graphviz(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    monkeypatch.setattr(helper_process, "call", lambda function, dot: function(dot))
    picture = drawn(f"{PATH}; site v in 0..1", "g")
    assert str(picture) == "a  -- b\nb  -- a, c\nc  -- b, d\nd  -- c"
    with pytest.raises(HexError, match="needs pygraphviz"):
        picture.svg()


def test_a_style_chooses_the_cells_under_tiles():
    picture = drawn(f"{RING}; {DOMINOES}", 'sample(g), "axial"')
    assert [len(corners) for corners in polygons(picture)] == [6] * 8


@pytest.mark.parametrize(
    "clauses",
    [
        "site v in 0..2",
        "site v in 0..2; distinct v // 2",
        "wrap; tile t in poses({(0, 0, 0), (1, 0, 0)})",
        "wrap; bond via (1, 0, 0), (0, 0, 1)",
    ],
)
def test_a_slab_is_drawn_like_a_block(clauses):
    program = f"lattice slab; rows (1, 3); {clauses}; end\n"
    program += f"lattice g; rows (1, 3); columns 2; {clauses}; end\n"
    own, other = evaluate(program + "[(draw(k), draw(k, slab)) for k in [sample(g, seed=1)]][0]")
    assert "layer 2" in str(own)
    assert (str(own), own.svg()) == (str(other), other.svg())


def test_a_polycube_lies_in_its_box():
    links = "connect via (1, 0, 0), (0, 1, 0), (0, 0, 1)"
    clauses = f"rows (2, 2); site v in 0..1; {links}; up to translation"
    picture = drawn(clauses, "[(0, 0, 0), (1, 0, 0), (1, 0, 1)], g")
    assert str(picture) == "[][]        .[]\nlayer 0    layer 1"


def test_a_board_up_to_rotation_is_drawn_like_any_other():
    turned = f"{RING}; {DOMINOES}; up to rotation"
    assert str(drawn(turned, "g")) == "[][][]\n[]  []\n[][][]"
    for what in ("members(g)[0]", 'members(g)[0], "square"', "members(g)[0], g"):
        assert "|::|" in str(drawn(turned, what))
