"""The pieces of a state: which sites of the frontier are joined by what has been decided.

A site's seat holds the label of its piece: the number, from 1, of the seat of that site of the
piece which will leave the frontier last. So a piece is complete just when the site that names it
leaves. To join two pieces is to replace one label by another, in a whole word at once.

Invariant: equal partitions are equal words.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from hexdsl.lattices.description import BONDS, ZEROS
from hexdsl.lattices.plan import COLUMN_END
from hexdsl.lattices.sweep.labels import Seats, seatings_of
from hexdsl.lattices.sweep.machine import (
    CLOSED,
    DIES,
    ENDS,
    FLAGS,
    Machine,
    Pieces,
    Steps,
)
from hexdsl.process.process import Array
from hexdsl.runtime import jit

# A piece's key is its rank, from 1, and then its label in these bits. No piece has the key 0.
_LABEL_BITS = 16
_LABEL = (1 << _LABEL_BITS) - 1
# The columns of a touched site's row: its seat before and after, or -1; and its own key, which it
# brings if it has no piece and may enter one.
_OLD, _NEW, _KEY = range(3)
_BLOCK = 256


class _Joining(NamedTuple):
    touched: Array
    # By touched site and option: all ones if it is joined, else 0.
    joined: Array
    # By label before the layer.
    keys: Array
    # The seats of the sites that leave.
    leaving: Array
    # At a column's end, the new label for each label; empty if none changes.
    moved: Array
    ends_column: bool


class _Rules(NamedTuple):
    # There must be one piece, which may end a shape; or there must be none but the outside.
    is_single: bool
    in_shape: bool
    has_outside: bool
    is_acyclic: bool
    gains: Array
    counter: tuple[int, int, int, int]


class Labeller:
    def __init__(self, machine: Machine, pieces: Pieces, seats: Seats, is_single: bool) -> None:
        self._machine, self.pieces, self.seats = machine, pieces, seats
        self.is_by_bonds = pieces.kind == BONDS
        self._rules = _Rules(
            is_single,
            machine.shapes,
            pieces.kind == ZEROS,
            pieces.is_acyclic,
            pieces.gains,
            pieces.counter,
        )
        self.seatings = seatings_of(machine, pieces)
        self._layer = cache(self._find_layer)

    def seated(self, number: int) -> Array:
        """The seats of the frontier's sites after a layer."""
        return self.seatings[number].new[self.pieces.layers[number].sources]

    def changing(self, number: int) -> set[int]:
        """The seats that a layer may fill or empty."""
        old, new, _ = self.seatings[number]
        entered = old[self.pieces.layers[number].touched] if self.is_by_bonds else old[:0]
        return {*old[old != new], *new[old != new], *entered}

    def begin(self, number: int, states: Array) -> None:
        """Before the first site of an object, every site of the frontier lies outside."""
        size, seats = self.pieces.layers[number].size, self.seats
        for seat in range(size if self._rules.has_outside else 0):
            states[seats.word[seat]] |= size << seats.shift[seat]

    def _find_layer(self, number: int) -> _Joining:
        joins, (old, new, ranks) = self.pieces.layers[number], self.seatings[number]
        own, seated = ranks + 1 << _LABEL_BITS | new + 1, old[: joins.size]
        keys, moved = np.zeros((2, self.seats.mask + 1), np.int64)
        keys[seated + 1], moved[seated + 1] = own[: joins.size], new[: joins.size] + 1
        ends_column = self._machine.layers[number].kind == COLUMN_END
        enters = (joins.touched >= joins.size) | self.is_by_bonds
        return _Joining(
            np.stack([old[joins.touched], new[joins.touched], own[joins.touched] * enters], axis=1),
            np.ascontiguousarray(-joins.joined.T.astype(np.int64)),
            keys,
            seated[new[: joins.size] < 0],
            moved if ends_column and not np.array_equal(old, new) else moved[:0],
            ends_column,
        )

    def advance(self, number: int, mark: int, steps: Steps) -> None:
        """A site that enters the single piece sets the flags `mark`."""
        layer, count = self._layer(number), len(steps.fate)
        complete = np.empty(count, np.int32)
        kernel = jit.sized(_join, count * 16 * (2 + len(layer.touched)))
        kernel(
            self.seats, layer, self._rules.is_acyclic, mark * self._rules.is_single, steps, complete
        )
        if len(layer.moved):
            jit.sized(_reseat, count * 4 * len(self.seats.word))(
                self.seats, layer.moved, steps.states
            )
        jit.sized(_judge, count * 16)(self.seats, self._rules, layer.ends_column, steps, complete)


