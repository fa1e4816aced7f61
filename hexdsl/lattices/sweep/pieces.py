"""The pieces of a state: which sites of the frontier are joined by what has been decided.

Each site keeps one seat, a few bits of a word, for as long as a column lasts. It holds the label of
its piece: the number, from 1, of the seat of that site of the piece which will leave the frontier
last. So a piece is complete just when the site that names it leaves. To join two pieces is to
replace one label by another, which is done in a whole word at once.

Invariant: equal partitions are equal words.
"""

from typing import NamedTuple

import numpy as np

from hexdsl.lattices.description import BONDS, SITES, ZEROS
from hexdsl.lattices.sweep.machine import (
    CLOSED,
    COLUMN_END,
    DIES,
    ENDS,
    FLAGS,
    WORD,
    Joins,
    Machine,
    Pieces,
    Steps,
)
from hexdsl.process.process import Array
from hexdsl.runtime import jit

UNCOUNTED = (0, 0, 0, 2**62)
# A site's rank is the number of layers that it stays, times this, and a number to break ties.
_STAYS = 2**20
_FOR_GOOD = 2**60
# The columns of a touched site's row: its seat before and after, or -1; its rank; and whether it
# enters the piece if it has none.
_OLD, _NEW, _RANK, _ENTERS = range(4)


class Seats(NamedTuple):
    """Where the seats of one partition lie in a state."""

    word: Array
    shift: Array
    mask: int
    bits: int
    # The words that they take, and the lowest bit of each seat in one.
    first_word: int
    end_word: int
    ones: int


class _Layer(NamedTuple):
    touched: Array
    joined: Array
    # By seat, the rank of its site before the layer.
    ranks: Array
    # The seats of the sites that leave.
    leaving: Array
    # At a column's end, the new seat of each seat; empty if none moves.
    moved: Array


class _Rules(NamedTuple):
    # There must be one piece, which may end a shape; or there must be none but the outside.
    is_single: bool
    ends_shape: bool
    has_outside: bool
    is_acyclic: bool
    gains: Array
    counter: tuple[int, int, int, int]


def partitions_of(machine: Machine) -> list["Partition"]:
    """A plain `connect via` is written in the machine's layers."""
    if machine.partitions or not machine.connected:
        return [Partition(machine, each, k == 0) for k, each in enumerate(machine.partitions)]
    layers = []
    for layer in machine.layers:
        decides = layer.row != COLUMN_END and not layer.slot
        touched = np.append(layer.touched, len(layer.frontier))[
            : (len(layer.touched) + 1) * decides
        ]
        fills = machine.filled[layer.options] if decides else np.zeros(len(layer.options), bool)
        joined = np.repeat(fills[:, None], len(touched), axis=1)
        layers.append(Joins(layer.frontier, len(layer.frontier), touched, joined, layer.sources))
    none = np.zeros(0, np.int64)
    plain = Pieces(SITES, machine.piece_word, machine.piece_bits, False, none, UNCOUNTED, layers)
    return [Partition(machine, plain, True)]


