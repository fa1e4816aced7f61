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
docs/method/plane.md has the proof in full.
"""

from typing import Any, NamedTuple

import numpy as np

from hexdsl.lattices.plane.steiner import NEVER, WALL_SETS
from hexdsl.lattices.sweep.bits import lesser_bytes
from hexdsl.lattices.sweep.labels import LabelFields
from hexdsl.lattices.sweep.machine import BOTTOM, FLAGS
from hexdsl.process.process import Array
from hexdsl.runtime import jit

# Costs are bytes, so that the processor takes 32 states at once. To cap a cost only lowers a bound.
_DEAREST = 127
_MOST_FIELDS = 127
# About the steps that plain Python spends on a state at each layer, which the bound may spare.
_STEPS_SPARED = 100
_BLOCK = 1024
_JOINED = 255


class Tables(NamedTuple):
    span: Array
    # By the lowest and highest site and the walls: the least size of a group with no gap under it,
    # and the least excess of a group whose gaps lie between those sites. Each is a word, with a
    # byte for each set of walls.
    lone: Array
    excess: Array


def tables_of(size: Array) -> Tables:
    span, lone, excess = jit.compiled(_tables)(size)
    return Tables(span, *(each.view("<i8")[:, :, 0].astype(np.int64) for each in (lone, excess)))


def _tables(size: Array) -> tuple[Array, Array, Array]:
    sites = len(size)
    # A group over the gaps from i to j touches some site up to i, and some site from j on.
    around, span = np.full(size.shape, NEVER, np.int64), np.full((sites, sites), _DEAREST, np.uint8)
    for i in range(sites):
        for j in range(sites - 1, i, -1):
            for s in range(WALL_SETS):
                wider = min(around[max(i - 1, 0), j, s], around[i, min(j + 1, sites - 1), s])
                around[i, j, s] = min(size[i, j, s], wider)
            span[i, j] = min(around[i, j, 0], _DEAREST)
    lone, excess = np.full(size.shape, _DEAREST, np.uint8), np.full(size.shape, _DEAREST, np.uint8)
    for i in range(sites - 1, -1, -1):
        for s in range(WALL_SETS):
            lone[i, i, s] = min(size[i, i, s], _DEAREST)
        for j in range(i + 1, sites):
            for s in range(WALL_SETS):
                own = around[i, j, s] - around[i, j, 0] if around[i, j, s] < NEVER else NEVER
                lone[i, j, s] = min(lone[i + 1, j, s], lone[i, j - 1, s])
                excess[i, j, s] = min(own, excess[i + 1, j, s], excess[i, j - 1, s])
    return span, lone, excess


class Question(NamedTuple):
    # The flags that a finished shape needs.
    needed: int
    # Each frontier site that has a piece costs at least so much more.
    promise: int
    # Whether the gaps are priced from above.
    downwards: bool


def is_usable(fields: LabelFields, states: int) -> bool:
    """It is of use only compiled, and a small count is over before the compiler would be."""
    return len(fields.word) <= _MOST_FIELDS and jit.repays(_cost, _STEPS_SPARED * states)


def cost_to_come(
    states: Array, fields: LabelFields, frontier: Array, tables: Tables, question: Question
) -> Array:
    cost = np.zeros(states.shape[1], np.int32)
    if len(frontier):
        question = question._replace(promise=min(question.promise, _DEAREST))
        jit.compiled(_cost)(states, fields, frontier, tables, question, cost)
    return cost


def _cost(
    states: Array,
    fields: LabelFields,
    frontier: Array,
    tables: Tables,
    question: Question,
    cost: Array,
) -> None:
    needed, promise, downwards = question
    labels, lower, upper, prices = np.empty((4, len(frontier), _BLOCK), np.uint8)
    lone, excess = np.empty((2, _BLOCK), np.int64)
    begins, ends = (lower, upper) if downwards else (upper, lower)
    for low in range(0, len(cost), _BLOCK):
        own, flags = cost[low : low + _BLOCK], states[FLAGS, low : low + _BLOCK]
        size = len(own)
        pieces, filled = _unpack(states, low, size, fields, frontier, labels)
        last, above = _gaps(labels, size, False, lower)
        first, below = _gaps(labels, size, True, upper)
        _price(begins, ends, size, tables.span, downwards, prices)
        joining = _spanning(labels, ends, prices, pieces, size)
        for k in range(size):
            lone[k], excess[k] = tables.lone[first[k], last[k]], tables.excess[below[k], above[k]]
        for k in range(size):
            wanted = (needed & ~flags[k]) // BOTTOM % WALL_SETS
            walls = _walls(lone[k], _either(pieces[k] > 1, excess[k], lone[k]), wanted)
            least = max(np.int32(joining[k] + walls), np.int32(promise * filled[k]))
            own[k] = least * (pieces[k] != 0)


@jit.part
def _unpack(
    states: Array, low: int, size: int, fields: LabelFields, frontier: Array, labels: Array
) -> tuple[Array, Array]:
    """Fill in the labels. Gives the number of pieces, and of sites that have one."""
    pieces, filled = np.zeros((2, size), np.uint8)
    for site, field in enumerate(frontier):
        held, shift = states[fields.word[field], low : low + size], fields.shift[field]
        label = labels[site]
        mask, name = np.uint8(fields.mask), np.uint8(field + 1)
        for k in range(size):
            label[k] = np.uint8(held[k] >> shift) & mask
        for k in range(size):
            pieces[k] += label[k] == name
            filled[k] += label[k] != 0
    return pieces, filled


@jit.part
def _gaps(labels: Array, size: int, downwards: bool, others: Array) -> tuple[Array, Array]:
    """Where a gap ends, fill in the label at which it began; and elsewhere 0.

    Gives the last site that has a piece, and the last at which a gap ends.
    """
    before, last_filled, last_end = np.zeros((3, size), np.uint8)
    for turn in range(len(labels)):
        site = np.uint8(len(labels) - 1 - turn if downwards else turn)
        label, other = labels[site], others[site]
        for k in range(size):
            is_filled = np.uint8(0 - (label[k] != 0))
            other[k] = before[k] & is_filled & np.uint8(0 - (label[k] != before[k]))
            before[k] = label[k] | before[k] & ~is_filled
        for k in range(size):
            last_filled[k] = _either(label[k] != 0, site, last_filled[k])
            last_end[k] = _either(other[k] != 0, site, last_end[k])
    return last_filled, last_end


@jit.part
def _either(condition: bool, then: Any, otherwise: Any) -> Any:
    return then if condition else otherwise


@jit.part
def _price(
    begins: Array, ends: Array, size: int, span: Array, downwards: bool, prices: Array
) -> None:
    """At the end of each gap, the most that keeps every run of gaps up to there within its span."""
    sites = len(span)
    # By site: the price of the gaps before it, if one begins there.
    paid = np.empty((sites, size), np.uint8)
    total, least = np.zeros((2, size), np.uint8)
    dearest = np.uint8(_DEAREST)
    for turn in range(sites):
        site = sites - 1 - turn if downwards else turn
        for k in range(size):
            least[k] = dearest
        for back in range(turn):
            other = sites - 1 - back if downwards else back
            cost, before = span[min(site, other), max(site, other)], paid[other]
            for k in range(size):
                least[k] = min(least[k], np.uint8(before[k] + cost))
        begin, end, price, own = begins[site], ends[site], prices[site], paid[site]
        for k in range(size):
            price[k] = _either(end[k] != 0, np.uint8(least[k] - total[k]), np.uint8(0))
            total[k] += price[k]
        for k in range(size):
            own[k] = _either(begin[k] != 0, total[k], dearest)


@jit.part
def _spanning(labels: Array, others: Array, prices: Array, pieces: Array, size: int) -> Array:
    """The price of a cheapest spanning tree, by Prim's algorithm. A joined piece is _JOINED."""
    sites = len(labels)
    near, far = labels[:, :size].copy(), others[:, :size].copy()
    total, least, chosen = np.zeros((3, size), np.uint8)
    for site in range(sites):
        label = near[site]
        for k in range(size):
            chosen[k] = max(chosen[k], label[k])
    joined, dearest = np.uint8(_JOINED), np.uint8(_JOINED)
    for _ in range(np.int64(pieces.max()) - 1):
        newest = chosen.copy()
        for k in range(size):
            least[k] = dearest
        for site in range(sites):
            one, other, price = near[site], far[site], prices[site]
            for k in range(size):
                a = _either(one[k] == newest[k], joined, one[k])
                b = _either(other[k] == newest[k], joined, other[k])
                one[k], other[k] = a, b
                is_better = (b != 0) & ((a == joined) != (b == joined)) & (price[k] < least[k])
                least[k] = _either(is_better, price[k], least[k])
                chosen[k] = _either(is_better, min(a, b), chosen[k])
        for k in range(size):
            total[k] += _either(least[k] != dearest, least[k], np.uint8(0))
    return total


@jit.part
def _walls(lone: int, excess: int, walls: int) -> Any:
    """The least cost of a set of walls, which may be shared out among several groups."""
    least = lesser_bytes(lone, excess) & ~0xFF
    bottom, top, far = walls & 1, walls & 2, walls & 4
    a, b, c = _byte(least, bottom), _byte(least, top), _byte(least, far)
    ab, ac, bc = _byte(least, bottom | top), _byte(least, bottom | far), _byte(least, top | far)
    apart = np.int32(a + min(np.int32(b + c), bc))
    return min(_byte(least, walls), apart, np.int32(b + ac), np.int32(c + ab))


@jit.part
def _byte(word: int, place: int) -> Any:
    """In 32 bits, of which the processor compares eight at once."""
    return np.int32(word >> 8 * place & 0xFF)
