"""Bounds on the growth from any positive vector y, after Collatz and Wielandt.

On each part, the spectral radius lies between the least and the greatest of (T*y)/y. All numbers
are positive, so nothing cancels: after n roundings, each off by a factor within 1 +- u, a ratio is
off by a factor within 1 +- 2*n*u. That needs n*u <= 1/4 and no underflow, and both are checked.

Invariant: the bounds hold whatever the vector is. A bad one only makes them wide.
"""

import decimal
from contextlib import AbstractContextManager
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from hexdsl.algebra.algebraic import Digits, rounded_rational
from hexdsl.process.process import Array
from hexdsl.runtime import limits, stopping
from hexdsl.spectral.circuit import Circuit

# Weights and values lie within these factors of 1, so that every product is a normal double.
_WEIGHT_RANGE, _VALUE_RANGE = 2**300, 2.0**700


class OutOfRange(Exception):
    """A number is not positive, or too large or too small for the bound on the rounding."""


class Bounds(NamedTuple):
    low: Fraction
    high: Fraction

    @property
    def width(self) -> Fraction:
        return self.high / self.low - 1

    def rounded(self, digits: int) -> Digits | None:
        """Rounding keeps order, so what both ends round to, all between them does."""
        low, high = (rounded_rational(end, digits) for end in self)
        return low if low == high else None


class Ratios(NamedTuple):
    """The least and the greatest of each part, as they were computed."""

    least: Array
    greatest: Array


def decimals(digits: int) -> AbstractContextManager[Any]:
    """Arithmetic with so many digits. It owes nothing to the caller's, and faults are raised."""
    faults = [decimal.Underflow, decimal.Overflow, decimal.InvalidOperation, decimal.DivisionByZero]
    nearest, least, greatest = decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX
    return decimal.localcontext(decimal.Context(digits, nearest, least, greatest, 1, 0, [], faults))


class Matrix:
    """T in doubles; or in decimals, inside `decimals(digits)`."""

    def __init__(self, circuit: Circuit, digits: int | None = None) -> None:
        self.circuit, self.digits = circuit, digits
        exact = stopping.checked(circuit.weights)
        if digits is None:
            if any(max(weight, 1 / weight) > _WEIGHT_RANGE for weight in circuit.weights):
                raise OutOfRange
            self.weights = np.array([float(weight) for weight in exact])
        else:
            limits.check_memory((circuit.size + 4 * len(circuit.heads)) * (120 + digits // 2))
            self.weights = np.array([Decimal(w.numerator) / w.denominator for w in exact])
        self.values = np.empty(circuit.size, self.weights.dtype)
        rounding = Fraction(1, 2**52 if digits is None else 10 ** (digits - 1))
        # The one further rounding is the division by y.
        self.error = 2 * (circuit.roundings + 1) * rounding
        if self.error > Fraction(1, 2):
            raise OutOfRange

    def times(self, vector: Array) -> Array:
        return self.circuit.apply(self.weights, self.values, vector)

    def ratios(self, vector: Array, image: Array) -> Ratios:
        each, firsts = image / vector, self.circuit.firsts
        found = Ratios(np.minimum.reduceat(each, firsts), np.maximum.reduceat(each, firsts))
        if self.digits is None:
            _check_range(np.concatenate(found))
        return found

    def estimate(self, ratios: Ratios) -> Bounds:
        """The growth is that of the fastest part. This is proved only if nothing underflowed."""
        low, high = (Fraction(each.max()) * self.circuit.unit for each in ratios)
        return Bounds(low / (1 + self.error), high / (1 - self.error))

    def proved(self, vector: Array) -> tuple[Bounds, Array]:
        """The bounds, and T times the vector."""
        if not (vector > 0).all():
            raise OutOfRange
        image = self.times(vector)
        if self.digits is None:
            _check_range(self.values)
        return self.estimate(self.ratios(vector, image)), image


def _check_range(doubles: Array) -> None:
    if not 1 / _VALUE_RANGE < doubles.min() <= doubles.max() < _VALUE_RANGE:  # NaN fails too.
        raise OutOfRange
