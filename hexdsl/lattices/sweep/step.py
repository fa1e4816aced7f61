"""Take many states through one layer of a machine.

Each kind of field has a kernel of its own, which runs only if the machine has such fields. They
take the states a chunk at a time, so that each finds the work of the last in the processor's cache.
"""

from functools import cache

import numpy as np

from hexdsl.lattices.sweep import moves, pieces, totals
from hexdsl.lattices.sweep.machine import (
    DIES,
    ENDS,
    FARTHER,
    FINISHED,
    FLAGS,
    Machine,
    Steps,
)
from hexdsl.process.process import Array
from hexdsl.runtime import jit, limits, threads

# States times options.
_CHUNK = 2**15


class Stepper:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self._weights = moves.weights_of(machine)
        self.partitions = pieces.partitions_of(machine)
        self._moves = cache(self._find_moves)

    def _find_moves(self, number: int) -> moves.Table:
        table = moves.table_of(self.machine, self.machine.layers[number])
        retained = table.retained.copy()
        for partition in self.partitions:  # They change their words in place.
            retained[partition.seats.first_word : partition.seats.end_word] = -1
        return table._replace(retained=retained)

    def steps(self, number: int, states: Array, mark: int = 0, needed: int = 0) -> Steps:
        """A filled site sets the flags `mark`, and an object finishes only with the flags `needed`.

        A finished object's state is FINISHED, with FARTHER if it had that. Words beyond the
        machine's own count the atoms, and gain their powers.
        """
        size = max(_CHUNK // max(len(self.machine.layers[number].options), 1), 1)
        if len(states) <= size:
            return self._chunk(number, states, mark, needed)

        def work(low: int) -> Steps:
            found = self._chunk(number, states[low : low + size], mark, needed)
            found.source[:] += low
            return (
                Steps(*(column.copy() for column in found))
                if 4 * len(found.source) < _CHUNK
                else found
            )

        parts = threads.run_all(work, range(0, len(states), size))
        limits.check_memory(2 * sum(column.nbytes for part in parts for column in part))
        return Steps(*map(np.concatenate, zip(*parts)))

    def _chunk(self, number: int, states: Array, mark: int, needed: int) -> Steps:
        machine, layer = self.machine, self.machine.layers[number]
        most = len(states) * len(layer.options)
        room = Steps(
            np.empty(most, np.int32),
            np.empty(most, np.int32),
            np.empty(most, np.int8),
            np.empty((most, states.shape[1]), np.int64),
            np.empty((most, self._weights.powers.shape[1]), np.int64),
        )
        kernel = jit.sized(moves.advance, most * 4 * (2 + len(layer.moves)))
        count = kernel(self._weights, self._moves(number), states, room)
        steps = Steps(*(column[:count] for column in room))
        for partition in self.partitions:
            partition.advance(number, mark, steps)
        ending = np.flatnonzero(steps.fate == ENDS)
        if len(ending):
            holds = moves.close(self._weights, layer, len(machine.filled), steps, ending)
            holds &= steps.states[ending, FLAGS] & needed == needed
            if machine.seam is not None:
                last, words = steps.states[ending], len(machine.seam)
                first = last[:, machine.words - words : machine.words]
                holds &= (last[:, :words] & machine.seam == first).all(axis=1)
            steps.fate[ending[~holds]] = DIES
        if machine.totals:
            jit.sized(totals.advance, count * 8)(machine.totals.fields, machine.totals.runs, steps)
        if len(ending):
            flags = steps.states[ending, FLAGS] & FARTHER | FINISHED
            steps.states[ending, : machine.words] = 0
            steps.states[ending, FLAGS] = flags
        powers = steps.powers[:, : machine.powers.shape[1]]
        if states.shape[1] > machine.words:
            steps.states[:, machine.words :] = states[steps.source, machine.words :] + powers[:, 1:]
        return steps._replace(powers=np.ascontiguousarray(powers))
