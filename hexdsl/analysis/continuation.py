"""Analytic continuation of a root y(z) of a polynomial, in balls.

On a circle, the polynomial's coefficients bound every root. If y is analytic in the disc, Cauchy's
estimate then bounds the tail of its Taylor series, and Newton's step in balls narrows the sum.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import flint

from hexdsl.algebra.algebraic import Ball, at
from hexdsl.algebra.dense import Dense
from hexdsl.runtime import stopping

_FIRST_TERMS = 32


class PrecisionLost(Exception):
    """The working precision is used up."""


def narrowed(polynomial: Any, box: Ball) -> Ball:
    """A ball, no wider than the box, that holds every root in the box."""
    slope = polynomial.derivative()
    while True:
        ball = box.mid() - polynomial(box.mid()) / slope(box)
        if not (ball.is_finite() and 2 * ball.rad() < box.rad()):
            return box
        box = ball


def in_y(rows: list[Dense], z: Ball) -> Any:
    return flint.acb_poly([at(row, z) for row in rows])


class Continuation:
    """Of the power series with these terms. The rows are the coefficients of y^0, y^1, ..."""

    def __init__(
        self, rows: list[Dense], poles: list[Ball], terms: Callable[[int], list[Any]]
    ) -> None:
        """The poles are all roots of the last row, each as often as it divides."""
        self._rows, self._poles, self._terms = rows, poles, terms
        self._count = _FIRST_TERMS

    def from_origin(self, radius: Ball, target: Ball) -> Ball:
        """y(target), if y is analytic in the closed disc of this radius about 0."""

        def taylor(count: int) -> Any:
            return flint.acb_poly([c * radius**n for n, c in enumerate(self._terms(count))])

        return self._summed(taylor, flint.acb(0), radius, target)

    def step(self, z: Ball, y: Ball, radius: Ball, target: Ball) -> Ball:
        """The same for a disc about z, where the value y is a simple root."""
        line = flint.acb_poly([z, radius])
        rows = [flint.acb_poly(row)(line) for row in self._rows]
        return self._summed(partial(_taylor, rows, y), z, radius, target)

    def _summed(self, taylor: Callable[[int], Any], z: Ball, radius: Ball, target: Ball) -> Ball:
        ratio, bound = (target - z) / radius, self._bound(z, radius)
        polynomial = in_y(self._rows, target)
        while True:
            stopping.check()
            head = taylor(self._count)(ratio)
            tail = (bound * abs(ratio) ** self._count / (1 - abs(ratio))).abs_upper()
            if not (head.is_finite() and tail.is_finite()):
                raise PrecisionLost
            box = head + flint.acb(flint.arb(0, tail), flint.arb(0, tail))
            ball = narrowed(polynomial, box)
            if ball.rel_accuracy_bits() > flint.ctx.prec // 2:
                return ball
            if not tail > head.rad() or ball is not box:
                raise PrecisionLost
            self._count += self._count // 2

    def _bound(self, z: Ball, radius: Ball) -> Ball:
        """Fujiwara's bound on all roots, over a circle."""
        *lower, lead = self._rows
        least = abs(flint.arb(lead.leading_coefficient()))
        for pole in self._poles:
            least *= abs(abs(pole - z) - radius)
        if not least > 0:
            raise PrecisionLost
        bound = flint.arb(0)
        for k, row in enumerate(reversed(lower), 1):
            if not row.is_zero():
                size = flint.arb_poly([abs(c) for c in row.coeffs()])(abs(z) + radius)
                bound = bound.max((size / least).abs_upper().root(k))
        return 2 * bound


def _taylor(rows: list[Any], start: Ball, count: int) -> Any:
    """The first terms of the simple root with this constant term, by Newton's doubling."""
    slopes = [k * row for k, row in enumerate(rows)][1:]
    y = flint.acb_poly([start])
    inverse = flint.acb_poly([1 / _horner(slopes, y, 1)[0]])
    known = 1
    while True:
        wanted = min(2 * known, count)
        y -= _correction(_horner(rows, y, wanted), inverse, known, wanted)
        if wanted == count:
            return y
        inverse -= _correction(_horner(slopes, y, wanted) * inverse, inverse, known, wanted)
        known = wanted


def _correction(residual: Any, inverse: Any, known: int, wanted: int) -> Any:
    """The residual's first terms are known exactly, so their balls are left out."""
    return (residual.right_shift(known) * inverse).left_shift(known).truncate(wanted)


def _horner(rows: list[Any], y: Any, count: int) -> Any:
    total = flint.acb_poly([])
    for row in reversed(rows):
        total = (total * y + row).truncate(count)
    return total
