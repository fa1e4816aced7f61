"""The growth and the leading behaviour of algebraic functions, against known formulas."""

from fractions import Fraction
from math import cos, gamma, pi, sqrt

import pytest

from hexdsl.algebra import branches, reals, scalars
from hexdsl.algebra.algebraic import Digits
from hexdsl.analysis import branch_asymptotics

HALF = Fraction(1, 2)


def branch(rows, terms):
    """The root with these first terms, of the polynomial with these coefficients in z."""
    return branches.selected([scalars.in_powers(row) for row in rows], lambda n: terms[:n])


def number(value):
    return float(value.exact()) if isinstance(value, Digits) else float(value)


CATALAN = [[1], [-1], [0, 1]]
DUCHON = [[1], [-1], [], [], [], [0] * 5 + [2], [0] * 5 + [-1], [0] * 5 + [1], [], []]
KNOWN = {
    "catalan": (CATALAN, [1, 1], 4, -3 * HALF, [1 / sqrt(pi)]),
    "alternating": ([[1], [-1], [0, -1]], [1, -1], 4, -3 * HALF, [1 / sqrt(pi), -1 / sqrt(pi)]),
    "odd": ([[0, 1], [-1], [0, 1]], [0, 1], 2, -3 * HALF, [0, sqrt(2 / pi)]),
    "motzkin": ([[1], [-1, 1], [0, 0, 1]], [1, 1], 3, -3 * HALF, [sqrt(27 / (4 * pi))]),
    # 1/(1 - w z C) for w = 3/2, 2 and 3: the pole is another branch's, meets z = 1/4, is its own.
    "other's pole": ([[4], [-2], [-2, 9]], [1, 3 * HALF], 4, -3 * HALF, [6 / sqrt(pi)]),
    "meeting pole": ([[1], [], [-1, 4]], [1, 2], 4, -HALF, [1 / sqrt(pi)]),
    "own pole": ([[1], [1], [-2, 9]], [1, 3], 4.5, 0, [0.5]),
    "meanders": ([[-1], [1, -2], [0, 1, -2]], [1, 1], 2, -HALF, [sqrt(2 / pi)]),
    "cusp": ([[-1, 12, -48, 64], [], [1]], [1, -6], 4, -5 * HALF, [1 / gamma(-1.5)]),
    "cube root": ([[-1, 1], [], [], [1]], [1], 1, Fraction(-4, 3), [1 / gamma(-1 / 3)]),
    # (1 - 5z) sqrt(1 - z): the branches cross at 1/5.
    "node": ([[-1, 11, -35, 25], [], [1]], [1], 1, -3 * HALF, [-4 / gamma(-0.5)]),
    # sqrt(1 - 4z) + sqrt(1 - z): two pairs of branches have the same leading term.
    "sum": ([[0, 0, 9], [], [-4, 10], [], [1]], [2], 4, -3 * HALF, [1 / gamma(-0.5)]),
    "duchon": (
        [*DUCHON, [0] * 10 + [1]],
        [1],
        (3125 / 108) ** 0.2,
        -3 * HALF,
        [0.980082, 0, 0, 0, 0],
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_leading_behaviour(name):
    rows, first, growth, power, constants = KNOWN[name]
    function = branch(rows, first)
    found = branch_asymptotics.leading(function, 12)
    assert number(found.growth) == pytest.approx(growth, rel=1e-10)
    assert (found.power, found.waves) == (power, [])
    assert list(map(number, found.constants)) == pytest.approx(constants, rel=1e-6)
    assert number(branch_asymptotics.growth(function, 12)) == pytest.approx(growth, rel=1e-10)


def test_exact_numbers():
    found = branch_asymptotics.leading(branch(*KNOWN["own pole"][:2]), 5)
    assert (found.growth, found.constants) == (Fraction(9, 2), [HALF])
    constant = branch_asymptotics.exact_number(branch(CATALAN, [1]), 1)
    assert reals.rounded(constant, 20) == Digits(56418958354775628695, -20)


@pytest.mark.parametrize(
    ("bottom", "period", "waves"),
    [
        ([1, -6, 25], 1, 1),
        ([1, 2, 4], 3, 0),
        ([1, -1, 1, -1], 4, 0),
        ([1, -11, 55, -125], 1, 1),
        ([1, 0, 0, -12, 0, 0, 64], 1, 3),
    ],
)
def test_several_dominant_singularities_against_far_terms(bottom, period, waves):
    function = branch([[0, 0, -1], [], bottom], [0, 1, Fraction(-bottom[1], 2)])
    found = branch_asymptotics.leading(function, 12)
    assert (len(found.constants), len(found.waves)) == (period, waves)
    terms = function.series(404)
    for n in range(400, 404):
        factor = number(found.constants[n % period])
        factor += sum(number(a) * cos(number(f) * n + number(p)) for a, f, p in found.waves)
        assert float(terms[n] / found.growth**n) * sqrt(n) == pytest.approx(factor, abs=0.005)


def test_constants_that_cancel_are_exactly_zero():
    """1/sqrt(1 - 8z^3) + sqrt(1 - z) has no stride, but its leading terms have one."""
    a, b = scalars.divide(1, scalars.in_powers([1, 0, 0, -8])), scalars.in_powers([1, -1])
    rows = [scalars.power(scalars.subtract(a, b), 2), 0, scalars.multiply(-2, scalars.add(a, b))]
    found = branch_asymptotics.leading(branches.selected([*rows, 0, 1], lambda _: [2]), 12)
    assert number(found.constants[0]) == pytest.approx(sqrt(3 / pi))
    assert found.constants[1:] == [0, 0]
