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

from hexdsl import algebra
from hexdsl.algebra import Scalar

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
    """No letter is in the denominator."""
    below = algebra.denominator(value)
    above = algebra.coefficients(algebra.numerator(value), letter)
    return {power: algebra.divide(c, below) for power, c in above.items()}


def solve(tower: Tower) -> Scalar:
    @cache
    def power_sum(n: int, ratio: Scalar) -> Scalar:
        """The sum of b^n * ratio^b: split off the first letter, then expand (b + 1)^n."""
        lower = algebra.total(algebra.multiply(comb(n, j), power_sum(j, ratio)) for j in range(n))
        head = algebra.multiply(tower.first**n, algebra.power(ratio, tower.first))
        return algebra.divide(
            algebra.add(head, algebra.multiply(ratio, lower)), algebra.subtract(1, ratio)
        )

    def letter_sum(factor: Scalar, power: int, *bases: Scalar) -> Scalar:
        """The sum of w(b) * factor(b) * b^power * bases^b."""
        ratio = algebra.product([tower.letter_base, *bases])
        by_power = _by_power(algebra.multiply(tower.letter_factor, factor), LETTER)
        return algebra.total(
            algebra.multiply(c, power_sum(n + power, ratio)) for n, c in by_power.items()
        )

    edge = _by_power(tower.edge_factor, BEFORE)
    # Each row gives an unknown by the moments and a constant. The last unknown is the answer.
    rows = [
        [letter_sum(factor, power, base, tower.after_base) for factor in edge.values()]
        + [letter_sum(1, power, base)]
        for power, base in [*((power, tower.before_base) for power in edge), (0, 1)]
    ]
    for pivot in range(len(edge)):
        loop = algebra.subtract(1, rows[pivot][pivot])
        solved = [algebra.divide(entry, loop) for entry in rows[pivot]]
        for row in rows[pivot + 1 :]:
            for column in range(pivot + 1, len(row)):
                row[column] = algebra.add(row[column], algebra.multiply(row[pivot], solved[column]))
    return rows[-1][-1]
