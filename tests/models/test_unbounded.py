"""Unbounded alphabets, against compositions listed one by one and against the OEIS."""

from fractions import Fraction
from itertools import pairwise
from math import factorial, prod

import pytest
import sympy
from support import equal, oeis, s, taylor, x, z

import hexdsl

HELPERS = """symbols x
let down(n) = 1 if n == 0 else n*down(n - 1)
let up(n) = n*up(n - 1) if n > 0 else 1
let fib(n) = n if n < 2 else fib(n - 1) + fib(n - 2)
let fact(n) = prod(1..n)
let twice(n) = 2*fact(n)
let power(n) = prod(z for j in 2..n)
let hidden(n) = power(n)"""


def sequences(size_of, first, size):
    """All lists of letters from `first` on whose sizes add up to this one."""
    if size == 0:
        yield []
    for k in range(first, 40):
        if size_of(k) <= size and size:
            yield from ([k, *rest] for rest in sequences(size_of, first, size - size_of(k)))


def listed(first, size_of, factor, edge, count):
    return [
        sympy.expand(
            sum(
                prod(map(factor, word)) * prod(edge(a, b) for a, b in pairwise(word))
                for word in sequences(size_of, first, size)
            )
        )
        for size in range(1, count + 1)
    ]


@pytest.mark.parametrize(
    ("weight", "size_of", "factor"),
    [
        ("z^(k*k - k + 1)", lambda k: k * k - k + 1, lambda k: 1),
        ("z^(k*(k + 1)/2)", lambda k: k * (k + 1) // 2, lambda k: 1),
        ("z^((k + 1)//2)", lambda k: (k + 1) // 2, lambda k: 1),
        ("z^(2^k)", lambda k: 2**k, lambda k: 1),
        ("z^k * x^(k % 2)", lambda k: k, lambda k: x ** (k % 2)),
        ("z^k / prod(1..k)", lambda k: k, lambda k: Fraction(1, factorial(k))),
        ("z^max(k, 3)", lambda k: max(k, 3), lambda k: 1),
        ("z^abs(k)", lambda k: k, lambda k: 1),
        ("z^(abs(k - 25) + 1)", lambda k: abs(k - 25) + 1, lambda k: 1),
        ("z^(abs(25 - k) + 1)", lambda k: abs(k - 25) + 1, lambda k: 1),
        ("z^(k - k//2)", lambda k: k - k // 2, lambda k: 1),
        ("z^(2*k - 5*(k//3))", lambda k: 2 * k - 5 * (k // 3), lambda k: 1),
        ("down(k)*z^k", lambda k: k, factorial),
        ("up(k)*z^k", lambda k: k, factorial),
        ("fib(k)*z^k", lambda k: k, sympy.fibonacci),
        ("z^k/fact(k)", lambda k: k, lambda k: Fraction(1, factorial(k))),
        ("twice(k)*z^k - z^k", lambda k: k, lambda k: 2 * factorial(k) - 1),
        # Light letters that come late must not be missed.
        ("z if k == 35 else z^k", lambda k: 1 if k == 35 else k, lambda k: 1),
        ("z^(2 if k in 30..31 else k)", lambda k: 2 if k in (30, 31) else k, lambda k: 1),
        ("z^((k - 20)^2 + 1)", lambda k: (k - 20) ** 2 + 1, lambda k: 1),
    ],
)
def test_series_takes_every_letter_that_matters(weight, size_of, factor):
    text = f"{HELPERS}; grammar g; letter k in 1..inf; weight {weight}; end; series(g, 7)"
    assert hexdsl.evaluate(text) == listed(1, size_of, factor, lambda a, b: 1, 7)


@pytest.mark.parametrize(
    ("first", "weight", "size_of", "factor", "edge"),
    [
        (1, "z^k", lambda k: k, lambda k: 1, "a*a + 3*b - 1"),
        (0, "z^(2*k + 1)", lambda k: 2 * k + 1, lambda k: 1, "a*b + 1"),
        (3, "x*z^(k - 2)", lambda k: k - 2, lambda k: x, "a - b*x"),
        (-1, "k*(x*z)^(k + 2)", lambda k: k + 2, lambda k: k * x ** (k + 2), "b"),
        (1, "z^k", lambda k: k, lambda k: 1, "2**a * x**b"),
    ],
)
def test_temperley(first, weight, size_of, factor, edge):
    grammar = f"grammar g; letter k in {first}..inf; weight {weight}; follow a -> b weight {edge}"
    found = hexdsl.evaluate(f"symbols x; {grammar}; end; gf(g)")
    ways = sympy.lambdify((*sympy.symbols("a b"), x), edge, modules=[])
    assert taylor(found, 7) == listed(first, size_of, factor, lambda a, b: ways(a, b, x), 7)


def test_lego_gives_the_one_board_animals():
    lego = hexdsl.load("LEGO")
    a, b = sympy.symbols("a b")
    assert taylor(lego.LEGO(a + b, a, b, z), 24) == oeis("A059716", 24)
    assert taylor(lego.LEGO(a + b - 1, a, b, z), 28) == oeis("A001169", 28)
    assert equal(lego.LEGO(0, a, b, s), s / (1 - s))


@pytest.mark.parametrize(
    ("clauses", "question", "words"),
    [
        ("weight z", "series(g, 3)", "grows with the letter"),
        ("weight z^(k % 1000 + 1)", "series(g, 3)", "grows with the letter"),
        ("weight z if k % 1000 == 0 else z^k", "series(g, 3)", "grows with the letter"),
        ("weight z^k; follow a -> b where a != b", "gf(g)", "polynomial in its two letters"),
        ("weight z^k; follow a -> b weight min(a, b)", "gf(g)", "polynomial in its two letters"),
        ("weight fib(k)*z", "series(g, 3)", "grows with the letter"),
        ("weight up(k)*z", "series(g, 3)", "grows with the letter"),
        ("weight z^(k - 2*(k//2) + 1)", "series(g, 3)", "grows with the letter"),
        ("weight z^k/hidden(k)", "series(g, 3)", "grows with the letter"),
        ("track t = 1 then power(k); weight z^k/t", "series(g, 3)", "grows with the letter"),
        ("track t = z then t; track u = 1 then t; weight z^k/u", "series(g, 3)", "grows with"),
        ("weight z^(k*k)", "gf(g)", "i*k + j"),
        ("weight z", "gf(g)", "does not grow"),
        ("weight z^k; avoid [1, 1]", "gf(g)", "this clause"),
        ("weight z^(k - 1)", "gf(g)", "infinitely many"),
        ("weight (k - 1)*z^(k - 3)", "gf(g)", "negative"),
        ("weight z^k", "process(g)", "unbounded"),
    ],
)
def test_outside_the_method_is_an_error(clauses, question, words):
    with pytest.raises(hexdsl.HexError) as caught:
        hexdsl.evaluate(f"{HELPERS}; grammar g; letter k in 1..inf; {clauses}; end; {question}")
    assert words in str(caught.value)


def test_a_factor_may_read_a_track():
    grammar = "grammar g; letter k in 1..inf; track n = 0 then n + 1; weight z^k*x^n; end"
    assert hexdsl.evaluate(f"symbols x; {grammar}; series(g, 3)")[2] == x + 2 * x**3 + x**6


ONE_BOARD = "grammar g; letter k in 1..inf; follow a -> b weight a + b; weight z^k; end; "


def test_a_long_series_of_towers():
    terms = hexdsl.evaluate(ONE_BOARD + "series(g, 1000)")
    assert terms[:24] == oeis("A059716", 24)
    assert terms[-1] == 6 * terms[-2] - 10 * terms[-3] + 7 * terms[-4] - terms[-5]


def test_a_long_series_still_needs_z():
    with pytest.raises(hexdsl.HexError, match="infinitely many"):
        hexdsl.evaluate(
            "symbols x; grammar g; letter k in 0..inf; weight x*z^k; end; series(g, 99)"
        )


def test_info_names_the_method():
    assert hexdsl.evaluate(ONE_BOARD + "info(g).method") == "temperley"


def test_infinity_is_above_every_number():
    assert hexdsl.evaluate("(3 < inf, min(inf, 1/2) == 1/2, inf <= inf, inf < 9)") == (1, 1, 1, 0)
