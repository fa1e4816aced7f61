"""A lattice's array or shape as hexagons or triangles if its links are theirs, else as squares."""

from collections.abc import Sequence
from itertools import permutations

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import Lattice, Site
from hexdsl.lattices.views import Matrix, applied, inverted
from hexdsl.pictures.cells import Cell, Cells, Hexagons, Squares, Tiles, Triangles, from_axial
from hexdsl.pictures.colours import EMPTY, FILLED
from hexdsl.pictures.figure import Figure
from hexdsl.pictures.honeycomb import triangles
from hexdsl.pictures.words import text_of
from hexdsl.values.kinds import Value
from hexdsl.values.printing import brief


def picture_of(lattice: Lattice, member: Sequence[Value]) -> Figure:
    texts = _texts(lattice, member)
    if not lattice.shapes and FILLED in texts.values():
        shown = [site for site, text in texts.items() if text == FILLED]
    else:
        shown = list(texts)
    kind, cells = placed(lattice, shown)
    if kind is Squares:  # Only they show the empty sites of an array of 0 and 1.
        return Squares(texts)
    return kind({cell: texts[site] for site, cell in cells.items()})


def placed(lattice: Lattice, sites: list[Site]) -> tuple[type[Tiles], dict[Site, Cell]]:
    """The kind of cell that the links call for, and the cell of each of these sites."""
    if sites and (cells := _hexagons(lattice, sites)):
        return Hexagons, cells
    if sites and (cells := triangles(lattice, sites)):
        return Triangles, cells
    return Squares, {site: site for site in sites}


def _texts(lattice: Lattice, member: Sequence[Value]) -> Cells:
    for item in member:
        is_cell = isinstance(item, tuple) and [type(k) for k in item[:2]] == [int, int]
        if not (is_cell if lattice.shapes else isinstance(item, tuple)):
            raise HexError(f"{brief(item)} is not a {'cell' if lattice.shapes else 'column'}")
    if lattice.shapes:
        return {(x, y): "".join(map(text_of, value)) for x, y, *value in member}
    values = {(x, y): value for x, column in enumerate(member) for y, value in enumerate(column)}
    # The lattice's values count too, so that all its arrays are drawn alike.
    if {*lattice.values, *values.values()} <= {0, 1}:
        return {site: FILLED if value else EMPTY for site, value in values.items()}
    return {site: text_of(value) for site, value in values.items()}


def _hexagons(lattice: Lattice, sites: list[Site]) -> dict[Site, Cell] | None:
    if (matrix := _to_axial(lattice)) is None:
        return None
    left, low = min(sites)
    moved = {(x, y): applied(matrix, (x - left, y - low)) for x, y in sites}
    if not all(x.denominator == y.denominator == 1 for x, y in moved.values()):
        return None
    return {site: from_axial((int(x), int(y))) for site, (x, y) in moved.items()}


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
