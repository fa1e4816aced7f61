"""Differential approximants: equations Q_K(z) θ^K f + ... + Q_0(z) f = P(z), with θ = z d/dz.

Past the degree of P, such an equation says that the sum of q[k][j] (n - j)^k a(n - j) is 0, where
q[k][j] is the coefficient of z^j in Q_k. A root x of Q_K allows a(n) ~ C x^-n n^power.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import partial
from operator import mul
from typing import Any, NamedTuple

import flint
from flint import arb, arb_mat, arb_poly, fmpq, fmpz_mat, fmpz_poly, nmod, nmod_mat

from hexdsl.runtime import stopping

_MOST_UNKNOWNS = 44
# An exact equation is sought among the first terms, and must have this many equations to spare.
_SEARCHED_TERMS, _SPARE, _HIGHEST_ORDER = 240, 3, 8
_PRIME = 2**62 - 57
# An exact equation is run this far, to see which of its solutions the terms follow.
_FAR, _MOST_BITS = 3000, 20_000
_PLAIN_FIT, _POSSIBLE_FIT = 0.02, 1.5
_ROOT_BITS = 300
# Terms up to n cannot tell apart two roots that are closer than this, over n.
_CLOSE = 0.3


class Behaviour(NamedTuple):
    """a(n) ~ C growth^n n^power."""

    growth: arb
    power: arb


class Tail:
    """The last half of some positive terms, as a check on a behaviour. a[i] is a(first + i)."""

    def __init__(self, a: Sequence[Any], first: int) -> None:
        last = len(a) - 1
        # A multiple of 12 steps over the usual periods.
        self.steps = last // 24 * 12 or last // 4 * 2
        self.log_ratio = (arb(a[last]) / arb(a[last - self.steps])).log()
        self.log_sizes = (arb(first + last) / (first + last - self.steps)).log()

    def misfit(self, behaviour: Behaviour) -> float:
        """How far its power is from the one that these terms show, if its growth is theirs."""
        shown = (self.log_ratio - self.steps * behaviour.growth.log()) / self.log_sizes
        return abs(float(shown - behaviour.power))


def approximants(a: Sequence[fmpq], first: int) -> list[Behaviour | None]:
    """What each of a family of approximants says of the last terms; None if it is defective."""
    tail = Tail(a, first)
    if not tail.log_ratio.is_finite():
        return []
    # The terms are scaled so that the root is near 1.
    scale = (tail.log_ratio / tail.steps).exp().mid()
    start = max(0, len(a) - 3 * _MOST_UNKNOWNS)
    scaled = [arb(term) / scale**i for i, term in enumerate(a[start:])]
    columns = [[t * (first + start + i) ** k for i, t in enumerate(scaled)] for k in range(4)]
    found = []
    for degrees in stopping.checked(_degrees(len(scaled))):
        points = _singularities(columns, degrees, _CLOSE / (first + len(a)))
        # Most roots are artefacts, which the terms do not follow.
        best = min((Behaviour(scale / x, p) for x, p in points), key=tail.misfit, default=None)
        found.append(best if best and tail.misfit(best) < 1 + abs(float(best.power)) / 2 else None)
    return found


def _degrees(count: int) -> Iterator[list[int]]:
    """The degrees of Q_0, ..., Q_K, for approximants of order 1 to 3 from `count` terms."""
    for order in (1, 2, 3):
        shapes = [
            [degree - (k < lowered) for k in range(order + 1)]
            for degree in range(1, _MOST_UNKNOWNS)
            for lowered in range(order, -1, -1)
        ]
        # One unknown is set to 1, and P takes up the terms that the equations leave.
        fitting = [
            shape
            for shape in shapes
            if shape[0] and sum(shape) + order <= min(_MOST_UNKNOWNS, count - shape[-1])
        ]
        yield from fitting[-4 if order == 1 else -8 :]


def _singularities(
    columns: list[list[arb]], degrees: list[int], close: float
) -> Iterator[tuple[arb, arb]]:
    """The positive roots and their powers, for the approximant that fits the last terms."""
    order, count = len(degrees) - 1, len(columns[0])
    unknowns = [(k, j) for k, d in enumerate(degrees) for j in range(d + 1) if (k, j) != (order, 0)]
    sizes = range(count - len(unknowns), count)
    matrix = arb_mat([[columns[k][n - j] for k, j in unknowns] for n in sizes])
    try:
        solution = matrix.solve(arb_mat([[-columns[order][n]] for n in sizes]), algorithm="approx")
    except ZeroDivisionError:
        return
    q = dict(zip(unknowns, solution.entries())) | {(order, 0): arb(1)}
    equation = [arb_poly([q[k, j].mid() for j in range(d + 1)]) for k, d in enumerate(degrees)]
    roots = [root.mid() for root in _roots(equation[-1].coeffs())]
    for root in (root for root in roots if root.real > 0 and abs(root.imag) < close):
        # A confluent correction or a logarithm needs a double root, which comes out as a pair.
        cluster = [other.real for other in roots if abs(other - root) < close]
        if len(cluster) > order:
            cluster = [root.real]
        if len(cluster) > 1 or root.imag == 0:
            x = (sum(cluster, arb(0)) / len(cluster)).mid()
            if powers := _indicial_roots(equation, len(cluster), x):
                yield x, max(power.real.mid() for power in powers)


def _indicial_roots(equation: list[arb_poly], multiplicity: int, x: arb) -> list[Any]:
    """The powers that go with a root x of Q_K, if it is a regular singular point."""
    indicial = arb_poly([])
    for k, q in enumerate(equation):
        vanishing = multiplicity - (len(equation) - 1 - k)
        if vanishing < 0:
            continue
        falling = arb_poly([1])
        for i in range(vanishing):
            q = q.derivative()
            falling *= arb_poly([k - i, 1])
        indicial += falling * (q(x) * (-x) ** vanishing / math.factorial(vanishing))
    return _roots(indicial.coeffs())


def _roots(coefficients: list[arb]) -> list[Any]:
    largest = max((abs(c).mid() for c in coefficients), default=arb(0))
    if not largest.is_finite() or largest == 0:
        return []
    whole = [(c / largest * 2**_ROOT_BITS).mid().floor().unique_fmpz() for c in coefficients]
    with flint.ctx.workprec(_ROOT_BITS // 2):
        return [root for root, _ in fmpz_poly(whole).complex_roots()]


def exact_equation(a: Sequence[fmpq], first: int) -> list[fmpz_poly] | None:
    """Q_0, ..., Q_K of a small equation that all the terms obey, but perhaps the first quarter."""
    if any(term.q % _PRIME == 0 for term in a):
        return None
    residues = [nmod(term.p, _PRIME) / nmod(term.q, _PRIME) for term in stopping.checked(a)]
    count = min(len(a), _SEARCHED_TERMS)

    def rows(terms: Sequence[Any], order: int, degree: int, sizes: range) -> list[list[Any]]:
        lags = range(degree + 1)
        return [
            [terms[n - j] * (first + n - j) ** k for k in range(order + 1) for j in lags]
            for n in stopping.checked(sizes)
        ]

    def sizes(order: int, degree: int) -> range:
        needed = (order + 1) * (degree + 1) + _SPARE - 1
        return range(min(count // 4 + degree, count - needed), count)

    def holds(order: int, degree: int) -> bool:
        matrix = nmod_mat(rows(residues, order, degree, sizes(order, degree)), _PRIME)
        return bool(matrix.rank() < matrix.ncols())

    for order in range(_HIGHEST_ORDER + 1):
        degrees = [d for d in range(1, count // (order + 2) + 1) if sizes(order, d).start >= d]
        if not degrees or not holds(order, degrees[-1]):
            continue
        degree = degrees[bisect_left(degrees, True, key=partial(holds, order))]
        matrix, _ = flint.fmpq_mat(rows(a, order, degree, sizes(order, degree))).numer_denom()
        kernel, nullity = fmpz_mat(matrix).nullspace()
        if not nullity:
            continue
        q = fmpz_poly([kernel[i, 0] for i in range(kernel.nrows())])
        q //= q.content()
        later = range(count, len(a), 1 + len(a) * len(q) // 200_000)
        weights = [nmod(c, _PRIME) for c in q.coeffs()]
        if any(sum(map(mul, row, weights)) != 0 for row in rows(residues, order, degree, later)):
            return None
        width = degree + 1
        equation = [fmpz_poly(q.coeffs()[k * width : (k + 1) * width]) for k in range(order + 1)]
        # A factor n - m excuses any term at m: a few would fit the steps of floor(sqrt(n)).
        lag, leading = next((j, c) for j, c in enumerate(_by_lag(equation)) if c != 0)
        excuses = any(leading(first + n - lag) == 0 for n in sizes(order, degree))
        return None if excuses else equation
    return None


def _by_lag(equation: list[fmpz_poly]) -> list[fmpz_poly]:
    """For each j, the coefficient of a(n - j), as a polynomial in n - j."""
    return [fmpz_poly([q[j] for q in equation]) for j in range(max(len(q) for q in equation))]


def exact_behaviours(equation: list[fmpz_poly], a: Sequence[fmpq], first: int) -> list[Behaviour]:
    """The solution C growth^n n^power that the terms follow, if any; then those that they may."""
    allowed = [
        Behaviour(1 / root.real.mid(), power)
        for factor, multiplicity in equation[-1].factor()[1]
        for root, _ in factor.complex_roots()
        if root.imag == 0 and root.real > 0
        for power in _powers(equation, factor, multiplicity, root.real.mid())
    ]
    if not allowed:
        return []
    allowed.sort(key=lambda each: (each.growth.mid(), each.power.mid()), reverse=True)
    if len(equation) == 1:
        # The least recurrence with constant coefficients has no idle root.
        roots = [root for root, _ in equation[0].complex_roots() if root != 0]
        is_beaten = any(abs(root) * allowed[0].growth < 1 - arb(2) ** -100 for root in roots)
        return [] if is_beaten else allowed[:1]
    terms = _continued(equation, a, first)
    tail, earlier = Tail(terms, first), Tail(terms[: len(terms) // 2], first)
    # A logarithm adds to the power that the terms show, and so the margin is wide.
    followed = [each for each in allowed if tail.misfit(each) < 0.5 + abs(float(each.power)) / 20]
    if not followed:
        return []
    misfit = tail.misfit(followed[0])
    is_closing_in = misfit <= earlier.misfit(followed[0]) + 1e-12
    if is_closing_in and (misfit < _PLAIN_FIT or len(followed) == 1):
        return followed[:1]
    return [followed[0], *(each for each in allowed if tail.misfit(each) < _POSSIBLE_FIT)]


def _powers(equation: list[fmpz_poly], factor: fmpz_poly, multiplicity: int, x: arb) -> list[arb]:
    """The real roots of the indicial polynomial at x. An irregular singular point has none."""
    for lower, q in enumerate(equation[::-1][:multiplicity]):
        if flint.fmpq_poly(q) % flint.fmpq_poly(factor ** (multiplicity - lower)) != 0:
            return []
    if len(equation) == 1:
        return [arb(multiplicity - 1)]
    roots = _indicial_roots([arb_poly(q) for q in equation], multiplicity, x)
    # Rounding splits a multiple root, and may move it off the axis.
    return [root.real.mid() for root in roots if abs(root.imag) < 1e-9]


def _continued(equation: list[fmpz_poly], a: Sequence[fmpq], first: int) -> list[Any]:
    """With more terms. They are exact, since errors would follow the fastest solution."""
    by_lag = _by_lag(equation)
    while by_lag[0] == 0:
        del by_lag[0]
    terms = list(a)
    while len(terms) < _FAR and terms[-1].height_bits() < _MOST_BITS:
        stopping.check()
        n = first + len(terms)
        if (leading := by_lag[0](n)) == 0:
            break
        terms.append(-sum(c(n - j) * terms[-j] for j, c in enumerate(by_lag) if j) / fmpq(leading))
    return terms
