"""A strip as a stored process, with one edge for each decision.

Invariant: each array or shape is exactly one path from START to FINISH that, for a shape, fills a
site of the lowest row; in a slab, one with y = 0 and one with z = 0.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from hexdsl.lattices.description import HERE, Lattice, Offset, is_forward, minus, plus
from hexdsl.lattices.geometry.grid import Grid
from hexdsl.lattices.objects import Parts, Sites, wrapped
from hexdsl.lattices.plan import COLUMN_END, VALUE
from hexdsl.lattices.strip import Strip
from hexdsl.lattices.sweep.machine import Machine
from hexdsl.lattices.sweep.step import Stepper
from hexdsl.lattices.sweep.unfolding import FINISHES, Unfolding, numbered
from hexdsl.process.builder import Numbering
from hexdsl.process.process import FINISH, NO_LABEL, START, Array, Process
from hexdsl.runtime import limits, progress


@dataclass(frozen=True)
class Corner:
    """The label of a first edge: the position in the unit cell of the first column's lowest row."""

    x: int
    y: int


class Chosen(NamedTuple):
    """The label of any other edge: a row and the value that it takes, or the end of a column."""

    row: int
    value: Any
    # The offsets of the site's bonds to later sites.
    bonds: tuple[Offset, ...] = ()


class Rank(NamedTuple):
    """A value up to relabelling: it is the one that so many others have come after."""

    row: int
    rank: int


NEXT_COLUMN = Chosen(COLUMN_END, None)


def parts_along(lattice: Lattice, labels: Sequence[Any]) -> Parts:
    corner, *decisions = labels
    x, bonds = corner.x, set()
    sites: Sites = {}
    for row, value, offsets in decisions:
        site = lattice.site_at(x, corner.y + row)
        if row == COLUMN_END:
            x += 1
        elif value != 0 or not lattice.shapes:
            sites[site] = value
        for offset in offsets:  # On a ring, the earlier end may be the upper one.
            other = wrapped(lattice, plus(site, offset), x + offset[0] + 1)
            bonds.add((site, offset) if is_forward(offset) else (other, minus(HERE, offset)))
    return Parts(sites, frozenset(bonds))


class TooLarge(Exception):
    """The process has more states than the caller wants to store."""


class _LayerEdges(NamedTuple):
    """States are numbered within their layer. The layer None has START and FINISH."""

    source_layer: int | None
    source: Array
    target_layer: int | None
    target: Array
    weight: Array
    label: Array


def unfolded(strip: Strip, most: int | None = None) -> Process:
    builder = _ProcessBuilder(strip, most)
    with progress.stage("building the process", "states") as stage:
        for grid, machine in strip.machines:
            builder.add(grid, machine, stage)
    return builder.process()


class _ProcessBuilder:
    def __init__(self, strip: Strip, most: int | None) -> None:
        self._strip, self._most, self._states = strip, most, 2
        self._labels: Numbering[tuple[type, Any]] = Numbering()
        self._weights: Numbering[tuple[int, ...]] = Numbering()
        self._edges = [[np.zeros(0, np.int32)] * 4]

    def _refuse(self, states: int) -> None:
        if self._most is not None and states > self._most:
            raise TooLarge
        limits.check_states(states)

    def add(self, grid: Grid, machine: Machine, stage: progress.Stage) -> None:
        stepper = Stepper(machine)
        # The order of the edges is part of released keys, so a layer's come in one batch.
        unfolding = Unfolding(stepper, len(machine.layers), batch=2**30)
        found = list(self._entries(grid, unfolding))
        for layer, edges in unfolding.completed(stepper.steps, self._refuse):
            stage.done += len(edges.states)
            self._refuse(stage.done)
            label = self._labels_of(grid, machine, layer)[edges.option]
            finishes, following = edges.target == FINISHES, (layer + 1) % len(machine.layers)
            target = np.where(finishes, FINISH, edges.target)
            for target_layer, own in ((following, ~finishes), (None, finishes)):
                weight = numbered(edges.powers[:, own], self._weights)
                parts = target_layer, target[own], weight, label[own]
                found.append(_LayerEdges(layer, edges.source[own], *parts))
        firsts: dict[int | None, int] = {None: 0}
        firsts |= enumerate(accumulate(unfolding.opened, initial=self._states))
        self._states += sum(unfolding.opened)
        for each in found:
            source, target = (
                firsts[each.source_layer] + each.source,
                firsts[each.target_layer] + each.target,
            )
            self._edges.append(
                [k.astype(np.int32) for k in (source, target, each.weight, each.label)]
            )

    def _entries(self, grid: Grid, unfolding: Unfolding) -> Iterator[_LayerEdges]:
        for entries, target in unfolding.entered():
            layer, count = entries[0].layer, len(entries)
            x = int(grid.placing.places[layer, 0]) % grid.lattice.period[0]
            label = self._label(Corner(x, int(grid.view.origin[1])))
            weight = numbered(np.array([entry.powers for entry in entries]).T, self._weights)
            yield _LayerEdges(
                None, np.full(count, START), layer, target, weight, np.full(count, label)
            )

    def _label(self, label: Corner | Chosen | Rank) -> int:
        return self._labels[type(label), label]

    def _labels_of(self, grid: Grid, machine: Machine, number: int) -> Array:
        """By option. An object is spelt by its sites' values, or under `distinct` by its image."""
        layer, (column, row) = machine.layers[number], grid.placing.places[number].tolist()
        options = layer.options.tolist()
        if layer.kind == COLUMN_END:
            return np.full(len(options), self._label(NEXT_COLUMN))
        if layer.kind != (len(grid.answers) - 1 if grid.lattice.image else VALUE):
            return np.full(len(options), NO_LABEL)
        if self._strip.by_rank:
            return np.array([self._label(Rank(row, k)) for k in options], int)
        later = grid.later_bonds(grid.sites[column, row]) if layer.kind == VALUE else []
        bonds = [tuple(d for bit, d in enumerate(later) if k >> bit & 1) for k in options]
        chosen = [Chosen(row, grid.answers[layer.kind][k], own) for k, own in zip(options, bonds)]
        return np.array(list(map(self._label, chosen)), int)

    def process(self) -> Process:
        lattice = self._strip.lattice

        def describe(label: Corner | Chosen | Rank) -> str:
            if isinstance(label, Corner):
                return "begin"
            if isinstance(label, Rank):
                return f"rank {label.rank}"
            if label.row == COLUMN_END:
                return "next column"
            return " ".join(map(lattice.show, [label.value, *label.bonds]))

        source, target, weight, label = map(np.concatenate, zip(*self._edges))
        labels = [each for _, each in self._labels.listed]

        def rests(label: Any, axis: int) -> bool:
            is_filled = isinstance(label, Chosen) and label.row != COLUMN_END and label.value != 0
            return is_filled and lattice.site_at(0, label.row)[axis] == 0

        axes = range(1, lattice.dimension) if lattice.shapes else ()
        marks = [np.array([rests(k, axis) for k in labels], bool) for axis in axes]
        weights = [self._strip.factors.weight(list(powers)) for powers in self._weights.listed]
        return Process(
            self._states, source, target, weight, label, weights, labels, describe, marks
        )
