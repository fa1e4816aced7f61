"""The label fields of a state, and the order in which the frontier's sites leave them.

Each site of the frontier has a *label field*, a few bits of a word that hold its piece label. It
keeps that field while a column lasts. At the column's end, the fields go in the frontier's order.
"""

from typing import NamedTuple

import numpy as np

from hexdsl.lattices.description import ZEROS
from hexdsl.lattices.plan import COLUMN_END
from hexdsl.lattices.sweep.machine import WORD, Machine, Pieces
from hexdsl.process.process import Array

UNCOUNTED = (0, 0, 0, 2**62)
# A site's rank is the number of layers that it stays, times this, and a number to break ties.
STAYS = 2**14
_FOR_GOOD = 2**44


class LabelFields(NamedTuple):
    word: Array
    shift: Array
    bits: int
    mask: int
    # By word of the state, the lowest bit of each field in it.
    ones: Array


class Assignment(NamedTuple):
    """One layer, by the sites of the frontier before it and then the new ones."""

    # Each one's field before and after, or -1.
    old: Array
    new: Array
    ranks: Array


def label_fields_of(pieces: Pieces, first_bit: int) -> tuple[LabelFields, int]:
    """Label fields from this bit of the state on, and the first bit after them."""
    count = max(layer.size for layer in pieces.layers)
    bits, places = max(count.bit_length(), 1), []
    for _ in range(count):
        if first_bit % WORD + bits > WORD:
            first_bit += -first_bit % WORD
        places.append(first_bit)
        first_bit += bits
    word, shift = np.divmod(np.array(places, np.int64), WORD)
    ones = np.zeros(-(-first_bit // WORD), np.int64)
    np.add.at(ones, word, 1 << shift)
    return LabelFields(word, shift, bits, (1 << bits) - 1, ones), first_bit


def assignments_of(machine: Machine, pieces: Pieces) -> list[Assignment]:
    count, assignments = max(layer.size for layer in pieces.layers), []
    held = np.arange(pieces.layers[0].size)
    for layer, joins, ranks in zip(machine.layers, pieces.layers, _ranks(pieces)):
        old, new = np.full(len(ranks), -1), np.full(len(ranks), -1)
        old[: joins.size] = held
        if layer.kind == COLUMN_END:
            new[joins.sources] = np.arange(len(joins.sources))
        else:
            new[joins.sources] = old[joins.sources]
            fresh = joins.sources[joins.sources >= joins.size]
            is_free = np.ones(count + 1, bool)
            is_free[new] = False
            new[fresh] = np.flatnonzero(is_free)[: len(fresh)]
        assignments.append(Assignment(old, new, ranks))
        held = new[joins.sources]
    return assignments


def _ranks(pieces: Pieces) -> list[Array]:
    layers = pieces.layers
    ranks = [
        np.arange(max(joins.size, *joins.sources.tolist(), *joins.touched.tolist(), 0) + 1)
        for joins in layers
    ]
    while True:  # Each round looks one turn further ahead.
        before = ranks[0].copy()
        for number, joins in reversed(list(enumerate(layers))):
            following = ranks[(number + 1) % len(layers)]
            ranks[number][joins.sources] = following[: len(joins.sources)] + STAYS
            if pieces.kind == ZEROS:
                ranks[number][joins.size - 1] = _FOR_GOOD
        if np.array_equal(before, ranks[0]):
            return ranks
