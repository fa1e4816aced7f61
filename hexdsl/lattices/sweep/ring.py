"""A ring of columns, as a closed walk of the machine.

The rules' fields depend only on the last few columns. So the endless repetition of an array,
however narrow, has one state at each seam, and the array is the one walk from that state to itself.
A sweep begins in every state that can recur, and carries it along.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hexdsl.lattices.sweep.machine import COLUMN_END, GO_ON, Machine
from hexdsl.lattices.sweep.state_table import StateTable
from hexdsl.lattices.sweep.step import Stepper
from hexdsl.process.process import Array
from hexdsl.runtime import limits


def closed(machine: Machine, ages: Sequence[Sequence[int]], seam: Array) -> Machine:
    """The machine of rings, from one whose entry has no rule's field set."""
    states = _seams(replace(machine, seam=seam), ages)
    states[:, -len(seam) :] = states[:, : len(seam)]
    entries = [each._replace(state=each.state | row) for each in machine.entries for row in states]
    return replace(machine, entries=entries, seam=seam)


def _seams(machine: Machine, ages: Sequence[Sequence[int]]) -> Array:
    """The states after enough turns of a sweep in which no rule has begun before the first site.

    A move's age is the number of layers since its rule's first move.
    """
    turn, oldest = len(machine.layers), max(age for own in [[0], *ages] for age in own)
    layers = []
    for time in range((oldest // turn + 1) * turn):
        layer = machine.layers[time % turn]
        begun = np.array(ages[time % turn], np.int64) <= time
        options = np.array([GO_ON]) if layer.row == COLUMN_END else layer.options
        layers.append(layer._replace(moves=layer.moves[begun], options=options))
    stepper = Stepper(replace(machine, layers=layers, totals=None))
    states = np.zeros((1, machine.words), np.int64)
    for time in range(len(layers)):
        after, table = stepper.steps(time, states.T).states.T, StateTable(machine.words)
        table.numbers(after, np.ones(len(after), bool))
        states = table.states
        limits.check_states(len(states))
    return states
