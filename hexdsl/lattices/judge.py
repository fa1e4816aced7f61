"""Whether one array or shape belongs to a lattice: each clause is put to it in turn."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import product
from math import prod
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.lattices.description import (
    BONDS,
    ONE_PIECE,
    ZEROS,
    Lattice,
    LocalRule,
    Offset,
    Partition,
    Site,
    Total,
    Track,
    minus,
    plus,
)
from hexdsl.lattices.local import asker, implied_rules, probes, seeing
from hexdsl.lattices.objects import Parts, Sites, parts_of, wrapped
from hexdsl.process.graph import pieces
from hexdsl.runtime import limits, stopping
from hexdsl.values.kinds import Value
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection, Verdict, verdict_of


def judge_object(lattice: Lattice, candidate: Value) -> Verdict:
    parts = parts_of(lattice, candidate)
    return parts if isinstance(parts, Rejection) else verdict_of(Specimen(lattice, parts).checks())


class Specimen:
    def __init__(self, lattice: Lattice, parts: Parts) -> None:
        self.lattice = lattice
        self.sites, self.bonds = parts

    def place(self, site: Site) -> Site:
        return wrapped(self.lattice, site, self.columns)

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

    def value(self, site: Site, bond: Offset | None = None) -> Any:
        if bond:
            return (self.place(site), bond) in self.bonds
        return self.sites.get(self.place(site), 0 if self.lattice.shapes else None)

    def checks(self) -> Iterator[Callable[[], Verdict]]:
        lattice = self.lattice
        yield from (partial(self._rule, rule) for rule in [*implied_rules(lattice), *lattice.rules])
        yield from self.whole_checks()
        yield self._height if lattice.shapes else self._columns
        yield self._bonds

    def whole_checks(self) -> Iterator[Callable[[], Verdict]]:
        yield from (partial(self._total, total) for total in self.lattice.totals)
        yield from (partial(self._track, track) for track in self.lattice.tracks)
        for partition in self.lattice.partitions:
            yield partial(self._holes if partition.kind == ZEROS else self._pieces, partition)

    def _total(self, total: Total) -> Verdict:
        found = sum(self.at(total.term, site) for site in self.centres)
        return 1 if found in total.allowed else Rejection(f"the total is {found}", total.clause)

    def _track(self, track: Track) -> Verdict:
        held: Sites = {}
        for site in self.centres:
            kept = self.at(track.step, site, held.get(minus(site, track.direction), track.initial))
            if not kept:
                return Rejection(f"its `where` fails at the site {brief(site)}", track.clause)
            held[site] = kept[0]
            is_last = plus(site, track.direction) not in self.sites
            if is_last and track.finish and not self.at(track.finish, site, kept[0]):
                reason = f"the line that ends at the site {brief(site)} holds {brief(kept[0])}"
                return Rejection(reason, track.clause)
        return 1

    def _rule(self, rule: LocalRule) -> Verdict:
        def at(site: Site) -> Verdict:
            weight = self.at(rule, site)
            if weight != 0:
                return weight
            value = self.value(site)
            subject = f"the site {brief(site)}, which holds {brief(value)},"
            if self.lattice.has_tiles:
                subject = f"the cell {brief(site)}"
            if self.lattice.has_tiles and rule in self.lattice.rules:
                subject = f"the tile {brief(value)} at {subject}"
            return Rejection(f"{subject} {rule.fault}", rule.clause)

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
        _, *across = zip(*self.sites)
        for own, most, word in zip(across, self.lattice.section, ("high", "deep")):
            if (size := max(own) - min(own) + 1) > most:
                reason = f"the shape is {brief(size)} rows {word}"
                return Rejection(reason, self.lattice.clauses["rows"])
        return 1

    def _bonds(self) -> Verdict:
        weight = scalars.power(self.lattice.bond_weight, len(self.bonds))
        return (
            weight
            if weight != 0
            else Rejection("a bond weighs 0", self.lattice.clauses["per bond"])
        )

    def graph(self, partition: Partition) -> tuple[list[Site], list[tuple[Site, Site]]]:
        """The sites that are not 0, and each link or bond between two of them."""
        cells = sorted(site for site, value in self.sites.items() if value != 0)
        if partition.kind == BONDS:
            ends = [(site, plus(site, offset)) for site, offset in sorted(self.bonds)]
        else:
            near = partial(self.lattice.neighbours, links=self.lattice.links)
            ends = [(cell, other) for cell in cells for other in near(cell) if other > cell]
        return cells, [(a, self.place(b)) for a, b in ends if self.sites.get(self.place(b), 0) != 0]

    def _pieces(self, partition: Partition) -> Verdict:
        return judge_pieces(self.lattice, partition, *self.graph(partition), self.at)

    def _holes(self, partition: Partition) -> Verdict:
        lattice, sites = self.lattice, self.sites
        near = partial(lattice.neighbours, links=lattice.links)
        if lattice.shapes:  # All beyond its box is outside: see views.refuse_pockets.
            sides = [range(min(k), max(k) + 1) for k in zip(*sites)]
            limits.check_collection(prod(side.stop - side.start for side in sides))
            sites = dict.fromkeys(stopping.checked(product(*sides)), 0) | sites
        zeros: list[Site | None] = [None, *(site for site, value in sites.items() if value == 0)]
        ends = [
            (a, self.place(b) if self.place(b) in sites else None)
            for a in zeros
            if a
            for b in near(a)
        ]
        return judge_holes(lattice, zeros, ends)


def judge_pieces(
    lattice: Lattice,
    partition: Partition,
    cells: list[Any],
    ends: list[tuple[Any, Any]],
    at: Callable[[LocalRule, Any], Any],
) -> Verdict:
    """The cells are the sites that are not 0. The ends are those of each link or bond of theirs."""
    found, clauses = pieces(cells, ends), lattice.clauses

    def number() -> Verdict:
        if len(found) not in partition.allowed:
            reason = f"there are {len(found)} pieces" if len(found) != 1 else "there is 1 piece"
            if partition.allowed == ONE_PIECE:
                apart = (f"the site {brief(piece[0])}" for piece in found[:2])
                reason = " is not joined to ".join(apart) or "every site is 0"
            return Rejection(
                reason, clauses["connect" if partition.kind == BONDS else "connect via"]
            )
        for total, piece in product(partition.totals, found):
            if (own := sum(at(total.term, cell) for cell in piece)) not in total.allowed:
                reason = f"the total is {own} in the piece of the site {brief(piece[0])}"
                return Rejection(reason, total.clause)
        weight = scalars.power(partition.piece_weight, len(found))
        return weight if weight != 0 else Rejection("a piece weighs 0", clauses["per piece"])

    def cycles() -> Verdict:
        numbers = {cell: k for k, piece in enumerate(found) for cell in piece}
        counts = Counter(numbers.get(a) for a, _ in ends)
        for k, piece in enumerate(found):
            if counts[k] >= len(piece):
                reason = f"the piece of the site {brief(piece[0])} has a cycle"
                return Rejection(reason, clauses["acyclic"])
        return 1

    return verdict_of([number, *[cycles] * partition.is_acyclic])


def judge_holes(lattice: Lattice, zeros: list[Any], ends: list[tuple[Any, Any]]) -> Verdict:
    """The first of the zeros stands for the outside."""
    _, *holes = pieces(zeros, ends)
    if not holes:
        return 1
    return Rejection(f"the site {brief(holes[0][0])} lies in a hole", lattice.clauses["no holes"])
