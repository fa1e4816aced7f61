"""Series whose growth and power are known, exactly or from the literature.

The published series are named by their OEIS entries, and their powers are conjectures. The growth
constants with no formula, and their errors, are the usual estimates. They were not checked against
the papers, so do not quote them from here.
Where a(n) has a factor log(n)^k, the power is that of n alone.
"""

import json
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from math import comb, factorial, isqrt, sqrt
from pathlib import Path
from typing import NamedTuple

import hexdsl

DATA = Path(__file__).resolve().parent.parent / "data"
OEIS = json.loads((DATA / "oeis.json").read_text())
OEIS |= json.loads((DATA / "long-series.json").read_text())
COUNT = 70


class Known(NamedTuple):
    name: str
    terms: Callable[[], list]  # From n = 1.
    growth: float
    power: float
    doubt: float = 0  # The uncertainty of a published growth constant.


def formula(term):
    return lambda: [term(n) for n in range(1, COUNT + 1)]


def published(number):
    return lambda: [int(term) for term in OEIS[number]["terms"][1 - OEIS[number]["offset"] :]]


def catalan(n):
    return comb(2 * n, n) // (n + 1)


def root(n, k=2):
    """n^(1/k), to 150 decimals, for k = 2 or 4."""
    scaled = isqrt(n * 10 ** (150 * k))
    return Fraction(scaled if k == 2 else isqrt(scaled), 10**150)


def harmonic(n):
    return sum(Fraction(1, k) for k in range(1, n + 1))


