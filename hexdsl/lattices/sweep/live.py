"""Sum a series by sweeping a machine with its live states alone. No transition is stored.

Each state carries the counts of its ways, by the power of z, over the range of powers that can
still matter. The powers of the atoms are part of the state, so a count is a whole number that only
grows by addition. It is held in as many limbs as it needs.

Invariant: after a layer, the counts are those of all beginnings that end there and can be part of
an object within the order.
"""

from collections import Counter
from itertools import groupby
from typing import NamedTuple, Protocol

import numpy as np

from hexdsl.lattices.sweep.machine import (
    BOTTOM,
    DIES,
    FARTHER,
    FINISHED,
    FLAGS,
    POWER_OF_Z,
    Entry,
    Machine,
    Steps,
)
from hexdsl.lattices.sweep.state_table import StateTable
from hexdsl.lattices.sweep.step import Stepper
from hexdsl.process.process import Array
from hexdsl.runtime import jit, limits, progress

_LIMB = 62
_IDLE_TURNS = 12

# By (whether FARTHER was marked, the power of z, the powers of the atoms): a number of objects.
Tally = Counter[tuple[int, ...]]


class Stalled(Exception):
    """The sweep goes on without gaining any z. Only the whole process can tell whether it ends."""


class Goal(Protocol):
    """Which objects count, and how much z a state must still gain to become one."""

    needed: int

    def mark(self, column: int, row: int) -> int: ...

    def fold(self, layer: int, states: Array, alive: Array) -> None:
        """May replace states by others with the same future."""

    def to_come(self, layer: int, column: int, states: Array) -> Array: ...


class Everything:
    """All the arrays, or the shapes that rest on the lowest row."""

    def __init__(self, machine: Machine) -> None:
        self.needed = BOTTOM if machine.shapes else 0

    def mark(self, column: int, row: int) -> int:
        return self.needed if row == 0 else 0

    def fold(self, layer: int, states: Array, alive: Array) -> None:
        pass

    def to_come(self, layer: int, column: int, states: Array) -> Array:
        return np.zeros(len(states), np.int32)


class _Live(NamedTuple):
    """State k has counts[first[k] : first[k + 1]], for the powers of z from low[k] on."""

    states: Array
    low: Array
    first: Array
    counts: Array


def tally(machine: Machine, order: int, goal: Goal, stage: progress.Stage | None = None) -> Tally:
    """The objects with at most this power of z."""
    words = machine.words + machine.powers.shape[1] - 1
    table = StateTable(words)
    live = _Live(
        np.zeros((0, words), np.int64),
        np.zeros(0, np.int64),
        np.zeros(1, np.int64),
        np.zeros((0, 1), np.int64),
    )
    found: Tally = Counter()
    stepper = Stepper(machine)
    entries = {layer: list(own) for layer, own in groupby(machine.entries, lambda e: e.layer)}
    lowest = idle = turns = 0
    while entries or len(live.states):
        for number, layer in enumerate(machine.layers):
            if number in entries:
                live = _with(live, entries.pop(number))
            if len(live.states):
                column = turns * machine.columns + layer.column
                mark = goal.mark(column, layer.row)
                stepped = stepper.steps(number, live.states, mark, goal.needed)
                alive = stepped.fate != DIES
                goal.fold(number, stepped.states, alive)
                table.clear()
                target = table.numbers(stepped.states, alive)
                room = order - goal.to_come(number, column, table.states)
                live = _gathered(live, stepped, target, table.states, room, found)
        turns += 1
        if len(live.states):
            before, lowest = lowest, int(live.low.min())
            idle = 0 if lowest > before else idle + 1
            if idle > _IDLE_TURNS and isinstance(goal, Everything):
                raise Stalled
            if stage:
                stage.done = lowest
    return found


