"""What answers a rule's queries at one centre: something known, or a decision of the sweep.

Offsets become sites here. A *region* then says what it knows of a site or a bond.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Protocol

from hexdsl.lattices.description import POSITION, ROW, Bond, Held, Lattice, Offset, Query, Site
from hexdsl.lattices.geometry.vectors import plus
from hexdsl.lattices.plan import VALUE, Known, Resolver, Variable, When


class Region(Protocol):
    def site(self, centre: Site, site: Site, kind: int) -> Variable | Known: ...

    def bond(self, centre: Site, offset: Offset) -> Variable | Known: ...


def resolver(lattice: Lattice, region: Region, centre: Site) -> Resolver:
    @cache
    def resolve(query: Query) -> Variable | Known:
        match query:
            case str():
                return Known({ROW: centre[1], POSITION: lattice.position(centre)}[query])
            case Bond(offset):
                return region.bond(centre, offset) if lattice.may_bond(centre, offset) else Known(0)
            case Held(track, offset):
                return region.site(centre, plus(centre, offset), track + 1)
        assert isinstance(query, tuple)
        return region.site(centre, plus(centre, query), VALUE)

    return resolve


class Unswept:
    """A region with no regard to any sweep: each site and each bond is a decision of its own.

    A bond's kind is 1 more than its number in `lattice.bond_queries`.
    """

    def __init__(
        self,
        lattice: Lattice,
        locate: Callable[[Site], Site | None] = lambda site: site,
        values: Sequence[Any] | None = None,
    ) -> None:
        """`locate` takes a site across any seam, and gives None for one that is never filled."""
        self._lattice, self._locate = lattice, locate
        self._answers = (*(lattice.values if values is None else values), None)
        self._options = tuple(range(len(self._answers) - 1))

    def site(self, centre: Site, site: Site, kind: int) -> Variable | Known:
        if (found := self._locate(site)) is None:
            return Known(0 if self._lattice.shapes else None)
        when = When(found[0] - centre[0], found[1] - centre[1], VALUE)
        return Variable(when, self._options, self._answers)

    def bond(self, centre: Site, offset: Offset) -> Variable | Known:
        if self._locate(centre) is None:
            return Known(0)
        kind = 1 + self._lattice.bond_queries.index(Bond(offset))
        return Variable(When(0, 0, kind), (0, 1), (0, 1, 0))
