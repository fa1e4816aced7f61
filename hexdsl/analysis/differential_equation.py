"""A linear differential equation for the roots y of an irreducible polynomial P of degree d.

The derivatives of y lie in the function field, which has the basis 1, y, ..., y^(d - 1). So 1 and
the first d of y, y', y'', ... are linearly dependent (Comtet's method). Every step is exact.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import Any, TypeAlias

import flint

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.runtime import stopping

# Integer polynomials of flint, one for each power of y.
Vector: TypeAlias = list[Any]


def differential_equation(polynomial: Sequence[Scalar], variable: str) -> list[Scalar]:
    """Integer polynomials q, p0, p1, ... with q + p0*y + p1*y' + ... = 0."""
    symbols = (variable, *(name for name in scalars.symbols_of(*polynomial) if name != variable))
    found = _dependence(_derivatives([_integral(c, symbols) for c in polynomial]))
    return [_scalar(c, symbols) for c in found]


def _integral(value: Scalar, symbols: tuple[str, ...]) -> Any:
    terms = {powers: int(c) for powers, c in scalars.terms(value, symbols)}
    if len(symbols) > 1:
        return flint.fmpz_mpoly_ctx.get(("x", len(symbols)), "lex").from_dict(terms)
    (degree,) = max(terms, default=(0,))
    return flint.fmpz_poly([terms.get((k,), 0) for k in range(degree + 1)])


def _scalar(p: Any, symbols: tuple[str, ...]) -> Scalar:
    terms = p.terms() if len(symbols) > 1 else (((k,), c) for k, c in enumerate(p.coeffs()))
    return scalars.polynomial(symbols, {powers: int(c) for powers, c in terms})


def _derivative(p: Any) -> Any:
    return p.derivative() if isinstance(p, flint.fmpz_poly) else p.derivative(0)


def _derivatives(polynomial: Vector) -> Iterator[tuple[Vector, Any]]:
    """1, y, y', y'', ..., each as a vector and its denominator."""
    degree, zero = len(polynomial) - 1, polynomial[0] * 0
    # y' is the vector that P_y takes to -P_z.
    by_y = [k * c for k, c in enumerate(polynomial)][1:]
    columns = [[zero] * k + by_y for k in range(degree)] + [list(map(_derivative, polynomial))]
    *slope, below = _dependence(_reduced(column, zero + 1, polynomial) for column in columns)
    yield [zero + 1] + [zero] * (degree - 1), zero + 1
    top, bottom = [zero, zero + 1] + [zero] * (degree - 2), zero + 1
    while True:
        yield top, bottom
        change = _derivative(bottom)
        following = [(_derivative(c) * bottom - c * change) * below for c in top]
        following += [zero] * (degree - 2)
        for k in stopping.checked(range(1, degree)):
            factor = k * top[k] * bottom
            for place, c in enumerate(slope, k - 1):
                following[place] = following[place] + factor * c
        top, bottom = _reduced(following, bottom * bottom * below, polynomial)


def _reduced(top: Vector, bottom: Any, polynomial: Vector) -> tuple[Vector, Any]:
    """The same element of the field, with fewer powers of y than P has, in lowest terms."""
    *lower, leading = polynomial
    while len(top) > len(lower):
        stopping.check()
        *top, highest = top
        if not highest.is_zero():
            top, bottom = [c * leading for c in top], bottom * leading
            for place, c in enumerate(lower, len(top) - len(lower)):
                top[place] = top[place] - highest * c
    *top, bottom = _primitive([*top, bottom])
    return top, bottom


def _primitive(row: Vector) -> Vector:
    common = reduce(lambda a, b: a.gcd(b), stopping.checked(sorted(row, key=len)))
    return [c / common for c in stopping.checked(row)]


def _dependence(vectors: Iterable[tuple[Vector, Any]]) -> Vector:
    """The factors with which the fewest of these quotients, from the first, add up to 0.

    Invariant: a row is a vector, followed by the factors that make it from the quotients.
    """
    pivots: list[tuple[int, Vector]] = []
    for top, bottom in vectors:
        zero = bottom * 0
        row = [*top, *(bottom if k == len(pivots) else zero for k in range(len(top) + 1))]
        for place, pivot in pivots:
            if not row[place].is_zero():
                a, b = _primitive([pivot[place], row[place]])
                row = _primitive([a * c - b * p for c, p in stopping.checked(zip(row, pivot))])
        places = [k for k in range(len(top)) if not row[k].is_zero()]
        if not places:
            return row[len(top) :][: len(pivots) + 1]
        pivots.append((min(places, key=lambda k: len(row[k])), row))
    raise AssertionError("more vectors than coordinates are always dependent")
