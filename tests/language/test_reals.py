"""Real numbers: every decision is right or an error, at any size and depth."""

import pickle
from fractions import Fraction

import flint
import pytest
import sympy

import hexdsl
from hexdsl.algebra import reals
from hexdsl.algebra.rounded import Rounded, Unrounded
from hexdsl.analysis.growth_constant import exact_growth

PRELUDE = """
symbols x, y
let phi = (1 + sqrt(5))/2
let squared(v, n) = v if n == 0 else squared(v*v + v, n - 1)
let nested(n) = 1 if n == 0 else sqrt(1 + nested(n - 1))
lattice squares(h); rows h; site v in {0, 1}; rule v == 0 or 1 not in around((0, 1), (1, 0)); end
"""


def shown(program):
    lines = []
    hexdsl.Session().run(PRELUDE + program, lambda output: lines.append(output.text))
    return lines[-1]


@pytest.mark.parametrize(
    "claim",
    [
        "sum(sqrt(k) for k in 1..300) == sum(sqrt(4*k)/2 for k in reversed(1..300))",
        "sum(sqrt(k) for k in 1..300) < sum(sqrt(k) for k in 1..300) + 1/10^400",
        "sum(1/(sqrt(k) + sqrt(k + 1)) for k in 1..3) == 1",
        "(1 + sqrt(2))^10000*(sqrt(2) - 1)^10000 == 1",
        "(2^(1/1000))^1000 == 2",
        "(2^(1/3) - 1)^(1/3) == (1/9)^(1/3) - (2/9)^(1/3) + (4/9)^(1/3)",
        "sqrt(10^4000 + 1) > 10^2000 and exp(1/10^20000) > 1",
        "nested(1500) < phi",
        "squared(sqrt(2)/10^40, 100) == squared(sqrt(2)/10^40, 100)",
        "2*pi/pi == 2 and not pi - pi and 2^(sqrt(2)^2) == 4",
        "[log(1/8, 4), log(9/4, 8/27), log(1, 5), 1^pi, 0^pi] == [-3/2, -2/3, 0, 1, 0]",
        "len({sqrt(2)^2, 2, sqrt(2), sqrt(8)/2, pi, 2*pi/2, sqrt(3)^2/3^200, 1/3^199}) == 4",
        "sqrt(2)^2 in 1..3 and pi not in 1..inf and pi < inf and 2 in {sqrt(2)^2}",
        "phi in {growth(1/(1 - z - z^2))} and growth(1/(1 - z - z^2)) in {phi}",
        "sorted([pi, 3, 7/2, sqrt(2)]) == [sqrt(2), 3, pi, 7/2]",
        "7 // sqrt(2) == 4 and 7 % sqrt(2) == 7 - sqrt(32)",
        "subs(x*y + z, [(x, sqrt(3)), (y, sqrt(2)), (z, 1)]) == 1 + sqrt(6)",
        "sum([growth(1/(1 - z - z^2)), 1, -phi]) == 1",
        "real(growth(1/(1 - z^60 - z^120)))^60 == phi",
        "real(asymptotic((1 + z)/(1 - 2*z^2), 3).constants[1]) == 1/sqrt(2)",
        "real(decimal(growth(1/(1 - z - z^2), 3), 5)) == 1.62",
    ],
)
def test_claim(claim):
    assert shown(claim) == "true"


@pytest.mark.parametrize(
    ("program", "words"),
    [
        ("exp(log(2)) == 2", "cannot decide"),
        ("floor(exp(log(2)))", "cannot decide"),
        ("{exp(log(2)), 2}", "not known whether it is rational"),
        ("exp(exp(100))", "limit of"),
        ("exp(-exp(100))", "limit of"),
        ("sqrt(2)^(10^30)", "limit of"),
        ("squared(sqrt(2), 100)", "limit of"),
        ("decimal(pi, 10^9)", "limit of"),
        ("1/(sqrt(2)^2 - 2)", "division by zero"),
        ("subs(1/(x^2 - 2), x, sqrt(2))", "division by zero"),
        ("subs(x*y, x, pi)", "no symbol is left"),
        ("log(phi^2 - phi - 1)", "above 0"),
        ("log(2, sqrt(2)^2/2)", "not 1"),
        ("(-8)^(1/3)", "negative"),
        ("pi*z", "a real number and a polynomial"),
        ("markov([1], [[pi]], [1])", "a weight must be a rational"),
    ],
)
def test_refusal(program, words):
    with pytest.raises(hexdsl.HexError, match=words):
        shown(program)


def test_a_wave_keeps_its_exact_numbers():
    # The terms are Re((1 + 2i)^n) + Im((1 + 2i)^n)/2: the angles are atan(2) and -atan(1/2).
    program = "let A = asymptotic(1/(1 - 2*z + 5*z^2), 3)\n[real(k) for k in A.waves[0]]"
    assert shown(program) == "[1.118033989..., 1.107148718..., -0.4636476090...]"


def test_an_iterated_growth_gains_digits():
    program = "decimal(real(growth(squares(14), 3)), 30) == growth(squares(14), 30)"
    assert shown(program) == "true"


