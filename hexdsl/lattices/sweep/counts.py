"""The live states of a sweep, each with the counts of its ways by the power of z.

A state has counts only for the range of powers that can still matter. The powers of the atoms are
part of the state, so a count is a whole number that only grows by addition. It is held in as many
limbs as it needs. A state may be listed twice: its counts are then added at the next layer.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.lattices.sweep.machine import POWER_OF_Z, Steps
from hexdsl.process.process import Array
from hexdsl.runtime import jit, limits

_LIMB = 62
_MOST_STATES = 2**30  # Their numbers are 32 bits wide.
_MIXER = 0x2545F4914F6CDD1D


class Live(NamedTuple):
    """State k has the next length[k] rows of counts, for the powers of z from low[k] on."""

    states: Array
    low: Array
    length: Array
    counts: Array

    @property
    def size(self) -> int:
        return len(self.low)

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in self)

    def listed(self) -> Iterator[tuple[list[int], int, int]]:
        """Each state's words, a power of z, and its count."""
        rows = iter(self.counts.tolist())
        for state, low, length in zip(
            self.states.T.tolist(), self.low.tolist(), self.length.tolist()
        ):
            for power, limbs in zip(range(low, low + length), rows):
                yield state, power, sum(n << _LIMB * k for k, n in enumerate(limbs))


def one_way_each(states: Array, powers: Array) -> Live:
    count = len(powers)
    return Live(states, powers.astype(np.int32), np.ones(count, np.int32), np.ones((count, 1), int))


def joined(parts: Sequence[Live]) -> Live:
    if len(parts) == 1:
        return parts[0]
    states, low, length, counts = zip(*parts)
    limbs = max(each.shape[1] for each in counts)
    padded = [
        c if c.shape[1] == limbs else np.pad(c, ((0, 0), (0, limbs - c.shape[1]))) for c in counts
    ]
    return Live(np.hstack(states), np.concatenate(low), np.concatenate(length), np.vstack(padded))


def split(live: Live, group: Array, groups: int) -> list[Live]:
    """The states of each group, in arrays of their own."""
    if live.size >= _MOST_STATES:
        raise LimitError("one shard of the sweep passes the fixed limit of 2^30 states")
    order, first, begins = jit.sized(_by_group, 8 * live.size)(group, groups, live.length)
    kernel = jit.sized(_taken, 16 * live.size)
    return [Live(*kernel(live, first, order[a:b])) for a, b in zip(begins, begins[1:])]


def gathered(
    live: Live, steps: Steps, fate: int, order: int, to_come: Callable[[Array, int], Array | None]
) -> Live:
    """The states that the steps of this fate lead to, with their counts up to a power of z.

    `to_come` gives, for so many states, the power that each must still gain.
    """
    size = 12 * len(steps.fate)
    if size >= 12 * _MOST_STATES:
        raise LimitError("one shard of the sweep passes the fixed limit of 2^30 states")
    with np.errstate(over="ignore"):  # The hash wraps around.
        merged = _Merged(*jit.sized(_merge, size)(live, steps, fate, order))
    if (cost := to_come(merged.states, len(merged.least))) is not None:
        np.minimum(merged.most, order - cost, out=merged.most)
    *after, zero = jit.sized(_kept, size)(merged)
    counts, rows = live.counts, int(after[2].sum())
    while True:
        limits.check_memory(8 * rows * counts.shape[1])
        sums = np.zeros((rows, counts.shape[1]), np.int64)
        if jit.sized(_add, size)(merged, live.length, counts, zero, sums):
            return Live(after[0], after[1], after[2], sums)
        counts = np.pad(counts, ((0, 0), (0, 1)))


class _Merged(NamedTuple):
    # The different states, with room to spare, and the range of powers that come to each.
    states: Array
    least: Array
    most: Array
    # By step that counts: its source and its target, and the source's lowest power after it.
    source: Array
    target: Array
    begin: Array


