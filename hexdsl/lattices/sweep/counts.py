"""The live states of a sweep, each with the counts of its ways by the power of z.

A state has counts only for the range of powers that can still matter. The powers of the factors are
part of the state, so a count is a whole number that only grows by addition. It is held in as many
limbs as it needs. A state may be listed twice: its counts are then added at the next layer.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.lattices.sweep.bits import bucket, hashed
from hexdsl.lattices.sweep.machine import POWER_OF_Z, Steps
from hexdsl.process.process import Array
from hexdsl.runtime import jit, limits

LIMB = 62
_MOST_STATES = 2**30  # Their numbers are 32 bits wide.
_USUAL_BYTES = 128
_FEW_ROWS, _LISTED = 8, 1024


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

    @property
    def bulk(self) -> int:
        """The number of states, where one with many counts stands for several."""
        return max(self.size, self.nbytes // _USUAL_BYTES)

    def listed(self) -> Iterator[tuple[list[int], int, int]]:
        """Each state's words, a power of z, and its count."""
        rows = iter(self.counts.tolist())
        for state, low, length in zip(
            self.states.T.tolist(), self.low.tolist(), self.length.tolist()
        ):
            for power, limbs in zip(range(low, low + length), rows):
                yield state, power, number(limbs)


def number(limbs: list[int]) -> int:
    return sum(limb << LIMB * k for k, limb in enumerate(limbs))


def least_bytes(words: int) -> int:
    """Of a state with one count of one limb."""
    return 8 * (words + 2)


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
    live: Live, steps: Steps, fate: int, order: int, to_come: Callable[[Array], Array | None]
) -> Live:
    """The states that the steps of this fate lead to, with their counts up to a power of z.

    `to_come` gives the power that each state must still gain.
    """
    size = 12 * len(steps.fate)
    if size >= 12 * _MOST_STATES:
        raise LimitError("one shard of the sweep passes the fixed limit of 2^30 states")
    with np.errstate(over="ignore"):  # The hash wraps around.
        merged = _Merged(*jit.sized(_merge, size)(live, steps, fate, order))
    if (cost := to_come(merged.states)) is not None:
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
    # The different states, and the range of powers that come to each.
    states: Array
    least: Array
    most: Array
    # By step that counts: its source and its target, and the source's lowest power after it.
    source: Array
    target: Array
    begin: Array


def _merge(live: Live, steps: Steps, fate: int, order: int) -> tuple[Array, ...]:
    """The parts of a `_Merged`."""
    gain, low, length = steps.powers[POWER_OF_Z], live.low, live.length
    chosen, source = np.empty(len(gain) + 1, np.uint32), np.empty(len(gain) + 1, np.uint32)
    begin, size = np.empty(len(gain) + 1, np.int32), np.uint64(0)
    for step in range(len(gain)):
        own = steps.source[step]
        power = low[own] + gain[step]
        chosen[size], source[size], begin[size] = step, own, power
        size += np.uint64((steps.fate[step] == fate) & (power <= order))
    states = _columns(steps.states, chosen[:size])
    target = _leaders(states)

    # The leaders are numbered in order, and each other step takes the number of its leader.
    count = np.uint64(0)
    least, most = np.full(size, order, np.int32), np.zeros(size, np.int32)
    for k in range(len(target)):
        leader = target[k]
        target[k], chosen[count] = count, k
        target[k] = target[leader]
        count += np.uint64(leader == k)
    for k in range(len(target)):
        state = target[k]
        least[state] = min(least[state], begin[k])
        most[state] = max(most[state], min(begin[k] + length[source[k]] - 1, order))
    states = _columns(states, chosen[:count])
    return states, least[:count], most[:count], source[:size], target, begin[:size]


@jit.part
def _leaders(states: Array) -> Array:
    """For each state, the first that is equal to it."""
    words, size = states.shape
    mixed = np.zeros(size, np.int64)
    for word in range(words):
        held = states[word]
        for k in range(size):
            mixed[k] = hashed(mixed[k], held[k])
    homes = min(4 * size, _MOST_STATES)
    leader, one = np.empty(size, np.uint32), np.uint64(1)
    for k in range(size):
        leader[k] = bucket(mixed[k], homes)

    # A state's number plus 1, or 0. A search goes on into the spare slots, and never wraps around.
    slots = np.zeros(homes + size + 1, np.uint32)
    # Nearly all states have one word or two, which are compared with no loop.
    first, last = states[0], states[-1]
    for k in range(size):
        own, slot = np.uint64(k), np.uint64(leader[k])
        while True:
            # At an empty slot the state is compared with itself, which needs no jump of its own.
            other = min(np.uint64(slots[slot]) - one, own)
            differ = first[other] ^ first[own] | last[other] ^ last[own]
            for word in range(1, words - 1):
                differ |= states[word, other] ^ states[word, own]
            if not differ:
                break
            slot += one
        slots[slot], leader[k] = other + one, other
    return leader


