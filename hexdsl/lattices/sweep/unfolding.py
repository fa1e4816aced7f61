"""Unfold a machine: number the states before each step of its cycle, and list their edges.

A step is one layer or several. This serves the stored process, growth constants and replay.

Invariant: states are numbered in order of arrival, and the edges of each are listed once, in the
order of the states and then of the options.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from hexdsl.lattices.sweep.foresight import Pump
from hexdsl.lattices.sweep.machine import DIES, GOES_ON, Entry, Steps
from hexdsl.lattices.sweep.state_table import StateTable
from hexdsl.lattices.sweep.step import Stepper
from hexdsl.process.builder import Numbering
from hexdsl.process.process import Array

FINISHES = -1


class Unfolded(NamedTuple):
    """The edges of some consecutive states. States are numbered within their step."""

    states: range
    source: Array
    # Or FINISHES.
    target: Array
    option: Array
    powers: Array


class Unfolding:
    def __init__(self, stepper: Stepper, steps: int, batch: int) -> None:
        """So many states at most are opened at once."""
        self._stepper, self._batch = stepper, batch
        self.tables = [StateTable(stepper.words) for _ in range(steps)]
        self.opened = [0] * steps

    def enter(self, step: int, states: Array) -> Array:
        return self.tables[step].numbers(states, np.ones(states.shape[1], bool))

    def entered(self) -> Iterator[tuple[list[Entry], Array]]:
        """The machine's entries at each layer that has any, with their numbers."""
        entries = self._stepper.machine.entries
        for layer in dict.fromkeys(entry.layer for entry in entries):
            own = [entry for entry in entries if entry.layer == layer]
            yield own, self.enter(layer, self._stepper.first_states(own))

    def open(self, step: int, advance: Callable[[Array], Steps]) -> Iterator[Unfolded]:
        """The edges of the states that have come to this step since it was last opened."""
        table, following = self.tables[step], self.tables[(step + 1) % len(self.tables)]
        fresh = range(self.opened[step], len(table.states))
        self.opened[step] = fresh.stop
        for low in range(0, len(fresh), self._batch):
            own = fresh[low : low + self._batch]
            steps = advance(table.states[own.start : own.stop].T)
            target = following.numbers(steps.states, steps.fate == GOES_ON)
            kept = np.flatnonzero(steps.fate != DIES)
            source = steps.source[kept] + np.uint32(own.start)
            yield Unfolded(own, source, target[kept], steps.option[kept], steps.powers[:, kept])

    def completed(
        self, advance: Callable[[int, Array], Steps], refuse: Callable[[int], None]
    ) -> Iterator[tuple[int, Unfolded]]:
        """Open the layers in their cycle until no new state turns up.

        `refuse` hears of numbers of states that the whole is sure to have.
        """
        pump = Pump(self._stepper.machine.totals, self.tables)
        while any(done < len(table.states) for done, table in zip(self.opened, self.tables)):
            refuse(pump.least_states(self.opened))
            for layer in range(len(self.tables)):
                for edges in self.open(layer, partial(advance, layer)):
                    yield layer, edges


def numbered(powers: Array, weights: Numbering[tuple[int, ...]]) -> Array:
    """Number the columns, new ones in ascending order. Mostly nothing needs sorting for that."""
    kind = np.zeros(powers.shape[1], np.int64)
    for row in powers:
        kind = kind * (int(row.max(initial=0)) + 1) + row
        if kind.max(initial=0) > len(kind):
            kind = np.unique(kind, return_inverse=True)[1]
    table = np.full(kind.max(initial=0) + 1, -1, np.int32)
    table[kind] = np.arange(len(kind))
    used = np.flatnonzero(table >= 0)
    table[used] = [weights[tuple(own)] for own in powers[:, table[used]].T.tolist()]
    return table[kind]
