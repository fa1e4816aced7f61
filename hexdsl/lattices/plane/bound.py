"""A lower bound on the cells that a state still needs, to become one piece that reaches its walls.

The cells still to come fall into connected groups. Number the frontier's sites from the bottom; a
*gap* lies between two consecutive filled ones of different pieces. A group can join only pieces
between the lowest and the highest site that it touches, so the gaps that the groups pass over must
contain a spanning tree of the pieces.

  - A group that passes over the gaps from site i to site j has at least span[i, j] cells. Each gap
    gets a price, such that any run of gaps costs no more than its span. Then all the spans add up
    to at least the price of the cheapest spanning tree.
  - A group that also reaches some walls has an excess over its span, at least that of the smallest
    connected set of undecided sites that does the same.

Spans and excesses are shortest paths and Steiner trees in the lattice's own graph, so nothing here
knows which lattice it is. The tables hold their costs in powers of z.
docs/plane.md has the proof in full.
"""

from typing import NamedTuple

import numpy as np

from hexdsl.lattices.sweep.machine import BOTTOM, FINISHED, FLAGS
from hexdsl.lattices.sweep.pieces import Seats
from hexdsl.process.process import Array

NEVER = 10**6
# A set of walls is the flags BOTTOM, TOP and FAR, shifted down.
WALL_SETS = 8


class Tables(NamedTuple):
    span: Array
    # By the lowest and highest site and the walls: the least size of a group with no gap under it,
    # and the least excess of a group whose gaps lie between those sites.
    lone: Array
    excess: Array


def steiner_trees(offsets: Array, targets: Array, walls: Array, ports: Array) -> Array:
    """size[i, j, S]: the fewest nodes, all connected, that touch sites i and j and the walls S.

    walls[v] is the set of walls that node v lies on, or -1 if it is decided already. ports[i] lists
    the nodes that site i touches, up to a -1. This is the algorithm of Dreyfus and Wagner: row i
    of `best` is for trees that touch site i, and the last row for trees that need touch no site.
    """
    sites, nodes = len(ports), len(walls)
    best = np.full((sites + 1, WALL_SETS, nodes), NEVER, np.int32)
    size = np.full((sites, sites, WALL_SETS), NEVER, np.int32)
    queue = np.empty(nodes, np.int32)
    waits = np.zeros(nodes, np.bool_)
    for site in range(sites, -1, -1):
        for wanted in range(WALL_SETS):
            own = best[site, wanted]
            # A tree through a node ends there, or is two smaller trees that meet there.
            if site == sites:
                for node in range(nodes):
                    if walls[node] & wanted == wanted:
                        own[node] = 1
            elif not wanted:
                for node in ports[site]:
                    if node >= 0:
                        own[node] = 1
            part = wanted
            while part:
                if site < sites or part != wanted:
                    left, right = best[site, wanted ^ part], best[sites, part]
                    for node in range(nodes):
                        own[node] = min(own[node], left[node] + right[node] - 1)
                part = part - 1 & wanted
            # Or it is a path to such a node.
            count = 0
            for node in range(nodes):
                if walls[node] < 0:
                    own[node] = NEVER
                elif own[node] < NEVER:
                    queue[count], waits[node] = node, True
                    count += 1
            head = 0
            while count:
                node = queue[head]
                head, count, waits[node] = (head + 1) % nodes, count - 1, False
                for edge in range(offsets[node], offsets[node + 1]):
                    near = targets[edge]
                    if own[node] + 1 < own[near] and walls[near] >= 0:
                        own[near] = own[node] + 1
                        if not waits[near]:
                            queue[(head + count) % nodes], waits[near] = near, True
                            count += 1
            if site < sites:
                for other in range(sites):
                    for node in ports[other]:
                        if node >= 0:
                            size[site, other, wanted] = min(size[site, other, wanted], own[node])
    return size


