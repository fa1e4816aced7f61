"""Terms, recurrences and guesses of algebraic functions, against explicit sums."""

import random
from fractions import Fraction
from math import comb

import pytest

import hexdsl
from hexdsl.algebra import branches, scalars
from hexdsl.analysis.branch_terms import BranchTerms
from hexdsl.analysis.holonomic import HolonomicTerms

X, Z = "x", "z"


def catalan(n):
    return comb(2 * n, n) // (n + 1)


def motzkin(n):
    return sum(comb(n, 2 * k) * catalan(k) for k in range(n // 2 + 1))


def ternary(n):
    return comb(3 * n, n) // (2 * n + 1)


def duchon(n):
    return sum(
        Fraction(comb(5 * n + 1, n - k) * comb(5 * n + 2 * k, k), 5 * n + k + 1)
        for k in range(n + 1)
    )


def root_term(n):
    """Of sqrt(1 + z)."""
    return Fraction((-1) ** (n + 1) * comb(2 * n, n), 4**n * (2 * n - 1))


def spread(term, stride, shift=0):
    return lambda n: 0 if n < shift or (n - shift) % stride else term((n - shift) // stride)


def in_z(*coefficients):
    return [scalars.polynomial((Z,), {(k,): c for k, c in p.items()}) for p in coefficients]


def terms_of(polynomial, term):
    def first(count):
        return [scalars.add(term(n), 0) for n in range(count)]

    return BranchTerms(branches.selected(polynomial, first), "term")


KNOWN = [
    (in_z({0: 1}, {0: -1, 1: 1}, {2: 1}), motzkin),
    (in_z({0: 1}, {0: -1}, {2: 1}), spread(catalan, 2)),
    (in_z({0: 1}, {0: -1}, {}, {3: 1}), spread(ternary, 3)),
    (in_z({1: 1}, {0: -1}, {1: 1}), spread(catalan, 2, 1)),
    (in_z({2: -1, 4: -1}, {}, {0: 1}), spread(root_term, 2, 1)),
    (in_z({40: -1, 41: -1}, {}, {0: 1}), spread(root_term, 1, 20)),
    (in_z({0: 1}, {0: -1}, *[{}] * 3, {5: 2}, {5: -1}, {5: 1}, {}, {}, {10: 1}), spread(duchon, 5)),
]


@pytest.mark.parametrize(("polynomial", "term"), KNOWN)
def test_the_recurrence_gives_every_term(polynomial, term):
    law = terms_of(polynomial, term).recurrence()
    last = law.start + 30
    assert HolonomicTerms(law, "series").series(0, last) == list(map(term, range(last + 1)))


@pytest.mark.parametrize(("polynomial", "term"), KNOWN[:-1])
@pytest.mark.parametrize("first", [3, 701])
def test_near_and_far_terms(polynomial, term, first):
    terms, wanted = terms_of(polynomial, term), [Fraction(term(first + k)) for k in range(5)]
    assert terms.series(first, first + 4) == wanted
    residues = [c.numerator * pow(c.denominator, -1, 225) % 225 for c in wanted]
    assert terms.residues(first, first + 4, 225) == residues


def test_a_term_with_no_residue_is_named_by_its_own_size():
    with pytest.raises(hexdsl.HexError, match="term 1001 has no residue"):
        terms_of(*KNOWN[4]).residues(1000, 1001, 2)


def test_narayanas_numbers_keep_their_symbol():
    def narayana(n):
        row = {(k,): comb(n, k) * comb(n, k - 1) // n for k in range(1, n + 1)}
        return scalars.polynomial((X,), row)

    rows = [{(1, 1): 1}, {(1, 1): 1, (0, 1): 1, (0, 0): -1}, {(0, 1): 1}]
    terms = terms_of([scalars.polynomial((X, Z), row) for row in rows], narayana)
    assert terms.series(0, 30) == list(map(narayana, range(31)))
    assert terms.power_sums(X, 30, 1) == [catalan(30), comb(59, 29)]


def guessed(terms, question, offset=0):
    listed = ", ".join(map(str, terms))
    guess = f'guess([{listed}], offset={offset}, kind="algebraic")'
    return hexdsl.evaluate(f"symbols x\nlet g = {guess}\n{question}")


@pytest.mark.parametrize(
    ("term", "offset", "count"),
    [
        (catalan, 0, 11),
        (catalan, 1, 10),
        (motzkin, 0, 14),
        (ternary, 0, 13),
        (root_term, 0, 11),
        (spread(catalan, 3, 2), 1, 34),
        (spread(catalan, 1, 40), 40, 11),
        (spread(duchon, 1), 0, 38),
        (lambda n: 2**n + n, 0, 20),
    ],
)
def test_a_guess_predicts_later_terms(term, offset, count):
    terms = [term(n) for n in range(offset, offset + count)]
    assert guessed(terms, f"series(g, 80..82) == [{term(80)}, {term(81)}, {term(82)}]", offset)


def test_a_guess_may_hold_symbols_and_its_recurrence_is_a_guess():
    terms = [f"{catalan(n)}*x^{n}" for n in range(11)]
    assert guessed(terms, f"term(g, 20) == {catalan(20)}*x^20 and recurrence(g).is_guess")


def test_no_guess_without_five_spare_equations_and_every_term():
    draw, right = random.Random(1), list(map(catalan, range(30)))
    wrong = [right[:10], [*right, 0], [1] + [0] * 3]
    wrong += [[draw.randrange(most) for _ in range(40)] for most in (2, 3, 1000) for _ in range(3)]
    for terms in wrong:
        with pytest.raises(hexdsl.HexError, match="no algebraic equation"):
            guessed(terms, "g")


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ("closed_form(g)", "closed_form needs a rational generating function"),
        ("mean(g, x)", "the limit of a mean needs a rational"),
        ("variance(g, x)", "the limit of a variance needs a rational"),
        ("term(g, 10^18, mod=7)", "a step for each n"),
    ],
)
def test_questions_that_an_algebraic_function_does_not_answer(question, message):
    with pytest.raises(hexdsl.HexError, match=message):
        guessed(map(catalan, range(11)), question)