def _merge(live: Live, steps: Steps, fate: int, order: int) -> tuple[Array, ...]:
    after, gain, low, length = steps.states, steps.powers[POWER_OF_Z], live.low, live.length
    total, words = len(gain), len(after)
    chosen, begin = np.empty(total + 1, np.uint32), np.empty(total + 1, np.int32)
    size = np.uint64(0)
    for step in range(total):
        power = low[steps.source[step]] + gain[step]
        chosen[size], begin[size] = step, min(power, order)
        size += np.uint64((steps.fate[step] == fate) & (power <= order))
    mixed = np.zeros(total, np.int64)
    for word in range(words):
        held = after[word]
        for step in range(total):
            mixed[step] = (mixed[step] ^ mixed[step] >> 29 ^ held[step] ^ held[step] >> 33) * _MIXER

    # A state's number plus 1, or 0. A search goes on into the spare slots, and never wraps around.
    slots = np.zeros(3 * np.int64(size) + 1, np.uint32)
    states = np.empty((words, np.int64(size) + 1), np.int64)
    source, target = np.empty(size, np.uint32), np.empty(size, np.uint32)
    # Nearly all states have one word or two, which are compared with no loop.
    first, last, known_first, known_last = after[0], after[-1], states[0], states[-1]
    count, one, homes = np.uint64(0), np.uint64(1), 2 * np.int64(size)
    for k in range(size):
        step = chosen[k]
        slot = np.uint64((mixed[step] >> 33 & 0x7FFFFFFF) * homes >> 31)
        # It is written as a new state first, so that an empty slot needs no jump of its own.
        own_first, own_last = known_first[count], known_last[count] = first[step], last[step]
        for word in range(1, words - 1):
            states[word, count] = after[word, step]
        while True:
            found = np.uint64(slots[slot])
            number = min(found - one, count)
            differ = known_first[number] ^ own_first | known_last[number] ^ own_last
            for word in range(1, words - 1):
                differ |= states[word, number] ^ after[word, step]
            if not differ:
                break
            slot += one
        slots[slot], target[k] = number + one, number
        count += np.uint64(found == 0)

    least, most = np.full(count, order, np.int32), np.zeros(count, np.int32)
    for k in range(size):
        source[k], number = steps.source[chosen[k]], target[k]
        least[number] = min(least[number], begin[k])
        most[number] = max(most[number], min(begin[k] + length[source[k]] - 1, order))
    return states, least, most, source, target, begin[:size]


def _kept(merged: _Merged) -> tuple[Array, Array, Array, Array]:
    """The states with any power left; and for every state, the row that z^0 would have."""
    least, most = merged.least, merged.most
    kept, zero = np.empty(len(least) + 1, np.uint32), np.empty(len(least), np.int64)
    count, rows = np.uint64(0), 0
    for state in range(len(least)):
        length = max(most[state] - least[state] + 1, 0)
        kept[count], zero[state] = state, rows - least[state]
        count += np.uint64(length > 0)
        rows += length
    states = np.empty((len(merged.states), np.int64(count)), np.int64)
    for word in range(len(states)):
        before, after = merged.states[word], states[word]
        for k in range(len(after)):
            after[k] = before[kept[k]]
    low, lengths = np.empty(count, np.int32), np.empty(count, np.int32)
    for k in range(len(low)):
        low[k], lengths[k] = least[kept[k]], most[kept[k]] - least[kept[k]] + 1
    return states, low, lengths, zero


def _add(merged: _Merged, length: Array, counts: Array, zero: Array, sums: Array) -> bool:
    """False if the limbs are too few."""
    _, _, most, source, target, begin = merged
    limbs = counts.shape[1]
    first, row = np.empty(len(length), np.int64), 0
    for state in range(len(length)):
        first[state] = row
        row += length[state]
    before, after, spilt = counts.ravel(), sums.ravel(), 0
    for step in range(len(source)):
        rows = min(length[source[step]], most[target[step]] - begin[step] + 1)
        at, to = first[source[step]] * limbs, (zero[target[step]] + begin[step]) * limbs
        for _ in range(rows):
            carry = 0
            for _ in range(limbs):
                carry += after[np.uint64(to)] + before[np.uint64(at)]
                after[np.uint64(to)] = carry & (1 << _LIMB) - 1
                carry >>= _LIMB
                at, to = at + 1, to + 1
            spilt |= carry
    return not spilt


def _by_group(group: Array, groups: int, length: Array) -> tuple[Array, Array, Array]:
    """The states in order of their groups; each one's first row; and where each group begins."""
    begins = np.zeros(groups + 2, np.int64)
    first, row = np.empty(len(length), np.int64), 0
    for state in range(len(group)):
        begins[group[state] + 2] += 1
        first[state] = row
        row += length[state]
    for each in range(groups):
        begins[each + 2] += begins[each + 1]
    order = np.empty(len(group), np.uint32)
    for state in range(len(group)):
        order[begins[group[state] + 1]] = state
        begins[group[state] + 1] += 1
    return order, first, begins[:-1]


def _taken(live: Live, first: Array, chosen: Array) -> tuple[Array, Array, Array, Array]:
    states = np.empty((len(live.states), len(chosen)), np.int64)
    for word in range(len(states)):
        before, after = live.states[word], states[word]
        for k in range(len(chosen)):
            after[k] = before[chosen[k]]
    low, length = live.low[chosen], live.length[chosen]
    limbs, to = live.counts.shape[1], 0
    counts = np.empty((length.sum(), limbs), np.int64)
    before, after = live.counts.ravel(), counts.ravel()
    for k in range(len(chosen)):
        at = first[chosen[k]] * limbs
        for each in range(length[k] * limbs):
            after[np.uint64(to + each)] = before[np.uint64(at + each)]
        to += length[k] * limbs
    return states, low, length, counts