@cache
def rooted_trees(n, sign=1):
    """Pólya trees, A000081; with sign -1, those with no symmetry, A004111."""
    if n == 1:
        return 1
    return sum(
        sign ** (k // d + 1) * d * rooted_trees(d, sign) * rooted_trees(n - k, sign)
        for k in range(1, n)
        for d in range(1, k + 1)
        if k % d == 0
    ) // (n - 1)


def unordered_pairs(term, n):
    ordered = sum(term(k) * term(n - k) for k in range(1, n))
    return (ordered + (0 if n % 2 else term(n // 2))) // 2


def free_trees(n):
    """A000055, by Otter's formula."""
    twins = 0 if n % 2 else rooted_trees(n // 2, 1)
    return rooted_trees(n, 1) - unordered_pairs(lambda k: rooted_trees(k, 1), n) + twins


@cache
def wedderburn(n):
    return 1 if n == 1 else unordered_pairs(wedderburn, n)


@cache
def alkyls(n):
    """Rooted trees with at most three children at a node, A000598."""
    if n == 0:
        return 1
    m = n - 1
    cubes = sum(alkyls(i) * alkyls(j) * alkyls(m - i - j) for i in range(n) for j in range(n - i))
    swaps = sum(alkyls(i) * alkyls(m - 2 * i) for i in range(m // 2 + 1))
    return (cubes + 3 * swaps + (0 if m % 3 else 2 * alkyls(m // 3))) // 6


@cache
def series_parallel(n):
    """Series-reduced rooted trees by leaves, A000669."""
    if n == 1:
        return 1

    def weight(k):
        return sum(d * series_parallel(d) for d in range(1, min(k + 1, n)) if k % d == 0)

    forests = [1, 1, *(2 * series_parallel(k) for k in range(2, n))]
    return sum(weight(k) * forests[n - k] for k in range(1, n + 1)) // n


def avoiding_1342(n):
    """Bóna's formula, A022558."""

    def indecomposable(i):
        return Fraction(3 * 2 ** (i + 1) * factorial(2 * i - 4), factorial(i) * factorial(i - 2))

    rest = sum((-1) ** (n - i) * indecomposable(i) * comb(n - i + 2, 2) for i in range(2, n + 1))
    return (-1) ** (n - 1) * (7 * n * n - 3 * n - 2) // 2 + rest


def avoiding_1234(n):
    """Gessel's formula, A005802."""
    total = sum(comb(2 * k, k) * comb(n + 1, k + 1) * comb(n + 2, k + 1) for k in range(n + 1))
    return total // ((n + 1) ** 2 * (n + 2))


def first_returns(returns):
    @cache
    def term(n):
        return returns(n) - sum(term(k) * returns(n - k) for k in range(1, n))

    return term


def cubic_returns(n):
    return comb(2 * n, n) * sum(comb(n, k) ** 2 * comb(2 * k, k) for k in range(n + 1))


def apery(n):
    return sum((comb(n, k) * comb(n + k, k)) ** 2 for k in range(n + 1))


def labelled(term):
    return formula(lambda n: Fraction(term(n), factorial(n)))


@cache
def ordered_partitions(n):
    return sum(comb(n, k) * ordered_partitions(k) for k in range(n)) if n else 1


@cache
def labelled_forests(n):
    """A001858."""
    trees = ((k, k ** max(k - 2, 0)) for k in range(1, n + 1))
    return sum(comb(n - 1, k - 1) * t * labelled_forests(n - k) for k, t in trees) if n else 1


def connected_mappings(n):
    """A001865."""
    return sum(factorial(n - 1) // factorial(k) * n**k for k in range(n))


E, OTTER = 2.718281828459045, 2.955765285651995

# The errors' factors were chosen on these.
TUNED = [
    Known("planar maps", formula(lambda n: 2 * 3**n * catalan(n) // (n + 2)), 12, -2.5),
    Known("1342-avoiders", formula(avoiding_1342), 8, -2.5),
    Known("Apéry numbers", formula(apery), 17 + 12 * sqrt(2), -1.5),
    Known("Pólya trees", formula(lambda n: rooted_trees(n, 1)), OTTER, -1.5),
    Known("Wedderburn-Etherington", formula(wedderburn), 2.483253536172637, -1.5),
    Known("labelled trees", labelled(lambda n: n ** (n - 1)), E, -1.5),
    Known("first returns in space", formula(first_returns(cubic_returns)), 36, -1.5),
    Known("correction n^(-1/2)", formula(lambda n: 3**n * (1 + 1 / root(n)) / n), 3, -1),
    Known("correction log(n)/n", formula(lambda n: catalan(n) * (1 + harmonic(n) / n)), 4, -1.5),
    Known("factor log(n)", formula(lambda n: 2**n * harmonic(n) * root(n)), 2, 0.5),
    Known("polyominoes", published("A001168"), 4.0625696, -1, 5e-7),
    Known("polyhexes", published("A001207"), 5.1831478, -1, 17e-7),
    Known("square polygons", published("A002931"), 2.63815853035**2, -2.5, 2e-10),
]

# These played no part in that choice.
HELD_OUT = [
    Known("ternary trees", formula(lambda n: comb(3 * n, n) // (2 * n + 1)), 6.75, -1.5),
    Known("1234-avoiders", formula(avoiding_1234), 9, -4),
    Known("returns in space", formula(cubic_returns), 36, -1.5),
    Known(
        "first returns in the plane", formula(first_returns(lambda n: comb(2 * n, n) ** 2)), 16, -1
    ),
    Known("free trees", formula(free_trees), OTTER, -2.5),
    Known("identity trees", formula(lambda n: rooted_trees(n, -1)), 2.517540352632004, -1.5),
    Known("alkyl radicals", formula(alkyls), 2.815460033176151, -1.5),
    Known("series-parallel networks", formula(series_parallel), 3.560839309538943, -1.5),
    Known("labelled forests", labelled(labelled_forests), E, -2.5),
    Known("connected mappings", labelled(connected_mappings), E, -1),
    Known("ordered partitions", labelled(ordered_partitions), 1.4426950408889634, 0),
    Known("Carlitz compositions", published("A003242"), 1.750241291718309, 0),
    Known("correction n^(-3/4)", formula(lambda n: 5**n * (n + 2 * root(n, 4))), 5, 1),
    Known(
        "correction log(n)^2/n", formula(lambda n: 3**n * (n + harmonic(n) ** 2) / root(n)), 3, 0.5
    ),
    Known(
        "negative axis", formula(lambda n: 3**n * root(n, 4) + (-3) ** n / (n * root(n))), 3, 0.25
    ),
    Known("polyominoes with no hole", published("A006724"), 3.97094397, -1, 9e-8),
    Known("benzenoids", published("A018190"), 5.16193016, -1, 8e-8),
    Known("free polyhexes", published("A000228"), 5.1831478, -1, 17e-7),
    Known("square walks", published("A001411"), 2.63815853035, 11 / 32, 2e-11),
]


def verdict(known, terms):
    """Whether both the growth and the power are "within" their errors; or "outside", "refused"."""
    try:
        found = hexdsl.evaluate("estimate")(terms)
    except hexdsl.HexError:
        return "refused"
    is_within = (
        abs(found.growth - known.growth) <= found.growth_error + known.doubt
        and abs(found.power - known.power) <= found.power_error
    )
    return "within" if is_within else "outside"
