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
from math import gcd
from typing import NamedTuple

import numpy as np

from hexdsl.lattices.symmetry.gaps import NO_GAPS, gaps
from hexdsl.lattices.symmetry.quotient import NO_BOND, Arcs
from hexdsl.lattices.symmetry.readers import UNDECIDED, Readers, Readings, reread
from hexdsl.lattices.symmetry.traversal import (
    Traversals,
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
class Demands(NamedTuple):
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
    """The orbits that a shape can reach, as tables. quotient.py has the fields."""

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
def count_symmetric(window: Window, terms: Demands, root: int) -> list[list[int]]:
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


@jit.part
def _skip_last_orbits(
    frames: Array, depth: int, queue: Array, sizes: Array, room: int, smallest: int
) -> int:
    """Pass the waiting orbits that would leave no room for another. Gives how many of them fit."""
    at, count = frames[depth, _AT], 0
    while at < frames[depth, _END] and sizes[queue[at]] + smallest > room:
        count += sizes[queue[at]] <= room
        at += 1
    frames[depth, _AT] = at
    return count


@jit.part
def _site_to_fill(ends: Array, values: Array, cell: int) -> int:
    """The site that this cell is, or that it needs as an end; or -1 if both ends are filled."""
    site = ends[cell, 0] if values[ends[cell, 0]] <= 0 else ends[cell, 1]
    return site if values[site] <= 0 else -1


@jit.part
def _is_hopeless(caps: Array, floor: Array, cost: int) -> bool:
    """Whether the readers allow neither this shape nor any larger one."""
    found = cost + floor[0] > caps[0]
    for column in range(1, len(caps)):
        found = found or floor[column] > caps[column]
    return found


@jit.part
def _join(
    arcs: Arcs, values: Array, turns: Array, site: int, has_turn: bool, copies: int, order: int
) -> tuple[int, int]:
    """Join a site to its filled neighbours, and give it a turn if it has none.

    Gives the copies that remain, and the ends of the edges that the site brings.
    """
    first, target, turn, via = arcs
    edge_ends = 0
    for arc in range(first[site], first[site + 1]):
        near = target[arc]
        if values[near] <= 0 or (via[arc] != NO_BOND and values[via[arc]] <= 0):
            continue
        edge_ends += 1 if near == site else 2
        if near != site and not has_turn:
            turns[site], has_turn = (turns[near] - turn[arc]) % order, True
        elif copies > 1:
            copies = gcd(copies, turns[site] + turn[arc] - turns[near])
    return copies, edge_ends


@jit.part
def _queue_sites(links: Arcs, queue: Array, is_queued: Array, site: int, end: int) -> int:
    """Queue a site's new neighbours. Gives the queue's new end."""
    first, target, _, _ = links
    for arc in range(first[site], first[site + 1]):
        if not is_queued[target[arc]]:
            queue[end], is_queued[target[arc]] = target[arc], 1
            end += 1
    return end


@jit.part
def _queue_bonds(
    bonds: Arcs, queue: Array, is_queued: Array, site: int, end: int, by_bonds: bool
) -> int:
    """Queue a site's new bonds. Among sites, a bond must come after both its ends."""
    first, target, _, bond = bonds
    for arc in range(first[site], first[site + 1]):
        if (by_bonds or is_queued[target[arc]] != 0) and not is_queued[bond[arc]]:
            queue[end], is_queued[bond[arc]] = bond[arc], 1
            end += 1
    return end


@jit.part
def _decide(window: Window, state: _State, cell: int, value: int) -> None:
    state.values[cell] = value
    if len(window.readers.roots):
        reread(window.readers, state.readings, state.values, cell)


@jit.part
def _cost(terms: Demands, frames: Array, depth: int) -> int:
    """The least power of z of a frame's sites and bonds."""
    return terms.site_power * frames[depth, _SITES] + terms.bond_power * frames[depth, _BONDS]


@jit.part
def _backtrack(window: Window, state: _State, depth: int) -> None:
    """Undo what this frame has decided, and what was queued for it."""
    frames, queue = state.frames, state.queue
    for place in range(frames[depth, _BEGIN], frames[depth, _AT]):
        _decide(window, state, queue[place], UNDECIDED)
    for place in range(frames[max(depth - 1, 0), _END], frames[depth, _END]):
        state.is_queued[queue[place]] = 0


@jit.part
def _set_cell(window: Window, terms: Demands, state: _State, depth: int) -> bool:
    """Give the frame's cell its next value, and count it in the next frame; or leave it 0."""
    frames, values, sizes = state.frames, state.values, window.sizes
    cell, option = state.queue[frames[depth, _AT]], frames[depth, _OPTION] + 1
    if option == 1:
        frames[depth, _SITE] = _site_to_fill(window.ends, values, cell)
    site = frames[depth, _SITE]
    frames[depth + 1, _SITES] = frames[depth, _SITES] + (sizes[site] if site >= 0 else 0)
    frames[depth + 1, _BONDS] = frames[depth, _BONDS] + (sizes[cell] if cell != site else 0)
    options = 1 if site < 0 else 0 if values[site] == 0 else terms.values
    fits = frames[depth + 1, _SITES] <= terms.most_sites
    if option > options or not fits or _cost(terms, frames, depth + 1) > window.readers.caps[0]:
        if option > 1 and site >= 0 and site != cell:
            _decide(window, state, site, UNDECIDED)
        _decide(window, state, cell, 0)
        frames[depth, _AT], frames[depth, _OPTION] = frames[depth, _AT] + 1, 0
        return False
    frames[depth, _OPTION] = option
    if site >= 0:
        _decide(window, state, site, option)
    if site != cell:
        _decide(window, state, cell, 1)
    return True


@jit.part
def _count_copies(window: Window, terms: Demands, state: _State, depth: int) -> bool:
    """Note the new set's copies and edges in the next frame. False if it has a forbidden cycle."""
    frames, sizes = state.frames, window.sizes
    site, copies, edge_ends = frames[depth, _SITE], frames[depth, _COPIES], frames[depth, _ENDS]
    if copies > 1 or terms.acyclic:
        joined = site if site >= 0 else window.ends[state.queue[frames[depth, _AT]], 0]
        own, has_turn = window.bonds if terms.by_bonds else window.links, site < 0 or depth == 0
        copies = gcd(copies, sizes[joined])
        copies, more = _join(own, state.values, state.turns, joined, has_turn, copies, window.order)
        edge_ends += sizes[site] * more if site >= 0 else 0
    frames[depth + 1, _COPIES], frames[depth + 1, _ENDS] = copies, edge_ends
    edges = frames[depth + 1, _BONDS] if terms.by_bonds else edge_ends // 2
    return not terms.acyclic or edges <= frames[depth + 1, _SITES] - copies


@jit.in_place
def _grow(
    window: Window, terms: Demands, table: Array, state: _State, tally: Array, depth: int, run: int
) -> int:
    """Go on for so many steps, or until the tally fills up. Gives the depth, or -1 at the end."""
    order, is_mirror, sizes, _, rings, links, bonds, readers = window
    frames, queue, values, is_queued, turns, readings, traversals = state
    other = links if terms.by_bonds else bonds
    caps, sums, floor, has_readers = readers.caps, readings.sums, readings.floor, len(readers.roots)
    has_bonds = len(bonds.target) > 0 or terms.other != NOTHING
    is_plain = not (has_readers or has_bonds or terms.acyclic or terms.no_holes)
    rows, smallest = 0, 1 if is_mirror else order
    while depth >= 0 and run > 0 and rows < _ROWS // 2:
        run -= 1
        is_new, sites = frames[depth, _OPTION] == 0, frames[depth, _SITES]
        if is_plain and is_new and frames[depth, _COPIES] == 1:
            # Most shapes have no room for a further orbit, and can be counted without being made.
            room = terms.most_sites - sites
            count = _skip_last_orbits(frames, depth, queue, sizes, room, smallest)
            if count:
                rows += _record(tally, sums, sites + min(room, order), 0, 0, count * terms.values)
        at, end = frames[depth, _AT], frames[depth, _END]
        if at == end or (
            has_readers and is_new and _is_hopeless(caps, floor, _cost(terms, frames, depth))
        ):
            _backtrack(window, state, depth)
            depth -= 1
            continue
        if not _set_cell(window, terms, state, depth):
            continue
        cost = _cost(terms, frames, depth + 1)
        if has_readers and _is_hopeless(caps, floor, cost):
            continue
        if not _count_copies(window, terms, state, depth):
            continue
        site, sites = frames[depth, _SITE], frames[depth + 1, _SITES]
        copies, spare = frames[depth + 1, _COPIES], terms.most_sites - sites
        is_apart = copies == order and len(table) > 0
        if is_apart and not _may_join(table, frames, turns, depth, spare // order):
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
            rows += _record(tally, sums, sites, frames[depth + 1, _BONDS], pieces, 1)
        if not spare and not has_bonds:
            continue
        if site >= 0 and not terms.by_bonds:
            end = _queue_sites(links, queue, is_queued, site, end)
        if site >= 0 and has_bonds:
            end = _queue_bonds(bonds, queue, is_queued, site, end, terms.by_bonds)
        depth += 1
        frames[depth, _BEGIN], frames[depth, _AT], frames[depth, _END] = at + 1, at + 1, end
        frames[depth, _OPTION], frames[depth, _HOLES], frames[depth, _RING] = 0, holes, ring
    return depth
