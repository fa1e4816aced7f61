"""The order of a polynomial's roots, against mpmath and against roots that are known."""

import random
from fractions import Fraction

import flint
import mpmath
import pytest

import hexdsl
from hexdsl.algebra import dense
from hexdsl.algebra.real_tree import Root
from hexdsl.analysis.all_roots import in_order

x = dense.X
TINY = flint.fmpq(1, 10**100)


def centre(root):
    parts = (root.re, root.im) if isinstance(root, Root) else (root, 0)
    return mpmath.mpc(*(mpmath.mpf(k.numerator) / k.denominator for k in parts))


def check(polynomial, expected):
    """Numbers that agree to 50 digits count as tied."""

    def key(root):
        return [int(mpmath.nint(k * 10**50)) for k in (abs(root), root.real, root.imag)]

    found = [key(centre(root)) for root in in_order(polynomial)]
    assert found == sorted(map(key, expected), reverse=True)


def by_mpmath(polynomial):
    terms = [int(c) for c in reversed(polynomial.numer().coeffs())]
    return [mpmath.mpc(root) for root in mpmath.polyroots(terms, maxsteps=500, extraprec=300)]


@pytest.fixture(autouse=True)
def _precision():
    with mpmath.workdps(80):
        yield


@pytest.mark.parametrize("seed", range(24))
def test_products_with_many_ties(seed):
    rng, polynomial, expected = random.Random(seed), dense.ONE, []
    for _ in range(3):
        terms = [rng.choice([-2, -1, 1, 2]) for _ in range(rng.randint(2, 4))]
        factor = flint.fmpq_poly(terms + terms[-2::-1] * (rng.random() < 0.3))
        factor = dense.squarefree(dense.inflated(factor, rng.choice([1, 1, 2, 3])))
        roots = by_mpmath(factor)
        for sign in rng.choice([[1], [1, 1], [1, -1]]):
            polynomial *= factor(sign * x)
            expected += [sign * root for root in roots]
    check(polynomial * x**2, [*expected, mpmath.mpc(0), mpmath.mpc(0)])


@pytest.mark.parametrize("c", [1, 2, -3])
def test_a_circle_of_degree_500(c, monkeypatch):
    monkeypatch.delattr(dense, "of_products")
    check(x**500 - c, [mpmath.root(c, 500, k) for k in range(500)])


def test_circles_about_another_point():
    check((x - 1) ** 200 - 2, [1 + mpmath.root(2, 200, k) for k in range(200)])


def test_ties_that_no_symmetry_explains():
    """The roots of y^3 - y - 1, and those times (3 + 4i)/5 and its conjugate."""
    turned = flint.fmpq_poly([125, 150, 125, 234, 70, 0, 125])
    cubic, turn = by_mpmath(x**3 - x - 1), mpmath.mpc(3, 4) / 5
    expected = [root * each for root in cubic for each in (1, turn, 1 / turn)]
    check((x**3 - x - 1) * turned, expected)


def test_moduli_that_only_nearly_tie():
    found = in_order((x**6 - 2) * (x**6 - 2 - TINY))
    assert [root.coefficients[-1] > 1 for root in found] == [True] * 6 + [False] * 6
    assert in_order((x - 1) * (x + 1 + TINY)) == [-1 - Fraction(1, 10**100), 1]
    assert [root.re > 0 for root in in_order(x**2 + TINY * x - 2)] == [False, True]
    assert [root.re > 0 for root in in_order(x**2 - TINY * x - 2)] == [True, False]


def test_close_roots_have_boxes_of_their_own():
    """Mignotte's polynomial has a root on each side of 1/10^10, within 1/10^110."""
    *_, above, below = in_order(x**20 - 2 * (10**10 * x - 1) ** 2)
    assert above.re - above.radius > Fraction(1, 10**10) > below.re + below.radius
    assert above.im == below.im == 0


def test_a_constant_has_no_root():
    assert in_order(3 * dense.ONE) == []


@pytest.mark.parametrize(
    "claim",
    [
        "roots((z - 1)^2*(z + 3)*(2*z - 1)*(z + 1)*z) == [-3, 1, 1, -1, 1/2, 0]",
        "[(r.re, r.im) for r in roots(z*(z^2 - 2*z + 2))] == [(1, 1), (1, -1), (0, 0)]",
        "all(abs(r) == 1 for r in roots(z^500 - 1))",
        "all(abs(r) == 2^(1/60) for r in roots(z^60 - 2))",
        "[r.re for r in roots(z^500 - 2)[249:251]] == [0, 0]",
        "sum(r.re == 1/3 for r in roots((3*z - 1)^200 - 2)) == 2",
        # A Salem polynomial: all roots but two lie on the unit circle.
        "sum(abs(r) == 1 for r in roots(z^60*(z^3 - z - 1) + z^3 + z^2 - 1)) == 61",
        # These lie just beside the line or the circle.
        "all(r.re != 0 for r in roots(z^4 + (2 - 1/10^200)*z^2 + 1))",
        "all(abs(r) != 1 for r in roots(z^4 + (2 + 1/10^200)*z^2 + 1))",
    ],
)
def test_in_a_program(claim):
    assert hexdsl.evaluate(claim) is True


@pytest.mark.parametrize(
    ("argument", "cause"),
    [("0", "every number"), ("x + z", "x and z"), ("1/x", "fraction"), ("[[1]]", "not a list")],
)
def test_what_has_no_list_of_roots(argument, cause):
    with pytest.raises(hexdsl.HexError, match=cause):
        hexdsl.evaluate(f"symbols x; roots({argument})")


def test_rotations_of_a_root_have_one_modulus():
    """The roots of p(z^3) are the three cube roots of each root of p, and p's come in pairs."""
    shown = []
    program = """let r = roots(1 - 2*z^3 + 2*z^6 + 2*z^9 + 2*z^12 - 2*z^15 + z^18 + 3*z^24)
        [k for k in 1..23 if abs(r[k - 1]) != abs(r[k])]"""
    hexdsl.Session().run(program, lambda output: shown.append(output.text))
    moduli = sorted(map(abs, mpmath.polyroots([3, 0, 1, -2, 2, 2, 2, -2, 1])), reverse=True)
    assert shown == [str([3 * k for k in range(1, 8) if moduli[k - 1] - moduli[k] > 1e-9])]
