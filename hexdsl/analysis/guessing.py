"""The shortest linear recurrence that some terms obey. It says nothing of any later term.

For numbers, its order d is found modulo a prime, and its coefficients by solving d equations
exactly. If those have one solution, no shorter recurrence fits; and it is checked on every term.
Terms with symbols go through Berlekamp and Massey's algorithm as they are.
"""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import flint

from hexdsl.algebra import arithmetic, scalars
from hexdsl.algebra.arithmetic import Rational, rational, to_flint
from hexdsl.algebra.scalars import Scalar
from hexdsl.runtime import stopping

# Beyond the 2d terms that determine a recurrence of order d.
SPARE_TERMS = 3
_PRIMES = (2**62 - 57, 3**39 + 82, 5**26 + 12)
_SHORT_BITS = 50_000


def shortest_recurrence(terms: Sequence[Scalar]) -> list[Scalar] | None:
    """Its coefficients, the last of which may be 0. None if the terms are too few to show it."""
    numbers = [
        term for term in stopping.checked(terms) if not isinstance(term, scalars.RationalFunction)
    ]
    if len(numbers) < len(terms):
        return _berlekamp_massey(terms)
    is_long = (
        sum(arithmetic.bits(number) + 64 for number in stopping.checked(numbers)) > _SHORT_BITS
    )
    return arithmetic.run(is_long, _of_numbers, numbers)


def _of_numbers(terms: list[Rational]) -> list[Scalar] | None:
    series = flint.fmpq_poly([to_flint(term) for term in terms]).numer()
    series //= series.content() or 1
    whole = [series[k] for k in range(len(terms))]
    # A prime can be unlucky, so there are several.
    orders = {flint.fmpz_mod_poly_ctx(prime).minpoly(whole).degree() for prime in _PRIMES}
    for order in sorted(orders):
        if 2 * order + SPARE_TERMS <= len(terms) and (found := _solved(whole, order)) is not None:
            wrong = series * flint.fmpq_poly([1, *(-c for c in found)])
            if wrong.truncate(len(terms)).right_shift(order).is_zero():
                return [rational(c) for c in found]
    return None


def _solved(terms: list[Any], order: int) -> list[Any] | None:
    if not order:
        return []
    left = flint.fmpz_mat([terms[k : k + order][::-1] for k in range(order)])
    try:
        return list(left.solve(flint.fmpz_mat(order, 1, terms[order : 2 * order])).entries())
    except ZeroDivisionError:
        return None


def _berlekamp_massey(terms: Sequence[Scalar]) -> list[Scalar] | None:
    """Invariant: `current` is a denominator, of the least order, for the terms so far."""
    current: list[Scalar] = [1]
    # The denominator before the order last grew, over its error then, and shifted up to now.
    earlier: list[Scalar] = [1]
    for n in range(len(terms)):
        earlier = [0, *earlier]
        error = scalars.total(scalars.multiply(c, terms[n - k]) for k, c in enumerate(current))
        if error == 0:
            continue
        pairs = zip_longest(current, earlier, fillvalue=0)
        mended = [scalars.subtract(c, scalars.multiply(error, e)) for c, e in pairs]
        if len(mended) > len(current):
            earlier = [scalars.divide(c, error) for c in current]
        current = mended
        if 2 * (len(current) - 1) + SPARE_TERMS > len(terms):
            return None
    return [scalars.negate(c) for c in current[1:]] if len(terms) >= SPARE_TERMS else None
