"""Take many states through one layer of a machine.

Each kind of field has kernels of its own, which run only if the machine has such fields.
"""

from collections.abc import Hashable, Sequence
from functools import cache

import numpy as np

from hexdsl.lattices.plan import COLUMN_END
from hexdsl.lattices.sweep import shadows, totals
from hexdsl.lattices.sweep.horizon import Horizon
from hexdsl.lattices.sweep.labels import label_fields_of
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
from hexdsl.lattices.sweep.moves import Moves, transitions_of
from hexdsl.lattices.sweep.piece_totals import Sums
from hexdsl.lattices.sweep.pieces import Labeller
from hexdsl.process.process import Array
from hexdsl.runtime import jit, threads

_CHUNK = 2**16


class Stepper:
    def __init__(self, machine: Machine, widths: range | None = None) -> None:
        """With some widths, it need be right only for arrays of so many columns."""
        self.machine, self._turn = machine, len(machine.layers)
        self._transitions = transitions_of(machine)
        self.horizon = widths and Horizon(machine, widths)
        self._moves = cache(self._find_moves)
        self._blank_moves = cache(self._find_blank_moves)
        self._shadows = cache(self._find_shadows)
        self._late = max(layer.late for layer in machine.layers)
        self.partitions: list[Labeller] = []
        bit = machine.bits
        for number, pieces in enumerate(machine.partitions):
            fields, bit = label_fields_of(pieces, bit)
            sums = Sums(pieces.sums, fields, bit)
            is_single, bit = machine.connected and not number, sums.end_bit
            self.partitions.append(Labeller(machine, pieces, fields, sums, is_single))
        # Of a state, without those that count the factors.
        self.words = -(-bit // WORD) if machine.seam is None else 2 * machine.words

    def retained(self, number: int) -> Array:
        """The bits that a layer's rules leave alone."""
        retained = np.zeros(self.words, np.int64)
        retained[: len(self.machine.layers[number].retained)] = self.machine.layers[number].retained
        for partition in self.partitions:
            ones = partition.fields.ones
            retained[: len(ones)] |= ones * partition.fields.mask
            retained |= partition.sums.taken(self.words)
        return retained

    def signature(self, number: int) -> Hashable:
        """Layers of the whole machine with the same do the same."""
        layer = self.machine.layers[number]
        arrays = (each.tobytes() for each in (layer.options, layer.moves, layer.retained))
        return layer.kind, *arrays, *(each.signature(number) for each in self.partitions)

    def moves(self, time: int) -> Moves:
        """Times at which the same happens have one object."""
        return self._moves(time % self._turn, self.horizon and self.horizon.variant(time))

    def _find_moves(self, number: int, variant: int | None) -> Moves:
        layer, transitions = self.machine.layers[number], self._transitions
        if self.horizon and variant is not None:
            return Moves(*self.horizon.variants[variant], self.retained(number))
        return Moves(layer, transitions, np.ones(len(layer.options), bool), self.retained(number))

    def _find_shadows(self, number: int) -> list[Array]:
        return [
            shadows.shadows_of(each.pieces, each.assignments, number) for each in self.partitions
        ]

    def fill_shadows(self, time: int, steps: Steps) -> None:
        """Not for a stored process: its states are part of the keys of released checkpoints."""
        for partition, own in zip(self.partitions, self._shadows(time % self._turn)):
            shadows.fill(partition.fields, own, steps.states)

    def first_states(self, entries: Sequence[Entry]) -> Array:
        """The states of some entries at one layer."""
        given = np.array([entry.state for entry in entries]).T
        states = np.zeros((self.words, len(entries)), np.int64)
        states[: len(given)] = given
        for partition in self.partitions:
            partition.begin(entries[0].layer, states)
        return states

    def steps(self, time: int, states: Array, mark: int = 0, needed: int = 0) -> Steps:
        """A filled site sets the flags `mark`, and an object finishes only with the flags `needed`.

        A finished object's state is FINISHED, with FARTHER if it had that. Further words count the
        factors, and gain their powers.
        """
        if states.shape[1] <= 2 * _CHUNK:
            return self._chunk(time, np.ascontiguousarray(states), mark, needed)

        def work(low: int) -> Steps:
            found = self._chunk(time, states[:, low : low + _CHUNK].copy(), mark, needed)
            return found._replace(source=found.source + np.uint32(low))

        parts = threads.run_all(work, range(0, states.shape[1], _CHUNK))
        return Steps(*(np.concatenate(column, axis=-1) for column in zip(*parts)))

    def _chunk(self, time: int, states: Array, mark: int, needed: int) -> Steps:
        machine, number = self.machine, time % self._turn
        with np.errstate(over="ignore"):  # Without numba, it would warn of words that wrap around.
            steps = self.moves(time).steps(states)
            for partition in self.partitions:
                partition.advance(number, mark, steps)
            ending = np.flatnonzero(steps.fate == ENDS)
            if len(ending):
                steps.fate[ending] = DIES
                steps.fate[self._closed(number, steps, ending, needed)] = ENDS
        if machine.totals:
            kernel = jit.sized(totals.advance, 8 * len(steps.fate) * len(machine.totals.fields))
            kernel(machine.totals.fields, machine.totals.runs, steps)
        if len(ending):
            flags = steps.states[FLAGS, ending] & FARTHER | FINISHED
            steps.states[: self.words, ending] = 0
            steps.states[FLAGS, ending] = flags
        powers = steps.powers[: machine.factors]
        if len(states) > self.words:
            steps.states[self.words :] += powers[1:]
        return steps._replace(powers=powers)

    def _closed(self, number: int, steps: Steps, ending: Array, needed: int) -> Array:
        """Those of the steps that end an object at which all holds. All later sites are blank."""
        machine = self.machine
        states, powers = steps.states.take(ending, axis=1), steps.powers.take(ending, axis=1)
        for _ in range(self._late):
            while (blank := self._blank_moves(number := (number + 1) % self._turn)) is not None:
                source, _, _, states, gained = blank.steps(states)
                ending, powers = ending[source], powers[:, source] + gained
        holds = states[FLAGS] & needed == needed
        for word, shift, mask, beginning in machine.layers[number].closings.tolist():
            transition = beginning + (states[word] >> shift & mask) * machine.width
            holds &= machine.next_node[transition] >= 0
            powers += self._transitions.powers[:, transition]
        if machine.seam is not None:
            last, first = states[: machine.words], states[machine.words : self.words]
            holds &= (last & machine.seam[:, None] == first).all(axis=0)
        steps.powers[:, ending[holds]] = powers[:, holds]
        return ending[holds]

    def _find_blank_moves(self, number: int) -> Moves | None:
        """A layer past an array's end, where only late decisions are left. None ends a column."""
        layer = self.machine.layers[number]
        if layer.kind == COLUMN_END:
            return None
        rows = [
            row
            for chain in self.machine.chains
            for time, row, _ in chain
            if time % self._turn == number
        ]
        options = layer.options if layer.late else np.array([layer.blank])
        blank = layer._replace(moves=layer.moves[rows], options=options)
        return Moves(blank, self._transitions, np.ones(len(options), bool), self.retained(number))
