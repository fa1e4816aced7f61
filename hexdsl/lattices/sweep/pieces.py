"""The pieces of a state: which frontier sites are joined by what has been decided.

Invariant: pieces are numbered in order of appearance, so equal partitions are equal words.
"""

import numpy as np

from hexdsl.lattices.sweep.machine import (
    CLOSED,
    COLUMN_END,
    DIES,
    ENDS,
    FLAGS,
    WORD,
    Layer,
    Machine,
    Steps,
)
from hexdsl.process.process import Array
from hexdsl.runtime import jit


def advance(machine: Machine, layer: Layer, mark: int, states: Array, steps: Steps) -> None:
    ends_column = layer.row == COLUMN_END
    fills = machine.filled[layer.options] & (not ends_column)
    kernel = jit.sized(_advance, len(steps.source) * 4 * (2 + len(layer.frontier)))
    kernel(
        fills,
        len(layer.frontier),
        layer.touched,
        layer.sources,
        machine.piece_word,
        machine.piece_bits,
        machine.shapes,
        ends_column,
        mark,
        states,
        steps,
    )


def _advance(
    fills: Array,
    size: int,
    touched: Array,
    sources: Array,
    piece_word: int,
    piece_bits: int,
    shapes: bool,
    ends_column: bool,
    mark: int,
    states: Array,
    steps: Steps,
) -> None:
    source, option, fate, after, _ = steps
    piece = np.zeros(size + 1, np.int64)
    joined = np.zeros(size + 2, np.int64)
    renamed = np.zeros(size + 2, np.int64)
    state, pieces = -1, 0
    for out in range(len(source)):
        if source[out] != state:
            state, pieces, word, shift = source[out], 0, piece_word, 0
            for site in range(size):
                if shift + piece_bits > WORD:
                    word, shift = word + 1, 0
                piece[site] = states[state, word] >> shift & (1 << piece_bits) - 1
                pieces = max(pieces, piece[site])
                shift += piece_bits
        was_closed = states[state, FLAGS] & CLOSED != 0
        total = pieces
        for number in range(pieces + 2):
            joined[number], renamed[number] = number, 0
        piece[size] = 0
        if fills[option[out]]:
            after[out, FLAGS] |= mark
            piece[size] = pieces + 1
            total += 1
            for site in touched:
                if piece[site] and joined[piece[site]] <= pieces:
                    joined[piece[site]] = pieces + 1
                    total -= 1
        seen, word, shift, packed = 0, piece_word, 0, 0
        for site in sources:
            if shift + piece_bits > WORD:
                after[out, word] = packed
                word, shift, packed = word + 1, 0, 0
            number = joined[piece[site]]
            is_new = int((number != 0) & (renamed[number] == 0))
            seen += is_new
            renamed[number] += is_new * seen
            packed |= renamed[number] << shift
            shift += piece_bits
        if shift:
            after[out, word] = packed
        # A piece that leaves the frontier can never be joined, so it must be the only one.
        if (fills[option[out]] and was_closed) or (seen < total and total > 1):
            fate[out] = DIES
        elif seen < total:
            after[out, FLAGS] |= CLOSED
            if shapes:
                fate[out] = ENDS
        elif (
            ends_column
            and shapes
            and not pieces
            or fate[out] == ENDS
            and pieces != 1
            and not was_closed
        ):  # A shape begins in its first column.
            fate[out] = DIES
