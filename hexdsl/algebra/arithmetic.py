"""The costly steps of exact arithmetic: sized before they start, and run where they can be stopped.

Small numbers stay with Python. Larger ones go to flint, whose algorithms are not quadratic, and
what could keep flint busy for about a second goes to the helper process.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import reduce
from math import comb, prod
from typing import Any, TypeAlias, TypeVar

import flint

from hexdsl.runtime import helper_process, limits, stopping

Result = TypeVar("Result")
Rational: TypeAlias = int | Fraction
Polynomial: TypeAlias = Any  # flint.fmpq_mpoly

# A polynomial as plain data: the names of its ring, and the powers and coefficient of each term.
Packed: TypeAlias = tuple[tuple[str, ...], list[tuple[tuple[int, ...], int, int]]]

# Sizes in bits.
_FLINT_NUMBER = 20_000
_LONG_FRACTION, _LONG_DECIMAL, _LONG_INTEGER = 2**21, 2**23, 2**24
_LONG_GCD, _LONG_PRODUCT, _LONG_FACTORING = 10**7, 10**8, 10**4


def rational(value: Any) -> Rational:
    """The one form of a Fraction or of a flint number."""
    return _coprime_fraction(int(value.numerator), int(value.denominator))


def _coprime_fraction(numerator: int, denominator: int) -> Rational:
    if denominator == 1:
        return numerator
    # The constructor would look for a common factor, in quadratic time.
    fraction = Fraction()
    fraction._numerator, fraction._denominator = numerator, denominator  # type: ignore[attr-defined]
    return fraction


def inverse(value: Rational) -> Rational:
    sign = 1 if value > 0 else -1
    return _coprime_fraction(sign * value.denominator, sign * value.numerator)


def to_flint(value: Rational) -> Any:
    return flint.fmpq(int(value.numerator), value.denominator)


def common_denominator(fractions: Iterable[Any]) -> Any:
    """The least, of flint's fractions."""
    common = flint.fmpz(1)
    for fraction in stopping.checked(fractions):
        if (below := fraction.q) != 1:
            common = common.lcm(below)
    return common


def bits(value: Rational) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def on_numbers(operation: Callable[[Any, Any], Any], left: Rational, right: Rational) -> Rational:
    """One of + - * // %, or a power with an exponent that is not negative."""
    if operation is operator.pow:
        size = (bits(left) - 1) * int(right)
        if size <= 0:
            return int(left) ** (int(right) % 2 + 2) if right else 1
    else:
        size = bits(left) + bits(right)
    if operation in (operator.mul, operator.pow):
        limits.check_integer(size)
    else:
        stopping.check()
    if size < _FLINT_NUMBER:
        result = operation(left, right)
        return result.numerator if result.denominator == 1 else result
    is_whole = left.denominator == right.denominator == 1
    is_long = size > (_LONG_INTEGER if is_whole else _LONG_FRACTION)
    result = run(is_long, _on_large_numbers, operation, left, right)
    limits.check_integer(bits(result))
    return result


def compared(test: Callable[[Any, Any], bool], left: Rational, right: Rational) -> bool:
    """Python would multiply large fractions out, slowly, and could not be stopped."""
    size = bits(left) + bits(right)
    if size < _FLINT_NUMBER:
        return test(left, right)
    return run(size > _LONG_INTEGER, _compared, test, left, right)


def _compared(test: Callable[[Any, Any], bool], left: Rational, right: Rational) -> bool:
    return bool(test(to_flint(left), to_flint(right)))


