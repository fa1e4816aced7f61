"""The exact number behind the digits of a growth constant."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property, partial

import flint

from hexdsl.algebra import real_tree, reals
from hexdsl.algebra.algebraic import Digits, worked_out
from hexdsl.algebra.arithmetic import Rational, rational
from hexdsl.algebra.dense import Dense, quotient_of
from hexdsl.algebra.real_tree import Exact
from hexdsl.algebra.scalars import Scalar
from hexdsl.analysis import poles
from hexdsl.grammar.errors import HexError

# Above this, the digits come far sooner than the factors.
_MOST_FACTORED = 100


@dataclass(frozen=True)
class GrowthConstant:
    """Known by its digits; the generating function is asked for only to settle a tie."""

    # The same for two that are sure to be equal.
    origin: Hashable
    # The digits that were shown.
    first: Digits | None = field(compare=False)
    digits: Callable[[int], Digits] = field(compare=False)
    denominator: Callable[[], Dense] = field(compare=False)
    is_iterated: bool = False

    def bounds(self, bits: int) -> tuple[Rational, Rational] | None:
        if "_exact" in vars(self):
            return None
        found = self.digits(bits * 3 // 10)
        centre, radius = rational(found.exact()), rational(Digits(1, found.exponent).exact())
        self._check(centre, radius)
        return centre, radius

    def _check(self, centre: Exact, radius: Rational) -> None:
        """A model that is too large to keep is built anew, from its names as they are by then."""
        if self.first is None:
            return
        gap = reals.absolute(reals.subtract(centre, rational(self.first.exact())))
        if reals.compare(gap, radius + rational(Digits(1, self.first.exponent).exact())) > 0:
            raise HexError(
                "a name that this growth constant depends on has been defined anew",
                hint="ask for the growth constant again",
            )

    def exact(self) -> Exact:
        return self._exact

    @cached_property
    def _exact(self) -> Exact:
        bottom = self.denominator()
        found = 0 if bottom.is_constant() else worked_out(poles.exact_growth, [bottom], 0, bottom)
        self._check(found, 0)
        return found

    def real(self) -> Exact:
        return reals.Real(real_tree.GROWTH, (), self)


def digits_of(bottom: Dense, count: int) -> Digits:
    if bottom.is_constant():
        return Digits(0, 0)
    return worked_out(poles.growth, [bottom], count, bottom, count)


def of_denominator(denominator: Scalar) -> Exact:
    return exact_growth(tuple(map(int, quotient_of(denominator).top.numer().coeffs())))


def exact_growth(coefficients: tuple[int, ...]) -> Exact:
    """From those of the generating function's denominator."""
    bottom = flint.fmpq_poly(list(coefficients))
    constant = GrowthConstant(coefficients, None, partial(digits_of, bottom), lambda: bottom)
    return constant.exact() if bottom.degree() <= _MOST_FACTORED else constant.real()
