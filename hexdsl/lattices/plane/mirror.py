"""In a box that is the same upside down, a state and its mirror image have the same future.

So at each column's end, each is replaced by the lesser of the two, which halves the states.
"""

import numpy as np

from hexdsl.lattices.geometry.grid import Placing
from hexdsl.lattices.plan import COLUMN_END
from hexdsl.lattices.sweep.labels import LabelFields
from hexdsl.lattices.sweep.machine import BEGINNING, BOTTOM, FLAGS, TOP, Machine
from hexdsl.process.process import Array
from hexdsl.runtime import jit

_BLOCK = 512


def mirrors_of(machine: Machine, placing: Placing, links: Array) -> dict[int, Array]:
    """If the box is the same upside down: by column end, the image of each frontier site.

    That is read off the machine's own tables, so it holds for the rules and weights too. A rule
    that must remember something has fields, which have no mirror image; then nothing is folded.
    """
    top, linked = placing.rows - 1, set(map(tuple, links.tolist()))
    sites = {
        (column, row): (layer.options.tolist(), sorted(layer.moves.tolist()))
        for layer, (column, row) in zip(machine.layers, placing.places.tolist())
        if layer.kind != COLUMN_END
    }
    is_symmetric = (
        machine.has_plain_piece
        and not any(
            layer.moves[:, :BEGINNING].any() or len(layer.closings) for layer in machine.layers
        )
        and all((x, top - y, dx, -dy) in linked for x, y, dx, dy in linked)
        and all(sites.get((x, top - y)) == own for (x, y), own in sites.items())
    )
    mirrors = {}
    for number, layer in enumerate(machine.layers):
        if is_symmetric and layer.kind == COLUMN_END:
            frontier = placing.at(machine.partitions[0].layers[number].frontier).tolist()
            mirrors[number] = np.array(
                [frontier.index([x, top - y]) for x, y in frontier], np.int64
            )
    return mirrors


def fold(states: Array, fields: LabelFields, mirror: Array, ranks: Array) -> None:
    """At a column's end each site has the label field of its own number."""
    order = np.argsort(ranks[: len(mirror)])
    jit.sized(_fold, states.shape[1] * len(mirror) ** 2)(states, fields, mirror, order)


def _fold(states: Array, fields: LabelFields, mirror: Array, order: Array) -> None:
    """The order has the sites as they leave the frontier."""
    word_of, shift_of, _, mask, ones = fields
    labels, renamed = np.empty((len(order), _BLOCK), np.int16), np.empty(_BLOCK, np.int16)
    images, is_less = np.empty((len(ones), _BLOCK), np.int64), np.empty(_BLOCK, np.int64)
    for low in range(0, states.shape[1], _BLOCK):
        block = slice(low, low + _BLOCK)
        size = len(states[FLAGS, block])
        for word in range(len(ones)):
            held, image, others = states[word, block], images[word], ~(ones[word] * mask)
            for k in range(size):
                image[k] = held[k] & others
        flags = images[FLAGS]
        for k in range(size):
            flags[k] ^= (BOTTOM | TOP) * ((flags[k] & BOTTOM != 0) != (flags[k] & TOP != 0))
        for turn, site in enumerate(order):
            field, label = mirror[site], labels[turn]
            held, shift = states[word_of[field], block], shift_of[field]
            for k in range(size):
                label[k] = held[k] >> shift & mask

        # A piece is named by the last of its sites to leave.
        for turn, site in enumerate(order):
            label = labels[turn]
            for later in range(turn, len(order)):
                other, name = labels[later], np.int16(order[later] + 1)
                for k in range(size):
                    renamed[k] ^= (renamed[k] ^ name) & np.int16(0 - (label[k] == other[k]))
            image, shift = images[word_of[site]], shift_of[site]
            for k in range(size):
                image[k] |= np.int64(renamed[k] * (label[k] != 0)) << shift

        is_less[:] = 0
        for word in range(len(ones)):
            held, image = states[word, block], images[word]
            for k in range(size):
                is_less[k] = (image[k] < held[k]) | (image[k] == held[k]) & is_less[k]
        for word in range(len(ones)):
            held, image = states[word, block], images[word]
            for k in range(size):
                held[k] ^= (held[k] ^ image[k]) & -is_less[k]
