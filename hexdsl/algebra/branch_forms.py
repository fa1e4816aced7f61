"""An algebraic function in forms from which another system finds the same branch."""

from typing import NamedTuple

from hexdsl.algebra import branches, scalars, truncated
from hexdsl.algebra.arithmetic import factored
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.scalars import Scalar


class Discriminant(NamedTuple):
    """content * outside^2 * inside, where no factor of `inside` is repeated."""

    content: int
    outside: Scalar
    inside: Scalar


class PrincipalRoot(NamedTuple):
    """(top + scale*sqrt(radicand))/bottom. The radicand is 1 at 0, and so is its root."""

    top: Scalar
    scale: Scalar
    radicand: Scalar
    bottom: Scalar


class SimpleRoot(NamedTuple):
    """head + scale*y, for the only root y of the polynomial that is `start` at 0."""

    head: Scalar
    scale: Scalar
    polynomial: branches.Coefficients
    start: Scalar


def discriminant_of(function: Branch) -> Discriminant:
    """Of a quadratic function."""
    c, b, a = function.polynomial
    discriminant = scalars.subtract(scalars.power(b, 2), scalars.product([4, a, c]))
    assert isinstance(discriminant, scalars.RationalFunction)
    content, factors = factored(discriminant.numerator)
    bases = [(scalars.quotient(discriminant.symbols, base), times) for base, times in factors]
    outside = scalars.product(scalars.power(base, times // 2) for base, times in bases)
    inside = scalars.product(base for base, times in bases if times % 2)
    return Discriminant(int(content), outside, inside)


def principal_root(function: Branch) -> PrincipalRoot:
    """Of a quadratic function f, for which 2af + b is a root of the discriminant."""
    (_, b, a), variable, pole = function.polynomial, function.variable, function.pole
    bottom = scalars.multiply(2, a)
    _, outside, inside = discriminant_of(function)
    order = truncated.valuation(outside, variable)
    root = scalars.add(
        scalars.multiply(bottom, function.expansion(order + pole + 1)),
        truncated.shifted(b, variable, pole),
    )
    ratio = scalars.divide(
        _coefficient(root, variable, order + pole), _coefficient(outside, variable, order)
    )
    top, scale, bottom = branches.normal(
        [scalars.negate(b), scalars.multiply(ratio, outside), bottom]
    )
    radicand = scalars.divide(inside, _coefficient(inside, variable, 0))
    return PrincipalRoot(top, scale, radicand, bottom)


def _coefficient(series: Scalar, variable: str, power: int) -> Scalar:
    return truncated.listed(truncated.cut(series, variable, power + 1), variable, power + 1)[power]


def simple_root(function: Branch) -> SimpleRoot:
    """Other roots may share all the isolating terms but the last, so those are taken off."""
    variable, order = function.variable, len(function.initial) - 1
    first, start = function.initial[:-1], function.initial[-1]
    if scalars.symbols_of(start):  # Maple selects a root only by a number.
        first, start = function.initial, 0
    head = truncated.shifted(truncated.from_terms(first, variable), variable, -function.pole)
    scale = truncated.shifted(1, variable, order - function.pole)
    root = scalars.add(head, scalars.multiply(scale, scalars.symbol(branches.UNKNOWN)))
    whole = scalars.substitute(branches.joined(function.polynomial), branches.UNKNOWN, root)
    return SimpleRoot(head, scale, branches.normal(branches.split(scalars.numerator(whole))), start)
