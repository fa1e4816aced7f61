"""Far terms, recurrences, growth, formulas and moments, against long division and mpmath."""

import itertools
import pickle
import random
from fractions import Fraction

import mpmath
import pytest
import sympy
from support import taylor, z

import hexdsl

n, r = sympy.symbols("n r")
BITS = "symbols x, y; grammar bits; letter b in {0, 1}; avoid [1, 1]; weight z*x^b; end; "
PLAIN = "grammar plain; letter b in {0, 1}; avoid [1, 1]; end; "
# Its track has no bound, so it has a series and no generating function.
PATHS = """symbols x
grammar paths; letter s in {-1, 1}; track h = 0 then h + s where h >= 0; weight z*x^(s == 1); end
"""
HARD = [
    "z + 3*z^4",
    "z^7 + z/(1 - z - z^2)",
    "z/(1 - z^6)",
    "(1 + z)/(1 - 2*z^2)^3",
    "1/(1 - z + 2*z^2)^2",
    "1/(3 + 2*z)^2 + 1/(1 + z^2)",
    "1/(1 - z - z^5 - z^6)^2",
    "(2 - z)/(2 + z - 3*z^5)",
]


def ask(text, **limits):
    return hexdsl.evaluate(text, limits=hexdsl.Limits(**limits))


def terms_of(f, last):
    return taylor(f.replace("^", "**"), last, first=0)


def real(number):
    return mpmath.mpf(int(number.numerator)) / int(number.denominator)


@pytest.mark.parametrize("f", HARD)
def test_terms_and_recurrence(f):
    a = terms_of(f, 40)
    assert ask(f"[term({f}, n) for n in 0..40]") == a
    found = ask(f"recurrence({f})")
    assert found.initial == a[: found.start]
    holds = [
        a[k] == sum(c * a[k - lag] for lag, c in enumerate(found.coefficients, 1))
        for k in range(found.order, 41)
    ]
    late = found.start - found.order
    assert all(holds[late:]) and not (late and holds[late - 1])
    assert found.order == sympy.degree(sympy.denom(sympy.cancel(f.replace("^", "**"))), z)


@pytest.mark.parametrize("f", HARD)
def test_closed_form(f):
    a, found = terms_of(f, 20), ask(f"closed_form({f})")
    assert found.initial == a[: found.start]
    with mpmath.workdps(40):
        parts = [
            (sympy.lambdify((n, r), c, "mpmath"), root)
            for p, c in found.parts
            for root in mpmath.polyroots([int(c) for c in sympy.Poly(p, r).all_coeffs()])
        ]
        for k in range(found.start, 21):
            value = sum(c(mpmath.mpf(k), root) * root**k for c, root in parts)
            assert abs(value - real(a[k])) < 1e-25


def test_far_terms():
    a, b = 1, 2
    for _ in range(30_000):
        a, b = b, a + b
    assert ask(PLAIN + "term(plain, 30000)") == a
    assert ask("term(1/(1 - z)^2, 10^30)") == 10**30 + 1
    assert ask("term(1/(3 - z), 10^5) == 1/3^100001")
    assert ask(BITS + "coeff(term(bits, 2001), x, 3)") == sympy.binomial(1999, 3)
    assert ask("symbols x; term(1/(x - z), 5) == 1/x^6")


@pytest.mark.parametrize(
    ("call", "text"),
    [
        ("1/(1 - 5/2*z), 1", "2"),
        ("1/(1 + 7/2*z), 1", "4"),
        ("1/(1 - z + 25/4*z^2), 1", "2"),
        ("1/(1 - (5/2 + 1/10^200)*z), 1", "3"),
        ("1/(1 - (125/8 - 1/10^200)*z^3), 1", "2"),
        ("1/(1 - 19/2*z), 1", "1*10^1"),
        ("1/(1 - 2*z), 4", "2.000"),
        ("1/(1 - 10*z), 3", "10.0"),
        ("1/(1 - 9.9999*z), 4", "10.00"),
        ("1/(1 - 12345*z), 2", "1.2*10^4"),
        ("1/(800 - z), 2", "0.0012"),
        ("1/(1 - z^700), 3", "1.00"),
        ("1/(1 - z^5040), 3", "1.00"),
        ("1/((1 - z^700)*(1 - 2*z^2)), 6", "1.41421"),
        ("z + z^2, 5", "0"),
    ],
)
def test_growth_is_rounded(call, text):
    found = ask(f"growth({call})")
    assert str(found) == text and found == ask(text)
    assert str(pickle.loads(pickle.dumps(found))) == text


