"""The singularities of an algebraic power series that are nearest to 0.

Each is a root of the discriminant or of the leading coefficient. These are taken by rising modulus,
so the series is known to converge up to the one at hand. It is singular there if it is unbounded,
or comes back changed from a turn around the point. Then z d/dz, applied often enough, makes it
unbounded, and the first unbounded term gives the leading behaviour of the coefficients.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial, reduce
from typing import Any, NamedTuple

import flint

from hexdsl.algebra import dense
from hexdsl.algebra.algebraic import Ball, Number, refined
from hexdsl.algebra.dense import Dense, X
from hexdsl.analysis import poles
from hexdsl.analysis.continuation import Continuation, PrecisionLost, in_y, narrowed
from hexdsl.analysis.newton_polygon import PLANE, Blowup, NewtonPolygon, joined, rows_of
from hexdsl.analysis.poles import Circle
from hexdsl.grammar.errors import HexError

# A step covers about a third of its disc's radius. Both ratios are transcendental, so that no
# point on the way, and no circle, meets a root of the discriminant or of the leading coefficient.
_STEPS_TO_SHRINK_BY_E, _STEPS_IN_A_TURN = 3, 22
_MOST_PRECISION = 2**15


class Singularity(NamedTuple):
    """It adds coefficient / Gamma(order) * n^power * r^n, for the root r of its circle."""

    circle: Circle
    power: Fraction
    order: Fraction
    coefficient: Number


class AlgebraicSeries:
    def __init__(self, rows: list[Dense], terms: Callable[[int], list[Any]]) -> None:
        """The rows, from y^0, are those of an irreducible polynomial of degree 2 or more."""
        self._equations, self._terms = [rows], cache(terms)
        [discriminant] = rows_of(joined(rows).discriminant("y"), 1)
        candidates = dense.squarefree(dense.reverse(discriminant * rows[-1]))
        self._circles = [
            circle
            for factor, _ in dense.irreducibles(candidates)
            for circle in poles.circles_of(factor, _all_roots)
        ]
        self._points = {circle: _reciprocal(circle) for circle in self._circles}
        self._poles = [
            root for factor, k in dense.irreducibles(rows[-1]) for root in _all_roots(factor) * k
        ]

    def nearest(self) -> Circle:
        """The reciprocal of one singularity of the least modulus."""
        circles = (circle for group in self._by_modulus() for circle in group)
        return next(c for c in circles if _certified(partial(self._is_singular, c)))

    def dominant(self) -> list[Singularity]:
        """Those of the least modulus and the greatest power; one of each conjugate pair."""
        for group in self._by_modulus():
            singular = [c for c in group if _certified(partial(self._is_singular, c))]
            if found := [_certified(partial(self._singularity, c)) for c in singular]:
                power = max(each.power for each in found)
                return [each for each in found if each.power == power]
        raise AssertionError("an irrational algebraic series has a singularity")

    def _by_modulus(self) -> Iterator[list[Circle]]:
        left = [circle for circle in self._circles if refined(partial(_is_upper, circle))]
        while left:
            group = poles.greatest(left)
            yield sorted(group, key=lambda circle: circle.order != 1)
            left = [circle for circle in left if circle not in group]

    def _continuation(self) -> Continuation:
        return Continuation(self._equations[0], [p.ball() for p in self._poles], self._terms)

    def _ray(self, point: Ball) -> Iterator[tuple[Ball, Ball]]:
        """Ever smaller t, with the value at point * (1 - t)."""
        path, t = self._continuation(), _shrinking()
        y = path.from_origin(_reach() * abs(point), point * (1 - t))
        while t > flint.arb(2) ** -flint.ctx.prec:
            yield t, y
            after = t * _shrinking()
            y = path.step(point * (1 - t), y, _reach() * t * abs(point), point * (1 - after))
            t = after
        raise PrecisionLost

    def _is_singular(self, circle: Circle) -> bool:
        point, rows = self._points[circle].ball(), self._equations[0]
        polygon, ray = NewtonPolygon(rows, self._points[circle]), self._ray(point)
        gaps = [abs(p.ball() / point - 1) for c, p in self._points.items() if c is not circle]
        gap = reduce(flint.arb.min, gaps, flint.arb(1))
        t, y = next(ray)
        while not (2 * t < gap and polygon.is_bounded(t, y)):
            if polygon.blowup(t, y):
                return True
            t, y = next(ray)
        path, z, value = self._continuation(), point * (1 - t), y
        for k in range(1, _STEPS_IN_A_TURN + 1):
            target = point * (1 - t * (flint.acb(2 * k) / _STEPS_IN_A_TURN).exp_pi_i())
            z, value = target, path.step(z, value, _reach() * t * abs(point), target)
        if not value.overlaps(y):
            return True
        if in_y(rows, z).derivative()(value.union(y)).contains(0):
            raise PrecisionLost
        return False

    def _singularity(self, circle: Circle) -> Singularity:
        point = self._points[circle]
        k, polygon = 0, NewtonPolygon(self._equations[0], point)
        found: Blowup | None = None
        ray = self._ray(point.ball())
        while found is None:
            t, y = next(ray)
            z = point.ball() * (1 - t)
            for rows in self._equations[:k]:
                y = _derivative_at(rows, z, y)
            while polygon.is_bounded(t, y):
                y, k = _derivative_at(self._equations[k], z, y), k + 1
                if k == len(self._equations):
                    self._equations.append(_derivative(self._equations[-1]))
                polygon = NewtonPolygon(self._equations[k], point)
            found = polygon.blowup(t, y)
        return Singularity(circle, found.order - 1 - k, *found)


def _shrinking() -> Ball:
    return (flint.arb(-1) / _STEPS_TO_SHRINK_BY_E).exp()


def _reach() -> Ball:
    """The radius of a step's disc, as a part of the distance to the point."""
    return flint.arb.pi() * 3 / 11


