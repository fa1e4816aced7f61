"""The frontier of a partition at each layer: the sites whose piece must be remembered.

By links, those are the decided sites that a later one can touch. By bonds, they are the undecided
sites that a bond can have reached already, since a bond is decided with its earlier end. The
partition of the zeros has one more, which never leaves: the outside.
"""

from typing import NamedTuple

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.lattices.description import ANY_NUMBER, BONDS, ZEROS, Lattice, Partition, Site
from hexdsl.lattices.geometry.views import refuse_pockets
from hexdsl.lattices.sweep.labels import STAYS, UNCOUNTED
from hexdsl.lattices.sweep.machine import COLUMN_END, GO_ON, STOP, Field, Joins, Pieces, Totals
from hexdsl.lattices.sweep.spots import Spots
from hexdsl.process.process import Array
from hexdsl.process.totals import Allowed
from hexdsl.runtime import limits


class _Entry(NamedTuple):
    """A site of the frontier. Its time and column count from the turn of its layer."""

    row: int
    time: int
    column: int


def counted(lattice: Lattice) -> dict[int, Allowed]:
    """By number, the partitions whose pieces a total must count."""
    found = {}
    for number, partition in enumerate(lattice.partitions):
        allowed, is_single = partition.allowed, lattice.is_one_piece and not number
        if partition.piece_weight == 0:
            found[number] = Allowed(((0, 0),) if 0 in allowed else ())
        elif partition.kind != ZEROS and allowed != ANY_NUMBER and not is_single:
            found[number] = allowed
    return found


def pieces_of(spots: Spots, per_piece: Array, counters: Totals | None) -> list[Pieces]:
    """`per_piece` has a row for each one's weight, which ends with a column for each counted."""
    lattice, found = spots.lattice, []
    allowed = counted(lattice)
    for number, partition in enumerate(lattice.partitions):
        if partition.kind == ZEROS and lattice.shapes:
            refuse_pockets(lattice, spots.view.matrix)
        layers, gains, counter = _layers(spots, partition), per_piece[number].copy(), UNCOUNTED
        if counters and number in allowed:
            place, own = list(allowed).index(number), allowed[number]
            gains[place - len(allowed)] = 1
            field = Field(*counters.fields[len(lattice.totals) + place, :3].tolist())
            if not own.is_endless:
                counter = (*field, min(own.cap - 1, UNCOUNTED[-1]))
        if max(layer.size for layer in layers) >= STAYS // 2:
            raise LimitError(f"a frontier passes the fixed limit of {STAYS // 2:,} sites")
        found.append(Pieces(partition.kind, partition.is_acyclic, gains, counter, layers))
    return found


def _layers(spots: Spots, partition: Partition) -> list[Joins]:
    turn = len(spots.listed)
    frontiers: list[list[_Entry]] = [[] for _ in spots.listed]
    for (column, row), site in spots.sites.items():
        if not spots.view.is_free(site):
            continue
        time = spots.time(column, row)
        near = [time, *(t for t in _neighbours(spots, partition, site) if t is not None)]
        first, last = (min(near), time) if partition.kind == BONDS else (time, max(near))
        limits.check_collection((last - first) * turn)
        for later in range(first + 1, last + 1):
            turns, layer = divmod(later, turn)
            frontiers[layer].append(
                _Entry(row, time - turns * turn, column - turns * spots.view.columns)
            )
    frontiers = list(map(sorted, frontiers))
    return [_joins(spots, partition, frontiers, time) for time in range(turn)]


def _neighbours(spots: Spots, partition: Partition, site: Site) -> list[int | None]:
    """The time of each, or None if it lies outside. On a ring, one may come twice."""
    lattice = spots.lattice
    near = map(spots.spot, lattice.neighbours(site, lattice.links_of(partition)))
    return [spots.time(*spot) if spot else None for spot in near]


def _joins(spots: Spots, partition: Partition, frontiers: list[list[_Entry]], time: int) -> Joins:
    column, row, slot = spots.listed[time]
    turns, following = divmod(time + 1, len(spots.listed))
    outside = [None] * (partition.kind == ZEROS)
    before = [*(entry.time for entry in frontiers[time]), *outside]
    after = [*(entry.time + turns * len(spots.listed) for entry in frontiers[following]), *outside]
    site = spots.sites.get((column, row))
    options = spots.domain(site, slot) if site else (GO_ON, STOP)
    # By time, with the options that join this site to it.
    touched: list[tuple[int | None, list[bool]]] = []
    if site and row != COLUMN_END and not slot and spots.view.is_free(site):
        values = spots.neighbourhoods.answers[0]
        fills = [(values[k] == 0) == (partition.kind == ZEROS) for k in options]
        if partition.kind == BONDS:
            for bit, (dx, dy) in enumerate(spots.later_bonds(site)):
                other = site[0] + dx, site[1] + dy
                # Any other site stays 0 in this sweep, so the rules refuse a bond to it.
                if spots.view.is_free(other) and (spot := spots.spot(other)):
                    touched.append((spots.time(*spot), [bool(k >> bit & 1) for k in options]))
        else:
            near = _neighbours(spots, partition, site)
            touched = [(t, fills) for t in [*before, time] for _ in range(near.count(t))]
        touched.append((time, fills))
    number = {t: k for k, t in enumerate(dict.fromkeys([*before, time, *after]))}
    return Joins(
        frontier=np.array([(e.column, e.row) for e in frontiers[time]], np.int64).reshape(-1, 2),
        size=len(before),
        touched=np.array([number[t] for t, _ in touched], np.int64),
        joined=np.array([own for _, own in touched], bool).reshape(len(touched), len(options)).T,
        sources=np.array([number[t] for t in after], np.int64),
    )
