"""Unfold a lattice's machines into a process, with one edge for each slot and each column's end.

The layers are visited in their cycle until no new state turns up. Invariant: each array or shape
is exactly one path from START to FINISH that, for a shape, fills a site of the lowest row.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, groupby
from typing import Any, NamedTuple

import numpy as np

from hexdsl.lattices.description import Offset
from hexdsl.lattices.sweep import foresight
from hexdsl.lattices.sweep.layout import Strip
from hexdsl.lattices.sweep.machine import COLUMN_END, ENDS, GOES_ON, Layer
from hexdsl.lattices.sweep.spots import Spots
from hexdsl.lattices.sweep.state_table import StateTable
from hexdsl.lattices.sweep.step import Stepper
from hexdsl.process.builder import Numbering
from hexdsl.process.process import FINISH, NO_LABEL, START, Array, Process
from hexdsl.runtime import limits, progress


@dataclass(frozen=True)
class Corner:
    """The label of a first edge: the position in the unit cell of the first column's lowest row."""

    x: int
    y: int


class Decision(NamedTuple):
    """The label of any other edge: a row and the value that it takes, or the end of a column."""

    row: int
    value: Any
    # The offsets of the site's bonds to later sites.
    bonds: tuple[Offset, ...] = ()


class Rank(NamedTuple):
    """A Decision up to relabelling: the value is the one that so many others have come after."""

    row: int
    rank: int


class _Edges(NamedTuple):
    """States are numbered within their layer. The layer None has START and FINISH."""

    source_layer: int | None
    source: Array
    target_layer: int | None
    target: Array
    powers: Array
    label: Array


class TooLarge(Exception):
    """The process has more states than the caller wants to store."""


def unfolded(strip: Strip, most: int | None = None) -> Process:
    lattice, factors = strip.lattice, strip.factors
    labels: Numbering[tuple[type, Any]] = Numbering()
    columns: list[list[Array]] = [[np.zeros(0, np.int32)] for _ in range(4)]
    weights: Numbering[tuple[int, ...]] = Numbering()
    states = 2

    def refuse(count: int) -> None:
        if most is not None and count > most:
            raise TooLarge
        limits.check_states(count)

    with progress.stage("building the process", "states") as stage:
        for spots, machine in strip.machines:
            stepper = Stepper(machine)
            tables = [StateTable(stepper.words) for _ in machine.layers]
            found = []
            for number, entries in groupby(machine.entries, lambda entry: entry.layer):
                own = list(entries)
                entered, powers = stepper.first_states(own).T, np.array([e.powers for e in own])
                x = machine.layers[number].column % lattice.period[0]
                label = np.full(len(powers), labels[Corner, Corner(x, int(spots.view.origin[1]))])
                target = tables[number].numbers(entered, np.ones(len(powers), bool))
                found.append(
                    _Edges(None, np.full(len(powers), START), number, target, powers, label)
                )
            labels_of = partial(_labels, strip, spots, labels)
            for edges in _explore(stepper, tables, labels_of, stage, refuse):
                refuse(stage.done)
                found.append(edges)
            sizes = [len(table.states) for table in tables]
            firsts: dict[int | None, int] = dict(enumerate(accumulate(sizes, initial=states)))
            firsts[None] = 0
            states += sum(sizes)
            for edges in found:
                source = edges.source + firsts[edges.source_layer]
                target = edges.target + firsts[edges.target_layer]
                weight = _numbered(edges.powers, weights)
                for column, part in zip(columns, (source, target, weight, edges.label)):
                    column.append(part.astype(np.int32))

    def describe(label: Corner | Decision | Rank) -> str:
        if isinstance(label, Corner):
            return "begin"
        if isinstance(label, Rank):
            return f"rank {label.rank}"
        if label.row == COLUMN_END:
            return "next column"
        return " ".join(map(lattice.show, [label.value, *label.bonds]))

    source, target, weight, label = map(np.concatenate, columns)
    listed = [each for _, each in labels.listed]
    at_bottom = [isinstance(k, Decision) and k.row == 0 and k.value != 0 for k in listed]
    marks = [np.array(at_bottom, bool)] if lattice.shapes else []
    table = [factors.weight(list(powers)) for powers in weights.listed]
    return Process(states, source, target, weight, label, table, listed, describe, marks)


def _numbered(powers: Array, weights: Numbering[tuple[int, ...]]) -> Array:
    """Number the rows. They are told apart a column at a time, which sorts only integers."""
    kind = np.zeros(len(powers), np.int64)
    for column in powers.T:
        _, examples, kind = np.unique(
            kind * (column.max() + 1) + column, return_index=True, return_inverse=True
        )
    return np.array([weights[tuple(row)] for row in powers[examples].tolist()])[kind]


def _labels(strip: Strip, spots: Spots, labels: Numbering[tuple[type, Any]], layer: Layer) -> Array:
    """By option. An object is spelt by its sites' values, or under `distinct` by its image."""
    answers = strip.neighbourhoods.answers[layer.slot]
    if layer.row == COLUMN_END:
        return np.full(len(layer.options), labels[Decision, Decision(COLUMN_END, None)])
    if layer.slot != (len(strip.neighbourhoods.answers) - 1 if strip.lattice.image else 0):
        return np.full(len(layer.options), NO_LABEL)
    if strip.by_rank:
        return np.array([labels[Rank, Rank(layer.row, k)] for k in layer.options.tolist()], int)
    later = [] if layer.slot else spots.later_bonds(spots.sites[layer.column, layer.row])
    decisions = (
        Decision(layer.row, answers[k], tuple(d for bit, d in enumerate(later) if k >> bit & 1))
        for k in layer.options.tolist()
    )
    return np.array([labels[Decision, decision] for decision in decisions], int)


def _explore(
    stepper: Stepper,
    tables: list[StateTable],
    labels_of: Callable[[Layer], Array],
    stage: progress.Stage,
    refuse: Callable[[int], None],
) -> Iterator[_Edges]:
    machine, opened = stepper.machine, [0] * len(tables)
    pump = foresight.Pump(machine.totals, tables)
    while any(count < len(table.states) for count, table in zip(opened, tables)):
        refuse(pump.least_states(opened))
        for number, layer in enumerate(machine.layers):
            fresh = tables[number].states[opened[number] :]
            if not len(fresh):
                continue
            stage.done += len(fresh)
            source, option, fate, after, powers = stepper.steps(number, fresh.T)
            after, powers = after.T, powers.T
            source, label = source.astype(np.int64) + opened[number], labels_of(layer)[option]
            opened[number] += len(fresh)
            finished, going = fate == ENDS, fate == GOES_ON
            following = (number + 1) % len(tables)
            target = tables[following].numbers(after, going)
            target[finished] = FINISH
            for target_layer, kept in ((following, going), (None, finished)):
                if kept.any():
                    parts = (target[kept], powers[kept], label[kept])
                    yield _Edges(number, source[kept], target_layer, *parts)
