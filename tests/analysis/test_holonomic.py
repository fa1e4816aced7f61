"""Recurrences whose coefficients vary, against their definition and explicit sums."""

import pickle
import random
from fractions import Fraction
from functools import cache
from math import comb, factorial, gcd

import pytest
import sympy

import hexdsl
from hexdsl.analysis import splitting

n, x = sympy.symbols("n x")
START = """symbols n, k, x, a, b
let derangements = recurrence([n - 1, n - 1], [1, 0], index=n)
let apery = recurrence([(34*n^3 - 51*n^2 + 27*n - 5)/n^3, -(n - 1)^3/n^3], [1, 5], index=n)
let factorials = recurrence([k], [1], index=k)
"""


def answer(program):
    return hexdsl.evaluate(START + program)


def random_function(rng):
    top = [rng.randint(-3, 3), rng.choice([0, 0, 1, -2])]
    bottom = rng.choice([(1, 0), (1, 0), (2, 0), (1, 1), (1, 2), (-rng.randint(0, 9), 1)])
    if rng.random() < 0.3 or top == [0, 0]:
        return "0", None
    if top[0] * bottom[1] == top[1] * bottom[0]:
        bottom = (1, 0)

    def at(m):
        below = bottom[0] + bottom[1] * m
        return Fraction(top[0] + top[1] * m, below) if below else None

    return f"({top[0]} + {top[1]}*n)/({bottom[0]} + {bottom[1]}*n)", at


def random_recurrence(rng, depth):
    """Its text, and its nth term: None where it needs a pole."""
    lagged = [random_function(rng) for _ in range(rng.randint(0, 3 - depth))]
    initial = [rng.randint(-2, 4) for _ in range(len(lagged) + rng.randint(0, 3))]
    plus, added = random_recurrence(rng, depth - 1) if depth else random_function(rng)

    @cache
    def at(m):
        if m < len(initial):
            return Fraction(initial[m])
        pairs = [(c(m), at(m - lag)) for lag, (_, c) in enumerate(lagged, 1) if c]
        pairs.append((1, added(m) if added else 0))
        return None if any(None in pair for pair in pairs) else sum(c * t for c, t in pairs)

    texts = ", ".join(text for text, _ in lagged)
    return f"recurrence([{texts}], {initial}, index=n, plus={plus})", at


@pytest.mark.parametrize("seed", range(60))
def test_terms_and_residues_follow_the_definition(seed, monkeypatch):
    monkeypatch.setattr(splitting, "_BLOCK", 2)
    monkeypatch.setattr(splitting, "_REDUCED_BITS", 200)
    rng = random.Random(seed)
    text, at = random_recurrence(rng, seed % 2)
    terms = [at(m) for m in range(100)]
    is_holonomic = hasattr(answer(text), "plus")
    for first in (0, rng.randint(1, 12), 96, 97):
        last = first + rng.choice([0, 2])
        wanted, question = terms[first : last + 1], f"series({text}, {first}..{last}"
        if None in wanted:
            with pytest.raises(hexdsl.HexError, match="has a pole at n = "):
                answer(question + ")")
            continue
        assert answer(question + ")") == wanted
        for m in rng.sample([1, 2, 12, 53, 101, 10**9 + 7, 10**30 + 1], 2) * is_holonomic:
            if all(gcd(t.denominator, m) == 1 for t in wanted):
                residues = [t.numerator * pow(t.denominator, -1, m) % m for t in wanted]
                assert answer(f"{question}, mod={m})") == residues
            else:
                with pytest.raises(hexdsl.HexError, match="has no residue"):
                    answer(f"{question}, mod={m})")


@pytest.mark.parametrize("modulus", [8, 10**6, 499, 1009, 2**89 - 1])
def test_any_modulus_reduces_aperys_numbers(modulus):
    exact = sum((comb(600, k) * comb(600 + k, k)) ** 2 for k in range(601))
    found = answer(f"[term(apery, 600), term(apery, 600, mod={modulus})]")
    assert found == [exact, exact % modulus]


def test_a_residue_needs_no_exact_term_when_the_denominator_has_few_of_its_factors(monkeypatch):
    monkeypatch.setattr(splitting, "advanced", None)
    central = "recurrence([(4*n - 2)/n], [1], index=n)"
    assert answer(f"term({central}, 3030, mod=1009)") == comb(6060, 3030) % 1009


