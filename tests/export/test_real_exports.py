"""Real and complex numbers in each format, and in Python."""

import cmath
import json
import math
import pickle
from fractions import Fraction

import mpmath
import pytest
import sympy
from exporting import exported, in_gp, needs

import hexdsl

PLASTIC, COMPLEX = 1.324717957244746, complex(-0.662358978622373, 0.5622795120623012)
S2, S3 = math.sqrt(2), math.sqrt(3)
# Each of these needs its brackets, its sign or its choice of a root to be right.
NUMBERS = {
    "sqrt(2) - (sqrt(3) - pi)": S2 - (S3 - math.pi),
    "-(1 + sqrt(2))/3": -(1 + S2) / 3,
    "pi/(2*sqrt(3))/(sqrt(2)/5)": math.pi / (2 * S3) / (S2 / 5),
    "(-sqrt(3))^3 - (2/3)^(-1/3)": -(S3**3) - 1.5 ** (1 / 3),
    "(2^sqrt(2))^sqrt(3) + 2^(sqrt(2)^sqrt(3))": (2**S2) ** S3 + 2 ** (S2**S3),
    "exp(-pi)*log(3, 2)*(-2/7)": math.exp(-math.pi) * math.log2(3) * -2 / 7,
    "-1/pi - (-2)/(-pi)": -3 / math.pi,
    "log(growth(1/(1 - z - z^2), 2))/8": math.log((1 + math.sqrt(5)) / 2) / 8,
    "real(growth(1/(1 - z^2 - z^3)))": PLASTIC,
    "real(growth(1/(1 + 2*z^2)))": S2,
    "roots(3*z^2 + z - 1)[0]^2": ((-1 - math.sqrt(13)) / 6) ** 2,
    "roots(z^2 + 2*z + 13)[1]": complex(-1, -2 * S3),
    "2/roots(z^2 + 1)[1]": 2j,
    "roots(z^3 - 3*z + 1)[1]": 2 * math.cos(2 * math.pi / 9),
    "roots(z^3 - 3*z + 1)[2]": 2 * math.cos(4 * math.pi / 9),
    "roots(z^3 - z - 1)[2]": COMPLEX.conjugate(),
    "roots(z^4 + 16)[2]": 2 * cmath.exp(0.75j * math.pi),
    "abs(roots(z^3 - z - 1)[1]) + roots(z^3 - z - 1)[1].im": abs(COMPLEX) + COMPLEX.imag,
}
ALL = f"[{', '.join(NUMBERS)}]"
EXPECTED = pytest.approx(list(NUMBERS.values()), rel=1e-12)


@needs("gp")
def test_gp_reads_the_same_numbers():
    lines = in_gp(ALL, 'foreach(V[1], x, printf("%.15f %.15f\\n", real(x), imag(x)))')
    assert [complex(*map(float, line.split())) for line in lines] == EXPECTED


@needs("gp")
def test_gp_reads_close_roots_and_long_sums():
    close = "roots(z^7 - 2*(1000*z - 1)^2)[5:]"
    program = f"{close}; decimal({close}, 30); sum(sqrt(k)/k for k in 1..1000)"
    questions = "normlp(V[1] - V[2]) < 1e-31", "abs(V[3] - sum(k = 1, 1000, k^-.5)) < 1e-30"
    assert in_gp(program, *questions) == ["1", "1"]


def test_json_has_digits_and_an_expression_that_reads_back():
    found = json.loads(exported("json", ALL)[0])
    assert [
        float(x.get("value") or x["re"]) + 1j * float(x.get("im", 0)) for x in found
    ] == EXPECTED
    again = hexdsl.evaluate(f"[{', '.join(x['expression'] for x in found)}]")
    assert list(map(complex, again)) == EXPECTED
    assert json.loads(exported("json", "sqrt(2)")[0]) == {
        "type": "real number",
        "text": "1.414213562...",
        "value": "1.4142135623730950",
        "expression": "sqrt(2)",
    }


@pytest.mark.parametrize(
    ("program", "latex", "maple", "mathematica"),
    [
        (
            "log(2)/pi",
            r"\frac{\ln\left(2\right)}{\pi} \approx 0.2206356002",
            "ln(2)/Pi",
            "Log[2]/Pi",
        ),
        ("1 - sqrt(3)", r"1 - \sqrt{3} \approx -0.7320508076", "1 - sqrt(3)", "1 - Sqrt[3]"),
        (
            "exp(-50)",
            r"\exp\left(-50\right) \approx 1.928749848 \cdot 10^{-22}",
            "exp(-50)",
            "Exp[-50]",
        ),
        ("roots(z^2 + 4)[0]", r"2 \, i \approx 2.000000000 \, i", "2*I", "2*I"),
        (
            "roots(z^3 - z - 1)[0]",
            r"\approx 1.324717957",
            "RootOf(-1 - r + r^3, r, 1.324718)",
            "Root[Function[r, -1 - r + r^3], 1]",
        ),
        (
            "roots(z^3 - z - 1)[2]",
            r"\approx -0.6623589786 - 0.5622795121 \, i",
            "RootOf(-1 - r + r^3, r, -0.662359 + (-0.562280)*I)",
            "First[MinimalBy[Table[Root[Function[r, -1 - r + r^3], k], {k, 3}],"
            " Abs[N[#, 13] - (-0.662359 + (-0.562280)*I)] &]]",
        ),
    ],
)
def test_texts(program, latex, maple, mathematica):
    found = [exported(name, program)[0] for name in ("latex", "maple", "mathematica")]
    assert found == [latex, maple, mathematica]


