"""Pictures show the right shapes, as text and as well-formed SVG."""

import pickle
import sys
from math import dist, isclose

import pytest
from animals import HEXAGONS, SQUARES, grow, moved_to_origin
from svg_reader import elements, polygons

import hexdsl
from hexdsl import HexError, evaluate

BITS = "grammar g; letter b in {0, 1}; avoid [1, 1]; end\n"
FIGURE_4 = "[{2}, {1, 5}, {0, 2, 4}, {1}]"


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
    hexagons = [corners for corners in polygons(picture) if len(corners) == 6]
    centres = [[sum(axis) / 6 for axis in zip(*corners)] for corners in hexagons]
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


def test_arrays_of_one_row_stand_apart():
    picture = evaluate("lattice a; rows 1; site v in {0, 1}; end; draw(members(a, 2))")
    assert repr(picture) == " . .\n\n .[]\n\n[] .\n\n[][]"
    assert repr(evaluate(BITS + "draw(members(g, 2))")) == "0 0\n0 1\n1 0"


def test_all_arrays_of_a_lattice_are_drawn_alike():
    picture = evaluate("lattice a; rows 1; site v in 0..2; end; draw(members(a, 1))")
    assert repr(picture).split() == ["0", "1", "2"]


def fills(program):
    return [polygon.get("fill") for polygon in elements(evaluate(program), "polygon")]


@pytest.mark.parametrize(
    ("program", "values"),
    [
        ("draw({(k, 0, k) for k in -500..2499})", 3000),
        ('draw({(0, 0, "a"), (1, 0, "i"), (2, 0, "j"), (3, 0, 1), (4, 0, 0), (5, 0, ".")})', 6),
        ("draw([{(0, 0, k)} for k in 1..30])", 30),
    ],
)
def test_different_values_have_different_colours(program, values):
    assert len(set(fills(program))) == values


def test_a_value_has_one_colour_in_a_list_of_pictures():
    ten, twenty, twenty_again = fills("draw([{(0, 0, 10), (1, 0, 20)}, {(0, 0, 20)}])")
    assert ten != twenty == twenty_again


@pytest.mark.parametrize("values", ["0..1", "0..11"])
def test_0_is_white(values):
    zero, *others = fills(f"lattice a; rows 1; site v in {values}; end; draw(members(a, 1))")
    assert zero == "#ffffff" and others and zero not in others


@pytest.mark.parametrize(
    "program",
    [
        "draw([S])",
        "draw({(0, 0, S)})",
        'draw({(0, 0, S)}, "parity")',
        'draw({(0, 0, S)}, "triangle")',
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


def marks_in(picture):
    """By mark, its columns and its rows from the bottom."""
    rows = [line.split("| ")[-1] for line in repr(picture).split("\n")[1:] if "|" in line]
    marks = {}
    for y, row in enumerate(reversed(rows)):
        for x, mark in enumerate(row):
            if mark not in " |":
                marks.setdefault(mark, set()).add((x, y))
    return marks


@pytest.mark.parametrize(
    "pairs", ["[(1/2, 11), (0, 0), (3/2, 4)]", "{(1/2, 11), (0, 0), (3/2, 4)}"]
)
def test_a_plot_of_pairs(pairs):
    picture = evaluate(f"plot({pairs})")
    assert marks_in(picture) == {"*": {(0, 0), (20, 11), (60, 4)}}
    assert repr(picture).split()[-3:] == ["x", "0", "1.5"]
    assert elements(picture, "path")


def test_a_plot_of_several_series():
    picture = evaluate('plot([[0, 5, 11], ("other", [(2, 1), (3, 11)])])')
    assert marks_in(picture) == {"*": {(0, 0), (4, 5)}, "o": {(4, 1)}, "?": {(8, 11)}}
    assert repr(picture).endswith("\n* series 1\no other\n? more than one")
    assert "other" in picture.svg()


def test_a_plot_of_several_functions():
    picture = evaluate('plot([1/(1 - 2*z), ("b", 1/(1 - 3*z))], 3, style="ratios")')
    assert marks_in(picture) == {"*": {(0, 0), (4, 0)}, "o": {(0, 11), (4, 11)}}
    assert repr(picture).endswith("\n* 1/(1 - 2*z)\no b")


@pytest.mark.filterwarnings("error")
def test_the_name_of_a_series_stays_text():
    picture = evaluate(r'plot([("_$\\no^$ --> <b>\x00漢", [1, 2])])')
    assert repr(picture).endswith(r"* _$\no^$ --> <b>\x00漢")
    assert elements(picture, "path") and r"_$\no^$" in picture.svg()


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
        ("plot([(1, 2), (1, 2, 3)])", r"item 2 is \(1, 2, 3\)"),
        ("plot([(z, 2)])", "x in pair 1 is z"),
        ("plot([[1], 2])", "list of numbers or of pairs"),
        ("plot([1, 2], 3)", "no number of terms"),
        ("plot([[1]] * 21)", "at most 20 series"),
        ("plot([[], []])", "nothing to plot"),
        ('plot([0, 0], style="ratios")', "nothing to plot"),
    ],
)
def test_refusals(program, message):
    with pytest.raises(HexError, match=message):
        evaluate(program)
