"""How a root w of a polynomial behaves as z goes to a point: bounded, or like c / t^order.

Here z = point * (1 - t). The orders are the slopes of Newton's polygon, and c is a root of an
edge's polynomial. If Pellet's test keeps all roots off a circle for every t from 0 to the present
one, a root that is inside now stays inside.
"""

from fractions import Fraction
from functools import cache, partial
from itertools import combinations
from typing import Any, NamedTuple

import flint

from hexdsl.algebra import dense
from hexdsl.algebra.algebraic import Ball, Number
from hexdsl.algebra.arithmetic import to_flint
from hexdsl.algebra.dense import Dense, X
from hexdsl.analysis.continuation import narrowed

PLANE = flint.fmpq_mpoly_ctx.get(("z", "y", "w"), "lex")


class Blowup(NamedTuple):
    order: Fraction
    coefficient: Number


def joined(rows: list[Dense]) -> Any:
    """The polynomial in z and y with these coefficients of y^0, y^1, ..."""
    return PLANE.from_dict(
        {(n, k, 0): c for k, row in enumerate(rows) for n, c in enumerate(row.coeffs()) if c}
    )


def rows_of(polynomial: Any, place: int) -> list[Dense]:
    """The coefficients of the variable at this place, as polynomials in z."""
    rows = [flint.fmpq_poly() for _ in range(polynomial.degrees()[place] + 1)]
    for powers, c in polynomial.terms():
        rows[powers[place]][int(powers[0])] = c
    return rows


def norm(factor: Dense, polynomial: Any) -> Dense:
    """The product of a polynomial in z and y over the factor's roots z, up to a constant."""
    found = joined([factor]).resultant(polynomial, "z")
    return flint.fmpq_poly([row[0] for row in rows_of(found, 1)])


class NewtonPolygon:
    def __init__(self, rows: list[Dense], point: Number) -> None:
        """The point's polynomial must be irreducible."""
        self._point = point
        # By the power of w: how often the point is a root of its coefficient, and the cofactor.
        self._parts = {k: _split(row, point.polynomial) for k, row in enumerate(rows) if row != 0}
        heights = {k: height for k, (height, _) in self._parts.items()}
        slopes = {Fraction(heights[j] - heights[i], j - i) for i, j in combinations(heights, 2)}
        self._orders = [s for s in slopes if s > 0 and len(self._edge(s)) > 1]
        self._norm = cache(self._norm_of)
        line = flint.acb_poly([point.ball(), -point.ball()])
        self._in_t = {
            k: flint.acb_poly(rows[k])(line).right_shift(height) for k, height in heights.items()
        }

    def is_bounded(self, t: Ball, w: Ball) -> bool:
        """Whether the root with this value at t is proved to be."""
        if not self._orders:
            return True
        coefficients, k = self._up_to(t, Fraction(0)), max(self._edge(Fraction(0)))
        radius = 2 * w.abs_upper() + 1
        for i in range(k):
            size = (coefficients[i] / coefficients[k]).abs_upper()
            radius = radius.max(4 * (size + 1).root(k - i))
        return _pellet(coefficients, radius.abs_upper()) == k

    def blowup(self, t: Ball, w: Ball) -> Blowup | None:
        """Its leading term, if the root with this value at t is proved to be unbounded."""
        for order in self._orders:
            u = w * t ** flint.arb(to_flint(order))
            moved = flint.acb_poly(self._up_to(t, order))(flint.acb_poly([u.mid(), 1])).coeffs()
            radius = u.abs_lower() / 4
            while radius > u.rad() * 2 and radius * 64 > u.abs_lower() * t:
                if count := _pellet(moved, radius):
                    box = u.mid() + flint.acb(flint.arb(0, radius), flint.arb(0, radius))
                    ball = self._limit(order, count, box)
                    if ball.rel_accuracy_bits() > flint.ctx.prec // 2:
                        enclose = partial(self._limit, order, count, ball)
                        return Blowup(order, Number(enclose, partial(self._norm, order)))
                radius /= 2
        return None

    def _limit(self, order: Fraction, count: int, box: Ball) -> Ball:
        """A multiple root of the edge's polynomial is a simple root of its squarefree norm."""
        if count > 1:
            whole = self._norm(order)
            with flint.ctx.workprec(flint.ctx.prec + dense.bits(whole)):
                return narrowed(flint.acb_poly(whole), box)
        point, factor = self._point.ball(), self._point.polynomial
        unit = -point * flint.acb_poly(factor.derivative())(point)
        edge, coefficients = self._edge(order), flint.acb_poly([])
        for k in edge:
            height, rest = self._parts[k]
            coefficients[k - edge[0]] = flint.acb_poly(rest)(point) * unit**height
        return narrowed(coefficients, box)

    def _norm_of(self, order: Fraction) -> Dense:
        factor, edge = self._point.polynomial, self._edge(order)
        unit = -X * factor.derivative() % factor
        rows = [flint.fmpq_poly() for _ in range(edge[0], edge[-1] + 1)]
        for k in edge:
            height, rest = self._parts[k]
            rows[k - edge[0]] = rest * unit ** (height - self._parts[edge[0]][0]) % factor
        return dense.squarefree(norm(factor, joined(rows)))

    def _excesses(self, order: Fraction) -> dict[int, Fraction]:
        """The power of t in each term, with w = u / t^order, above the least."""
        powers = {k: height - order * k for k, (height, _) in self._parts.items()}
        least = min(powers.values())
        return {k: power - least for k, power in powers.items()}

    def _edge(self, order: Fraction) -> list[int]:
        return [k for k, excess in self._excesses(order).items() if excess == 0]

    def _up_to(self, t: Ball, order: Fraction) -> list[Ball]:
        """The coefficients of u, in balls that hold them from 0 to t."""
        coefficients = [flint.acb(0)] * (max(self._parts) + 1)
        for k, excess in self._excesses(order).items():
            scale = (t ** flint.arb(to_flint(excess))).union(0) if excess else 1
            coefficients[k] = self._in_t[k](flint.acb(t.union(0))) * scale
        return coefficients


def _split(row: Dense, factor: Dense) -> tuple[int, Dense]:
    count = 0
    while row % factor == 0:
        row, count = row // factor, count + 1
    return count, row


def _pellet(coefficients: list[Ball], radius: Ball) -> int | None:
    """The number of roots inside the circle, if one term outweighs the rest on it."""
    sizes = [c.abs_upper() * radius**k for k, c in enumerate(coefficients)]
    k = max(range(len(sizes)), key=lambda k: sizes[k].mid())
    return k if coefficients[k].abs_lower() * radius**k > sum(sizes[:k] + sizes[k + 1 :]) else None