def _certified(attempt: Callable[[], Any]) -> Any:
    def guarded() -> Any:
        if flint.ctx.prec > _MOST_PRECISION:
            raise HexError(
                "the nearest singularity of this algebraic function could not be certified",
                hint="estimate(series(G, 200)) gives the growth and the power without proof",
            )
        try:
            return attempt()
        except PrecisionLost:
            return None

    return refined(guarded)


def _all_roots(factor: Dense) -> list[Number]:
    def isolated() -> list[Ball]:
        return [root for root, _ in factor.numer().complex_roots()]

    def enclose(box: Ball) -> Ball:
        with flint.ctx.workprec(flint.ctx.prec + dense.bits(factor) + factor.degree()):
            return narrowed(flint.acb_poly(factor), box)

    return [Number(partial(enclose, box), lambda: factor) for box in refined(isolated)]


def _reciprocal(circle: Circle) -> Number:
    return Number(lambda: 1 / circle.root.ball(), lambda: dense.reverse(circle.factor.core))


def _is_upper(circle: Circle) -> bool | None:
    side = circle.root.ball().imag
    return None if side.contains(0) and not side.is_zero() else bool(side >= 0)


def _derivative(rows: list[Dense]) -> list[Dense]:
    """The polynomial of z y'. That generates the same field as y, so it is irreducible too."""
    (z, _, w), whole = PLANE.gens(), joined(rows)
    found = rows_of(whole.resultant(w * whole.derivative("y") + z * whole.derivative("z"), "y"), 2)
    content = reduce(flint.fmpq_poly.gcd, found)
    return [row // content for row in found]


def _derivative_at(rows: list[Dense], z: Ball, y: Ball) -> Ball:
    w = -in_y([X * row.derivative() for row in rows], z)(y) / in_y(rows, z).derivative()(y)
    if w.rel_accuracy_bits() < flint.ctx.prec // 4:
        raise PrecisionLost
    return w
