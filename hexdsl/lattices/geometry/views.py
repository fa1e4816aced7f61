"""Which sites a sweep visits, and in what coordinates.

A connected piece lies in one coset of the sublattice that the links generate. So each coset gets a
sweep of its own, in which every other site is 0.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, product
from math import gcd, lcm

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import ZEROS, Lattice, Site
from hexdsl.lattices.geometry.vectors import IDENTITY, Matrix, Point, Sublattice, applied, inverted
from hexdsl.runtime import limits

_LONGEST_SEARCH = 10_000


@dataclass(frozen=True)
class View:
    """The sweep's column and row of a site are matrix * (site - origin)."""

    rows: int
    # After this many columns, all looks the same again.
    columns: int
    # The columns in which an object may begin.
    entries: tuple[int, ...]
    # Only the sites of anchor + sublattice may be filled.
    anchor: Site
    sublattice: Sublattice
    origin: Point = (0, 0)
    matrix: Matrix = IDENTITY

    def point(self, site: Site) -> Point:
        return applied(self.matrix, (site[0] - self.origin[0], site[1] - self.origin[1]))

    def site(self, column: int, row: int) -> Site | None:
        x, y = applied(inverted(self.matrix), (column, row))
        x, y = x + self.origin[0], y + self.origin[1]
        return (int(x), int(y)) if x.denominator == y.denominator == 1 else None

    def is_free(self, site: Site) -> bool:
        return self.sublattice.has(site[0] - self.anchor[0], site[1] - self.anchor[1])


def strip_views(lattice: Lattice, rows: int) -> Iterator[View]:
    """Sweeps that between them count each object once.

    A shape has its lowest site in row 0 and its first site in an entry column. There is a sweep for
    each row of the unit cell that this can be.
    """
    # The zeros of the other cosets matter to an array's holes.
    has_holes = not lattice.shapes and any(each.kind == ZEROS for each in lattice.partitions)
    offsets = lattice.swept_offsets if lattice.is_one_piece and not has_holes else [(1, 0), (0, 1)]
    if lattice.wrap:
        offsets = [*offsets, (0, rows)]
    sublattice = Sublattice.spanned_by(offsets)
    if not sublattice.step:  # No sweep would repeat itself.
        sublattice = Sublattice.spanned_by([*offsets, (1, 0)])
    width, height = lattice.period
    columns = lcm(sublattice.step, width)
    limits.check_collection(columns)
    # Cosets that differ by whole periods share a sweep, which they enter at different columns.
    for x in range(gcd(sublattice.step, width)):
        if lattice.shapes:
            for y in range(height):
                yield View(rows, columns, tuple(range(columns)), (x, y), sublattice, (0, y))
        else:
            for y in range(min(sublattice.rise or rows, rows)):
                yield View(rows, columns, tuple(range(0, columns, width)), (x, y), sublattice)


def refuse_pockets(lattice: Lattice, matrix: Matrix) -> None:
    """A site beyond a shape's box must be outside: it must lead far away without coming back.

    For the right side, where a sweep may stop within a column, the rest of that column counts.
    """
    sides = [lambda f, g: (f, g), lambda f, g: (-f, 0), lambda f, g: (g, 0), lambda f, g: (-g, 0)]
    for (x, y), height in product(lattice.positions, sides):
        reached, seen = [(x, y)], {(x, y)}
        for site in islice(reached, _LONGEST_SEARCH):
            if site != (x, y) and lattice.position(site) == (x, y):
                break
            for near in set(lattice.neighbours(site, lattice.links)) - seen:
                if height(*applied(matrix, (near[0] - x, near[1] - y))) >= (0, 0):
                    reached.append(near)
                    seen.add(near)
        else:
            raise HexError(
                f"`no holes` cannot be used with these links: the sites at position ({x}, {y}) "
                "lead far away only on some sides, or on none",
                lattice.clauses["no holes"],
            )
