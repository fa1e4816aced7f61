"""A root of a number that is known only by its digits."""

from collections.abc import Callable

import flint

from hexdsl.algebra import dense
from hexdsl.algebra.algebraic import Digits, Number, rounded, worked_out
from hexdsl.algebra.arithmetic import rational, to_flint
from hexdsl.algebra.scalars import Rational

# The further digits that a number is asked for, in turn, so that its root can be rounded.
_SPARE_DIGITS = (3, 30)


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
