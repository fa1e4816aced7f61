"""One far coefficient of a rational function, in log n steps (Bostan and Mori's method).

P(z)/Q(z) is P(z)Q(-z) over an even polynomial. So the terms of n's parity are again a quotient, of
the same degree, whose term n // 2 is the one wanted.
"""

from hexdsl import algebra, apart, limits
from hexdsl.algebra import Rational, Scalar
from hexdsl.analysis import dense
from hexdsl.analysis.dense import Quotient
from hexdsl.arithmetic import Polynomial, bits, rational, times

# Bits, times degree, that keep flint busy for a moment at most.
_SHORT_WORK = 10**5


def term(function: Scalar, variable: str, n: int) -> Scalar:
    """For a function with no pole at 0."""
    symbols = algebra.symbols_of(function)
    if symbols != (variable,):
        others = tuple(name for name in symbols if name != variable)
        return _with_symbols(function, (variable, *others), n)
    quotient = dense.quotient_of(function)
    if n * dense.bits(quotient.bottom) + max(map(len, quotient)) < _SHORT_WORK:
        return _of_numbers(quotient, n)
    # A Fraction would be unpickled in quadratic time.
    top, bottom = apart.call(lambda: _of_numbers(quotient, n).as_integer_ratio())
    return algebra.divide(top, bottom) if bottom > 1 else top


def _of_numbers(function: Quotient, n: int) -> Rational:
    top, bottom = function
    while n and top:
        if n < max(len(top), len(bottom)):
            top, bottom = top.truncate(n + 1), bottom.truncate(n + 1)
        size = max(dense.bits(top), dense.bits(bottom))
        limits.check_integer(size)
        limits.check_memory(size * (len(top) + len(bottom)))
        mirror = dense.mirrored(bottom)
        top = dense.section(top * mirror, n % 2, 2)
        bottom = dense.section(bottom * mirror, 0, 2)
        n //= 2
    value = rational(top[0] / bottom[0])
    limits.check_integer(bits(value))
    return value


def _with_symbols(function: Scalar, symbols: tuple[str, ...], n: int) -> Scalar:
    top, bottom = algebra.lift(function, symbols)
    ring = top.context()

    def half(polynomial: Polynomial, parity: int) -> Polynomial:
        kept = ((p, c) for p, c in polynomial.terms() if p[0] % 2 == parity and p[0] <= n)
        return ring.from_dict({(p[0] // 2, *p[1:]): c for p, c in kept})

    while n and not top.is_zero():
        mirror = ring.from_dict({p: -c if p[0] % 2 else c for p, c in bottom.terms()})
        top, bottom = half(times(top, mirror), n % 2), half(times(bottom, mirror), 0)
        n //= 2
    above, below = (algebra.quotient(symbols, half(side, 0)) for side in (top, bottom))
    return algebra.divide(above, below) if above != 0 else 0