def test_other_symbols_are_constants():
    hermite = "recurrence([2*x, 2 - 2*n], [1, 2*x], index=n)"
    assert answer(f"term({hermite}, 9)") == sympy.hermite(9, x)
    assert answer(f"term({hermite}, 2, mod=3)") == x**2 + 1
    assert answer("term(recurrence([n], [x], index=n), 300)") == factorial(300) * x
    assert answer("mean(recurrence([x + n - 1], [1], index=n), x, 3)") == Fraction(11, 6)
    assert answer("term(recurrence([1/(n - x)], [1], index=n), 1)") == 1 / (1 - x)


def test_an_added_recurrence_may_have_another_index():
    sums = "recurrence([1], [1], plus=factorials)"
    assert answer(f"series({sums}, 0..4)") == [1, 2, 4, 10, 34]
    assert answer("term(recurrence([k], [1], plus=factorials), 2) == k^2 + k + 2") is True
    assert repr(answer("recurrence([n], [1], index=n, plus=factorials)")) == (
        "a(n) = n*a(n - 1) + b(n) for n >= 1, with a(0) = 1;"
        " where b(n) = n*b(n - 1) for n >= 1, with b(0) = 1"
    )


def test_constant_cases_are_ordinary():
    assert answer("gf(recurrence([1], [0], index=n, plus=n/x)) == z/(x*(1 - z)^3)") is True
    assert answer("recurrence([2], [1], index=n) == recurrence([2], [1])") is True
    assert answer("term(recurrence([], [], index=n, plus=1/n), 10^30) == 1/10^30") is True


def test_a_guess_that_is_added_stays_one():
    for c in ("2", "n"):
        found = answer(f"recurrence([{c}], [1], index=n, plus=guess([1, 2, 4, 8, 16]))")
        assert found.is_guess and repr(found).count("a guess, not proved") == 1


def test_it_crosses_to_python():
    found = pickle.loads(pickle.dumps(answer("recurrence([n], [1], index=n, plus=1/n)")))
    a = sympy.Function("a")
    assert (found.order, found.coefficients, found.start, found.initial) == (1, [n], 1, [1])
    assert found.as_sympy() == sympy.Eq(a(n), n * a(n - 1) + 1 / n)


@pytest.mark.parametrize("lagged", ["[1, 1]", "[0, 1, 1]", "[4, -4]"])
def test_closed_forms_keep_other_symbols(lagged):
    law = f"recurrence({lagged}, [a, b/x, 1 + a, 2])"
    formula, terms = answer(f"[closed_form({law}), series({law}, 5..7)]")
    assert repr(formula).startswith("c(n) = ")
    for m, term in enumerate(terms, 5):
        assert sympy.simplify(formula.as_sympy().subs(n, m).doit() - term) == 0


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("term(derangements, 10^30)", "a step for each n"),
        ("term(derangements, 10^30, mod=7)", "a step for each n"),
        ("term(recurrence([1/(x*k - 137*x)], [1], index=k), 10^30)", "pole at k = 137"),
        ("recurrence([n], [n], index=n)", "no initial term can hold it"),
        ("recurrence([n], [1], index=2)", "must be a symbol"),
        ("recurrence([1], [1], index=z)", "other than z"),
        ("recurrence([1], [1], plus=[1])", "plus must be"),
        ("recurrence([n], [1], index=n, plus=recurrence([n], [1]))", "but a constant"),
        ("term(recurrence([n/x], [1], index=n), 2, mod=5)", "fraction in the other symbols"),
        ("closed_form(recurrence([2], [n]))", "its own n"),
        ("closed_form(recurrence([x], [a]))", "depend on x"),
    ],
)
def test_errors(program, message):
    with pytest.raises(hexdsl.HexError, match=message):
        answer(program)


@pytest.mark.parametrize("question", ["gf", "growth", "asymptotic", "closed_form", "mean"])
def test_questions_about_a_rational_function_point_to_estimate(question):
    with pytest.raises(hexdsl.HexError, match=f"{question} needs a generating") as caught:
        answer(f"{question}(apery{', x' * (question == 'mean')})")
    assert "estimate" in str(caught.value)
