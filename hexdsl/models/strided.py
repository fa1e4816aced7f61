"""A series in z^k, whose every answer comes from the same series in z."""

from collections.abc import Callable

import flint

from hexdsl.algebra import dense, scalars, strides
from hexdsl.algebra.algebraic import Digits, Number, rounded, worked_out
from hexdsl.algebra.arithmetic import rational, to_flint
from hexdsl.algebra.scalars import Rational, Scalar
from hexdsl.analysis import modulo, poles
from hexdsl.models.sequence import Expansion
from hexdsl.runtime import limits

# The further digits that a number is asked for, in turn, so that its root can be rounded.
_SPARE_DIGITS = (3, 30)


def expansion_of(function: Scalar, variable: str | None = None) -> Expansion:
    plain = Expansion(function, variable)
    stride = strides.stride_of([function], plain.variable)
    return plain if stride == 1 else _Strided(function, plain.variable, stride)


class _Strided(Expansion):
    def __init__(self, function: Scalar, variable: str, stride: int) -> None:
        super().__init__(function, variable)
        self._stride = stride
        self._deflated = Expansion(strides.deflated(function, stride, variable), variable)

    def term(self, size: int) -> Scalar:
        return 0 if size % self._stride else self._deflated.term(size // self._stride)

    def power_sums(self, name: str, size: int, order: int) -> list[Scalar]:
        if self.variable != scalars.SIZE:
            return super().power_sums(name, size, order)
        if size % self._stride:
            return [0] * (order + 1)
        return self._deflated.power_sums(name, size // self._stride, order)

    def _spread(
        self, find: Callable[[int, int], list[Scalar]], first: int, last: int
    ) -> list[Scalar]:
        limits.check_collection(last - first)
        low, high = strides.multiples(first, last, self._stride)
        return strides.spread(find(low, high) if low <= high else [], first, last, self._stride)

    def series(self, first: int, last: int) -> list[Scalar]:
        return self._spread(self._deflated.series, first, last)

    summed = jumped = series

    def residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        modulo.refuse_denominators([self.function], modulus)
        return self._spread(lambda a, b: self._deflated.residues(a, b, modulus), first, last)

    def iterated_growth(self, digits: int) -> Digits | None:
        if scalars.symbols_of(self.function) != (self.variable,):
            return None
        bottom = dense.quotient_of(self._deflated.function).bottom
        if bottom.is_constant():
            return Digits(0, 0)
        return root_of(
            lambda count: worked_out(poles.growth, [bottom], count, bottom, count),
            self._stride,
            digits,
        )


def root_of(number: Callable[[int], Digits], degree: int, digits: int) -> Digits | None:
    """Correctly rounded, given a positive number to any digits. None if it is too near a tie."""
    if degree == 1:
        return number(digits)
    for spare in _SPARE_DIGITS:
        mantissa, exponent = number(digits + spare)
        ends = [rational(Digits(mantissa + k, exponent).exact()) for k in (-1, 1)]
        low, high = worked_out(_roots, [], digits, ends, degree, digits)
        if low == high:
            return low
    return None


def _roots(values: list[Rational], degree: int, digits: int) -> list[Digits]:
    def root(value: Rational) -> Number:
        return Number(
            lambda: flint.arb(to_flint(value)).root(degree),
            lambda: dense.inflated(dense.linear(value), degree),
        )

    return [rounded(root(value), digits) for value in values]
