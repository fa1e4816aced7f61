"""List the objects of a finite lattice one by one, straight from its clauses, as a check.

Nothing here uses a diagram, a machine or a process. Values and bonds are chosen by backtracking,
and a rule is evaluated as soon as all that it asks for is there. A beginning is dropped only when
it breaks a rule or a track, when a total is out of reach, or when its power of z is too high.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from heapq import heappop, heappush
from itertools import accumulate
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis.search import count_try
from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.lattices.description import LocalRule, Total, Track
from hexdsl.lattices.finite.description import Filling, FiniteLattice
from hexdsl.lattices.finite.judge import FiniteSpecimen, answer
from hexdsl.lattices.finite.network import about_tile
from hexdsl.lattices.geometry.board import Board
from hexdsl.lattices.local import NotYet
from hexdsl.process.builder import Numbering
from hexdsl.runtime import progress, stopping
from hexdsl.values.rejection import Rejection, verdict_of

# The product of the weights so far, and whether a clause has given an error. That counts only if
# no other clause rejects the object, which the judge decides.
Weighed = tuple[Scalar, bool]
Check = Callable[[], Scalar]
_VALUE, _BOND = "value", "bond"


def listed_weights(finite: FiniteLattice, last: int) -> Iterator[Scalar]:
    return (weight for _, weight in listed_objects(finite, last))


def listed_objects(finite: FiniteLattice, last: int) -> Iterator[tuple[Filling, Scalar]]:
    """Each that can reach this power of z or less, and is not the same as an earlier one."""
    clauses, seen = finite.clauses, set()
    with progress.stage("listing one by one", "tries") as stage:
        search = _Tilings(finite) if clauses.has_tiles else _Fillings(finite)
        for weight, has_error in _backtracked(search, last, stage):
            filling = search.filling()
            specimen = FiniteSpecimen(finite, filling)
            rest = verdict_of(specimen.checks() if has_error else specimen.whole_checks())
            if isinstance(rest, Rejection):
                continue
            if clauses.image or clauses.relabels:
                values = specimen.image() if clauses.image else filling.values
                names: Numbering[Any] = Numbering([None] if clauses.image else [])
                key = tuple(names[k] for k in values) if clauses.relabels else tuple(values)
                if (key, clauses.image or filling.bonds) in seen:
                    continue
                seen.add((key, clauses.image or filling.bonds))
            yield filling, rest if has_error else scalars.multiply(weight, rest)


def _backtracked(
    search: "_Tilings | _Fillings", last: int, stage: progress.Stage
) -> Iterator[Weighed]:
    """A search gives the options of its next choice, each of which it undoes before the next."""
    stack: list[tuple[Weighed, Iterator[Weighed]]] = [((1, False), iter([search.start()]))]
    while stack:
        (so_far, had_error), options = stack[-1]
        if (option := next(options, None)) is None:
            stack.pop()
            continue
        count_try(stage)
        weight, has_error = scalars.multiply(so_far, option[0]), had_error or option[1]
        if weight == 0 or scalars.lowest_power(weight, SIZE) > last:
            continue
        if (following := search.options(len(stack) - 1)) is None:
            yield weight, has_error
        else:
            stack.append(((weight, has_error), following))


def _weighed(checks: Iterable[Check]) -> Weighed:
    weight: Scalar = 1
    has_error = False
    for check in checks:
        try:
            weight = scalars.multiply(weight, check())
        except LimitError:
            raise
        except HexError:
            has_error = True
        if weight == 0:
            break
    return weight, has_error


def _in_turn(board: Board) -> list[int]:
    """The sites. On a graph, the next is one with the most neighbours among those before it."""
    counts, found = [0] * len(board.places), dict[int, None]()
    heap = [(0, site) for site in range(len(counts))]
    while heap:
        stopping.check()
        if (site := heappop(heap)[1]) not in found:
            found[site] = None
            for other in board.adjacent[site]:
                counts[other] += 1
                heappush(heap, (-counts[other], other))
    return list(found)


class _Tilings:
    """Each choice is of the tile that covers the first bare site."""

    def __init__(self, finite: FiniteLattice) -> None:
        self._placements, self._sites = finite.board.placements or [], _in_turn(finite.board)
        self._covering: defaultdict[int, list[tuple[int, Weighed]]] = defaultdict(list)
        for number, placement in enumerate(stopping.checked(self._placements)):
            ask = partial(about_tile, finite, placement)
            weighed = _weighed(partial(rule.run, ask) for rule in finite.clauses.rules)
            for site in placement.sites:
                self._covering[site].append((number, weighed))
        self._laid: list[int] = []
        self._covered: set[int] = set()

    def start(self) -> Weighed:
        return 1, False

    def options(self, depth: int) -> Iterator[Weighed] | None:
        site = next((k for k in self._sites if k not in self._covered), None)
        return None if site is None else self._lay(site)

    def _lay(self, site: int) -> Iterator[Weighed]:
        for number, weighed in self._covering[site]:
            if self._covered.isdisjoint(sites := self._placements[number].sites):
                self._covered.update(sites)
                self._laid.append(number)
                yield weighed
                self._laid.pop()
                self._covered.difference_update(sites)

    def filling(self) -> Filling:
        return Filling(tiles=frozenset(self._laid))


class _Fillings:
    """Each choice is of a site's value, or of a bond to an earlier site."""

    def __init__(self, finite: FiniteLattice) -> None:
        self._finite, self._clauses, self._board = finite, finite.clauses, finite.board
        self._sites, links = _in_turn(finite.board), finite.board.bonds or []
        turn = {site: k for k, site in enumerate(self._sites)}
        self._choices: list[tuple[str, int]] = []
        for site in stopping.checked(self._sites):
            own = dict.fromkeys(self._board.bonds_at[site])
            earlier = (k for k in own if max(links[k][:2], key=turn.__getitem__) == site)
            self._choices += [(_VALUE, site), *((_BOND, k) for k in earlier)]
        # What is chosen, and what tracks and totals have come to, in the order of its finding.
        self._known: dict[Hashable, Any] = {}
        # The checks that wait for each of those, and what each check that was put off waits for.
        self._waiting: defaultdict[Hashable, list[Check]] = defaultdict(list)
        self._awaited: list[Hashable] = []
        self._due: list[Check] = []

    def start(self) -> Weighed:
        clauses, sites = self._clauses, self._sites
        checks = [partial(self._at, rule, site) for site in sites for rule in clauses.rules]
        checks += [partial(self._link, k) for k in range(len(self._board.bonds or ()))]
        for number, track in enumerate(clauses.tracks):
            following = self._board.following(track.direction)
            before = {after: site for site, after in enumerate(following)}
            checks += [
                partial(self._track, number, track, before.get(k), k, following[k] is None)
                for k in sites
            ]
        for number, total in enumerate(clauses.totals, len(clauses.tracks)):
            checks += self._total_checks(number, total)
        self._due = list(reversed(checks))
        return _weighed(self._checks())

    def options(self, depth: int) -> Iterator[Weighed] | None:
        return self._choose(self._choices[depth]) if depth < len(self._choices) else None

    def _choose(self, choice: tuple[str, int]) -> Iterator[Weighed]:
        known, awaited = len(self._known), len(self._awaited)
        for value in self._clauses.values if choice[0] == _VALUE else (0, 1):
            self._due = []
            self._learn(choice, value)
            yield _weighed(self._checks())
            while len(self._known) > known:
                self._known.popitem()
            while len(self._awaited) > awaited:
                self._waiting[self._awaited.pop()].pop()

    def _learn(self, key: Hashable, value: Any) -> None:
        self._known[key] = value
        self._due += self._waiting[key]

    def _checks(self) -> Iterator[Check]:
        while self._due:
            stopping.check()
            yield partial(self._attempt, self._due.pop())

    def _attempt(self, check: Check) -> Scalar:
        try:
            return check()
        except NotYet as missing:
            self._awaited.append(missing.args)
            self._waiting[missing.args].append(check)
            return 1

    def _read(self, *key: Hashable) -> Any:
        if key not in self._known:
            raise NotYet(*key)
        return self._known[key]

    def _at(self, rule: LocalRule, site: int, held: Any = None) -> Any:
        known = partial(self._read, _VALUE), partial(self._read, _BOND)
        return rule.run(partial(answer, self._board, *known, site, held))

    def _link(self, number: int) -> Scalar:
        has_bond, ends = self._read(_BOND, number), (self._board.bonds or ())[number][:2]
        if any(self._read(_VALUE, end) == 0 for end in ends):
            return int(not has_bond)
        return self._finite.link_weights[number][not has_bond]

    def _track(
        self, number: int, track: Track, before: int | None, site: int, is_last: bool
    ) -> int:
        held = track.initial if before is None else self._read(number, before)
        kept = self._at(track.step, site, held)
        if not kept or (is_last and track.finish and not self._at(track.finish, site, kept[0])):
            return 0
        self._learn((number, site), kept[0])
        return 1

    def _total_checks(self, number: int, total: Total) -> list[Any]:
        """A total whose terms read only their own sites has bounds on what is still to come."""
        try:
            terms = {site: self._terms(total, site) for site in stopping.checked(self._sites)}
        except LimitError:
            raise
        except (NotYet, HexError):
            return []
        sites = [site for site in self._sites if any(terms[site].values())]
        least, most = (
            list(accumulate((bound(terms[k].values()) for k in sites[::-1]), initial=0))[::-1]
            for bound in (min, max)
        )

        def check(k: int) -> int:
            found = self._read(number, k - 1) if k else 0
            found += terms[sites[k]][self._read(_VALUE, sites[k])]
            self._learn((number, k), found)
            return int(_meets(total, found + least[k + 1], found + most[k + 1]))

        return [partial(check, k) for k in range(len(sites))]

    def _terms(self, total: Total, site: int) -> dict[Any, int]:
        found = {}
        for value in self._clauses.values:
            self._known[_VALUE, site] = value
            try:
                found[value] = self._at(total.term, site)
            finally:
                self._known.clear()
        return found

    def filling(self) -> Filling:
        bonds = (k for kind, k in self._choices if kind == _BOND and self._known[kind, k])
        return Filling([self._known[_VALUE, k] for k in range(len(self._sites))], frozenset(bonds))


def _meets(total: Total, least: int, most: int) -> bool:
    return any(low <= most and (high is None or least <= high) for low, high in total.allowed.runs)
