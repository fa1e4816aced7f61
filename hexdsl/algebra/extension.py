"""Exact arithmetic with rational functions of some symbols, and one root of a monic polynomial.

An element is a polynomial in the root and the symbols, over one in the symbols alone, with the
root's power below the degree. With no polynomial, the root is one more symbol.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce

from hexdsl.algebra import scalars
from hexdsl.algebra.arithmetic import Polynomial, cancelled, common_divisor, times
from hexdsl.algebra.scalars import Scalar

# No program has such a name. It comes first, so that dividing by the polynomial lowers its power.
_ROOT = "#"


class Extension:
    def __init__(self, symbols: Sequence[str], polynomial: Polynomial = None) -> None:
        self.symbols, self.polynomial = (_ROOT, *symbols), polynomial
        self.ring = scalars.ring(self.symbols)
        self.root = self.ring.gen(0)
        self.zero, self.one = self.of(0), self.of(1)

    def of(self, value: Scalar) -> "FieldElement":
        return FieldElement(self, *scalars.lift(value, self.symbols))

    def element(self, top: Polynomial, bottom: Polynomial = None) -> "FieldElement":
        top = self.reduced(top)
        if bottom is None or top.is_zero():
            return FieldElement(self, top, self.one.bottom)
        if bottom.is_one():
            return FieldElement(self, top, bottom)
        if not bottom.is_constant():
            top, bottom = cancelled(top, bottom)
        lead = bottom.leading_coefficient()
        return FieldElement(self, top / lead, bottom / lead)

    def sum_of_products(
        self, pairs: Iterable[tuple["FieldElement", "FieldElement"]]
    ) -> "FieldElement":
        """It is not brought to lowest terms: greatest common divisors are most of the work."""
        top, bottom = self.zero.top, self.one.bottom
        for left, right in pairs:
            above, below = times(left.top, right.top), times(left.bottom, right.bottom)
            if top.is_zero() or below == bottom:
                top, bottom = top + above, below
            else:
                own, other = cancelled(bottom, below)
                top, bottom = times(top, other) + times(above, own), times(bottom, other)
        return FieldElement(self, self.reduced(top), bottom)

    def reduced(self, top: Polynomial) -> Polynomial:
        is_reduced = self.polynomial is None or top.degrees()[0] < len(self._traces)
        return top if is_reduced else top % self.polynomial

    def by_power(self, top: Polynomial) -> list[Polynomial]:
        """The coefficients of the root's powers, from the lowest."""
        found = []
        while not top.is_zero():
            top, rest = divmod(top, self.root)
            found.append(rest)
        return found

    @cached_property
    def _traces(self) -> list[Polynomial]:
        coefficients = self.by_power(self.polynomial)
        return power_sums(coefficients, len(coefficients) - 2)

    def characteristic(self, top: Polynomial) -> tuple[list[Polynomial], Polynomial]:
        """The monic polynomial of its conjugates, and what times it gives the lowest coefficient.

        This is Faddeev and LeVerrier's method.
        """
        coefficients, cofactor = [self.one.top], self.one.top
        for k in range(1, len(self._traces) + 1):
            product = self.reduced(times(cofactor, top))
            trace = sum(map(times, self.by_power(product), self._traces), self.zero.top)
            coefficients.append(-trace / k)
            if k < len(self._traces):
                cofactor = product + coefficients[-1]
        return coefficients[::-1], -cofactor


class FieldElement:
    __slots__ = ("bottom", "field", "top")

    def __init__(self, field: Extension, top: Polynomial, bottom: Polynomial) -> None:
        self.field, self.top, self.bottom = field, top, bottom

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    @property
    def has_root(self) -> bool:
        return bool(self.top.degrees()[0] > 0)

    def __add__(self, other: "FieldElement") -> "FieldElement":
        if not (self and other):
            return self or other
        if self.bottom == other.bottom:
            return self.field.element(self.top + other.top, self.bottom)
        left, right = cancelled(self.bottom, other.bottom)
        top = times(self.top, right) + times(other.top, left)
        return self.field.element(top, times(self.bottom, right))

    def __neg__(self) -> "FieldElement":
        return FieldElement(self.field, -self.top, self.bottom)

    def __sub__(self, other: "FieldElement") -> "FieldElement":
        return self + -other

    def __mul__(self, other: "FieldElement") -> "FieldElement":
        return self.field.element(times(self.top, other.top), times(self.bottom, other.bottom))

    def reciprocal(self) -> "FieldElement":
        assert self
        if self.field.polynomial is None or not self.has_root:
            return self.field.element(self.bottom, self.top)
        coefficients, cofactor = self.field.characteristic(self.top)
        return self.field.element(times(cofactor, self.bottom), coefficients[0])

    def annihilator(self) -> list[Scalar]:
        """The coefficients, from the lowest, of a polynomial of which it is a root."""
        if self.has_root:
            coefficients, scale = [], self.field.one.top
            for each in self.field.characteristic(self.top)[0]:
                coefficients.append(times(each, scale))
                scale = times(scale, self.bottom)
        else:
            coefficients = [-self.top, self.bottom]
        common = reduce(common_divisor, filter(None, coefficients))
        return [scalars.quotient(self.field.symbols, each / common) for each in coefficients]


def power_sums(monic: Sequence[Polynomial], last: int) -> list[Polynomial]:
    """Those of a polynomial's roots, from the 0th, by Newton's identities."""
    degree = len(monic) - 1
    sums = [degree * monic[-1]]
    for m in range(1, last + 1):
        own = m * monic[degree - m] if m <= degree else 0 * monic[-1]
        lags = range(1, min(m - 1, degree) + 1)
        sums.append(-sum((times(monic[degree - j], sums[m - j]) for j in lags), own))
    return sums


def with_power_sums(sums: Sequence[Polynomial]) -> list[Polynomial]:
    """The monic polynomial whose roots have these power sums, from the first."""
    found = [sums[0].context().constant(1)]
    for m in range(1, len(sums) + 1):
        found.append(-sum(map(times, found[::-1], sums), 0 * sums[0]) / m)
    return found[::-1]
