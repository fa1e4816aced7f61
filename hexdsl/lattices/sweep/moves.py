"""The rules' fields of a state: each moves to its next node as a site that it reads is decided.

The loops are plain Python on arrays, which numba compiles when there is enough to do. Their indices
are unsigned, which spares it a test for negative ones.
"""

from typing import NamedTuple

import numpy as np

from hexdsl.lattices.plan import COLUMN_END, STOP
from hexdsl.lattices.sweep.bits import lowest_bit
from hexdsl.lattices.sweep.machine import (
    BEGINNING,
    ENDS,
    GOES_ON,
    NEW_SHIFT,
    NEW_WORD,
    OLD_MASK,
    OLD_SHIFT,
    OLD_WORD,
    WORD,
    Layer,
    Machine,
    Steps,
)
from hexdsl.process.process import Array
from hexdsl.runtime import jit, limits

# A test has a move's old field, and then where its nodes begin among the sets of options.
_FIRST_SET = 3
_BLOCK = 512


class Transitions(NamedTuple):
    next_node: Array
    # A row for z and each factor, and then for each total.
    powers: Array


class _Tests(NamedTuple):
    """Sets of options, as bits. Each row is for the next WORD options."""

    # Those that a state may take whatever it is; and by a node of a move that can refuse.
    always: Array
    by_node: Array
    tests: Array


class _Changes(NamedTuple):
    values: Array
    fates: Array
    retained: Array
    # By word or power, and option: what the rules that begin at this site give.
    begun: Array
    gained: Array
    # The other moves that leave anything, and whether each can change each power.
    moves: Array
    weighs: Array
    width: int


def transitions_of(machine: Machine) -> Transitions:
    return Transitions(machine.next_node, np.ascontiguousarray(machine.powers.T))


class Moves:
    """What the rules do at one layer: which options each state may take, and where those lead."""

    def __init__(self, layer: Layer, whole: Transitions, is_left: Array, retained: Array) -> None:
        """Only the options that are left can be taken."""
        self._transitions, options, width = whole, layer.options, layer.width
        always = is_left.copy()
        begun = np.zeros((len(retained), len(options)), np.int64)
        gained = np.zeros((len(whole.powers), len(options)), np.int64)
        tests, moves, weighs = [], [], []
        allowed: list[Array] = []
        for move in layer.moves:
            # A field may have fewer nodes than its mask allows. The rest are never looked up.
            rows = move[BEGINNING] + np.arange(move[OLD_MASK] + 1)[:, None] * width + options
            nodes = whole.next_node.take(rows, mode="clip")
            powers = whole.powers.take(rows, axis=1, mode="clip")
            if not move[OLD_MASK]:
                always &= nodes[0] >= 0
                begun[move[NEW_WORD]] |= np.maximum(nodes[0], 0) << move[NEW_SHIFT]
                gained += powers[:, 0]
                continue
            if (nodes < 0).any():
                tests.append([*move[:_FIRST_SET], sum(map(len, allowed))])
                allowed.append(nodes >= 0)
            if (nodes > 0).any() or powers.any():
                moves.append(move)
                weighs.append(powers.any(axis=(1, 2)))
        self._tests = _Tests(
            _as_bits(always[None])[:, 0].copy(),
            _as_bits(np.vstack([*allowed, always])),
            np.array(tests, np.int64).reshape(-1, _FIRST_SET + 1),
        )
        stops = (options == STOP) & (layer.kind == COLUMN_END)
        self._changes = _Changes(
            options,
            np.where(stops, ENDS, GOES_ON).astype(np.int8),
            retained,
            begun,
            gained,
            np.array(moves, np.int64).reshape(-1, layer.moves.shape[1]),
            np.array(weighs, bool).reshape(-1, len(gained)),
            width,
        )

    def steps(self, states: Array) -> Steps:
        """Words beyond those that the layer knows are kept."""
        changes, size = self._changes, states.shape[1]
        work = 4 * size * (len(changes.values) + len(self._tests.tests))
        sets = jit.sized(_allowed, work)(self._tests, states)
        count = int(np.bitwise_count(sets).sum())
        limits.check_memory(8 * count * (len(states) + len(changes.gained)))
        source, option = jit.sized(_listed, work)(sets, count)
        after = np.empty((len(states), count), np.int64)
        powers = np.empty((len(changes.gained), count), np.int64)
        steps = Steps(source, option, np.empty(count, np.int8), after, powers)
        work = 4 * count * (len(states) + len(powers) + 2 * len(changes.moves))
        jit.sized(_change, work)(self._transitions, changes, states, steps)
        return steps


