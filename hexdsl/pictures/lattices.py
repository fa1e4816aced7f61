"""A lattice's array or shape as hexagons or triangles if its links are theirs, else as squares."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, permutations, product
from math import prod
from typing import Any

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import Lattice, Site, offsets_in, tile_offsets
from hexdsl.lattices.geometry.board import shifted
from hexdsl.lattices.geometry.vectors import Matrix, applied, inverted
from hexdsl.lattices.objects import Parts, array_of, parts_of, wrapped
from hexdsl.pictures.bonds import BondedCells
from hexdsl.pictures.cells import Cell, Cells, Hexagons, Squares, Tiles, Triangles, from_axial
from hexdsl.pictures.colours import EMPTY, FILLED
from hexdsl.pictures.figure import Figure
from hexdsl.pictures.honeycomb import triangles
from hexdsl.pictures.seams import from_both_ends, region_of
from hexdsl.pictures.solids import check_solid_style, solid_bonds, solid_tiles, solid_values
from hexdsl.pictures.tilings import Tiling
from hexdsl.pictures.words import text_of
from hexdsl.runtime import limits
from hexdsl.runtime.stopping import checked
from hexdsl.values.kinds import Value
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection
from hexdsl.values.sorting import in_order

Placing = tuple[type[Tiles], dict[Site, Cell]]
_KINDS = {"square": Squares, "hex": Hexagons, "axial": Hexagons, "triangle": Triangles}


def has_parts(lattice: Lattice) -> bool:
    """Whether its objects are written with their bonds, or as tiles."""
    return (lattice.has_tiles or lattice.bonds is not None) and not lattice.image


def picture_of(lattice: Lattice, member: Sequence[Value], style: str | None = None) -> Figure:
    """A style chooses the cells under bonds or tiles."""
    if lattice.slab:
        return _solid(lattice, member, style)
    if has_parts(lattice):
        if isinstance(parts := parts_of(lattice, member), Rejection):
            raise HexError(parts.reason)
        if lattice.has_tiles:
            return _tiling(lattice, parts, style)
        return _network(lattice, parts, style)
    return array_figure(lattice, _texts(lattice, member))


def array_figure(lattice: Lattice, texts: Cells) -> Figure:
    if not lattice.shapes and FILLED in texts.values():
        shown = [site for site, text in texts.items() if text == FILLED]
    else:
        shown = list(texts)
    kind, cells = placed(lattice, shown)
    if kind is Squares:  # Only they show the empty sites of an array of 0 and 1.
        return Squares(texts)
    return kind({cell: texts[site] for site, cell in checked(cells.items())})


def _solid(lattice: Lattice, member: Sequence[Value], style: str | None) -> Figure:
    check_solid_style(style)
    parts = (array_of if lattice.image else parts_of)(lattice, member)
    if isinstance(parts, Rejection):
        raise HexError(parts.reason)
    sites, bonds = parts if isinstance(parts, Parts) else Parts(parts)
    wrap = partial(wrapped, lattice, columns=max(sites)[0] + 1)
    if has_parts(lattice) and lattice.has_tiles:
        laid = ((first, tile) for first, tile in in_order(sites.items()) if tile != 0)
        tiles = [[shifted(first, k) for k in tile_offsets(tile)] for first, tile in checked(laid)]
        return solid_tiles(tiles, wrap)
    texts = texts_of(lattice, sites)
    if has_parts(lattice):
        return solid_bonds(texts, [(a, shifted(a, k)) for a, k in checked(in_order(bonds))], wrap)
    # A shape lies in its box, so that its layers can be compared.
    box = [range(min(axis), max(axis) + 1) for axis in zip(*sites)]
    limits.check_collection(prod(map(len, box)))
    return solid_values({site: texts.get(site, EMPTY) for site in checked(product(*box))})


def _network(lattice: Lattice, parts: Parts, style: str | None) -> Figure:
    sites = parts.sites
    ends = [(site, shifted(site, offset)) for site, offset in checked(in_order(parts.bonds))]
    bonds = from_both_ends(ends, partial(wrapped, lattice, columns=max(sites)[0] + 1))
    by_bonds = replace(lattice, links=None, partitions=()) if lattice.links else lattice
    kind, cell = styled(by_bonds, in_order({*sites, *chain(*bonds)}), style)
    texts = {cell[site]: text for site, text in checked(texts_of(lattice, sites).items())}
    is_long = any(abs(k) > 1 for offset in offsets_in(lattice.bonds) for k in offset)
    return BondedCells(kind, texts, [(cell[a], cell[b]) for a, b in checked(bonds)], is_long)


def _tiling(lattice: Lattice, parts: Parts, style: str | None) -> Figure:
    wrap = partial(wrapped, lattice, columns=max(parts.sites)[0] + 1)
    regions, covered = [], set()
    for first, tile in checked(in_order(parts.sites.items())):
        if tile == 0:
            continue
        places = [shifted(first, offset) for offset in checked(tile_offsets(tile))]
        for site in map(wrap, checked(places)):
            if site in covered:
                raise HexError(f"the cell {brief(site)} is covered twice")
            covered.add(site)
        regions.append(region_of(places, wrap, partial(_cell, style=style)))
    return Tiling(_KINDS[style or "square"], regions)


def _cell(site: Site, style: str | None) -> Cell:
    return from_axial(site) if style == "axial" else site


def styled(lattice: Lattice, sites: list[Site], style: str | None) -> Placing:
    kind, cells = placed(lattice, sites)
    if style is None or _KINDS[style] is kind:
        return kind, cells
    return _KINDS[style], {site: _cell(site, style) for site in checked(sites)}


def placed(lattice: Lattice, sites: list[Site]) -> Placing:
    """The kind of cell that the links call for, and the cell of each of these sites."""
    if sites and (cells := _hexagons(lattice, sites)):
        return Hexagons, cells
    if sites and (cells := triangles(lattice, sites)):
        return Triangles, cells
    return Squares, {site: site for site in checked(sites)}


def _texts(lattice: Lattice, member: Sequence[Value]) -> Cells:
    for item in checked(member):
        is_cell = isinstance(item, tuple) and [type(k) for k in item[:2]] == [int, int]
        if not (is_cell if lattice.shapes else isinstance(item, tuple)):
            raise HexError(f"{brief(item)} is not a {'cell' if lattice.shapes else 'column'}")
    if lattice.shapes:
        return {(x, y): "".join(map(text_of, value)) for x, y, *value in checked(member)}
    values = {
        (x, y): value for x, column in enumerate(member) for y, value in enumerate(checked(column))
    }
    return texts_of(lattice, values)


def texts_of(lattice: Lattice, values: Mapping[Any, Value]) -> dict[Any, str]:
    # The lattice's values count too, so that all its objects are drawn alike.
    if {*lattice.values, *values.values()} <= {0, 1}:
        return {site: FILLED if value else EMPTY for site, value in checked(values.items())}
    return {site: text_of(value) for site, value in checked(values.items())}


def _hexagons(lattice: Lattice, sites: list[Site]) -> dict[Site, Cell] | None:
    if (matrix := _to_axial(lattice)) is None:
        return None
    left, low = min(sites)
    moved = {(x, y): applied(matrix, (x - left, y - low)) for x, y in checked(sites)}
    if not all(x.denominator == y.denominator == 1 for x, y in checked(moved.values())):
        return None
    return {site: from_axial((int(x), int(y))) for site, (x, y) in checked(moved.items())}


def _to_axial(lattice: Lattice) -> Matrix | None:
    """Coordinates in which the links are (1, 0), (0, 1), (1, -1) and their negatives."""
    offsets = lattice.offsets
    if len(offsets) != 6 or lattice.period != (1, 1):
        return None
    # The steepest link becomes the vertical.
    for up, right in permutations(sorted(offsets, key=lambda o: (abs(o[0]), -o[1], -o[0])), 2):
        if right[0] * up[1] > right[1] * up[0] and (right[0] - up[0], right[1] - up[1]) in offsets:
            return inverted(((right[0], up[0]), (right[1], up[1])))
    return None
