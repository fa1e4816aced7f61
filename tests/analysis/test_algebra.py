"""Determinants, partial fractions, residues and guesses, against sympy and plain loops."""

import math
import random
from fractions import Fraction

import pytest
import sympy
from support import equal, taylor, x, y, z

import hexdsl


def ask(text):
    return hexdsl.evaluate("symbols x, y, a, b, c, d, e\n" + text.replace("**", "^"))


def shown(text, form="text"):
    session, outputs = hexdsl.Session(), []
    session.format = form
    session.run("symbols x\n" + text, outputs.append)
    return outputs[-1].exported or outputs[-1].text


@pytest.mark.parametrize("seed", range(24))
def test_determinant_and_characteristic_polynomial(seed):
    rng = random.Random(seed)
    half = sympy.Rational(1, 2)
    pool = [
        [0, 1, -2, half, 10**20],
        [0, 0, z, 1 - z, -3 * z**2],
        [0, x, y - z, half * z, 1 / (1 - z), x * y / 3],
        [0, 1, x**900, y**800 - 1, z**700],
    ][seed % 4]
    size = rng.randint(1, 3)
    rows = [rng.choices(pool, k=size) for _ in range(size)]
    matrix = sympy.Matrix(rows)
    assert equal(ask(f"det({rows})"), matrix.det(method="berkowitz"))
    assert equal(ask(f"charpoly({rows}, x)"), (x * sympy.eye(size) - matrix).det("berkowitz"))


@pytest.mark.parametrize(
    "function, text",
    [
        ("z^3/(1 - z^2)", "-z + 1/(2*(1 - z)) - 1/(2*(1 + z))"),
        ("z^2/(z - 0.9)^2", "1 - 18/(9 - 10*z) + 81/(9 - 10*z)^2"),
        ("(1 + z)/((1 - z)*(1 + z + z^2))", "2/(3*(1 - z)) + (1 + 2*z)/(3*(1 + z + z^2))"),
        ("1 + z", "1 + z"),
    ],
)
def test_partial_fractions(function, text):
    assert shown(f"apart({function})") == text
    assert ask(f"{text} == {function}")


def test_sympys_characteristic_polynomial_can_be_passed_in():
    names = {"p": sympy.Matrix([[1, 1], [1, 0]]).charpoly(z)}
    assert hexdsl.evaluate("p == z^2 - z - 1", names=names)


def test_partial_fractions_in_one_of_two_symbols():
    text = shown("apart(1/((1 - z)*(1 - x*z)), z)")
    assert ask(f"{text} == 1/((1 - z)*(1 - x*z))") and text.count("/") == 2


@pytest.mark.parametrize("seed", range(30))
def test_residues_of_a_function(seed):
    rng = random.Random(seed)
    modulus = rng.choice([1, 2, 4, 10, 97, 10**9, 2**70])
    top = [rng.randint(-4, 4) for _ in range(rng.randint(1, 9))]
    lagged = [rng.choice([0, 1, -1, 2, 10]) for _ in range(rng.randint(0, 4))]
    terms = []
    for n in range(2600):
        earlier = sum(c * terms[n - k] for k, c in enumerate(lagged, 1) if k <= n)
        terms.append(((top[n] if n < len(top) else 0) + earlier) % modulus)
    above, below = (sum(c * z**k for k, c in enumerate(side)) for side in (top, [0, *lagged]))
    f = f"({above})/(1 - ({below}))"
    for first in (0, 3, 9, 2590):
        assert ask(f"series({f}, {first}..{first + 9}, mod={modulus})") == terms[first : first + 10]


def test_a_very_far_term():
    """Fibonacci numbers repeat modulo 1000 with the period 1500."""
    index = pow(10, 10000, 1500)
    assert ask("term(z/(1 - z - z^2), 10^10000, mod=1000)") == sympy.fibonacci(index) % 1000


def test_a_very_far_term_with_symbols_in_the_first_terms():
    index = pow(10, 10000, 1500)
    before, last = (sympy.fibonacci(index + k) % 1000 for k in (-1, 0))
    assert ask("term(recurrence([1, 1], [x, y]), 10^10000, mod=1000)") == before * x + last * y
    assert ask("series(x*z^5000/3, 4999..5001, mod=5)") == [0, 2 * x, 0]


def test_a_residue_of_too_high_a_degree_is_refused_early():
    with pytest.raises(hexdsl.HexError, match="power of a symbol"):
        hexdsl.evaluate(
            "symbols x; term(1/(1 - z - x*z), 10^100, mod=7)", limits=hexdsl.Limits(timeout=30)
        )


def test_residues_with_a_symbol():
    assert ask("term(1/(1 - z - x*z), 4096, mod=2)") == 1 + x**4096
    assert ask("term(1/(1 - z - x*z), 3, mod=3)") == 1 + x**3


@pytest.mark.parametrize("n", [1, 2, 5000, 10**30])
@pytest.mark.parametrize(
    "block",
    [
        "grammar g; letter b in {0, 1}; weight z/2; end",
        "lattice g; rows 1; site v in {0, 1}; weight z/2; end",
        "let g = 1/(1 - z + z^3/2)",
    ],
)
def test_a_denominator_is_refused_near_and_far(block, n):
    with pytest.raises(hexdsl.HexError, match="shares a factor"):
        ask(f"{block}; term(g, {n}, mod=6)")
    if "let" not in block:
        assert ask(f"{block}; term(g, {n}, mod=7)") == 1


