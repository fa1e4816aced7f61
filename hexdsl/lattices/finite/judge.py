"""Whether one object belongs to a finite lattice: each clause is put to it in turn."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from hexdsl.lattices.description import (
    AROUND,
    BONDS,
    DEGREE,
    ZEROS,
    AllNeighbours,
    Bond,
    Held,
    LocalRule,
    Partition,
    Query,
    Total,
    Track,
)
from hexdsl.lattices.finite.description import Filling, FiniteLattice
from hexdsl.lattices.finite.network import about_tile
from hexdsl.lattices.finite.objects import filling_of
from hexdsl.lattices.geometry.board import Board
from hexdsl.lattices.judge import judge_holes, judge_pieces
from hexdsl.runtime import stopping
from hexdsl.values.kinds import List, Value
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection, Verdict, verdict_of


def judge_finite(finite: FiniteLattice, candidate: Value) -> Verdict:
    filling = filling_of(finite, candidate)
    if isinstance(filling, Rejection):
        return filling
    return verdict_of(FiniteSpecimen(finite, filling).checks())


def answer(
    board: Board,
    value_of: Callable[[int], Any],
    has_bond: Callable[[int], int],
    site: int,
    held: Any,
    query: Query,
) -> Any:
    """What a clause at a site is told. `held` is the value of the track that it belongs to."""
    if isinstance(query, str):
        if query == DEGREE:
            return sum(map(has_bond, board.bonds_at[site]))
        if query == AROUND:
            return AllNeighbours(len(board.adjacent[site]))
        return board.fact(board.places[site], query)
    if isinstance(query, Held):
        return held
    if isinstance(query, Bond):
        link = board.bond(site, query)
        return 0 if link is None else int(has_bond(link))
    other = board.site(site, query)
    return None if other is None else value_of(other)


class FiniteSpecimen:
    def __init__(self, finite: FiniteLattice, filling: Filling) -> None:
        self._finite, self._clauses, self._board = finite, finite.clauses, finite.board
        self._values, self._bonds, tiles = filling
        self._placements = self._board.placements or []
        # Where the clauses are evaluated: the numbers of the sites, or of the tiles' placements.
        self._centres = sorted(tiles) if self._clauses.has_tiles else range(len(self._values))

    def _at(self, rule: LocalRule, centre: int, held: Any = None) -> Any:
        stopping.check()
        if self._clauses.has_tiles:
            return rule.run(partial(about_tile, self._finite, self._placements[centre]))
        known = self._values.__getitem__, self._bonds.__contains__
        return rule.run(partial(answer, self._board, *known, centre, held))

    def _site(self, site: int) -> str:
        return f"the site {brief(self._board.places[site])}"

    def image(self) -> list[Any]:
        assert self._clauses.image
        return [self._at(self._clauses.image, site) for site in self._centres]

    def checks(self) -> Iterator[Callable[[], Verdict]]:
        yield from (partial(self._rule, rule) for rule in self._clauses.rules)
        yield from (partial(self._track, track) for track in self._clauses.tracks)
        yield self._cover if self._clauses.has_tiles else self._links
        yield from self.whole_checks()

    def whole_checks(self) -> Iterator[Callable[[], Verdict]]:
        """Those that no one site, link or tile can fail."""
        yield from (partial(self._total, total) for total in self._clauses.totals)
        for partition in self._clauses.partitions:
            yield self._holes if partition.kind == ZEROS else partial(self._pieces, partition)
        yield self._columns

    def _rule(self, rule: LocalRule) -> Verdict:
        def at(centre: int) -> Verdict:
            if (weight := self._at(rule, centre)) != 0:
                return weight
            if self._clauses.has_tiles:
                subject = f"the tile {brief(List(self._placements[centre].written))}"
            else:
                subject = f"{self._site(centre)}, which holds {brief(self._values[centre])},"
            return Rejection(f"{subject} {rule.fault}", rule.clause)

        return verdict_of(partial(at, centre) for centre in self._centres)

    def _track(self, track: Track) -> Verdict:
        before: dict[int, Any] = {}
        for site, after in enumerate(self._board.following(track.direction)):
            kept = self._at(track.step, site, before.get(site, track.initial))
            if not kept:
                return Rejection(f"its `where` fails at {self._site(site)}", track.clause)
            if after is not None:
                before[after] = kept[0]
            elif track.finish and not self._at(track.finish, site, kept[0]):
                reason = f"the line that ends at {self._site(site)} holds {brief(kept[0])}"
                return Rejection(reason, track.clause)
        return 1

    def _cover(self) -> Verdict:
        counts = Counter(site for k in self._centres for site in self._placements[k].sites)
        for site in range(len(self._board.places)):
            if counts[site] != 1:
                fault = "is covered twice" if counts[site] else "is not covered"
                return Rejection(f"{self._site(site)} {fault}", self._clauses.clauses["tile"])
        return 1

    def _links(self) -> Verdict:
        return verdict_of(partial(self._link, k) for k in range(len(self._board.bonds or ())))

    def _link(self, number: int) -> Verdict:
        ends, clauses = (self._board.bonds or ())[number][:2], self._clauses.clauses
        has_bond = number in self._bonds
        for end in ends:
            if self._values[end] == 0:
                reason = f"{self._site(end)} is 0, but has a bond"
                return Rejection(reason, clauses["bond via"]) if has_bond else 1
        if (weight := self._finite.link_weights[number][not has_bond]) != 0:
            return weight
        subject = "a bond" if has_bond else "a link with no bond"
        reason = f"{subject} between {' and '.join(map(self._site, ends))} weighs 0"
        return Rejection(reason, clauses["per bond"])

    def _total(self, total: Total) -> Verdict:
        found = sum(self._at(total.term, centre) for centre in self._centres)
        return 1 if found in total.allowed else Rejection(f"the total is {found}", total.clause)

    def _pieces(self, partition: Partition) -> Verdict:
        board, values, places = self._board, self._values, self._board.places
        if partition.kind == BONDS:
            links = [(board.bonds or ())[k][:2] for k in sorted(self._bonds)]
        else:
            near = enumerate(board.links or ())
            links = [(a, b) for a, own in near for b in own if b is not None and b >= a]
        cells = [place for place, value in zip(places, values) if value != 0]
        ends = [(places[a], places[b]) for a, b in links if values[a] != 0 and values[b] != 0]
        sites = {place: site for site, place in enumerate(places)}
        return judge_pieces(
            self._clauses, partition, cells, ends, lambda rule, cell: self._at(rule, sites[cell])
        )

    def _holes(self) -> Verdict:
        places = self._board.places
        zeros = [place for place, value in zip(places, self._values) if value == 0]
        ends = [
            (place, None if other is None else places[other])
            for place, near in zip(places, self._board.links or ())
            for other in near
        ]
        return judge_holes(self._clauses, [None, *zeros], ends)

    def _columns(self) -> Verdict:
        if self._finite.weight != 0:
            return self._finite.weight
        return Rejection("each column weighs 0", self._clauses.clauses["per column"])
