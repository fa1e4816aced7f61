"""A machine narrowed to arrays of certain widths.

A series knows which columns exist for certain, and which do not. So in each column, a rule's node
is replaced by the first that fares alike on all that can still come, and dies if nothing that can
come passes. That ends the states which only a narrower array would forgive, and merges those which
only a wider one would tell apart. Far from both ends all columns are alike, and share their tables.

Invariant: an array of one of the widths has the same weight as in the whole machine.
"""

import threading
from collections.abc import Hashable
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from hexdsl.lattices.plan import COLUMN_END, STOP
from hexdsl.lattices.sweep.machine import BEGINNING, Layer, Machine
from hexdsl.lattices.sweep.moves import Transitions
from hexdsl.process.builder import Numbering
from hexdsl.process.process import Array
from hexdsl.runtime import stopping


class _MoveTable(NamedTuple):
    """The transitions of one move, and the options that can be taken there."""

    beginning: int
    nodes: int
    width: int
    options: tuple[int, ...]


def columns_of(machine: Machine, times: Array | int) -> Array:
    """How many columns end before each time."""
    ends = [0, *accumulate(layer.kind == COLUMN_END for layer in machine.layers)]
    turns, numbers = np.divmod(times, len(machine.layers))
    return turns * ends[-1] + np.array(ends)[numbers]


def reach_of(machine: Machine) -> int:
    """The most columns that one rule reads."""
    spans = columns_of(machine, np.array([chain[[0, -1], 0] for chain in machine.chains], int))
    return 1 + int(np.ptp(spans.reshape(-1, 2), axis=1).max(initial=0))


class Horizon:
    def __init__(self, machine: Machine, widths: range) -> None:
        """All the entries must be at one layer."""
        self._machine, self._widths, self._turn = machine, widths, len(machine.layers)
        self._columns = columns_of(machine, np.arange(self._turn + 1)).tolist()
        self._first = self._columns[machine.entries[0].layer] if machine.entries else 0
        self._reach = reach_of(machine) + 1
        # By layer and row of a move: its time, and the rest of its rule's chain.
        self._later = {
            (time % self._turn, row): (time, chain[k + 1 :])
            for chain in (map(np.ndarray.tolist, machine.chains) if machine.seam is None else ())
            for k, (time, row, _) in enumerate(chain)
        }
        self._numbers: Numbering[Hashable] = Numbering()
        # Each is a layer, its own transitions, and which of its options are left.
        self.variants: list[tuple[Layer, Transitions, Array]] = []
        self._making = threading.Lock()
        self._variant, self._leaders = cache(self._find_variant), cache(self._find_leaders)

    def column(self, time: int) -> int:
        turns, number = divmod(time, self._turn)
        return turns * self._columns[-1] + self._columns[number] - self._first

    def variant(self, time: int) -> int:
        ends = (width - self.column(time) for width in (self._widths[0], self._widths[-1]))
        certain, possible = (min(max(left, 1), self._reach) for left in ends)
        with self._making:
            return self._variant(time % self._turn, certain, possible)

    def _find_variant(self, number: int, certain: int, possible: int) -> int:
        """From this column on, so many exist for certain, and at most so many."""
        machine, layer = self._machine, self._machine.layers[number]
        moves, next_node, taken = layer.moves.copy(), [], np.zeros(0, int)
        for row, (_, _, mask, _, _, beginning) in enumerate(layer.moves.tolist()):
            own = np.arange(
                beginning, min(beginning + (mask + 1) * layer.width, len(machine.powers))
            )
            nodes = machine.next_node[own]
            if (number, row) in self._later:
                time, chain = self._later[number, row]
                tables = tuple(self._table(time, move, certain, possible) for move in chain)
                # Past its nodes, the rows belong to other tables.
                leaders = np.append(self._leaders(tables), -1)
                nodes = leaders[np.minimum(nodes, len(leaders) - 1)]
            moves[row, BEGINNING] = len(taken)
            taken = np.append(taken, own)
            next_node.append(nodes)
        nodes = np.concatenate([*next_node, taken[:0]])
        is_left = np.ones(len(layer.options), bool)
        if layer.kind == COLUMN_END:
            is_left = np.where(layer.options == STOP, certain == 1, possible > 1)
        variant = self._numbers[number, nodes.tobytes(), is_left.tobytes()]
        if variant == len(self.variants):
            transitions = Transitions(nodes, np.ascontiguousarray(machine.powers[taken].T))
            self.variants.append((layer._replace(moves=moves), transitions, is_left))
        return variant

    def _table(self, now: int, move: list[int], certain: int, possible: int) -> _MoveTable:
        time, row, nodes = move
        layer = self._machine.layers[time % self._turn]
        ahead = self.column(time) - self.column(now) - layer.late
        options = [*layer.options.tolist()] * (ahead < possible) + [layer.blank] * (
            ahead >= certain
        )
        return _MoveTable(int(layer.moves[row, BEGINNING]), nodes, layer.width, tuple(options))

    def _find_leaders(self, tables: tuple[_MoveTable, ...]) -> Array:
        """For each node before these moves, the first that fares alike; or -1 if it must die."""
        stopping.check()
        if not tables:
            return np.zeros(1, int)
        machine, (beginning, nodes, width, options) = self._machine, tables[0]
        rows = beginning + np.arange(nodes)[:, None] * width + np.array(options, int)
        after = np.append(self._leaders(tables[1:]), -1)[machine.next_node[rows]]
        lives = after >= 0
        powers = (machine.powers[rows] * lives[:, :, None]).reshape(nodes, -1)
        _, firsts, kinds = np.unique(
            np.hstack([after, powers]), axis=0, return_index=True, return_inverse=True
        )
        return np.where(lives.any(axis=1), firsts[kinds.ravel()], -1)
