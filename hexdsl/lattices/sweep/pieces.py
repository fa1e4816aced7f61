"""The pieces of a state: which sites of the frontier are joined by what has been decided.

A site's label field holds its piece label: the number, from 1, of the field of that site of the
piece which will leave the frontier last. So a piece is complete just when the site that names it
leaves. To join two pieces is to replace one label by another, in a whole word at once.

Invariant: equal partitions are equal words.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from hexdsl.lattices.description import BONDS, ZEROS
from hexdsl.lattices.plan import COLUMN_END
from hexdsl.lattices.sweep import releases
from hexdsl.lattices.sweep.bits import all_if, lanes_equal
from hexdsl.lattices.sweep.labels import LabelFields, assignments_of
from hexdsl.lattices.sweep.machine import CLOSED, DIES, ENDS, FLAGS, Machine, Pieces, Steps
from hexdsl.lattices.sweep.piece_totals import Meeting, Sums
from hexdsl.process.process import Array
from hexdsl.runtime import jit

# A piece's key is its rank, from 1, and then its label in these bits. No piece has the key 0.
_LABEL_BITS = 16
_LABEL = (1 << _LABEL_BITS) - 1
# The columns of a touched site's row: its field before and after, or -1; and its own key, which it
# brings if it has no piece and may enter one.
_OLD, _NEW, _KEY = range(3)
_BLOCK = 512


class _LayerJoins(NamedTuple):
    """What one layer does to the pieces."""

    touched: Array
    # By touched site and option: all ones if it is joined, else 0.
    joined: Array
    # By label before the layer.
    keys: Array
    # The fields of the sites that leave.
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
    """Keeps the piece labels of one partition up to date, layer by layer."""

    def __init__(
        self, machine: Machine, pieces: Pieces, fields: LabelFields, sums: Sums, is_single: bool
    ) -> None:
        self._machine, self.pieces, self.fields, self.sums = machine, pieces, fields, sums
        self.is_by_bonds = pieces.kind == BONDS
        self._rules = _Rules(
            is_single,
            machine.shapes,
            pieces.kind == ZEROS,
            pieces.is_acyclic,
            pieces.gains,
            pieces.counter,
        )
        self.assignments = assignments_of(machine, pieces)
        self._layer, self._releases = cache(self._find_layer), cache(self._find_releases)

    def frontier_fields(self, number: int) -> Array:
        """The fields of the frontier's sites after a layer."""
        return self.assignments[number].new[self.pieces.layers[number].sources]

    def changing(self, number: int) -> set[int]:
        """The fields that a layer may fill or empty."""
        old, new, _ = self.assignments[number]
        entered = old[self.pieces.layers[number].touched] if self.is_by_bonds else old[:0]
        return {*old[old != new], *new[old != new], *entered}

    def begin(self, number: int, states: Array) -> None:
        """Before the first site of an object, every site of the frontier lies outside."""
        size, fields = self.pieces.layers[number].size, self.fields
        for field in range(size if self._rules.has_outside else 0):
            states[fields.word[field]] |= size << fields.shift[field]

    def _find_layer(self, number: int) -> _LayerJoins:
        joins, (old, new, ranks) = self.pieces.layers[number], self.assignments[number]
        own, held = ranks + 1 << _LABEL_BITS | new + 1, old[: joins.size]
        keys, moved = np.zeros((2, self.fields.mask + 1), np.int64)
        keys[held + 1], moved[held + 1] = own[: joins.size], new[: joins.size] + 1
        ends_column = self._machine.layers[number].kind == COLUMN_END
        enters = (joins.touched >= joins.size) | self.is_by_bonds
        return _LayerJoins(
            np.stack([old[joins.touched], new[joins.touched], own[joins.touched] * enters], axis=1),
            np.ascontiguousarray(-joins.joined.T.astype(np.int64)),
            keys,
            held[new[: joins.size] < 0],
            moved if ends_column and not np.array_equal(old, new) else moved[:0],
            ends_column,
        )

    def _find_releases(self, number: int) -> list[tuple[Any, ...]]:
        joins, (_, new, ranks) = self.pieces.layers[number], self.assignments[number]
        if not joins.releases:
            return []
        fields, order = new[joins.sources], np.argsort(-ranks[joins.sources])
        return [(int(fields[k]), fields[order[order != k]], *rest) for k, *rest in joins.releases]

    def signature(self, number: int) -> tuple[Any, ...]:
        """Layers with the same do the same."""
        joins, (old, new, ranks) = self.pieces.layers[number], self.assignments[number]
        arrays = joins.touched, joins.joined, old, new, np.argsort(ranks)
        released = [(site, rule, is_full.tobytes()) for site, rule, is_full in joins.releases]
        tables = (each.tobytes() for each in (joins.sources, *arrays, *joins.terms[2:]))
        return joins.size, *tables, *released, *joins.terms[:2]

    def advance(self, number: int, mark: int, steps: Steps) -> None:
        """A site that enters the single piece sets the flags `mark`."""
        layer, count, rules = self._layer(number), len(steps.fate), self._rules
        if self.pieces.sums:
            self._advance_sums(number, steps)
        complete = np.empty(count, np.int32)
        join = jit.sized(_join, count * 16 * (2 + len(layer.touched)))
        room = np.empty((2 * len(layer.touched) + 2, _BLOCK), np.int64)
        join(self.fields, layer, rules.is_acyclic, mark * rules.is_single, steps, complete, room)
        for release in self._releases(number):
            kernel = jit.sized(releases.release, count * 8)
            kernel(self.fields, *release, steps.states, complete)
        if len(layer.moved):
            reorder = jit.sized(_reorder, count * 4 * len(self.fields.word))
            reorder(self.fields, layer.moved, steps.states)
        if layer.ends_column:
            self.sums.end_column(layer.moved, steps)
        jit.sized(_judge, count * 16)(self.fields, rules, layer.ends_column, steps, complete)

    def _advance_sums(self, number: int, steps: Steps) -> None:
        if self.pieces.layers[number].terms:
            total, site, terms = self.pieces.layers[number].terms
            self.sums.add(total, int(self.assignments[number].old[site]), terms, steps)
        touched, joined, keys, leaving, *_ = self._layer(number)
        old, own = touched[:, _OLD].copy(), touched[:, _KEY].copy()
        self.sums.join(Meeting(old, own, joined, keys, _LABEL, leaving), steps)


