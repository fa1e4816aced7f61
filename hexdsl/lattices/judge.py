"""Whether one array or shape belongs to a lattice: each clause is put to it in turn."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.lattices.description import Lattice, LocalRule, Site, Total, Track
from hexdsl.lattices.local import asker, probes, seeing
from hexdsl.process.graph import pieces
from hexdsl.values.kinds import Value, items_of
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection, Verdict, verdict_of

Sites = dict[Site, Any]


def judge_object(lattice: Lattice, candidate: Value) -> Verdict:
    sites = _shape(lattice, candidate) if lattice.shapes else array_of(lattice, candidate)
    if isinstance(sites, Rejection):
        return sites
    values = set(lattice.values)
    for site, value in sites.items():
        if value not in values:
            return Rejection(
                f"the site {brief(site)} holds {brief(value)}", lattice.clauses["site"]
            )
    return verdict_of(Specimen(lattice, sites).checks())


def array_of(lattice: Lattice, columns: Value) -> Sites | Rejection:
    if isinstance(columns, str) and lattice.rows == 1:
        columns = tuple(columns)
    if not (isinstance(columns, tuple) and columns):
        return Rejection(f"an array is a list of one column or more, not {brief(columns)}")
    for x, column in enumerate(columns):
        if not isinstance(column, tuple | range | str):
            return Rejection(f"a column is a list of values, not {brief(column)}")
        if len(items_of(column)) != lattice.rows or not column:
            reason = f"the column at x = {x} has length {len(column)}"
            return Rejection(reason, lattice.clauses["rows"])
    digits = {c: int(c) for c in "0123456789" if c not in lattice.values}
    return {
        (x, y): digits.get(value, value) if isinstance(column, str) else value
        for x, column in enumerate(columns)
        for y, value in enumerate(column)
    }


def _shape(lattice: Lattice, cells: Value) -> Sites | Rejection:
    if not (isinstance(cells, tuple | frozenset) and cells):
        return Rejection(f"a shape is a list of one cell or more, not {brief(cells)}")
    sites: Sites = {}
    for cell in items_of(cells):
        is_cell = isinstance(cell, tuple) and len(cell) in (2, 3)
        if not is_cell or not all(type(k) is int for k in cell[:2]) or cell[2:] == (0,):
            return Rejection(f"a cell is (x, y) or (x, y, value other than 0), not {brief(cell)}")
        x, y, *value = cell
        if (x, y) in sites:
            return Rejection(f"two cells lie at {brief((x, y))}")
        sites[x, y] = value[0] if value else 1
    return sites


@dataclass
class Specimen:
    lattice: Lattice
    sites: Sites

    def place(self, site: Site) -> Site:
        lattice, (x, y) = self.lattice, site
        if lattice.wrap_columns:
            x %= self.columns
        return x, y % lattice.rows if lattice.wrap and lattice.rows else y

    @cached_property
    def columns(self) -> int:
        return max(self.sites)[0] + 1

    @cached_property
    def centres(self) -> list[Site]:
        """The sites at which a rule, a weight or a total can matter."""
        lattice = self.lattice
        return sorted(seeing(self.sites, probes(lattice)) if lattice.shapes else self.sites)

    def at(self, rule: LocalRule, site: Site, held: Any = None) -> Any:
        return rule.run(asker(self.lattice, site, self.value, held))

    def image(self) -> list[Any]:
        assert self.lattice.image
        return [self.at(self.lattice.image, site) for site in self.centres]

    def value(self, site: Site) -> Any:
        return self.sites.get(self.place(site), 0 if self.lattice.shapes else None)

    def checks(self) -> Iterator[Callable[[], Verdict]]:
        lattice = self.lattice
        yield from (partial(self._rule, rule) for rule in lattice.rules)
        yield from self.whole_checks()
        yield self._height if lattice.shapes else self._columns
        if lattice.links is not None:
            yield self._connect

    def whole_checks(self) -> Iterator[Callable[[], Verdict]]:
        yield from (partial(self._total, total) for total in self.lattice.totals)
        yield from (partial(self._track, track) for track in self.lattice.tracks)

    def _total(self, total: Total) -> Verdict:
        found = sum(self.at(total.term, site) for site in self.centres)
        return 1 if found in total.allowed else Rejection(f"the total is {found}", total.clause)

    def _track(self, track: Track) -> Verdict:
        dx, dy = track.direction
        held: Sites = {}
        for x, y in self.centres:
            kept = self.at(track.step, (x, y), held.get((x - dx, y - dy), track.initial))
            if not kept:
                return Rejection(f"its `where` fails at the site {brief((x, y))}", track.clause)
            held[x, y] = kept[0]
            is_last = (x + dx, y + dy) not in self.sites
            if is_last and track.finish and not self.at(track.finish, (x, y), kept[0]):
                reason = f"the line that ends at the site {brief((x, y))} holds {brief(kept[0])}"
                return Rejection(reason, track.clause)
        return 1

    def _rule(self, rule: LocalRule) -> Verdict:
        def at(site: Site) -> Verdict:
            weight = self.at(rule, site)
            if weight != 0:
                return weight
            reason = f"it fails at the site {brief(site)}, which holds {brief(self.value(site))}"
            return Rejection(reason, rule.clause)

        return verdict_of(partial(at, site) for site in self.centres)

    def _columns(self) -> Verdict:
        lattice = self.lattice
        if lattice.column_weight == 0:
            return Rejection("each column weighs 0", lattice.clauses["per column"])
        if lattice.wrap_columns and self.columns % lattice.period[0]:
            reason = f"{self.columns} columns are no whole number of unit cells"
            return Rejection(reason, lattice.clauses["wrap columns"])
        return scalars.power(lattice.column_weight, self.columns)

    def _height(self) -> Verdict:
        heights = [y for _, y in self.sites]
        height, rows = max(heights) - min(heights) + 1, self.lattice.rows
        if rows is None or height <= rows:
            return 1
        return Rejection(f"the shape is {brief(height)} rows high", self.lattice.clauses["rows"])

    def _connect(self) -> Verdict:
        cells = sorted(site for site, value in self.sites.items() if value != 0)
        links = ((c, self.place(near)) for c in cells for near in self.lattice.neighbours(c))
        found = pieces(cells, links)
        if len(found) == 1:
            return 1
        reason = " is not joined to ".join(f"the site {brief(piece[0])}" for piece in found[:2])
        return Rejection(reason or "every site is 0", self.lattice.clauses["connect"])
