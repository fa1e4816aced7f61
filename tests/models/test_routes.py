"""A question that is answered in different ways, by its size, gives and refuses the same in all."""

from fractions import Fraction
from math import comb
from random import Random

import pytest
from support import x

import hexdsl
from hexdsl import HexError

ENDLESS_SIZES = [
    'grammar g; letter c in "abc"; weight z if c == "a" else x; end',
    'grammar g; letter c in "ab"; weight z if c == "a" else x^2/3; end',
    'grammar g; letter c in "abc"; weight [z, x, -x]["b" == c or 2*("c" == c)]; end',
    "grammar g; letter k in 0..inf; weight x*z^k; end",
    "lattice g; rows 1; site v in {0, 1}; weight z if v else 3*x; end",
    "let g = markov([{1}, {2}, [{1, 2}, {2}], [2*x, 1]])",
]
QUESTIONS = [
    *(f"{name}(g, x{size})" for name in ("mean", "variance") for size in ("", ", 3", ", 1001")),
    *(f"term(g, {size})" for size in (3, 2001, 10**9)),
    *(f"series(g, {sizes})" for sizes in (3, 50, "3000..3002", "30000..30002", "10^9..10^9")),
    *(f"{name}(g, 3)" for name in ("members", "sample", "verify")),
]


def ask(text):
    return hexdsl.evaluate(f"symbols x, y\n{text}")


@pytest.mark.parametrize("model", ENDLESS_SIZES)
def test_infinitely_many_objects_of_one_size_are_refused_by_every_route(model):
    for question in QUESTIONS:
        with pytest.raises(HexError, match="infinitely many"):
            ask(f"{model}\n{question}")


def test_a_cycle_beyond_the_size_does_no_harm():
    model = """grammar g
        letter c in "abc"
        start c == "a"
        follow p -> q where p + q in {"aa", "ab", "bc", "cc"}
        weight x*z if c == "a" else z^3000 if c == "b" else 2*x
    end
    """
    for n in 3, 1001, 2500:
        assert ask(f"{model}(term(g, {n}), mean(g, x, {n}))") == (x**n, n)
    for question in "term(g, 3001)", "mean(g, x, 3001)", "mean(g, x)":
        with pytest.raises(HexError, match="infinitely many"):
            ask(model + question)


@pytest.mark.parametrize("function", ["1/(1 - z - 2*x)", "z/(1 - z - x - x^2 - y)", "z/(1 + x)"])
@pytest.mark.parametrize("question", ["mean({}, x)", "mean({}, x, 1)", "variance({}, x, 1)"])
def test_a_function_whose_terms_diverge_has_no_mean(function, question):
    with pytest.raises(HexError, match="infinitely many"):
        ask(question.format(function))


def test_a_function_whose_terms_converge_has_a_mean():
    assert ask("mean(z/(3 - x), x, 1)") == Fraction(1, 2)  # A geometric distribution.
    assert ask("variance(1/(1 - z*(x + 1/x)), x, 7)") == 7  # A walk.
    assert ask("mean(x^2*z + z^5/(1 - 2*x), x, 1)") == 2


@pytest.mark.parametrize("n", [1000, 1001, 2000, 2001])
@pytest.mark.parametrize(
    "model",
    [
        "grammar g; letter b in {0, 1}; weight z*x^b; end",
        "lattice g; rows 1; site v in {0, 1}; weight z*x^v; end",
        "let g = 1/(1 - z - x*z)",
    ],
)
def test_near_and_far_agree(model, n):
    if n < 2000:  # Moments change their route at 1000, and terms at 2000.
        found = ask(f"{model}\nmean(g, x, {n}), variance(g, x, {n})")
        assert found == (Fraction(n, 2), Fraction(n, 4))
    else:
        terms = f"coeff(term(g, {n}), x, 3), coeff(series(g, {n}..{n + 1})[1], x, 2)"
        assert ask(f"{model}\n{terms}") == (comb(n, 3), comb(n + 1, 2))