@pytest.mark.parametrize("seed", range(20))
def test_a_guess_finds_the_function(seed):
    rng = random.Random(seed)
    pool = [0, 1, -1, 2, sympy.Rational(1, 3), *[x] * (seed % 3 == 0)]
    top, bottom = (sum(rng.choice(pool) * z**k for k in range(1, 4)) for _ in range(2))
    f = top / (1 - bottom)
    assert equal(ask(f"gf(guess({taylor(f, 9)}))"), f)


def test_rounding_twice_never_gives_a_wrong_digit():
    """1.49 and 1.51 are both 1.5 to two digits, but 1 and 2 to one."""
    for rate in ("1.49", "1.51"):
        with pytest.raises(hexdsl.HexError, match="halfway"):
            ask(f"decimal(growth(1/(1 - {rate}*z), 2), 1)")
    assert ask("[decimal(growth(1/(1 - r*z), 3), 1) for r in [1.49, 1.51]]") == [1, 2]


def test_a_guess_needs_three_spare_terms():
    assert ask("guess([1, 1, 2, 3, 5, 8, 13]).coefficients") == [1, 1]
    assert ask("guess([7, 1, 2, 4, 8, 16, 32], offset=0).initial") == [7, 1]
    for terms in ("[1, 1, 2, 3, 5, 8]", "[0, 0, 0, 0, 0, 0, 1]", "[]", "[x, x^2, x^3, x^4]"):
        with pytest.raises(hexdsl.HexError, match="too few terms"):
            ask(f"guess({terms})")


@pytest.mark.parametrize("form", ["text", "json", "latex", "maple", "mathematica", "pari"])
@pytest.mark.parametrize("question", ["", "recurrence", "closed_form", "asymptotic"])
def test_a_guess_always_says_so(question, form):
    assert "guess" in shown(f"{question}(guess([1, 2, 4, 8, 16]))", form)
    assert "guess" not in shown(f"{question}(recurrence([2], [1]))", form)


@pytest.mark.parametrize(
    "text, wanted",
    [
        ("series(recurrence([1, 0], [5, 6, 7]), 0..4)", [5, 6, 7, 7, 7]),
        ("recurrence([1, 0], [5, 6, 7]).order", 1),
        ("term(recurrence([x], [1/x]), 3)", x**2),
        ("growth(closed_form(1/(1 - 3*x)))", 3),
        ("coeff(x/(1 - x*z), x, 3)", z**2),
        ("[binomial(-3, 2), binomial(2, 5), binomial(5, -1), binomial(-1, -1)]", [6, 0, 0, 0]),
        ("[binomial(10^30, 2), binomial(1/2, 2)]", [math.comb(10**30, 2), Fraction(-1, 8)]),
        ("[gcd(), gcd(-4, 6), lcm(0, 3), lcm(-4, 6), lcm()]", [0, 2, 0, 12, 1]),
        ("lcm(1..3000)", math.lcm(*range(1, 3001))),
        ('reversed("ab")', ["b", "a"]),
        ("det([])", 1),
    ],
)
def test_values(text, wanted):
    assert ask(text) == wanted


@pytest.mark.parametrize(
    "text, form, wanted",
    [
        ("decimal([[1/3, -25/10], 0], 1)", "text", "[[0.3, -2], 0]"),
        ("decimal(growth(1/(1 - z - z^2), 3))", "text", "1.62"),
        # (5 - sqrt(5))/10
        ("decimal(mean(1/(1 - z - x*z^2), x), 20)", "text", "0.27639320225002103036"),
        ('print("a\\nb", ["c"])', "text", 'a\\nb ["c"]'),
        ('table([[1, "a"], [100]], ["n", "word"])', "text", "  n  word\n  1  a\n100"),
        ("table([[1, z]])", "maple", "[[1, z]]"),
        (
            'table([[1]], ["a&b"])',
            "latex",
            r"\begin{array}{r} {\text{a}\&\text{b}} \\ \hline {1} \end{array}",
        ),
        ("equations(markov([z], [[2*z]], [1]))", "mathematica", "{F == z*F1, F1 == 1 + (2*z)*F1}"),
        ("equations(markov([z], [[z]], [1]))", "maple", "{F = z*F1, F1 = 1 + z*F1}"),
        (
            "equations(markov([z], [[0]], [1]))",
            "latex",
            r"\begin{aligned} F &= z \, F_{1} \\ F_{1} &= 1 \end{aligned}",
        ),
    ],
)
def test_what_is_shown(text, form, wanted):
    assert shown(text, form) == wanted


@pytest.mark.parametrize(
    "text, cause",
    [
        ("det([[1, 2]])", "square"),
        ('det([["a"]])', "entry"),
        ("markov([1], [[1/z]], [1])", "negative power"),
        ("markov([1, 1], [[z]], [1])", "start has length 2"),
        ("term(z, 1, mod=0)", "at least 1"),
        ("term(1/(1 - x - z), 1, mod=5)", "fractions"),
        ("recurrence([1, 1], [1])", "2 initial terms"),
        ("recurrence([z], [1])", "marks the size"),
        ("denominator(recurrence([2], [1]))", "gives its generating function"),
        ("coeff(1/x, x, 1)", "pole"),
        ("factorial(10^9)", "limit"),
        ("binomial(10^12, 10^11)", "limit"),
        ("decimal(z)", "must be a number"),
        ('table([[1, 2]], ["a"])', "header"),
        ("gf([{1}, {1}, [{1}], [1]])", "markov"),
    ],
)
def test_bad_arguments(text, cause):
    with pytest.raises(hexdsl.HexError, match=cause):
        ask(text)
