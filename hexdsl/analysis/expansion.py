"""The first coefficients of a rational function P/Q.

With few terms in Q, each coefficient comes from those before it. With many, they come in blocks:
the next B coefficients are P * (1/Q) cut at z^B, and what is left of P is again a numerator.

Invariant: apart from the answer, no more than about one block is held at a time.
"""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any

from hexdsl.algebra import arithmetic, dense, scalars
from hexdsl.algebra.dense import ONE, Dense, Quotient
from hexdsl.algebra.scalars import SIZE, Rational, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits, progress, stopping

# Up to this many terms in Q, and bits in each, Python's integers beat flint's products.
_FEW_TERMS, _FEW_BITS = 40, 2000
_LEAST_BLOCK = 64
# A longer block, or one of more bits, may keep flint busy for a noticeable time.
_LONG_BLOCK, _LONG_BITS = 2000, 5 * 10**7


def variable_of(function: Scalar) -> str:
    """A function of one symbol expands in that symbol, and any other in z."""
    symbols = scalars.symbols_of(function)
    return symbols[0] if len(symbols) == 1 else SIZE


def refuse_pole(function: Scalar, variable: str) -> None:
    if scalars.lowest_power(scalars.denominator(function), variable):
        raise HexError(f"this function has a pole at {variable} = 0, so it has no power series")


def function_series(function: Scalar, variable: str, first: int, last: int) -> list[Scalar]:
    """The coefficients of the variable's powers from first to last."""
    refuse_pole(function, variable)
    top, bottom = (
        {k: c for k, c in scalars.coefficients(side, variable).items() if k <= last}
        for side in (scalars.numerator(function), scalars.denominator(function))
    )
    terms: Iterator[Scalar]
    if set(scalars.symbols_of(function)) - {variable}:
        terms = _with_symbols(top, bottom)
    elif _suits_integers(bottom):
        terms = _of_integers(top, bottom)
    else:
        terms = _in_blocks(dense.quotient_of(function, last), last + 1)
    steps = progress.counting("expanding the function", "terms", range(last + 1))
    return [term for _, term in islice(zip(steps, terms), first, None)]


def _suits_integers(bottom: dict[int, Any]) -> bool:
    is_small = len(bottom) <= _FEW_TERMS and max(map(arithmetic.bits, bottom.values())) <= _FEW_BITS
    return is_small and bottom[0] == 1


def _lagged(bottom: dict[int, Any]) -> list[tuple[int, Any]]:
    return sorted((lag, scalars.negate(c)) for lag, c in bottom.items() if lag)


def _of_integers(top: dict[int, Any], bottom: dict[int, Any]) -> Iterator[int]:
    lagged, most_bits = _lagged(bottom), limits.current.get().max_bits
    # A ring of the latest terms. Those before the first are 0.
    recent = [0] * (max(bottom) + 1)
    for power in count():
        term = top.get(power, 0)
        for lag, factor in lagged:
            earlier = recent[(power - lag) % len(recent)]
            term += earlier if factor == 1 else factor * earlier
        if term.bit_length() > most_bits:
            limits.check_integer(term.bit_length())
        recent[power % len(recent)] = term
        yield term


def _with_symbols(top: dict[int, Scalar], bottom: dict[int, Scalar]) -> Iterator[Scalar]:
    lagged = _lagged(bottom)
    recent: list[Scalar] = [0] * (max(bottom) + 1)
    for power in count():
        term = top.get(power, 0)
        for lag, factor in lagged:
            if (earlier := recent[(power - lag) % len(recent)]) != 0:
                term = scalars.add(term, scalars.multiply(factor, earlier))
        term = term if bottom[0] == 1 else scalars.divide(term, bottom[0])
        recent[power % len(recent)] = term
        yield term


def _in_blocks(function: Quotient, most: int) -> Iterator[Rational]:
    rest, bottom = function
    size = min(max(len(rest), len(bottom), _LEAST_BLOCK), most)
    is_long = size > _LONG_BLOCK or size * dense.bits(bottom) > _LONG_BITS // 10
    inverse = arithmetic.run(is_long, Quotient.series, Quotient(ONE, bottom), size)
    while True:
        bits = dense.bits(rest) + dense.bits(inverse)
        # flint would end its process for want of memory, so the product's size is checked first.
        limits.check_memory(size * bits)
        terms, rest = arithmetic.run(size * bits > _LONG_BITS, _block, rest, bottom, inverse, size)
        yield from terms


def _block(top: Dense, bottom: Dense, inverse: Dense, size: int) -> tuple[list[Rational], Dense]:
    """The next terms, and the numerator of those after them."""
    block = top.mul_low(inverse, size)
    terms = [arithmetic.rational(block[k]) for k in stopping.checked(range(size))]
    return terms, (top - bottom * block).right_shift(size)
