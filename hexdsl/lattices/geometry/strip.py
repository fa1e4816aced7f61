"""A strip or a ring of so many rows: its sweeps, and the lines that its tracks run along."""

from collections.abc import Iterator
from math import gcd, lcm

from hexdsl.lattices.description import ZEROS, Lattice, Offset, Site, minus, plus
from hexdsl.lattices.geometry.grid import View
from hexdsl.lattices.geometry.resolver import Unswept, resolver
from hexdsl.lattices.geometry.slab import slab_views
from hexdsl.lattices.geometry.vectors import Sublattice
from hexdsl.lattices.plan import LinePoint, Survey
from hexdsl.runtime import limits, stopping


def survey_of(lattice: Lattice) -> Survey:
    region = Unswept(lattice)
    positions = stopping.checked(lattice.positions if lattice.shapes else [])
    directions = [track.direction for track in lattice.tracks] + [(1, 0)] * len(lattice.images)
    return Survey(
        [resolver(lattice, region, position) for position in positions],
        [_line(lattice, direction) for direction in directions],
    )


def _line(lattice: Lattice, direction: Offset) -> list[LinePoint]:
    """A point for each row."""
    rows = range(lattice.rows or 0)
    # Each layer of the sweep lists the frontier, so its tables grow as the square of the rows.
    limits.check_collection(rows.stop**2)
    limits.check_collection(rows.stop * lattice.period[0])

    def locate(site: Site) -> Site | None:
        row = lattice.row_of(site)
        return None if row is None else lattice.site_at(site[0], row)

    def point(row: int) -> LinePoint:
        sites = [lattice.site_at(x, row) for x in stopping.checked(range(lattice.period[0]))]
        following = lattice.row_of(plus(sites[0], direction))
        return LinePoint(
            [resolver(lattice, region, site) for site in stopping.checked(sites)],
            following,
            may_begin=bool(direction[0]) or lattice.row_of(minus(sites[0], direction)) is None,
            may_end=bool(direction[0]) or following is None,
        )

    region = Unswept(lattice, locate)
    return list(map(point, rows))


def strip_views(lattice: Lattice, rows: int) -> Iterator[View]:
    """Sweeps that between them count each object once.

    A shape has its lowest site in row 0 and its first site in an entry column. There is a sweep for
    each row of the unit cell that this can be.
    """
    if lattice.slab:
        yield from slab_views(lattice)
        return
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
