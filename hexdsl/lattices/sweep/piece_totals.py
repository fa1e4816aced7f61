"""The sums of a state's pieces, for `total E is S per piece`.

For each such total, each label field has a *sum field*. A site's term is a decision of its own, and
is then added to the sum of its piece. If no term is negative, a sum is capped where more cannot
matter, and otherwise it is held in two's complement.

Invariant: a piece's sum is beside the label field that names it, and all other sum fields hold 0.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.lattices.description import Total
from hexdsl.lattices.plan import Plan
from hexdsl.lattices.sweep.labels import LabelFields
from hexdsl.lattices.sweep.machine import DIES, ENDS, WORD, Joins, PieceSum, Steps
from hexdsl.process.process import Array
from hexdsl.runtime import jit, stopping

# No sweep comes to a sum so far from 0, with terms below the limit.
_FAR, _TERM_LIMIT = 2**60, 2**30


class SumFields(NamedTuple):
    """Those of one total, by label field."""

    word: Array
    shift: Array
    mask: int
    # The highest bit of a field if it has a sign, else 0.
    sign: int
    cap: int
    is_endless: bool
    runs: Array


class Meeting(NamedTuple):
    """Which pieces a layer joins, and which may leave. The keys are those of pieces.py."""

    # By touched site: its field or -1, the key that it brings, and by option whether it is joined.
    old: Array
    own: Array
    joined: Array
    keys: Array
    # The bits of a key that hold its label.
    label_bits: int
    leaving: Array


def tabulated(
    totals: Sequence[Total], plan: Plan, layers: list[Joins]
) -> tuple[tuple[PieceSum, ...], list[Joins]]:
    """The tables of the totals, and the layers with the terms that they add."""
    sums, layers = [], list(layers)
    for number, total in enumerate(totals):
        allowed, clause, least, greatest = total.allowed, total.clause, 0, 0
        for site in stopping.checked(plan.sites):
            time = site.terms[number]
            decision, joins = plan.decisions[time], layers[time]
            terms = [plan.answers[decision.kind][k] for k in decision.options]
            if any(abs(term) >= _TERM_LIMIT for term in terms):
                raise LimitError("a term of a total passes the fixed limit of 2^30")._at(clause)
            least, greatest = least + min([0, *terms]), greatest + max([0, *terms])
            place = joins.frontier.tolist().index(site.time)
            layers[time] = joins._replace(terms=(number, place, np.array(terms, np.int64)))
        reach = _FAR if plan.is_cycle and (least or greatest) else max(-least, greatest) + 1
        cap = reach if least else min(allowed.cap, reach)
        bits = reach.bit_length() + 1 if least else (cap - (not allowed.is_endless)).bit_length()
        runs = [
            [min(max(end, -_FAR), _FAR) for end in (low, _FAR if high is None else high)]
            for low, high in allowed.runs
        ]
        ends = np.array(runs, np.int64).reshape(-1, 2)
        sums.append(PieceSum(max(bits, 1), least < 0, cap, allowed.is_endless, ends))
    return tuple(sums), layers


class Sums:
    """Keeps the sums of one partition's pieces up to date."""

    def __init__(self, sums: Sequence[PieceSum], labels: LabelFields, first_bit: int) -> None:
        self._labels, self._fields = labels, list[SumFields]()
        # All the bits of its fields, as one number.
        self._taken = 0
        for bits, is_signed, cap, is_endless, runs in sums:
            places, mask = [], (1 << bits) - 1
            for _ in labels.word:
                if first_bit % WORD + bits > WORD:
                    first_bit += -first_bit % WORD
                places.append(first_bit)
                self._taken |= mask << first_bit
                first_bit += bits
            word, shift = np.divmod(np.array(places, np.int64), WORD)
            sign = is_signed << bits - 1
            self._fields.append(SumFields(word, shift, mask, sign, cap, is_endless, runs))
        self.end_bit = first_bit

    def taken(self, words: int) -> Array:
        """By word of a state, the bits of the sum fields."""
        return np.array([self._taken >> k * WORD & (1 << WORD) - 1 for k in range(words)], np.int64)

    def add(self, number: int, field: int, terms: Array, steps: Steps) -> None:
        """Add the term of each step's option to the piece of the site in a label field."""
        kernel = jit.sized(_add, 16 * len(steps.fate))
        kernel(self._labels, self._fields[number], field, terms, steps)

    def join(self, meeting: Meeting, steps: Steps) -> None:
        """Before the labels change."""
        sites = len(meeting.old) + len(meeting.leaving)
        for sums in self._fields if sites else ():
            jit.sized(_join, 16 * len(steps.fate) * sites)(self._labels, sums, meeting, steps)

    def end_column(self, moved: Array, steps: Steps) -> None:
        """After the labels have moved."""
        for sums in self._fields:
            kernel = jit.sized(_end_column, 8 * len(steps.fate) * len(sums.word))
            kernel(self._labels, sums, moved, steps)


