"""A sweep in runs of a few layers, during which most of the frontier stands still.

While a run lasts, the fields that it does not move keep their bits, and the seats that it does not
fill or empty stay filled or empty. States that differ in those cannot meet within the run. So they
can be split by them, and each batch can take the whole run alone, inside the processor's cache.

Invariant: the split only saves work. Counts are added, so any split gives the same totals.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple, Protocol

import numpy as np

from hexdsl.lattices.sweep import counts
from hexdsl.lattices.sweep.counts import Live
from hexdsl.lattices.sweep.machine import (
    COLUMN_END,
    ENDS,
    FARTHER,
    FLAG_BITS,
    FLAGS,
    GOES_ON,
    Machine,
    Steps,
)
from hexdsl.lattices.sweep.step import Stepper
from hexdsl.process.process import Array
from hexdsl.runtime import jit

# A batch of this bulk fits the cache, and takes far longer than Python needs to start it. One that
# grows to so many times that is split again.
BATCH, _OVERGROWN = 2**14, 3
_LONGEST_RUN = 6
# Each kind of split has a hash of its own, since it must divide what the one before kept together.
SHARDS, SMALLER_SHARDS, _BATCHES = range(3)
_MIXER = 0x2545F4914F6CDD1D

# By (whether FARTHER was marked, the power of z, the powers of the factors): a number of objects.
Tally = Counter[tuple[int, ...]]


class Goal(Protocol):
    """Which objects count, and how much z a state must still gain to become one."""

    stepper: Stepper
    order: int
    needed: int

    def mark(self, column: int, row: int) -> int: ...

    def fold(self, layer: int, steps: Steps) -> None:
        """May replace states by others with the same future."""

    def to_come(self, layer: int, column: int, states: Array) -> Array | None:
        """None if nothing is known."""


class _Still(NamedTuple):
    """What a run cannot change, by word: whole bits, and the seats of each partition."""

    bits: Array
    # Of those seats, the highest bit and the lower ones.
    high: Array
    lower: Array


def runs_of(machine: Machine) -> list[range]:
    """The layers of each run of one turn. A column begins a run, and has at least two."""
    runs: list[range] = []
    first = 0
    for end, layer in enumerate(machine.layers):
        if layer.row == COLUMN_END:
            sites = [k for k in range(first, end) if not machine.layers[k].slot] or [first]
            count = min(max(-(-len(sites) // _LONGEST_RUN), 2), len(sites))
            begins = [sites[k * len(sites) // count] for k in range(count)]
            runs += map(range, begins, [*begins[1:], end + 1])
            first = end + 1
    return runs


class Runs:
    def __init__(self, goal: Goal) -> None:
        self.goal, self.stepper = goal, goal.stepper
        self.machine = goal.stepper.machine
        self.listed = runs_of(self.machine)
        self._still = cache(self._find_still)

    def layers(self, run: int) -> range:
        """Runs are counted from the beginning of the sweep."""
        return self.listed[run % len(self.listed)]

    def _find_still(self, layers: range) -> _Still:
        stepper = self.stepper
        # Whatever the column's end does, the next run splits the states anew.
        sites = [k for k in layers if self.machine.layers[k].row != COLUMN_END] or layers
        bits = np.bitwise_and.reduce([stepper.retained(k) for k in sites])
        bits[FLAGS] &= -1 << FLAG_BITS
        for word, shift, mask, *_ in self.machine.totals.fields if self.machine.totals else ():
            bits[word] &= ~(mask << shift)
        high, lower = np.zeros((2, stepper.words), np.int64)
        for partition in stepper.partitions:
            seats = partition.seats
            bits[: len(seats.ones)] &= ~(seats.ones * seats.mask)
            for seat in set(range(len(seats.word))).difference(*map(partition.changing, sites)):
                high[seats.word[seat]] |= 1 << seats.shift[seat] + seats.bits - 1
                lower[seats.word[seat]] |= seats.mask >> 1 << seats.shift[seat]
        return _Still(bits, high, lower)

    def split(self, live: Live, layers: range, groups: int, salt: int) -> list[Live]:
        """Into groups that can each take these layers alone. Some may be empty."""
        if groups == 1:
            return [live]
        with np.errstate(over="ignore"):
            group = jit.sized(_groups, 8 * live.size)(
                self._still(layers), live.states, groups, salt
            )
        return counts.split(live, group, groups)

    def taken(self, parts: list[Live | None], run: int, found: Tally) -> Iterator[Live]:
        """The states after a run, in batches. Objects that finish on the way go to the tally.

        The list of parts is emptied, so that their memory is free for the work.
        """
        if not any(parts):
            return
        first_column = run // len(self.listed) * self.machine.columns
        waiting = self._batches(counts.joined([part for part in parts if part]), self.layers(run))
        parts.clear()
        while waiting:
            live, layers = waiting.pop()
            live, layers = self._layer(live, layers[0], first_column, found), layers[1:]
            if live.size and not layers:
                yield live
            elif live.bulk > _OVERGROWN * BATCH:
                waiting += self._batches(live, layers)
            elif live.size:
                waiting.append((live, layers))

    def _batches(self, live: Live, layers: range) -> list[tuple[Live, range]]:
        groups = self.split(live, layers, -(-live.bulk // BATCH), _BATCHES + layers.start)
        return [(batch, layers) for batch in groups if batch.size]

    def steps(
        self, states: Array, number: int, first_column: int
    ) -> tuple[Steps, Callable[[Array], Array | None]]:
        """Through one layer; and the power of z that the states after it must still gain."""
        goal, layer = self.goal, self.machine.layers[number]
        column = first_column + layer.column
        steps = self.stepper.steps(number, states, goal.mark(column, layer.row), goal.needed)
        self.stepper.fill_shadows(number, steps)
        goal.fold(number, steps)
        return steps, partial(goal.to_come, number, column)

    def _layer(self, live: Live, number: int, first_column: int, found: Tally) -> Live:
        steps, to_come = self.steps(live.states, number, first_column)
        if (steps.fate == ENDS).any():
            ended = counts.gathered(live, steps, ENDS, self.goal.order, lambda _: None)
            for state, power, count in ended.listed():
                is_farther = int(state[FLAGS] & FARTHER != 0)
                found[is_farther, power, *state[self.stepper.words :]] += count
        return counts.gathered(live, steps, GOES_ON, self.goal.order, to_come)


def _groups(still: _Still, states: Array, groups: int, salt: int) -> Array:
    mixed = np.full(states.shape[1], salt, np.int64)
    for word in range(len(still.bits)):
        held, bits, high, lower = (
            states[word],
            still.bits[word],
            still.high[word],
            still.lower[word],
        )
        for k in range(len(mixed)):
            own = held[k] & bits | ((held[k] & lower) + lower | held[k]) & high
            once = (mixed[k] ^ own ^ own >> 31) * _MIXER
            mixed[k] = (once ^ once >> 32 & 0xFFFFFFFF) * _MIXER
    for k in range(len(mixed)):
        mixed[k] = (mixed[k] >> 33 & 0x7FFFFFFF) * groups >> 31
    return mixed
