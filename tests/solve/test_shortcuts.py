"""Each fast way to an answer, against the plain way."""

import subprocess
import sys

import pytest
import sympy
from support import x

import hexdsl
from hexdsl.solve import series

MARKED = [
    "letter c in {0, 1}; avoid [1, 1]; weight z*x^c",
    "letter c in 0..2; avoid [1, 2]; some c == 2; weight z^(1 + c)*(x^c - 2*y)",
    "letter c in 0..2; weight z*(x^6/3 if c else 10^30*y^2 - x^4/7)",
    "letter c in 0..3; follow a -> b where a < b or a == 3; weight z if c == 3 else x/2 + y",
    "letter c in {0, 1}; weight z^40*x if c else z*y",
    "letter c in {0, 1}; weight z*(1 - x) if c else z^2",
    "letter c in 1..3; follow a -> b where a < b; weight 1 + x",
    "letter c in {0, 1}; weight 2^55*z*x^(40*c)",
    "letter c in {-1, 1}; track h = 0 then h + c where h >= 0; weight z*x^(c + 1)",
]


def ask(clauses, question):
    return hexdsl.evaluate(f"symbols x, y\ngrammar g\n{clauses}\nend\n{question}")


@pytest.mark.parametrize("clauses", MARKED)
@pytest.mark.parametrize("powers", ["0..9", "7..8", "0..0"])
def test_interpolation_agrees_with_the_exact_sweep(clauses, powers, monkeypatch):
    wanted = ask(clauses, f"series(g, {powers})")
    monkeypatch.setattr(series, "prefers_primes", lambda *_: True)
    assert ask(clauses, f"series(g, {powers})") == wanted


@pytest.mark.parametrize(
    "clauses",
    [
        "letter k in {0, 1}; weight z*a^k",
        "letter k in 0..5; track r = 0 then (2*r + k) % 31; weight z*[a, b, c, d, e, f][k]",
    ],
)
def test_small_and_sparse_series_load_no_kernel(clauses):
    text = f"symbols a, b, c, d, e, f; grammar g; {clauses}; end; len(series(g, 10))"
    program = f"import hexdsl, sys; hexdsl.evaluate({text!r}); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "hexdsl.solve.kernels" not in loaded


def mean_and_variance(term):
    first = x * sympy.diff(term, x)
    a0, a1, a2 = (sympy.sympify(f).subs(x, 1) for f in (term, first, x * sympy.diff(first, x)))
    return a1 / a0, a2 / a0 - (a1 / a0) ** 2


@pytest.mark.parametrize("clauses", [*MARKED[:6], *MARKED[7:], "letter c in {0, 1}"])
def test_moments_agree_with_the_whole_polynomial(clauses):
    wanted = mean_and_variance(ask(clauses, "series(g, 6)[5]"))
    for G in ["g"] if "track" in clauses else ["g", "gf(g)"]:
        found = ask(clauses, f"[mean({G}, x, 6), variance({G}, x, 6)]")
        assert [sympy.cancel(a - b) for a, b in zip(found, wanted)] == [0, 0]


def test_a_cycle_that_vanishes_at_1_is_still_refused():
    with pytest.raises(hexdsl.HexError, match="infinitely many"):
        ask("letter c in {0, 1}; weight z if c else 1 - x", "mean(g, x, 3)")


@pytest.mark.parametrize(
    "G",
    [
        "g",
        "1/(1 - z)^3",
        "(1 + z^2005)/(3 - z - 2*z^7)",
        "1/(1 - z^1001)",
        "z^2003 + z^5000",
        "x/(1 - 2*x^2)",
        "(1 + y)/(1 - x*z^3)",
        "7",
    ],
)
@pytest.mark.parametrize(("first", "last"), [(2001, 2001), (2002, 2006), (2001, 2100)])
def test_a_far_range_agrees_with_the_whole_series(G, first, last):
    question = f"series({G}, {first}..{last}) == series({G}, 0..{last})[{first}:]"
    assert ask(MARKED[0].replace("*x^c", ""), question)


def test_a_far_range_needs_no_terms_before_it():
    assert hexdsl.evaluate("series(1/(1 - z)^2, 10^20..10^20 + 1)") == [10**20 + 1, 10**20 + 2]


def test_a_far_range_keeps_the_errors_of_a_series():
    with pytest.raises(hexdsl.HexError, match="pole"):
        hexdsl.evaluate("series(1/z, 3000..3001)")
    with pytest.raises(hexdsl.HexError, match="infinitely many"):
        ask("letter c in {0, 1}; weight z if c else x", "series(g, 3000..3000)")


@pytest.mark.parametrize("before", ["", "let f = gf(strip);"])
def test_moments_of_a_lattice_with_and_without_a_stored_process(before):
    text = """symbols x
    lattice strip; rows 3; site v in {0, 1}; rule v == 0 or (at(1, 0) != 1 and at(0, 1) != 1)
    weight x^v; weight z per column; end
    """
    wanted = mean_and_variance(hexdsl.evaluate(text + "term(strip, 5)"))
    found = hexdsl.evaluate(text + before + "[mean(strip, x, 5), variance(strip, x, 5)]")
    assert tuple(found) == wanted
