"""A sweep in runs of a few layers, during which most of the frontier stands still.

While a run lasts, the fields that it does not move keep their bits, and the label fields that it
does not fill or empty stay so. States that differ in those cannot meet within the run. So they can
be split by them, and each batch can take the whole run alone, inside the processor's cache.

Invariant: the split only saves work. Counts are added, so any split gives the same totals.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from hexdsl.lattices.plan import COLUMN_END, VALUE
from hexdsl.lattices.sweep import counts
from hexdsl.lattices.sweep.bits import bucket, hashed_evenly, lanes_filled
from hexdsl.lattices.sweep.counts import Live
from hexdsl.lattices.sweep.goals import Everything
from hexdsl.lattices.sweep.machine import ENDS, FLAG_BITS, FLAGS, GOES_ON, Machine
from hexdsl.process.process import Array
from hexdsl.runtime import jit

# A batch of this bulk fits the cache, and takes far longer than Python needs to start it. One that
# grows to so many times that is split again.
BATCH, _OVERGROWN = 2**14, 3
_LONGEST_RUN = 6
# Each kind of split has a hash of its own, since it must divide what the one before kept together.
SHARDS, SMALLER_SHARDS, _BATCHES = range(3)

# By (the goal's class, the power of z, the powers of the factors): a number of objects.
Tally = Counter[tuple[int, ...]]


class _Still(NamedTuple):
    """What a run cannot change, by word: whole bits, and the fields of each partition."""

    bits: Array
    # Of those fields, the highest bit and the lower ones.
    high: Array
    lower: Array


def runs_of(machine: Machine) -> list[range]:
    """The layers of each run of one turn. A column begins a run, and has at least two."""
    runs: list[range] = []
    first = 0
    for end, layer in enumerate(machine.layers):
        if layer.kind == COLUMN_END:
            sites = [k for k in range(first, end) if machine.layers[k].kind <= VALUE] or [first]
            count = min(max(-(-len(sites) // _LONGEST_RUN), 2), len(sites))
            begins = [first, *(sites[k * len(sites) // count] for k in range(1, count))]
            runs += map(range, begins, [*begins[1:], end + 1])
            first = end + 1
    return runs


class Runs:
    def __init__(self, goal: Everything) -> None:
        self.goal, self.stepper = goal, goal.stepper
        self.machine = goal.stepper.machine
        self.listed = runs_of(self.machine)
        self._still = cache(self._find_still)

    def layers(self, run: int) -> range:
        """Their times. Runs are counted from the beginning of the sweep."""
        turns, number = divmod(run, len(self.listed))
        own, before = self.listed[number], turns * len(self.machine.layers)
        return range(before + own.start, before + own.stop)

    def _find_still(self, layers: range) -> _Still:
        stepper = self.stepper
        # Whatever the column's end does, the next run splits the states anew.
        sites = [k for k in layers if self.machine.layers[k].kind != COLUMN_END] or layers
        bits = np.bitwise_and.reduce([stepper.retained(k) for k in sites])
        bits[FLAGS] &= -1 << FLAG_BITS
        for word, shift, mask, *_ in self.machine.totals.fields if self.machine.totals else ():
            bits[word] &= ~(mask << shift)
        high, lower = np.zeros((2, stepper.words), np.int64)
        for partition in stepper.partitions:
            fields = partition.fields
            bits[: len(fields.ones)] &= ~(fields.ones * fields.mask)
            bits &= ~partition.sums.taken(stepper.words)
            for field in set(range(len(fields.word))).difference(*map(partition.changing, sites)):
                high[fields.word[field]] |= 1 << fields.shift[field] + fields.bits - 1
                lower[fields.word[field]] |= fields.mask >> 1 << fields.shift[field]
        return _Still(bits, high, lower)

    def split(self, live: Live, layers: range, groups: int, salt: int) -> list[Live]:
        """Into groups that can each take these layers alone. Some may be empty."""
        if groups == 1:
            return [live]
        first = layers.start % len(self.machine.layers)
        still = self._still(range(first, first + len(layers)))
        with np.errstate(over="ignore"):
            group = jit.sized(_groups, 8 * live.size)(still, live.states, groups, salt)
        return counts.split(live, group, groups)

    def taken(self, parts: list[Live | None], run: int, found: Tally) -> Iterator[Live]:
        """The states after a run, in batches. Objects that finish on the way go to the tally.

        The list of parts is emptied, so that their memory is free for the work.
        """
        if not any(parts):
            return
        waiting = self._batches(counts.joined([part for part in parts if part]), self.layers(run))
        parts.clear()
        while waiting:
            live, layers = waiting.pop()
            live, layers = self._layer(live, layers[0], found), layers[1:]
            if live.size and not layers:
                yield live
            elif live.bulk > _OVERGROWN * BATCH:
                waiting += self._batches(live, layers)
            elif live.size:
                waiting.append((live, layers))

    def _batches(self, live: Live, layers: range) -> list[tuple[Live, range]]:
        groups = self.split(live, layers, -(-live.bulk // BATCH), _BATCHES + layers.start)
        return [(batch, layers) for batch in groups if batch.size]

    def _layer(self, live: Live, time: int, found: Tally) -> Live:
        goal, steps = self.goal, self.goal.steps(time, live.states)
        if (steps.fate == ENDS).any():
            ended = counts.gathered(live, steps, ENDS, goal.order, lambda _: None)
            for state, power, count in ended.listed():
                found[goal.class_of(time, state[FLAGS]), power, *state[self.stepper.words :]] += (
                    count
                )
        return counts.gathered(live, steps, GOES_ON, goal.order, partial(goal.to_come, time))


def _groups(still: _Still, states: Array, groups: int, salt: int) -> Array:
    """The group of each state, by a hash of what stands still in it."""
    mixed = np.full(states.shape[1], salt, np.int64)
    for word in range(len(still.bits)):
        held, bits = states[word], still.bits[word]
        high, lower = still.high[word], still.lower[word]
        for k in range(len(mixed)):
            mixed[k] = hashed_evenly(mixed[k], held[k] & bits | lanes_filled(held[k], high, lower))
    for k in range(len(mixed)):
        mixed[k] = bucket(mixed[k], groups)
    return mixed
