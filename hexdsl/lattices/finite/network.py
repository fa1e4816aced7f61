"""A finite lattice as unknowns and constraints on them, before any order is chosen.

The unknowns are the sites' values, the bonds, and each track's value at each site. A rule is
tabulated over the queries that it asks, and not over the sites that answer them. So sites that ask
alike share one diagram, and a graph of many vertices needs few.

Invariant: an object is one option for each unknown. Its weight is the product of the constraints.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial, reduce
from itertools import pairwise
from typing import Any, NamedTuple

from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import (
    AROUND,
    DEGREE,
    HERE,
    NEIGHBOURS,
    PLACE,
    AllNeighbours,
    Bond,
    Held,
    LocalRule,
    Query,
    Track,
)
from hexdsl.lattices.finite.description import FiniteLattice
from hexdsl.lattices.geometry.board import Placement
from hexdsl.lattices.plan import BOND, VALUE, Known, LinePoint, Variable, When
from hexdsl.lattices.rules.tabulate import Failure, Tabulator
from hexdsl.lattices.rules.tracks import TrackValues, is_image, is_kept
from hexdsl.process.builder import Numbering
from hexdsl.runtime import progress, stack, stopping
from hexdsl.values.rejection import blamed, verdict_of

# A site's number of bonds comes before all else in a diagram, and is then replaced by their sum.
_DEGREE = When(0, -1, BOND)


class Unknown(NamedTuple):
    # As in the plan.
    kind: int
    # Its own site, or the ends of its link.
    sites: tuple[int, ...]
    options: tuple[int, ...]


class Constraint(NamedTuple):
    """A diagram, and the unknown that each of its places stands for, in their order."""

    diagram: int
    unknowns: tuple[int, ...]


class WeighedTile(NamedTuple):
    # The numbers of the placements that it lays, and their sites.
    placements: tuple[int, ...]
    sites: tuple[int, ...]
    weight: Scalar
    # By total.
    terms: tuple[int, ...]


class Network(NamedTuple):
    finite: FiniteLattice
    reader: "SiteReader"
    # The sites come first, and then the links.
    unknowns: list[Unknown]
    # By kind, from VALUE on.
    answers: list[tuple[Any, ...]]
    # By site: its rules and weights, with all that is implied; and by total, its term.
    rules: list[list[Constraint]]
    terms: list[list[Constraint]]
    # By the unknown of a track or the image, the constraint that says what it holds.
    steps: dict[int, Constraint]
    tiles: list[WeighedTile] | None
    # The sites that must be decided one after another.
    orbits: Sequence[Sequence[int]]


class _OwnBond(NamedTuple):
    """Asks about a site's link by its number among those of the site."""

    number: int
    name: str = "own bond"


class SiteReader:
    """Diagrams over queries, and their places."""

    def __init__(self, finite: FiniteLattice) -> None:
        self.tabulator = Tabulator(finite.clauses, has_ends=False)
        self.diagrams = self.tabulator.diagrams
        self.places = cache(lambda diagram: sorted(self.diagrams.widths(diagram)))
        self.moved = cache(self._find_moved)
        self.leaves = cache(self.diagrams.leaves)

    def _find_moved(self, diagram: int, targets: tuple[When, ...]) -> int:
        """With these in place of its places. Two may become one."""
        diagrams, target = self.diagrams, dict(zip(self.places(diagram), targets))

        @cache
        @stack.recursive
        def walk(each: int) -> int:
            place, content = diagrams.listed[each]
            return (
                each if place is None else diagrams.choose(target[place], tuple(map(walk, content)))
            )

        return walk(diagram)

    def in_order(self, constraints: Sequence[Constraint], order: Sequence[int]) -> list[int]:
        """Their diagrams, with the place When(0, k, kind) for the kth unknown of the order."""
        rank = {unknown: k for k, unknown in enumerate(order)}
        return [
            self.moved(
                diagram,
                tuple(
                    When(0, rank[k], place[2]) for k, place in zip(unknowns, self.places(diagram))
                ),
            )
            for diagram, unknowns in constraints
        ]


def network_of(finite: FiniteLattice) -> Network:
    with progress.stage("tabulating the rules", "sites", len(finite.board.places)) as stage:
        return _Tabulation(finite).network(stage)


