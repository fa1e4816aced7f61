"""How a lattice's objects are written, to and from their sites and bonds.

An array is a list of columns, and a shape a list of cells (x, y) or (x, y, value). With bonds, an
object is a list of that and of its bonds, each a pair of sites. A tiling is a list of tiles, each a
list of cells. A bond or a tile that passes the seam of a ring is written as if there were none.
"""

from typing import Any, NamedTuple

from hexdsl.lattices.description import HERE, Lattice, Offset, Site, tile_offsets
from hexdsl.values.checks import is_offset, tile_of
from hexdsl.values.kinds import List, Value, items_of
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection

Sites = dict[Site, Any]


class Parts(NamedTuple):
    # Of a shape, those that are not 0.
    sites: Sites
    # Each as the site that it starts from, and an offset that points forward.
    bonds: frozenset[tuple[Site, Offset]] = frozenset()


def written(lattice: Lattice, parts: Parts) -> List:
    sites = sorted(parts.sites.items())
    if lattice.has_tiles and not lattice.image:
        tiles = ((x, y, tile_offsets(tile)) for (x, y), tile in sites if tile != 0)
        return List(List((x + dx, y + dy) for dx, dy in cells) for x, y, cells in tiles)
    if lattice.shapes:
        is_plain = set(lattice.values) <= {0, 1}
        form = List(site if is_plain else (*site, value) for site, value in sites)
    else:
        rows, values = lattice.rows or 1, [value for _, value in sites]
        form = List(List(values[first : first + rows]) for first in range(0, len(values), rows))
    if lattice.bonds is None or lattice.image:
        return form
    ends = (((x, y), (x + dx, y + dy)) for (x, y), (dx, dy) in sorted(parts.bonds))
    return List([form, List(ends)])


def parts_of(lattice: Lattice, candidate: Value) -> Parts | Rejection:
    bonds: Value = ()
    if lattice.bonds is not None:
        if not (isinstance(candidate, tuple) and len(candidate) == 2):
            return Rejection(f"an object is [its sites, its bonds], not {brief(candidate)}")
        candidate, bonds = candidate
    read = _tiling_of if lattice.has_tiles else _shape_of if lattice.shapes else array_of
    sites = read(lattice, candidate)
    if isinstance(sites, Rejection):
        return sites
    values = set(lattice.values)
    for site, value in sites.items():
        if value not in values and lattice.has_tiles:
            return Rejection(f"{brief(value)} is not among the tiles", lattice.clauses["tile"])
        if value not in values:
            clause = lattice.clauses.get("site")
            return Rejection(f"the site {brief(site)} holds {brief(value)}", clause)
    return _with_bonds(lattice, sites, bonds)


def _with_bonds(lattice: Lattice, sites: Sites, bonds: Value) -> Parts | Rejection:
    if not isinstance(bonds, tuple | frozenset):
        return Rejection(f"the bonds are a list of pairs of sites, not {brief(bonds)}")
    found = set()
    for bond in items_of(bonds):
        if not (isinstance(bond, tuple) and len(bond) == 2 and all(map(is_offset, bond))):
            return Rejection(f"a bond is a pair of sites, not {brief(bond)}")
        (x, y), other = sorted((int(x), int(y)) for x, y in bond)
        offset, first = (other[0] - x, other[1] - y), wrapped(lattice, (x, y), max(sites)[0] + 1)
        if first not in sites or offset == HERE or not lattice.may_bond(first, offset):
            return Rejection(f"there is no link {brief(bond)}", lattice.clauses["bond via"])
        if (first, offset) in found:
            return Rejection(f"the bond {brief(bond)} is listed twice")
        found.add((first, offset))
    return Parts(sites, frozenset(found))


def wrapped(lattice: Lattice, site: Site, columns: int) -> Site:
    x, y = site
    return (
        x % columns if lattice.wrap_columns else x,
        y % lattice.rows if lattice.wrap and lattice.rows else y,
    )


def _tiling_of(lattice: Lattice, tiles: Value) -> Sites | Rejection:
    is_cells = (tuple, frozenset)
    if not (isinstance(tiles, is_cells) and tiles and all(isinstance(t, is_cells) for t in tiles)):
        return Rejection(f"a tiling is a list of one tile or more, not {brief(tiles)}")
    for tile in tiles:
        if not tile or not all(map(is_offset, tile)) or len(tile_of(tile)) < len(tile):
            return Rejection(f"a tile is a list of different cells (x, y), not {brief(tile)}")
    area, rows = sum(map(len, tiles)), lattice.rows
    if not rows or area % rows:
        return Rejection(f"{area} cells do not fill whole columns", lattice.clauses["rows"])
    sites: Sites = {(x, y): 0 for x in range(area // rows) for y in range(rows)}
    for tile in items_of(tiles):
        first = wrapped(lattice, min((int(x), int(y)) for x, y in tile), area // rows)
        if sites.get(first) != 0:
            fault = "is covered twice" if first in sites else "lies outside the array"
            return Rejection(f"the cell {brief(first)} {fault}", lattice.clauses["tile"])
        sites[first] = tile_of(tile)
    return sites


def array_of(lattice: Lattice, columns: Value) -> Sites | Rejection:
    if isinstance(columns, str) and lattice.rows == 1:
        columns = tuple(columns)
    if not (isinstance(columns, tuple) and columns):
        return Rejection(f"an array is a list of one column or more, not {brief(columns)}")
    for x, column in enumerate(columns):
        if not isinstance(column, tuple | range | str):
            return Rejection(f"a column is a list of values, not {brief(column)}")
        if len(items_of(column)) != lattice.rows or not column:
            reason = f"the column at x = {x} has length {len(column)}"
            return Rejection(reason, lattice.clauses["rows"])
    digits = {c: int(c) for c in "0123456789" if c not in lattice.values}
    return {
        (x, y): digits.get(value, value) if isinstance(column, str) else value
        for x, column in enumerate(columns)
        for y, value in enumerate(column)
    }


def _shape_of(lattice: Lattice, cells: Value) -> Sites | Rejection:
    if not (isinstance(cells, tuple | frozenset) and cells):
        return Rejection(f"a shape is a list of one cell or more, not {brief(cells)}")
    sites: Sites = {}
    for cell in items_of(cells):
        is_cell = isinstance(cell, tuple) and len(cell) in (2, 3)
        if not is_cell or not all(type(k) is int for k in cell[:2]) or cell[2:] == (0,):
            return Rejection(f"a cell is (x, y) or (x, y, value other than 0), not {brief(cell)}")
        x, y, *value = cell
        if (x, y) in sites:
            return Rejection(f"two cells lie at {brief((x, y))}")
        sites[x, y] = value[0] if value else 1
    return sites
