"""How a lattice's objects are written, to and from their sites and bonds.

An array is a list of columns, and a shape a list of cells (x, y) or (x, y, value). With bonds, an
object is a list of that and of its bonds, each a pair of sites. A tiling is a list of tiles, each a
list of cells. A bond or a tile that passes the seam of a ring is written as if there were none.
In three dimensions a site has three parts, and a column is a list of lists.
"""

from typing import Any, NamedTuple

from hexdsl.lattices.description import Lattice, Offset, Site, minus, plus, tile_offsets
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
        tiles = ((site, tile_offsets(tile)) for site, tile in sites if tile != 0)
        return List(List(plus(site, offset) for offset in cells) for site, cells in tiles)
    if lattice.shapes:
        is_plain = set(lattice.values) <= {0, 1}
        form = List(site if is_plain else (*site, value) for site, value in sites)
    else:
        form = List(value for _, value in sites)
        for size in (max(size, 1) for size in reversed(lattice.section)):
            form = List(List(form[first : first + size]) for first in range(0, len(form), size))
    if lattice.bonds is None or lattice.image:
        return form
    ends = ((site, plus(site, offset)) for site, offset in sorted(parts.bonds))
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
        if not (isinstance(bond, tuple) and len(bond) == 2 and _are_sites(lattice, bond)):
            return Rejection(f"a bond is a pair of sites, not {brief(bond)}")
        start, other = sorted(tuple(map(int, end)) for end in bond)
        offset, first = minus(other, start), wrapped(lattice, start, max(sites)[0] + 1)
        if first not in sites or not lattice.may_bond(first, offset):
            return Rejection(f"there is no link {brief(bond)}", lattice.clauses["bond via"])
        if (first, offset) in found:
            return Rejection(f"the bond {brief(bond)} is listed twice")
        found.add((first, offset))
    return Parts(sites, frozenset(found))


def _are_sites(lattice: Lattice, given: Any) -> bool:
    return all(is_offset(each, lattice.dimension) for each in given)


def _site_form(lattice: Lattice) -> str:
    return "x, y, z" if lattice.slab else "x, y"


def wrapped(lattice: Lattice, site: Site, columns: int) -> Site:
    if lattice.wrap and lattice.rows:
        site = lattice.site_at(site[0], lattice.row_of(site) or 0)
    return (site[0] % columns, *site[1:]) if lattice.wrap_columns else site


def _tiling_of(lattice: Lattice, tiles: Value) -> Sites | Rejection:
    is_cells = (tuple, frozenset)
    if not (isinstance(tiles, is_cells) and tiles and all(isinstance(t, is_cells) for t in tiles)):
        return Rejection(f"a tiling is a list of one tile or more, not {brief(tiles)}")
    for tile in tiles:
        if (
            not tile
            or not _are_sites(lattice, tile)
            or len(tile_of(tile, lattice.dimension)) < len(tile)
        ):
            form = _site_form(lattice)
            return Rejection(f"a tile is a list of different cells ({form}), not {brief(tile)}")
    area, rows = sum(map(len, tiles)), lattice.rows
    if not rows or area % rows:
        return Rejection(f"{area} cells do not fill whole columns", lattice.clauses["rows"])
    sites: Sites = {lattice.site_at(x, y): 0 for x in range(area // rows) for y in range(rows)}
    for tile in items_of(tiles):
        first = wrapped(lattice, min(tuple(map(int, cell)) for cell in tile), area // rows)
        if sites.get(first) != 0:
            fault = "is covered twice" if first in sites else "lies outside the array"
            return Rejection(f"the cell {brief(first)} {fault}", lattice.clauses["tile"])
        sites[first] = tile_of(tile, lattice.dimension)
    return sites


def array_of(lattice: Lattice, columns: Value) -> Sites | Rejection:
    if isinstance(columns, str) and lattice.section == (1,):
        columns = tuple(columns)
    if not (isinstance(columns, tuple) and columns):
        return Rejection(f"an array is a list of one column or more, not {brief(columns)}")
    digits: dict[Any, Any] = {c: int(c) for c in "0123456789" if c not in lattice.values}
    sites: Sites = {(x,): column for x, column in enumerate(columns)}
    for size in lattice.section:
        lines, sites = sites, {}
        for start, line in lines.items():
            kind = "line of a slab" if start[1:] else "column"
            if not isinstance(line, tuple | range | str):
                items = "lists" if lattice.slab and not start[1:] else "values"
                return Rejection(f"a {kind} is a list of {items}, not {brief(line)}")
            if len(items_of(line)) != size or not line:
                where = ", ".join(f"{name} = {k}" for name, k in zip("xy", start))
                reason = f"the {kind} at {where} has length {len(line)}"
                return Rejection(reason, lattice.clauses["rows"])
            for k, value in enumerate(line):
                sites[*start, k] = digits.get(value, value) if isinstance(line, str) else value
    return sites


def _shape_of(lattice: Lattice, cells: Value) -> Sites | Rejection:
    if not (isinstance(cells, tuple | frozenset) and cells):
        return Rejection(f"a shape is a list of one cell or more, not {brief(cells)}")
    sites: Sites = {}
    parts, form = lattice.dimension, _site_form(lattice)
    for cell in items_of(cells):
        is_cell = isinstance(cell, tuple) and len(cell) in (parts, parts + 1)
        if not is_cell or not all(type(k) is int for k in cell[:parts]) or cell[parts:] == (0,):
            forms = f"({form}) or ({form}, value other than 0)"
            return Rejection(f"a cell is {forms}, not {brief(cell)}")
        site, value = tuple(cell[:parts]), cell[parts:]
        if site in sites:
            return Rejection(f"two cells lie at {brief(site)}")
        sites[site] = value[0] if value else 1
    return sites
