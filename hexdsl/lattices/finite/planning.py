"""From a network to a plan: order the sites, and put each other unknown after them.

A site's value comes first, then its bonds to earlier sites one at a time, and then each track's
value that has waited for those. With tiles, a site decides among the tiles that begin there.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import combinations
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.lattices.finite.network import Constraint, Network, WeighedTile
from hexdsl.lattices.geometry.order import narrow_order, widths
from hexdsl.lattices.plan import (
    BOND,
    COLUMN_END,
    STOP,
    VALUE,
    Centre,
    Decision,
    Plan,
    PlannedSite,
    When,
)
from hexdsl.lattices.rules.implied import exactly_one
from hexdsl.lattices.rules.nodes import Edge, RuleNodes, grouped, total_weight
from hexdsl.runtime import progress, stopping


class Planned:
    """A plan, with the diagrams of its centres."""

    site_power = 0

    def __init__(self, network: Network) -> None:
        self.network, self.lattice = network, network.finite.clauses
        self._reader, self._diagrams = network.reader, network.reader.diagrams
        self.nodes = RuleNodes(self._diagrams, len(self.lattice.values))
        self._normal = cache(lambda own: list(map(self.nodes.normal, grouped(self._diagrams, own))))
        self._as_weight = cache(
            lambda k, term: self._diagrams.combined(partial(total_weight, k), term)
        )
        with progress.stage("ordering the sites"):
            sites, self.width = _ordered(network)
        # The unknowns in the order of their decisions, and the time of each.
        self.order = list(self._unknowns(sites))
        self._times = {unknown: time for time, unknown in enumerate(self.order)}
        # By site, the tiles that its options from 1 on stand for.
        self.begun: defaultdict[int, list[WeighedTile]] = defaultdict(list)
        for tile in network.tiles or ():
            self.begun[min(tile.sites, key=self._times.__getitem__)].append(tile)
        self._constraints = self._of_sites() if network.tiles is None else self._of_tiles()
        self._reads = [
            sorted({k for each in own for k in each.unknowns}, key=self._times.__getitem__)
            for own in stopping.checked(self._constraints)
        ]
        self.plan = self._plan(sites)

    def weigh(self, centre: Centre, is_strict: bool = False) -> list[Edge]:
        site = centre.point
        return self._normal(
            tuple(self._reader.in_order(self._constraints[site], self._reads[site]))
        )

    def _unknowns(self, sites: list[int]) -> Iterator[int]:
        network, board = self.network, self.network.finite.board
        turn = {site: k for k, site in enumerate(sites)}
        ends = [sorted(link[:2], key=turn.__getitem__) for link in board.bonds or ()]
        last = [max((turn[ends[k][1]] for k in own), default=0) for own in board.bonds_at]
        listed = []
        for site in stopping.checked(sites):
            own = {k for k in board.bonds_at[site] if ends[k][1] == site}
            # Sites that then leave the frontier go first.
            bonds = sorted(own, key=lambda k: (last[ends[k][0]] > turn[site], turn[ends[k][0]], k))
            listed += [site, *(len(sites) + k for k in bonds)]
        times, waiting = {unknown: k for k, unknown in enumerate(listed)}, defaultdict(list)
        for unknown, step in network.steps.items():
            (site,) = network.unknowns[unknown].sites
            read = [site, *(k for k in step.unknowns if k in times)]
            waiting[max(read, key=times.__getitem__)].append(unknown)
        for unknown in listed:
            yield from (unknown, *waiting[unknown])

    def _of_sites(self) -> list[list[Constraint]]:
        return [
            [
                *rules,
                *(k._replace(diagram=self._as_weight(n, k.diagram)) for n, k in enumerate(terms)),
            ]
            for rules, terms in zip(self.network.rules, self.network.terms)
        ]

    def _of_tiles(self) -> list[list[Constraint]]:
        """Just one tile covers each site, and the tile that begins there has its weight."""
        diagrams, found = self._diagrams, []
        covering: list[dict[int, list[int]]] = [{} for _ in self.network.rules]
        for first, tiles in stopping.checked(self.begun.items()):
            for option, tile in enumerate(tiles, 1):
                for site in tile.sites:
                    covering[site].setdefault(first, [0] * (len(tiles) + 1))[option] = 1
        for site, counts in enumerate(stopping.checked(covering)):
            firsts = sorted(counts, key=self._times.__getitem__)
            once = exactly_one(
                diagrams, {When(0, k, VALUE): counts[each] for k, each in enumerate(firsts)}
            )
            weights = [1, *map(_weight_with_totals, self.begun.get(site, ()))]
            weight = diagrams.node(When(0, 0, VALUE), tuple(map(diagrams.leaf, weights)))
            read = tuple(firsts[place[1]] for place in self._reader.places(once))
            own = (site,) * len(self._reader.places(weight))
            found.append([Constraint(once, read), Constraint(weight, own)])
        return found

    def _plan(self, sites: list[int]) -> Plan:
        network, times = self.network, self._times
        answers, board = network.answers, network.finite.board
        decisions = []
        for kind, own, options in (network.unknowns[k] for k in stopping.checked(self.order)):
            if network.tiles is not None:
                options = tuple(range(len(self.begun.get(own[0], ())) + 1))
            ends = (tuple(times[k] for k in own),) if kind == BOND else ()
            decisions.append(Decision(kind, options, ends))
        if network.tiles is not None:
            answers = [(0,) * (max(map(len, self.begun.values()), default=0) + 1)]
        planned, centres, terms = [], [], defaultdict(list)
        kinds = self.lattice.term_kinds
        for number, unknown in enumerate(network.unknowns):
            if unknown.kind in kinds:
                terms[unknown.sites[0]].append(times[number])
        for site in stopping.checked(sites):
            time, near = times[site], board.links[site] if board.links else ()
            bonds = tuple(times[len(sites) + k] for k in board.bonds_at[site])
            neighbours = tuple(None if k is None else times[k] for k in near)
            bonded = time, max([time, *bonds])
            planned.append(PlannedSite(time, time, neighbours, bonded, tuple(terms[site])))
            read = [times[k] for k in self._reads[site]] or [time]
            centres.append(Centre(_no_query, partial(_time_of, read), 0, site, (time, *bonds)))
        decisions.append(Decision(COLUMN_END, (STOP,)))
        return Plan(decisions, [0], centres, planned, answers, [0] * len(answers), is_cycle=False)


def _no_query(query: object) -> Any:
    raise AssertionError("the network has tabulated all the rules")


def _time_of(times: list[int], when: When) -> int:
    return times[when.step]


def _weight_with_totals(tile: WeighedTile) -> scalars.Scalar:
    gains = (total_weight(number, term) for number, term in enumerate(tile.terms) if term)
    return scalars.product([tile.weight, *gains])


def _ordered(network: Network) -> tuple[list[int], int]:
    """The sites in an order with a narrow frontier, and the width of that."""
    clauses, board, orbits = network.finite.clauses, network.finite.board, network.orbits
    orbit_of = {site: number for number, orbit in enumerate(orbits) for site in orbit}
    near: list[set[int]] = [set() for _ in orbits]
    for one, other in stopping.checked(_related(network)):
        if orbit_of[one] != orbit_of[other]:
            near[orbit_of[one]].add(orbit_of[other])
            near[orbit_of[other]].add(orbit_of[one])
    adjacent = [sorted(each) for each in near]
    sweeps = board.sweeps(has_direction=bool(clauses.tracks))
    candidates = list(
        dict.fromkeys(tuple(dict.fromkeys(orbit_of[k] for k in each)) for each in sweeps)
    )
    growth = min(max(len(clauses.values), 2) + len(clauses.partitions) * 1.5, 8)
    branching = 1.0
    if clauses.partitions and _rules_read_bonds(network):
        # As measured for paths on a grid, whose columns have far fewer states than its diagonals.
        growth, branching = growth * 0.7, 1.35
    if network.tiles is not None:
        # What is remembered is the sites ahead that are covered: the frontier of the reverse order.
        order = narrow_order(adjacent, 2, [each[::-1] for each in candidates])
        width, order = max(widths(adjacent, order), default=0), order[::-1]
        return [site for k in order for site in orbits[k]], width
    if clauses.tracks:  # Against its direction, a track would have to guess.
        order = min(map(list, candidates), key=partial(_cost, adjacent, growth), default=[])
    else:
        order = narrow_order(adjacent, growth, candidates, branching)
    return [site for k in order for site in orbits[k]], max(widths(adjacent, order), default=0)


def _rules_read_bonds(network: Network) -> bool:
    """Whether any looks at several at once, as one on their number does."""
    return any(
        sum(network.unknowns[k].kind == BOND for k in constraint.unknowns) > 1
        for rules in stopping.checked(network.rules)
        for constraint in rules
    )


def _cost(adjacent: list[list[int]], growth: float, order: Sequence[int]) -> float:
    return sum(growth ** min(width, 300) for width in widths(adjacent, order))


def _related(network: Network) -> Iterator[tuple[int, int]]:
    """Pairs of sites of which the sweep must remember one until the other is decided."""
    board = network.finite.board
    for site, (rules, terms) in enumerate(zip(network.rules, network.terms)):
        for unknown in {k for each in (*rules, *terms) for k in each.unknowns}:
            yield from ((site, other) for other in network.unknowns[unknown].sites)
    if network.finite.clauses.partitions:
        yield from ((first, second) for first, second, _ in board.bonds or ())
        for site, near in enumerate(board.links or ()):
            yield from ((site, other) for other in near if other is not None)
    for tile in network.tiles or ():
        yield from combinations(tile.sites, 2)