@pytest.mark.parametrize("question", ["term({}, 3)", "series({}, 3)", "series({}, 10^9..10^9 + 3)"])
def test_a_pole_is_refused_near_and_far(question):
    with pytest.raises(HexError, match="pole at z = 0"):
        ask(question.format("1/(z - z^2)"))


@pytest.mark.parametrize("seed", range(12))
def test_a_function_expands_as_by_long_division(seed):
    random = Random(seed)
    top = [random.randint(-9, 9) for _ in range(random.choice([1, 5, 200]))]
    bottom = [random.choice([1, 1, 6])]
    bottom += [random.randint(-3, 3) for _ in range(random.choice([2, 30, 90]))]
    wanted = []
    for n in range(300):
        known = sum(c * wanted[n - k] for k, c in enumerate(bottom[: n + 1]) if k)
        wanted.append(Fraction((top[n] if n < len(top) else 0) - known, bottom[0]))
    above, below = (f"sum(c*z^k for k, c in enumerate({side}))" for side in (top, bottom))
    assert ask(f"series({above}/{below}, 7..299)") == wanted[7:]


# The first part of each is 0 unless 3 divides n. In the last, no factor is a polynomial in z^3.
@pytest.mark.parametrize(
    "large",
    [
        "1/(1 - 2*z^3)",
        "1/(1 - z^3/2)",
        "1/(1 - z^3 + 2*z^6)",
        "1/(1 - 8*z^3)^2",
        "(1 + 5*z^3)/(1 + 5*z^3 + 8*z^6)",
    ],
)
def test_a_far_term_goes_by_its_own_class(large):
    function, n = f"{large} + 1/(1 - z)^2", 3 * 10**12
    assert ask(f"term({function}, {n + 1})") == n + 2
    assert ask(f"series({function}, {n + 1}..{n + 2})") == [n + 2, n + 3]
    for question in f"term({function}, {n})", f"series({function}, {n - 1}..{n + 20})":
        with pytest.raises(HexError, match="this term would pass the limit"):
            ask(question)


@pytest.mark.parametrize(
    "question",
    [
        "import HexANIMALS; term(strip(13), 10^9)",
        "term(1/(1 - z - z^2), 10^1000)",
        "term(1/(1 - z - x*z^2), 10^9)",
        "term(1/(1 - z - x*z^2), 10^7)",
        "term(1/(1 - (x - 2)*z), 10^12)",
        "term(1/((1 - z)*(1 - x*z)), 10^12)",
        "mean(1/(1 - z - x*z^2), x, 10^12)",
    ],
)
def test_a_hopeless_term_is_foreseen(question):
    with pytest.raises(HexError, match="would pass the .*limit"):
        ask(question)


def test_a_small_term_with_a_further_symbol_is_answered():
    assert ask("term(x/(1 - z)^2 + 1/(1 - (1 + x)*z^2), 10^12 + 1)") == (10**12 + 2) * x
    assert ask("term(x/(1 - z)^2 + 1/(1 - (1 + x)*z^3), 3*10^12 + 1)") == (3 * 10**12 + 2) * x


@pytest.mark.parametrize(
    ("small", "wanted"), [("1/(1 - x*z)", "x^(10^6)"), ("1/(1 - 2*z)", "2^(10^6)")]
)
@pytest.mark.parametrize("large", ["1/(1 - (1 + x)*z^3)", "1/(1 - (1 + x)*z) - 1/(1 + (1 + x)*z)"])
def test_another_class_does_not_decide(large, small, wanted):
    assert ask(f"term({large} + {small}, 10^6) == {wanted}") is True


def test_a_zero_term_passes_a_low_limit_near_and_far():
    low = hexdsl.Limits(max_bits=20_000)
    assert hexdsl.evaluate("[term(1/(1 - 2*z^3), 10^k) for k in (5, 30)]", limits=low) == [0, 0]
