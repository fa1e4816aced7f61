"""Algebraic numbers: a ball that shrinks on demand, and a polynomial that vanishes there.

Every ball contains its number. Balls tell unequal numbers apart. Two numbers are equal when both
are roots of one polynomial whose derivative has no zero on a box around both, for then it takes no
value twice in that box. One of the two always happens, and only a tie ever asks for a polynomial.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias, TypeVar

import flint

from hexdsl.algebra import dense
from hexdsl.algebra.arithmetic import rational, to_flint
from hexdsl.algebra.dense import Dense, Quotient
from hexdsl.algebra.scalars import Rational
from hexdsl.runtime import helper_process, stopping

Ball: TypeAlias = Any  # flint.acb, or flint.arb where it is real
Found = TypeVar("Found")

_LEAST_PRECISION = 256
_TIE_BITS = 100
# Within these, no one call into flint is long, and starting the helper would cost more.
_TINY_DEGREE, _TINY_BITS, _TINY_DIGITS = 24, 32, 1000
# flint has one working precision for all threads.
_precision = threading.RLock()


class Digits(NamedTuple):
    """The number mantissa * 10^exponent, where every digit of the mantissa is significant."""

    mantissa: int
    exponent: int

    def exact(self) -> Any:
        return self.mantissa * flint.fmpq(10) ** self.exponent


def worked_out(
    function: Callable[..., Found], sizes: list[Dense], digits: int, *given: Any
) -> Found:
    """Call a function that works in balls: here for tiny polynomials, else in the helper."""
    is_tiny = all(len(p) <= _TINY_DEGREE and dense.bits(p) <= _TINY_BITS for p in sizes)
    if not is_tiny or digits > _TINY_DIGITS:
        return helper_process.call(function, *given)
    with _precision:
        return function(*given)


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    with _precision, flint.ctx.workprec(bits):
        yield


def refined(attempt: Callable[[], Found | None], least: int = 0) -> Found:
    """Double the working precision until the attempt gives an answer."""
    precision = _LEAST_PRECISION
    while precision < max(least, flint.ctx.prec):
        precision *= 2
    while True:
        stopping.check()
        with flint.ctx.workprec(precision):
            found = attempt()
        if found is not None:
            return found
        precision *= 2


def at(polynomial: Dense, point: Ball) -> Ball:
    return flint.acb_poly(polynomial)(point)


class Number:
    def __init__(self, enclose: Callable[[], Ball], annihilate: Callable[[], Dense]) -> None:
        self._enclose, self._annihilate = enclose, annihilate
        self._balls: dict[int, Ball] = {}

    def ball(self) -> Ball:
        """A ball that holds it, at the working precision."""
        precision = flint.ctx.prec
        if precision not in self._balls:
            self._balls[precision] = flint.acb(self._enclose())
        return self._balls[precision]

    @cached_property
    def polynomial(self) -> Dense:
        return dense.squarefree(self._annihilate())

    @cached_property
    def minimal(self) -> Dense:
        factors = [factor for factor, _ in dense.irreducibles(self.polynomial)]

        def attempt() -> Dense:
            left = [factor for factor in factors if at(factor, self.ball()).contains(0)]
            return left[0] if len(left) == 1 else None

        return refined(attempt)

    def is_real(self) -> bool:
        return equal(self, Number(lambda: self.ball().conjugate(), lambda: self.polynomial))


def constant(value: Rational) -> Number:
    return Number(lambda: to_flint(value), lambda: dense.linear(value))


def value_at(root: Number, function: Quotient) -> Number:
    return Number(
        lambda: at(function.top, root.ball()) / at(function.bottom, root.ball()),
        lambda: dense.of_values(root.minimal, function),
    )


def rational_at(root: Number, function: Quotient) -> Rational | None:
    """The function's value at the root, if that is rational."""
    top, bottom = (side % root.minimal for side in function)
    ratio = top[bottom.degree()] / bottom[bottom.degree()]
    return rational(ratio) if top == ratio * bottom else None


def equal(left: Number, right: Number) -> bool:
    def attempt() -> bool | None:
        a, b = left.ball(), right.ball()
        if not a.overlaps(b):
            return False
        box = a.union(b)
        if not box.rad() * 2**_TIE_BITS < 1 + abs(box):
            return None
        p, q = left.polynomial, right.polynomial
        both = p * (q // p.gcd(q))
        return None if at(both.derivative(), box).contains(0) else True

    return left is right or refined(attempt)


def rounded(number: Number, digits: int) -> Digits:
    """A real number that is not 0, to the nearest; from a tie, to the even digit."""
    return rounded_ball(lambda: number.ball().real, digits, lambda t: equal(number, constant(t)))


def rounded_ball(
    enclose: Callable[[], Ball], digits: int, equals: Callable[[Rational], bool] = lambda _: False
) -> Digits:
    """The digits of the number that `enclose` bounds. Without `equals`, it must be irrational."""
    needed = digits * 10 // 3 + 32

    def attempt() -> Digits | None:
        ball = enclose()
        if ball.rel_accuracy_bits() < needed:
            return None
        middle, radius = exact(ball.mid()), exact(ball.rad())
        low, high = nearest(middle - radius, digits), nearest(middle + radius, digits)
        if low == high:
            return low
        tie = (low.exact() + high.exact()) / 2
        return nearest(tie, digits) if equals(rational(tie)) else None

    return refined(attempt, needed)


def rounded_rational(value: Rational, digits: int) -> Digits:
    return nearest(to_flint(value), digits)


def exact(point: Ball) -> Any:
    """A real ball of radius 0, as a fraction."""
    mantissa, exponent = point.man_exp()
    return mantissa * flint.fmpq(2) ** int(exponent)


def nearest(value: Any, digits: int) -> Digits:
    """The nearest digits to a flint fraction that is not 0. A tie goes to the even digit."""
    size, ten = abs(value), flint.fmpq(10)
    exponent = (size.p.bit_length() - size.q.bit_length()) * 30103 // 100000 - digits
    while size < ten ** (exponent + digits - 1):
        exponent -= 1
    while size >= ten ** (exponent + digits):
        exponent += 1
    scaled = size / ten**exponent
    mantissa, rest = divmod(2 * scaled.p + scaled.q, 2 * scaled.q)
    if rest == 0:
        mantissa -= mantissa % 2
    if mantissa == ten**digits:
        mantissa, exponent = mantissa // 10, exponent + 1
    return Digits(int(mantissa if value > 0 else -mantissa), int(exponent))
