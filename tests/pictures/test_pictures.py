"""Pictures show the right shapes, as text and as well-formed SVG."""

import pickle
import sys
from math import dist, isclose
from xml.etree import ElementTree

import pytest
from animals import HEXAGONS, SQUARES, grow, moved_to_origin

import hexdsl
from hexdsl import HexError, evaluate

BITS = "grammar g; letter b in {0, 1}; avoid [1, 1]; end\n"
FIGURE_4 = "[{2}, {1, 5}, {0, 2, 4}, {1}]"


def elements(picture, tag):
    return list(ElementTree.fromstring(picture.svg()).iter("{http://www.w3.org/2000/svg}" + tag))


def cells_in(picture, mark):
    """Read the cells back from the text."""
    lines = repr(picture).split("\n")
    step = {"##": 3, "[]": 2}[mark]
    places = [(x, y) for y, line in enumerate(lines) for x in range(len(line))]
    return moved_to_origin({(x // step, -y) for x, y in places if lines[y].startswith(mark, x)})


@pytest.mark.parametrize(
    ("definition", "lattice"),
    [
        ("import HexANIMALS; let g = strip(8)", HEXAGONS),
        ("import HexaFreeANIMALS; let g = process(columns(4))", HEXAGONS),
        ("import ANIMALS; let g = strip(4)", SQUARES),
        ("import FreeANIMALS; let g = columns(4)", SQUARES),
    ],
)
def test_the_pictures_of_the_members_are_the_animals(definition, lattice):
    animals = {frozenset({(0, 0)})}
    for _ in range(3):
        animals = {new for old in animals for new in grow(old, lattice.steps)}
    pictures = evaluate(f"{definition}; [draw(w) for w in members(g, 4)]")
    drawn = [cells_in(each, "##" if lattice is HEXAGONS else "[]") for each in pictures]
    assert len(drawn) == len(animals) and set(drawn) == animals


def test_figure_4():
    picture = evaluate(f'draw({FIGURE_4}, "parity")')
    # The paper lists the squares.
    squares = {(0, 2), (0, 3), (1, 1), (1, 2), (1, 5), (1, 6), (3, 1), (3, 2)}
    squares |= {(2, y) for y in range(6)}
    assert cells_in(picture, "[]") == squares
    centres = []
    for polygon in elements(picture, "polygon"):
        corners = [map(float, point.split(",")) for point in polygon.get("points").split()]
        centres.append([sum(axis) / 6 for axis in zip(*corners)])
    gaps = [dist(a, b) for k, a in enumerate(centres) for b in centres[:k]]
    assert len(centres) == 7
    assert sum(isclose(gap, min(gaps), rel_tol=0.02) for gap in gaps) == 8  # shared sides


def test_plain_data_takes_a_style_or_a_grammar():
    pictures = evaluate(
        'import HexaFreeANIMALS\n[draw({(0, 0), (1, 1)}, "hex"), draw({(0, 0), (1, 0)}, "axial"), '
        "draw([({0}, none), ({0}, 1)], columns(1))]"
    )
    assert [cells_in(each, "##") for each in pictures] == [{(0, 0), (1, 1)}] * 3


def test_a_wide_shape_is_cut_into_bands():
    assert repr(evaluate("draw([{0}] * 40)")) == "[]" * 39 + "\n(continued)\n[]"


def test_a_graph_has_each_edge():
    picture = evaluate("draw(markov([{1}, {2}, [{[1, 2], 2}, {}], [1, 3]]))")
    texts = {text.text for text in elements(picture, "text")}
    assert texts == {"start", "1", "2", "vertex 1: z", "vertex 1: 2*z", "vertex 2: z^3"}
    assert len(elements(picture, "path")) == 3


@pytest.mark.parametrize(
    "program",
    [
        "draw([S])",
        "draw({(0, 0, S)})",
        'draw({(0, 0, S)}, "parity")',
        "grammar g; letter c in {S}; end; draw(g)",
    ],
)
def test_strings_stay_text(program):
    picture = evaluate(program.replace("S", r'"<b>&\x00\x1b\n\uffff]]>"'))
    assert any(r"<b>&\x00\x1b\n\uffff]]>" in text.text for text in elements(picture, "text"))
    assert repr(picture).replace("\n", "").isprintable()


def test_a_member_keeps_its_lattice_in_python(tmp_path):
    path = tmp_path / "own.hex"
    path.write_text("import HexANIMALS\nlet one = sample(strip(4), 1)\nlet show(w) = draw(w)")
    program = hexdsl.load(path)
    assert "<polygon" in program.show(program.one)._repr_svg_()
    assert pickle.loads(pickle.dumps(program.one)) == [{0}]


def test_a_plot_of_terms_beyond_floating_point():
    assert repr(evaluate("plot([10^k for k in 1..400])")).startswith("log10 |a(n)|\n400 |")
    picture = evaluate("plot([-10^400, 10^400])")
    assert repr(picture).startswith("a(n) / 10^400\n 1 |     *")
    assert elements(picture, "path") and picture.svg() == picture.svg()


def test_a_plot_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    picture = evaluate(BITS + "plot(g, 5)")
    assert repr(picture).count("*") == 5 and picture._repr_svg_() is None
    with pytest.raises(HexError, match="needs matplotlib"):
        picture.svg()


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("draw(3)", "not an integer"),
        ("draw([])", "nothing to draw"),
        ("draw({1, 2})", "neither a set of cells"),
        ('draw({(0, 0)}, "round")', "no style"),
        ('draw({(0, 0), (0, 1)}, "hex")', "overlap"),
        ("draw({(0, 0, 1), (0, 0, 2)})", "one place"),
        ("draw({(0, 0), (10^20, 0)})", "limit"),
        ("import HexANIMALS; draw(strip(10))", "too large to read"),
        ("import HexaFreeANIMALS; draw([{0}], columns(2))", "list of pairs"),
        (BITS + "plot(g)", "number of terms"),
        ("plot([1, z])", "term 2 is z"),
        ('plot([1, "a"])', "term 2"),
        ('plot([0, 0], style="ratios")', "nothing to plot"),
    ],
)
def test_refusals(program, message):
    with pytest.raises(HexError, match=message):
        evaluate(program)
