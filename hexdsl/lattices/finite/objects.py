"""How the objects of a finite lattice are written.

One of `rows` and `columns` is an array. One of a board or a graph is a list of (place, value). With
bonds, an object is a list of that and of its bonds, each a pair of places. A tiling is a list of
tiles, each a list of places. What passes a seam is written as if there were none.
"""

from itertools import groupby

from hexdsl.lattices.finite.description import Filling, FiniteLattice
from hexdsl.lattices.geometry.board import ARRAY, Board, shifted
from hexdsl.values.kinds import List, Value


def written(finite: FiniteLattice, filling: Filling) -> List:
    board = finite.board
    if board.placements is not None:
        tiles = sorted(
            (board.placements[k] for k in filling.tiles),
            key=lambda each: _first(board, each.written[0]),
        )
        return List(List(each.written) for each in tiles)
    sites = list(zip(board.places, filling.values))
    form = _nested(sites, board.dimension) if board.kind == ARRAY else List(sites)
    if board.bonds is None or finite.clauses.image:
        return form
    ends = []
    for first, second, offset in (board.bonds[k] for k in filling.bonds):
        start = board.places[first]
        ends.append(
            (
                first,
                offset or second,
                (start, shifted(start, offset) if offset else board.places[second]),
            )
        )
    return List([form, List(pair for _, _, pair in sorted(ends, key=lambda end: end[:2]))])


def _first(board: Board, place: Value) -> int:
    return board.numbers[place]


def _nested(sites: list[tuple[Value, Value]], depth: int) -> List:
    if depth == 1:
        return List(value for _, value in sites)
    groups = groupby(sites, lambda site: site[0][-depth])
    return List(_nested(list(own), depth - 1) for _, own in groups)
