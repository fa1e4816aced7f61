"""Count the shapes that one rotation or reflection fixes, by Redelmeier's method on its orbits.

Cells wait in a queue, and each in turn is set or left 0. A site that is set adds to the queue its
neighbours, unless the bonds hold the shape together, and then its bonds. A bond that is set fills
its other end. So each set of cells that is connected in the quotient is met once.

Such a set lifts to several *copies* of one piece. Each orbit notes the *turn* of its site in the
root's piece. A link that disagrees with two turns joins copies, and so does a site that the motion
fixes. A shape is a set with one copy.

Invariant: the frames hold the way to the present set, so the kernel can return at any step.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from hexdsl.lattices.symmetry.gaps import NO_GAPS, gaps
from hexdsl.lattices.symmetry.quotient import NO_BOND, Arcs
from hexdsl.lattices.symmetry.readers import UNDECIDED, Readers, Readings, reread
from hexdsl.lattices.symmetry.traversal import (
    Traversals,
    common_divisor,
    holes_gained,
    pieces_and_edges,
)
from hexdsl.process.process import Array
from hexdsl.runtime import jit, task_keys

# A frame's place in the queue: where it began, is and ends; and its value and its site there.
_BEGIN, _AT, _END, _OPTION, _SITE = range(5)
# Its set, in the plane: sites, bonds, copies, twice its edges, orbits of holes, outermost ring.
_SITES, _BONDS, _COPIES, _ENDS, _HOLES, _RING, _FRAME = range(5, 12)
# A row of the tally. The readers' sums follow.
COUNT, SITES, BONDS, PIECES, SUMS = range(5)
_ROWS, _LONGEST_RUN = 2**12, 2**19


@task_keys.record(
    "Terms", "most_sites site_power bond_power values by_bonds acyclic no_holes other"
)
class Requirements(NamedTuple):
    """What a shape must be."""

    most_sites: int
    # The least power of z of a site, and of a bond.
    site_power: int
    bond_power: int
    # How many there are besides 0.
    values: int
    # Whether the bonds hold it together, and whether what does may have no cycle.
    by_bonds: bool
    acyclic: bool
    no_holes: bool
    # What the other kind of link asks: one of the three below.
    other: int


NOTHING, COUNTED_PIECES, NO_CYCLE = range(3)


@task_keys.record("Window", "order is_mirror sizes ends rings links bonds readers")
class Window(NamedTuple):
    """See quotient.py."""

    order: int
    is_mirror: bool
    sizes: Array
    ends: Array
    rings: Array
    links: Arcs
    bonds: Arcs
    readers: Readers


class _State(NamedTuple):
    frames: Array
    queue: Array
    # By cell.
    values: Array
    is_queued: Array
    turns: Array
    readings: Readings
    traversals: Traversals


@task_keys.kind("symmetric shapes")
def count_symmetric(window: Window, terms: Requirements, root: int) -> list[list[int]]:
    """The rows of the tally, of the shapes whose first orbit is the root."""
    cells, orbits = len(window.sizes), len(window.rings)
    frames, queue = np.zeros((cells + 2, _FRAME), np.int64), np.full(cells, root, np.int64)
    frames[0, [_END, _COPIES]] = 1, window.order
    values, is_queued = np.full(cells, UNDECIDED, np.int64), np.zeros(cells, np.int64)
    values[:root] = values[orbits - 1] = 0
    is_queued[: root + 1] = is_queued[orbits - 1] = 1
    readings = Readings.at_first(window.readers)
    turns = np.zeros(cells, np.int64)
    state = _State(frames, queue, values, is_queued, turns, readings, Traversals.at_first(orbits))
    table = NO_GAPS
    if not window.is_mirror and window.sizes[root] > 1:
        arcs = window.bonds if terms.by_bonds else window.links
        table = gaps(arcs, window.order, root, terms.most_sites // window.order)

    counts: Counter[tuple[int, ...]] = Counter()
    tally = np.zeros((_ROWS, SUMS + len(readings.sums)), np.int64)
    depth, run = 0, 16
    # In Python, a step is some tens of lines, and more for each reader.
    effort = 10 + 10 * len(window.readers.listed) // cells
    while depth >= 0:
        depth = jit.sized(_grow, run * effort)(window, terms, table, state, tally, depth, run)
        for count, *key in tally[tally[:, COUNT] > 0].tolist():
            counts[tuple(key)] += count
        tally[:], run = 0, min(2 * run, _LONGEST_RUN)
    return [[count, *key] for key, count in sorted(counts.items())]


@jit.part
def _record(tally: Array, sums: Array, sites: int, bonds: int, pieces: int, count: int) -> int:
    """Gives 1 if this takes a new row."""
    row = sites + 67 * bonds + 523 * pieces
    for total in sums:
        row = (row * 1237 + total) % _ROWS
    while tally[row, COUNT]:
        same = tally[row, SITES] == sites and tally[row, BONDS] == bonds
        for column in range(len(sums)):
            same = same and tally[row, SUMS + column] == sums[column]
        if same and tally[row, PIECES] == pieces:
            tally[row, COUNT] += count
            return 0
        row = (row + 1) % _ROWS
    tally[row, COUNT], tally[row, PIECES] = count, pieces
    tally[row, SITES], tally[row, BONDS] = sites, bonds
    for column in range(len(sums)):
        tally[row, SUMS + column] = sums[column]
    return 1


@jit.part
def _may_join(table: Array, frames: Array, turns: Array, depth: int, spare: int) -> bool:
    """Whether so many orbits might join two copies, once the last frame's cell is set."""
    # Nothing more can touch a site, once the queue has passed all that was in it with that site.
    oldest = depth
    while oldest and frames[oldest, _END] > frames[depth, _AT] + 1:
        oldest -= 1
    for level in range(depth, oldest - 1, -1):
        for earlier in range(oldest, level + 1):
            u, v = frames[level, _SITE], frames[earlier, _SITE]
            # A negative index counts from the end, which is modulo the order.
            if u >= 0 and v >= 0 and table[u, v, turns[v] - turns[u]] <= spare:
                return True
    return False


