"""The growth and the leading behaviour of an algebraic function's terms.

The function is written as z^shift * g(z^stride), and the dominant singularities of g add up to one
constant for each n modulo a period, and to waves, as the poles of a rational function do.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial, reduce
from math import gcd, lcm, prod
from typing import NamedTuple, cast

import flint

from hexdsl.algebra import dense, reals
from hexdsl.algebra.algebraic import Ball, Digits, Number, constant, exact, refined, rounded_ball
from hexdsl.algebra.arithmetic import Rational, rational, to_flint
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.dense import Dense
from hexdsl.algebra.real_tree import Exact
from hexdsl.analysis.asymptotics import Leading
from hexdsl.analysis.newton_polygon import PLANE, joined, norm
from hexdsl.analysis.poles import Circle
from hexdsl.analysis.singularities import AlgebraicSeries, Singularity
from hexdsl.grammar.errors import HexError

_LARGEST_DENOMINATOR = 10**18
# So narrow a ball hardly ever holds a short fraction by chance.
_TIGHT = 2.0**-200


class RealQuantity(NamedTuple):
    """Its balls are cheap, and its exact value is asked for only when they leave a doubt."""

    ball: Callable[[], Ball]
    exact: Callable[[], Exact]

    def equals(self, value: Rational) -> bool:
        return reals.compare(self.exact(), value) == 0

    def digits(self, count: int) -> Digits:
        return rounded_ball(self.ball, count, self.equals)

    def shown(self, count: int) -> Rational | Digits:
        """Exact if it is 0 or a short fraction."""
        ball = refined(lambda: found if (found := self.ball()).rad() < _TIGHT else None)
        middle = Fraction(rational(exact(ball.mid()))).limit_denominator(_LARGEST_DENOMINATOR)
        guess = 0 if ball.contains(0) else rational(middle)
        is_near = refined(lambda: bool((ball - to_flint(guess)).contains(0)))
        return guess if is_near and self.equals(guess) else self.digits(count)


def growth(branch: Branch, digits: int) -> Digits:
    series, _, stride = _deflated(branch)
    return _growth(series.nearest(), stride).digits(digits)


def exact_growth(branch: Branch) -> Exact:
    series, _, stride = _deflated(branch)
    return _growth(series.nearest(), stride).exact()


def leading(branch: Branch, digits: int) -> Leading:
    terms = LeadingTerms(branch)
    waves = [(a.digits(digits), f.digits(digits), p.shown(digits)) for a, f, p in terms.waves()]
    constants = [0 if c is None else c.shown(digits) for c in terms.constants()]
    return Leading(terms.growth.shown(digits), rational(terms.power), constants, waves)


def exact_number(branch: Branch, place: int) -> Exact:
    """One of those that `leading` rounds, in its order: the growth, constants, each wave's."""
    terms = LeadingTerms(branch)
    numbers = [terms.growth, *terms.constants(), *(x for wave in terms.waves() for x in wave)]
    number = numbers[place]
    return 0 if number is None else number.exact()


def rows_of_branch(branch: Branch) -> list[Dense]:
    return [dense.quotient_of(row).top for row in branch.polynomial]


def _deflated(branch: Branch) -> tuple[AlgebraicSeries, int, int]:
    """g, the shift and the stride. A rotation that keeps the equation and the terms that single
    out the branch keeps the branch."""
    rows, count = rows_of_branch(branch), len(branch.initial) + 1
    while not any(first := branch.series(count)):
        count *= 2
    shift, *others = (n for n, term in enumerate(first) if term != 0)
    rows = [row.left_shift(shift * k) for k, row in enumerate(rows)]
    powers = [n for row in rows for n, c in enumerate(row.coeffs()) if c]
    least = min(powers)
    stride = gcd(*(n - least for n in powers), *(n - shift for n in others))

    def terms(count: int) -> list[flint.fmpq]:
        found = branch.series(shift + stride * count)[shift::stride]
        return [to_flint(cast(Rational, term)) for term in found]

    rows = [flint.fmpq_poly(row.coeffs()[least::stride]) for row in rows]
    return AlgebraicSeries(rows, terms), shift, stride


def _growth(circle: Circle, stride: int) -> RealQuantity:
    return RealQuantity(
        lambda: circle.modulus.ball().real.root(stride),
        cache(lambda: reals.power(circle.exact_modulus(), rational(Fraction(1, stride)))),
    )


