"""Find polynomials p with p[0](n)*row[0] + p[1](n)*row[1] + ... = 0 for each n and its row.

Their least degree is found modulo a prime, by Beckermann and Labahn's iteration for a minimal
basis. Then their coefficients are solved for, and checked exactly on every equation.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import isqrt
from typing import Any, NamedTuple, TypeAlias

import flint
import numpy as np

from hexdsl.algebra import arithmetic, scalars
from hexdsl.algebra.arithmetic import Rational, to_flint
from hexdsl.algebra.scalars import Scalar
from hexdsl.runtime import limits, stopping

# Beyond the unknowns.
SPARE_EQUATIONS = 5
# With a prime this small, an int64 holds the sum of many products before it must be reduced.
SMALL_PRIMES_BELOW, _STEPS_UNREDUCED = 2**25, 2**12
_LARGE_PRIMES_BELOW = 2**62
_LONG_ELIMINATION = 10**9

# An n, and the places in the list of terms of its row's entries.
Equation: TypeAlias = tuple[int, range]


class Fit(NamedTuple):
    """A relation of this degree holds on the first `reach` equations."""

    degree: int
    reach: int


def primes_below(bound: int) -> Iterator[int]:
    return (k for k in stopping.checked(range(bound - 1, 2, -2)) if flint.fmpz(k).is_prime())


def residue(number: Rational, prime: int) -> int | None:
    bottom = number.denominator % prime
    return number.numerator % prime * pow(bottom, -1, prime) % prime if bottom else None


def least_degree(
    points: Any, rows: Any, prime: int, wanted: int, may_stop_short: bool
) -> Fit | None:
    """The first relation that goes on to predict enough equations, taken in this order.

    If it may stop short, each that it misses of the first `wanted` counts as an unknown.
    With no points, the columns are power series, and each p is a polynomial in their variable.

    Invariant: `errors` has a row for each member of a basis of the relations that fit the
    equations so far, with its error in each later equation.
    """
    total, width = rows.shape
    limits.check_memory(24 * rows.size)
    errors = np.array(rows.T, dtype=np.int64, order="C")
    degrees = np.zeros(width, dtype=np.int64)
    is_new = np.ones(width, dtype=bool)
    for step in stopping.checked(range(total - SPARE_EQUATIONS + 1)):
        if step % _STEPS_UNREDUCED == 0:
            errors %= prime
        column = errors[:, step] % prime
        is_wrong = column != 0
        if (right := (is_new & ~is_wrong).nonzero()[0]).size:
            right = right[~(errors[right, step : step + SPARE_EQUATIONS] % prime).any(axis=1)]
            for member in stopping.checked(right[degrees[right].argsort(kind="stable")]):
                later = (errors[member, step:] % prime).nonzero()[0]
                fit = Fit(int(degrees[member]), step + int(later[0]) if later.size else total)
                unknowns = width * (fit.degree + 1)
                # A relation that took more equations to settle than it has unknowns met some that
                # said nothing new, as where terms repeat. It must predict as many more.
                needed = unknowns + 2 * max(step - unknowns, 0) + max(wanted - fit.reach, 0)
                if fit.reach >= needed + SPARE_EQUATIONS and (may_stop_short or not later.size):
                    return fit
        is_new = is_wrong
        if (wrong := is_wrong.nonzero()[0]).size:
            pivot = wrong[degrees[wrong].argmin()]
            ahead = errors[pivot, step + 1 :] % prime
            factors = column * pow(int(column[pivot]), -1, prime) % prime
            errors[:, step + 1 :] -= factors[:, None] * ahead
            if points is None:
                errors[pivot, step + 1 :] = np.append(column[pivot], ahead[:-1])
            else:
                errors[pivot, step + 1 :] = ahead * (points[step + 1 :] - points[step]) % prime
            degrees[pivot] += 1
    return None


def solved(
    terms: Sequence[Scalar], equations: Sequence[Equation], degree: int
) -> list[list[Scalar]] | None:
    """The coefficients of each p, in the relation that needs the fewest entries of a row."""
    numbers = [term for term in terms if not isinstance(term, scalars.RationalFunction)]
    if len(numbers) == len(terms):
        flat = _by_primes(numbers, equations, degree)
    else:
        flat = _by_elimination(terms, equations, degree)
    return None if flat is None else _polynomials(flat, degree)


def _polynomials(flat: Sequence[Any], degree: int) -> list[list[Any]]:
    return [list(flat[k : k + degree + 1]) for k in range(0, len(flat), degree + 1)]


def _by_primes(
    terms: list[Rational], equations: Sequence[Equation], degree: int
) -> Sequence[Scalar] | None:
    """Chinese remaindering, since the relation is far smaller than the terms as a rule."""
    exact = [to_flint(term) for term in stopping.checked(terms)]
    unknowns = len(equations[0][1]) * (degree + 1)
    limits.check_memory(64 * len(equations) * unknowns)
    is_long = len(equations) * unknowns * (unknowns + 200) > _LONG_ELIMINATION
    known: list[int] = []
    modulus, tried_bits = 1, 0
    for prime in primes_below(_LARGE_PRIMES_BELOW):
        residues = [residue(term, prime) for term in stopping.checked(terms)]
        if None in residues:
            continue
        found = arithmetic.run(is_long, _first_dependence, residues, equations, degree, prime)
        if found is None:
            break
        # An unlucky prime finds a dependence among fewer columns.
        if len(found) < len(known):
            continue
        if len(found) > len(known):
            known, modulus, tried_bits = [0] * len(found), 1, 0
        inverse = pow(modulus, -1, prime)
        known = [c + (new - c) * inverse % prime * modulus for c, new in zip(known, found)]
        modulus *= prime
        if modulus.bit_length() > 1.2 * tried_bits:
            tried_bits = modulus.bit_length()
            whole = _least_multiple(known, modulus)
            if whole and _holds(_polynomials(whole, degree), exact, equations):
                return whole
    return None


def _first_dependence(
    residues: list[int], equations: Sequence[Equation], degree: int, prime: int
) -> list[int] | None:
    """The factors, ending with 1, with which the fewest columns from the left add up to 0."""
    rows = []
    for n, places in stopping.checked(equations):
        powers = [pow(n, k, prime) for k in range(degree + 1)]
        rows.append([residues[place] * power % prime for place in places for power in powers])
    reduced, rank = flint.nmod_mat(rows, prime).rref()
    if rank == reduced.ncols():
        return None
    free = next((k for k in range(rank) if reduced[k, k] == 0), rank)
    return [*(int(-reduced[k, free]) for k in range(free)), 1]


def _least_multiple(residues: list[int], modulus: int) -> list[int] | None:
    """Small integers in the same ratios, by rational reconstruction."""
    bound, scale, half = isqrt(modulus // 2), 1, modulus // 2
    for c in stopping.checked(residues):
        scale *= Fraction(c * scale % modulus, modulus).limit_denominator(bound).denominator
        if scale > bound:
            return None
    return [(c * scale + half) % modulus - half for c in residues]


def _holds(relation: list[list[int]], terms: list[Any], equations: Sequence[Equation]) -> bool:
    polynomials = [flint.fmpz_poly(p) for p in relation]
    return all(
        sum(p(n) * terms[place] for p, place in zip(polynomials, places)) == 0
        for n, places in stopping.checked(equations)
    )


def _by_elimination(
    terms: Sequence[Scalar], equations: Sequence[Equation], degree: int
) -> Sequence[Scalar] | None:
    """For terms with symbols. Invariant: `basis` spans the solutions of the equations so far."""
    unknowns = len(equations[0][1]) * (degree + 1)
    limits.check_collection(unknowns**2)
    basis: list[list[Scalar]] = [[*[0] * k, 1] for k in range(unknowns)]
    for n, places in equations:
        row = [scalars.multiply(terms[place], n**k) for place in places for k in range(degree + 1)]
        errors = [scalars.total(map(scalars.multiply, member, row)) for member in basis]
        first = next((k for k, error in enumerate(errors) if error != 0), None)
        if first is None:
            continue
        pivot, pivot_error = basis.pop(first), errors.pop(first)
        for member, error in zip(basis[first:], errors[first:]):
            factor = scalars.divide(error, pivot_error)
            for k, c in enumerate(pivot):
                member[k] = scalars.subtract(member[k], scalars.multiply(factor, c))
    return basis[0] if basis else None