def test_programs_keep_their_own_names():
    program = "let pi = 3\nlet log(a) = a\nsymbols exp, real\n(pi, log(2), exp*real)"
    assert shown(program) == "(3, 2, exp*real)"


def test_reals_in_the_rules_of_many_letters_and_cases():
    grammar = "grammar g; letter c in 1..70; follow a -> b where %s; end; series(g, 2)"
    pairs = sum(b * b < 2 * a * a for a in range(1, 71) for b in range(1, 71))
    assert shown(grammar % "b < a*sqrt(2)") == f"[70, {pairs}]"
    lattice = "lattice g; rows 3; site v in 0..3; rule %s; end; series(g, 3)"
    near = "around((0, 1), (1, 0), (1, 1))"
    with_reals = shown(lattice % f"sum(k*sqrt(2) for k in {near}) + sqrt(2*v^2) < sqrt(32)")
    assert with_reals == shown(lattice % f"sum({near}) + v < 4")


def roots_of(coefficients):
    polynomial = flint.fmpz_poly(coefficients)
    return [reals.root(polynomial, box) for box, _ in polynomial.complex_roots()]


def test_roots_of_a_high_degree():
    roots = roots_of([-1, -1, *[0] * 98, 1])
    assert reals.total(reals.power(r, 99) for r in roots) == 99
    assert reals.product(roots) == -1
    a, b = roots[2:4]
    assert reals.power(a, 100) == reals.add(a, 1)
    assert reals.absolute(a) == reals.absolute(b)
    assert reals.multiply(a, b) > 0
    assert len(set(roots[:10])) == 10
    with pytest.raises(hexdsl.HexError, match="must be real"):
        reals.compare(a, 1)


def test_pickles_keep_deep_numbers_and_sources():
    deep = reals.sqrt(2)
    for _ in range(5000):
        deep = reals.add(deep, 1)
    assert pickle.loads(pickle.dumps(deep)) == reals.add(reals.sqrt(2), 5000)
    kept = pickle.loads(pickle.dumps(Rounded.of(141, -2, Unrounded(exact_growth, (1, 0, -2)))))
    assert (kept, reals.exact_of(kept)) == (Fraction(141, 100), reals.sqrt(2))
    lost = pickle.loads(pickle.dumps(Rounded.of(141, -2, Unrounded(lambda: 1, is_plain=False))))
    with pytest.raises(hexdsl.HexError, match="without the exact number"):
        reals.exact_of(lost)


@pytest.mark.parametrize(
    ("number", "polynomial"),
    [
        ("growth(1/(1 - z - z^2))", "y^2 - y - 1"),
        ("growth(1/(1 - z^2 - z^4), 3)", "y^4 - y^2 - 1"),
        ("growth(1/(1 - 5/2*z), 1)", "2*y - 5"),
        ("growth(1/(1 - z + 2*z^2))", "y^2 - 2"),
        ("growth(sqrt(1 - 6*z + z^2))", "y^2 - 6*y + 1"),
        ("1/real(growth(1/(1 - z - z^2 - z^3)))", "y^3 + y^2 + y - 1"),
        ("mean(1/(1 - z - x*z^2), x)", "5*y^2 - 5*y + 1"),
        ("sqrt(2) + sqrt(3)", "y^4 - 10*y^2 + 1"),
        ("sqrt(5 + 2*sqrt(6)) - sqrt(3)", "y^2 - 2"),
        ("2^(-2/3)", "4*y^3 - 1"),
        ("sqrt(3)*(sqrt(8) - 2*sqrt(2))", "y"),
        ("abs(roots(z^3 - 2)[1])", "y^3 - 2"),
        ("roots(z^3 - 2)[1].im", "16*y^6 - 27"),
        ("roots(z^5 - 1)[1].re", "4*y^2 + 2*y - 1"),
        ("roots(z^2 + 1)[0]/sqrt(2)", "2*y^2 + 1"),
        ("(1 + sqrt(2))^10", "y^2 - 6726*y + 1"),
        ("[r^40 - r^2/r for r in roots(z^40 - z - 1)][0]", "y - 1"),
        ("[1/(r*r) for r in roots(z^41 - 2)][0]", "4*y^41 - 1"),
        ("3/4", "4*y - 3"),
    ],
)
def test_the_polynomial_of_a_number(number, polynomial):
    assert hexdsl.evaluate(f"symbols x, y; minpoly({number}, y) == {polynomial}") is True


@pytest.mark.parametrize(
    ("number", "cause"), [("pi + 1", "no known polynomial"), ("2^(1/2000)", "limit of 1,000")]
)
def test_a_number_whose_polynomial_is_refused(number, cause):
    with pytest.raises(hexdsl.HexError, match=cause):
        hexdsl.evaluate(f"symbols y; minpoly({number}, y)")


def test_sympy_typesets_a_rounded_number():
    small, large = hexdsl.evaluate("[growth(1/(1 - z - z^2), 4), decimal(12345, 2)]")
    assert [sympy.latex(small), sympy.latex(large)] == ["1.618", r"1.2 \cdot 10^{4}"]
