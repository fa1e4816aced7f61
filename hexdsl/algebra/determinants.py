"""Determinants and characteristic polynomials of matrices of scalars, on flint.

The entries' common factor is taken out, which leaves polynomials with integer coefficients. Each
symbol is then replaced by a power of two, so large that no two terms of the answer overlap
(Kronecker's substitution). flint works on those integers, and the terms are read off the result.
Where they would be far too long, as with many symbols, Bareiss's elimination is used instead.
"""

from collections.abc import Sequence
from itertools import accumulate
from math import prod
from operator import mul
from typing import Any

import flint

from hexdsl.algebra import arithmetic, scalars
from hexdsl.algebra.arithmetic import Polynomial
from hexdsl.algebra.scalars import Powers, Scalar
from hexdsl.runtime import limits, stopping

Matrix = Sequence[Sequence[Scalar]]

_MOST_PACKED_BITS = 2**22
# Rows cubed, times bits, that keep flint busy for a moment at most.
_SHORT_WORK = 10**8
# No symbol of a program has this name.
_UNKNOWN = "#"


def determinant(matrix: Matrix) -> Scalar:
    factor, packing = _cleared(matrix)
    if packing.bits <= _MOST_PACKED_BITS or not packing.symbols:
        found = packing.polynomial(arithmetic.run(packing.is_long, _det, packing.integers()))
    else:
        found = _by_elimination(packing.rows, packing.symbols)
    return scalars.multiply(found, scalars.power(factor, len(matrix)))


def characteristic(matrix: Matrix, x: Scalar) -> Scalar:
    """det(x*I - matrix)"""
    factor, packing = _cleared(matrix)
    if packing.bits <= _MOST_PACKED_BITS or not packing.symbols:
        packed = arithmetic.run(packing.is_long, _charpoly, packing.integers())
        by_power = dict(enumerate(map(packing.polynomial, packed)))
    else:
        unknown = scalars.symbol(_UNKNOWN)
        rows = [
            [scalars.subtract(unknown if i == j else 0, entry) for j, entry in enumerate(row)]
            for i, row in enumerate(packing.rows)
        ]
        found = _by_elimination(rows, (*packing.symbols, _UNKNOWN))
        by_power = scalars.coefficients(found, _UNKNOWN)
    return scalars.total(
        scalars.product([c, scalars.power(x, k), scalars.power(factor, len(matrix) - k)])
        for k, c in by_power.items()
    )


def _cleared(matrix: Matrix) -> tuple[Scalar, "_Packing"]:
    entries = list({entry: None for row in stopping.checked(matrix) for entry in row if entry != 0})
    below: Scalar = 1
    for entry in entries:
        below = scalars.multiply(below, scalars.denominator(scalars.multiply(entry, below)))
    above = scalars.common_factor([scalars.multiply(e, below) for e in entries] or [1])
    factor = scalars.divide(above, below)
    whole = {0: 0} | {entry: scalars.divide(entry, factor) for entry in entries}
    return factor, _Packing([[whole[entry] for entry in row] for row in stopping.checked(matrix)])


class _Packing:
    """A packing of a matrix of polynomials with integer coefficients."""

    def __init__(self, rows: Matrix) -> None:
        self.rows = rows
        entries = {entry for row in stopping.checked(rows) for entry in row}
        self.symbols = scalars.symbols_of(*entries)
        self._terms = {entry: scalars.terms(entry, self.symbols) for entry in entries}
        norm = {entry: sum(abs(int(c)) for _, c in own) for entry, own in self._terms.items()}
        # No coefficient of a sum of principal minors passes this.
        bound = prod(1 + sum(map(norm.__getitem__, row)) for row in stopping.checked(rows))
        self._octets = bound.bit_length() // 8 + 1
        self._lengths = [
            1 + sum(self._degree(row, place) for row in rows) for place in range(len(self.symbols))
        ]
        self._strides = list(accumulate(self._lengths, mul, initial=1))
        self.bits = 8 * self._octets * self._strides[-1]
        self.is_long = len(rows) ** 3 * self.bits > _SHORT_WORK or self.bits > 10**6

    def _degree(self, row: Sequence[Scalar], place: int) -> int:
        stopping.check()
        return max((p[place] for entry in set(row) for p, _ in self._terms[entry]), default=0)

    def integers(self) -> list[list[int]]:
        limits.check_integer(self.bits)
        packed = {
            entry: sum(
                int(c) << 8 * self._octets * sum(map(mul, p, self._strides))
                for p, c in stopping.checked(own)
            )
            for entry, own in self._terms.items()
        }
        return [[packed[entry] for entry in row] for row in stopping.checked(self.rows)]

    def polynomial(self, packed: int) -> Scalar:
        count, octets = self._strides[-1], self._octets
        # With half the base added to every digit, none is negative.
        half = 1 << 8 * octets - 1
        packed += int.from_bytes(half.to_bytes(octets, "little") * count, "little")
        digits = packed.to_bytes(octets * count, "little")
        terms: dict[Powers, int] = {}
        for k in stopping.checked(range(count)):
            if c := int.from_bytes(digits[k * octets : (k + 1) * octets], "little") - half:
                terms[tuple(k // s % n for s, n in zip(self._strides, self._lengths))] = c
        return scalars.polynomial(self.symbols, terms) if self.symbols else terms.get((), 0)


def _det(rows: list[list[int]]) -> int:
    return int(flint.fmpz_mat(rows).det()) if rows else 1


def _charpoly(rows: list[list[int]]) -> list[int]:
    return [int(c) for c in flint.fmpz_mat(rows).charpoly().coeffs()] if rows else [1]


def _by_elimination(rows: Matrix, symbols: tuple[str, ...]) -> Scalar:
    lifted = [[scalars.lift(entry, symbols)[0] for entry in row] for row in rows]
    return scalars.quotient(symbols, arithmetic.run(True, _bareiss, lifted))


def _bareiss(rows: list[list[Polynomial]]) -> Polynomial:
    """After k steps each entry is a minor of k + 1 rows, so every division is exact."""
    sign = 1
    before: Any = 1
    while len(rows) > 1:
        usable = [k for k, row in enumerate(rows) if not row[0].is_zero()]
        if not usable:
            return rows[0][0]
        chosen = min(usable, key=lambda k: len(rows[k][0]))
        pivot, *rest = rows.pop(chosen)
        rows = [[(pivot * a - row[0] * b) / before for a, b in zip(row[1:], rest)] for row in rows]
        sign, before = sign * (-1) ** chosen, pivot
    return sign * rows[0][0]
