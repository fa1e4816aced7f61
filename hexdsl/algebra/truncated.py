"""Power series that are cut off below a power of their variable.

Such a series is a scalar whose denominator is free of the variable.
"""

from collections.abc import Sequence

from hexdsl.algebra import scalars
from hexdsl.algebra.arithmetic import times
from hexdsl.algebra.scalars import Scalar
from hexdsl.runtime import limits, stopping


def shifted(function: Scalar, variable: str, places: int) -> Scalar:
    """The function times variable^places."""
    if not places:
        return function
    return scalars.multiply(function, scalars.power(scalars.symbol(variable), places))


def valuation(function: Scalar, variable: str) -> int:
    """The lowest power in the expansion of any rational function but 0."""
    if not isinstance(function, scalars.RationalFunction) or variable not in function.symbols:
        return 0
    place, sides = function.symbols.index(variable), (function.numerator, function.denominator)
    above, below = (int(side.term_content().degrees()[place]) for side in sides)
    return above - below


def from_terms(terms: Sequence[Scalar], variable: str) -> Scalar:
    numbers: dict[scalars.Powers, scalars.Rational] = {
        (k,): c for k, c in enumerate(terms) if not isinstance(c, scalars.RationalFunction)
    }
    if len(numbers) == len(terms):
        return scalars.polynomial((variable,), numbers)
    return scalars.total(shifted(c, variable, k) for k, c in enumerate(terms) if c != 0)


def listed(series: Scalar, variable: str, count: int) -> list[Scalar]:
    """The first coefficients."""
    limits.check_collection(count)
    symbols = scalars.symbols_of(series, scalars.symbol(variable))
    top, bottom = (scalars.quotient(symbols, side) for side in scalars.lift(series, symbols))
    by_power = scalars.coefficients(top, variable)
    terms = [by_power.get(k, 0) for k in range(count)]
    return terms if bottom == 1 else [scalars.divide(c, bottom) for c in stopping.checked(terms)]


def product(left: Scalar, right: Scalar, variable: str, count: int) -> Scalar:
    symbols = scalars.symbols_of(left, right, scalars.symbol(variable))
    (a, b), (c, d) = scalars.lift(left, symbols), scalars.lift(right, symbols)
    modulus = scalars.ring(symbols).gen(symbols.index(variable)) ** count
    return scalars.quotient(symbols, times(a % modulus, c % modulus) % modulus, times(b, d))


def cut(series: Scalar, variable: str, count: int) -> Scalar:
    return product(series, 1, variable, count)


def quotient(top: Scalar, bottom: Scalar, variable: str, count: int) -> Scalar:
    """The divisor's constant term is not 0."""
    inverse = scalars.divide(1, cut(bottom, variable, 1))
    for known in doublings(1, count):
        error = scalars.subtract(1, product(bottom, inverse, variable, known))
        inverse = scalars.add(inverse, product(inverse, error, variable, known))
    return product(top, inverse, variable, count)


def doublings(known: int, wanted: int) -> list[int]:
    """Rising numbers from above `known` to `wanted`, each at most twice the one before."""
    steps = []
    while wanted > known:
        steps.append(wanted)
        wanted = (wanted + 1) // 2
    return steps[::-1]


def expanded(function: Scalar, variable: str, count: int) -> Scalar:
    """The series of a rational function with no pole at 0."""
    return quotient(scalars.numerator(function), scalars.denominator(function), variable, count)


def value_at(polynomial: Sequence[Scalar], series: Scalar, variable: str, count: int) -> Scalar:
    """A polynomial, given by its coefficients from the constant one, at a series."""
    result: Scalar = 0
    for c in reversed(polynomial):
        result = scalars.add(product(result, series, variable, count), cut(c, variable, count))
    return result