@jit.in_place
def _join(
    fields: LabelFields,
    layer: _LayerJoins,
    is_acyclic: bool,
    mark: int,
    steps: Steps,
    complete: Array,
    room: Array,
) -> None:
    """Join the pieces that the site touches, and count those that leave the frontier."""
    # By touched site: its label and its key if it is joined, else 0. Then the greatest key.
    sites = len(layer.touched)
    labels, met, greatest, alone = room[:sites], room[sites:-2], room[-2], room[-1]
    for low in range(0, len(complete), _BLOCK):
        block = slice(low, low + _BLOCK)
        fate, done, flags = steps.fate[block], complete[block], steps.states[FLAGS, block]
        best = greatest[: len(done)]
        _meet(fields, layer, steps.states, steps.option, block, labels, met, best)
        for site in range(len(met) if is_acyclic else 0):
            for earlier in range(site):
                key, other = met[site], met[earlier]
                for k in range(len(fate)):
                    fate[k] *= (key[k] != other[k]) | (key[k] == 0)
        for k in range(len(done)):
            done[k] = (best[k] != 0) & (best[k] & _LABEL == 0)
            flags[k] |= mark & all_if(best[k] != 0)
        _leave(fields, layer, steps.states, block, met, alone, done)
        _relabel(fields, layer.touched, steps.states, block, labels, met, best)


@jit.part
def _meet(
    fields: LabelFields,
    layer: _LayerJoins,
    states: Array,
    options: Array,
    block: slice,
    labels: Array,
    met: Array,
    best: Array,
) -> None:
    """Fill in the labels and the keys of the pieces that each step joins, and the greatest key."""
    option, mask, keys = options[block], fields.mask, layer.keys
    for k in range(len(best)):
        best[k] = 0
    for site in range(len(met)):
        field, own = layer.touched[site, _OLD], layer.touched[site, _KEY]
        joined, label, key = layer.joined[site], labels[site], met[site]
        for k in range(len(best)):
            key[k] = joined[option[k]]
        if field >= 0:
            held, shift = states[fields.word[field], block], fields.shift[field]
            for k in range(len(best)):
                label[k] = held[k] >> shift & mask & key[k]
            for k in range(len(best)):
                key[k] &= keys[np.uint64(label[k])] | own & all_if(label[k] == 0)
        else:
            for k in range(len(best)):
                label[k], key[k] = 0, key[k] & own
        for k in range(len(best)):
            best[k] = max(best[k], key[k])


