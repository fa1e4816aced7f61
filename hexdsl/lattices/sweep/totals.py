"""The totals of a state.

A total's terms are spread over the transitions of the rules' fields, as weights are. If no term is
negative, then no transition's gain is, and the total is capped where more cannot matter. Otherwise
it has a whole word, and the process is infinite.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.lattices.rules.nodes import total_symbols
from hexdsl.lattices.sweep.machine import DIES, ENDS, WORD, Field, Steps, Totals
from hexdsl.process.process import Array
from hexdsl.process.totals import Allowed

# The columns of a total's row: its field, the column of the weights that it gains from (counted
# from their end, if negative), what the field holds for 0, its cap, whether a total that reaches
# the cap lives, and where its runs begin and end.
_WORD, _SHIFT, _MASK, _COLUMN, _ZERO, _CAP, _IS_ENDLESS, _FIRST_RUN, _END_RUN = range(9)
# No sweep gains this much: a term is less than 2^30.
_FAR = 2**60


class Sum(NamedTuple):
    allowed: Allowed
    column: int
    is_signed: bool = False

    @property
    def cap(self) -> int:
        return 2 * _FAR if self.is_signed else min(self.allowed.cap, _FAR)

    @property
    def values(self) -> int:
        """How many its field can hold."""
        return self.cap + self.allowed.is_endless


def gains_of(weight: Scalar, count: int) -> tuple[Scalar, list[int]]:
    """A weight without the totals' symbols, and what each total gains by it."""
    gains = [0] * count
    for number in range(count if isinstance(weight, scalars.RationalFunction) else 0):
        for name, sign in zip(total_symbols(number), (1, -1)):
            if power := scalars.lowest_power(weight, name):
                gains[number] += sign * power
                weight = scalars.divide(weight, scalars.power(scalars.symbol(name), power))
    return weight, gains


def totals_of(sums: Sequence[Sum], fields: Sequence[Field]) -> Totals:
    rows = []
    runs: list[list[int]] = []
    for each, field in zip(sums, fields):
        zero, first = _FAR * each.is_signed, len(runs)
        for least, greatest in each.allowed.runs:
            ends = (least, _FAR if greatest is None else greatest)
            runs.append([zero + min(max(end, -_FAR), _FAR) for end in ends])
        rows.append(
            (*field, each.column, zero, each.cap, each.allowed.is_endless, first, len(runs))
        )
    return Totals(np.array(rows, np.int64), np.array(runs, np.int64).reshape(-1, 2))


def opening(totals: Totals, powers: Array) -> int | None:
    """The bits of the totals in a first state with this weight. None if it is too heavy already."""
    bits = 0
    for row in totals.fields.tolist():
        held = row[_ZERO] + int(powers[row[_COLUMN]])
        if held >= row[_CAP] and not row[_IS_ENDLESS]:
            return None
        bits |= min(held, row[_CAP]) << row[_WORD] * WORD + row[_SHIFT]
    return bits


def caps(totals: Totals) -> Array:
    return totals.fields[:, _CAP]


def taken_apart(totals: Totals, states: Array) -> tuple[Array, Array]:
    """Rows of states without their totals, and rows of those totals."""
    rest, held = states.copy(), []
    for word, shift, mask in totals.fields[:, [_WORD, _SHIFT, _MASK]].tolist():
        held.append(states[:, word] >> shift & mask)
        rest[:, word] &= ~(mask << shift)
    return rest, np.stack(held, axis=1)


def advance(fields: Array, runs: Array, steps: Steps) -> None:
    fate = steps.fate
    for field in fields:
        words, shift, mask = steps.states[field[_WORD]], field[_SHIFT], field[_MASK]
        gains, cap, is_endless = steps.powers[field[_COLUMN]], field[_CAP], field[_IS_ENDLESS] != 0
        for k in range(len(fate)):
            held = min((words[k] >> shift & mask) + gains[k], cap)
            fate[k] *= (held < cap) | is_endless
            words[k] = words[k] & ~(mask << shift) | (held & mask) << shift
        for k in range(len(fate)):
            if fate[k] == ENDS:
                fate[k] = DIES
                for run in range(field[_FIRST_RUN], field[_END_RUN]):
                    if runs[run, 0] <= words[k] >> shift & mask <= runs[run, 1]:
                        fate[k] = ENDS
