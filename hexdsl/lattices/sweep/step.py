"""Take many states through one layer of a machine, and number the states that come out.

The two loops are plain Python on arrays, which numba compiles when there is enough to do.
"""

from typing import NamedTuple

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.lattices.sweep.machine import (
    BEGINNING,
    CLOSED,
    CLOSING_BEGINNING,
    CLOSING_MASK,
    CLOSING_SHIFT,
    CLOSING_WORD,
    COLUMN_END,
    FARTHER,
    FINISHED,
    FLAGS,
    NEW_SHIFT,
    NEW_WORD,
    OLD_MASK,
    OLD_SHIFT,
    OLD_WORD,
    STOP,
    WORD,
    Layer,
    Machine,
)
from hexdsl.process.process import Array
from hexdsl.runtime import jit, limits, stopping, threads

_CHUNK = 2**15


class Steps(NamedTuple):
    """A row for each state and option, in that order."""

    alive: Array
    states: Array
    powers: Array


class _Common(NamedTuple):
    """The fields of a machine that all its layers use. numba cannot take the machine itself."""

    next_node: Array
    powers: Array
    filled: Array
    piece_word: int
    piece_bits: int
    shapes: bool
    connected: bool


def steps(machine: Machine, layer: Layer, states: Array, mark: int = 0, needed: int = 0) -> Steps:
    """A filled site sets the flags `mark`, and an object finishes only with the flags `needed`.

    A finished object's state is FINISHED, with FARTHER if it had that. Words beyond the machine's
    own count the atoms, and gain their powers.
    """
    options = len(layer.options)
    count = len(states) * options
    limits.check_memory(count * 8 * (states.shape[1] + machine.powers.shape[1]))
    out = Steps(
        np.empty(count, np.bool_),
        np.empty((count, states.shape[1]), np.int64),
        np.empty((count, machine.powers.shape[1]), np.int64),
    )
    kernel = jit.sized(_step, count * 4 * (4 + len(layer.moves) + len(layer.frontier)))

    common = _Common._make(getattr(machine, name) for name in _Common._fields)

    def work(low: int) -> None:
        own = Steps(*(column[low * options : (low + _CHUNK) * options] for column in out))
        kernel(common, layer, mark, needed, states[low : low + _CHUNK], own)

    threads.run_all(work, range(0, len(states), _CHUNK))
    return out


def _step(
    common: _Common, layer: Layer, mark: int, needed: int, states: Array, result: Steps
) -> None:
    next_node, powers, filled, piece_word, piece_bits, shapes, connected = common
    options, moves, closings, retained = layer.options, layer.moves, layer.closings, layer.retained
    touched, sources = layer.touched, layer.sources
    size, ends_column = len(layer.frontier), layer.row == COLUMN_END
    alive, after, gained = result
    words, width, factors = len(retained), len(filled), powers.shape[1]
    piece = np.zeros(size + 1, np.int64)
    joined = np.zeros(size + 2, np.int64)
    renamed = np.zeros(size + 2, np.int64)
    for state in range(len(states)):
        pieces, word, shift = 0, piece_word, 0
        for site in range(size):
            if shift + piece_bits > WORD:
                word, shift = word + 1, 0
            piece[site] = states[state, word] >> shift & (1 << piece_bits) - 1
            pieces = max(pieces, piece[site])
            shift += piece_bits
        was_closed = states[state, FLAGS] & CLOSED != 0

        for option in range(len(options)):
            out, value = state * len(options) + option, options[option]
            for word in range(words):
                after[out, word] = states[state, word] & retained[word]
            for factor in range(factors):
                gained[out, factor] = 0
            lives = True
            for move in range(len(moves)):
                held = states[state, moves[move, OLD_WORD]]
                node = held >> moves[move, OLD_SHIFT] & moves[move, OLD_MASK]
                transition = moves[move, BEGINNING] + node * width + value
                if next_node[transition] < 0:
                    lives = False
                    break
                after[out, moves[move, NEW_WORD]] |= next_node[transition] << moves[move, NEW_SHIFT]
                for factor in range(factors):
                    gained[out, factor] += powers[transition, factor]

            fills = filled[value] and not ends_column
            finishes = ends_column and value == STOP
            if lives and connected:
                total = pieces
                for number in range(pieces + 2):
                    joined[number], renamed[number] = number, 0
                piece[size] = 0
                if fills:
                    after[out, FLAGS] |= mark
                    piece[size] = pieces + 1
                    total += 1
                    for site in touched:
                        if piece[site] and joined[piece[site]] <= pieces:
                            joined[piece[site]] = pieces + 1
                            total -= 1
                seen, word, shift, packed = 0, piece_word, 0, 0
                for site in sources:
                    if shift + piece_bits > WORD:
                        after[out, word] = packed
                        word, shift, packed = word + 1, 0, 0
                    number = joined[piece[site]]
                    is_new = int((number != 0) & (renamed[number] == 0))
                    seen += is_new
                    renamed[number] += is_new * seen
                    packed |= renamed[number] << shift
                    shift += piece_bits
                if shift:
                    after[out, word] = packed
                # A piece that leaves the frontier can never be joined, so it must be the only one.
                if (fills and was_closed) or (seen < total and total > 1):
                    lives = False
                elif seen < total:
                    after[out, FLAGS] |= CLOSED
                    finishes = shapes
                elif ends_column and (shapes or finishes):
                    # A shape begins in its first column, and an array ends with one piece.
                    lives = pieces > 0 if shapes else pieces == 1 or was_closed

            if lives and finishes:
                lives = after[out, FLAGS] & needed == needed
                for field in range(len(closings)):
                    held = after[out, closings[field, CLOSING_WORD]]
                    node = held >> closings[field, CLOSING_SHIFT] & closings[field, CLOSING_MASK]
                    transition = closings[field, CLOSING_BEGINNING] + node * width
                    lives = lives and next_node[transition] >= 0
                    for factor in range(factors):
                        gained[out, factor] += powers[transition, factor]
                after[out, FLAGS] = after[out, FLAGS] & FARTHER | FINISHED
                for word in range(1, words):
                    after[out, word] = 0
            for word in range(words, states.shape[1]):
                after[out, word] = states[state, word] + gained[out, word - words + 1]
            alive[out] = lives