def test_an_expression_that_doubles_at_each_step_is_not_written():
    program = "let f(x, n) = x if n == 0 else f(x/2 + 1/x, n - 1); f(pi, 40)"
    with pytest.raises(hexdsl.HexError, match=r"over 100,000 parts(.|\n)*decimal"):
        exported("pari", program)
    assert exported("latex", program) == [r"\approx 1.414213562"]
    found = json.loads(exported("json", program)[0])
    assert found["expression"] is None and "parts" in found["reason"]


def test_a_constant_from_iteration_is_not_solved_for(monkeypatch):
    monkeypatch.setattr("hexdsl.models.thresholds.ITERATED_GROWTH", 0)
    monkeypatch.setattr("hexdsl.models.thresholds.STATES_PER_DIGIT", 0)
    program = "grammar G; letter b in {0, 1}; avoid [1, 1]; end; log(growth(G))"
    with pytest.raises(hexdsl.HexError, match="found by iteration"):
        exported("maple", program)
    assert exported("latex", program) == [r"\approx 0.4812118251"]


@pytest.mark.parametrize(
    ("name", "program", "message"),
    [
        ("bfile", "[1, sqrt(2)]", r"term 2 is 1.414213562...(.|\n)*floor"),
        ("bfile", "pi", "a list of integers, not a real number"),
        ("dot", "pi", "not a real number"),
    ],
)
def test_refusals(name, program, message):
    with pytest.raises(hexdsl.HexError, match=message):
        exported(name, program)


def test_python_gets_the_same_numbers():
    numbers = hexdsl.evaluate(ALL)
    assert list(map(complex, numbers)) == EXPECTED
    assert [complex(x) for x in pickle.loads(pickle.dumps(numbers))] == EXPECTED

    def value(x):  # sympy's own evalf is slow on a complex root.
        return complex(x.xreplace({r: r.eval_approx(20) for r in x.atoms(sympy.CRootOf)}))

    assert [value(x.as_sympy()) for x in numbers] == EXPECTED
    with pytest.raises(TypeError, match="complex"):
        float(numbers[-2])


def test_a_float_is_the_nearest():
    assert [float(x) for x in hexdsl.evaluate("[sqrt(k) for k in 2..40]")] == [
        math.sqrt(k) for k in range(2, 41)
    ]
    halfway = hexdsl.evaluate("[1 + 1/2^53 + k*sqrt(2)/10^60 for k in {-1, 1}]")
    assert list(map(float, halfway)) == [1, 1 + 2**-52]


def test_arithmetic_and_comparisons_in_python():
    x, i = hexdsl.evaluate("(sqrt(2), roots(z^2 + 1)[0])")
    assert x * x == 2 == x**2 and 2 / x == x and 1 - x == -(x - 1) and abs(-x) == x
    assert Fraction(7, 5) < x < sympy.Rational(3, 2) and x < S2 and x != S2 and x < math.inf
    assert x != "x" and i == 1j and i * i == -1 and not x - x and x * 0.5 == S2 / 2
    assert (math.floor(-x), math.ceil(x), int(-x), round(x * x * 5 / 4)) == (-2, 2, -1, 2)
    assert round(x, 3) == Fraction(1414, 1000) and len({x, 2 / x, x * x, 2}) == 2
    assert x * sympy.Symbol("t") == sympy.sqrt(2) * sympy.Symbol("t")
    with mpmath.workdps(50):
        assert f"{x:.30f}" == mpmath.nstr(mpmath.sqrt(2), 31, strip_zeros=False)
    for form in ".3e", "8.2f", ".4g", ".1%", "+.0f":
        assert format(x, form) == format(S2, form)


def test_passing_numbers_in():
    names = {"x": hexdsl.evaluate("sqrt(2)"), "y": (1 + sympy.sqrt(8)) / 2, "i": sympy.I}
    assert hexdsl.evaluate("(y - x == 1/2, i^2 == -1)", names=names) == (True, True)
    given = sympy.log(sympy.pi) + sympy.E * sympy.exp(sympy.Rational(1, 3))
    assert float(hexdsl.evaluate("x", names={"x": given})) == pytest.approx(float(given))
    with pytest.raises(hexdsl.HexError, match="no value like sin"):
        hexdsl.evaluate("x", names={"x": sympy.sin(1)})


def test_a_saved_session_keeps_a_real_exact():
    session = hexdsl.Session()
    for line in "sqrt(2)", "let x = _ + 1":
        session.enter(line, lambda _: None)
    assert session.names() == {"x": "a real number"}
    assert hexdsl.evaluate(session.script() + "(x - 1)^2 == 2") is True


def test_reals_are_numbers_in_a_plot_and_in_a_table():
    plots = hexdsl.evaluate("[plot([k*sqrt(2)^2 for k in 1..3]), plot([2, 4, 6])]")
    assert repr(plots[0]) == repr(plots[1])
    with pytest.raises(hexdsl.HexError, match="term 1 must be real"):
        hexdsl.evaluate("plot(roots(z^2 + 1))")
    assert repr(hexdsl.evaluate("table([[pi], [3]])")) == "3.141592654...\n             3"
