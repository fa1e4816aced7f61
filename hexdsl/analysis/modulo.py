"""Terms of a rational function P/Q modulo any m, however far out (Fiduccia's method).

Once past the degree of P, the terms obey the recurrence whose characteristic polynomial C is Q
reversed. If x^n is the sum of r[i] * x^i modulo C, then a term n places on is that same sum of the
terms i places on. C is monic, so nothing is ever divided, and m need not be prime.
"""

import operator
from collections.abc import Iterable
from math import gcd

import flint

from hexdsl.algebra import arithmetic, dense, scalars
from hexdsl.algebra.arithmetic import Polynomial, Rational, digits, times
from hexdsl.algebra.scalars import RationalFunction, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits, progress, stopping

# A polynomial of more bits, or a modulus, may keep flint busy for a noticeable time.
_LONG_POLYNOMIAL, _LONG_MODULUS = 10**7, 4000
# A denominator with more terms will not stay sparse.
_GROWN_TERMS = 2000


def refuse_denominators(values: Iterable[Scalar], modulus: int) -> None:
    """A rational function is taken with a denominator that begins with 1."""
    for value in values:
        for side in scalars.lift(value, scalars.symbols_of(value)):
            for c in side.coeffs():
                if c.q != 1:
                    _residue(arithmetic.rational(c), modulus)


def residue(term: Scalar, modulus: int) -> Scalar:
    """The residue of a number, or of each coefficient of a polynomial."""
    if not isinstance(term, RationalFunction):
        return _residue(term, modulus)
    terms = scalars.terms(term, term.symbols)
    return scalars.polynomial(term.symbols, {p: _residue(c, modulus) for p, c in terms})


def shared_range(
    function: Scalar, variable: str, first: int, last: int, modulus: int
) -> list[Scalar]:
    """If only the numerator has further symbols, all its terms share the series of 1/Q."""
    by_power = scalars.coefficients(scalars.numerator(function), variable)
    inverse = scalars.divide(1, scalars.denominator(function))
    low = max(first - max(by_power), 0)
    limits.check_collection(last + 1 - low)
    shared = term_range(inverse, low, last, modulus)
    terms = (
        scalars.total(
            scalars.multiply(c, shared[n - k - low]) for k, c in by_power.items() if k <= n
        )
        for n in range(first, last + 1)
    )
    return [residue(term, modulus) for term in terms]


def symbolic_term(function: Scalar, variable: str, n: int, modulus: int) -> Scalar:
    """Term n of a function with further symbols, whose terms are polynomials. See terms.py."""
    symbols = (variable, *(name for name in scalars.symbols_of(function) if name != variable))
    top, bottom = scalars.lift(function, symbols)
    ring = top.context()

    def half(polynomial: Polynomial, parity: int) -> Polynomial:
        limits.check_collection(len(polynomial))
        terms = stopping.checked(polynomial.terms())
        kept = ((p, arithmetic.rational(c)) for p, c in terms if p[0] % 2 == parity and p[0] <= n)
        return ring.from_dict({(p[0] // 2, *p[1:]): _residue(c, modulus) for p, c in kept})

    while n and not top.is_zero():
        if len(bottom) > _GROWN_TERMS:
            # The degrees double at each of the steps that remain.
            scalars.check_degree(
                int(max(bottom.degrees()[1:])) * (n // (1 + int(bottom.degrees()[0])))
            )
        mirror = ring.from_dict({p: -c if p[0] % 2 else c for p, c in bottom.terms()})
        top, bottom = half(times(top, mirror), n % 2), half(times(bottom, mirror), 0)
        n //= 2
    return scalars.quotient(symbols, half(top, 0))


def _residue(number: Rational, modulus: int) -> int:
    if number.denominator == 1:
        return int(arithmetic.on_numbers(operator.mod, number, modulus))
    if gcd(number.denominator, modulus) != 1:
        shown = f"{digits(number.numerator)}/{digits(number.denominator)}"
        raise HexError(
            f"the coefficient {shown[:60]} has no value modulo {digits(modulus)[:60]}: "
            "its denominator shares a factor with the modulus",
            hint="scale the weights to integers, or choose another modulus",
        )
    return number.numerator * pow(number.denominator, -1, modulus) % modulus


def term_range(function: Scalar, first: int, last: int, modulus: int) -> list[int]:
    """The residues of a range of terms, for a function of at most one symbol, with no pole at 0."""
    if modulus == 1:
        return [0] * (last + 1 - first)
    top, bottom = (
        [_residue(c, modulus) for c in dense.listed(side)]
        for side in dense.quotient_of(function, last)
    )
    size = (last + 1 - first + len(top) + len(bottom)) * (modulus.bit_length() + 64)
    limits.check_memory(size)
    is_long = size > _LONG_POLYNOMIAL or modulus.bit_length() > _LONG_MODULUS
    return arithmetic.run(is_long, _range, top, bottom, first, last + 1 - first, modulus)


def _range(top: list[int], bottom: list[int], first: int, count: int, modulus: int) -> list[int]:
    ring = flint.fmpz_mod_poly_ctx(modulus)
    above, below, order = ring(top), ring(bottom), len(bottom) - 1

    def series(length: int) -> flint.fmpz_mod_poly:
        return above.mul_low(below.inverse_series_trunc(length), length)

    # From here on, each term of the series is given by the `order` terms before it.
    regular = max(len(top), order)
    if first > regular and order:
        characteristic = ring(bottom[::-1])
        power = ring(1)
        bits = bin(first - regular)[2:]
        for k in progress.counting("jumping to the term", "bits", range(len(bits))):
            power = (power * power).left_shift(int(bits[k])) % characteristic
        known = series(regular + 2 * order).right_shift(regular)
        backward = ring([power[order - 1 - k] for k in range(order)])
        above, first = (backward * known).right_shift(order - 1).mul_low(below, order), 0
    elif first > regular:
        return [0] * count
    found = series(first + count)
    return [int(found[k]) for k in range(first, first + count)]
