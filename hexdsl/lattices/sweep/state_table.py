"""A hash table of states, with open addressing.

A slot holds the high half of a state's hash above 1 more than its number, or else 0. So a search
reads a state only if its hash agrees, and the table grows without reading any.
"""

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.process.process import Array
from hexdsl.runtime import jit, limits, stopping

_CHUNK = 2**18
# So many searches are prepared at once, so that the processor waits for their slots together.
_BLOCK = 128
_NUMBER = 2**32 - 1
_MIXER = 0x2545F4914F6CDD1D


class StateTable:
    """Numbers distinct states from 0, in order of arrival."""

    def __init__(self, words: int) -> None:
        self._count = 0
        self._states = np.empty((0, words), np.int64)
        self._slots = np.empty(0, np.int64)

    @property
    def states(self) -> Array:
        """A row for each."""
        return self._states[: self._count]

    def numbers(self, states: Array, wanted: Array) -> Array:
        """The number of each column of `states`, or -1 where it is not wanted."""
        numbers = np.empty(len(wanted), np.int32)
        with np.errstate(over="ignore"):  # The hash wraps around.
            for low in stopping.checked(range(0, len(wanted), _CHUNK)):
                part = slice(low, low + _CHUNK)
                own = np.ascontiguousarray(states[:, part])
                self._make_room(self._count + own.shape[1])
                table = self._states, self._count, self._slots
                kernel = jit.sized(_enter, 12 * own.shape[1])
                self._count = kernel(own, wanted[part], *table, numbers[part])
        return numbers

    def _make_room(self, room: int) -> None:
        if room >= 2**30:  # Numbers are 32 bits wide.
            raise LimitError("one layer of the process passes the fixed limit of 2^30 states")
        if room > len(self._states):
            known, words = self.states, self._states.shape[1]
            limits.check_memory(8 * room * (words + 3))
            # Pages cost nothing until they are written.
            self._states = np.empty((2 * room, words), np.int64)
            self._states[: self._count] = known
        if 4 * room > 3 * len(self._slots):
            old, self._slots = self._slots, np.zeros(2 * room, np.int64)
            jit.sized(_move, 2 * len(old))(old, self._slots)


@jit.part
def _next(slot: int, slots: int) -> int:
    return slot + 1 if slot + 1 < slots else 0


def _move(old: Array, slots: Array) -> None:
    for held in old:
        if held:
            slot = (held >> 32) * len(slots) >> 31
            while slots[slot]:
                slot = _next(slot, len(slots))
            slots[slot] = held


def _enter(
    states: Array, wanted: Array, known: Array, count: int, slots: Array, numbers: Array
) -> int:
    words, hashes = len(states), np.zeros(len(wanted), np.int64)
    for word in range(words):
        held = states[word]
        for k in range(len(hashes)):
            once = (hashes[k] ^ held[k] ^ held[k] >> 31) * _MIXER
            hashes[k] = (once ^ once >> 32 & _NUMBER) * _MIXER
    for low in range(0, len(hashes), _BLOCK):
        block = range(low, min(low + _BLOCK, len(hashes)))
        for k in block:
            hashes[k] = hashes[k] >> 33 & 0x7FFFFFFF
            numbers[k] = slots[hashes[k] * len(slots) >> 31] & 1  # Only to fetch it.
        for k in block:
            slot, number = hashes[k] * len(slots) >> 31, -1
            while wanted[k] and number < 0:
                if not slots[slot]:
                    for word in range(words):
                        known[count, word] = states[word, k]
                    count += 1
                    slots[slot] = hashes[k] << 32 | count
                if slots[slot] >> 32 == hashes[k]:
                    number = (slots[slot] & _NUMBER) - 1
                    for word in range(words):
                        number |= -np.int64(known[max(number, 0), word] != states[word, k])
                slot = _next(slot, len(slots))
            numbers[k] = number
    return count
