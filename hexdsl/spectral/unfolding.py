"""Unfold a lattice's machines into successors alone, at about five bytes an edge.

The layers are visited in their cycle until no new state turns up. A shape's state remembers
whether the lowest row has a site. Invariant: each object is exactly one path from START to FINISH.
"""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from hexdsl.lattices.sweep.foresight import Pump
from hexdsl.lattices.sweep.layout import Strip
from hexdsl.lattices.sweep.machine import BOTTOM, DIES, GOES_ON, Entry, Machine
from hexdsl.lattices.sweep.state_table import StateTable
from hexdsl.lattices.sweep.step import Stepper
from hexdsl.process.builder import Numbering
from hexdsl.process.process import FINISH, Array
from hexdsl.runtime import progress
from hexdsl.spectral.successors import Successors, check_size, narrow, offsets_of

_BATCH = 2**19


class _Batch(NamedTuple):
    """The edges of consecutive states. A target is numbered within its layer, or -1 to finish."""

    degrees: Array
    target: Array
    weight: Array


def of_strip(strip: Strip) -> Successors:
    unfolding = _Unfolding()
    with progress.stage("building the process", "states") as stage:
        batches = [b for _, machine in strip.machines for b in unfolding.batches(machine, stage)]
    entries = unfolding.entries
    # START has the entries as its edges, and FINISH has none.
    degrees = np.array([len(entries), 0], np.int32)
    target, weight = np.array(entries, np.int32).reshape(-1, 2).T
    powers = unfolding.weights.listed
    batches.insert(0, _Batch(degrees, target, narrow(weight, len(powers))))
    degrees, target, weight = map(np.concatenate, zip(*batches))
    weights = [strip.factors.weight(list(row)) for row in powers]
    return Successors(offsets_of(degrees), target, weight, weights)


class _Unfolding:
    def __init__(self) -> None:
        self.weights: Numbering[tuple[int, ...]] = Numbering()
        # The target and the weight of each edge from START.
        self.entries: list[tuple[int, int]] = []
        self.states, self.edges = 2, 0

    def batches(self, machine: Machine, stage: progress.Stage) -> Iterator[_Batch]:
        """In the order of their states, and with targets numbered as in the whole."""
        stepper, count, first = Stepper(machine), len(machine.layers), self.states
        tables = [StateTable(stepper.words) for _ in range(count)]
        entered: list[tuple[Entry, int]] = []
        for layer in range(count):
            if own := [entry for entry in machine.entries if entry.layer == layer]:
                numbers = tables[layer].numbers(
                    stepper.first_states(own).T, np.ones(len(own), bool)
                )
                entered += zip(own, numbers.tolist())

        found: list[list[_Batch]] = [[] for _ in range(count)]
        opened = [0] * count
        pump = Pump(machine.totals, tables)
        while any(done < len(table.states) for done, table in zip(opened, tables)):
            check_size(pump.least_states(opened), 0)
            for layer, table in enumerate(tables):
                while len(fresh := table.states[opened[layer] :][:_BATCH]):
                    found[layer].append(self._batch(stepper, layer, fresh, tables))
                    opened[layer] += len(fresh)
                    stage.done += len(fresh)

        firsts = list(accumulate(opened, initial=first))
        for entry, number in entered:
            weight = self.weights[tuple(entry.powers.tolist())]
            self.entries.append((firsts[entry.layer] + number, weight))
        tables.clear()
        for layer, batches in enumerate(found):
            for batch in batches:
                shifted = batch.target + firsts[(layer + 1) % count]
                batch.target[:] = np.where(batch.target < 0, FINISH, shifted)
                yield batch

    def _batch(
        self, stepper: Stepper, layer: int, fresh: Array, tables: list[StateTable]
    ) -> _Batch:
        needed = BOTTOM * stepper.machine.shapes
        mark = needed * (stepper.machine.layers[layer].row == 0)
        steps = stepper.steps(layer, fresh.T, mark, needed)
        stepper.fill_shadows(layer, steps)
        target = tables[(layer + 1) % len(tables)].numbers(steps.states.T, steps.fate == GOES_ON)
        kept = np.flatnonzero(steps.fate != DIES)
        source = steps.source[kept]
        assert (source[:-1] <= source[1:]).all()
        self.states += len(fresh)
        self.edges += len(kept)
        check_size(self.states, self.edges)
        degrees = np.bincount(source, minlength=len(fresh))
        degrees = narrow(degrees, degrees.max() + 1)
        return _Batch(degrees, target[kept], self._numbered(steps.powers.take(kept, axis=1)))

    def _numbered(self, powers: Array) -> Array:
        """Number the columns. There are usually so few kinds that nothing needs sorting."""
        kind = np.zeros(powers.shape[1], np.int64)
        for row in powers:
            kind = kind * (int(row.max(initial=0)) + 1) + row
            if kind.max(initial=0) > len(kind):
                kind = np.unique(kind, return_inverse=True)[1]
        table = np.full(kind.max(initial=0) + 1, -1)
        table[kind] = np.arange(len(kind))
        used = np.flatnonzero(table >= 0)
        table[used] = [self.weights[tuple(own)] for own in powers[:, table[used]].T.tolist()]
        return narrow(table, len(self.weights.listed))[kind]
