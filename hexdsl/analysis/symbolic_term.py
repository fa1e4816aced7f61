"""A far coefficient of a function with further symbols, by halving as in terms.py.

Once the polynomials grow large, the function is replaced by that of the term's own residue class,
in which whatever cancels is gone. If they still grow, two nearer terms of that class show by what
power of n, and a term that cannot fit is refused.

Invariant: the function and the index always give the same term, exactly.
"""

from contextlib import suppress
from math import floor, log2
from typing import NamedTuple

from hexdsl.algebra import dense, scalars
from hexdsl.algebra.arithmetic import Polynomial, times
from hexdsl.algebra.scalars import Scalar
from hexdsl.analysis.term_size import too_large, whole_period
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import helper_process, limits, stopping

_LARGE_BITS = 500_000
# Beyond this a class's function costs more than it is likely to save.
_LONGEST_PERIOD = 1000
# Stands for a symbol in general: large, so that the roots that depend on it are not near 1.
_GENERIC = 10_007


class _Grown(Exception):
    """The polynomials are large, and this many terms have been merged into one."""

    def __init__(self, reached: int) -> None:
        self.reached = reached


class _Size(NamedTuple):
    monomials: int
    # Of the largest coefficient.
    bits: int


def symbolic_term(function: Scalar, variable: str, n: int, is_own_class: bool = False) -> Scalar:
    symbols = (variable, *(name for name in scalars.symbols_of(function) if name != variable))
    try:
        return _by_halving(function, symbols, n, _LARGE_BITS)
    except _Grown as grown:
        reached = grown.reached
    if not is_own_class and 1 < (period := _period(function, symbols)) <= _LONGEST_PERIOD:
        own = helper_process.call(_section, function, symbols, period, n % period)
        return symbolic_term(own, variable, n // period, is_own_class=True)
    _foresee(function, symbols, n, reached)
    return _by_halving(function, symbols, n)


def _by_halving(
    function: Scalar, symbols: tuple[str, ...], n: int, most_bits: int | None = None
) -> Scalar:
    top, bottom = scalars.lift(function, symbols)
    ring, reached = top.context(), 1

    def half(polynomial: Polynomial, parity: int) -> Polynomial:
        terms = stopping.checked(polynomial.terms())
        kept = ((p, c) for p, c in terms if p[0] % 2 == parity and p[0] <= n)
        return ring.from_dict({(p[0] // 2, *p[1:]): c for p, c in kept})

    while n and not top.is_zero():
        if (
            most_bits
            and sum(64 + c.height_bits() for c in top.coeffs() + bottom.coeffs()) > most_bits
        ):
            raise _Grown(reached)
        terms = stopping.checked(bottom.terms())
        mirror = ring.from_dict({p: -c if p[0] % 2 else c for p, c in terms})
        top, bottom = half(times(top, mirror), n % 2), half(times(bottom, mirror), 0)
        n, reached = n // 2, 2 * reached
    above, below = (scalars.quotient(symbols, half(side, 0)) for side in (top, bottom))
    return scalars.divide(above, below) if above != 0 else 0


def _period(function: Scalar, symbols: tuple[str, ...]) -> int:
    """It is read off the denominator with numbers put in."""
    below = scalars.denominator(function)
    with suppress(HexError):
        for number, name in enumerate(symbols[1:]):
            below = scalars.substitute(below, name, _GENERIC * (number + 1) + number**2)
        if (bottom := dense.quotient_of(below).top)[0]:
            return helper_process.call(whole_period, bottom)
    return 1


def _section(function: Scalar, symbols: tuple[str, ...], period: int, first: int) -> Scalar:
    """The function of the terms a(period * n + first), by powers of the first symbol."""
    top, bottom = scalars.lift(function, (*symbols, "#"))
    variable, *others, power = top.context().gens()
    # Its roots are the powers of the denominator's, so at variable^period it is a multiple of that.
    below = bottom.resultant(power - variable**period, 0)
    above = top * (below.compose(variable, *others, variable**period) / bottom)
    kept = {(p[0] // period, *p[1:-1]): c for p, c in above.terms() if p[0] % period == first}
    renamed = {(p[-1], *p[1:-1]): c for p, c in below.terms()}
    plain = scalars.ring(symbols)
    return scalars.quotient(symbols, plain.from_dict(kept), plain.from_dict(renamed))


def _foresee(function: Scalar, symbols: tuple[str, ...], n: int, reached: int) -> None:
    # The first terms say nothing of the growth.
    near = max(reached, 2 * sum(int(side.degrees()[0]) for side in scalars.lift(function, symbols)))
    if 8 * near > n:
        return
    small, large = (_size(_by_halving(function, symbols, k), symbols) for k in (near, 2 * near))
    if not small.monomials or not large.monomials:
        return

    def at_n(before: int, after: int, most_power: int) -> int:
        power = min(max(floor(log2(after / before) + 0.25), 0), most_power)
        return after * (n // (2 * near)) ** power

    monomials = at_n(small.monomials, large.monomials, len(symbols) - 1)
    bits = at_n(small.bits, large.bits, 1)
    if bits > limits.current.get().max_bits:
        raise too_large()
    limits.check_collection(monomials)
    # A coefficient has on average about half the bits of the largest.
    limits.check_memory(monomials * bits // 16)


def _size(term: Scalar, symbols: tuple[str, ...]) -> _Size:
    top, _ = scalars.lift(term, symbols)
    return _Size(len(top), max((c.height_bits() for c in top.coeffs()), default=0))
