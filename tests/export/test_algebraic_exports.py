"""Algebraic functions in each export and in Python. gp and sympy must find the same branch."""

import json
import pickle
from math import comb

import pytest
import sympy
from exporting import exported, in_gp, needs

import hexdsl

z = sympy.Symbol("z")
CATALAN = [comb(2 * n, n) // (n + 1) for n in range(30)]
TERNARY = [comb(3 * n, n) // (2 * n + 1) for n in range(30)]
PRELUDE = "symbols x, y; let C = (1 - sqrt(1 - 4*z))/(2*z); let T = branch(1 - y + z*y^3, y, [1]); "
GUESS = f'guess({CATALAN}, offset=0, kind="algebraic")'
# Each function, with its coefficient of z^n as gp writes it.
C, T = "if(n < 0, 0, binomial(2*n, n)/(n + 1))", "if(n < 0, 0, binomial(3*n, n)/(2*n + 1))"
FUNCTIONS = {
    "C": "c(n)",
    "1/z - C": "(n == -1) - c(n)",
    "-z*sqrt(4 + 4*z)": "if(n < 1, 0, -2*binomial(1/2, n - 1))",
    "(z - 2)*C/z^2": "c(n + 1) - 2*c(n + 2)",
    "subs(C, z, x*z)": "c(n)*x^n",
    "-sqrt(x^2 + z)": "if(n < 0, 0, -binomial(1/2, n)*x^(1 - 2*n))",
    "T": "t(n)",
    "-T/z^2": "-t(n + 2)",
    "1 - z + z^3*T": "(n == 0) - (n == 1) + t(n - 3)",
    "x*subs(T, z, y*z)": "x*t(n)*y^n",
    "branch(y^3 - z^3 - z^4, y, [0, 1])": "if(n < 1, 0, binomial(1/3, n - 1))",
}


@needs("gp")
def test_gp_finds_the_same_series():
    own = 'at(f, n) = polcoef(f, n, [v | v <- variables(f), Str(v) == "z"][1]);'
    questions = [
        f"print([n | n <- [-2..9], at(V[{k}], n) != {term}])"
        for k, term in enumerate(FUNCTIONS.values(), 1)
    ]
    found = in_gp(PRELUDE + "; ".join(FUNCTIONS), own, f"c(n) = {C};", f"t(n) = {T};", *questions)
    assert dict(zip(FUNCTIONS, found, strict=True)) == dict.fromkeys(FUNCTIONS, "[]")


@pytest.mark.parametrize(
    ("name", "quadratic", "cubic"),
    [
        ("maple", "(1 - sqrt(1 - 4*z))/(2*z)", "RootOf(1 - y + z*y^3, y, 1)"),
        (
            "mathematica",
            "(1 - Sqrt[1 - 4*z])/(2*z)",
            "Function[n, (y /. First[AsymptoticSolve[1 - y + z*y^3 == 0, {y, 1}, {z, 0, n}]])]",
        ),
        (
            "latex",
            r"\frac{1 - \sqrt{1 - 4 z}}{2 z}",
            r"y = 1 + O(z); \quad \text{where } 1 - y + z \, y^{3} = 0",
        ),
    ],
)
def test_each_has_its_own_notation(name, quadratic, cubic):
    assert exported(name, PRELUDE + "C; T") == [quadratic, cubic]


def test_json_has_the_equation_and_the_first_terms():
    found = json.loads(exported("json", PRELUDE + "T")[0])
    assert hexdsl.evaluate(f"{PRELUDE}{found.pop('text')} == T")
    assert found == {
        "type": "algebraic function",
        "variable": "z",
        "symbols": ["z"],
        "polynomial": [[[1, [0]]], [[-1, [0]]], [], [[1, [1]]]],
        "first_power": 0,
        "initial": [1],
    }


def test_a_b_file_holds_the_series():
    assert exported("bfile", PRELUDE + "series(T, 3)") == ["1 1\n2 3\n3 12"]
    with pytest.raises(hexdsl.HexError, match="list of integers, not an algebraic function"):
        exported("bfile", PRELUDE + "T")


@pytest.mark.parametrize("name", ["json", "latex", "maple", "mathematica", "pari"])
def test_a_guess_says_so(name):
    guessed, proved = exported(name, f"{PRELUDE}{GUESS}; C")
    assert "a guess, not proved" in guessed and "guess" not in proved


def test_a_guess_stays_one_in_python():
    guessed = hexdsl.evaluate(GUESS)
    assert guessed.is_guess and guessed.as_sympy() == (1 - sympy.sqrt(1 - 4 * z)) / (2 * z)
    assert "a guess" in repr(hexdsl.evaluate("f", names={"f": guessed}))


def test_sympy_finds_the_same_branch():
    found = hexdsl.evaluate(PRELUDE + "[C, 1/z - C, -z*sqrt(4 + 4*z)]")
    assert [f.subs(z, -sympy.Rational(3, 4)) for f in found] == [
        sympy.Rational(2, 3),
        -2,
        sympy.Rational(3, 4),
    ]


@pytest.mark.parametrize("text", FUNCTIONS)
def test_a_function_comes_back_from_python(text):
    function = pickle.loads(pickle.dumps(hexdsl.evaluate(PRELUDE + text)))
    assert hexdsl.evaluate(f"{PRELUDE}f == {text}", names={"f": function}) is True


def test_a_cubic_says_why_it_is_no_expression():
    function = hexdsl.evaluate(PRELUDE + "T")
    assert function.series(range(30)) == TERNARY
    with pytest.raises(hexdsl.HexError, match="no expression for a branch of degree 3"):
        function.as_sympy()
