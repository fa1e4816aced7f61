"""Which states of an automaton can do whatever another state of their block can.

A state q simulates p if, for each edge of p, q has an edge with that letter whose target simulates
the target of p's edge. Then q spells every word that p does, and a set with q has no need of p.

All pairs of a block are assumed at first, and those that fail are struck out until none does.
Invariant: the table is used only once a whole round has struck out nothing.
"""

from typing import Any, NamedTuple

import numpy as np

from hexdsl.process import graph
from hexdsl.process.automata import BATCH, Automaton
from hexdsl.process.process import Array
from hexdsl.runtime import jit, limits, progress, stopping

# The table has a bit for each pair of a block. Filling this many takes a minute or two.
MOST_PAIRS = 2**32
# A few rounds are usually enough. A long chain of near misses may need far more.
_STEPS_PER_PAIR = 50


class Simulation(NamedTuple):
    """The states above[offsets[p] : offsets[p + 1]] simulate p. This relation has no cycle."""

    offsets: Array
    above: Array


class _Relation(NamedTuple):
    """The bytes from row[p] on have a bit for each state q of p's block: bit number place[q]."""

    row: Array
    place: Array
    bits: Array
    # The states by block, and where each state's block begins among them.
    members: Array
    first: Array


@jit.part
def _has_bit(bits: Array, row: Any, place: Any) -> Any:
    """Whether the row that begins at this byte has a 1 in this place. Both may be arrays."""
    return bits[row + (place >> 3)] >> (place & 7) & 1 == 1


def no_simulation(states: int) -> Simulation:
    return Simulation(np.zeros(states + 1, np.int64), np.zeros(0, np.int32))


def pairs_in(block: Array) -> int:
    return int((np.bincount(block) ** 2).sum())


def simulation_of(automaton: Automaton, block: Array) -> Simulation:
    """The simulation within the blocks, or an empty one if it needs too much time or memory."""
    room, pairs = limits.current.get().max_memory // 8, pairs_in(block)
    if pairs // 8 > room:
        return no_simulation(automaton.states)
    members, offsets = graph.by_source(int(block.max()) + 1, block)
    first, size = offsets[block], np.diff(offsets)[block]
    place = np.argsort(members) - first
    row = np.append(0, np.cumsum((size + 7) // 8))
    table = _Relation(row, place, np.full(row[-1], 255, np.uint8), members, first)
    table.bits[row[1:] - 1] >>= (-size % 8).astype(np.uint8)
    # From FINISH backwards, so that one round carries a failure along a whole path.
    order = np.argsort(automaton.distances_to_finish(), kind="stable")
    # The time at which each row was last tested, and at which it last lost a bit.
    tested, changed = np.full(len(order), -1, np.int64), np.zeros(len(order), np.int64)
    time, batch = 0, min(pairs, BATCH)
    allowed = _STEPS_PER_PAIR * (pairs + len(automaton.target) * int(size.max()))
    with progress.stage("comparing the hidden states"):
        while time <= changed.max() + len(order):
            if allowed < 0:
                return no_simulation(automaton.states)
            strike = jit.sized(_strike, 2 * batch)
            time, steps = strike(automaton, table, order, tested, changed, time, batch)
            allowed -= steps
        return _listed(table, room // 8)


def _listed(table: _Relation, most: int) -> Simulation:
    """The table's pairs, or about the first `most` of them. Fewer pairs only drop fewer states."""
    row, place, bits, members, first = table
    counts, found = np.zeros(len(place) + 1, np.int64), []
    for low in stopping.checked(range(0, len(bits), BATCH >> 3)):
        used = low + np.flatnonzero(bits[low : low + (BATCH >> 3)])
        which, bit = np.nonzero(np.unpackbits(bits[used, None], axis=1, bitorder="little"))
        state = np.searchsorted(row, used, side="right")[which] - 1
        other = members[first[state] + 8 * (used[which] - row[state]) + bit]
        is_mutual = _has_bit(bits, row[other], place[state])
        # Of two that simulate each other, the earlier is above.
        is_above = ~is_mutual | (other < state)
        np.add.at(counts, state[is_above] + 1, 1)
        found.append(other[is_above].astype(np.int32))
        most -= len(found[-1])
        if most < 0:
            break
    return Simulation(np.cumsum(counts), np.concatenate(found))


def _strike(
    automaton: Automaton,
    table: _Relation,
    order: Array,
    tested: Array,
    changed: Array,
    time: int,
    batch: int,
) -> tuple[int, int]:
    """Test one row at each time, in their cycle. Return the time and the number of steps."""
    offsets, letter, target = automaton
    row, place, bits, members, first = table
    steps = 0
    while steps < batch:
        state = order[time % len(order)]
        time += 1
        steps += 1
        for edge in range(offsets[state], offsets[state + 1]):
            steps += 1
            if changed[target[edge]] < tested[state]:
                continue
            wanted, needed = letter[edge], row[target[edge]]
            for byte in range(row[state], row[state + 1]):
                if not bits[byte]:
                    continue
                left, base = np.int64(bits[byte]), first[state] + 8 * (byte - row[state])
                for bit in range(8):
                    if left >> bit & 1:
                        other = members[base + bit]
                        for reply in range(offsets[other], offsets[other + 1]):
                            steps += 1
                            if letter[reply] == wanted and _has_bit(
                                bits, needed, place[target[reply]]
                            ):
                                break
                        else:
                            left ^= 1 << bit
                if left != bits[byte]:
                    bits[byte], changed[state] = left, time
            steps += (row[state + 1] - row[state]) >> 2
        tested[state] = time
    return time, steps
