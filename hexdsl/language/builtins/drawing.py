"""Choose the picture that suits a value."""

from hexdsl.grammar.errors import HexError
from hexdsl.models.base import Countable, Model
from hexdsl.pictures.cells import Cells, Hexagons, Squares, axial
from hexdsl.pictures.figure import Figure, Gallery
from hexdsl.pictures.graph import Graph
from hexdsl.pictures.words import cells_of, letters_of, text_of
from hexdsl.values.kinds import Function, List, Value, items_of, kind_of, unrounded
from hexdsl.values.printing import brief

_TILES = {"square": Squares, "hex": Hexagons, "axial": axial}
STYLES = (*_TILES, "parity", "letters")


def figure_of(value: Value, style: str | Countable | None) -> Figure:
    if isinstance(value, Figure):
        return value
    if isinstance(value, Countable):
        if style is not None:
            raise HexError(f"{value.kind} is drawn as a graph, which has no style")
        return Graph(value.model.process())
    if not isinstance(value, tuple | frozenset | str | range):
        hint = None
        if isinstance(value, Function):
            hint = f"give it its arguments: {value.overloads[0].signature}"
        wanted = "a word, a set of cells, a list of them, a grammar, a lattice or a process"
        raise HexError(f"draw needs {wanted}, not {kind_of(value)}", hint=hint)
    items = items_of(value)
    if not items:
        raise HexError(f"there is nothing to draw in {brief(value)}")
    origin = value.origin if isinstance(value, List) else None
    if origin is None and all(map(_is_whole, items)):
        return Gallery([figure_of(item, style) for item in items])
    if isinstance(style, Countable):
        return style.model.picture(List(items))
    if style == "letters":
        return letters_of(items)
    if isinstance(origin, Model):
        return _restyled(origin.picture(List(items)), List(items), style)
    return _plain(value, style)


def _restyled(own: Figure, member: List, style: str | None) -> Figure:
    if style is None or (style in ("hex", "axial") and isinstance(own, Hexagons)):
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
        return bool(item) and all(map(_is_cell, item))
    return isinstance(item, List | Countable | Figure)


def _cells(value: Value) -> Cells | None:
    items = items_of(value)
    if isinstance(value, frozenset):
        if not all(map(_is_cell, items)):
            return None
        cells = {(int(x), int(y)): "".join(map(text_of, rest)) for x, y, *rest in items}
        if len(cells) < len(items):
            raise HexError("two of these cells lie at one place")
        return cells
    if all(isinstance(item, frozenset | range) for item in items):
        columns = [[*map(unrounded, items_of(item))] for item in items]
        if any(columns) and all(type(y) is int for column in columns for y in column):
            return cells_of(columns)
    return None
