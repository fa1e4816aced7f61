"""The limit of a mean or a variance per unit of size.

Let a0, a1 and a2 sum 1, k and k^2 over the objects of size n, where k is the power of the marked
symbol. The mean is a1/a0, and the variance (a2 a0 - a1^2)/a0^2. With one dominant root r, each sum
is a polynomial in n times r^n, up to an exponentially smaller error, so the limit is a quotient of
leading coefficients. With a period, each class of sizes that has objects must give the same limit.
"""

from collections.abc import Iterator
from itertools import zip_longest
from math import comb, prod
from typing import NamedTuple

from hexdsl.algebra import dense, scalars
from hexdsl.algebra.algebraic import Digits, Number, constant, equal, rational_at, rounded, value_at
from hexdsl.algebra.dense import ONE, Dense, Quotient
from hexdsl.algebra.scalars import SIZE, Rational, Scalar
from hexdsl.analysis import poles
from hexdsl.analysis.closed_form import residue
from hexdsl.grammar.errors import HexError

_HINT = "give a size n"


class Irrational(NamedTuple):
    """top/bottom at the greatest real root of the polynomial."""

    value: Digits
    top: list[Rational]
    bottom: list[Rational]
    polynomial: list[Rational]


def diverges(function: Scalar, name: str) -> bool:
    """Whether some term, as a series in the marked symbol, has no sum where that symbol is 1.

    The terms' denominators are powers of the function's own at z = 0. It is a series in any other
    symbols too, so its lowest term in those decides.
    """
    below = scalars.denominator(function)
    for other in sorted(scalars.symbols_of(below), key=lambda symbol: symbol != SIZE):
        if other != name:
            by_power = scalars.coefficients(below, other)
            below = by_power[min(by_power)]
    polynomial = dense.quotient_of(below).top
    return dense.has_root_in_unit_disc(polynomial.right_shift(scalars.lowest_power(below, name)))


def power_sums(function: Scalar, name: str, order: int) -> list[Scalar]:
    """The function with each power k of the symbol replaced by 1, by k, and so on to k^order."""
    sides = scalars.numerator(function), scalars.denominator(function)
    if diverges(function, name):
        raise HexError(
            f"there are infinitely many objects of one size, "
            f"and at {name} = 1 they have no finite total weight"
        )
    # The symbol goes first, because a common divisor costs far more with it than without.
    tops, bottoms = (_polynomial_sums(side, name, order) for side in sides)
    # Leibniz's rule on top = function * bottom. Sum j is scaled[j] / bottoms[0]^(j + 1).
    scales = [scalars.power(bottoms[0], j) for j in range(order + 2)]
    scaled: list[Scalar] = []
    for j in range(order + 1):
        known = scalars.total(
            scalars.product([comb(j, i), bottoms[i], scaled[j - i], scales[i - 1]])
            for i in range(1, j + 1)
        )
        scaled.append(scalars.subtract(scalars.multiply(tops[j], scales[j]), known))
    return list(map(scalars.divide, scaled, scales[1:]))


def _polynomial_sums(polynomial: Scalar, name: str, order: int) -> list[Scalar]:
    by_power = scalars.coefficients(polynomial, name).items()
    return [scalars.total(scalars.multiply(k**j, c) for k, c in by_power) for j in range(order + 1)]


def limit(sums: list[Quotient], name: str, digits: int, step: int = 1) -> Rational | Irrational:
    """The limit for the mean, given the series of a0 and a1; or the variance, given a2 too.

    The series hold every step-th size, and no other size has objects.
    """
    found = list(_limits(sums, name, step))
    if not found:
        raise HexError(f"the {name} has no limit: large sizes have no objects", hint=_HINT)
    rationals = [rational_at(*each) for each in found]
    values = [value_at(*each) if r is None else constant(r) for each, r in zip(found, rationals)]
    if not all(equal(values[0], value) for value in values[1:]):
        raise HexError(f"the {name} per unit of size has no limit: it is periodic", hint=_HINT)
    if rationals[0] is not None:
        return rationals[0]
    root, (top, bottom) = found[0]
    if root.minimal.degree() == 2:
        top, bottom = top * dense.inverse_modulo(bottom, root.minimal) % root.minimal, ONE
    return Irrational(rounded(values[0], digits), *map(dense.listed, (top, bottom, root.minimal)))


def _limits(sums: list[Quotient], name: str, step: int) -> Iterator[tuple[Number, Quotient]]:
    """A root and a function of it for each class of sizes. These series hold every step-th size."""
    if sums[0].bottom.is_constant():
        return
    common = ONE
    for each in sums:
        common *= each.bottom // common.gcd(each.bottom)
    circles = poles.dominant(dense.squarefree(common))
    if not all(circle.order for circle in circles):
        raise HexError(
            f"hexdsl finds no limit of the {name}: the terms oscillate with no period", hint=_HINT
        )
    period = poles.period_of(circles)
    if period == 1:
        root = circles[0].modulus
        top, bottom = _slope(sums, root.minimal, name)
        yield root, Quotient(top, step * bottom)
        return
    for sections in zip(*(dense.sections(each, period, range(period)) for each in sums)):
        yield from _limits(list(sections), name, step * period)


def _slope(sums: list[Quotient], factor: Dense, name: str) -> Quotient:
    residues = [residue(each, factor) for each in sums]
    # Over one common denominator, which cancels.
    a0, a1, *rest = (
        _times(each.tops, [prod(r.bottom for r in residues if r is not each)], factor)
        for each in residues
    )
    top, bottom = a1, a0
    if rest:
        pairs = zip_longest(_times(rest[0], a0, factor), _times(a1, a1, factor), fillvalue=0)
        top, bottom = [left - right for left, right in pairs], _times(a0, a0, factor)
    if not bottom or any(top[len(bottom) + 1 :]):
        raise HexError(f"the {name} per unit of size has no limit: it is unbounded", hint=_HINT)
    return Quotient(top[len(bottom)] if len(top) > len(bottom) else 0 * ONE, bottom[-1])


def _times(left: list[Dense], right: list[Dense], factor: Dense) -> list[Dense]:
    """The product of two polynomials in n."""
    found = [0 * ONE] * (len(left) + len(right) - 1 if left and right else 0)
    for i, a in enumerate(left):
        for j, b in enumerate(right):
            found[i + j] += a * b
    return [c % factor for c in found]