class StateTable:
    """Numbers distinct states from 0, in order of arrival."""

    def __init__(self, words: int) -> None:
        self._count = 0
        self._states = np.empty((0, words), np.int64)
        self._slots = np.empty(0, np.int32)

    @property
    def states(self) -> Array:
        return self._states[: self._count]

    def clear(self) -> None:
        self._count = 0
        self._slots.fill(-1)

    def numbers(self, states: Array, wanted: Array) -> Array:
        """Each state's number, or -1 where it is not wanted."""
        room = self._count + int(np.count_nonzero(wanted))
        if room >= 2**30:  # Slots and numbers are 32 bits wide.
            raise LimitError("one step of the sweep passes the fixed limit of 2^30 states")
        if room > len(self._states) or (not self._count and 8 * room < len(self._states)):
            known, size = self.states, 1 << room.bit_length()
            limits.check_memory(size * 8 * (known.shape[1] + 1))
            self._states = np.empty((size, known.shape[1]), np.int64)
            self._slots = np.empty(2 * size, np.int32)
            self.clear()
            self._enter(known, np.ones(len(known), np.bool_))
        return self._enter(states, wanted)

    def _enter(self, states: Array, wanted: Array) -> Array:
        numbers = np.empty(len(states), np.int32)
        kernel = jit.sized(_enter, 8 * len(states))
        with np.errstate(over="ignore"):  # The hash wraps around.
            for low in range(0, len(states), 32 * _CHUNK):
                stopping.check()
                part = slice(low, low + 32 * _CHUNK)
                table = (self._states, self._count, self._slots)
                self._count = kernel(states[part], wanted[part], *table, numbers[part])
        return numbers


def _enter(
    states: Array, wanted: Array, known: Array, count: int, slots: Array, numbers: Array
) -> int:
    words, mask = states.shape[1], len(slots) - 1
    # The hashes come first, so that the processor can wait for many slots at once.
    for state in range(len(states)):
        mixed = np.int64(0)
        for word in range(words):
            mixed = (mixed ^ states[state, word]) * 0x2545F4914F6CDD1D
            mixed ^= mixed >> 32 & 0xFFFFFFFF
        numbers[state] = (mixed * 0x2545F4914F6CDD1D) >> 32 & mask
    for state in range(len(states)):
        slot, number = np.int64(numbers[state]), -1
        while wanted[state]:
            number = slots[slot]
            if number < 0:
                number = slots[slot] = count
                for word in range(words):
                    known[count, word] = states[state, word]
                count += 1
                break
            difference = 0
            for word in range(words):
                difference |= known[number, word] ^ states[state, word]
            if not difference:
                break
            slot = slot + 1 & mask
        numbers[state] = number
    return count