@pytest.mark.parametrize("degree", [3, 5, 8, 41, 42, 43])
def test_growth_with_mixed_signs(degree):
    generator = random.Random(degree)
    row = [1] + [generator.choice([-3, -2, -1, 1, 2, 3]) for _ in range(degree)]
    found = ask(f"growth(1/sum(c*z^k for k, c in enumerate({row})), 20)")
    with mpmath.workdps(25):
        assert abs(real(found) - max(map(abs, mpmath.polyroots(row, maxsteps=200)))) < 0.51e-19


def test_growth_at_a_high_degree():
    with mpmath.workdps(50):
        root = mpmath.findroot(lambda t: t**399 * (t - 1) - 1, (1.01, 1.02), solver="anderson")
        assert str(ask("growth(1/(1 - z - z^400), 30)")) == mpmath.nstr(root, 30, strip_zeros=False)


def test_growth_is_a_number():
    assert ask(PLAIN + "let g = growth(plain, 3); (g + 1, g < 2, g == 1.62)") == (
        Fraction(131, 50),
        True,
        True,
    )
    assert float(ask(PLAIN + "growth(process(plain), 3)")) == 1.62


@pytest.mark.parametrize(
    "f",
    [
        *HARD[1:],
        "1/(1 - 6*z + 25*z^2) + 1/(1 - 5*z) + 1/(1 + 5*z + 25*z^2)",
        "1/(1 - 2*z)^2 + 1/(1 + 2*z) + 1/(1 - 3*z^2)^4",
        "1/(1 - z - z^2) + z/(1 - 4*z^3 - z^6)",
        "1/((1 - z)*(1 - 2*z^3))",
        "1/(1 + z + z^2)",
        "1/(1 - z^3 + 2*z^6)",
        "(2 - z)/(1 - z + 2*z^2)",
        "(z - 2)/(1 - z + 2*z^2)",
        "1/(1 + z^2 + z^3) + 1/(1 + z^2 - z^3)",
    ],
)
def test_asymptotic(f):
    found, far = ask(f"(asymptotic({f}, 20), [term({f}, n) for n in 20000..20005])")
    with mpmath.workdps(30):
        for k, term in enumerate(far, 20000):
            waves = (real(a) * mpmath.cos(real(b) * k + real(c)) for a, b, c in found.waves)
            factor = real(found.constants[k % found.period]) + sum(waves)
            assert abs(real(term) / k**found.power / real(found.growth) ** k - factor) < 1e-3


def test_equal_moduli_are_decided_exactly():
    assert ask("asymptotic(1/(1 - 2*z) + 1/(1 + (2 - 1/10^300)*z))").constants == [1]
    assert ask("asymptotic(1/(1 - 2*z) + 1/(1 + 2*z))").constants == [2, 0]
    assert len(ask("asymptotic(1/(1 - z + 2*z^2) + 1/(1 - 2*z^2))").waves) == 1
    assert not ask("asymptotic(1/(1 - z + (2 - 1/10^300)*z^2) + 1/(1 - 2*z^2))").waves
    assert ask("asymptotic(z/(1 - z^700))").constants == [int(k == 1) for k in range(700)]
    assert str(ask("asymptotic(1/(1 - 6*z + 25*z^2), 2)").waves[0][0]) == "1.2"