def _grow(
    window: Window,
    terms: Requirements,
    table: Array,
    state: _State,
    tally: Array,
    depth: int,
    run: int,
) -> int:
    """Go on for so many steps, or until the tally fills up. Gives the depth, or -1 at the end."""
    order, is_mirror, sizes, ends, rings, links, bonds, readers = window
    frames, queue, values, is_queued, turns, readings, traversals = state
    own, other = (bonds, links) if terms.by_bonds else (links, bonds)
    first, target, turn, via = own
    caps, sums, floor, has_readers = readers.caps, readings.sums, readings.floor, len(readers.roots)
    has_bonds = len(bonds.target) > 0 or terms.other != NOTHING
    is_plain = not (has_readers or has_bonds or terms.acyclic or terms.no_holes)
    rows, smallest = 0, 1 if is_mirror else order

    def decide(cell: int, value: int) -> None:
        values[cell] = value
        if has_readers:
            reread(readers, readings, values, cell)

    def is_hopeless(cost: int) -> bool:
        found = cost + floor[0] > caps[0]
        for column in range(1, len(caps)):
            found = found or floor[column] > caps[column]
        return found

    while depth >= 0 and run > 0 and rows < _ROWS // 2:
        run -= 1
        at, end, option = frames[depth, _AT], frames[depth, _END], frames[depth, _OPTION] + 1
        sites, bonded = frames[depth, _SITES], frames[depth, _BONDS]
        cost = terms.site_power * sites + terms.bond_power * bonded
        if is_plain and option == 1 and frames[depth, _COPIES] == 1:
            # Most shapes have no room for a further orbit, and can be counted without being made.
            room, count = terms.most_sites - sites, 0
            while at < end and sizes[queue[at]] + smallest > room:
                count += terms.values * (sizes[queue[at]] <= room)
                at += 1
            if count:
                rows += _record(tally, sums, sites + min(room, order), 0, 0, count)
            frames[depth, _AT] = at
        if at == end or (has_readers and option == 1 and is_hopeless(cost)):
            for place in range(frames[depth, _BEGIN], at):
                decide(queue[place], UNDECIDED)
            depth -= 1
            for place in range(frames[max(depth, 0), _END], end):
                is_queued[queue[place]] = 0
            continue

        # The next value of the site that this cell is, or that it needs as an end.
        cell = queue[at]
        if option == 1:
            site = ends[cell, 0] if values[ends[cell, 0]] <= 0 else ends[cell, 1]
            frames[depth, _SITE] = site if values[site] <= 0 else -1
        site = frames[depth, _SITE]
        sites += sizes[site] if site >= 0 else 0
        bonded += sizes[cell] if cell != site else 0
        cost = terms.site_power * sites + terms.bond_power * bonded
        options = 1 if site < 0 else 0 if values[site] == 0 else terms.values
        if option > options or sites > terms.most_sites or cost > caps[0]:
            if option > 1 and site >= 0 and site != cell:
                decide(site, UNDECIDED)
            decide(cell, 0)
            frames[depth, _AT], frames[depth, _OPTION] = at + 1, 0
            continue
        frames[depth, _OPTION] = option
        if site >= 0:
            decide(site, option)
        if site != cell:
            decide(cell, 1)
        if has_readers and is_hopeless(cost):
            continue

        # Its copies, and its edges.
        copies, edge_ends = frames[depth, _COPIES], frames[depth, _ENDS]
        joined = site if site >= 0 else ends[cell, 0]
        if copies > 1 or terms.acyclic:
            has_turn = site < 0 or depth == 0
            copies = common_divisor(copies, sizes[joined])
            for arc in range(first[joined], first[joined + 1]):
                near = target[arc]
                if values[near] <= 0 or (via[arc] != NO_BOND and values[via[arc]] <= 0):
                    continue
                if site >= 0 and not terms.by_bonds:
                    edge_ends += sizes[site] * (1 if near == site else 2)
                if near != joined and not has_turn:
                    turns[site], has_turn = (turns[near] - turn[arc]) % order, True
                elif copies > 1:
                    copies = common_divisor(copies, turns[joined] + turn[arc] - turns[near])
            edges = bonded if terms.by_bonds else edge_ends // 2
            if terms.acyclic and edges > sites - copies:
                continue
        if copies == order and len(table):
            spare = (terms.most_sites - sites) // order
            if not _may_join(table, frames, turns, depth, spare):
                continue

        pieces, holes, ring = 0, frames[depth, _HOLES], frames[depth, _RING]
        if terms.other != NOTHING:
            filled = frames[: depth + 1, _SITE]
            pieces, edges = pieces_and_edges(other, sizes, traversals, values, filled, order)
            if terms.other == NO_CYCLE and edges > sites - pieces:
                continue
        if terms.no_holes and site >= 0:
            ring = max(ring, rings[site])
            holes += holes_gained(links, rings, traversals, values, site, ring)
        if copies == 1 and not holes and cost + sums[0] <= caps[0]:
            rows += _record(tally, sums, sites, bonded, pieces, 1)

        if sites == terms.most_sites and not has_bonds:
            continue
        if site >= 0 and not terms.by_bonds:
            for arc in range(first[site], first[site + 1]):
                if not is_queued[target[arc]]:
                    queue[end], is_queued[target[arc]] = target[arc], 1
                    end += 1
        if site >= 0:
            for arc in range(bonds.first[site], bonds.first[site + 1]):
                # Among sites, a bond must come after both its ends.
                is_due = terms.by_bonds or is_queued[bonds.target[arc]] != 0
                if is_due and not is_queued[bonds.bond[arc]]:
                    queue[end], is_queued[bonds.bond[arc]] = bonds.bond[arc], 1
                    end += 1
        depth += 1
        frames[depth, _BEGIN], frames[depth, _AT], frames[depth, _END] = at + 1, at + 1, end
        frames[depth, _OPTION], frames[depth, _SITES], frames[depth, _BONDS] = 0, sites, bonded
        frames[depth, _COPIES], frames[depth, _ENDS] = copies, edge_ends
        frames[depth, _HOLES], frames[depth, _RING] = holes, ring
    return depth
