"""Count the objects of a finite network, or store them as the paths of a process.

The sweep goes level by level while the states are few. If they come to be many, and the weights
have few factors, it begins again live, where it has threads, shards, checkpoints and clusters.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.grammar.errors import LimitError
from hexdsl.lattices.finite.description import Filling
from hexdsl.lattices.finite.levels import Level, Levels, total_weight_of
from hexdsl.lattices.finite.network import Network
from hexdsl.lattices.finite.planning import Planned
from hexdsl.lattices.plan import BOND, COLUMN_END, VALUE
from hexdsl.lattices.sweep.goals import Everything, Once
from hexdsl.lattices.sweep.layout import Layout
from hexdsl.lattices.sweep.live import HIGHEST_ORDER, kept_tally, refuse_hopeless
from hexdsl.lattices.sweep.runs import Runs
from hexdsl.lattices.sweep.shards import job_of
from hexdsl.lattices.tallying import Tallying, worth_tallying
from hexdsl.lattices.weight_factors import WeightFactors
from hexdsl.process.builder import Weights
from hexdsl.process.process import FINISH, NO_LABEL, START, Process
from hexdsl.runtime import limits, stopping, tasks

# From so many states on, a live sweep repays its start.
MANY_STATES = 5000
# A state of fewer bits than this cannot have more values than memory holds.
_SAFE_BITS = 26
# Each further factor multiplies the states. More are put up with only to be saved or spread.
_FEW_FACTORS, _MOST_FACTORS = 1, 3
_GREATEST_POWER = 64


class Taken(NamedTuple):
    """The label of an edge: an unknown, and its value. A tile's is its placements."""

    unknown: int
    value: Any


class _GoesLive(Exception):
    pass


class Counted:
    def __init__(self, network: Network) -> None:
        self.network, self.planned = network, Planned(network)
        self._clauses = network.finite.clauses
        self._layout = Layout(self.planned, self.planned.plan, None)
        # Whether its options are ranks, so that it counts each class of relabellings once.
        self.by_rank = self._layout.by_rank
        piece_weight = scalars.product(each.piece_weight for each in self._clauses.partitions)
        self.weights = {piece_weight, *self._layout.weights} - {0, 1}
        self._levels = Levels(self._layout.machine, self._layout.weights, piece_weight)

    def total(self) -> Scalar:
        try:
            found = total_weight_of(self._watched(may_go_live=True), self._levels.symbols)
        except _GoesLive:
            found = self._live()
        return scalars.multiply(found, self.network.finite.weight)

    def _watched(self, may_go_live: bool) -> Iterator[Level]:
        is_small = True
        for level in self._levels:
            if is_small and len(level.states) >= MANY_STATES:
                is_small = False
                self._refuse_hopeless()
                if may_go_live and self._has_few_factors():
                    raise _GoesLive
            yield level

    def _refuse_hopeless(self) -> None:
        goal = Everything(self._layout.machine, HIGHEST_ORDER)
        if self._layout.machine.bits >= _SAFE_BITS or self._clauses.partitions:
            try:
                refuse_hopeless(Runs(goal), "count a smaller or a thinner part")
            except LimitError as error:
                error.message = (
                    f"the frontier is {self.planned.width} sites wide, so {error.message}"
                )
                raise

    def _has_few_factors(self) -> bool:
        factors, (folder, cluster, spill, _) = WeightFactors(), tasks.places.get()
        most = _MOST_FACTORS if folder or cluster or spill else _FEW_FACTORS
        columns: set[int] = set()
        for weight in stopping.checked(self.weights):
            powers = factors.powers(weight)
            columns.update(powers)
            # A live sweep holds a count for each power between the least and the greatest.
            if len(columns) > most or max(powers.values(), default=0) > _GREATEST_POWER:
                return False
        return True

    def _live(self) -> Scalar:
        planned, factors = self.planned, WeightFactors()
        layout, tallied = Layout(planned, planned.plan, factors), None
        if SIZE not in self._levels.symbols:
            tallied = worth_tallying(self._clauses, [layout.machine], layout.signed, 1)
        machine = (
            Layout(planned, planned.plan, factors, None, tallied).machine
            if tallied and any(k is not None for k in tallied)
            else layout.machine
        )
        tallying = Tallying(self._clauses, factors, layout.signed, tallied)
        job = job_of(Once, machine, tallying.order, tallying.start)
        return tallying.weights(kept_tally(job, "decisions", len(machine.layers))).get(0, 0)

    @cached_property
    def process(self) -> Process:
        """Its labels are those that `filling` reads."""
        weights, labels = Weights(), list[Taken]()
        first = weights[self.network.finite.weight]
        edges = [[np.array([k], np.int32) for k in (START, 2, first, NO_LABEL)]]
        low, high = 2, 3
        for time, level in enumerate(self._watched(may_go_live=False)):
            limits.check_states(high + len(level.states))
            is_last = self.planned.plan.decisions[time].kind == COLUMN_END
            table = np.array([weights[each] for each in level.weights], np.int32)
            own = [] if is_last else self._labels(time)
            label = level.option + len(labels) if own else np.full(len(level.option), NO_LABEL)
            labels += own
            target = np.full(len(label), FINISH) if is_last else level.target + high
            edges.append(
                [
                    k.astype(np.int32)
                    for k in (level.source + low, target, table[level.weight], label)
                ]
            )
            low, high = high, high + len(level.states) * (not is_last)
        source, target, weight, label = map(np.concatenate, zip(*edges))
        whole = Process(high, source, target, weight, label, weights.listed, labels, self._describe)
        return whole.with_edges(weight != Weights.ZERO)

    def _labels(self, time: int) -> list[Taken]:
        """A label for each option, if any. Under `distinct` an object is spelt by its image."""
        network, unknown = self.network, self.planned.order[time]
        kind, options = self.planned.plan.decisions[time][:2]
        if network.tiles is not None:
            tiles = self.planned.begun.get(unknown, ())
            return [Taken(unknown, each) for each in [(), *(tile.placements for tile in tiles)]]
        if kind != len(network.answers) - 1 if self._clauses.image else kind > VALUE:
            return []
        is_plain = kind == BOND or self.by_rank
        return [Taken(unknown, k if is_plain else network.answers[kind][k]) for k in options]

    def _describe(self, label: Taken) -> str:
        kind, sites, _ = self.network.unknowns[label.unknown]
        show, places = self._clauses.show, self.network.finite.board.places
        if self.network.tiles is not None:
            return f"a tile at {show(places[sites[0]])}" if label.value else "no tile"
        where = " - ".join(show(places[site]) for site in sites)
        return (
            f"{'a' if label.value else 'no'} bond {where}"
            if kind == BOND
            else f"{show(label.value)} at {where}"
        )

    def filling(self, labels: Sequence[Taken]) -> Filling:
        network, by_rank = self.network, list(self._clauses.values)
        if network.tiles is not None:
            return Filling(tiles=frozenset(k for label in labels for k in label.value))
        values, bonds = [None for _ in network.rules], set()
        for unknown, value in labels:
            kind, sites, _ = network.unknowns[unknown]
            if kind == BOND:
                bonds.update([unknown - len(values)] * value)
                continue
            if self.by_rank:
                by_rank.insert(0, value := by_rank.pop(value))
            values[sites[0]] = value
        return Filling(values, frozenset(bonds))
