"""The plan of a sweep that goes up each column of a grid in turn, for ever.

A connected piece lies in one coset of the sublattice that the links generate. So each coset gets a
sweep of its own, in which every other site is 0. A site's value is decided together with its bonds
to later sites.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from math import floor
from typing import NamedTuple

import numpy as np

from hexdsl.lattices.description import (
    HERE,
    Bond,
    Lattice,
    Links,
    Offset,
    Query,
    Site,
    is_forward,
    minus,
    plus,
    tile_offsets,
)
from hexdsl.lattices.geometry.resolver import resolver
from hexdsl.lattices.geometry.vectors import IDENTITY, Matrix, Point, Sublattice, applied, inverted
from hexdsl.lattices.plan import (
    CENTRE,
    COLUMN_END,
    GO_ON,
    STOP,
    VALUE,
    Carried,
    Centre,
    Decision,
    Known,
    Plan,
    PlannedSite,
    Variable,
    When,
)
from hexdsl.process.process import Array
from hexdsl.runtime import limits, stopping
from hexdsl.values.rejection import blamed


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
        return self.sublattice.has(*minus(site, self.anchor))

    def place(self, site: Site, wrap: bool) -> tuple[int, int] | None:
        """Its column and row, unless it is beyond the edge."""
        column, row = map(int, self.point(site))
        row = row % self.rows if wrap else row
        return (column, row) if 0 <= row < self.rows else None

    def in_turn(self, site: Site) -> Point:
        """What a site has in common with just its images under the cycle, beyond the edge too."""
        column, row = self.point(site)
        return column % self.columns, row

    def floors(self, row: int) -> int:
        """A bit for each side on which a shape must rest, if this row lies on it."""
        return row == 0


class Placing(NamedTuple):
    """Where a plan's decisions lie."""

    rows: int
    columns: int
    # By decision of one turn: its column, and its row or COLUMN_END.
    places: Array

    def at(self, times: Array) -> Array:
        turns, numbers = np.divmod(times, len(self.places))
        return self.places[numbers] + np.outer(turns, (self.columns, 0))