def _join(
    seats: Seats, layer: _Joining, is_acyclic: bool, mark: int, steps: Steps, complete: Array
) -> None:
    """Join the pieces that the site touches, and count those that leave the frontier."""
    word_of, shift_of, bits, mask, all_ones = seats
    touched, keys = layer.touched, layer.keys
    # By touched site: its label and its key if it is joined, else 0. Then the greatest key.
    labels = np.zeros((len(touched), _BLOCK), np.int64)
    met = np.empty((len(touched), _BLOCK), np.int64)
    best, alone = np.empty(_BLOCK, np.int64), np.empty(_BLOCK, np.int64)
    for low in range(0, len(complete), _BLOCK):
        block = slice(low, low + _BLOCK)
        option, fate, done = steps.option[block], steps.fate[block], complete[block]
        size = len(option)
        for k in range(size):
            best[k] = 0
        for site in range(len(touched)):
            seat, own = touched[site, _OLD], touched[site, _KEY]
            joined, label, key = layer.joined[site], labels[site], met[site]
            for k in range(size):
                key[k] = joined[option[k]]
            if seat >= 0:
                held, shift = steps.states[word_of[seat], block], shift_of[seat]
                for k in range(size):
                    label[k] = held[k] >> shift & mask & key[k]
                for k in range(size):
                    key[k] &= keys[np.uint64(label[k])] | own & -np.int64(label[k] == 0)
            else:
                for k in range(size):
                    key[k] &= own
            for k in range(size):
                best[k] = max(best[k], key[k])
            for earlier in range(site if is_acyclic else 0):
                other = met[earlier]
                for k in range(size):
                    fate[k] *= (key[k] != other[k]) | (key[k] == 0)

        flags = steps.states[FLAGS, block]
        for k in range(size):
            done[k] = (best[k] != 0) & (best[k] & _LABEL == 0)
            flags[k] |= mark & -np.int64(best[k] != 0)
        for seat in layer.leaving:
            held, shift, own = steps.states[word_of[seat], block], shift_of[seat], keys[seat + 1]
            for k in range(size):
                alone[k] = held[k] >> shift & mask == seat + 1
                held[k] &= ~(mask << shift)
            for site in range(len(touched)):
                key = met[site]
                for k in range(size if touched[site, _OLD] >= 0 else 0):
                    alone[k] &= key[k] != own
            for k in range(size):
                done[k] += alone[k]

        for site in range(len(touched)):
            label = labels[site]
            for word in range(len(all_ones) if touched[site, _OLD] >= 0 else 0):
                held, ones = steps.states[word, block], all_ones[word]
                high = ones << bits - 1
                lower = high - ones
                for k in range(size if ones else 0):
                    differ = held[k] ^ label[k] * ones
                    same = ~((differ & lower) + lower | differ) & high & -np.int64(label[k] != 0)
                    held[k] ^= (same >> bits - 1) * (label[k] ^ best[k] & _LABEL)
        for site in range(len(touched)):
            seat, label, key = touched[site, _NEW], labels[site], met[site]
            if seat >= 0 and touched[site, _KEY]:
                held, shift = steps.states[word_of[seat], block], shift_of[seat]
                for k in range(size):
                    enters = (key[k] != 0) & (label[k] == 0)
                    held[k] |= (best[k] & _LABEL & -np.int64(enters)) << shift


def _reseat(seats: Seats, moved: Array, states: Array) -> None:
    word_of, shift_of, _, mask, ones = seats
    labels = np.empty((len(word_of), _BLOCK), np.int64)
    for low in range(0, states.shape[1], _BLOCK):
        block = slice(low, low + _BLOCK)
        for seat in range(len(word_of)):
            held, shift, label = states[word_of[seat], block], shift_of[seat], labels[seat]
            for k in range(len(held)):
                label[k] = moved[np.uint64(held[k] >> shift & mask)]
                held[k] &= ~(mask << shift)
        for seat in range(len(word_of)):
            new = moved[seat + 1] - 1
            held, shift, label = states[word_of[new], block], shift_of[new], labels[seat]
            for k in range(len(held) if new >= 0 else 0):
                held[k] |= label[k] << shift


def _judge(seats: Seats, rules: _Rules, ends_column: bool, steps: Steps, complete: Array) -> None:
    """Hold the pieces to what the lattice allows, and weigh those that are complete."""
    word_of, shift_of, _, mask, ones = seats
    is_single, in_shape, has_outside, _, gains, (word, shift, counter_mask, most) = rules
    open_seats = np.empty(_BLOCK, np.int64)
    for low in range(0, len(complete), _BLOCK):
        block = slice(low, low + _BLOCK)
        fate, done, flags = steps.fate[block], complete[block], steps.states[FLAGS, block]
        size, ending = len(fate), 0
        for k in range(size):
            open_seats[k] = 0
            ending += fate[k] == ENDS
        for each in range(len(ones)):
            held, taken = steps.states[each, block], ones[each] * mask
            for k in range(size):
                open_seats[k] |= held[k] & taken
        if ending and not has_outside:  # The pieces of the frontier end with the object.
            for seat in range(len(word_of)):
                held, own_shift = steps.states[word_of[seat], block], shift_of[seat]
                for k in range(size):
                    done[k] += (held[k] >> own_shift & mask == seat + 1) & (fate[k] == ENDS)
            for k in range(size):
                open_seats[k] *= fate[k] != ENDS
        if is_single:
            # An array ends with its piece, and a shape begins in its first column.
            is_due = in_shape and ends_column
            for k in range(size):
                pieces = done[k] + (open_seats[k] != 0) + (flags[k] & CLOSED != 0)
                lives = (pieces == 1) | (pieces == 0) & (fate[k] != ENDS) & (not is_due)
                flags[k] |= CLOSED * (done[k] != 0)
                ends = in_shape & (done[k] != 0) & (fate[k] != DIES)
                fate[k] = max(fate[k], ENDS * ends) * lives
        elif has_outside:
            for k in range(size):
                fate[k] *= done[k] == 0
        else:
            held = steps.states[word, block]
            for k in range(size):
                fate[k] *= (held[k] >> shift & counter_mask) + done[k] + (
                    open_seats[k] != 0
                ) <= most
        for row in range(len(gains)):
            powers, gain = steps.powers[row, block], gains[row]
            for k in range(size if gain else 0):
                powers[k] += done[k] * gain
