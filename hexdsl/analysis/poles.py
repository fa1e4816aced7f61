"""The dominant roots of a series' characteristic polynomial: the reciprocals of its nearest poles.

Each irreducible factor is g(x^s) with s as great as can be, and an outer root of g stands for its
s-th roots, which share a modulus. Moduli are algebraic numbers, so ties are decided exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from math import lcm

import flint

from hexdsl.algebra import dense, reals
from hexdsl.algebra.algebraic import Ball, Digits, Number, equal, exact, refined, rounded
from hexdsl.algebra.dense import Dense
from hexdsl.algebra.real_tree import Exact
from hexdsl.analysis.roots import clear_roots, outer_roots

_LONGEST_PERIOD = 10**6


@dataclass(frozen=True)
class SquarefreeFactor:
    """A squarefree factor of the characteristic polynomial: core(x^stride)."""

    polynomial: Dense
    multiplicity: int
    core: Dense
    stride: int


class Circle:
    """The roots r of a factor for which r^stride is one root of its core, or the conjugate."""

    def __init__(self, factor: SquarefreeFactor, root: Number, powers: dict[int, Dense]) -> None:
        self.factor, self.root = factor, root
        self._powers = powers
        self.modulus = Number(lambda: abs(root.ball()).root(factor.stride), self._of_modulus)

    def of_powers(self, k: int) -> Dense:
        """A polynomial for root^k, irreducible if the factor is. Its circles share it."""
        if k not in self._powers:
            self._powers[k] = dense.squarefree(dense.of_powers(self.factor.core, k))
        return self._powers[k]

    @cached_property
    def order(self) -> int | None:
        """The least k that makes root^k positive, if one is found: guessed, and then proved."""
        return refined(self._order) or None

    def _order(self) -> int | None:
        ball = self.root.ball()
        if ball.imag.is_zero():
            return 1 if ball.real > 0 else 2
        turn = ball.arg() / (2 * flint.arb.pi())
        if turn.rel_accuracy_bits() < 128:
            return None
        middle = exact(turn.mid())
        k = Fraction(int(middle.p), int(middle.q)).limit_denominator(_LONGEST_PERIOD).denominator
        if not (turn * k).contains_integer():
            return 0
        power = Number(lambda: self.root.ball() ** k, lambda: self.of_powers(k))
        return k if power.is_real() else 0

    def _of_modulus(self) -> Dense:
        if self.factor.core.numer().is_cyclotomic():
            return dense.linear(1)
        if self.order:
            return dense.inflated(self.of_powers(self.order), self.order * self.factor.stride)
        return dense.inflated(dense.of_products(self.factor.core), 2 * self.factor.stride)

    def exact_modulus(self) -> Exact:
        """The factor must be irreducible."""
        if self.factor.core.numer().is_cyclotomic():
            return 1
        root = reals.enclosed_root(self.factor.core, self.root.ball)
        exponent = Fraction(1, self.factor.stride) if self.factor.stride > 1 else 1
        return reals.power(reals.absolute(root), exponent)

    def roots(self) -> list[Number]:
        """Its roots. If they are not real, of each conjugate pair the one above the real line."""
        stride = self.factor.stride

        def enclose(k: int) -> Ball:
            ball = self.root.ball().root(stride) * (flint.acb(2 * k) / stride).exp_pi_i()
            return ball if 2 * k < stride else ball.conjugate()

        return [Number(partial(enclose, k), lambda: self.factor.polynomial) for k in range(stride)]


def growth(bottom: Dense, digits: int) -> Digits:
    """The greatest modulus, rounded. Rounding keeps order, so no tie needs deciding."""
    # At a high degree, factoring costs more than all the rest.
    circles = _circles(dense.squarefree(dense.reverse(bottom)), 1, clear_roots)
    moduli = [circle.modulus for circle in _contenders(circles or _of_each_factor(bottom))]
    return max((rounded(modulus, digits) for modulus in moduli), key=Digits.exact)


def exact_growth(bottom: Dense) -> Exact:
    circles = dominant(bottom)
    return min(circles, key=lambda c: (c.order != 1, c.factor.core.degree())).exact_modulus()


def dominant(bottom: Dense) -> list[Circle]:
    """The circles of the greatest modulus, for a denominator that is not constant."""
    return greatest(_of_each_factor(bottom))


def greatest(given: list[Circle]) -> list[Circle]:
    """Those of the greatest modulus, with one of each conjugate pair."""
    best, *others = _contenders(given)
    circles = [best]
    for circle in others:
        if equal(circle.modulus, circles[0].modulus):
            circles.append(circle)
        elif _exceeds(circle.modulus, circles[0].modulus):
            circles = [circle]
    return circles


def period_of(circles: list[Circle]) -> int:
    """The least p that makes r^p positive for the roots of all those circles that have an order."""
    return lcm(*(circle.order * circle.factor.stride for circle in circles if circle.order))


def _exceeds(left: Number, right: Number) -> bool:
    def attempt() -> bool | None:
        a, b = left.ball().real, right.ball().real
        return None if a.overlaps(b) else bool(a > b)

    return refined(attempt)


def _circles(polynomial: Dense, count: int, find: Callable[[Dense], list[Number]]) -> list[Circle]:
    stride = dense.stride(polynomial)
    factor = SquarefreeFactor(polynomial, count, dense.section(polynomial, 0, stride), stride)
    powers: dict[int, Dense] = {}
    return [Circle(factor, root, powers) for root in find(factor.core)]


def circles_of(factor: Dense, find: Callable[[Dense], list[Number]]) -> list[Circle]:
    """One for each root that is found, whatever the factor's stride."""
    whole = SquarefreeFactor(factor, 1, factor, 1)
    powers: dict[int, Dense] = {}
    return [Circle(whole, root, powers) for root in find(factor)]


def _of_each_factor(bottom: Dense) -> list[Circle]:
    factors = dense.irreducibles(dense.reverse(bottom))
    return [circle for each in factors for circle in _circles(*each, outer_roots)]


def _contenders(circles: list[Circle]) -> list[Circle]:
    """One of each conjugate pair, less those that a first look puts inside another."""

    def attempt() -> list[Circle] | None:
        sides = [circle.root.ball().imag for circle in circles]
        if any(side.contains(0) and not side.is_zero() for side in sides):
            return None
        upper = [circle for circle, side in zip(circles, sides) if side >= 0]
        least = max(circle.modulus.ball().abs_lower() for circle in upper)
        return [circle for circle in upper if not circle.modulus.ball().real < least]

    return refined(attempt)
