"""A recurrence with polynomial coefficients that some terms obey. It says nothing of later terms.

Each order is searched from the last term backwards, which shows where an irregular beginning ends.
What that finds must be found forwards too, so that it predicts the last terms from the others.
"""

import random
from collections.abc import Iterator, Sequence
from math import gcd
from typing import NamedTuple

import flint
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hexdsl.algebra import scalars
from hexdsl.algebra.arithmetic import rational
from hexdsl.algebra.scalars import Scalar
from hexdsl.analysis import relations
from hexdsl.analysis.relations import SPARE_EQUATIONS
from hexdsl.runtime import stopping


class Guessed(NamedTuple):
    """From n = start, a(n) is the sum of coefficients[k - 1] * a(n - k)."""

    coefficients: list[Scalar]
    start: int


def shapes(terms: Sequence[Scalar]) -> list[tuple[int, int]]:
    """The greatest (order, degree) pairs for which the terms give enough equations."""
    places = _residue_class(terms)
    return [(order * places.step, degree) for order, degree in _shapes([terms[k] for k in places])]


def recurrence(terms: Sequence[Scalar], offset: int, index: str) -> Guessed | None:
    """One of the least order that the terms can show, in the symbol `index`."""
    places = _residue_class(terms)
    kept = [terms[k] for k in places]
    points = np.array(places, dtype=np.int64) + offset
    modular = images(kept)
    prime, residues = next(modular)
    for order, _ in _shapes(kept):
        while found := _search(points, residues, prime, order):
            degree, ends = found
            equations = [(int(points[k]), range(k, k - order - 1, -1)) for k in ends]
            if relation := relations.solved(kept, equations, degree):
                # It must stand at its own order. If it is refused, higher orders would only
                # find its multiples.
                own = len(relation) - 1
                if own < order and not _search(points, residues, prime, own):
                    return None
                return _accepted(relation, places.step, equations[0][0], terms, offset, index)
            prime, residues = next(modular)  # The prime was unlucky.
    return None


def _search(
    points: np.ndarray, residues: np.ndarray, prime: int, order: int
) -> tuple[int, list[int]] | None:
    """The least degree modulo the prime, and the place of a(n) in each equation that holds."""
    rows = sliding_window_view(residues, order + 1)
    ends = np.flatnonzero(rows.any(axis=1)) + order
    at, rows = points[ends] % prime, rows[ends - order]
    # Leading zeros are no irregular beginning: an offset would say the same.
    wanted = int(np.sum(ends - order >= np.argmax(residues != 0)))
    fit = relations.least_degree(at[::-1], rows[::-1], prime, wanted, may_stop_short=True)
    if fit is None:
        return None
    regular = slice(-fit.reach, None)
    fit = relations.least_degree(at[regular], rows[regular], prime, fit.reach, may_stop_short=False)
    return (fit.degree, ends[regular].tolist()) if fit else None


def _residue_class(terms: Sequence[Scalar]) -> range:
    """The places of the sparsest class outside which every term is 0."""
    places = [k for k, term in enumerate(stopping.checked(terms)) if term != 0]
    step = gcd(*(k - places[0] for k in places)) or 1
    return range(places[0] % step if places else 0, len(terms), step)


def _shapes(terms: Sequence[Scalar]) -> list[tuple[int, int]]:
    places = np.flatnonzero([term != 0 for term in terms])
    gaps = np.sort(np.diff(places, append=len(terms)))
    order_by_degree = {}
    for order in stopping.checked(range(1, len(terms) // 2)):
        # A term that is not 0 is in order + 1 equations, and the first `order` terms have none.
        short = np.searchsorted(gaps, order + 1)
        count = int(gaps[:short].sum() + (len(gaps) - short) * (order + 1))
        count -= max(order - int(places[0]), 0) if places.size else 0
        if (degree := (count - SPARE_EQUATIONS) // (order + 1) - 1) >= 0:
            order_by_degree[degree] = order
    return sorted((order, degree) for degree, order in order_by_degree.items())


def images(terms: Sequence[Scalar]) -> Iterator[tuple[int, np.ndarray]]:
    """The terms modulo primes that keep them from 0, with random values for the symbols."""
    names = scalars.symbols_of(*terms)
    for prime in relations.primes_below(relations.SMALL_PRIMES_BELOW):
        draw = random.Random(prime)
        point = {name: flint.fmpq(draw.randrange(prime)) for name in names}
        residues = [_image(term, point, prime) for term in stopping.checked(terms)]
        if all(image or term == 0 for image, term in zip(residues, terms)):
            yield prime, np.array(residues, dtype=np.int64)


def _image(term: Scalar, point: dict[str, flint.fmpq], prime: int) -> int | None:
    if not isinstance(term, scalars.RationalFunction):
        return relations.residue(term, prime)
    values = [point[name] for name in term.symbols]
    top, bottom = term.numerator(*values), term.denominator(*values)
    return relations.residue(rational(top / bottom), prime) if bottom else None


def _accepted(
    relation: list[list[Scalar]],
    step: int,
    first: int,
    terms: Sequence[Scalar],
    offset: int,
    index: str,
) -> Guessed | None:
    """The relation in lowest terms, if enough equations are left. It holds from n = first."""
    polynomials = [
        scalars.substitute(scalars.in_powers(p), scalars.SIZE, scalars.symbol(index))
        for p in relation
    ]
    if polynomials[0] == 0:  # It says nothing of the last term.
        return None
    ratios = [scalars.negate(scalars.divide(p, polynomials[0])) for p in polynomials]
    leading: Scalar = 1
    for ratio in ratios:
        leading = scalars.multiply(leading, scalars.denominator(scalars.multiply(ratio, leading)))
    lowest = [scalars.coefficients(scalars.multiply(ratio, leading), index) for ratio in ratios]
    unknowns = len(lowest) * (1 + max(max(p, default=0) for p in lowest))
    order = step * (len(lowest) - 1)
    unreduced = scalars.coefficients(scalars.numerator(polynomials[0]), index)
    after_zeros = offset + next(k for k, term in enumerate(terms) if term != 0)
    start, regular, irregular = offset + order, 0, 0
    for n in stopping.checked(range(offset + order, offset + len(terms))):
        row = [terms[n - offset - step * k] for k in range(len(lowest))]
        regular += any(p and term != 0 for p, term in zip(lowest, row))
        # The check so far leaves out the beginning, and the roots of a factor that was cancelled.
        if n < first or _at(unreduced, n) == 0:
            values = [_at(p, n) for p in lowest]
            if scalars.total(map(scalars.multiply, values, row)) != 0:
                irregular += regular if n - order >= after_zeros else 0
                start, regular = n + 1, 0
            elif values[0] == 0:
                start = n + 1
    if regular < unknowns + irregular + SPARE_EQUATIONS:
        return None
    return Guessed([c for ratio in ratios[1:] for c in (*[0] * (step - 1), ratio)], start)


def _at(polynomial: dict[int, Scalar], n: int) -> Scalar:
    return scalars.total(scalars.multiply(c, n**power) for power, c in polynomial.items())