@jit.part
def _columns(states: Array, chosen: Array) -> Array:
    taken = np.empty((len(states), len(chosen)), np.int64)
    for word in range(len(states)):
        before, after = states[word], taken[word]
        for k in range(len(chosen)):
            after[k] = before[chosen[k]]
    return taken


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
    low, lengths = np.empty(count, np.int32), np.empty(count, np.int32)
    for k in range(len(low)):
        low[k], lengths[k] = least[kept[k]], most[kept[k]] - least[kept[k]] + 1
    return _columns(merged.states, kept[:count]), low, lengths, zero


def _add(merged: _Merged, length: Array, counts: Array, zero: Array, sums: Array) -> bool:
    """Add each step's counts to those of its target. False if the limbs are too few."""
    _, _, most, source, target, begin = merged
    first, limbs, spilt = _first_rows(length), counts.shape[1], 0
    before, after = counts.ravel(), sums.ravel()
    # A loop over a step's few rows would end at a jump that cannot be foreseen. So the rows of many
    # steps are listed first, a fixed number for each, of which only those that exist are kept.
    listed, size = np.empty(_LISTED + _FEW_ROWS, np.int64), 0
    may_list = limbs == 1 and max(len(counts), len(sums)) < 2**31
    for step in range(len(source)):
        rows = max(min(length[source[step]], most[target[step]] - begin[step] + 1), 0)
        at, to = first[source[step]], zero[target[step]] + begin[step]
        if may_list and rows <= _FEW_ROWS:
            for k in range(_FEW_ROWS):
                listed[np.uint64(size + k)] = (to << 32 | at) + (k << 32 | k)
            size += rows
        else:
            at, to = at * limbs, to * limbs
            for _ in range(rows):
                carry = 0
                for _ in range(limbs):
                    carry += after[np.uint64(to)] + before[np.uint64(at)]
                    after[np.uint64(to)] = carry & (1 << LIMB) - 1
                    carry >>= LIMB
                    at, to = at + 1, to + 1
                spilt |= carry
        if size >= _LISTED or step == len(source) - 1:
            for k in range(size):
                row = np.uint64(listed[k] >> 32)
                after[row] += before[np.uint64(listed[k] & 0xFFFFFFFF)]
                spilt |= after[row] >> LIMB
            size = 0
    return not spilt


@jit.part
def _first_rows(length: Array) -> Array:
    """Where each state's counts begin."""
    first, row = np.empty(len(length), np.int64), 0
    for state in range(len(length)):
        first[state] = row
        row += length[state]
    return first


def _by_group(group: Array, groups: int, length: Array) -> tuple[Array, Array, Array]:
    """The states in order of their groups; each one's first row; and where each group begins."""
    begins = np.zeros(groups + 2, np.int64)
    for state in range(len(group)):
        begins[group[state] + 2] += 1
    for each in range(groups):
        begins[each + 2] += begins[each + 1]
    order = np.empty(len(group), np.uint32)
    for state in range(len(group)):
        order[begins[group[state] + 1]] = state
        begins[group[state] + 1] += 1
    return order, _first_rows(length), begins[:-1]


def _taken(live: Live, first: Array, chosen: Array) -> tuple[Array, Array, Array, Array]:
    low, length = live.low[chosen], live.length[chosen]
    limbs, to = live.counts.shape[1], 0
    counts = np.empty((length.sum(), limbs), np.int64)
    before, after = live.counts.ravel(), counts.ravel()
    for k in range(len(chosen)):
        at = first[chosen[k]] * limbs
        for each in range(length[k] * limbs):
            after[np.uint64(to + each)] = before[np.uint64(at + each)]
        to += length[k] * limbs
    return _columns(live.states, chosen), low, length, counts
