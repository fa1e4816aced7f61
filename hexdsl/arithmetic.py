"""The costly steps of exact arithmetic: sized before they start, and run where they can be stopped.

Small numbers stay with Python. Larger ones go to flint, whose algorithms are not quadratic, and
what could keep flint busy for about a second goes to a child process.
"""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from math import comb, prod
from typing import Any, TypeAlias

import flint

from hexdsl import apart, limits

Rational: TypeAlias = int | Fraction
Polynomial: TypeAlias = Any  # flint.fmpq_mpoly

# Sizes in bits.
_FLINT_NUMBER = 20_000
_LONG_NUMBER = 2**21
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
    if size < _FLINT_NUMBER:
        result = operation(left, right)
        return result.numerator if result.denominator == 1 else result

    def work() -> tuple[int, int]:
        a, b = to_flint(left), to_flint(right)
        if operation is operator.pow:
            result = a ** int(right)
        elif operation in (operator.floordiv, operator.mod):
            whole = (a.p * b.q) // (a.q * b.p)
            result = whole if operation is operator.floordiv else a - whole * b
        else:
            result = operation(a, b)
        return int(result.numerator), int(result.denominator)

    result = _coprime_fraction(*(apart.call(work) if size > _LONG_NUMBER else work()))
    limits.check_integer(bits(result))
    return result


def digits(value: int) -> str:
    """Python refuses to print an integer of over 4,300 digits; flint does not."""
    if value.bit_length() > 4 * _LONG_NUMBER:
        return apart.call(lambda: str(flint.fmpz(value)))
    return str(flint.fmpz(value))


def _height(polynomial: Polynomial) -> int:
    """Roughly the bits of a coefficient, from three of them."""
    count = len(polynomial)
    places = {0, count // 2, count - 1} if count else ()
    return 64 + max((polynomial.coefficient(k).height_bits() for k in places), default=0)


def _dense_terms(*factors: Polynomial) -> int:
    return prod(max(int(sum(each)), 0) + 1 for each in zip(*(f.degrees() for f in factors)))


def _pack(polynomial: Polynomial) -> list[tuple[tuple[int, ...], int, int]]:
    return [(tuple(map(int, powers)), int(c.p), int(c.q)) for powers, c in polynomial.terms()]


def _unpack(ring: Any, terms: list[tuple[tuple[int, ...], int, int]]) -> Polynomial:
    return ring.from_dict({powers: flint.fmpq(p, q) for powers, p, q in terms})


def _polynomials(
    work: Callable[[], Sequence[Polynomial]], ring: Any, is_long: bool
) -> Sequence[Polynomial]:
    if not is_long:
        return work()

    def packed() -> list[Any]:
        results = work()
        limits.check_collection(max(map(len, results)))
        return [_pack(result) for result in results]

    return [_unpack(ring, terms) for terms in apart.call(packed)]


def times(left: Polynomial, right: Polynomial) -> Polynomial:
    if left.is_one() or right.is_one():
        return right if left.is_one() else left
    terms, height = len(left) * len(right), _height(left) + _height(right)
    limits.check_integer(height - 128)
    if terms > 1000:
        terms = min(terms, _dense_terms(left, right))
    return _polynomials(lambda: [left * right], left.context(), terms * height > _LONG_PRODUCT)[0]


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
    return _polynomials(lambda: [base**exponent], base.context(), is_long)[0]


def cancelled(top: Polynomial, bottom: Polynomial) -> Sequence[Polynomial]:
    """Both, divided by their greatest common divisor."""

    def work() -> list[Polynomial]:
        common = top.gcd(bottom)
        return [top / common, bottom / common]

    size = max(_dense_terms(each) * _height(each) for each in (top, bottom))
    return _polynomials(work, top.context(), size > _LONG_GCD and min(len(top), len(bottom)) > 1)


def factored(polynomial: Polynomial) -> tuple[Rational, list[tuple[Polynomial, int]]]:
    """The content, and the irreducible factors with their multiplicities."""

    def work() -> tuple[Rational, list[Any]]:
        content, factors = polynomial.factor()
        return rational(content), [(_pack(base), int(power)) for base, power in factors]

    is_long = _dense_terms(polynomial) * _height(polynomial) > _LONG_FACTORING
    content, factors = apart.call(work) if is_long else work()
    return content, [(_unpack(polynomial.context(), base), power) for base, power in factors]
