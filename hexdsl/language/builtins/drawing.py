"""The built-ins `draw` and `plot`, which choose the picture that suits a value."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from hexdsl.algebra import reals, scalars
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.scalars import Rational
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.questions import terms_of
from hexdsl.language.builtins.registry import builtin
from hexdsl.lattices.objects import Parts, array_of, parts_of
from hexdsl.models.base import Countable, Model
from hexdsl.models.finite_model import FiniteModel
from hexdsl.models.lattice_model import LatticeModel
from hexdsl.models.merged_lattice import MergedModel
from hexdsl.models.turned_board import TurnedBoardModel
from hexdsl.pictures import plot
from hexdsl.pictures.cells import Cells, Hexagons, Squares, Triangles, axial
from hexdsl.pictures.figure import Figure, Gallery
from hexdsl.pictures.finite import board_figure, filling_figure, is_object
from hexdsl.pictures.graph import Graph
from hexdsl.pictures.lattices import has_parts, picture_of
from hexdsl.pictures.words import cells_of, letters_of, text_of
from hexdsl.runtime.stopping import checked
from hexdsl.values.kinds import List, Picture, Value, arguments_wanted, items_of, kind_of, unrounded
from hexdsl.values.printing import brief, cut_short, show
from hexdsl.values.rejection import Rejection

_TILES: dict[str, Callable[[Cells], Figure]] = {
    "square": Squares,
    "hex": Hexagons,
    "axial": axial,
    "triangle": Triangles,
}
STYLES = (*_TILES, "parity", "letters")
_FiniteModels = FiniteModel | TurnedBoardModel
_LONGEST_NAME = 32  # Of a series in a legend.
# Of a real number: as many as the float that places its dot.
_PLOTTED_DIGITS = 17


@builtin("draw")
def _draw(x: Value, style: Value = None) -> Picture:
    """A picture of a member, a list of members, a word, a set of cells, or a small process.

    A member knows its lattice. Cells (x, y) or (x, y, value), and lists of columns, take a style:
    "square", "hex" (heights in half-cells), "axial" (hexagons, in whole cells), "triangle" (which
    points up if x + y is even), or a grammar or lattice that has x as an object. "parity" puts
    hexagons beside their parity polyomino; "letters" spells a word. Bonds are drawn as lines, and
    tiles as outlines, for which a style can choose hexagons or triangles. A finite lattice is drawn
    as its board or graph, and a solid layer by layer.

    draw({(0, 0), (1, 0), (3, 0)})
    #> [][] .[]
    """
    if not isinstance(style, Countable):
        _check_style(style, STYLES)
    return figure_of(x, style)


@builtin("plot")
def _plot(G: Value, L: Value = None, *, style: Value = None) -> Picture:
    """A plot of series(G, L), of a list of numbers, or of a list of pairs (x, y).

    For several series, give a list of these, each alone or in a pair ("name", series).
    The style is "terms", "log" or "ratios", for a(n)/a(n - 1). As SVG it needs matplotlib.

    plot(1/(1 - 2*z), 6, style="ratios")
    #> a(n)/a(n - 1)
    #> 2 | *   *   *   *   *
    #>   +------------------ n
    #>     2               6
    """
    _check_style(style, plot.STYLES)
    if not _holds_series(G, L):
        return plot.Plot([_series(G, L, None)], style)
    series = []
    for item in checked(items_of(G)):
        name, item = item if _is_named(item) else (None if L is None else brief(item), item)
        series.append(_series(item, L, name and cut_short(text_of(name), _LONGEST_NAME)))
    return plot.Plot(series, style)


def _is_named(item: Value) -> bool:
    return isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], str)


def _holds_series(G: Value, L: Value) -> bool:
    """Whether G is a list of series, rather than one."""
    if not isinstance(G, tuple) or not G:
        return False
    if L is not None:
        return not all(isinstance(item, int | Fraction) for item in G)
    return _is_named(G[0]) or isinstance(G[0], List | range | frozenset | Countable)


def _series(G: Value, L: Value, name: str | None) -> plot.Series:
    if L is not None:
        if isinstance(G, tuple | range | frozenset):
            raise HexError(f"{brief(G)} is plotted as it is, and takes no number of terms")
        items: Sequence[Value] = terms_of(G, L, "plot")
    elif isinstance(G, tuple | range) or (isinstance(G, frozenset) and all(map(_is_pair, G))):
        items = items_of(G)
    else:
        raise HexError(
            "plot needs a list of numbers or of pairs (x, y), "
            "or a number of terms as in plot(G, 20)"
        )
    if not items or type(items[0]) is not tuple:
        terms = enumerate(checked(items), L.start if isinstance(L, range) else 1)
        return plot.Series(name, [(n, _number(term, f"term {n}")) for n, term in terms], "n")
    points = []
    for k, item in enumerate(checked(items), 1):
        if not _is_pair(item):
            raise HexError(f"plot needs pairs (x, y), but item {k} is {brief(item)}")
        points.append((_number(item[0], f"x in pair {k}"), _number(item[1], f"y in pair {k}")))
    return plot.Series(name, points, "x")


def _is_pair(item: Value) -> bool:
    return type(item) is tuple and len(item) == 2


def _number(value: Value, role: str) -> Rational:
    if isinstance(value, reals.REALS):
        number = reals.as_real(reals.exact_of(value), role)
        return Rounded.of(*reals.rounded(number, _PLOTTED_DIGITS))
    if not isinstance(value, int | Fraction):
        hint = "give the symbols values with subs" if scalars.symbols_of(value) else None
        raise HexError(f"plot needs numbers, but {role} is {brief(value)}", hint=hint)
    return value


def _check_style(style: Value, styles: Sequence[str]) -> None:
    if style is not None and style not in styles:
        known = ", ".join(map(show, styles))
        raise HexError(f"there is no style {brief(style)}", hint=f"the styles are {known}")


def figure_of(value: Value, style: str | Countable | None) -> Figure:
    if isinstance(value, Figure):
        return value
    if isinstance(value, Countable):
        if isinstance(value.model, _FiniteModels) and (style is None or style in _TILES):
            return board_figure(value.model.finite, style)
        if style is not None:
            raise HexError(f"{value.kind} is drawn as a graph, which has no style")
        return Graph(value.model.process())
    if not isinstance(value, tuple | frozenset | str | range):
        wanted = "a word, a set of cells, a list of them, a grammar, a lattice or a process"
        raise HexError(f"draw needs {wanted}, not {kind_of(value)}", hint=arguments_wanted(value))
    items = items_of(value)
    origin = value.origin if isinstance(value, List) else None
    if isinstance(origin, _FiniteModels) and (style is None or style in _TILES):
        return filling_figure(origin.finite, value, style)
    if not items and not (isinstance(style, Countable) and _is_one(items, style)):
        raise HexError(f"there is nothing to draw in {brief(value)}")
    if origin is None and all(map(_is_whole, checked(items))) and not _is_one(items, style):
        return Gallery([figure_of(item, style) for item in checked(items)])
    if isinstance(style, Countable):
        return style.model.objects.picture(List(items))
    if style == "letters":
        return letters_of(items)
    if (
        isinstance(origin, LatticeModel | MergedModel)
        and (has_parts(origin.lattice) or origin.lattice.slab)
        and style in _TILES
    ):
        return picture_of(origin.lattice, List(items), style)
    if isinstance(origin, Model):
        return _restyled(origin.objects.picture(List(items)), List(items), style)
    return _plain(value, style)


def _restyled(own: Figure, member: List, style: str | None) -> Figure:
    if style is None or (style in ("hex", "axial") and isinstance(own, Hexagons)):
        return own
    if style == "triangle" and isinstance(own, Triangles):
        return own
    if style == "parity" and isinstance(own, Hexagons):
        return own.beside_parity_polyomino()
    return _plain(member, style)


def _plain(value: Value, style: str | None) -> Figure:
    cells = _cells(value)
    if cells is None:
        if style is None and not isinstance(value, frozenset):
            return letters_of(items_of(value))
        raise HexError(
            f"{brief(value)} is neither a set of cells nor a list of columns",
            hint="a cell is (x, y) or (x, y, value), a column is a set, and both hold integers",
        )
    if style == "parity":
        return Hexagons(cells).beside_parity_polyomino()
    return _TILES[style or "square"](cells)


def _is_cell(item: Value) -> bool:
    return (
        isinstance(item, tuple)
        and len(item) in (2, 3)
        and all(type(unrounded(k)) is int for k in item[:2])
    )


def _is_whole(item: Value) -> bool:
    """Whether an item is a thing to draw, rather than a letter or a cell of one."""
    if isinstance(item, frozenset):
        return bool(item) and all(map(_is_cell, checked(item)))
    return isinstance(item, List | Countable | Figure)


def _is_one(items: Sequence[Value], style: Value) -> bool:
    """Whether these lists make one object of a lattice, rather than several."""
    model = style.model if isinstance(style, Countable) else None
    if isinstance(model, _FiniteModels):
        is_one = partial(is_object, model.finite)
        return is_one(List(items)) or not any(map(is_one, checked(items)))
    if not items or not isinstance(model, LatticeModel | MergedModel):
        return False
    if has_parts(model.lattice):
        return not any(isinstance(parts_of(model.lattice, item), Parts) for item in checked(items))
    if model.lattice.shapes:
        return False
    if model.lattice.slab:
        return all(isinstance(array_of(model.lattice, item), Rejection) for item in checked(items))
    values = model.lattice.values
    return all(
        isinstance(item, List) and all(v in values for v in checked(item))
        for item in checked(items)
    )


def _cells(value: Value) -> Cells | None:
    items = items_of(value)
    if isinstance(value, frozenset):
        if not all(map(_is_cell, checked(items))):
            return None
        cells: Cells = {
            (int(x), int(y)): "".join(map(text_of, rest)) for x, y, *rest in checked(items)
        }
        if len(cells) < len(items):
            raise HexError("two of these cells lie at one place")
        return cells
    if all(isinstance(item, frozenset | range) for item in checked(items)):
        columns = [[*map(unrounded, checked(items_of(item)))] for item in checked(items)]
        if any(columns) and all(type(y) is int for column in columns for y in checked(column)):
            return cells_of(columns)
    return None