def tables_of(size: Array) -> Tables:
    sites = np.arange(len(size))
    is_pair = (sites[:, None] < sites)[:, :, None]
    # A group over the gaps from i to j touches some site up to i, and some site from j on.
    around = np.minimum.accumulate(np.where(is_pair, size, NEVER), axis=0)
    around = np.minimum.accumulate(around[:, ::-1], axis=1)[:, ::-1]
    span = around[:, :, 0]
    excess = np.where(is_pair & (around < NEVER), around - span[:, :, None], NEVER)
    lone = np.where((sites[:, None] == sites)[:, :, None], size, NEVER)

    def least_within(table: Array) -> Array:
        table = np.minimum.accumulate(table[::-1], axis=0)[::-1]
        return np.minimum.accumulate(table, axis=1).astype(np.int32)

    return Tables(np.ascontiguousarray(span, np.int32), least_within(lone), least_within(excess))


def cost_to_come(
    states: Array,
    seats: Seats,
    seated: Array,
    needed: int,
    promise: int,
    tables: Tables,
    cells: Array,
) -> None:
    """Fill in `cells`, for each state, given the flags that a finished shape needs.

    Each frontier site that has a piece costs at least `promise` more.
    """
    span, lone, excess = tables
    word_of, shift_of, mask = seats.word[seated], seats.shift[seated], seats.mask
    sites = len(span)
    # By gap: its two sites, their pieces, and its price.
    below, above = np.zeros(sites + 1, np.int64), np.zeros(sites + 1, np.int64)
    lower, upper = np.zeros(sites + 1, np.int64), np.zeros(sites + 1, np.int64)
    price = np.zeros(sites + 1, np.int64)
    cheapest = np.zeros(WALL_SETS, np.int64)
    group = np.zeros(len(seats.word) + 1, np.int64)
    for state in range(len(states)):
        gaps, pieces, first, last, previous = 0, 0, 0, 0, 0
        filled = 0
        for site in range(sites):
            piece = states[state, word_of[site]] >> shift_of[site] & mask
            below[gaps], above[gaps], lower[gaps], upper[gaps] = last, site, previous, piece
            gaps += (piece != 0) & (previous != 0) & (piece != previous)
            first = first if previous else site
            last = site if piece else last
            previous = piece if piece else previous
            pieces += piece == seated[site] + 1
            filled += piece != 0
        if not pieces or states[state, FLAGS] & FINISHED:
            cells[state] = 0
            continue

        joining = 0
        # Gaps are priced greedily, from below and then from above. Each pricing gives a bound.
        for downwards in range(2 if gaps >= pieces else 1):
            total, is_discounted = 0, False
            for turn in range(gaps):
                gap = gaps - 1 - turn if downwards else turn
                most, paid = span[below[gap], above[gap]], 0
                for back in range(1, turn + 1):
                    other = gap + back if downwards else gap - back
                    paid += price[other]
                    rest = span[below[min(gap, other)], above[max(gap, other)]] - paid
                    is_discounted |= rest < most
                    most = min(most, rest)
                price[gap] = most
                total += most
            if gaps >= pieces:  # Not every gap is needed: Prim's algorithm.
                for gap in range(gaps):
                    group[upper[gap]] = 0
                group[lower[0]] = 1
                total = 0
                for _ in range(pieces - 1):
                    least, chosen = 2 * NEVER, 0
                    for gap in range(gaps):
                        if group[lower[gap]] != group[upper[gap]] and price[gap] < least:
                            least, chosen = price[gap], gap
                    group[lower[chosen]] = group[upper[chosen]] = 1
                    total += least
            joining = max(joining, total)
            if not is_discounted:
                break

        # The walls may be shared out among several groups.
        walls = (needed & ~states[state, FLAGS]) // BOTTOM % WALL_SETS
        for wanted in range(1, walls + 1):
            if wanted & walls == wanted:
                least = lone[first, last, wanted]
                if gaps:
                    least = min(least, excess[below[0], above[gaps - 1], wanted])
                for wall in (1, 2, 4):
                    if wanted & wall and wanted != wall:
                        least = min(least, cheapest[wall] + cheapest[wanted ^ wall])
                cheapest[wanted] = least
        cells[state] = min(max(joining + cheapest[walls], promise * filled), NEVER)
