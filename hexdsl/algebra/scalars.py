"""Exact scalars: integers, fractions, and rational functions of named symbols, on flint.

Every scalar has one form. A constant is an int, or a Fraction if it must be. Anything else is a
RationalFunction in lowest terms, over just the symbols that it uses, whose denominator's lowest
term has coefficient 1. So equality is mathematical equality, and scalars can be hashed.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import reduce
from math import gcd, lcm
from typing import Any, TypeAlias, TypeVar

import flint

from hexdsl.algebra.arithmetic import (
    Packed,
    Polynomial,
    Rational,
    cancelled,
    common_denominator,
    common_divisor,
    factored,
    inverse,
    on_numbers,
    packed,
    primitive,
    raised,
    rational,
    times,
    to_flint,
    unpacked,
)
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits, stopping

Powers: TypeAlias = tuple[int, ...]
Item = TypeVar("Item")

SIZE = "z"


def ring(symbols: Iterable[str]) -> Any:
    """Polynomials in these symbols. flint takes ASCII names only, so they are escaped."""
    names = tuple(name.encode("unicode_escape").decode() for name in symbols)
    return flint.fmpq_mpoly_ctx.get(names, "lex")


class RationalFunction:
    __slots__ = ("_hash", "denominator", "numerator", "symbols")

    def __init__(self, symbols: tuple[str, ...], numerator: Polynomial, denominator: Polynomial):
        self.symbols = symbols
        self.numerator = numerator
        self.denominator = denominator
        self._hash: int | None = None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RationalFunction):
            return NotImplemented
        return (
            self.symbols == other.symbols
            and self.numerator == other.numerator
            and self.denominator == other.denominator
        )

    def __hash__(self) -> int:
        if self._hash is None:
            top, bottom = self.numerator, self.denominator
            leading = top.leading_coefficient()
            shape = (tuple(top.monoms()), bottom.degrees(), leading.p, leading.q)
            self._hash = hash((self.symbols, shape))
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_terms, (self.symbols, packed(self.numerator), packed(self.denominator))


def _from_terms(symbols: tuple[str, ...], top: Packed, bottom: Packed) -> RationalFunction:
    return RationalFunction(symbols, unpacked(*top), unpacked(*bottom))


class Factored(RationalFunction):
    """A function that also knows its irreducible factors, each with a positive lowest term."""

    __slots__ = ("constant", "factors")

    def __init__(self, function: RationalFunction, keeps_top: bool = False) -> None:
        """If it keeps its top, the numerator is one factor, whether irreducible or not."""
        super().__init__(function.symbols, function.numerator, function.denominator)
        self.constant: Scalar = 1
        self.factors: list[tuple[Scalar, int]] = []
        for part, side in ((function.numerator, 1), (function.denominator, -1)):
            content, factors = primitive(part) if keeps_top and side > 0 else factored(part)
            for base, count in sorted(factors, key=lambda f: (f[0].total_degree(), len(f[0]))):
                sign = 1 if base.coefficient(len(base) - 1) > 0 else -1
                content *= sign**count
                self.factors.append((quotient(self.symbols, sign * base), side * count))
            self.constant = multiply(self.constant, power(content, side))


class PartialFractions(RationalFunction):
    """A function that also knows the parts of which it is the sum."""

    __slots__ = ("parts",)

    def __init__(self, function: RationalFunction, parts: list[Scalar]) -> None:
        super().__init__(function.symbols, function.numerator, function.denominator)
        self.parts = parts


Scalar: TypeAlias = int | Fraction | RationalFunction
SCALARS = (int, Fraction, RationalFunction)


def symbol(name: str) -> RationalFunction:
    polynomials = ring([name])
    return RationalFunction((name,), polynomials.gen(0), polynomials.constant(1))


def symbol_name(value: object) -> str | None:
    if isinstance(value, RationalFunction) and value == symbol(value.symbols[0]):
        return value.symbols[0]
    return None


def symbols_of(*values: Scalar) -> tuple[str, ...]:
    functions = (value for value in values if isinstance(value, RationalFunction))
    return tuple(sorted({name for function in functions for name in function.symbols}))


def is_polynomial(value: Scalar) -> bool:
    return not isinstance(value, RationalFunction) or value.denominator.is_one()


def lift(value: Scalar, symbols: tuple[str, ...]) -> tuple[Polynomial, Polynomial]:
    """Numerator and denominator as polynomials in these symbols, which include the value's own."""
    if not isinstance(value, RationalFunction):
        polynomials = ring(symbols)
        return polynomials.constant(to_flint(value)), polynomials.constant(1)
    if value.symbols == symbols:
        return value.numerator, value.denominator
    polynomials = ring(symbols)
    top, bottom = value.numerator, value.denominator
    return top.project_to_context(polynomials), bottom.project_to_context(polynomials)