def run(is_long: bool, function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a module-level function here or, if it may take long, in the helper process."""
    stopping.check()
    return helper_process.call(function, *arguments) if is_long else function(*arguments)


def _on_large_numbers(
    operation: Callable[[Any, Any], Any], left: Rational, right: Rational
) -> Rational:
    a, b = to_flint(left), to_flint(right)
    if operation is operator.pow:
        return rational(a ** int(right))
    if operation in (operator.floordiv, operator.mod):
        whole = (a.p * b.q) // (a.q * b.p)
        return rational(whole if operation is operator.floordiv else a - whole * b)
    return rational(operation(a, b))


def digits(value: int) -> str:
    """Python refuses to print an integer of over 4,300 digits; flint does not."""
    return run(value.bit_length() > _LONG_DECIMAL, _decimal, value)


def _decimal(value: int) -> str:
    return str(flint.fmpz(value))


def _height(polynomial: Polynomial) -> int:
    """Roughly the bits of a coefficient, from three of them."""
    count = len(polynomial)
    places = {0, count // 2, count - 1} if count else ()
    return 64 + max((polynomial.coefficient(k).height_bits() for k in places), default=0)


def _dense_terms(*factors: Polynomial) -> int:
    return prod(max(int(sum(each)), 0) + 1 for each in zip(*(f.degrees() for f in factors)))


def packed(polynomial: Polynomial) -> Packed:
    limits.check_collection(len(polynomial))
    terms = stopping.checked(polynomial.terms())
    plain = [(tuple(map(int, powers)), int(c.p), int(c.q)) for powers, c in terms]
    return polynomial.context().names(), plain


def unpacked(names: tuple[str, ...], terms: list[tuple[tuple[int, ...], int, int]]) -> Polynomial:
    coefficients = {powers: flint.fmpq(p, q) for powers, p, q in stopping.checked(terms)}
    return flint.fmpq_mpoly_ctx.get(names, "lex").from_dict(coefficients)


def _packed_dense(polynomial: Any) -> tuple[list[int], int]:
    return [int(c) for c in stopping.checked(polynomial.numer().coeffs())], int(polynomial.denom())


helper_process.REDUCERS |= {
    Fraction: lambda value: (_coprime_fraction, value.as_integer_ratio()),
    flint.fmpq_mpoly: lambda value: (unpacked, packed(value)),
    flint.fmpq_poly: lambda value: (flint.fmpq_poly, _packed_dense(value)),
}
# Or each thread that has used flint would leave 200 kB behind.
stopping.CLEANUPS.append(flint.ctx.cleanup)


def times(left: Polynomial, right: Polynomial) -> Polynomial:
    if left.is_one() or right.is_one():
        return right if left.is_one() else left
    terms, height = len(left) * len(right), _height(left) + _height(right)
    limits.check_integer(height - 128)
    if terms > 1000:
        terms = min(terms, _dense_terms(left, right))
    return run(terms * height > _LONG_PRODUCT, operator.mul, left, right)


def raised(base: Polynomial, exponent: int) -> Polynomial:
    """The caller has checked the degree."""
    if base.is_one():
        return base
    largest = max(c.height_bits() for c in base.coeffs())
    height = (largest - 1 + (len(base) - 1).bit_length()) * exponent
    limits.check_integer(height)
    terms = prod(int(degree) * exponent + 1 for degree in base.degrees())
    if min(len(base), exponent) < 1000:
        terms = min(terms, comb(exponent + len(base) - 1, exponent))
    limits.check_collection(terms)
    limits.check_integer(terms * height // 16)
    is_long = terms * (height + 64) > _LONG_PRODUCT
    return run(is_long, operator.pow, base, exponent)


def cancelled(top: Polynomial, bottom: Polynomial) -> Sequence[Polynomial]:
    """Both, divided by their greatest common divisor."""
    return run(_is_long_gcd(top, bottom), _cancelled, top, bottom)


def common_divisor(left: Polynomial, right: Polynomial) -> Polynomial:
    return run(_is_long_gcd(left, right), _gcd, left, right)


def _is_long_gcd(left: Polynomial, right: Polynomial) -> bool:
    size = max(_dense_terms(each) * _height(each) for each in (left, right))
    return size > _LONG_GCD and min(len(left), len(right)) > 1


def _gcd(left: Polynomial, right: Polynomial) -> Polynomial:
    return left.gcd(right)


def _cancelled(top: Polynomial, bottom: Polynomial) -> Sequence[Polynomial]:
    common = top.gcd(bottom)
    return top / common, bottom / common


def factored(polynomial: Polynomial) -> tuple[Rational, list[tuple[Polynomial, int]]]:
    """The content, and the irreducible factors with their multiplicities."""
    is_long = _dense_terms(polynomial) * _height(polynomial) > _LONG_FACTORING
    return run(is_long, _factored, polynomial)


def primitive(polynomial: Polynomial) -> tuple[Rational, list[tuple[Polynomial, int]]]:
    """As `factored`, but a polynomial of several terms stays one factor."""
    if len(polynomial) == 1:
        return _factored(polynomial)
    content = reduce(flint.fmpq.gcd, stopping.checked(polynomial.coeffs()))
    return rational(content), [(polynomial / content, 1)]


def _factored(polynomial: Polynomial) -> tuple[Rational, list[tuple[Polynomial, int]]]:
    content, factors = polynomial.factor()
    return rational(content), [(base, int(power)) for base, power in factors]