def test_moments_of_one_size():
    ones = [sum(w) for w in itertools.product((0, 1), repeat=9) if (1, 1) not in zip(w, w[1:])]
    mean = Fraction(sum(ones), len(ones))
    wanted = mean, sum((k - mean) ** 2 for k in ones) / len(ones)
    for G in ("bits", "process(bits)", "gf(bits)"):
        assert ask(BITS + f"(mean({G}, x, 9), variance({G}, x, 9))") == wanted
    assert ask("symbols x, y; mean(1/(1 - (x + y)*z), x, 10^3) == 1000/(1 + y)")


def test_a_process_with_no_generating_function():
    assert ask(PATHS + "subs(term(paths, 10), x, 1)") == sympy.binomial(10, 5)
    assert ask(PATHS + "mean(paths, x, 3)") == Fraction(7, 3)


@pytest.mark.parametrize(
    ("f", "mean", "variance"),
    [
        ("1/(1 - (1 + x)*z)", "1/2", "1/4"),
        ("z/(1 - (2 + x)*z^3)", "1/9", "2/27"),
        ("(1 + z)/(1 - (1 + x)*z^2)", "1/4", "1/8"),
        ("1/(1 - (1 + x)*z)^2", "1/2", "1/4"),
        ("x/(1 - z) + z/(1 - 2*z)", "0", "0"),
        ("(1 + x*z)/(1 - z - x*z^2)", "(5 - sqrt(5))/10", "sqrt(5)/25"),
    ],
)
def test_limits(f, mean, variance):
    for found, wanted in zip(ask(f"symbols x; (mean({f}, x), variance({f}, x))"), (mean, variance)):
        exact = found.as_sympy() if "sqrt" in wanted else found
        assert sympy.expand(exact - sympy.sympify(wanted)) == 0


@pytest.mark.parametrize("question", ["mean", "variance"])
def test_a_limit_of_degree_five(question):
    f = "1/(1 - z - x*z^2 - x^2*z^5)"
    steps = f"{question}({f}, x, 401) - {question}({f}, x, 400)"
    found, step = ask(f"symbols x; ({question}({f}, x, digits=25), {steps})")
    assert abs(found.value - Fraction(step.p, step.q)) < Fraction(1, 10**25)
    assert abs(found.as_sympy().evalf(20) - step) < 1e-15


def test_sympy_forms():
    a = sympy.Function("a")
    assert ask("recurrence(z/(1 - 2*z))").as_sympy() == sympy.Eq(a(n), 2 * a(n - 1))
    assert ask("closed_form(z/(1 - z - z^2))").as_sympy().subs(n, 12).expand() == 144
    assert ask("closed_form(1/(1 - z - z^5))").as_sympy().subs(n, 10).expand() == 8
    assert ask("asymptotic(1/(1 - 4*z^2))").as_sympy().subs(n, 4) == 16


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("term(1/z, 3)", "pole at z = 0"),
        ("term(bits, -1)", "at least 0"),
        ("term([1], 3)", "not a list"),
        ("term(1/(1 - 2*z), 10^30)", "limit"),
        ("growth(bits)", "depend on x"),
        ("growth(z, 0)", "at least 1"),
        ("closed_form(bits)", "depend on x"),
        ("asymptotic(z + z^3)", "0 from n = 4"),
        ("mean(bits, z, 3)", "other than z"),
        ("mean(bits, 2, 3)", "a symbol"),
        ("mean(1/(1 - x*z^2), x, 3)", "no objects"),
        ("mean(x*z, x)", "no objects"),
        ("mean(z/(1 - x), x, 1)", "no finite total"),
        ("mean(1/(1 - x*z - y*z), x)", "depend on y"),
        ("mean(1/(1 - z^2) + z/(1 - x*z^2), x)", "periodic"),
        ("mean(1/(1 - x*z + 2*z^2), x)", "oscillate"),
        ("variance(1/((1 - z)*(1 - x*z)), x)", "unbounded"),
    ],
)
def test_errors(call, words):
    with pytest.raises(hexdsl.HexError, match=words):
        ask(BITS + call, max_bits=10**6)
