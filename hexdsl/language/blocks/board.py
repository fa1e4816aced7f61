"""The values of `board` and `graph`, as a Board."""

from itertools import product

from hexdsl.grammar.errors import HexError
from hexdsl.language import notices
from hexdsl.language.blocks.graph_slips import adjacency_lists
from hexdsl.lattices.description import Offset
from hexdsl.lattices.geometry.board import ARRAY, BOARD, GRAPH, Board
from hexdsl.runtime import limits, stopping
from hexdsl.values.checks import is_offset
from hexdsl.values.kinds import Value, items_of, kind_of, order_key
from hexdsl.values.printing import brief
from hexdsl.values.sorting import in_order


def board_of(period: Offset, value: Value) -> Board:
    is_picture = isinstance(value, str) or (isinstance(value, tuple) and str in map(type, value))
    if is_picture:
        hint = 'for a picture, write `board cells(["##", "#."])`'
        raise HexError("a board is a collection of places (x, y), not of text", hint=hint)
    places = items_of(value, "a board")
    dimension = 3 if places and is_offset(places[0], 3) else 2
    for place in stopping.checked(places):
        if not is_offset(place, dimension):
            raise HexError(
                f"a board's places are all pairs or all triples of integers, not {brief(place)}",
                hint="for a rectangle, write `rows h` and `columns w`; for a picture, `cells(...)`",
            )
    return Board(
        BOARD, in_order({tuple(map(int, each)) for each in places}, tuple), dimension, (), period
    )


def array_of(sizes: tuple[int, ...], wraps: tuple[bool, ...], period: Offset) -> Board:
    count = 1
    for size in sizes:
        limits.check_collection(count := count * size)
    places = list(stopping.checked(product(*map(range, sizes)))) if count else []
    seams = [size if wrap else None for size, wrap in zip(sizes, wraps)]
    return Board(ARRAY, places, len(sizes), seams, period)


def graph_of(value: Value) -> Board:
    if isinstance(value, str):
        hint = f"to read the edges from a file, write `graph data({brief(value)})`"
        raise HexError("a graph is a collection of edges, not a string", hint=hint)
    rows = [_ends(row) for row in stopping.checked(items_of(value, "a graph's edges"))]
    if warning := adjacency_lists(rows):
        notices.warn(warning)
    vertices = in_order({vertex for row in rows for vertex in row}, order_key)
    return Board(GRAPH, vertices, 0, edges=(row for row in rows if len(row) == 2))


def _ends(row: Value) -> Value:
    if not isinstance(row, tuple | frozenset) or not row:
        hint = "a vertex with no edge is written (u,)"
        raise HexError(
            f"an edge is a pair of vertices, not {kind_of(row)}: {brief(row)}", hint=hint
        )
    if len(row) > 2:
        hint = "leave out the weights, as in `graph [(u, v) for (u, v, w) in rows]`, and give them "
        hint += "with `weight ... per bond`, which can read `ends`"
        if len(row) > 3 or all(each in (0, 1) for each in row):
            hint += "; for an adjacency matrix or lists, list the pairs of neighbours"
        raise HexError(
            f"an edge is a pair of vertices, but {brief(row)} has {len(row)} items", hint=hint
        )
    ends = tuple(items_of(row))
    if len(ends) == 2 and ends[0] == ends[1]:
        hint = "a graph is simple; leave loops out with `if u != v`"
        raise HexError(f"{brief(row)} is a loop", hint=hint)
    return ends
