"""A lattice's array or shape as a picture: hexagons if its links are a hexagon's, else squares."""

from collections.abc import Sequence
from itertools import permutations

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import Lattice
from hexdsl.lattices.views import Matrix, applied, inverted
from hexdsl.pictures.cells import Cells, Squares, axial
from hexdsl.pictures.figure import Figure
from hexdsl.pictures.words import text_of
from hexdsl.values.kinds import Value
from hexdsl.values.printing import brief


def picture_of(lattice: Lattice, member: Sequence[Value]) -> Figure:
    cells = _cells(lattice, member)
    if cells and (matrix := _to_axial(lattice)):
        left, low = min(cells)
        moved = {applied(matrix, (x - left, y - low)): text for (x, y), text in cells.items()}
        if all(x.denominator == y.denominator == 1 for x, y in moved):
            return axial({(int(x), int(y)): text for (x, y), text in moved.items()})
    return Squares(cells)


def _cells(lattice: Lattice, member: Sequence[Value]) -> Cells:
    for item in member:
        is_cell = isinstance(item, tuple) and [type(k) for k in item[:2]] == [int, int]
        if not (is_cell if lattice.shapes else isinstance(item, tuple)):
            raise HexError(f"{brief(item)} is not a {'cell' if lattice.shapes else 'column'}")
    if lattice.shapes:
        return {(x, y): "".join(map(text_of, value)) for x, y, *value in member}
    values = {(x, y): value for x, column in enumerate(member) for y, value in enumerate(column)}
    if not set(values.values()) <= {0, 1}:
        return {site: text_of(value) for site, value in values.items()}
    is_hexagonal = _to_axial(lattice) is not None
    return {site: "" if v else "." for site, v in values.items() if v or not is_hexagonal}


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