def _with(live: _Live, entries: list[Entry]) -> _Live:
    """And one more way for each. If its state is there already, the next layer adds the two."""
    _, states, powers = map(np.array, zip(*entries))
    ones = np.eye(1, live.counts.shape[1], dtype=np.int64).repeat(len(entries), axis=0)
    return _Live(
        np.vstack([live.states, np.hstack([states, powers[:, 1:]])]),
        np.append(live.low, powers[:, POWER_OF_Z]),
        np.append(live.first, live.first[-1] + 1 + np.arange(len(entries))),
        np.vstack([live.counts, ones]),
    )


def _gathered(
    live: _Live,
    stepped: Steps,
    target: Array,
    states: Array,
    room: Array,
    found: Tally,
) -> _Live:
    """The live states after a layer. Those that have finished go to the tally instead."""
    edges = (stepped.source, target, stepped.powers, live.low, live.first)
    size = 4 * len(target)
    place, kept, low, first, going = jit.sized(_ranges, size)(*edges, states, room)
    counts = live.counts
    while True:
        limits.check_memory(int(first[-1]) * counts.shape[1] * 8)
        sums = np.zeros((first[-1], counts.shape[1]), np.int64)
        if jit.sized(_add, size)(*edges, counts, place, low, first, sums):
            break
        counts = np.pad(counts, ((0, 0), (0, 1)))
    atoms = stepped.powers.shape[1] - 1
    for k in range(going, len(kept)):
        is_farther = int(kept[k, FLAGS] & FARTHER != 0)
        powers = kept[k, kept.shape[1] - atoms :].tolist()
        for power, limbs in enumerate(sums[first[k] : first[k + 1]].tolist(), int(low[k])):
            found[is_farther, power, *powers] += sum(n << _LIMB * j for j, n in enumerate(limbs))
    return _Live(kept[:going], low[:going], first[: going + 1], sums[: first[going]])


def _ranges(
    sources: Array,
    target: Array,
    powers: Array,
    low: Array,
    first: Array,
    states: Array,
    room: Array,
) -> tuple[Array, Array, Array, Array, int]:
    """Keep the targets that have a power within their room: first the unfinished, then the rest."""
    least = np.full(len(states), 2**62, np.int64)
    most = np.full(len(states), -1, np.int64)
    for edge in range(len(target)):
        source = sources[edge]
        state = target[edge]
        if state >= 0 and low[source] + powers[edge, POWER_OF_Z] <= room[state]:
            begin = low[source] + powers[edge, POWER_OF_Z]
            end = min(begin + first[source + 1] - first[source] - 1, room[state])
            least[state], most[state] = min(least[state], begin), max(most[state], end)
    count = int(np.count_nonzero(most >= 0))
    place = np.full(len(states), -1, np.int32)
    kept = np.empty((count, states.shape[1]), np.int64)
    new_low = np.empty(count, np.int64)
    new_first = np.zeros(count + 1, np.int64)
    going, finished = 0, count
    for state in range(len(states)):
        if most[state] >= 0:
            if states[state, FLAGS] & FINISHED:
                finished -= 1
                number = finished
            else:
                number = going
                going += 1
            place[state], new_low[number] = number, least[state]
            new_first[number + 1] = most[state] - least[state] + 1
            for word in range(states.shape[1]):
                kept[number, word] = states[state, word]
    for number in range(count):
        new_first[number + 1] += new_first[number]
    return place, kept, new_low, new_first, going


def _add(
    sources: Array,
    target: Array,
    powers: Array,
    low: Array,
    first: Array,
    counts: Array,
    place: Array,
    new_low: Array,
    new_first: Array,
    sums: Array,
) -> bool:
    """False if the limbs are too few."""
    limbs = counts.shape[1]
    for edge in range(len(target)):
        source = sources[edge]
        if target[edge] < 0 or place[target[edge]] < 0:
            continue
        state = place[target[edge]]
        to = new_first[state] + low[source] + powers[edge, POWER_OF_Z] - new_low[state]
        for k in range(min(first[source + 1] - first[source], new_first[state + 1] - to)):
            carry = 0
            for limb in range(limbs):
                carry += sums[to + k, limb] + counts[first[source] + k, limb]
                sums[to + k, limb] = carry & (1 << _LIMB) - 1
                carry >>= _LIMB
            if carry:
                return False
    return True
