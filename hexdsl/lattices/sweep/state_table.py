"""A hash table of states, with open addressing."""

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.process.process import Array
from hexdsl.runtime import jit, limits, stopping

_CHUNK = 2**20


class StateTable:
    """Numbers distinct states from 0, in order of arrival."""

    def __init__(self, words: int) -> None:
        self._count = 0
        self._states = np.empty((0, words), np.int64)
        self._slots = np.empty(0, np.int32)

    @property
    def states(self) -> Array:
        return self._states[: self._count]

    def numbers(self, states: Array, wanted: Array) -> Array:
        """The number of each column of `states`, or -1 where it is not wanted."""
        states = np.ascontiguousarray(states.T)
        room = self._count + int(np.count_nonzero(wanted))
        if room >= 2**30:  # Slots and numbers are 32 bits wide.
            raise LimitError("one layer of the process passes the fixed limit of 2^30 states")
        if room > len(self._states):
            known, size = self.states, 1 << room.bit_length()
            limits.check_memory(size * 8 * (known.shape[1] + 1))
            self._states = np.empty((size, known.shape[1]), np.int64)
            self._slots, self._count = np.full(2 * size, -1, np.int32), 0
            self._enter(known, np.ones(len(known), np.bool_))
        return self._enter(states, wanted)

    def _enter(self, states: Array, wanted: Array) -> Array:
        numbers = np.empty(len(states), np.int32)
        kernel = jit.sized(_enter, 8 * len(states))
        with np.errstate(over="ignore"):  # The hash wraps around.
            for low in range(0, len(states), _CHUNK):
                stopping.check()
                part = slice(low, low + _CHUNK)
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
