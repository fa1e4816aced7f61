"""The order in which one view's sweep decides things. Time counts layers."""

from functools import cache
from math import floor
from typing import NamedTuple

from hexdsl.lattices.description import POSITION, ROW, Held, Query, Site
from hexdsl.lattices.rules.neighbourhoods import Neighbourhoods
from hexdsl.lattices.rules.tabulate import Known, Resolver, Variable
from hexdsl.lattices.sweep.machine import COLUMN_END
from hexdsl.lattices.views import View
from hexdsl.runtime import limits


class Spot(NamedTuple):
    column: int
    row: int
    slot: int = 0


class Spots:
    def __init__(self, neighbourhoods: Neighbourhoods, view: View) -> None:
        self.neighbourhoods, self.view = neighbourhoods, view
        self.lattice = lattice = neighbourhoods.lattice
        self._every = tuple(range(len(lattice.values)))
        self._zero = tuple(k for k in self._every if lattice.values[k] == 0)
        # Each layer lists the frontier, so the tables grow as the square of the rows.
        limits.check_collection(view.rows**2 * view.columns)
        self.sites: dict[tuple[int, int], Site] = {}
        # One turn of the cycle.
        self.listed: list[Spot] = []
        for column in range(view.columns):
            for row in range(view.rows):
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
        if self.lattice.shapes and not self.view.is_free(site):
            return None
        column, row = map(int, self.view.point(site))
        row = row % self.view.rows if self.lattice.wrap else row
        return (column, row) if 0 <= row < self.view.rows else None

    def domain(self, site: Site, slot: int = 0) -> tuple[int, ...]:
        if slot:
            return self.neighbourhoods.slots.listed[slot - 1].domain(site[1] % self.view.rows)
        return self._every if self.view.is_free(site) else self._zero

    def blank(self, slot: int) -> int:
        """The number that stands for a site which the sweep does not decide."""
        return self._zero[0] if self.lattice.shapes else len(self.neighbourhoods.answers[slot]) - 1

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
            slot, (dx, dy) = (
                (query.track + 1, query.offset) if isinstance(query, Held) else (0, query)
            )
            site, answers = (centre[0] + dx, centre[1] + dy), self.neighbourhoods.answers[slot]
            if (spot := self.spot(site)) is None:
                return Known(answers[self.blank(slot)])
            return Variable(
                (spot[0] - column, spot[1] - row, slot), self.domain(site, slot), answers
            )

        return resolve

    def frontiers(self) -> tuple[list[list[tuple[int, int, int]]], list[set[int]]]:
        """By layer: the row, time and column of each frontier site; the times of its neighbours."""
        turn = len(self.listed)
        frontiers: list[list[tuple[int, int, int]]] = [[] for _ in self.listed]
        adjacent: list[set[int]] = [set() for _ in self.listed]
        for (column, row), site in self.sites.items():
            if self.view.is_free(site):
                time = self.time(column, row)
                spots = filter(None, map(self.spot, self.lattice.neighbours(site)))
                adjacent[time] = {self.time(*spot) for spot in spots}
                last = max(adjacent[time], default=time)
                limits.check_collection((last - time) * turn)
                for later in range(time + 1, last + 1):
                    turns, layer = divmod(later, turn)
                    back = (row, time - turns * turn, column - turns * self.view.columns)
                    frontiers[layer].append(back)
        return [sorted(frontier) for frontier in frontiers], adjacent