def words_for(seats: int, bits: int) -> int:
    return -(-seats // (WORD // bits))


def all_outside(pieces: Pieces, layer: int) -> int:
    """The bits of a first state, in which every site of the frontier lies outside."""
    size, per_word = pieces.layers[layer].size, WORD // pieces.bits
    places = (divmod(seat, per_word) for seat in range(size))
    return sum(size << (pieces.word + word) * WORD + k * pieces.bits for word, k in places)


class Partition:
    def __init__(self, machine: Machine, pieces: Pieces, is_first: bool) -> None:
        self._machine, self._pieces = machine, pieces
        self.is_by_bonds = pieces.kind == BONDS
        is_single = is_first and machine.connected
        self._rules = _Rules(
            is_single,
            is_single and machine.shapes,
            pieces.kind == ZEROS,
            pieces.is_acyclic,
            pieces.gains,
            pieces.counter,
        )
        count, bits = max(layer.size for layer in pieces.layers), pieces.bits
        word, place = np.divmod(np.arange(count), WORD // bits)
        ones = sum(1 << k * bits for k in range(WORD // bits))
        end = pieces.word + words_for(count, bits)
        self.seats = Seats(
            pieces.word + word, place * bits, (1 << bits) - 1, bits, pieces.word, end, ones
        )
        # By layer, the rank and the seat of each site of the frontier before it.
        self.ranks = self._find_ranks()
        self.seated: list[Array] = []
        self._layers: list[_Layer] = []
        seated = np.arange(pieces.layers[0].size)
        for number in range(len(pieces.layers)):
            self.seated.append(seated)
            seated = self._add_layer(number, seated)

    def _all_ranks(self, number: int, ranks: list[Array]) -> Array:
        """Of the sites before a layer and the new ones, from those of the sites after it."""
        joins = self._pieces.layers[number]
        own = np.arange(max(joins.size, *joins.sources.tolist(), *joins.touched.tolist(), 0) + 1)
        own[joins.sources] = ranks[(number + 1) % len(ranks)] + _STAYS
        if self._rules.has_outside:
            own[joins.size - 1] = _FOR_GOOD
        return own

    def _find_ranks(self) -> list[Array]:
        layers = self._pieces.layers
        ranks = [np.zeros(layer.size, np.int64) for layer in layers]
        while True:  # Each round reaches one turn further ahead.
            before = ranks[0]
            for number in reversed(range(len(layers))):
                ranks[number] = self._all_ranks(number, ranks)[: layers[number].size]
            if np.array_equal(before, ranks[0]):
                return ranks

    def _add_layer(self, number: int, seated: Array) -> Array:
        joins, ranks = self._pieces.layers[number], self._all_ranks(number, self.ranks)
        old, new = np.full(len(ranks), -1), np.full(len(ranks), -1)
        old[: joins.size] = seated
        new[joins.sources] = old[joins.sources]
        fresh = joins.sources[joins.sources >= joins.size]
        new[fresh] = np.setdiff1d(np.arange(len(self.seats.word)), new)[: len(fresh)]
        moved = np.zeros(0, np.int64)
        if self._machine.layers[number].row == COLUMN_END:
            new[joins.sources] = np.arange(len(joins.sources))
            if not np.array_equal(old, new):
                moved = np.full(len(self.seats.word), -1)
                moved[seated] = new[: joins.size]
        by_seat = np.zeros(len(self.seats.word), np.int64)
        by_seat[seated] = ranks[: joins.size]
        enters = (joins.touched >= joins.size) | self.is_by_bonds
        rows = np.stack([old[joins.touched], new[joins.touched], ranks[joins.touched], enters], 1)
        leaving = seated[new[: joins.size] < 0]
        self._layers.append(
            _Layer(rows, np.ascontiguousarray(joins.joined), by_seat, leaving, moved)
        )
        return new[joins.sources]

    def advance(self, number: int, mark: int, steps: Steps) -> None:
        """A site that enters the single piece sets the flags `mark`."""
        layer, ends_column = self._layers[number], self._machine.layers[number].row == COLUMN_END
        kernel = jit.sized(_advance, len(steps.fate) * 8 * (2 + len(layer.touched)))
        kernel(self.seats, layer, self._rules, mark, ends_column, steps)


def _advance(
    seats: Seats, layer: _Layer, rules: _Rules, mark: int, ends_column: bool, steps: Steps
) -> None:
    _, option, fate, after, gained = steps
    word_of, shift_of, mask, bits, first_word, end_word, ones = seats
    touched, joined, ranks, leaving, moved = layer
    is_single, ends_shape, has_outside, is_acyclic, gains, counter = rules
    high = ones << bits - 1
    # The labels of the pieces that are joined; or for a site with none, minus its row.
    met = np.empty(len(touched), np.int64)
    labels = np.empty(len(moved), np.int64)
    for out in range(len(fate)):
        if fate[out] == DIES:
            continue
        count, best, name, has_cycle = 0, -1, 0, False
        for k in range(len(touched)):
            if not joined[option[out], k]:
                continue
            seat = touched[k, _OLD]
            label = after[out, word_of[seat]] >> shift_of[seat] & mask if seat >= 0 else 0
            if not label and not touched[k, _ENTERS]:
                continue
            rank = ranks[label - 1] if label else touched[k, _RANK]
            is_new = True
            for other in range(count):
                known = met[other]
                is_new &= rank != (ranks[known - 1] if known > 0 else touched[-known, _RANK])
            has_cycle |= not is_new
            if is_new:
                met[count] = label if label else -k
                count += 1
                if rank > best:
                    best, name = rank, label if label else touched[k, _NEW] + 1

        complete = 1 if count and best < _STAYS else 0
        for seat in leaving:
            label = after[out, word_of[seat]] >> shift_of[seat] & mask
            after[out, word_of[seat]] ^= label << shift_of[seat]
            ends = label == seat + 1
            for other in range(count):
                ends &= met[other] != label
            complete += ends
        if best >= _STAYS:
            for other in range(count):
                label = met[other]
                if label > 0 and label != name:
                    for word in range(first_word, end_word):
                        held = after[out, word]
                        differ = held ^ label * ones
                        same = ~((differ & ~high) + (high - ones) | differ) & high
                        after[out, word] = held ^ (same >> bits - 1) * (label ^ name)
            for other in range(count):
                if met[other] <= 0 and touched[-met[other], _NEW] >= 0:
                    seat = touched[-met[other], _NEW]
                    after[out, word_of[seat]] |= name << shift_of[seat]
        if len(moved):
            for seat in range(len(moved)):
                labels[seat] = after[out, word_of[seat]] >> shift_of[seat] & mask
            for word in range(first_word, end_word):
                after[out, word] = 0
            for seat in range(len(moved)):
                if labels[seat]:
                    new = moved[seat]
                    after[out, word_of[new]] |= moved[labels[seat] - 1] + 1 << shift_of[new]

        is_open = False
        for word in range(first_word, end_word):
            is_open |= after[out, word] != 0
        if fate[out] == ENDS and not has_outside:
            for seat in range(len(word_of)):
                complete += after[out, word_of[seat]] >> shift_of[seat] & mask == seat + 1
            is_open = False
        lives = not (has_cycle and is_acyclic)
        if is_single:
            pieces = complete + is_open + (after[out, FLAGS] & CLOSED != 0)
            # An array ends with its piece, and a shape begins in its first column.
            is_due = fate[out] == ENDS or (ends_shape and ends_column)
            lives &= pieces == 1 or (pieces == 0 and not is_due)
            after[out, FLAGS] |= mark * (count > 0) | CLOSED * (complete > 0)
            if complete and ends_shape:
                fate[out] = ENDS
        elif has_outside:
            lives &= complete == 0
        else:
            so_far = after[out, counter[0]] >> counter[1] & counter[2]
            lives &= so_far + complete + is_open <= counter[3]
        if not lives:
            fate[out] = DIES
        elif complete:
            for column in range(len(gains)):
                gained[out, column] += complete * gains[column]
