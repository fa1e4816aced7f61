"""An algebraic function whose series begins with some terms. It says nothing of later terms.

A relation among the powers 1, y, y^2, ... of the series gives one equation for each term. It must
have an irreducible factor with a root that has every given term, and with equations to spare.
"""

from collections.abc import Iterator, Sequence
from math import gcd

import flint
import numpy as np

from hexdsl.algebra import branches, scalars, strides, truncated
from hexdsl.algebra.branches import Branch, Coefficients
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis import holonomic_guess, relations
from hexdsl.analysis.relations import SPARE_EQUATIONS
from hexdsl.runtime import limits, stopping


def function(terms: Sequence[Scalar], offset: int) -> Scalar | Branch | None:
    """It is z^shift * y(z^stride), for the first y that is found."""
    places = [k for k, term in enumerate(stopping.checked(terms)) if term != 0]
    if not places:
        return 0 if len(terms) > SPARE_EQUATIONS else None
    stride = gcd(*(k - places[0] for k in places)) or 1
    kept, lowest = list(terms[places[0] :: stride]), offset + places[0]
    # The equation may be smaller with the leading zeros, or without them.
    for zeros in sorted({0, lowest // stride}):
        if zeros <= len(kept) and (found := _root([0] * zeros + kept)):
            return _spread(*found, lowest - zeros * stride, stride)
    return None


def _spread(
    polynomial: Coefficients, initial: list[Scalar], shift: int, stride: int
) -> Scalar | Branch:
    def expansion(count: int) -> Scalar:
        own = branches.lifted(polynomial, initial, SIZE, max(-((shift - count) // stride), 0))
        return truncated.shifted(strides.inflated(own, stride), SIZE, shift)

    inflated = tuple(strides.inflated(c, stride) for c in polynomial)
    return branches.root(branches.scaled(inflated, SIZE, shift), expansion, SIZE)


def _shapes(count: int) -> list[int]:
    """For each degree in z, the greatest in y for which there are enough equations."""
    most = count - SPARE_EQUATIONS
    return sorted({most // width - 1 for width in range(2, most // 2 + 1)})


def _root(terms: list[Scalar]) -> tuple[Coefficients, list[Scalar]] | None:
    """An irreducible polynomial, and the terms that isolate its root."""
    series = truncated.from_terms(terms, SIZE)
    for relation in _relations(terms):
        for factor in branches.irreducibles(relation):
            slope = truncated.value_at(branches.derived(factor), series, SIZE, len(terms))
            if slope == 0:
                continue
            # By Hensel's lemma, this is when a root has all the terms.
            order = truncated.valuation(slope, SIZE)
            fits = truncated.value_at(factor, series, SIZE, len(terms) + order) == 0
            if fits and _has_spare_equations(factor, terms):
                return factor, terms[: order + 1]
    return None


def _relations(terms: list[Scalar]) -> Iterator[list[Scalar]]:
    images = holonomic_guess.images(terms)
    prime, residues = next(images)
    for degree in _shapes(len(terms)):
        while fit := relations.least_degree(
            None, _powers_modulo(residues, degree, prime), prime, len(terms), may_stop_short=False
        ):
            if flat := relations.solved(*_system(terms, degree, fit.degree), 0):
                factors, width = [c for (c,) in flat], degree + 1
                yield [scalars.in_powers(factors[k::width]) for k in range(width)]
                break
            prime, residues = next(images)  # The prime was unlucky.


def _powers_modulo(residues: np.ndarray, degree: int, prime: int) -> np.ndarray:
    limits.check_memory(8 * len(residues) * degree)
    rows = np.zeros((len(residues), degree + 1), dtype=np.int64)
    series, power = flint.nmod_poly(residues.tolist(), prime), flint.nmod_poly([1], prime)
    for k in stopping.checked(range(degree + 1)):
        rows[: len(power), k] = list(map(int, power.coeffs()))
        power = power.mul_low(series, len(residues))
    return rows


def _system(
    terms: list[Scalar], degree: int, height: int
) -> tuple[list[Scalar], list[relations.Equation]]:
    """The powers' terms, interleaved so that an equation reads z^j * y^k, by j and then by k."""
    series, count, width = truncated.from_terms(terms, SIZE), len(terms), degree + 1
    limits.check_collection((count + height) * width)
    entries: list[Scalar] = [0] * ((count + height) * width)
    power: Scalar = 1
    for k in range(width):
        if k:
            power = truncated.value_at((0, power), series, SIZE, count)
        entries[height * width + degree - k :: width] = truncated.listed(power, SIZE, count)
    places = (range((n + height + 1) * width - 1, n * width - 1, -1) for n in range(count))
    return entries, list(enumerate(places))


def _has_spare_equations(polynomial: Coefficients, terms: list[Scalar]) -> bool:
    height = max(max(scalars.coefficients(c, SIZE), default=0) for c in polynomial)
    entries, equations = _system(terms, len(polynomial) - 1, height)
    telling = sum(any(entries[k] != 0 for k in places) for _, places in stopping.checked(equations))
    return telling >= len(polynomial) * (height + 1) + SPARE_EQUATIONS
