"""Arithmetic modulo an irreducible polynomial in y, and the elimination of y.

An element is a scalar whose denominator is free of y.
"""

from collections.abc import Sequence

from hexdsl.algebra import arithmetic, scalars
from hexdsl.algebra.arithmetic import Polynomial
from hexdsl.algebra.branches import UNKNOWN, Coefficients, joined, split
from hexdsl.algebra.scalars import Scalar

_RESULT = "~w"
Y, RESULT = scalars.symbol(UNKNOWN), scalars.symbol(_RESULT)
# In bits. A resultant of larger polynomials may keep flint busy for a noticeable time.
_LONG_RESULTANT = 3000


def reduced(element: Scalar, modulus: Coefficients) -> Scalar:
    rest = list(split(scalars.numerator(element)))
    if len(rest) < len(modulus):
        return element
    while len(rest) >= len(modulus):
        ratio = scalars.divide(rest.pop(), modulus[-1])
        for k in range(1, len(modulus)):
            rest[-k] = scalars.subtract(rest[-k], scalars.multiply(ratio, modulus[-1 - k]))
    return scalars.divide(joined(rest), scalars.denominator(element))


def product(left: Scalar, right: Scalar, modulus: Coefficients) -> Scalar:
    return reduced(scalars.multiply(left, right), modulus)


def value_at(polynomial: Sequence[Scalar], element: Scalar, modulus: Coefficients) -> Scalar:
    result: Scalar = 0
    for c in reversed(polynomial):
        result = scalars.add(product(result, element, modulus), c)
    return result


def inverse(element: Scalar, polynomial: Coefficients, modulus: Coefficients) -> Scalar:
    """Of an element that is a root of the polynomial, whose constant term is not 0."""
    return scalars.divide(value_at(polynomial[1:], element, modulus), scalars.negate(polynomial[0]))


def polynomial_of(function: Scalar, modulus: Coefficients) -> Coefficients:
    """A polynomial whose roots are a rational function's values at the roots of the modulus."""
    return eliminated(scalars.subtract(RESULT, function), modulus)


def eliminated(relation: Scalar, modulus: Coefficients) -> Coefficients:
    """The polynomial in RESULT that is 0 where the relation is, for some root y of the modulus."""
    sides = joined(modulus), scalars.numerator(relation)
    symbols = scalars.symbols_of(*sides)
    left, right = (scalars.lift(side, symbols)[0] for side in sides)
    size = sum(64 + c.height_bits() for side in (left, right) for c in side.coeffs())
    is_long = len(modulus) > 5 or size > _LONG_RESULTANT
    found = arithmetic.run(is_long, _resultant, left, right, symbols.index(UNKNOWN))
    return split(scalars.quotient(symbols, found), _RESULT)


def _resultant(left: Polynomial, right: Polynomial, place: int) -> Polynomial:
    return left.resultant(right, place)