@jit.part
def _label(labels: LabelFields, states: Array, field: int, k: int) -> int:
    label: int = states[labels.word[field], k] >> labels.shift[field] & labels.mask
    return label


@jit.part
def _take(sums: SumFields, states: Array, field: int, k: int) -> int:
    """Empty a field, and give what it held."""
    held: int = states[sums.word[field], k] >> sums.shift[field] & sums.mask
    states[sums.word[field], k] ^= held << sums.shift[field]
    return (held ^ sums.sign) - sums.sign


@jit.part
def _put(sums: SumFields, states: Array, field: int, k: int, total: int) -> bool:
    """Into an empty field. False if the sum is too large already."""
    states[sums.word[field], k] |= (min(total, sums.cap) & sums.mask) << sums.shift[field]
    return total < sums.cap or sums.is_endless


@jit.part
def _is_allowed(sums: SumFields, total: int) -> bool:
    found = False
    for run in range(len(sums.runs)):
        found |= sums.runs[run, 0] <= total <= sums.runs[run, 1]
    return found


@jit.in_place
def _add(labels: LabelFields, sums: SumFields, field: int, terms: Array, steps: Steps) -> None:
    states = steps.states
    for k in range(len(steps.fate)):
        label = _label(labels, states, field, k)
        if label:
            total = _take(sums, states, label - 1, k) + terms[steps.option[k]]
            steps.fate[k] *= _put(sums, states, label - 1, k, total)


@jit.in_place
def _join(labels: LabelFields, sums: SumFields, meeting: Meeting, steps: Steps) -> None:
    """Add up the sums of the pieces that meet, and test those of the pieces that are complete."""
    states, (old, own, joined, keys, label_bits, leaving) = steps.states, meeting
    for k in range(len(steps.fate)):
        option, total, best, lives = steps.option[k], 0, 0, True
        for site in range(len(old)):
            if joined[site, option]:
                label = _label(labels, states, old[site], k) if old[site] >= 0 else 0
                best = max(best, keys[label] if label else own[site])
                if label:  # A piece that is met twice has 0 the second time.
                    total = min(total + _take(sums, states, label - 1, k), sums.cap)
        for field in leaving:
            is_complete = _label(labels, states, field, k) == field + 1
            for site in range(len(old) if is_complete else 0):
                if joined[site, option] and old[site] >= 0:
                    is_complete &= _label(labels, states, old[site], k) != field + 1
            if is_complete:
                lives &= _is_allowed(sums, _take(sums, states, field, k))
        if best & label_bits:
            lives &= _put(sums, states, (best & label_bits) - 1, k, total)
        elif best:
            lives &= _is_allowed(sums, total)
        steps.fate[k] *= lives


def _end_column(labels: LabelFields, sums: SumFields, moved: Array, steps: Steps) -> None:
    """Move the sums as the labels have moved. The pieces of the frontier end with an array."""
    states, fate, count = steps.states, steps.fate, len(sums.word)
    held = np.zeros(count, np.int64)
    for k in range(len(fate)):
        for field in range(count if len(moved) else 0):
            held[field] = _take(sums, states, field, k)
        for field in range(count if len(moved) else 0):
            if moved[field + 1]:
                _put(sums, states, moved[field + 1] - 1, k, held[field])
        for field in range(count if fate[k] == ENDS else 0):
            is_name = _label(labels, states, field, k) == field + 1
            if is_name and not _is_allowed(sums, _take(sums, states, field, k)):
                fate[k] = DIES
