"""Exact real and complex numbers: expressions that can be worked out to any precision.

The functions here take and give an int, a Fraction or a Real. `exact_of` makes one of any number.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import flint

from hexdsl.algebra import (
    algebraic,
    arithmetic,
    deciding,
    dense,
    real_tree,
    root_symmetry,
    scalars,
    separation,
)
from hexdsl.algebra.algebraic import Ball, Digits
from hexdsl.algebra.arithmetic import Rational, on_numbers, rational
from hexdsl.algebra.enclosing import ball
from hexdsl.algebra.multiplied_out import form_of
from hexdsl.algebra.real_tree import Exact, RealNode, Root
from hexdsl.algebra.rounded import Rounded, digits_text
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import stopping

SHOWN_DIGITS = 10
_HALF = Fraction(1, 2)
_LONG_BITS = 2**22
_HASHED_PLACES = 2**40


def _comparison(test: Callable[[int, int], bool]) -> Callable[[Real, Any], Any]:
    def method(self: Real, other: Any) -> Any:
        return test(compare(self, exact_of(other)), 0) if is_number(other) else NotImplemented

    return method


class Real(RealNode):
    """A number that is not known to be rational. It may be complex, if it comes from a root.

    `real_tree` lists its operations, and `real_tree.fold` walks it. Comparing and hashing it are
    exact, or raise an error.
    """

    __slots__ = ("_hash",)
    _hash: int

    def __eq__(self, other: object) -> bool:
        if not is_number(other):
            return NotImplemented
        return self is other or deciding.is_zero(subtract(self, exact_of(other)))

    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __bool__(self) -> bool:
        return not deciding.is_zero(self)

    def __hash__(self) -> int:
        if not hasattr(self, "_hash"):
            self._hash = _hash_of(self)
        return self._hash

    def __float__(self) -> float:
        mantissa, exponent = rounded(self, 30)
        return float(f"{mantissa}e{exponent}")

    def text(self) -> str:
        re, im = (_shown(part) for part in (real_part(self), imaginary_part(self)))
        if im == "0":
            return re
        times_i = {"1": "i", "-1": "-i"}.get(im, f"{im}*i")
        return times_i if re == "0" else f"{re} + {times_i}".replace("+ -", "- ")


class StandsForReal:
    """A value of another kind that stands for a real number in arithmetic."""

    def as_real(self) -> Exact:
        raise NotImplementedError


PI = Real(real_tree.PI)
# The values that make arithmetic exact for a rounded number beside them.
REALS = (Real, StandsForReal)


def is_number(value: object) -> bool:
    return isinstance(value, int | Fraction | Real | StandsForReal)


def exact_of(value: Any) -> Exact:
    """The exact number that a number stands for beside a real."""
    if isinstance(value, StandsForReal):
        return value.as_real()
    if isinstance(value, Rounded) and value.source is not None:
        return value.source()
    return value if isinstance(value, RealNode) else rational(value)


def _shown(part: Exact) -> str:
    if not isinstance(part, RealNode):
        bottom = f"/{arithmetic.digits(part.denominator)}" * (part.denominator > 1)
        return arithmetic.digits(part.numerator) + bottom
    digits = deciding.rounded(part, SHOWN_DIGITS)
    figures, times, scale = digits_text(*digits).partition("*")
    return f"{figures}...{times}{scale}" if digits.mantissa else "0"


def _hash_of(number: Real) -> int:
    """That of the rational that it equals, or else of its first binary places."""
    if (value := deciding.rational_value(number)) is not None:
        return hash(value)
    scaled = multiply(real_part(number), _HASHED_PLACES)
    return hash(floor(scaled))


def root(polynomial: Any, box: Ball) -> Real:
    """The root of an irreducible flint polynomial, of degree 2 or more, in an acb ball.

    The ball of a real root has an imaginary part of exactly 0, as from `complex_roots`. The square
    around the ball, with twice its radius, must hold no other root.
    """
    whole = polynomial.numer() if hasattr(polynomial, "numer") else polynomial
    whole = whole // (whole.content() * (1 if whole.leading_coefficient() > 0 else -1))
    re, im = (rational(algebraic.exact(part.mid())) for part in (box.real, box.imag))
    radius = 2 * max(rational(algebraic.exact(part.rad())) for part in (box.real, box.imag))
    return Real(real_tree.ROOT, (), Root(tuple(map(int, whole.coeffs())), re, im, radius))


def enclosed_root(polynomial: dense.Dense, enclose: Callable[[], Ball]) -> Exact:
    """The root of an irreducible polynomial that `enclose` bounds. Call it in `worked_out`."""
    if polynomial.degree() == 1:
        return rational(-polynomial[0] / polynomial[1])

    def attempt() -> Real | None:
        value = enclose()
        side = flint.arb(0, (abs(value) / 2 ** (flint.ctx.prec // 2) + value.rad()).abs_upper())
        # Where the derivative has no zero, no value is taken twice.
        if algebraic.at(polynomial.derivative(), value + 8 * flint.acb(side, side)).contains(0):
            return None
        return root(polynomial, value + side)

    return algebraic.refined(attempt)


def at_greatest_root(function: scalars.Scalar, polynomial: scalars.Scalar) -> Exact:
    """A function of one symbol, at the greatest real root of an irreducible polynomial."""
    top = dense.quotient_of(polynomial).top
    point = algebraic.worked_out(_greatest_root, [top], 0, top)
    return value_at(dense.quotient_of(function), point)


def _greatest_root(polynomial: dense.Dense) -> Exact:
    # flint lists the real roots first, in rising order, with no imaginary part at all.
    return enclosed_root(
        polynomial, lambda: [r for r, _ in polynomial.complex_roots() if r.imag.is_zero()][-1]
    )


def _sized(number: Real) -> Real:
    """A number that is too great meets the limit where it is made."""
    ball(number)
    return number


def add(left: Exact, right: Exact) -> Exact:
    if not isinstance(right, RealNode):
        if not isinstance(left, RealNode):
            return on_numbers(operator.add, left, right)
        if right == 0:
            return left
    elif not isinstance(left, RealNode) and left == 0:
        return right
    return Real(real_tree.SUM, (left, right))


def negate(number: Exact) -> Exact:
    return multiply(-1, number)


def subtract(left: Exact, right: Exact) -> Exact:
    return add(left, negate(right))


def multiply(left: Exact, right: Exact) -> Exact:
    if not isinstance(left, RealNode) and not isinstance(right, RealNode):
        return on_numbers(operator.mul, left, right)
    for factor, other in ((left, right), (right, left)):
        if not isinstance(factor, RealNode):
            return other if factor == 1 else Real(real_tree.PRODUCT, (left, right)) if factor else 0
    return _sized(Real(real_tree.PRODUCT, (left, right)))


def divide(left: Exact, right: Exact) -> Exact:
    if deciding.is_zero(right):
        raise HexError("division by zero")
    if not isinstance(right, RealNode):
        if not isinstance(left, RealNode) or right == 1:
            return multiply(left, arithmetic.inverse(right))
    elif not isinstance(left, RealNode) and left == 0:
        return 0
    return Real(real_tree.QUOTIENT, (left, right))


def quotient(left: Exact, right: Exact) -> int:
    return floor(divide(left, right))


def remainder(left: Exact, right: Exact) -> Exact:
    return subtract(left, multiply(quotient(left, right), right))


def total(numbers: Iterable[Exact]) -> Exact:
    return scalars.in_pairs(add, [0, *numbers])


def product(numbers: Iterable[Exact]) -> Exact:
    return scalars.in_pairs(multiply, [1, *numbers])


def power(base: Exact, exponent: Exact) -> Exact:
    if isinstance(exponent, RealNode) and exponent.is_algebraic:
        seen = form_of(separation.lowered(exponent, opens_growth=False)).value
        exponent = exponent if seen is None else seen
    if isinstance(exponent, int):
        return _whole_power(base, exponent)
    base, exponent = as_real(base, "the base of this power"), as_real(exponent, "an exponent")
    side = deciding.sign(base)
    if side < 0:
        raise HexError("a negative number has no real power but for an integer exponent")
    if side == 0:
        return _whole_power(0, deciding.sign(exponent))
    if not isinstance(base, RealNode):
        if base == 1:
            return 1
        if not isinstance(exponent, RealNode) and (
            found := _rational_root(base, exponent.denominator)
        ):
            return _whole_power(found, exponent.numerator)
        if exponent is _HALF:  # Which is never too great, and is often summed.
            return Real(real_tree.POWER, (base, exponent))
    return _sized(Real(real_tree.POWER, (base, exponent)))


def _whole_power(base: Exact, exponent: int) -> Exact:
    if exponent < 0:
        return _whole_power(divide(1, base), -exponent)
    if not isinstance(base, RealNode):
        return on_numbers(operator.pow, base, exponent)
    return (1, base)[exponent] if exponent < 2 else _sized(Real(real_tree.POWER, (base, exponent)))


def _rational_root(number: Rational, degree: int) -> Rational | None:
    """Of a positive number other than 1."""
    size = arithmetic.bits(number)
    return None if degree > size else arithmetic.run(size > _LONG_BITS, _root_of, number, degree)


def _root_of(number: Rational, degree: int) -> Rational | None:
    sides = [flint.fmpz(side) for side in (number.numerator, number.denominator)]
    roots = [side.root(degree) for side in sides]
    return rational(flint.fmpq(*roots)) if [each**degree for each in roots] == sides else None


def sqrt(number: Exact) -> Exact:
    number = as_real(number, "the argument of sqrt")
    if deciding.sign(number) < 0:
        raise HexError("a negative number has no real square root")
    return power(number, _HALF)


def exp(number: Exact) -> Exact:
    number = as_real(number, "the argument of exp")
    return _sized(Real(real_tree.EXP, (number,))) if isinstance(number, RealNode) or number else 1


def log(number: Exact, base: Exact | None = None) -> Exact:
    number = as_real(number, "the argument of log")
    if deciding.sign(number) <= 0:
        raise HexError("only a number above 0 has a logarithm")
    if base is None:
        return Real(real_tree.LOG, (number,)) if isinstance(number, RealNode) or number != 1 else 0
    base = as_real(base, "the base of log")
    if deciding.sign(base) <= 0 or base == 1:
        raise HexError("the base of a logarithm must be above 0, and not 1")
    if isinstance(number, RealNode) or isinstance(base, RealNode):
        return divide(log(number), log(base))
    return _rational_log(number, base) or divide(log(number), log(base))


def _rational_log(number: Rational, base: Rational) -> Rational | None:
    """Guessed from the numerators, and then proved."""
    sign = 1 if (number > 1) == (base > 1) else -1
    number, base = (x if x > 1 else arithmetic.inverse(x) for x in (number, base))
    ratio = math.log(number.numerator) / math.log(base.numerator)
    guess = Fraction(ratio).limit_denominator(arithmetic.bits(base))
    found = _rational_root(base, guess.denominator) if math.isclose(guess, ratio) else None
    if not found or (arithmetic.bits(found) - 1) * guess.numerator > arithmetic.bits(number):
        return None
    return rational(sign * guess) if _whole_power(found, guess.numerator) == number else None


def angle(number: Exact) -> Exact:
    """Of a number that is not real."""
    return Real(real_tree.IM, (Real(real_tree.LOG, (number,)),))


def _quadratic(number: RealNode) -> tuple[Rational, Rational] | None:
    """The real part and the squared modulus of a root, if its degree is 2."""
    if number.operation != real_tree.ROOT or number.leaf.degree != 2:
        return None
    c, b, a = number.leaf.coefficients
    return rational(Fraction(-b, 2 * a)), rational(Fraction(c, a))


def real_part(number: Exact) -> Exact:
    if not isinstance(number, RealNode) or number.is_real:
        return number
    found = root_symmetry.real_part(number.leaf) if number.operation == real_tree.ROOT else None
    return Real(real_tree.RE, (number,)) if found is None else found


def imaginary_part(number: Exact) -> Exact:
    if not isinstance(number, RealNode) or number.is_real:
        return 0
    if found := _quadratic(number):
        return multiply(1 if number.leaf.im > 0 else -1, sqrt(rational(found[1] - found[0] ** 2)))
    return Real(real_tree.IM, (number,))


def absolute(number: Exact) -> Exact:
    if not isinstance(number, RealNode):
        return -number if number < 0 else number
    if not number.is_real:
        found = root_symmetry.modulus(number.leaf) if number.operation == real_tree.ROOT else None
        return power(found[0], Fraction(1, found[1])) if found else Real(real_tree.ABS, (number,))
    value = ball(number)
    return number if value > 0 else negate(number) if value < 0 else Real(real_tree.ABS, (number,))


def as_real(number: Exact, role: str) -> Exact:
    """The number in a form that is real, as a product of conjugate roots is not."""
    if isinstance(number, RealNode) and not number.is_real:
        if not deciding.is_zero(imaginary_part(number)):
            hint = "take its .re, its .im or its abs"
            raise HexError(f"{role} must be real, not a complex number", hint=hint)
        return real_part(number)
    return number


def compare(left: Exact, right: Exact) -> int:
    """-1, 0 or 1, as the sign of left - right."""
    a, b = (as_real(each, "a number that is put in order") for each in (left, right))
    if a is b:
        return 0
    first, second = ball(a), ball(b)
    return -1 if first < second else 1 if first > second else deciding.sign(subtract(a, b))


def floor(number: Exact) -> int:
    number = as_real(number, "a number that is rounded")
    if isinstance(number, RealNode):
        return deciding.floor(number)
    return int(on_numbers(operator.floordiv, number, 1))


def rounded(number: Exact, digits: int) -> Digits:
    return deciding.rounded(as_real(number, "a number that is rounded"), digits)


def value_at(function: dense.Quotient, point: Exact) -> Exact:
    top, bottom = (dict(enumerate(dense.listed(side))) for side in function)
    return divide(polynomial_at(top, point), polynomial_at(bottom, point))


def polynomial_at(coefficients: dict[int, Any], point: Exact) -> Exact:
    """By Horner's rule, from the coefficient of each power."""
    result: Exact = 0
    previous = max(coefficients, default=0)
    for exponent in stopping.checked(sorted(coefficients, reverse=True)):
        result = add(multiply(result, power(point, previous - exponent)), coefficients[exponent])
        previous = exponent
    return multiply(result, power(point, previous))


def substituted(function: scalars.Scalar, points: dict[str, Exact]) -> Exact:
    """A function's value, given a number for each of its symbols."""

    def at(polynomial: scalars.Scalar) -> Exact:
        if not isinstance(polynomial, scalars.RationalFunction):
            return polynomial
        name = polynomial.symbols[0]
        by_power = scalars.coefficients(polynomial, name)
        return polynomial_at({k: at(c) for k, c in by_power.items()}, points[name])

    bottom = at(scalars.denominator(function))
    if deciding.is_zero(bottom):
        raise HexError("division by zero: the denominator vanishes there")
    return divide(at(scalars.numerator(function)), bottom)
