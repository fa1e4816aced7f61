"""Arithmetic on algebraic functions, against identities and known series."""

import pytest

import hexdsl
from hexdsl.grammar.errors import HexError

PRELUDE = """
symbols x, y
let C = (1 - sqrt(1 - 4*z))/(2*z)
let N = (1 - z - x*z - sqrt((1 - z - x*z)^2 - 4*x*z^2))/(2*z)
let T = branch(1 - y + z*y^3, y, [1])
let guessed = guess([binomial(2*n, n)/(n + 1) for n in 0..20], offset=0, kind="algebraic")
"""


def value(text):
    return hexdsl.evaluate(PRELUDE + text)


def printed(text):
    outputs = []
    hexdsl.Session().run(PRELUDE + text, outputs.append)
    return [output.text for output in outputs]


@pytest.mark.parametrize(
    "claim",
    [
        "gf(C) == 1 + z*C^2 and C == 1/(1 - z*C) and C != C + z^200",
        "C - z*C^2 + z == 1 + z and len({C, 2/(1 + sqrt(1 - 4*z)), -C}) == 2",
        "sqrt(1 - z)*sqrt(1 + z) == sqrt(1 - z^2) and sqrt((z - 2)^2*z^2) == 2*z - z^2",
        "(sqrt(1 + z) + sqrt(1 - z))^2 == 2 + 2*sqrt(1 - z^2) and prod([T, T, z, T]) == T - 1",
        "series(T^-2*T^5, 0..6) == [binomial(3*n + 3, n)/(n + 1) for n in 0..6]",
        "series((1 - 4*z)^(-3/2), 0..5) == [(2*n + 1)*binomial(2*n, n) for n in 0..5]",
        "diff(z*C, z) == 1/sqrt(1 - 4*z) and diff(T)*(1 - 3*z*T^2) == T^3",
        "diff(C/z^2) == diff(C)/z^2 - 2*C/z^3 and sqrt((C/z)^2) == C/z",
        "subs(N, x, 1) == C - 1 and subs(N, x, 0) == 0 and coeff(N, x, 2) == z^2/(1 - z)^3",
        "subs(sqrt(1 + z) + sqrt(1 + x*z), x, 1) == 2*sqrt(1 + z)",
        "subs(sqrt(1 + z) - sqrt(1 + x*z), x, 1) == 0 and subs(x*C, x, 0) == 0",
        "subs(C, z, z/(1 + z)^2) == 1 + z and subs(C/z, z, x^2) == (1 - sqrt(1 - 4*x^2))/(2*x^4)",
        "subs(minpoly(N, y), y, N) == 0 and minpoly(T, y) == 1 - y + z*y^3",
        "branch(y^2 - z^2 - z^3, y, [0, -1]) == -z*sqrt(1 + z)",
        "branch((y - 1)*(y^2 - 1 - z), y, [1, 0]) == 1",
        # The two roots agree up to z^39.
        "coeff(1/(1 - z) - z^40*sqrt(1 + z), z, 41) == 1/2",
    ],
)
def test_identities(claim):
    assert value(claim) is True


@pytest.mark.parametrize(
    "text",
    [
        "(1 - sqrt(1 - 4*z))/(2*z)",
        "(1 - 3*z - (1 - z)*sqrt(1 - 4*z))/(2*z^3)",
        "-1 + 1/sqrt(1 - 4*z)",
        "-sqrt(4 + 2*z)/3",
        "x*sqrt(x^2 + z)",
        "branch(1 - y + y^3*z, y, [1])/z^2",
    ],
)
def test_a_function_prints_as_it_was_written(text):
    assert printed(text) == [text]


def test_what_is_made_of_a_guess_is_a_guess():
    texts = printed("guessed + 1; C*guessed; 1/guessed; diff(guessed); C + 1")
    assert ["a guess" in text for text in texts] == [True] * 4 + [False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sqrt(z + z^2)", "fractional powers of z"),
        ("sqrt(2 + z)", "not a square"),
        ("sqrt(z - 1)", "not a square"),
        ("C^(1/3)", "half of one"),
        ("branch(y^2 - z^2 - z^3, y, [0])", "several branches"),
        ("branch(y^2 - 1 - z, y, [1, 1])", "no power series"),
        ("branch(y^2 - z, y, [])", "no power series"),
        ("subs(sqrt(x^2 + z^9), x, 0)", "has a pole"),
        ("subs(C, z, 1/8)", "is 0 at z = 0"),
        ("sqrt(1 - x)*C", "a series in x"),
        ("branch(y^11 - 1 - z, y, [1]) + branch(y^13 - 1 - z, y, [1])", "degree 143"),
        ("grammar g; letter c in {0}; weight z*C; end; gf(g)", "not an algebraic function"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(HexError, match=message):
        value(text)