class LeadingTerms:
    def __init__(self, branch: Branch) -> None:
        series, self._shift, self._stride = _deflated(branch)
        found = series.dominant()
        self.power, self.growth = found[0].power, _growth(found[0].circle, self._stride)
        self._periodic = [each for each in found if each.circle.order]
        self._waving = [each for each in found if not each.circle.order]
        # The orders differ by integers, so each Gamma(order) is a rational multiple of this one's.
        self._base = self.power % 1 or Fraction(1)

    def constants(self) -> list[RealQuantity | None]:
        """By n modulo the period. None stands for a class whose terms are all 0."""
        if not self._periodic:
            return [None]
        period = self._stride * lcm(*(each.circle.order or 1 for each in self._periodic))
        places = (divmod((n - self._shift) % period, self._stride) for n in range(period))
        return [None if rest else self._constant(m) for m, rest in places]

    def _constant(self, m: int) -> RealQuantity:
        def ball() -> Ball:
            total = flint.arb(0)
            for each in self._periodic:
                turn = (each.circle.root.ball() / each.circle.modulus.ball()) ** m
                total += (each.coefficient.ball() * turn).real * to_flint(self._weight(each))
            return total

        def term(each: Singularity) -> Number:
            circle = each.circle
            turn = Number(
                lambda: (circle.root.ball() / circle.modulus.ball()) ** m,
                lambda: dense.X ** (circle.order or 1) - 1,
            )
            half = constant(rational(Fraction(self._weight(each), 2)))
            value = _product(_product(each.coefficient, turn), half)
            return _sum(value, Number(lambda: value.ball().conjugate(), lambda: value.minimal))

        def exactly() -> Exact:
            total = reduce(_sum, map(term, self._periodic))
            return _exact(Number(ball, lambda: total.minimal))

        return self._scaled(RealQuantity(ball, cache(exactly)))

    def waves(self) -> list[tuple[RealQuantity, RealQuantity, RealQuantity]]:
        """A wave of g is the mean of one wave for each root of r of the stride's order."""
        parts = [
            (each, *self._turned(each, k)) for each in self._waving for k in range(self._stride)
        ]
        parts.sort(key=lambda part: refined(lambda: part[1].ball().arg().mid()))
        return [
            self._wave(root, c, rational(Fraction(self._weight(each), self._stride)))
            for each, root, c in parts
        ]

    def _turned(self, each: Singularity, k: int) -> tuple[Number, Number]:
        """The k-th such root and the coefficient; their conjugates if it is below the real line."""
        stride, root, c = self._stride, each.circle.root, each.coefficient

        def upper(ball: Ball) -> Ball:
            return ball if 2 * k < stride else ball.conjugate()

        turned = Number(
            lambda: upper(root.ball().root(stride) * (flint.acb(2 * k) / stride).exp_pi_i()),
            lambda: dense.inflated(root.polynomial, stride),
        )
        return turned, Number(lambda: upper(c.ball()), lambda: c.polynomial)

    def _wave(
        self, root: Number, c: Number, weight: Rational
    ) -> tuple[RealQuantity, RealQuantity, RealQuantity]:
        size = RealQuantity(
            lambda: abs(c.ball()) * to_flint(weight),
            lambda: reals.multiply(reals.absolute(_exact(c)), weight),
        )
        frequency = RealQuantity(lambda: root.ball().arg(), lambda: reals.angle(_exact(root)))

        back = Number(
            lambda: 1 / root.ball() ** self._shift,
            lambda: dense.reverse(dense.of_powers(root.minimal, self._shift)),
        )
        moved = _product(c, back) if self._shift else c
        phase = RealQuantity(lambda: moved.ball().arg(), lambda: reals.angle(_exact(moved)))
        if moved.is_real():
            is_positive = rounded_ball(lambda: moved.ball().real, 1).mantissa > 0
            zero = RealQuantity(flint.arb, lambda: 0)
            phase = zero if is_positive else RealQuantity(flint.arb.pi, lambda: reals.PI)
        return self._scaled(size), frequency, phase

    def _weight(self, each: Singularity) -> Rational:
        """Gamma(base) / Gamma(order), and twice that for a conjugate pair."""
        rising = prod(self._base + k for k in range(int(each.order - self._base)))
        return rational(Fraction(1 if each.circle.order in (1, 2) else 2) / rising)

    def _scaled(self, number: RealQuantity) -> RealQuantity:
        """Divided by Gamma(base), and taken from the terms of g to those of the function."""

        def ball() -> Ball:
            scale = flint.arb(self._stride) ** flint.arb(to_flint(self.power))
            gamma = flint.arb(to_flint(self._base)).gamma()
            return number.ball() / (scale * gamma * self.growth.ball() ** self._shift)

        return RealQuantity(ball, cache(partial(self._exactly_scaled, number)))

    def _exactly_scaled(self, number: RealQuantity) -> Exact:
        if number.equals(0):
            return 0
        if self._base.denominator > 2:
            raise HexError(
                f"this constant has the factor 1/Gamma({self._base}), which no real can hold",
                hint="ask asymptotic for more digits, and write decimal(x) for just those",
            )
        factors = [
            1 if self._base == 1 else reals.sqrt(reals.PI),
            reals.power(self._stride, rational(self.power)),
            reals.power(self.growth.exact(), self._shift),
        ]
        return reals.divide(number.exact(), reals.product(factors))


def _exact(number: Number) -> Exact:
    return reals.enclosed_root(number.minimal, number.ball)


def _sum(left: Number, right: Number) -> Number:
    def annihilate() -> Dense:
        z, y, w = PLANE.gens()
        return norm(left.minimal, joined([right.minimal]).compose(y - z, y, w))

    return Number(lambda: left.ball() + right.ball(), annihilate)


def _product(left: Number, right: Number) -> Number:
    """Neither is 0."""

    def annihilate() -> Dense:
        top = right.minimal.degree()
        rows = [c * dense.X ** (top - k) for k, c in enumerate(right.minimal.coeffs())]
        return norm(left.minimal, joined(rows))

    return Number(lambda: left.ball() * right.ball(), annihilate)
