"""The order in which one view's sweep decides things. Time counts layers."""

from functools import cache
from math import floor
from typing import NamedTuple

from hexdsl.lattices.description import (
    HERE,
    POSITION,
    ROW,
    Bond,
    Held,
    Offset,
    Query,
    Site,
    tile_offsets,
)
from hexdsl.lattices.geometry.views import View
from hexdsl.lattices.rules.neighbourhoods import Neighbourhoods
from hexdsl.lattices.rules.tabulate import Known, Resolver, Variable
from hexdsl.lattices.sweep.machine import COLUMN_END
from hexdsl.runtime import limits, stopping


class Spot(NamedTuple):
    column: int
    row: int
    slot: int = 0


class Spots:
    def __init__(self, neighbourhoods: Neighbourhoods, view: View) -> None:
        self.neighbourhoods, self.view = neighbourhoods, view
        self.lattice = lattice = neighbourhoods.lattice
        self._zero = tuple(k for k, value in enumerate(lattice.values) if value == 0)
        self.later_bonds = cache(self._find_later_bonds)
        self.domain = cache(self._find_domain)
        self._bond_answers = cache(self._find_bond_answers)
        # Each layer lists the frontier, so the tables grow as the square of the rows.
        limits.check_collection(view.rows**2 * view.columns)
        self.sites: dict[tuple[int, int], Site] = {}
        # One turn of the cycle.
        self.listed: list[Spot] = []
        for column in range(view.columns):
            for row in stopping.checked(range(view.rows)):
                site = view.site(column, row)
                if site and (view.is_free(site) or not lattice.shapes):
                    self.sites[column, row] = site
                    self.listed += [
                        Spot(column, row, k) for k in range(len(neighbourhoods.answers))
                    ]
            self.listed.append(Spot(column, COLUMN_END))
        self._numbers = {spot: number for number, spot in enumerate(self.listed)}

    def time(self, column: int, row: int, slot: int = 0) -> int:
        turns, column = divmod(column, self.view.columns)
        return turns * len(self.listed) + self._numbers[Spot(column, row, slot)]

    def spot(self, site: Site) -> tuple[int, int] | None:
        """The column and row in which the sweep decides a site, if it does."""
        stopping.check()
        if self.lattice.shapes and not self.view.is_free(site):
            return None
        column, row = map(int, self.view.point(site))
        row = row % self.view.rows if self.lattice.wrap else row
        return (column, row) if 0 <= row < self.view.rows else None

    def _find_domain(self, site: Site, slot: int = 0) -> tuple[int, ...]:
        if slot:
            return self.neighbourhoods.slots.listed[slot - 1].domain(site[1] % self.view.rows)
        lattice, bits = self.lattice, self.neighbourhoods.bond_bits
        numbers = range(len(lattice.values)) if self.view.is_free(site) else self._zero
        if lattice.has_tiles:
            return tuple(k for k in numbers if not k or self._fits(lattice.values[k], site))
        sets = range(1 << len(self.later_bonds(site)))
        return tuple(k << bits | b for k in numbers for b in sets if not b or k not in self._zero)

    def _fits(self, tile: frozenset[Site], site: Site) -> bool:
        return all(self.spot((0, site[1] + dy)) for _, dy in tile_offsets(tile))

    def _find_later_bonds(self, site: Site) -> list[Offset]:
        """The offsets of the bonds that are decided with this site, one for each bit."""
        offsets = (self.lattice.bonds or {}).get(self.lattice.position(site), ())
        own = self.spot(site)
        return [
            (dx, dy)
            for dx, dy in sorted(offsets)
            if own and (other := self.spot((site[0] + dx, site[1] + dy)))
            if (other, (dx, dy)) > (own, HERE)
        ]

    def _find_bond_answers(self, bit: int) -> tuple[int, ...]:
        return (*(k >> bit & 1 for k in range(len(self.neighbourhoods.answers[0]) - 1)), 0)

    def _bond(self, centre: Site, offset: Offset) -> tuple[Site, tuple[int, ...]] | None:
        """The site with which a bond is decided, and the answer for each of its options."""
        other, back = (centre[0] + offset[0], centre[1] + offset[1]), (-offset[0], -offset[1])
        for site, own in ((centre, offset), (other, back)):
            if self.lattice.may_bond(centre, offset) and own in (later := self.later_bonds(site)):
                return site, self._bond_answers(later.index(own))
        return None

    def blank(self, slot: int) -> int:
        """The number that stands for a site which the sweep does not decide."""
        if self.lattice.shapes:
            return self._zero[0] << self.neighbourhoods.bond_bits
        return len(self.neighbourhoods.answers[slot]) - 1

    def centres(self) -> list[Site]:
        """The sites whose rules read a site of the sweep: one from each class under the cycle."""
        if not self.lattice.shapes:
            return list(self.sites.values())
        offsets = [query for query in self.neighbourhoods.queries if isinstance(query, tuple)]
        classes = {}
        for x, y in self.sites.values():
            for dx, dy in offsets:
                column, row = self.view.point((x - dx, y - dy))
                classes[column % self.view.columns, row] = (x - dx, y - dy)
        return list(classes.values())

    def resolver(self, centre: Site) -> Resolver:
        column, row = map(floor, self.view.point(centre))

        @cache
        def resolve(query: Query) -> Variable | Known:
            if isinstance(query, str):
                return Known({ROW: centre[1], POSITION: self.lattice.position(centre)}[query])
            slot = query.track + 1 if isinstance(query, Held) else 0
            dx, dy = query if isinstance(query, tuple) else query.offset
            site, answers = (centre[0] + dx, centre[1] + dy), self.neighbourhoods.answers[slot]
            if isinstance(query, Bond):
                if (decided := self._bond(centre, query.offset)) is None:
                    return Known(0)
                site, answers = decided
            if (spot := self.spot(site)) is None:
                return Known(answers[self.blank(slot)])
            return Variable(
                (spot[0] - column, spot[1] - row, slot), self.domain(site, slot), answers
            )

        return resolve
