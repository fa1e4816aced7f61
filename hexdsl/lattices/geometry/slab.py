"""A strip in three dimensions. Its sweep takes each column, a slab, as one long line of rows."""

from dataclasses import dataclass

from hexdsl.lattices.description import HERE, Lattice, Site
from hexdsl.lattices.geometry.grid import View
from hexdsl.lattices.geometry.vectors import Point, Sublattice


@dataclass(frozen=True, kw_only=True)
class SlabView(View):
    lattice: Lattice

    def point(self, site: Site) -> Point:
        x, y, z = site
        return x, y * self.lattice.slab[1] + z

    def site(self, column: int, row: int) -> Site:
        return self.lattice.site_at(column, row)

    def is_free(self, site: Site) -> bool:
        return True

    def place(self, site: Site, wrap: bool) -> tuple[int, int] | None:
        row = self.lattice.row_of(site)
        return None if row is None else (site[0], row)

    def in_turn(self, site: Site) -> Point:
        return site[1:]

    def floors(self, row: int) -> int:
        _, y, z = self.site(0, row)
        return (y == 0) | (z == 0) << 1


def slab_views(lattice: Lattice) -> list[View]:
    """One sweep serves all the cosets of the links."""
    if not lattice.rows:
        return []
    return [SlabView(lattice.rows, 1, (0,), HERE, Sublattice(1, 0, 1), lattice=lattice)]
