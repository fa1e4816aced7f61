"""Roots and growth constants, in the terms in which other systems name them."""

from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import flint

from hexdsl.algebra import algebraic
from hexdsl.algebra.arithmetic import Rational, rational
from hexdsl.algebra.real_tree import Exact, Growth, Root
from hexdsl.grammar.errors import HexError


class NoExpression(HexError):
    """A number that can be written only by its digits."""


class RootPlace(NamedTuple):
    """A point far nearer to the root than to any other: (re + im*i)/10^places."""

    re: int
    im: int
    places: int
    # From 0: the real roots rise, and the others follow by real part.
    rank: int


def quadratic(root: Root) -> tuple[Fraction, Fraction, int]:
    """(a, b, d), for the root a + b*sqrt(d). Small square factors are taken out of d."""
    c, b, a = root.coefficients
    inside, outside = b * b - 4 * a * c, 1
    for base, times in flint.fmpz(abs(inside)).factor_smooth(15):
        outside *= int(base) ** (times // 2)
    centre = Fraction(-b, 2 * a)
    is_greater = root.im > 0 if root.im else root.re > centre
    return centre, Fraction(outside if is_greater else -outside, 2 * a), inside // outside**2


def of_growth(growth: Growth) -> Exact:
    if growth.is_iterated:
        message = "this growth constant was found by iteration, so its polynomial is not known"
        hint = "`decimal(x, 30)` gives digits; `growth(gf(G))` has a polynomial, at a greater cost"
        raise NoExpression(message, hint=hint)
    return growth.exact()


def place(root: Root) -> RootPlace:
    def distance(index: int) -> Rational:
        # In this measure the root's square is a disc, so no other root is as near to its centre.
        return max(abs(points[index][0] - root.re), abs(points[index][1] - root.im))

    bits = 64
    while True:
        points, error = _points(root.coefficients, bits)
        index, second = sorted(range(root.degree), key=distance)[:2]
        re, im = points[index]
        gap = min(max(abs(x - re), abs(y - im)) for k, (x, y) in enumerate(points) if k != index)
        if distance(index) + 2 * error < distance(second) and 1000 * error < gap:
            break
        bits *= 2
    places = 6
    while gap * 10**places < 1000:
        places += 1
    return RootPlace(round(re * 10**places), round(im * 10**places), places, index)


@lru_cache(maxsize=8)
def _points(coefficients: tuple[int, ...], bits: int) -> tuple[list[Any], Rational]:
    polynomial = flint.fmpq_poly(list(coefficients))
    return algebraic.worked_out(_isolated, [polynomial], bits // 3, polynomial, bits)


def _isolated(polynomial: Any, bits: int) -> tuple[list[Any], Rational]:
    """Each root as (re, im), and a bound on the error of any of these."""
    with flint.ctx.workprec(bits):
        parts = [(ball.real, ball.imag) for ball, _ in polynomial.complex_roots()]
        points = [tuple(rational(algebraic.exact(x.mid())) for x in pair) for pair in parts]
        error = max(rational(algebraic.exact(x.rad())) for pair in parts for x in pair)
    return sorted(points, key=lambda p: (p[1] != 0, p[0], abs(p[1]), p[1])), error
