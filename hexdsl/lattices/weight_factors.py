"""A weight as a row of powers, so that a sweep only ever adds integers."""

from collections.abc import Mapping

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.process.builder import Numbering


class WeightFactors(Numbering[Scalar]):
    """The factors of weights other than z: symbols, and what is left when those are taken out."""

    def powers(self, weight: Scalar) -> dict[int, int]:
        """Column 0 is for z, and column k + 1 for factor k."""
        powers = {}
        for name in scalars.symbols_of(weight):
            if power := scalars.lowest_power(weight, name):
                symbol = scalars.symbol(name)
                powers[0 if name == SIZE else self[symbol] + 1] = power
                weight = scalars.divide(weight, scalars.power(symbol, power))
        if weight != 1:
            powers[self[weight] + 1] = 1
        return powers

    def weight(self, powers: list[int]) -> Scalar:
        return scalars.product(map(scalars.power, [scalars.symbol(SIZE), *self.listed], powers))

    def series(self, counts: Mapping[tuple[int, ...], int], order: int) -> list[Scalar]:
        """The coefficients of z^0 to z^order, from counts by the powers of z and of the factors."""
        weights = (scalars.multiply(n, self.weight(list(powers))) for powers, n in counts.items())
        by_power = scalars.coefficients(scalars.total(weights), SIZE)
        return [by_power.get(power, 0) for power in range(order + 1)]