def _as_bits(rows: Array) -> Array:
    groups = -(-rows.shape[1] // WORD) or 1
    padded = np.pad(rows, ((0, 0), (0, groups * WORD - rows.shape[1])))
    bits = padded.reshape(len(rows), groups, WORD) << np.arange(WORD, dtype=np.int64)
    return np.ascontiguousarray(bits.sum(axis=2).T)


def _allowed(table: _Tests, states: Array) -> Array:
    """For each state, the set of the options that every rule allows."""
    (always, by_node, tests), size = table, states.shape[1]
    sets = np.empty((len(always), size), np.int64)
    for group in range(len(always)):
        own = sets[group]
        for state in range(size):
            own[state] = always[group]
        for test in tests:
            held, shift, mask = states[test[OLD_WORD]], test[OLD_SHIFT], test[OLD_MASK]
            allows = by_node[group, test[_FIRST_SET] :]
            for state in range(size):
                own[state] &= allows[np.uint64(held[state] >> shift & mask)]
    return sets


def _listed(sets: Array, count: int) -> tuple[Array, Array]:
    """The state and the option of each of the steps in the sets."""
    source, option = np.empty(count + 2, np.uint32), np.empty(count + 2, np.uint32)
    step = np.uint64(0)
    for state in range(sets.shape[1]):
        for group in range(len(sets)):
            left = sets[group, state]
            # Most states have up to two steps. Those are written unasked, with no jump to foresee.
            while True:
                for _ in range(2):
                    source[step] = state
                    option[step] = group * WORD + lowest_bit(left)
                    step += np.uint64(left != 0)
                    left &= left - 1
                if not left:
                    break
    return source[:count], option[:count]


def _change(transitions: Transitions, changes: _Changes, states: Array, steps: Steps) -> None:
    """Fill in the fate of each step, its next state and its powers."""
    values, fates, retained, begun, gained, moves, weighs, width = changes
    chosen, taken = np.empty(_BLOCK, np.int64), np.empty(_BLOCK, np.uint64)
    for low in range(0, len(steps.source), _BLOCK):
        block = slice(low, low + _BLOCK)
        source, option, fate = steps.source[block], steps.option[block], steps.fate[block]
        size = len(source)
        for k in range(size):
            fate[k], chosen[k] = fates[option[k]], values[option[k]]
        for word in range(len(states)):
            before, after = states[word], steps.states[word, block]
            if word < len(retained):
                kept, new = retained[word], begun[word]
                for k in range(size):
                    after[k] = before[source[k]] & kept | new[option[k]]
            else:
                for k in range(size):
                    after[k] = before[source[k]]
        for row in range(len(gained)):
            powers, own = steps.powers[row, block], gained[row]
            for k in range(size):
                powers[k] = own[option[k]]
        for number in range(len(moves)):
            move = moves[number]
            before, after = states[move[OLD_WORD]], steps.states[move[NEW_WORD], block]
            shift, mask, first = move[OLD_SHIFT], move[OLD_MASK], move[BEGINNING]
            new_shift, next_node = move[NEW_SHIFT], transitions.next_node
            for k in range(size):
                taken[k] = first + (before[source[k]] >> shift & mask) * width + chosen[k]
                after[k] |= next_node[taken[k]] << new_shift
            for row in range(len(gained)):
                if weighs[number, row]:
                    powers, own = steps.powers[row, block], transitions.powers[row]
                    for k in range(size):
                        powers[k] += own[taken[k]]
