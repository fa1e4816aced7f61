"""A rational function as a polynomial, plus fractions over powers of irreducible polynomials."""

from hexdsl.algebra import arithmetic, dense, scalars, sympy_bridge
from hexdsl.algebra.dense import Dense, Quotient
from hexdsl.algebra.scalars import Factored, PartialFractions, RationalFunction

_SHORT_BITS = 2000


def apart(function: RationalFunction, variable: str) -> PartialFractions:
    if function.symbols == (variable,):
        quotient = dense.quotient_of(function)
        is_long = sum(len(side) * (dense.bits(side) + 16) for side in quotient) > _SHORT_BITS
        parts = [
            scalars.divide(dense.scalar(top, variable), dense.scalar(bottom, variable))
            for top, bottom in arithmetic.run(is_long, _parts, quotient)
        ]
    else:
        parts = arithmetic.run(True, sympy_bridge.partial_fractions, function, variable)
    fractions = [
        Factored(part, keeps_top=True)
        for part in parts
        if isinstance(part, RationalFunction)
        and variable in scalars.symbols_of(scalars.denominator(part))
    ]
    whole = scalars.total(part for part in parts if part not in fractions)
    return PartialFractions(function, [whole, *fractions] if whole != 0 else [*fractions])


def _parts(function: Quotient) -> list[tuple[Dense, Dense]]:
    whole, rest = divmod(function.top, function.bottom)
    parts = [(whole, dense.ONE)]
    for base, count in dense.irreducibles(function.bottom):
        power = base**count
        top = rest * dense.inverse_modulo(function.bottom // power, power) % power
        # Its digits in this base are the numerators, from the highest power down.
        own = []
        for exponent in range(count, 0, -1):
            top, digit = divmod(top, base)
            own.append((digit, base**exponent))
        parts += reversed(own)
    return parts