def quotient(symbols: tuple[str, ...], top: Polynomial, bottom: Polynomial = None) -> Scalar:
    """The one form of top/bottom, which are polynomials in these symbols."""
    if bottom is None:
        bottom = top.context().constant(1)
    elif bottom.is_zero():
        raise HexError("division by zero")
    elif not bottom.is_constant():
        top, bottom = cancelled(top, bottom)
    return coprime_quotient(symbols, top, bottom)


def coprime_quotient(symbols: tuple[str, ...], top: Polynomial, bottom: Polynomial) -> Scalar:
    """The same, if they are known to have no common factor."""
    degrees = [max(pair) for pair in zip(top.degrees(), bottom.degrees())]
    check_degree(max(degrees, default=0))
    used = tuple(sorted(name for name, degree in zip(symbols, degrees) if degree > 0))
    if top.is_zero():
        return 0
    if not used:
        return rational(top.leading_coefficient() / bottom.leading_coefficient())
    if used != symbols:
        top, bottom = top.project_to_context(ring(used)), bottom.project_to_context(ring(used))
    if not bottom.is_one():
        lowest = bottom.coefficient(len(bottom) - 1)
        top, bottom = top / lowest, bottom / lowest
    return RationalFunction(used, top, bottom)


def check_degree(degree: int) -> None:
    stopping.check()
    if degree > limits.current.get().max_bits:
        raise limits.passed("max-bits", "this power of a symbol would pass the limit of {}")


def polynomial(symbols: tuple[str, ...], terms: Mapping[Powers, Rational]) -> Scalar:
    coefficients = {powers: to_flint(c) for powers, c in stopping.checked(terms.items())}
    return quotient(symbols, ring(symbols).from_dict(coefficients))


def terms(value: Scalar, symbols: tuple[str, ...]) -> list[tuple[Powers, Rational]]:
    """The terms of a polynomial, with the powers in the order of these symbols."""
    top, _ = lift(value, symbols)
    return [(tuple(map(int, powers)), rational(c)) for powers, c in stopping.checked(top.terms())]


def lowest_power(value: Scalar, name: str) -> int:
    """The least power of a symbol in a polynomial that is not 0."""
    if not isinstance(value, RationalFunction) or name not in value.symbols:
        return 0
    return int(value.numerator.term_content().degrees()[value.symbols.index(name)])


def coefficients(value: Scalar, name: str) -> dict[int, Scalar]:
    """A polynomial's coefficients that are not 0, by the power of one symbol."""
    others = tuple(other for other in symbols_of(value) if other != name)
    # The terms stay in flint's types: converting them would take most of the time.
    grouped: dict[int, dict[Any, Any]] = {}
    for powers, c in stopping.checked(lift(value, (name, *others))[0].terms()):
        grouped.setdefault(int(powers[0]), {})[powers[1:]] = c
    if not others:
        return {power: rational(group[()]) for power, group in grouped.items()}
    return {power: quotient(others, ring(others).from_dict(g)) for power, g in grouped.items()}


def add(left: Scalar, right: Scalar) -> Scalar:
    if type(left) is type(right) is int:
        return left + right
    if not isinstance(left, RationalFunction) and not isinstance(right, RationalFunction):
        return on_numbers(operator.add, left, right)
    if left == 0 and type(right) is RationalFunction:
        return right
    symbols = symbols_of(left, right)
    (a, b), (c, d) = lift(left, symbols), lift(right, symbols)
    if b == d:
        return quotient(symbols, a + c, b)
    return quotient(symbols, times(a, d) + times(c, b), times(b, d))


def negate(value: Scalar) -> Scalar:
    if isinstance(value, RationalFunction):
        return RationalFunction(value.symbols, -value.numerator, value.denominator)
    return -value


def subtract(left: Scalar, right: Scalar) -> Scalar:
    return add(left, negate(right))


def multiply(left: Scalar, right: Scalar) -> Scalar:
    if not isinstance(left, RationalFunction) and not isinstance(right, RationalFunction):
        return on_numbers(operator.mul, left, right)
    symbols = symbols_of(left, right)
    (a, b), (c, d) = lift(left, symbols), lift(right, symbols)
    return quotient(symbols, times(a, c), times(b, d))


def divide(left: Scalar, right: Scalar) -> Scalar:
    return multiply(left, _reciprocal(right))


def _reciprocal(value: Scalar) -> Scalar:
    if isinstance(value, RationalFunction):
        return coprime_quotient(value.symbols, value.denominator, value.numerator)
    if value == 0:
        raise HexError("division by zero")
    return inverse(value)


def power(base: Scalar, exponent: int) -> Scalar:
    if exponent < 0:
        base, exponent = _reciprocal(base), -exponent
    if not isinstance(base, RationalFunction):
        return on_numbers(operator.pow, base, exponent)
    top, bottom = base.numerator, base.denominator
    check_degree(int(max(*top.degrees(), *bottom.degrees())) * exponent)
    return coprime_quotient(base.symbols, raised(top, exponent), raised(bottom, exponent))


