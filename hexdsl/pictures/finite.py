"""A finite lattice or one of its objects: as an array, a board, a solid or a graph."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import Lattice
from hexdsl.lattices.finite.description import Filling, FiniteLattice
from hexdsl.lattices.finite.objects import filling_of
from hexdsl.lattices.geometry.board import ARRAY, GRAPH, Board, opposite, shifted
from hexdsl.pictures.bonds import BondedCells
from hexdsl.pictures.colours import FILLED
from hexdsl.pictures.figure import Caption, Figure
from hexdsl.pictures.lattices import array_figure, styled, texts_of
from hexdsl.pictures.seams import Ends, from_both_ends, region_of
from hexdsl.pictures.solids import check_solid_style, solid_bonds, solid_tiles, solid_values
from hexdsl.pictures.tilings import Tiling
from hexdsl.pictures.vertices import Vertices
from hexdsl.pictures.words import text_of
from hexdsl.runtime.stopping import checked
from hexdsl.values.kinds import Value
from hexdsl.values.rejection import Rejection
from hexdsl.values.sorting import in_order

_NO_SITES = Caption(["(no sites)"])


def is_object(finite: FiniteLattice, value: Value) -> bool:
    """Whether it is written like one. It may break the rules."""
    return not isinstance(filling_of(finite, value), Rejection)


def board_figure(finite: FiniteLattice, style: str | None) -> Figure:
    board = finite.board
    _check_style(board, style)
    if not board.places:
        return _NO_SITES
    if board.kind == GRAPH:
        return Vertices(board)
    return _values(finite, dict.fromkeys(board.places, FILLED), style)


def filling_figure(finite: FiniteLattice, member: Value, style: str | None = None) -> Figure:
    board, clauses = finite.board, finite.clauses
    _check_style(board, style)
    if isinstance(filling := filling_of(finite, member), Rejection):
        raise HexError(filling.reason)
    if not board.places:
        return _NO_SITES
    if board.kind == GRAPH:
        return _graph(board, filling)
    if board.placements is not None:
        return _tiles(finite, sorted(board.placements[k].written for k in filling.tiles), style)
    values = dict(zip(board.places, filling.values))
    texts = texts_of(replace(clauses, values=()) if clauses.image else clauses, values)
    if board.bonds is None or clauses.image:
        return _values(finite, texts, style)
    links = [board.bonds[k] for k in filling.bonds]
    ends = [(board.places[k], shifted(board.places[k], offset)) for k, _, offset in checked(links)]
    return _bonds(finite, texts, in_order(ends), style)


def _check_style(board: Board, style: str | None) -> None:
    if style is not None and board.kind == GRAPH:
        raise HexError("a graph has no cells, so it takes no style")
    if board.dimension == 3:
        check_solid_style(style)


def _graph(board: Board, filling: Filling) -> Figure:
    if board.placements is None:
        bonds = [link[:2] for k, link in enumerate(board.bonds or ()) if k in filling.bonds]
        return Vertices(board, list(map(text_of, checked(filling.values))), bonds)
    tiles = sorted(board.placements[k].sites for k in filling.tiles)
    owner = {site: k for k, tile in enumerate(checked(tiles), 1) for site in tile}
    inner = [(a, b) for a in checked(owner) for b in board.adjacent[a] if owner[a] == owner[b]]
    return Vertices(board, [f"tile {owner[site]}" for site in sorted(owner)], inner)


def _values(finite: FiniteLattice, texts: dict[Any, str], style: str | None) -> Figure:
    if finite.board.dimension == 3:
        return solid_values(texts)
    if finite.board.kind == ARRAY and style is None:
        return array_figure(_plane(finite), texts)
    kind, cell = styled(_plane(finite), list(texts), style)
    return kind({cell[site]: text for site, text in checked(texts.items())}, list(cell.values()))


def _bonds(
    finite: FiniteLattice, texts: dict[Any, str], ends: list[Ends], style: str | None
) -> Figure:
    board = finite.board
    if board.dimension == 3:
        return solid_bonds(texts, ends, board.wrapped)
    bonds = from_both_ends(ends, board.wrapped)
    kind, cell = styled(_plane(finite), in_order({*texts, *chain(*bonds)}), style)
    is_long = any(abs(k) > 1 for link in checked(board.bonds or ()) for k in link.offset)
    cells = {cell[site]: text for site, text in checked(texts.items())}
    return BondedCells(kind, cells, [(cell[a], cell[b]) for a, b in checked(bonds)], is_long)


def _tiles(finite: FiniteLattice, tiles: Sequence[Sequence[Any]], style: str | None) -> Figure:
    board = finite.board
    if board.dimension == 3:
        return solid_tiles(tiles, board.wrapped)
    # A tile at a seam is laid down on both sides, where its places need cells too.
    shifts = [{shifted(board.wrapped(k), k, -1) for k in tile} for tile in checked(tiles)]
    places: set[Any] = {
        shifted(k, shift)
        for tile, own in checked(zip(tiles, shifts))
        for shift in own
        for k in tile
    }
    kind, cell = styled(_plane(finite), in_order(places), style)
    return Tiling(kind, [region_of(k, board.wrapped, cell.__getitem__) for k in checked(tiles)])


def _plane(finite: FiniteLattice) -> Lattice:
    """An endless lattice with the board's links, which choose the kind of cell."""
    board = finite.board
    period = board.period
    links: dict[Any, set[Any]] = {position: set() for position in finite.clauses.positions}

    def add(site: int, offset: Any) -> None:
        x, y = board.places[site]
        links[x % period[0], y % period[1]].add(offset)

    # A small board may not show all the offsets. Bonds come before links, as in a strip.
    if period == (1, 1) and (board.bonds is None or board.links is None):
        links[0, 0].update(finite.kept_offsets)
    elif board.bonds is not None:
        for first, second, offset in checked(board.bonds):
            add(first, offset)
            add(second, opposite(offset))
    else:
        for site, linked in enumerate(checked(board.links or ())):
            for offset in finite.kept_offsets:
                near = board.at(shifted(board.places[site], offset))
                if near is not None and near in linked:
                    add(site, offset)
    found = {position: frozenset(own) for position, own in links.items()}
    return replace(finite.clauses, links=found, bonds=None, partitions=(), rows=None, shapes=False)
