"""The leading behaviour of a series: the part of its exact formula that no other outgrows.

That part comes from the dominant roots of the greatest multiplicity m, and each gives
c(r) * n^(m-1) * r^n with c = m A / (x^m Q^(m)), in the names of residues.py. Roots whose angle is
a rational part of a turn add up to one constant for each n modulo a period. That sum is taken
exactly, so a constant is 0 only if it is. Each other conjugate pair is a wave.
"""

from math import prod
from typing import NamedTuple

import flint

from hexdsl.algebra import dense, reals
from hexdsl.algebra.algebraic import (
    Digits,
    Number,
    rational_at,
    refined,
    rounded,
    rounded_ball,
    value_at,
)
from hexdsl.algebra.dense import ONE, Dense, Quotient, X
from hexdsl.algebra.real_tree import Exact
from hexdsl.algebra.scalars import Rational
from hexdsl.analysis import poles
from hexdsl.analysis.closed_form import at_infinity
from hexdsl.analysis.poles import Circle


class Leading(NamedTuple):
    """A number is exact if it is a Rational. A wave is its amplitude, frequency and phase."""

    growth: Rational | Digits
    power: Rational
    constants: list[Rational | Digits]
    waves: list[tuple[Digits, Digits, Rational | Digits]]


def _dominant(function: Quotient) -> tuple[list[Circle], int, Quotient]:
    """The circles that count, their multiplicity, and c."""
    circles = poles.dominant(function.bottom)
    order = max(circle.factor.multiplicity for circle in circles)
    circles = [circle for circle in circles if circle.factor.multiplicity == order]
    above, below = at_infinity(function)
    for _ in range(order):
        below = below.derivative()
    return circles, order, Quotient(order * above, below.left_shift(order))


def leading(function: Quotient, digits: int) -> Leading:
    """The leading asymptotic term of a function that is not a polynomial."""
    circles, order, weight = _dominant(function)
    periodic = [circle for circle in circles if circle.order]
    roots = [root for circle in circles if not circle.order for root in circle.roots()]
    waves = [_wave(root, weight, digits) for root in roots]
    waves.sort(key=lambda wave: wave[1].exact())
    if not periodic:
        return Leading(_modulus(circles[0], digits), order - 1, [0], waves)
    simplest = min(periodic, key=lambda circle: circle.factor.core.degree())
    growth, *constants = (
        _shown(simplest.modulus, each, digits)
        for each in (Quotient(X, ONE), *_constants(periodic, simplest, weight))
    )
    return Leading(growth, order - 1, constants, waves)


def exact_numbers(function: Quotient, digits: int) -> list[Exact]:
    """Those that `leading` rounds, in its order: the growth, the constants, and each wave's."""
    circles, _, weight = _dominant(function)
    periodic = [circle for circle in circles if circle.order]
    simplest = min(periodic or circles[:1], key=lambda circle: circle.factor.core.degree())
    growth = simplest.exact_modulus()
    numbers = [growth, 0]
    if periodic:
        numbers[1:] = (reals.value_at(c, growth) for c in _constants(periodic, simplest, weight))
    roots = [root for circle in circles if not circle.order for root in circle.roots()]
    for root in sorted(roots, key=lambda root: _wave(root, weight, digits)[1].exact()):
        point = reals.enclosed_root(root.polynomial, root.ball)
        c = reals.multiply(2, reals.value_at(weight, point))
        # A phase of 0 is not rounded, so it is never asked for.
        phase = reals.PI if value_at(root, weight).is_real() else reals.angle(c)
        numbers += [reals.absolute(c), reals.angle(point), phase]
    return numbers


def _shown(root: Number, function: Quotient, digits: int) -> Rational | Digits:
    value = rational_at(root, function)
    return rounded(value_at(root, function), digits) if value is None else value


def _modulus(circle: Circle, digits: int) -> Rational | Digits:
    """Exact for a pair of quadratic roots with a rational modulus; a higher degree costs more."""
    if circle.factor.core.degree() == 2:
        return _shown(circle.modulus, Quotient(X, ONE), digits)
    return rounded(circle.modulus, digits)


def _constants(circles: list[Circle], simplest: Circle, weight: Quotient) -> list[Quotient]:
    """For each n modulo the period, the sum of c(r) * (r/|r|)^n as a function of |r|."""
    period = poles.period_of(circles)
    if period == 1:
        return [weight]
    factors = {id(circle.factor): circle.factor.polynomial for circle in circles}
    present: Dense = prod(factors.values(), start=ONE)
    top, bottom = weight
    if dense.stride(bottom) % period:
        top, bottom = top * dense.inverse_modulo(bottom, present) % present, ONE
    # `whole` has every rotation of |r| as a root, and the new top is 0 at those that are no poles.
    whole = dense.inflated(simplest.of_powers(period // simplest.factor.stride), period)
    top = period * top * (whole // present) * present.derivative().left_shift(1) % whole
    bottom = bottom * whole.derivative().left_shift(1) % whole
    # The bottom is the same at each rotation, so their sum keeps the powers that cancel n.
    coefficients = top.coeffs()
    sections = [flint.fmpq_poly(coefficients[k::period]) for k in range(period)]
    return [
        Quotient(dense.inflated(sections[k], period).left_shift(k), bottom)
        for k in (-n % period for n in range(period))
    ]


def _wave(root: Number, weight: Quotient, digits: int) -> tuple[Digits, Digits, Rational | Digits]:
    """The angle of an algebraic number is 0 or transcendental, so it is never a tie."""
    c = value_at(root, Quotient(2 * weight.top, weight.bottom))
    size = Number(lambda: abs(c.ball()), lambda: dense.inflated(dense.of_products(c.polynomial), 2))
    phase: Rational | Digits
    if not c.is_real():
        phase = rounded_ball(lambda: c.ball().arg(), digits)
    elif refined(lambda: None if c.ball().real.contains(0) else bool(c.ball().real > 0)):
        phase = 0
    else:
        phase = rounded_ball(flint.arb.pi, digits)
    return rounded(size, digits), rounded_ball(lambda: root.ball().arg(), digits), phase