def in_pairs(combine: Callable[[Item, Item], Item], level: list[Item]) -> Item:
    """Combine in a balanced tree, so that many values do not cost a quadratic time."""
    while len(level) > 1:
        odd = level[-1:] if len(level) % 2 else []
        level = list(map(combine, stopping.checked(level[::2]), level[1::2])) + odd
    return level[0]


def total(values: Iterable[Scalar]) -> Scalar:
    return in_pairs(add, [0, *values])


def product(values: Iterable[Scalar]) -> Scalar:
    return in_pairs(multiply, [1, *values])


def in_powers(coefficients: Iterable[Scalar]) -> Scalar:
    """The sum of coefficients[k] * z^k."""
    z = symbol(SIZE)
    return total(
        multiply(c, power(z, k)) for k, c in stopping.checked(enumerate(coefficients)) if c != 0
    )


def common_factor(polynomials: Iterable[Scalar]) -> Scalar:
    """The greatest, with the rational content and with the sign of the first that is not 0."""
    distinct = [each for each in dict.fromkeys(polynomials) if each != 0]
    if len(distinct) == 1:
        return distinct[0]
    symbols = symbols_of(*distinct)
    tops = [lift(each, symbols)[0] for each in stopping.checked(distinct)]
    monic = reduce(common_divisor, tops)
    rest = [rational(c) for top in stopping.checked(tops) for c in (top / monic).coeffs()]
    content = Fraction(gcd(*(c.numerator for c in rest)), lcm(*(c.denominator for c in rest)))
    return quotient(symbols, monic * to_flint(content if rest[0] > 0 else -content))


def numerator(value: Scalar) -> Scalar:
    if isinstance(value, RationalFunction):
        return quotient(value.symbols, value.numerator * _clearing(value))
    return value.numerator


def denominator(value: Scalar) -> Scalar:
    if isinstance(value, RationalFunction):
        return quotient(value.symbols, value.denominator * _clearing(value))
    return value.denominator


def _clearing(value: RationalFunction) -> Any:
    """The least factor that makes all coefficients above and below integers."""
    return common_denominator(value.numerator.coeffs() + value.denominator.coeffs())


def separated(value: Scalar, names: tuple[str, ...]) -> list[tuple[Scalar, Scalar]]:
    """The value as a sum of products (a function of the other symbols, one of these names).

    The list is empty if a factor of the denominator has symbols of both kinds.
    """
    others = tuple(name for name in symbols_of(value) if name not in names)
    if not others:
        return [(1, value)]

    def by_monomial(whole: Scalar) -> list[tuple[Scalar, Scalar]]:
        groups: dict[Powers, dict[Powers, Rational]] = {}
        for powers, c in terms(whole, (*others, *names)):
            groups.setdefault(powers[: len(others)], {})[powers[len(others) :]] = c
        return [(polynomial(others, {p: 1}), polynomial(names, g)) for p, g in groups.items()]

    bottom = by_monomial(denominator(value))[0][1]
    scale = divide(denominator(value), bottom)
    if set(symbols_of(scale)) & set(names):
        return []
    return [(divide(m, scale), divide(top, bottom)) for m, top in by_monomial(numerator(value))]


def derivative(value: Scalar, name: str) -> Scalar:
    if not isinstance(value, RationalFunction) or name not in value.symbols:
        return 0
    top, bottom, position = value.numerator, value.denominator, value.symbols.index(name)
    change = times(top.derivative(position), bottom) - times(top, bottom.derivative(position))
    return quotient(value.symbols, change, times(bottom, bottom))


def substitute(value: Scalar, name: str, replacement: Scalar) -> Scalar:
    if not isinstance(value, RationalFunction) or name not in value.symbols:
        return value
    renamed = symbol_name(replacement)
    if renamed and renamed not in value.symbols:
        symbols = tuple(renamed if old == name else old for old in value.symbols)
        places = {place: place for place in range(len(symbols))}
        top = value.numerator.project_to_context(ring(symbols), places)
        bottom = value.denominator.project_to_context(ring(symbols), places)
        return coprime_quotient(symbols, top, bottom)
    if renamed == name:
        return value
    above = _evaluate(numerator(value), name, replacement)
    below = _evaluate(denominator(value), name, replacement)
    if below == 0:
        raise HexError(f"division by zero: the denominator vanishes at this {name}")
    return divide(above, below)


def _evaluate(value: Scalar, name: str, point: Scalar) -> Scalar:
    """Horner's rule, with the point's denominator kept out until the end."""
    by_power = coefficients(value, name)
    top, bottom = numerator(point), denominator(point)
    highest = previous = max(by_power)
    result: Scalar = 0
    scale: Scalar = 1
    for exponent in sorted(by_power, reverse=True):
        scale = multiply(scale, power(bottom, previous - exponent))
        result = multiply(result, power(top, previous - exponent))
        result = add(result, multiply(by_power[exponent], scale))
        previous = exponent
    return divide(multiply(result, power(top, previous)), power(bottom, highest))
