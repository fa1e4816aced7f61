"""What answers a rule's queries at one centre: something known, or a decision of the sweep.

Offsets become sites here. A *region* then says what it knows of a site or a bond.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Protocol

from hexdsl.lattices.description import (
    POSITION,
    ROW,
    Bond,
    Held,
    Lattice,
    Offset,
    Query,
    Site,
    minus,
    plus,
)
from hexdsl.lattices.plan import VALUE, Known, Resolver, Variable, When

# Round a shape, sites lie beyond the slab too. So long a line keeps their steps apart.
_LONG_LINE = 2**256


class Region(Protocol):
    def site(self, centre: Site, site: Site, kind: int) -> Variable | Known: ...

    def bond(self, centre: Site, start: Site, offset: Offset) -> Variable | Known: ...


def resolver(lattice: Lattice, region: Region, centre: Site) -> Resolver:
    @cache
    def resolve(query: Query) -> Variable | Known:
        match query:
            case str():
                return Known({ROW: centre[1], POSITION: lattice.position(centre)}[query])
            case Bond(offset, at):
                start = plus(centre, at)
                may_bond = lattice.may_bond(start, offset)
                return region.bond(centre, start, offset) if may_bond else Known(0)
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
        return Variable(self._when(minus(found, centre), VALUE), self._options, self._answers)

    def _when(self, offset: Offset, kind: int) -> When:
        if not self._lattice.slab:
            return When(offset[0], offset[1], kind)
        line = _LONG_LINE if self._lattice.shapes else self._lattice.slab[1]
        return When(offset[0], offset[1] * line + offset[2], kind)

    def bond(self, centre: Site, start: Site, offset: Offset) -> Variable | Known:
        if (found := self._locate(start)) is None:
            return Known(0)
        kind = 1 + self._lattice.bond_queries.index(Bond(offset))
        return Variable(self._when(minus(found, centre), kind), (0, 1), (0, 1, 0))
