"""Far coefficients of a rational function, in log n steps (Bostan and Mori's method).

P(z)/Q(z) is P(z)Q(-z) over an even polynomial. So the terms of n's parity are again a quotient, of
the same degree, whose term n // 2 is the one wanted.

Likewise 1/Q(z) is Q(-z)/V(z^2), so a range of its terms needs only a range of those of 1/V, which
lies half as far out.
"""

from hexdsl import algebra, apart, limits
from hexdsl.algebra import Rational, Scalar
from hexdsl.analysis import dense
from hexdsl.analysis.dense import ONE, Dense, Quotient
from hexdsl.arithmetic import Polynomial, bits, rational, times

# Bits, times degree, that keep flint busy for a moment at most.
_SHORT_WORK = 10**5
# Up to this size, a series is summed from its beginning.
LONGEST_SERIES = 2000
# With further symbols each term is a jump of its own.
_MOST_JUMPS = 8


def is_far(first: int, last: int) -> bool:
    """Whether these terms are few beside those that come before them."""
    return first > LONGEST_SERIES and 4 * (last - first) < first


def far_series(function: Scalar, variable: str, first: int, last: int) -> list[Scalar] | None:
    """The terms from first to last, or None if jumping is not the way to them."""
    if algebra.lowest_power(algebra.denominator(function), variable):
        return None
    count = last + 1 - first
    limits.check_collection(count)
    if count > 1 and algebra.symbols_of(function) == (variable,):
        quotient = dense.quotient_of(function)
        found = apart.call(lambda: [c.as_integer_ratio() for c in _range(quotient, first, last)])
        return [algebra.divide(top, bottom) if bottom > 1 else top for top, bottom in found]
    if count > _MOST_JUMPS:
        return None
    return [term(function, variable, n) for n in range(first, last + 1)]


def _range(function: Quotient, first: int, last: int) -> list[Rational]:
    top, bottom = function
    start = max(first - top.degree(), 0)
    found = (top * _inverse_range(bottom, start, last)).right_shift(first - start)
    limits.check_integer(dense.bits(found.truncate(last + 1 - first)))
    return [rational(found[k]) for k in range(last + 1 - first)]


def _inverse_range(bottom: Dense, first: int, last: int) -> Dense:
    """The terms of 1/bottom from first to last, moved down to start at z^0."""
    halvings = []
    while first:
        limits.check_integer(dense.bits(bottom))
        limits.check_memory(dense.bits(bottom) * len(bottom))
        mirror = dense.mirrored(bottom)
        half = max(first - mirror.degree(), 0) // 2
        halvings.append((mirror, first - 2 * half, last + 1 - first))
        bottom, first, last = dense.section(bottom * mirror, 0, 2), half, last // 2
    found = Quotient(ONE, bottom).series(last + 1)
    for mirror, skipped, count in reversed(halvings):
        limits.check_memory((dense.bits(found) + dense.bits(mirror)) * (skipped + count))
        found = mirror.mul_low(dense.inflated(found, 2), skipped + count).right_shift(skipped)
    return found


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
