"""How the objects of a finite lattice are written, and read.

One of `rows` and `columns` is an array. One of a board or a graph is a list of (place, value). With
bonds, an object is a list of that and of its bonds, each a pair of places. A tiling is a list of
tiles, each a list of places. What passes a seam is written as if there were none.
"""

from itertools import groupby
from typing import Any

from hexdsl.lattices.description import Bond, Vertex
from hexdsl.lattices.finite.description import Filling, FiniteLattice
from hexdsl.lattices.geometry.board import ARRAY, Board, shifted
from hexdsl.runtime import stopping
from hexdsl.values.checks import is_offset
from hexdsl.values.kinds import List, Value, items_of
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection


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


def filling_of(finite: FiniteLattice, candidate: Value) -> Filling | Rejection:
    """The inverse of `written`. Sites, bonds and tiles may come in any order.

    Under `distinct` it reads an image, whose values may be any.
    """
    board, clauses = finite.board, finite.clauses
    if board.placements is not None:
        return _tiling_of(finite, candidate)
    bonds: Value = ()
    if board.bonds is not None and not clauses.image:
        if not (isinstance(candidate, tuple) and len(candidate) == 2):
            return Rejection(f"an object is [its sites, its bonds], not {brief(candidate)}")
        candidate, bonds = candidate
    values = (_array_of if board.kind == ARRAY else _sites_of)(finite, candidate)
    if isinstance(values, Rejection):
        return values
    allowed = {value: value for value in (values if clauses.image else clauses.values)}
    for place, value in zip(board.places, values):
        if value not in allowed:
            reason = f"the site {brief(place)} holds {brief(value)}"
            return Rejection(reason, clauses.clauses.get("site"))
    links = _bonds_of(finite, bonds)
    return links if isinstance(links, Rejection) else Filling([allowed[k] for k in values], links)


def _array_of(finite: FiniteLattice, array: Value) -> list[Value] | Rejection:
    board, clauses = finite.board, finite.clauses
    sizes = [k + 1 for k in board.places[-1]] if board.places else [0]
    if isinstance(array, str) and sizes[1:] == [1]:
        array = tuple(array)
    if not isinstance(array, tuple):
        return Rejection(f"an array is a list of columns, not {brief(array)}")
    if len(array) != sizes[0]:
        return Rejection(f"the number of columns is {len(array)}", clauses.clauses["columns"])
    digits = {c: int(c) for c in "0123456789" if c not in clauses.values}
    values: list[Value] = []
    for x, column in enumerate(stopping.checked(array)):
        parts = [column]
        for size in sizes[1:]:
            lines, parts = parts, []
            for line in lines:
                if not isinstance(line, tuple | range | str):
                    return Rejection(f"a column is a list of values, not {brief(column)}")
                if len(items := items_of(line)) != size:
                    subject = "the column" if line is column else "a row of the column"
                    reason = f"{subject} at x = {x} has length {len(items)}"
                    return Rejection(reason, clauses.clauses["rows"])
                parts += [digits.get(k, k) for k in items] if isinstance(line, str) else items
        values += parts
    return values


def _sites_of(finite: FiniteLattice, sites: Value) -> list[Value] | Rejection:
    board, clause = finite.board, finite.clauses.clauses[finite.board.kind]
    if not isinstance(sites, tuple | frozenset):
        return Rejection(f"the sites are a list of (place, value), not {brief(sites)}")
    found: dict[Value, Value] = {}
    for site in stopping.checked(items_of(sites)):
        if not (isinstance(site, tuple) and len(site) == 2):
            return Rejection(f"a site is (place, value), not {brief(site)}")
        place, value = site
        if place not in board.numbers:
            return Rejection(f"there is no site {brief(place)}", clause)
        if place in found:
            return Rejection(f"the site {brief(place)} is listed twice")
        found[place] = value
    for place in board.places:
        if place not in found:
            return Rejection(f"the site {brief(place)} has no value", clause)
    return [found[place] for place in board.places]


def _bonds_of(finite: FiniteLattice, bonds: Value) -> frozenset[int] | Rejection:
    if not isinstance(bonds, tuple | frozenset):
        return Rejection(f"the bonds are a list of pairs of sites, not {brief(bonds)}")
    found = set()
    for bond in stopping.checked(items_of(bonds)):
        if not (isinstance(bond, tuple | frozenset) and len(bond) == 2):
            return Rejection(f"a bond is a pair of sites, not {brief(bond)}")
        if (link := _link(finite.board, *bond)) is None:
            return Rejection(f"there is no link {brief(bond)}", finite.clauses.clauses["bond via"])
        if link in found:
            return Rejection(f"the bond {brief(bond)} is listed twice")
        found.add(link)
    return frozenset(found)


def _link(board: Board, one: Value, other: Value) -> int | None:
    if not board.dimension:
        is_known = one in board.numbers and other in board.numbers
        return board.bond(board.numbers[one], Bond(Vertex(other))) if is_known else None
    if not all(is_offset(end, board.dimension) for end in (one, other)):
        return None
    start, end = (tuple(map(int, each)) for each in (one, other))
    site = board.at(start)
    return None if site is None else board.bond(site, Bond(shifted(end, start, -1)))


def _tiling_of(finite: FiniteLattice, tiles: Value) -> Filling | Rejection:
    board, clause, is_list = finite.board, finite.clauses.clauses["tile"], (tuple, frozenset, range)
    if not (isinstance(tiles, is_list) and all(isinstance(k, is_list) for k in items_of(tiles))):
        return Rejection(f"a tiling is a list of tiles, each a list of places, not {brief(tiles)}")
    numbers = {frozenset(each.written): k for k, each in enumerate(board.placements or ())}
    found = set()
    for tile in stopping.checked(items_of(tiles)):
        places: list[Any] = list(items_of(tile))
        if not places or len(set(places)) < len(places):
            return Rejection(f"a tile is a list of different places, not {brief(tile)}")
        if board.seams and all(is_offset(place, board.dimension) for place in places):
            places = [tuple(map(int, place)) for place in places]
            back = shifted(board.wrapped(min(places)), min(places), -1)
            places = [shifted(place, back) for place in places]
        if (number := numbers.get(frozenset(places))) is None:
            is_inside = board.seams or all(place in board.numbers for place in places)
            fault = "is not among the tiles" if is_inside else "has a place that is no site"
            return Rejection(f"{brief(tile)} {fault}", clause)
        if number in found:
            return Rejection(f"the tile {brief(tile)} is listed twice", clause)
        found.add(number)
    return Filling(tiles=frozenset(found))