@jit.part
def _leave(
    fields: LabelFields,
    layer: _LayerJoins,
    states: Array,
    block: slice,
    met: Array,
    alone: Array,
    done: Array,
) -> None:
    """Empty the fields of the sites that leave. A piece named by one is done, unless met."""
    mask = fields.mask
    for field in layer.leaving:
        held, shift = states[fields.word[field], block], fields.shift[field]
        for k in range(len(done)):
            alone[k] = held[k] >> shift & mask == field + 1
            held[k] &= ~(mask << shift)
        for site in range(len(met)):
            key, own = met[site], layer.keys[field + 1]
            for k in range(len(done) if layer.touched[site, _OLD] >= 0 else 0):
                alone[k] &= key[k] != own
        for k in range(len(done)):
            done[k] += alone[k]


@jit.part
def _relabel(
    fields: LabelFields,
    touched: Array,
    states: Array,
    block: slice,
    labels: Array,
    met: Array,
    best: Array,
) -> None:
    """Give the label of the greatest key to the pieces that are met and the sites that enter."""
    for site in range(len(touched)):
        label = labels[site]
        for word in range(len(fields.ones) if touched[site, _OLD] >= 0 else 0):
            held, ones = states[word, block], fields.ones[word]
            for k in range(len(best) if ones else 0):
                same = lanes_equal(held[k], label[k], ones, fields.bits) & all_if(label[k] != 0)
                held[k] ^= same * (label[k] ^ best[k] & _LABEL)
    for site in range(len(touched)):
        field, label, key = touched[site, _NEW], labels[site], met[site]
        if field >= 0 and touched[site, _KEY]:
            held, shift = states[fields.word[field], block], fields.shift[field]
            for k in range(len(best)):
                held[k] |= (best[k] & _LABEL & all_if((key[k] != 0) & (label[k] == 0))) << shift


def _reorder(fields: LabelFields, moved: Array, states: Array) -> None:
    """Move each site to its new field, and rename the pieces to match."""
    word_of, shift_of, _, mask, ones = fields
    labels = np.empty((len(word_of), _BLOCK), np.int64)
    for low in range(0, states.shape[1], _BLOCK):
        block = slice(low, low + _BLOCK)
        for field in range(len(word_of)):
            held, shift, label = states[word_of[field], block], shift_of[field], labels[field]
            for k in range(len(held)):
                label[k] = moved[np.uint64(held[k] >> shift & mask)]
                held[k] &= ~(mask << shift)
        for field in range(len(word_of)):
            new = moved[field + 1] - 1
            held, shift, label = states[word_of[new], block], shift_of[new], labels[field]
            for k in range(len(held) if new >= 0 else 0):
                held[k] |= label[k] << shift


def _judge(
    fields: LabelFields, rules: _Rules, ends_column: bool, steps: Steps, complete: Array
) -> None:
    """Hold the pieces to what the lattice allows, and weigh those that are complete."""
    word_of, shift_of, _, mask, ones = fields
    is_single, in_shape, has_outside, _, gains, (word, shift, counter_mask, most) = rules
    open_fields = np.empty(_BLOCK, np.int64)
    for low in range(0, len(complete), _BLOCK):
        block = slice(low, low + _BLOCK)
        fate, done, flags = steps.fate[block], complete[block], steps.states[FLAGS, block]
        size, ending = len(fate), 0
        for k in range(size):
            open_fields[k] = 0
            ending += fate[k] == ENDS
        for each in range(len(ones)):
            held, taken = steps.states[each, block], ones[each] * mask
            for k in range(size):
                open_fields[k] |= held[k] & taken
        if ending and not has_outside:  # The pieces of the frontier end with the object.
            for field in range(len(word_of)):
                held, own_shift = steps.states[word_of[field], block], shift_of[field]
                for k in range(size):
                    done[k] += (held[k] >> own_shift & mask == field + 1) & (fate[k] == ENDS)
            for k in range(size):
                open_fields[k] *= fate[k] != ENDS
        if is_single:
            # An array ends with its piece, and a shape begins in its first column.
            is_due = in_shape and ends_column
            for k in range(size):
                pieces = done[k] + (open_fields[k] != 0) + (flags[k] & CLOSED != 0)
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
                pieces = (held[k] >> shift & counter_mask) + done[k] + (open_fields[k] != 0)
                fate[k] *= pieces <= most
        for row in range(len(gains)):
            powers, gain = steps.powers[row, block], gains[row]
            for k in range(size if gain else 0):
                powers[k] += done[k] * gain
