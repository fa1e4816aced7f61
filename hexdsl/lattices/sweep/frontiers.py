"""The frontier of a partition at each layer: the sites whose piece must be remembered.

By links, those are the decided sites that a later one can touch. By bonds, they are the sites that
a bond can have reached already, and that are still to be decided or to get another. The partition
of the zeros has one more, which never leaves: the outside.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.lattices.description import ANY_NUMBER, BONDS, ZEROS, Lattice, Partition
from hexdsl.lattices.plan import VALUE, Plan, PlannedSite
from hexdsl.lattices.sweep import piece_totals
from hexdsl.lattices.sweep.labels import STAYS, UNCOUNTED
from hexdsl.lattices.sweep.machine import Field, Joins, Pieces
from hexdsl.process.process import Array
from hexdsl.process.totals import Allowed
from hexdsl.runtime import limits, stopping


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


def pieces_of(
    lattice: Lattice,
    plan: Plan,
    per_piece: Array,
    counters: dict[int, Field],
    releases: Sequence[Any],
) -> tuple[Pieces, ...]:
    """`per_piece` has a row for each one's weight, which ends with a column for each counted."""
    found, allowed = [], counted(lattice)
    for number, partition in enumerate(lattice.partitions):
        layers, gains, counter = _layers(plan, partition), per_piece[number].copy(), UNCOUNTED
        sums, layers = piece_totals.tabulated(partition.totals, plan, layers)
        if partition.kind == BONDS and not sums:  # To release a site may rename its piece.
            layers = [
                _with_releases(*each) for each in zip(layers, [*layers[1:], layers[0]], releases)
            ]
        if number in allowed:
            gains[list(allowed).index(number) - len(allowed)] = 1
            if not allowed[number].is_endless:
                counter = (*counters[number], min(allowed[number].cap - 1, UNCOUNTED[-1]))
        if max(layer.size for layer in layers) >= STAYS // 2:
            raise LimitError(f"a frontier passes the fixed limit of {STAYS // 2:,} sites")
        found.append(Pieces(partition.kind, partition.is_acyclic, gains, counter, layers, sums))
    return tuple(found)


def _with_releases(joins: Joins, following: Joins, releases: Sequence[Any]) -> Joins:
    """Each site is given by its place in the next frontier."""
    if not releases:
        return joins
    frontier = following.frontier.tolist()
    return joins._replace(releases=tuple((frontier.index(site), *rest) for site, *rest in releases))


def _layers(plan: Plan, partition: Partition) -> list[Joins]:
    turn, kind = len(plan.decisions), partition.kind
    # Each site with its rank, and its time as counted from the turn of the layer.
    ranked: list[list[tuple[int, int]]] = [[] for _ in range(turn)]
    for site in plan.sites:
        linked = site.time, max(k for k in (site.time, *site.neighbours) if k is not None)
        first, last = site.bonded if kind == BONDS else linked
        if partition.totals:  # A site stays until its terms are decided.
            last = max(last, *site.terms)
        limits.check_collection((last - first) * turn * plan.is_cycle)
        for later in range(first + 1, last + 1):
            ranked[later % turn].append((site.rank, site.time - later + later % turn))
    frontiers = [[time for _, time in sorted(each)] for each in ranked]
    frontiers.append([time + turn for time in frontiers[0]])
    sites = {site.time: site for site in plan.sites}
    return [
        _joins(plan, kind, time, sites.get(time), frontiers[time], frontiers[time + 1])
        for time in stopping.checked(range(turn))
    ]


def _joins(
    plan: Plan, kind: str, time: int, site: PlannedSite | None, old: list[int], new: list[int]
) -> Joins:
    decision, outside = plan.decisions[time], [None] * (kind == ZEROS)
    options, before, after = decision.options, [*old, *outside], [*new, *outside]
    # Each site with the options that join it to the others.
    touched: list[tuple[int | None, list[bool]]] = []
    if kind == BONDS and (site or decision.kind != VALUE):
        for bit, ends in enumerate(decision.bonds):
            touched += [(end, [bool(k >> bit & 1) for k in options]) for end in ends]
    if site:
        fills = [(plan.answers[VALUE][k] == 0) == (kind == ZEROS) for k in options]
        if kind != BONDS:
            touched = [(k, fills) for k in [*before, time] for _ in range(site.neighbours.count(k))]
        touched.append((time, fills))
    number = {each: k for k, each in enumerate(dict.fromkeys([*before, time, *after]))}
    return Joins(
        frontier=np.array(old, np.int64),
        size=len(before),
        touched=np.array([number[each] for each, _ in touched], np.int64),
        joined=np.array([own for _, own in touched], bool).reshape(len(touched), len(options)).T,
        sources=np.array([number[each] for each in after], np.int64),
    )
