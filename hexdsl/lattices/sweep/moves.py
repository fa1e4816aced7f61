"""The rules' fields of a state: each moves to its next node as a site that it reads is decided.

The loop is plain Python on arrays, which numba compiles when there is enough to do.
"""

from typing import NamedTuple

import numpy as np

from hexdsl.lattices.sweep.machine import (
    BEGINNING,
    COLUMN_END,
    ENDS,
    GOES_ON,
    NEW_SHIFT,
    NEW_WORD,
    OLD_MASK,
    OLD_SHIFT,
    OLD_WORD,
    STOP,
    Layer,
    Machine,
    Steps,
)
from hexdsl.process.process import Array


class Weights(NamedTuple):
    """By transition."""

    next_node: Array
    # Those of z and the atoms, and then the totals' gains.
    powers: Array
    # Whether any of them is not 0.
    weighs: Array


class Table(NamedTuple):
    options: Array
    moves: Array
    retained: Array
    width: int
    # The value that ends an array, or -1.
    stop: int


def weights_of(machine: Machine) -> Weights:
    powers = np.hstack([machine.powers, machine.totals.gains]) if machine.totals else machine.powers
    return Weights(machine.next_node, powers, np.count_nonzero(powers, axis=1) > 0)


def table_of(machine: Machine, layer: Layer) -> Table:
    """The moves that refuse most options come first."""
    width = layer.width or len(machine.filled)

    def passing(move: Array) -> float:
        nodes = (move[OLD_MASK] + 1) // 2 + 1  # It has at least these.
        return float(np.mean(machine.next_node[move[BEGINNING] :][: nodes * width] >= 0))

    order = sorted(range(len(layer.moves)), key=lambda k: passing(layer.moves[k]))
    stop = STOP if layer.row == COLUMN_END else -1
    return Table(layer.options, layer.moves[order], layer.retained, width, stop)


def advance(weights: Weights, table: Table, states: Array, steps: Steps) -> int:
    """Fill in the steps that every rule allows, and return their number."""
    next_node, powers, weighs = weights
    options, moves, retained, width, stop = table
    source, chosen, fate, after, gained = steps
    rows = np.empty(len(moves), np.int64)
    count = 0
    for state in range(len(states)):
        for move in range(len(moves)):
            held = states[state, moves[move, OLD_WORD]]
            node = held >> moves[move, OLD_SHIFT] & moves[move, OLD_MASK]
            rows[move] = moves[move, BEGINNING] + node * width
        for option in range(len(options)):
            value, move = options[option], 0
            while move < len(moves) and next_node[rows[move] + value] >= 0:
                move += 1
            if move < len(moves):
                continue
            source[count], chosen[count] = state, option
            fate[count] = ENDS if value == stop else GOES_ON
            for word in range(len(retained)):
                after[count, word] = states[state, word] & retained[word]
            for factor in range(powers.shape[1]):
                gained[count, factor] = 0
            for move in range(len(moves)):
                transition = rows[move] + value
                after[count, moves[move, NEW_WORD]] |= (
                    next_node[transition] << moves[move, NEW_SHIFT]
                )
                if weighs[transition]:
                    for factor in range(powers.shape[1]):
                        gained[count, factor] += powers[transition, factor]
            count += 1
    return count


def close(weights: Weights, layer: Layer, width: int, steps: Steps, ending: Array) -> Array:
    """For the steps that end an object, all later sites are blank. Gives whether the rules hold."""
    holds = np.ones(len(ending), bool)
    for word, shift, mask, beginning in layer.closings.tolist():
        transition = beginning + (steps.states[ending, word] >> shift & mask) * width
        holds &= weights.next_node[transition] >= 0
        steps.powers[ending] += weights.powers[transition]
    return holds