class Grid:
    def __init__(self, lattice: Lattice, view: View, carried: Sequence[Carried] = ()) -> None:
        self.lattice, self.view, self._carried = lattice, view, carried
        self._zero = tuple(k for k, value in enumerate(lattice.values) if value == 0)
        self._bond_bits = bits = _most_later_bonds(lattice)
        values = [value for value in lattice.values for _ in range(1 << bits)]
        self.answers = [(*values, None), *(each.answers for each in carried)]
        # By option of a value, whether it is not 0.
        self.filled = np.array([value != 0 for value in values], bool)
        self._after = [CENTRE, *(each.after for each in carried)]
        self._blanks = [len(answers) - 1 for answers in self.answers]
        if lattice.shapes:
            self._blanks[VALUE] = self._zero[0] << bits
        self.later_bonds = cache(self._find_later_bonds)
        self._options = cache(self._find_options)
        self._bond_answers = cache(lambda bit: (*(k >> bit & 1 for k in range(len(values))), 0))

        # Each layer lists the frontier, so the tables grow as the square of the rows.
        limits.check_collection(view.rows**2 * view.columns)
        self.sites: dict[tuple[int, int], Site] = {}
        # One turn of the cycle, as seen from the first column's lowest row.
        self._listed: list[When] = []
        for column in range(view.columns):
            own = []
            for row in stopping.checked(range(view.rows)):
                site = view.site(column, row)
                if site and (view.is_free(site) or not lattice.shapes):
                    self.sites[column, row] = site
                    own += [(row + after.step, kind) for kind, after in enumerate(self._after)]
            self._listed += [When(column, *each) for each in [*sorted(own), (0, COLUMN_END)]]
        self._numbers = {when[:3]: number for number, when in enumerate(self._listed)}
        places = [(when.column, self._row(when)) for when in self._listed]
        self.placing = Placing(view.rows, view.columns, np.array(places, np.int64))

    def plan(self, queries: Iterable[Query]) -> Plan:
        """The queries are all that a shape's rules may ask."""
        firsts = [k for k in range(len(self._listed)) if self._listed[k - 1].kind == COLUMN_END]
        return Plan(
            list(map(self._decision, self._listed)),
            [firsts[column] for column in self.view.entries],
            list(map(self._centre, self._centres(queries))),
            [self._planned(site) for site in self.sites.values() if self.view.is_free(site)],
            self.answers,
            self._blanks,
            self._bond_bits,
        )

    def _row(self, when: When) -> int:
        return COLUMN_END if when.kind == COLUMN_END else when.step - self._after[when.kind].step

    def _time(self, column: int, step: int, kind: int = VALUE) -> int:
        turns, column = divmod(column, self.view.columns)
        return turns * len(self._listed) + self._numbers[column, step, kind]

    def _place(self, site: Site) -> tuple[int, int] | None:
        """The column and row in which the sweep decides a site, if it does."""
        stopping.check()
        if self.lattice.shapes and not self.view.is_free(site):
            return None
        return self.view.place(site, self.lattice.wrap)

    def _time_of(self, site: Site) -> int | None:
        return self._time(*place) if (place := self._place(site)) else None

    def _decision(self, when: When) -> Decision:
        lattice, row = self.lattice, self._row(when)
        if when.kind == COLUMN_END:
            is_mid_cell = lattice.wrap_columns and (when.column + 1) % lattice.period[0]
            return Decision(
                COLUMN_END, (GO_ON,) if lattice.shapes or is_mid_cell else (GO_ON, STOP)
            )
        site = self.sites[when.column, row]
        options = self._options(site, when.kind)
        if when.kind != VALUE:
            late = self._after[when.kind].column
            return Decision(when.kind, options + (self._blanks[when.kind],) * bool(late), late=late)
        # A site that is not free stays 0, so the rules refuse a bond to it.
        others = [plus(site, offset) for offset in self.later_bonds(site)]
        bonds = [(self._time_of(other),) * self.view.is_free(other) for other in others]
        return Decision(VALUE, options, tuple(bonds), is_lowest=self.view.floors(row))

    def _planned(self, site: Site) -> PlannedSite:
        def times(links: Links | None) -> list[int | None]:
            return [*map(self._time_of, self.lattice.neighbours(site, links))] if links else []

        column, row = map(int, self.view.point(site))
        time = self._time(column, row)
        first = min(k for k in [time, *times(self.lattice.bonds)] if k is not None)
        terms = tuple(self._time(column, row, kind) for kind in self.lattice.term_kinds)
        return PlannedSite(time, row, tuple(times(self.lattice.links)), (first, time), terms)

    def _find_options(self, site: Site, kind: int) -> tuple[int, ...]:
        if kind != VALUE:
            return self._carried[kind - 1].options[self.lattice.row_of(site) or 0]
        lattice, bits = self.lattice, self._bond_bits
        numbers = range(len(lattice.values)) if self.view.is_free(site) else self._zero
        if lattice.has_tiles:
            return tuple(k for k in numbers if not k or self._fits(lattice.values[k], site))
        sets = range(1 << len(self.later_bonds(site)))
        return tuple(k << bits | b for k in numbers for b in sets if not b or k not in self._zero)

    def _fits(self, tile: frozenset[Site], site: Site) -> bool:
        return all(self._place(plus(site, offset)) for offset in tile_offsets(tile))

    def _find_later_bonds(self, site: Site) -> list[Offset]:
        """The offsets of the bonds that are decided with this site, one for each bit."""
        offsets = (self.lattice.bonds or {}).get(self.lattice.position(site), ())
        own = self._place(site)
        return [
            offset
            for offset in sorted(offsets)
            if own
            and (other := self._place(plus(site, offset)))
            and (other > own or other == own and is_forward(offset))
        ]

    def _centres(self, queries: Iterable[Query]) -> Iterable[Site]:
        """The sites whose rules read a site of the sweep: one from each class under the cycle."""
        if not self.lattice.shapes:
            return self.sites.values()
        queries = list(queries)
        offsets = [query for query in queries if isinstance(query, tuple)]
        # A bond's ends are filled, so one of them is enough.
        offsets += [k.at for k in queries if isinstance(k, Bond) and k.at not in offsets]
        centres = (minus(site, offset) for site in self.sites.values() for offset in offsets)
        classes = {self.view.in_turn(centre): centre for centre in centres}
        return classes.values()

    def _centre(self, centre: Site) -> Centre:
        point = self.view.point(centre)
        column, row = map(floor, point)
        return Centre(
            resolver(self.lattice, self, centre),
            lambda when: self._time(column + when.column, row + when.step, when.kind),
            remoteness=abs(int(point[1]) - self.view.rows // 2),
            point=row,
        )

    def site(self, centre: Site, site: Site, kind: int) -> Variable | Known:
        answers, after = self.answers[kind], self._after[kind]
        if (place := self._place(site)) is None:
            return Known(answers[self._blanks[kind]])
        column, row = map(floor, self.view.point(centre))
        when = When(
            place[0] - column + after.column, place[1] - row + after.step, kind, after.column
        )
        return Variable(when, self._options(site, kind), answers)

    def bond(self, centre: Site, start: Site, offset: Offset) -> Variable | Known:
        for site, own in ((start, offset), (plus(start, offset), minus(HERE, offset))):
            if own in (later := self.later_bonds(site)):
                value = self.site(centre, site, VALUE)
                assert isinstance(value, Variable)
                return value._replace(answers=self._bond_answers(later.index(own)))
        return Known(0)


def _most_later_bonds(lattice: Lattice) -> int:
    """Half of a site's links lead to later sites; but on a ring, or in a unit cell, more may."""
    counts = [0]
    for offsets in (lattice.bonds or {}).values():
        upright = sum(dx == 0 for dx, *_ in offsets) // 2 * lattice.wrap
        counts.append(len(offsets) // 2 + upright if lattice.period == (1, 1) else len(offsets))
    if lattice.bonds:
        with blamed(lattice.clauses["bond via"]):
            limits.check_collection(len(lattice.values) << 10 + max(counts))
    return max(counts)
