"""Sums, products, powers, square roots and derivatives of algebraic functions.

Each finds a polynomial that the result satisfies, and a way to expand the result as far as
`branches.root` asks. Functions that are polynomials in one branch stay in its field, so that their
degrees do not multiply.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import isqrt
from typing import TypeAlias

from hexdsl.algebra import branches, function_field, scalars, truncated
from hexdsl.algebra.arithmetic import factored
from hexdsl.algebra.branches import UNKNOWN, Branch, Expansion, joined
from hexdsl.algebra.function_field import RESULT, Y
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.grammar.errors import HexError

Operand: TypeAlias = Scalar | Branch
Operation: TypeAlias = Callable[[Scalar, Scalar], Scalar]

_MOST_DEGREE = 120


def variable_of(*operands: Operand) -> str:
    """The only symbol, or else z. Each branch must be a series in it."""
    names = {name for each in operands for name in getattr(each, "symbols", ())}
    variable = min(names) if len(names) == 1 else SIZE
    for each in operands:
        if isinstance(each, Branch) and each.variable != variable:
            raise HexError(
                f"an algebraic function of several symbols is a series in {SIZE}, "
                f"but this one is a series in {each.variable}",
                hint=f"write it in {SIZE}, as with subs(f, {each.variable}, {SIZE})",
            )
    return variable


def marked(result: Operand, *sources: Operand) -> Operand:
    """The result, as a guess if one of its sources is."""
    is_guess = any(isinstance(each, Branch) and each.is_guess for each in sources)
    return replace(result, is_guess=True) if is_guess and isinstance(result, Branch) else result


def _within(result: Operand, generator: Branch, element: Scalar) -> Operand:
    return replace(result, within=(generator, element)) if isinstance(result, Branch) else result


def _field_of(function: Branch) -> tuple[Branch, Scalar]:
    return function.within or (function, Y)


def _pole(function: Operand, variable: str) -> int:
    if isinstance(function, Branch):
        return function.pole
    return max(0, -truncated.valuation(function, variable))


def _expansion(function: Operand, variable: str, places: int, count: int) -> Scalar:
    """The first terms of the function times variable^places, which must be a power series."""
    if not isinstance(function, Branch):
        return truncated.expanded(truncated.shifted(function, variable, places), variable, count)
    places -= function.pole
    if count <= places:
        return 0
    return truncated.shifted(function.expansion(count - places), variable, places)


def _valuation(function: Operand, variable: str) -> int:
    if not isinstance(function, Branch):
        return truncated.valuation(function, variable)
    count = len(function.initial)
    while (series := function.expansion(count)) == 0:
        count *= 2
    return truncated.valuation(series, variable) - function.pole


def _from_unit(unit: Expansion, variable: str, valuation: int) -> tuple[Expansion, str, int]:
    """The expansion, the variable and the pole of a series times variable^valuation."""
    places = max(valuation, 0)

    def expansion(count: int) -> Scalar:
        return truncated.shifted(unit(count - places), variable, places) if count > places else 0

    return expansion, variable, places - valuation


def _check_degree(degree: int) -> None:
    if degree > _MOST_DEGREE:
        raise HexError(
            f"this needs an equation of degree {degree}, "
            f"and hexdsl combines algebraic functions up to degree {_MOST_DEGREE}",
            hint="work with their series instead",
        )


def add(left: Operand, right: Operand) -> Operand:
    if not isinstance(left, Branch):
        return add(right, left) if isinstance(right, Branch) else scalars.add(left, right)
    variable = variable_of(left, right)
    pole = max(left.pole, _pole(right, variable))

    def expansion(count: int) -> Scalar:
        return scalars.add(*(_expansion(each, variable, pole, count) for each in (left, right)))

    return _combined(left, right, scalars.add, scalars.subtract, expansion, pole)


def multiply(left: Operand, right: Operand) -> Operand:
    if not isinstance(left, Branch):
        return multiply(right, left) if isinstance(right, Branch) else scalars.multiply(left, right)
    if right == 0:
        return 0
    variable = variable_of(left, right)
    pole = _pole(right, variable)

    def expansion(count: int) -> Scalar:
        other = _expansion(right, variable, pole, count)
        return truncated.product(left.expansion(count), other, variable, count)

    return _combined(left, right, scalars.multiply, scalars.divide, expansion, left.pole + pole)


def _combined(
    left: Branch, right: Operand, do: Operation, undo: Operation, expansion: Expansion, pole: int
) -> Operand:
    variable = left.variable
    if not isinstance(right, Branch):
        # A linear change of y leaves the polynomial irreducible.
        moved = scalars.substitute(joined(left.polynomial), UNKNOWN, undo(Y, right))
        polynomial = branches.normal(branches.split(scalars.numerator(moved)))
        generator, element = _field_of(left)
        result = branches.isolated(polynomial, expansion, variable, pole)
        return marked(_within(result, generator, do(element, right)), left)
    for generator, a in (_field_of(left), (left, Y)):
        for other, b in (_field_of(right), (right, Y)):
            if generator == other:
                element = function_field.reduced(do(a, b), generator.polynomial)
                return marked(_in_field(generator, element, expansion, pole), left, right)
    _check_degree(left.degree * right.degree)
    relation = scalars.substitute(joined(right.polynomial), UNKNOWN, undo(RESULT, Y))
    polynomial = function_field.eliminated(relation, left.polynomial)
    return marked(branches.root(polynomial, expansion, variable, pole), left, right)


def _in_field(generator: Branch, element: Scalar, expansion: Expansion, pole: int) -> Operand:
    if UNKNOWN not in scalars.symbols_of(element):
        return element
    polynomial = function_field.polynomial_of(element, generator.polynomial)
    result = branches.root(polynomial, expansion, generator.variable, pole)
    return _within(result, generator, element)


def subtract(left: Operand, right: Operand) -> Operand:
    return add(left, multiply(right, -1))


def divide(left: Operand, right: Operand) -> Operand:
    return multiply(left, _reciprocal(right))


def _reciprocal(function: Operand) -> Operand:
    if not isinstance(function, Branch):
        return scalars.divide(1, function)
    variable = function.variable
    valuation = _valuation(function, variable)

    def unit(count: int) -> Scalar:
        series = _expansion(function, variable, -valuation, count)
        return truncated.quotient(1, series, variable, count)

    polynomial = branches.normal(function.polynomial[::-1])
    result = branches.isolated(polynomial, *_from_unit(unit, variable, -valuation))
    generator, element = _field_of(function)
    element = function_field.inverse(element, function.polynomial, generator.polynomial)
    return marked(_within(result, generator, element), function)


def power(base: Operand, exponent: int | Fraction) -> Operand:
    """The exponent is a multiple of 1/2."""
    if exponent.denominator == 2:
        base = square_root(base)
    times = exponent.numerator
    if not isinstance(base, Branch):
        return scalars.power(base, times)
    if times < 0:
        return power(_reciprocal(base), -times)
    if times < 2:
        return base if times else 1
    scalars.check_degree(times // base.degree)
    variable = base.variable
    valuation = _valuation(base, variable)

    def unit(count: int) -> Scalar:
        series = _expansion(base, variable, -valuation, count)
        return raised(series, times, partial(truncated.product, variable=variable, count=count))

    generator, element = _field_of(base)
    element = raised(element, times, partial(function_field.product, modulus=generator.polynomial))
    expansion, _, pole = _from_unit(unit, variable, valuation * times)
    return marked(_in_field(generator, element, expansion, pole), base)


def raised(base: Scalar, exponent: int, product: Operation) -> Scalar:
    result = base
    for bit in bin(exponent)[3:]:
        result = product(result, result)
        result = product(result, base) if bit == "1" else result
    return result


def square_root(function: Operand) -> Operand:
    """The one whose lowest term is positive. The function is not 0."""
    variable = variable_of(function)
    valuation = _valuation(function, variable)
    if valuation % 2:
        raise HexError(
            f"this square root would have fractional powers of {variable}: "
            f"the function under it begins at {variable}^{valuation}",
            hint=f"put {variable}^2 in place of {variable} first",
        )
    first = _rational_root(_expansion(function, variable, -valuation, 1))
    if first is None:
        raise HexError(
            f"this square root has no series in {variable} with rational coefficients: "
            "the lowest term of the function under it is not a square",
            hint="divide the function by that term first",
        )

    def unit(count: int) -> Scalar:
        square, series = _expansion(function, variable, -valuation, count), first
        for known in truncated.doublings(1, count):
            other = truncated.quotient(square, series, variable, known)
            series = scalars.divide(scalars.add(series, other), 2)
        return series

    own = function.polynomial if isinstance(function, Branch) else (scalars.negate(function), 1)
    _check_degree(2 * (len(own) - 1))
    polynomial = [each for c in own for each in (c, 0)]
    return marked(branches.root(polynomial, *_from_unit(unit, variable, valuation // 2)), function)


def _rational_root(square: Scalar) -> Scalar | None:
    """The square root whose lowest term is positive, if it is rational."""
    below = scalars.denominator(square)
    whole = scalars.multiply(scalars.numerator(square), below)
    symbols = scalars.symbols_of(whole) or (SIZE,)
    content, factors = factored(scalars.lift(whole, symbols)[0])
    if content < 0 or any(count % 2 for _, count in factors):
        return None
    if (number := isqrt(int(content))) ** 2 != content:
        return None
    halves = (scalars.power(scalars.quotient(symbols, f), count // 2) for f, count in factors)
    found = scalars.divide(scalars.product([number, *halves]), below)
    return scalars.negate(found) if branches.is_negative(found) else found


def derivative(function: Operand, name: str) -> Operand:
    if not isinstance(function, Branch):
        return scalars.derivative(function, name)
    if name not in function.symbols:
        return 0
    variable, pole = function.variable, function.pole

    def expansion(count: int) -> Scalar:
        """Of the derivative times variable^(pole + 1)."""
        series = truncated.shifted(function.expansion(count), variable, -pole)
        change = truncated.shifted(scalars.derivative(series, name), variable, pole + 1)
        return truncated.cut(change, variable, count)

    # P(y) = 0 gives y' = -(P by the symbol)/(P by y).
    whole = joined(function.polynomial)
    ratio = scalars.divide(scalars.derivative(whole, name), scalars.derivative(whole, UNKNOWN))
    polynomial = function_field.polynomial_of(scalars.negate(ratio), function.polynomial)
    result = branches.root(polynomial, expansion, variable, pole + 1)
    generator, element = _field_of(function)
    inner = scalars.multiply(scalars.derivative(element, UNKNOWN), _slope(generator, name))
    element = scalars.add(scalars.derivative(element, name), inner)
    element = function_field.reduced(element, generator.polynomial)
    return marked(_within(result, generator, element), function)


def _slope(generator: Branch, name: str) -> Scalar:
    """Its derivative, as an element of its field."""
    modulus, whole = generator.polynomial, joined(generator.polynomial)
    by_y = scalars.derivative(whole, UNKNOWN)
    inverse = function_field.inverse(by_y, function_field.polynomial_of(by_y, modulus), modulus)
    return function_field.product(scalars.negate(scalars.derivative(whole, name)), inverse, modulus)
