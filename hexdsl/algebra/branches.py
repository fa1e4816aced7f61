"""Algebraic functions: an irreducible polynomial P(y), and the first terms of one of its roots.

Let the root f be a power series, and z^v the lowest power in P'(f). For another root g,
0 = P(g) - P(f) = (g - f)(P'(f) + a multiple of (g - f)), so g differs from f at z^v or before.
So v + 1 terms isolate f, and from n > v terms a step of Newton's iteration makes 2n - v.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from hexdsl.algebra import scalars, truncated
from hexdsl.algebra.arithmetic import factored
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits

# A polynomial in y, by its coefficients from y^0.
Coefficients: TypeAlias = tuple[Scalar, ...]
# Gives a power series, cut off after so many terms.
Expansion: TypeAlias = Callable[[int], Scalar]

# No program can name this symbol.
UNKNOWN = "~y"


@dataclass(frozen=True)
class Branch:
    """Each function has one form, so equality is mathematical equality."""

    variable: str
    # Irreducible, of degree 2 or more, with integer polynomials that share no factor.
    polynomial: Coefficients
    # The isolating first terms, from variable^-pole.
    initial: tuple[Scalar, ...]
    # The order of the pole at 0, if there is one.
    pole: int = 0
    # Whether it rests on `guess`.
    is_guess: bool = field(default=False, compare=False)
    # Another branch, and this function as a polynomial in it, if arithmetic made it so.
    within: "tuple[Branch, Scalar] | None" = field(default=None, compare=False, repr=False)

    @property
    def degree(self) -> int:
        return len(self.polynomial) - 1

    @property
    def symbols(self) -> tuple[str, ...]:
        return scalars.symbols_of(*self.polynomial)

    @cached_property
    def regular(self) -> Coefficients:
        """The polynomial of variable^pole times the function, which is a power series."""
        return scaled(self.polynomial, self.variable, self.pole)

    @property
    def slope(self) -> Scalar:
        """The lowest coefficient of the derivative of `regular` at its root."""
        count = len(self.initial)
        series = truncated.value_at(
            derived(self.regular), self.expansion(count), self.variable, count
        )
        return truncated.shifted(series, self.variable, 1 - count)

    def expansion(self, count: int) -> Scalar:
        """The first terms of variable^pole times the function, as their sum."""
        return lifted(self.regular, self.initial, self.variable, count)

    def series(self, count: int) -> list[Scalar]:
        """The first coefficients, from variable^0."""
        if self.pole:
            raise HexError(
                f"this function has a pole at {self.variable} = 0, so it has no power series"
            )
        return truncated.listed(self.expansion(count), self.variable, count)


def selected(
    coefficients: Sequence[Scalar], terms: Callable[[int], list[Scalar]], variable: str = SIZE
) -> Scalar | Branch:
    """The power series whose first n terms are terms(n). It must be a root of the polynomial."""
    return root(coefficients, lambda n: truncated.from_terms(terms(n), variable), variable)


def root(
    coefficients: Sequence[Scalar], expansion: Expansion, variable: str, pole: int = 0
) -> Scalar | Branch:
    """The polynomial's root that is this series over variable^pole."""
    candidates, count = irreducibles(coefficients), 2
    # The true factor is never struck out, and each other one is in the end.
    while len(candidates) > 1:
        series = expansion(count)
        candidates = [
            each
            for each in candidates
            if truncated.value_at(scaled(each, variable, pole), series, variable, count) == 0
        ]
        count *= 2
    if not candidates:
        raise HexError("this series does not satisfy its equation")
    return isolated(candidates[0], expansion, variable, pole)


def isolated(
    polynomial: Coefficients, expansion: Expansion, variable: str, pole: int = 0
) -> Scalar | Branch:
    """As `root`, for a polynomial that is irreducible and in its one form."""
    if len(polynomial) == 2:
        return scalars.negate(scalars.divide(*polynomial))
    spare = 0
    if pole:
        principal = expansion(pole)
        spare = pole if principal == 0 else truncated.valuation(principal, variable)
    pole -= spare
    regular, count = scaled(polynomial, variable, pole), 1
    while True:
        series = truncated.shifted(expansion(count + spare), variable, -spare)
        if (slope := truncated.value_at(derived(regular), series, variable, count)) != 0:
            break
        count *= 2
    order = truncated.valuation(slope, variable)
    if truncated.value_at(regular, series, variable, count + order) != 0:
        raise HexError("this series does not satisfy its equation")
    return Branch(variable, polynomial, tuple(truncated.listed(series, variable, order + 1)), pole)


def lifted(
    polynomial: Coefficients, initial: Sequence[Scalar], variable: str, count: int
) -> Scalar:
    """The first terms of the root that these v + 1 terms isolate, by Newton's iteration."""
    limits.check_collection(count)
    series, order = truncated.from_terms(initial[:count], variable), len(initial) - 1
    slopes, known = derived(polynomial), order + 1
    for step in truncated.doublings(1, count - order):
        wanted = order + step
        error = truncated.value_at(polynomial, series, variable, wanted + order)
        slope = truncated.value_at(slopes, series, variable, wanted - known + order)
        error = truncated.shifted(error, variable, -known - order)
        slope = truncated.shifted(slope, variable, -order)
        change = truncated.quotient(error, slope, variable, wanted - known)
        series, known = scalars.subtract(series, truncated.shifted(change, variable, known)), wanted
    return series


def derived(polynomial: Sequence[Scalar]) -> Coefficients:
    return tuple(scalars.multiply(k, c) for k, c in enumerate(polynomial))[1:]


def scaled(polynomial: Coefficients, variable: str, places: int) -> Coefficients:
    """The polynomial whose roots are these times variable^places."""
    if not places:
        return polynomial
    return normal([truncated.shifted(c, variable, -k * places) for k, c in enumerate(polynomial)])


def joined(coefficients: Sequence[Scalar], unknown: str = UNKNOWN) -> Scalar:
    return truncated.from_terms(coefficients, unknown)


def split(polynomial: Scalar, unknown: str = UNKNOWN) -> Coefficients:
    by_power = scalars.coefficients(polynomial, unknown)
    degree = max(by_power, default=0)
    limits.check_collection(degree)
    return tuple(by_power.get(k, 0) for k in range(degree + 1))


def normal(coefficients: Sequence[Scalar]) -> Coefficients:
    """The multiple with no denominator and no common factor, whose last begins with a plus."""
    whole = split(scalars.numerator(joined(coefficients)))
    common = scalars.common_factor(whole)
    if is_negative(common) != is_negative(whole[-1]):
        common = scalars.negate(common)
    return tuple(scalars.divide(c, common) for c in whole)


def is_negative(value: Scalar) -> bool:
    """Whether its lowest term is."""
    if isinstance(value, scalars.RationalFunction):
        return bool(value.numerator.coefficient(len(value.numerator) - 1) < 0)
    return value < 0


def irreducibles(coefficients: Sequence[Scalar]) -> list[Coefficients]:
    """The distinct factors that have y in them."""
    whole = scalars.numerator(joined(coefficients))
    if not isinstance(whole, scalars.RationalFunction):
        return []
    parts = (split(scalars.quotient(whole.symbols, f)) for f, _ in factored(whole.numerator)[1])
    return [normal(part) for part in parts if len(part) > 1]
