"""Take many states through one layer of a machine.

Each kind of field has kernels of its own, which run only if the machine has such fields.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from hexdsl.lattices.sweep import moves, shadows, totals
from hexdsl.lattices.sweep.labels import partitions_of, seats_of
from hexdsl.lattices.sweep.machine import (
    DIES,
    ENDS,
    FARTHER,
    FINISHED,
    FLAGS,
    WORD,
    Entry,
    Machine,
    Steps,
)
from hexdsl.lattices.sweep.pieces import Partition
from hexdsl.process.process import Array
from hexdsl.runtime import jit, threads

_CHUNK = 2**16


class Stepper:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self._transitions = moves.transitions_of(machine)
        self.moves = cache(self._find_moves)
        self._shadows = cache(self._find_shadows)
        self.partitions: list[Partition] = []
        bit = _bits_of_rules(machine)
        for number, pieces in enumerate(partitions_of(machine)):
            seats, bit = seats_of(pieces, bit)
            self.partitions.append(
                Partition(machine, pieces, seats, machine.connected and not number)
            )
        # Of a state, without those that count the factors.
        self.words = -(-bit // WORD) if machine.seam is None else machine.words

    def _fitted(self, state: Array) -> Array:
        """A row of the machine's own, with as many words as a state has here."""
        return np.pad(state[: self.words], (0, max(self.words - len(state), 0)))

    def retained(self, number: int) -> Array:
        """The bits that a layer's rules leave alone."""
        retained = self._fitted(self.machine.layers[number].retained)
        for partition in self.partitions:
            ones = partition.seats.ones
            retained[: len(ones)] |= ones * partition.seats.mask
        return retained

    def _find_moves(self, number: int) -> moves.Moves:
        layer = self.machine.layers[number]
        return moves.Moves(self.machine, layer, self._transitions, self.retained(number))

    def _find_shadows(self, number: int) -> list[Array]:
        return [shadows.shadows_of(each.pieces, each.seatings, number) for each in self.partitions]

    def fill_shadows(self, number: int, steps: Steps) -> None:
        """Not for a stored process: its states are part of the keys of released checkpoints."""
        for partition, own in zip(self.partitions, self._shadows(number)):
            shadows.fill(partition.seats, own, steps.states)

    def first_states(self, entries: Sequence[Entry]) -> Array:
        """Of entries at one layer."""
        given = np.array([entry.state for entry in entries]).T[: self.words]
        states = np.zeros((self.words, len(entries)), np.int64)
        states[: len(given)] = given
        for partition in self.partitions:
            partition.begin(entries[0].layer, states)
        return states

    def steps(self, number: int, states: Array, mark: int = 0, needed: int = 0) -> Steps:
        """A filled site sets the flags `mark`, and an object finishes only with the flags `needed`.

        A finished object's state is FINISHED, with FARTHER if it had that. Further words count the
        factors, and gain their powers.
        """
        if states.shape[1] <= 2 * _CHUNK:
            return self._chunk(number, np.ascontiguousarray(states), mark, needed)

        def work(low: int) -> Steps:
            found = self._chunk(number, states[:, low : low + _CHUNK].copy(), mark, needed)
            return found._replace(source=found.source + np.uint32(low))

        parts = threads.run_all(work, range(0, states.shape[1], _CHUNK))
        return Steps(*(np.concatenate(column, axis=-1) for column in zip(*parts)))

    def _chunk(self, number: int, states: Array, mark: int, needed: int) -> Steps:
        machine = self.machine
        with np.errstate(over="ignore"):  # Without numba, it would warn of words that wrap around.
            steps = self.moves(number).steps(states)
            for partition in self.partitions:
                partition.advance(number, mark, steps)
        ending = np.flatnonzero(steps.fate == ENDS)
        if len(ending):
            holds = self.moves(number).close(steps, ending)
            holds &= steps.states[FLAGS, ending] & needed == needed
            if machine.seam is not None:
                last, words = steps.states[:, ending].T, len(machine.seam)
                first = last[:, self.words - words : self.words]
                holds &= (last[:, :words] & machine.seam == first).all(axis=1)
            steps.fate[ending[~holds]] = DIES
        if machine.totals:
            kernel = jit.sized(totals.advance, 8 * len(steps.fate) * len(machine.totals.fields))
            kernel(machine.totals.fields, machine.totals.runs, steps)
        if len(ending):
            flags = steps.states[FLAGS, ending] & FARTHER | FINISHED
            steps.states[: self.words, ending] = 0
            steps.states[FLAGS, ending] = flags
        powers = steps.powers[: machine.powers.shape[1]]
        if len(states) > self.words:
            steps.states[self.words :] += powers[1:]
        return steps._replace(powers=powers)


def _bits_of_rules(machine: Machine) -> int:
    """All that a layer reads or retains lies below this bit."""
    used = 0
    for layer in machine.layers:
        for word, bits in enumerate(layer.retained[: machine.piece_word].tolist()):
            used |= bits << word * WORD
        for word, shift, mask, *_ in layer.moves.tolist():
            used |= mask << word * WORD + shift
    return used.bit_length()