class _Tabulation:
    def __init__(self, finite: FiniteLattice) -> None:
        self._finite, self._clauses, self._board = finite, finite.clauses, finite.board
        self._reader = SiteReader(finite)
        self._tabulator, self._diagrams = self._reader.tabulator, self._reader.diagrams
        self._sites = range(len(self._board.places))
        self._queries: Numbering[Any] = Numbering([HERE])
        self._answers: list[tuple[Any, ...]] = [(*self._clauses.values, None)]
        options = tuple(range(len(self._clauses.values)))
        self._unknowns = [Unknown(VALUE, (site,), options) for site in self._sites]
        self._unknowns += [Unknown(BOND, link[:2], (0, 1)) for link in self._board.bonds or ()]
        # By track, and then for the image: its values, and by site the one before it.
        self._lines: list[TrackValues] = []
        self._before: list[dict[int | None, int]] = []
        self._cleaned = cache(self._find_cleaned)
        self._with_bonds = cache(self._find_with_bonds)
        self._combined = cache(self._diagrams.combined)
        self._all_neighbours = cache(AllNeighbours)

    def network(self, stage: progress.Stage) -> Network:
        placements, clauses = self._board.placements, self._clauses
        for track in clauses.tracks:
            with blamed(track.clause):
                self._add_line(track)
        for image, clause in clauses.images:
            with blamed(clause):
                self._add_line(None, image)
        rules, terms = [], []
        steps: dict[int, Constraint] = {}
        for site in stopping.checked(self._sites):
            own, own_terms, own_steps = self._at(site) if placements is None else ([], [], [])
            rules.append(own)
            terms.append(own_terms)
            steps |= {self._carried(k, site): step for k, step in enumerate(own_steps)}
            stage.done += 1
        tiles = None
        if placements is not None:
            weighed = map(self._weighed, range(len(placements)), stopping.checked(placements))
            tiles = [tile for tile in weighed if tile.weight != 0]
        orbits = [[site] for site in self._sites]
        parts = self._unknowns, self._answers, rules, terms, steps, tiles, orbits
        return Network(self._finite, self._reader, *parts)

    def _unknown(self, site: int, query: Any) -> int | None:
        """The one that answers a query at a site, if any does."""
        board = self._board
        if isinstance(query, Held):
            holder = site if query.offset == HERE else self._before[query.track].get(site)
            return None if holder is None else self._carried(query.track, holder)
        if isinstance(query, _OwnBond):
            return len(self._sites) + board.bonds_at[site][query.number]
        if isinstance(query, Bond):
            link = board.bond(site, query)
            return None if link is None else len(self._sites) + link
        return board.site(site, query)

    def _carried(self, line: int, site: int) -> int:
        return len(self._board.bonds or ()) + (line + 1) * len(self._sites) + site

    def _resolve(self, site: int, query: Query) -> Variable | Known:
        board = self._board
        if query == DEGREE:
            degrees = range(len(board.bonds_at[site]) + 1)
            return Variable(_DEGREE, tuple(degrees), (*degrees, 0))
        if query == AROUND:
            return Known(self._all_neighbours(len(board.adjacent[site])))
        if isinstance(query, str):
            return Known(board.fact(board.places[site], query))
        if (number := self._unknown(site, query)) is None:
            if isinstance(query, Held):
                return Known(self._clauses.tracks[query.track].initial)
            return Known(0 if isinstance(query, Bond) else None)
        kind, _, options = self._unknowns[number]
        answers = (0, 1, 0) if kind == BOND else self._answers[kind]
        return Variable(When(0, self._queries[query], kind), options, answers)

    def _add_line(self, track: Track | None, image: LocalRule | None = None) -> None:
        """The unknowns of a track, or else of an image."""
        following = self._board.following(track.direction) if track else [None for _ in self._sites]
        before = {after: site for site, after in enumerate(following)}
        points = [
            LinePoint([partial(self._resolve, site)], after, site not in before, after is None)
            for site, after in enumerate(following)
        ]
        line = TrackValues(self._tabulator, points, track and track.initial)
        if track:
            line.add_track(track, None)
            line.shorten(track, None, may_be_late=False)
        elif image:
            line.add_image(image)
        self._lines.append(line)
        self._before.append(before)
        answers, options, _ = line.carried()
        self._answers.append(answers)
        self._unknowns += [Unknown(len(self._lines), (k,), own) for k, own in enumerate(options)]

    def _at(self, site: int) -> tuple[list[Constraint], list[Constraint], list[Constraint]]:
        """The constraints of a site's rules, of its totals' terms, and of its tracks' steps."""
        clauses, tabulator, combined = self._clauses, self._tabulator, self._diagrams.combined
        resolve = cache(partial(self._resolve, site))
        tabulated = partial(tabulator.diagram, resolve=resolve)
        rules = [diagram for rule in clauses.rules for diagram in tabulator.parts(rule, resolve)]
        terms = [tabulated(total.term) for total in clauses.totals]
        steps = []
        for number, line in enumerate(self._lines):
            held = tabulator.variable(resolve(Held(number, HERE)))
            if number >= len(clauses.tracks):
                image, _ = clauses.images[number - len(clauses.tracks)]
                steps.append(combined(is_image, tabulated(image), held))
                continue
            track = clauses.tracks[number]
            steps.append(combined(partial(is_kept, line, site), tabulated(track.step), held))
            if track.finish and line.may_end(site):
                rules.append(tabulated(track.finish))
        implied = list(self._of_bonds(site))
        self._refuse_errors(site, [*rules, *steps], terms, implied)
        placed = partial(self._placed, site)
        own_steps = list(map(placed, steps))
        return [*map(placed, rules), *implied, *own_steps], list(map(placed, terms)), own_steps

    def _of_bonds(self, site: int) -> Iterator[Constraint]:
        """A site that is 0 has no bond; and the weights of the links that begin here."""
        board, count, has_zero = self._board, len(self._sites), 0 in self._clauses.values
        filled = [int(value != 0) for value in self._clauses.values]

        def node(step: int, kind: int, leaves: Sequence[Any]) -> int:
            return self._diagrams.node(When(0, step, kind), tuple(map(self._diagrams.leaf, leaves)))

        for number in dict.fromkeys(board.bonds_at[site]):
            first, second, _ = (board.bonds or ())[number]
            bond, ends = node(0, BOND, (0, 1)), [node(k, VALUE, filled) for k in (1, 2)]
            unknowns = {0: count + number, 1: site, 2: second}
            found = [self._combined(_has_end, bond, ends[0])] * has_zero
            if site == first and (weights := self._finite.link_weights[number]) != (1, 1):
                weigh = partial(_link_weight, weights)
                found.append(self._diagrams.combined(weigh, bond, *ends))
            for diagram in found:
                read = self._reader.places(diagram)
                yield Constraint(diagram, tuple(unknowns[place[1]] for place in read))

    def _placed(self, site: int, diagram: int, has_errors: bool = False) -> Constraint:
        diagram = self._with_bonds(diagram, len(self._board.bonds_at[site]))
        diagram = self._cleaned(diagram, has_errors)
        queries = (self._queries.listed[place[1]] for place in self._reader.places(diagram))
        return Constraint(diagram, tuple(self._unknown(site, query) or 0 for query in queries))

    def _find_with_bonds(self, diagram: int, count: int) -> int:
        """With the sum of a site's bonds in place of their number."""
        diagrams = self._diagrams
        place, children = diagrams.listed[diagram]
        if place != _DEGREE:
            return diagram
        bonds = [When(0, self._queries[_OwnBond(number)], BOND) for number in range(count)]
        # From the last bond back: what is left to read, by the number of bonds before it.
        rests = children[: count + 1]
        for bond in stopping.checked(bonds[::-1]):
            rests = [diagrams.choose(bond, (off, on, off)) for off, on in pairwise(rests)]
        return int(rests[0])

    def _find_cleaned(self, diagram: int, has_errors: bool) -> int:
        """The diagram with no option for beyond the edge. Errors become 0, unless it has them."""
        diagrams = self._diagrams

        @cache
        @stack.recursive
        def walk(each: int) -> int:
            place, content = diagrams.listed[each]
            if place is not None:
                return diagrams.node(place, tuple(map(walk, content[:-1] or content)))
            return diagrams.leaf(0) if isinstance(content, HexError) and not has_errors else each

        return walk(diagram)

    def _refuse_errors(
        self, site: int, rules: list[int], terms: list[int], implied: list[Constraint]
    ) -> None:
        """An error counts only where the site's other rules hold."""
        diagrams, reader = self._diagrams, self._reader
        if not any(isinstance(k, HexError) for each in rules + terms for k in reader.leaves(each)):
            return
        faults = [*rules, *(self._combined(_if_error, term) for term in terms)]
        constraints = [*(self._placed(site, each, has_errors=True) for each in faults), *implied]
        order = sorted({unknown for each in constraints for unknown in each.unknowns})
        for leaf in reader.leaves(reduce(diagrams.times, reader.in_order(constraints, order))):
            if isinstance(leaf, Failure):
                resolve = partial(self._resolve, site)
                raise self._tabulator.explained(reduce(diagrams.times, faults), leaf, resolve)
            if isinstance(leaf, HexError):
                raise leaf

    def _weighed(self, number: int, placement: Placement) -> WeighedTile:
        def run(rule: LocalRule) -> Any:
            return rule.run(partial(about_tile, self._finite, placement))

        weight: Any = verdict_of(partial(run, rule) for rule in self._clauses.rules)
        terms = tuple(run(total.term) for total in self._clauses.totals) if weight != 0 else ()
        return WeighedTile((number,), placement.sites, weight, terms)


def about_tile(finite: FiniteLattice, placement: Placement, query: Query) -> Any:
    """The answer to a query of a clause at a tile."""
    if query == HERE:
        return placement.tile
    if not isinstance(query, str) or query in (NEIGHBOURS, AROUND):
        hint = "a clause sees one tile: its cells, and on a board its place"
        raise HexError("with `tile`, there are no sites to look at", hint=hint)
    if placement.place is None:
        raise HexError(f"a tile on a graph has no `{PLACE}`: it is the set of its vertices")
    return finite.board.fact(placement.place, query)


def _has_end(bond: int, is_filled: int) -> int:
    return int(is_filled or not bond)


def _link_weight(weights: tuple[Scalar, Scalar], bond: int, *are_filled: int) -> Scalar:
    return weights[0] if bond else weights[1] if all(are_filled) else 1


def _if_error(term: Any) -> Any:
    return term if isinstance(term, HexError) else 1
