"""The exact formula for a series' terms: a polynomial in n times r^n, for each root r.

For a proper quotient N/D of degree d, put A = x^d N(1/x) and Q = x^d D(1/x). Then a(n) is the sum
of the residues of x^(n-1) A/Q. At a root r of multiplicity m, with x = r(1 + t), that is r^n times
the coefficient of t^(m-1) in (1 + t)^(n-1) A / (Q/t^m). It is found modulo r's irreducible factor,
so it holds for all that factor's roots, whatever the degree.
"""

from typing import NamedTuple

from hexdsl.algebra import dense
from hexdsl.algebra.dense import ONE, Dense, Quotient, X
from hexdsl.algebra.scalars import Rational

# Beyond this degree an inverse modulo the factor is far longer than the quotient that it replaces.
_MOST_INVERTED = 4


class Residue(NamedTuple):
    """The sum of tops[k](r) * n^k, over bottom(r). All are reduced, and the last top is not 0."""

    tops: list[Dense]
    bottom: Dense


class PolePart(NamedTuple):
    """An irreducible factor and its residue, as plain coefficients."""

    polynomial: list[Rational]
    tops: list[list[Rational]]
    bottom: list[Rational]


def parts(function: Quotient) -> list[PolePart]:
    found = []
    for factor, _ in dense.irreducibles(dense.reverse(function.bottom)):
        tops, bottom = residue(function, factor)
        found.append(
            PolePart(dense.listed(factor), [*map(dense.listed, tops)], dense.listed(bottom))
        )
    return found


def at_infinity(function: Quotient) -> Quotient:
    """A and Q."""
    top, bottom = function.proper()
    shift = bottom.degree() - top.degree()
    return Quotient(dense.reverse(top).left_shift(shift), dense.reverse(bottom))


def residue(function: Quotient, factor: Dense) -> Residue:
    """A reduced function's residue at a factor. It has no tops if that is not one of Q's."""
    above, below = at_infinity(function)
    order, rest = 0, divmod(below, factor)
    while rest[1].is_zero():
        order, rest = order + 1, divmod(rest[0], factor)
    if not order:
        return Residue([], ONE)
    a, q = _taylor(above, order, factor), _taylor(below, 2 * order, factor)[order:]
    if factor.degree() <= _MOST_INVERTED:
        inverse = dense.inverse_modulo(q[0], factor)
        a, q = ([c * inverse % factor for c in side] for side in (a, q))
    scales = [ONE]
    for _ in range(order):
        scales.append(scales[-1] * q[0] % factor)
    # The coefficient of t^j in a/q is series[j] / q[0]^(j + 1).
    series: list[Dense] = []
    for j in range(order):
        known = sum(q[i] * scales[i - 1] * series[j - i] for i in range(1, j + 1) if q[i])
        series.append((a[j] * scales[j] - known) % factor)
    tops, binomial = [0 * ONE] * order, ONE
    for k in range(order):
        weight = series[order - 1 - k] * scales[k] % factor
        for power, c in enumerate(binomial.coeffs()):
            tops[power] += c * weight
        binomial *= (X - 1 - k) / (k + 1)
    return Residue(tops, scales[order])


def _taylor(polynomial: Dense, count: int, factor: Dense) -> list[Dense]:
    """The first coefficients of polynomial(r(1 + t))."""
    found = []
    for k in range(count):
        found.append(polynomial.left_shift(k) % factor)
        polynomial = polynomial.derivative() / (k + 1)
    return found
