"""Foresee the size of a far term, from the growth of its own residue class.

The terms grow as the fastest root of the characteristic polynomial does, unless roots that differ
by a root of unity cancel, as they may for every n of a class modulo some period. Such roots are
looked for in ball arithmetic, and the function is replaced by that of the class of n, in lowest
terms. When the fastest root has no such partner, nothing can cancel it.

Invariant: the function and the index always give the same term, exactly. The size only decides
whether the term is computed or refused.
"""

from fractions import Fraction
from functools import partial
from itertools import combinations
from math import lcm, log2
from typing import NamedTuple

import flint

from hexdsl.algebra import dense
from hexdsl.algebra.algebraic import Ball, Number, exact, refined
from hexdsl.algebra.dense import Dense, Quotient
from hexdsl.analysis.roots import clear_roots, outer_roots
from hexdsl.grammar.errors import LimitError
from hexdsl.runtime import limits

_LONGEST_PERIOD = 10**5
# The growth of the denominators is read off the term with this index, which has many divisors.
_PROBE = 60


class Foreseen(NamedTuple):
    """Term n of this function, which gains at least `rate` bits at each step."""

    function: Quotient
    n: int
    rate: float


class _OuterRoot(NamedTuple):
    """An outermost root, and with it its products with the roots of unity of order `stride`."""

    modulus: Ball
    turn: Ball
    stride: int
    rate: float


def too_large() -> LimitError:
    advice = "the terms grow too fast for so large a size"
    return limits.passed("max-bits", "this term would pass the limit of {} bits", advice)


def own_class(function: Quotient, n: int) -> Foreseen:
    # Each round merges roots, so there are no more rounds than roots.
    for _ in range(function.bottom.degree()):
        if function.bottom.is_constant() or n < len(function.top):
            break
        period, rate = dense.stride(function.bottom), 0.0
        if period == 1:
            period, rate = refined(partial(_fastest, dense.reverse(function.bottom)))
        if period == 1:
            return Foreseen(function, n, rate)
        (function,) = dense.sections(function, period, [n % period])
        n //= period
    return Foreseen(function, n, 0)


def fastest_rate(bottom: Dense) -> float:
    """The bits per step of the class that grows fastest."""
    stride = dense.stride(bottom)
    return refined(partial(_fastest, dense.reverse(dense.section(bottom, 0, stride))))[1] / stride


def _fastest(polynomial: Dense) -> tuple[int, float]:
    """The period of the roots that grow fastest, and their bits per step."""
    roots = _outermost(clear_roots(polynomial), 1, 0) if _fraction_rate(polynomial) == 0 else []
    roots = roots or _of_each_factor(polynomial)
    if not roots:
        return 1, 0
    fastest = max(roots, key=lambda root: root.rate)
    return _period([root for root in roots if root.modulus.overlaps(fastest.modulus)]), fastest.rate


def whole_period(bottom: Dense) -> int:
    """A period that merges the outer roots of every factor with those that they could cancel."""
    return refined(lambda: _period(_of_each_factor(dense.reverse(bottom))))


def _period(roots: list[_OuterRoot]) -> int:
    rivals = ((a, b) for a, b in combinations(roots, 2) if a.modulus.overlaps(b.modulus))
    return lcm(*(_order(a.turn - b.turn) for a, b in rivals), *(root.stride for root in roots))


def _of_each_factor(polynomial: Dense) -> list[_OuterRoot]:
    roots = []
    for factor, _ in dense.irreducibles(polynomial):
        if not factor.numer().is_cyclotomic():
            stride = dense.stride(factor)
            found = outer_roots(dense.section(factor, 0, stride))
            roots += _outermost(found, stride, _fraction_rate(factor))
    return roots


def _outermost(found: list[Number], stride: int, fraction_rate: float) -> list[_OuterRoot]:
    balls = [number.ball() for number in found]
    roots = []
    for ball in balls:
        if not any(abs(ball) < abs(other) for other in balls):
            modulus = abs(ball).root(stride)
            rate = max(float(modulus.log_base(2)), 0) + fraction_rate
            roots.append(
                _OuterRoot(modulus, ball.arg() / (2 * flint.arb.pi() * stride), stride, rate)
            )
    return roots


def _order(turn: Ball) -> int:
    """The denominator of a part of a turn that looks rational, or else 1."""
    middle = exact(turn.mid())
    near = Fraction(int(middle.p), int(middle.q)).limit_denominator(_LONGEST_PERIOD)
    return near.denominator if (turn * near.denominator).contains_integer() else 1


def _fraction_rate(polynomial: Dense) -> float:
    """A lower bound on the bits that the terms' denominators gain at each step."""
    coefficients = (polynomial / polynomial.leading_coefficient()).coeffs()[::-1]
    below = {lag: int(c.q) for lag, c in enumerate(coefficients) if c.q != 1}
    together = lcm(*(q ** (_PROBE // lag) for lag, q in below.items()))
    return max([log2(together) / _PROBE, *(log2(q) / lag for lag, q in below.items())])
