"""Temperley's method: words over the letters first, first + 1, ... without end.

The letter k weighs w(k) = c(k) * u^k for a polynomial c, and the edge from a to b weighs
p(a, b) * s^a * t^b for a polynomial p. Let F(b) be the weight of the words that end in b:

    F(b) = w(b) * (1 + t^b * the sum over a of p(a, b) * s^a * F(a)).

The right side sees F only through the moments M[i] = the sum of a^i * s^a * F(a). Summing the
equation against b^i * s^b gives one linear equation per moment, with rational coefficients, since
each sum of b^n * r^b is a rational function of r.
"""

from dataclasses import dataclass
from functools import cache
from math import comb

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar

# The symbols that stand for an edge's two letters. A letter's own weight uses the second.
BEFORE, LETTER = "#a", "#b"


@dataclass(frozen=True)
class Tower:
    first: int
    letter_factor: Scalar  # c
    letter_base: Scalar  # u
    edge_factor: Scalar  # p
    before_base: Scalar  # s
    after_base: Scalar  # t


def _by_power(value: Scalar, letter: str) -> dict[int, Scalar]:
    """The coefficients of the letter's powers. No letter is in the denominator."""
    below = scalars.denominator(value)
    above = scalars.coefficients(scalars.numerator(value), letter)
    return {power: scalars.divide(c, below) for power, c in above.items()}


def solve(tower: Tower) -> Scalar:
    @cache
    def power_sum(n: int, ratio: Scalar) -> Scalar:
        """The sum of b^n * ratio^b: split off the first letter, then expand (b + 1)^n."""
        lower = scalars.total(scalars.multiply(comb(n, j), power_sum(j, ratio)) for j in range(n))
        head = scalars.multiply(tower.first**n, scalars.power(ratio, tower.first))
        return scalars.divide(
            scalars.add(head, scalars.multiply(ratio, lower)), scalars.subtract(1, ratio)
        )

    def letter_sum(factor: Scalar, power: int, *bases: Scalar) -> Scalar:
        """The sum of w(b) * factor(b) * b^power * bases^b."""
        ratio = scalars.product([tower.letter_base, *bases])
        by_power = _by_power(scalars.multiply(tower.letter_factor, factor), LETTER)
        return scalars.total(
            scalars.multiply(c, power_sum(n + power, ratio)) for n, c in by_power.items()
        )

    edge = _by_power(tower.edge_factor, BEFORE)
    # Each row gives an unknown by the moments and a constant. The last unknown is the answer.
    rows = [
        [letter_sum(factor, power, base, tower.after_base) for factor in edge.values()]
        + [letter_sum(1, power, base)]
        for power, base in [*((power, tower.before_base) for power in edge), (0, 1)]
    ]
    for pivot in range(len(edge)):
        loop = scalars.subtract(1, rows[pivot][pivot])
        solved = [scalars.divide(entry, loop) for entry in rows[pivot]]
        for row in rows[pivot + 1 :]:
            for column in range(pivot + 1, len(row)):
                row[column] = scalars.add(row[column], scalars.multiply(row[pivot], solved[column]))
    return rows[-1][-1]


def telling_letters(tower: Tower) -> range:
    """First letters, among which any negative power or weightless cycle must show.

    The coefficient of a weight's lowest term is a polynomial in the letters. If it is 0 at more
    letters than its degree, it is always 0; and the powers only grow from there.
    """
    factors = [scalars.numerator(tower.letter_factor), scalars.numerator(tower.edge_factor)]
    degree = sum(
        max(scalars.coefficients(f, k), default=0) for f in factors for k in (BEFORE, LETTER)
    )
    shrink = scalars.denominator(scalars.multiply(tower.letter_factor, tower.edge_factor))
    late = max(sum(powers) for powers, _ in scalars.terms(shrink, scalars.symbols_of(shrink)))
    return range(tower.first, max(tower.first, 0) + late + degree + 2)
