"""A finite machine unfolded one layer after another, with the weights kept apart from the states.

A live sweep holds a power of each factor of the weights, which suits few factors. Here the counts
are any numbers or polynomials, and are multiplied by each edge's weight, so every link may have a
weight of its own. A long, narrow graph meets the same few states at the same few layers again and
again, and those are unfolded once.

Invariant: each object is one path through the levels, and its weight is that of the path.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.lattices.sweep.machine import DIES, Machine
from hexdsl.lattices.sweep.state_table import StateTable
from hexdsl.lattices.sweep.step import Stepper
from hexdsl.lattices.sweep.unfolding import numbered
from hexdsl.process.builder import Numbering
from hexdsl.process.process import Array
from hexdsl.runtime import limits, progress, stopping

_FEW_STATES, _MOST_KEPT = 500, 5000
_BATCH = 2**17
# Polynomials are added in runs of so many, between two looks at the stop flag.
_RUN = 2**11


class Level(NamedTuple):
    """The edges of one layer, in the order of their targets."""

    source: Array
    target: Array
    option: Array
    # An index into the weights.
    weight: Array
    weights: Sequence[Scalar]
    # The states after it. The last level has one at most: the finished objects.
    states: Array


class Levels:
    def __init__(self, machine: Machine, weights: Sequence[Scalar], piece_weight: Scalar) -> None:
        """The weights are by transition. What stands for z in the machine counts the pieces."""
        self._machine, self._stepper, self._piece_weight = machine, Stepper(machine), piece_weight
        self._weights: Numbering[Scalar] = Numbering([1])
        self._numbers = np.array([self._weights[each or 1] for each in weights], np.int64)
        self._weighed_before = np.cumsum([0, *(self._numbers != 0)])
        self.symbols = scalars.symbols_of(piece_weight, *self._weights)

    def __iter__(self) -> Iterator[Level]:
        machine, stepper = self._machine, self._stepper
        states = np.zeros((0, stepper.words), np.int64)
        states = stepper.first_states(machine.entries).T if machine.entries else states
        known: dict[Hashable, Level] = {}
        for time in progress.counting("sweeping", "decisions", range(len(machine.layers))):
            if len(states) > _FEW_STATES:
                level = self._level(time, states)
            elif (level := known.get(key := (stepper.signature(time), states.tobytes()))) is None:  # type: ignore[assignment]
                if len(known) >= _MOST_KEPT:
                    known.clear()
                level = known[key] = self._level(time, states)
            yield level
            states = level.states

    def _level(self, time: int, states: Array) -> Level:
        table = StateTable(self._stepper.words)
        combinations: Numbering[tuple[int, ...]] = Numbering()
        parts = [[np.zeros(0, np.int32)] * 4]
        for low in stopping.checked(range(0, len(states), _BATCH)):
            own = states[low : low + _BATCH].T
            steps = self._stepper.steps(time, own)
            lives = steps.fate != DIES
            target = table.numbers(steps.states, lives)[lives]
            source, option = steps.source[lives], steps.option[lives]
            factors = [steps.powers[0, lives], *self._factors(time, own, source, option)]
            parts.append([source + low, target, option, numbered(np.array(factors), combinations)])
            limits.check_memory(100 * (low + len(table.states)))
        source, target, option, weight = map(np.concatenate, zip(*parts))
        order = np.argsort(target, kind="stable")
        weights = [
            scalars.product(
                [scalars.power(self._piece_weight, pieces), *(self._weights.listed[k] for k in own)]
            )
            for pieces, *own in stopping.checked(combinations.listed)
        ]
        return Level(
            source[order], target[order], option[order], weight[order], weights, table.states
        )

    def _factors(self, time: int, states: Array, source: Array, option: Array) -> Iterator[Array]:
        """The number of each step's weight, for each move that has any."""
        layer, before = self._machine.layers[time], self._weighed_before
        for word, shift, mask, _, _, beginning in layer.moves.tolist():
            end = min(beginning + (mask + 1) * layer.width, len(before) - 1)
            if before[end] > before[beginning]:
                node = states[word, source] >> shift & mask
                yield self._numbers[beginning + node * layer.width + layer.options[option]]


def total_weight_of(levels: Iterable[Level], symbols: tuple[str, ...]) -> Scalar:
    """Fractions are cleared level by level, so numbers stay whole."""
    counts, scale = _objects([1], symbols), 1
    for level in levels:
        if not len(level.source):
            return 0
        values = counts[level.source]
        if list(level.weights) != [1]:
            below = lcm(*(each.denominator for each in level.weights if isinstance(each, Fraction)))
            scale *= below
            factors = _objects([scalars.multiply(each, below) for each in level.weights], symbols)
            weighed = np.flatnonzero(np.array([each != 1 for each in factors])[level.weight])
            for own in _runs(weighed):
                values[own] *= factors[level.weight[own]]
        counts = _sums(values, level.target)
    if symbols:
        return scalars.divide(scalars.quotient(symbols, counts[0]), scale)
    return scalars.divide(int(counts[0]), scale)


def _objects(weights: Sequence[Scalar], symbols: tuple[str, ...]) -> Array:
    found = np.empty(len(weights), object)
    for k, weight in enumerate(weights):
        found[k] = scalars.lift(weight, symbols)[0] if symbols else weight
    return found


def _runs(numbers: Array) -> Iterator[Array]:
    return (numbers[low : low + _RUN] for low in stopping.checked(range(0, len(numbers), _RUN)))


def _sums(values: Array, targets: Array) -> Any:
    firsts = np.flatnonzero(np.diff(targets, prepend=-1))
    ends = np.append(firsts[_RUN::_RUN], len(values))
    runs = zip(_runs(firsts), ends)
    return np.concatenate(
        [np.add.reduceat(values[own[0] : end], own - own[0]) for own, end in runs]
    )
