"""Far coefficients of a rational function, in log n steps (Bostan and Mori's method).

P(z)/Q(z) is P(z)Q(-z) over an even polynomial. So the terms of n's parity are again a quotient, of
the same degree, whose term n // 2 is the one wanted.

Likewise 1/Q(z) is Q(-z)/V(z^2), so a range of its terms needs only a range of those of 1/V, which
lies half as far out.

The coefficients double in size at each step. Once they are seen to, the size of the answer is
foreseen, so that what cannot fit is refused before the long steps.
"""

from hexdsl.algebra import arithmetic, dense, scalars
from hexdsl.algebra.arithmetic import bits, rational
from hexdsl.algebra.dense import ONE, Dense, Quotient
from hexdsl.algebra.scalars import Rational, Scalar
from hexdsl.analysis.symbolic_term import symbolic_term
from hexdsl.analysis.term_size import Foreseen, fastest_rate, own_class, too_large
from hexdsl.runtime import limits

# Bits, times degree, that keep flint busy for a moment at most.
_SHORT_WORK = 10**7
# Coefficients that have gained this many bits are growing.
_GROWN = 4096


def term_range(function: Scalar, first: int, last: int) -> list[Scalar]:
    """A range of terms of a function of one symbol, with no pole at 0."""
    quotient = dense.quotient_of(function, last)
    is_long = _is_long(quotient, last, last + 1 - first)
    return list(arithmetic.run(is_long, _range, quotient, first, last))


def term(function: Scalar, variable: str, n: int) -> Scalar:
    """Term n of a function with no pole at 0."""
    symbols = scalars.symbols_of(function)
    if symbols != (variable,):
        return symbolic_term(function, variable, n)
    quotient = dense.quotient_of(function, n)
    return arithmetic.run(_is_long(quotient, n), _term, quotient, n)


def _is_long(function: Quotient, n: int, count: int = 1) -> bool:
    size = n * dense.bits(function.bottom) + dense.bits(function.top)
    return size * (max(map(len, function)) + count) > _SHORT_WORK


def _grown_size(function: Quotient, n: int) -> int:
    """The bits at which to look ahead. Short work is tried first, as far as the limit allows."""
    most_bits = limits.current.get().max_bits
    if not _is_long(function, n):
        return most_bits
    return min(2 * max(map(dense.bits, function)) + len(function.bottom) + _GROWN, most_bits)


def _cannot_fit(foreseen: Foreseen, most_bits: int) -> bool:
    """The margin is for the constant in front of the power."""
    margin = most_bits // 100 + sum(len(side) * dense.bits(side) for side in foreseen.function)
    return foreseen.rate > 0 and foreseen.n > (most_bits + margin) / foreseen.rate


def _term(function: Quotient, n: int) -> Rational:
    found = _by_halving(function, n, _grown_size(function, n))
    if found is None:
        foreseen = own_class(function, n)
        if _cannot_fit(foreseen, limits.current.get().max_bits):
            raise too_large()
        found = _by_halving(foreseen.function, foreseen.n, None)
    assert found is not None
    return found


def _by_halving(function: Quotient, n: int, most_bits: int | None) -> Rational | None:
    """None if the coefficients pass this size on the way."""
    top, bottom = function
    while n and top:
        if n < max(len(top), len(bottom)):
            top, bottom = top.truncate(n + 1), bottom.truncate(n + 1)
        size = max(dense.bits(top), dense.bits(bottom))
        if most_bits and size > most_bits:
            return None
        limits.check_integer(size)
        limits.check_memory(size * (len(top) + len(bottom)))
        mirror = dense.mirrored(bottom)
        top = dense.section(top * mirror, n % 2, 2)
        bottom = dense.section(bottom * mirror, 0, 2)
        n //= 2
    value = rational(top[0] / bottom[0])
    limits.check_integer(bits(value))
    return value


def _range(function: Quotient, first: int, last: int) -> list[Rational]:
    top, bottom = function
    start, most_bits = max(first - top.degree(), 0), limits.current.get().max_bits
    inverse = _inverse_range(bottom, start, last, _grown_size(function, last))
    if inverse is None:
        if _cannot_fit(Foreseen(function, last, fastest_rate(bottom)), most_bits):
            # Each term may lie in a small class. The first that does not is refused.
            return [_term(function, n) for n in range(first, last + 1)]
        inverse = _inverse_range(bottom, start, last, None)
    found = (top * inverse).right_shift(first - start)
    limits.check_integer(dense.bits(found.truncate(last + 1 - first)))
    return [rational(found[k]) for k in range(last + 1 - first)]


def _inverse_range(bottom: Dense, first: int, last: int, most_bits: int | None) -> Dense | None:
    """The terms of 1/bottom from first to last, moved down to start at z^0."""
    halvings = []
    while first:
        if most_bits and dense.bits(bottom) > most_bits:
            return None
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
