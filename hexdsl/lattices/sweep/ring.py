"""A ring of columns, as a closed walk of the machine.

The rules' fields depend only on the last few columns. So the endless repetition of an array,
however narrow, has one state at each seam, and the array is the one walk from that state to itself.
A sweep begins in every state that can recur, and carries it along.
"""

import numpy as np

from hexdsl.lattices.plan import COLUMN_END, GO_ON
from hexdsl.lattices.sweep.machine import Machine
from hexdsl.lattices.sweep.state_table import StateTable
from hexdsl.lattices.sweep.step import Stepper
from hexdsl.process.process import Array
from hexdsl.runtime import limits


def closed(machine: Machine, seam: Array) -> Machine:
    """The machine of rings, from one whose entry has no rule's field set."""
    machine = machine._replace(seam=seam)
    states = _seams(machine)
    states[:, len(seam) :] = states[:, : len(seam)]
    entries = [each._replace(state=each.state | row) for each in machine.entries for row in states]
    return machine._replace(entries=entries)


def _seams(machine: Machine) -> Array:
    """The states after enough turns of a sweep in which no rule has begun before the first site."""
    turn, words = len(machine.layers), 2 * machine.words
    # For each move, the number of layers since its rule's first.
    ages = [np.zeros(len(layer.moves), np.int64) for layer in machine.layers]
    for chain in machine.chains:
        for time, row, _ in chain.tolist():
            ages[time % turn][row] = time - chain[0, 0]
    layers = []
    for time in range((max(each.max(initial=0) for each in ages) // turn + 1) * turn):
        layer = machine.layers[time % turn]
        options = np.array([GO_ON]) if layer.kind == COLUMN_END else layer.options
        layers.append(layer._replace(moves=layer.moves[ages[time % turn] <= time], options=options))
    stepper = Stepper(machine._replace(layers=layers, totals=None))
    states = np.zeros((1, words), np.int64)
    for time in range(len(layers)):
        after, table = stepper.steps(time, states.T).states, StateTable(words)
        table.numbers(after, np.ones(after.shape[1], bool))
        states = table.states
        limits.check_states(len(states))
    return states
