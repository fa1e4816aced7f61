"""Guessed recurrences with polynomial coefficients, against terms that the guess has not seen."""

import random
from fractions import Fraction
from itertools import islice
from math import comb, factorial, isqrt, prod

import pytest

import hexdsl
from hexdsl.analysis import relations


def ask(text):
    return hexdsl.evaluate("symbols x, n\n" + text)


def listed(terms):
    return f"[{', '.join(map(str, terms))}]"


def catalan(n):
    return comb(2 * n, n) // (n + 1)


def over(summand):
    return lambda n: sum(summand(n, k) for k in range(n + 1))


# Each with the number of terms to give, and the order.
FORMULAS = {
    "A000108": (catalan, 10, 1),
    "A000142": (factorial, 10, 1),
    "A000166": (over(lambda n, k: (-1) ** k * factorial(n) // factorial(k)), 14, 2),
    "A000085": (over(lambda n, k: comb(n, 2 * k) * prod(range(1, 2 * k, 2))), 14, 2),
    "A001006": (over(lambda n, k: comb(n, 2 * k) * catalan(k)), 13, 2),
    "A001850": (over(lambda n, k: comb(n, k) * comb(n + k, k)), 13, 2),
    "A006318": (over(lambda n, k: comb(n + k, 2 * k) * catalan(k)), 13, 2),
    "A001764": (lambda n: comb(3 * n, n) // (2 * n + 1), 12, 1),
    "A000172": (over(lambda n, k: comb(n, k) ** 3), 16, 2),
    "A005259": (over(lambda n, k: (comb(n, k) * comb(n + k, k)) ** 2), 19, 2),
    "A005261": (over(lambda n, k: comb(n, k) ** 5), 40, 3),
    "A002895": (
        over(lambda n, k: comb(n, k) ** 2 * comb(2 * k, k) * comb(2 * (n - k), n - k)),
        19,
        2,
    ),
    "A001405": (lambda n: comb(n, n // 2), 14, 2),
    "A126120": (lambda n: 0 if n % 2 else catalan(n // 2), 20, 2),
    "one class in five": (lambda n: catalan(n // 5) if n % 5 == 3 else 0, 50, 5),
    "two classes in three": (lambda n: factorial(n // 3) if n % 3 else 0, 60, 3),
    "harmonic": (over(lambda n, k: Fraction(1, k + 1)), 13, 2),
    "leading zeros": (lambda n: catalan(n - 30) if n >= 30 else 0, 40, 1),
    "irregular": (lambda n: [7, -1, 0, 9, 4][n] if n < 5 else catalan(n), 22, 1),
    "a zero": (lambda n: (n - 15) * catalan(n), 24, 1),
    "a pole": (lambda n: Fraction(factorial(n), n - 6) if n != 6 else 5, 30, 1),
    "ends": (lambda n: comb(20, n), 24, 1),
    "large coefficients": (lambda n: prod(3**200 * k + 7**90 for k in range(n)), 12, 1),
}


@pytest.mark.parametrize("offset", [0, 3])
@pytest.mark.parametrize("name", FORMULAS)
def test_a_guess_predicts_later_terms(name, offset):
    formula, count, order = FORMULAS[name]
    terms = [formula(n) for n in range(offset, offset + count + 20)]
    guess = f"let g = guess({listed(terms[:count])}, offset={offset})"
    later = f"series(g, {offset}..{offset + count + 19})"
    assert ask(f"{guess}; (g.is_guess, g.order, {later})") == (True, order, terms)


def test_five_spare_equations_are_needed():
    with pytest.raises(hexdsl.HexError, match="needs 9 equations"):
        ask(f"guess({listed(map(catalan, range(9)))})")


def test_a_pole_past_the_terms_is_an_error_when_it_is_needed():
    guess = f"guess({listed((n - 30) * factorial(n) for n in range(1, 20))})"
    assert ask(f"term({guess}, 29)") == -factorial(29)
    with pytest.raises(hexdsl.HexError, match="31"):
        ask(f"term({guess}, 40)")


@pytest.mark.parametrize("symbol", ["x", "n"])
def test_terms_with_symbols(symbol):
    narayana = f"let f(m) = sum(binomial(m, k)*binomial(m, k - 1)/m*{symbol}^k for k in 1..m)"
    guess = 'guess([f(m) for m in 1..14], kind="holonomic")'
    assert ask(f"{narayana}; term({guess}, 20) == f(20)") is True


def test_constant_coefficients_give_an_ordinary_recurrence():
    fibonacci = "series(z/(1 - z - z^2), 12)"
    assert ask(f'gf(guess({fibonacci}, kind="holonomic")) == z/(1 - z - z^2)') is True


def test_unlucky_primes():
    """Modulo the first primes of either step, these terms obey a recurrence of lower degree."""
    bounds = (relations.SMALL_PRIMES_BELOW, 2**62)
    unlucky = prod(p for bound in bounds for p in islice(relations.primes_below(bound), 2))
    terms = [prod(1 + unlucky * k**2 for k in range(n)) for n in range(1, 21)]
    assert ask(f"series(guess({listed(terms[:15])}), 20)") == terms


SHAPELESS = {
    "large": lambda rng: [rng.randrange(10**9) for _ in range(90)],
    "bits": lambda rng: [rng.randrange(2) for _ in range(90)],
    "signs": lambda rng: [rng.choice([-1, 1]) for _ in range(90)],
    "sparse": lambda rng: [*(int(rng.random() < 0.15) for _ in range(90)), 1],
    "one class": lambda rng: [c for _ in range(45) for c in (0, rng.randrange(1, 99))],
    "two classes": lambda rng: [rng.randrange(1, 99) * (k % 3 > 0) for k in range(90)],
    "half constant": lambda rng: [c for _ in range(45) for c in (1, rng.randrange(99))],
    "repeated": lambda rng: [c for _ in range(30) for c in [rng.randrange(99)] * 3],
    "long runs": lambda rng: [c for _ in range(15) for c in [rng.randrange(10**6)] * 9],
    "steps": lambda rng: [isqrt(k) for k in range(rng.randrange(80, 140))],
    "a regular beginning": lambda rng: [
        catalan(k) + (k > 40) * rng.randrange(99) for k in range(70)
    ],
    "a last wrong term": lambda rng: [*map(catalan, range(40)), rng.randrange(99)],
}


@pytest.mark.parametrize("name", SHAPELESS)
def test_shapeless_terms_get_no_guess(name):
    for seed in range(4):
        with pytest.raises(hexdsl.HexError, match="none was found up to order") as caught:
            ask(f'guess({listed(SHAPELESS[name](random.Random(seed)))}, kind="holonomic")')
        assert "estimate" in str(caught.value)


def test_rows():
    assert ask("term(guess([(k, binomial(2*k, k)) for k in 3..30]), 80)") == comb(160, 80)
    assert ask("term(guess([(2^k,) for k in 4..12], offset=4), 20)") == 2**20


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("[(k, 2^k) for k in 0..20 if k != 17]", "gap: n = 18 follows n = 16"),
        ("[(1, 1), (1, 1)]", "out of order"),
        ("[(k, 2^k) for k in 1..9], offset=1", "no offset"),
        ("[(1, 2, 3)]", "a row is"),
        ("[(1, 2), 3]", "row 2 must be"),
        ("[(-1, 2)]", "at least 0"),
        ('1..9, kind="linear"', "`kind` is"),
        ('1..5, kind="algebraic"', "no algebraic equation"),
        ('[factorial(k) for k in 1..20], kind="rational"', "order 8 or less"),
        ('[0]*20, kind="holonomic"', "other than 0 = 0"),
        ('[], kind="holonomic"', "too few terms"),
    ],
)
def test_errors(arguments, cause):
    with pytest.raises(hexdsl.HexError, match=cause):
        ask(f"guess({arguments})")
