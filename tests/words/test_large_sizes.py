"""Grammars with a large size, count or total: what is answered, and what is refused at once."""

import re
import warnings
from fractions import Fraction
from math import comb, gcd
from random import Random

import pytest
from sympy import divisors, lucas, totient

from hexdsl import HexError, Limits, Session, evaluate
from hexdsl.models.routes import Routes
from hexdsl.words import compiler
from hexdsl.words.whole import Whole


def necklaces(clauses, question):
    return evaluate(f"symbols x; grammar g; {clauses}; up to rotation; end; {question}")


def window(length):
    return "follow " + " -> ".join(f"a{k + 1}" for k in range(length))


def burnside(size, rings):
    return sum(int(totient(k)) * rings(k, size // k) for k in divisors(size)) // size


@pytest.mark.parametrize("modulus", [1, 7, 1000, 2**70, 1000003])
@pytest.mark.parametrize(
    ("clauses", "rings"),
    [
        ("letter b in 0..1; weight z", lambda k, m: 2**m),
        ("letter b in {2, -3}; weight b*z", lambda k, m: (2**k + (-3) ** k) ** m),
        ("letter b in 1..2; weight z^b", lambda k, m: int(lucas(m))),
    ],
)
def test_weighted_necklaces_in_residues(clauses, rings, modulus, monkeypatch):
    summed = Routes.summed

    def only_short(self, first, last):
        assert last <= 2000
        return summed(self, first, last)

    monkeypatch.setattr(Routes, "summed", only_short)
    size = 2 * 7**5
    assert necklaces(clauses, f"term(g, {size}, mod={modulus})") == burnside(size, rings) % modulus


def test_a_denominator_may_share_a_factor_with_the_size():
    size, clauses = 2**11 * 3, "letter b in 1..2; weight z/b"
    shares = (int(totient(k)) * (1 + Fraction(1, 2**k)) ** (size // k) for k in divisors(size))
    exact = sum(shares) / size
    residue = exact.numerator * pow(exact.denominator, -1, 9) % 9
    assert necklaces(clauses, f"term(g, {size}, mod=9)") == residue
    with pytest.raises(HexError, match="no value modulo 6:"):
        necklaces(clauses, f"term(g, {size}, mod=6)")


def test_a_weight_is_raised_in_residues():
    # Both are primes. There are two constant necklaces, and the other rings come in full orbits.
    size, modulus = 10**12 + 39, 1000003
    rings = pow(5, size, modulus) + (size - 1) * (pow(2, size, modulus) + pow(3, size, modulus))
    found = necklaces("letter b in 2..3; weight b*z", f"term(g, {size}, mod={modulus})")
    assert gcd(size, modulus) == 1 and (found * size - rings) % modulus == 0


@pytest.mark.parametrize("others", ["", "; some b >= 0; total 1 is 1..inf"])
def test_weights_with_several_powers(others, monkeypatch):
    monkeypatch.setattr("hexdsl.models.thresholds.SUMMED_TERM", 10)
    clauses, size = f"letter b in 0..1; weight z/3 + z^2{others}", 24
    # All necklaces of n letters weigh the same.
    exact = sum(
        burnside(n, lambda _, m: 2**m) * Fraction(comb(n, size - n), 3 ** (2 * n - size))
        for n in range(size // 2, size + 1)
    )
    residue = exact.numerator * pow(exact.denominator, -1, 1000) % 1000
    assert necklaces(clauses, f"term(g, {size}), term(g, {size}, mod=1000)") == (exact, residue)


def test_far_necklaces_by_size():
    found = necklaces("letter k in 1..2; weight z^k", "term(g, 2000), series(g, 2520..2521)")
    terms = [burnside(size, lambda _, m: int(lucas(m))) for size in (2000, 2520, 2521)]
    assert found == (terms[0], terms[1:])


@pytest.mark.parametrize(
    "clauses",
    [
        "weight z + b*z^2",
        "weight z^2 + x*z^3",
        "weight z^b*x; avoid [0, 0]",
        "weight 1 + b*z; total 1 is 0..4",
        "follow a -> c for d in 1..2 weight z^(a + 1)/2",
        "follow a -> c for d in {-1, 1} weight d*z^(1 + a*c)",
        "weight z^(b + 1); total b is {2, 3}; some b == 0",
    ],
)
def test_weighted_necklaces_agree_with_their_listing(clauses):
    assert necklaces(f"letter b in 0..1; {clauses}", "verify(g, 6)") is True


@pytest.mark.parametrize(
    ("pattern", "terms"),
    [
        ("a{900000}", [0, 0, 0]),
        ("((a{999}){999}){999}|b+", [1, 1, 1]),
        ("(a?){4000000000}b", [1, 1, 1]),
        ("((a?b?){99999}){99999}", [2, 4, 8]),
        ("[ab]*a[ab]{2,900000}", [0, 0, 4]),
    ],
)
def test_a_short_series_builds_little_of_the_automaton(pattern, terms):
    text = f'grammar g; letter c in "ab"; matches "{pattern}"; end; series(g, 3)'
    assert Session(Limits(max_states=100)).evaluate(text) == terms


@pytest.fixture
def looks_early(monkeypatch):
    monkeypatch.setattr(compiler, "_MANY_STATES", 2)


@pytest.mark.usefixtures("looks_early")
@pytest.mark.parametrize(
    ("clause", "others", "question"),
    [
        ("total c is 10^12", "", "gf(g)"),
        ("total c is 10^12..inf", "avoid [1, 1]; wrap; total 1 is 3..inf", "gf(g)"),
        ("total c == k is 9000 for k in 0..1", "", "gf(g)"),
        ("total c == k is 10^9 for k in 0..1", "", "series(g, 1500)"),
        ("total 2*c - 1 is 0", "weight z^c", "series(g, 2)"),
        ('matches ".*1.{40}"', "", "gf(g)"),
        ('matches ".*1.{900000}"', "avoid [1, 1, 1]", "series(g, 50)"),
        ("wrap", "avoid [0]*300", "gf(g)"),
    ],
)
def test_a_hopeless_process_is_not_built(clause, others, question, monkeypatch):
    ended, is_word = [], Whole.is_word
    monkeypatch.setattr(Whole, "is_word", lambda *given: ended.append(1) or is_word(*given))
    text = f"grammar g; letter c in 0..1; {clause}; {others}; end; {question}"
    with pytest.raises(HexError, match="limit of 20,000 states") as caught:
        Session(Limits(max_states=20_000)).evaluate(text)
    assert f"`{clause}`" in caught.value.message and len(ended) < 10


@pytest.mark.usefixtures("looks_early")
@pytest.mark.parametrize(
    "clauses",
    [
        "total c is 300",
        "total c is 10^12; total 1 is 0..9",
        "total c == k is 12 for k in 0..1",
        'total c is 10^12; matches "[01]{9}"',
        'matches ".*1.{6}"',
        'matches ".*1.{40}"; total 1 is 0..7',
        'matches ".*1.{12}"; total c is 0..2; wrap; avoid [1, 1]',
        "avoid [0]*20; wrap",
        "avoid [0]*20; wrap; total c is 0..2",
        "avoid [0]*300, [0]*9",
        "avoid [0]*300; total 1 - c is 0..9",
        f"{window(8)} where a1 != a8",
        f"{window(12)} where a1 != a12",
        f"{window(12)} where a1 != a12; avoid [1, 1], [0, 0, 0]",
        f"{window(30)} where a1 != a30; total c is 0..1",
        f"{window(30)} where a29 + a30 < 2",
    ],
)
def test_a_process_that_just_fits_is_built(clauses):
    text = f"grammar g; letter c in 0..1; {clauses}; end; info(g).states"
    states = evaluate(text)
    assert Session(Limits(max_states=states)).evaluate(text) == states


@pytest.mark.usefixtures("looks_early")
@pytest.mark.parametrize(
    ("clauses", "blamed"),
    [
        ("letter c in 0..1; matches outer", "total c is 10^9"),
        (f"letter c in 0..1; {window(40)} where a1 != a40", "follow a1"),
        (f"letter c in 0..1; {window(40)} where a1 != a40; avoid [1, 1]; wrap", "follow a1"),
        ("letter c in 1..200; follow a -> b -> c where a + b != c", "follow a"),
        ("letter c in 0..1; avoid [1, 1], [0, 1]*15000", "avoid"),
    ],
)
def test_a_hopeless_clause_is_named_before_its_states_are_built(clauses, blamed, monkeypatch):
    built, explore = [], compiler._explore
    monkeypatch.setattr(compiler, "_explore", lambda *a: built.append(a[2]) or explore(*a))
    text = "grammar inner; letter c in 0..1; total c is 10^9; end; "
    text += "grammar outer; letter c in 0..1; avoid [1, 1]; matches inner; end; "
    with pytest.raises(HexError, match="limit of 20,000 states") as caught:
        Session(Limits(max_states=20_000)).evaluate(f"{text}grammar g; {clauses}; end; gf(g)")
    assert f"`{blamed}" in caught.value.message and sum(map(len, built)) < 10


@pytest.mark.usefixtures("looks_early")
def test_a_huge_inner_total_is_no_fault_if_the_words_are_short():
    text = "grammar h; letter c in 0..1; total c is 0..10^9; end; "
    text += "grammar g; letter c in 0..1; matches h; total 1 is 9; end; term(g, 9), info(g).states"
    assert Session(Limits(max_states=100)).evaluate(text)[0] == 2**9


def test_sets_mean_what_they_do_in_python():
    random, letters = Random(1), "+,-.0]^&a"
    members = [*"+---.0]^&&|[", r"\\-", r"\\d", r"\\x2d", r"\\055"]
    bodies = ["+--", "--0", *("".join(random.choices(members, k=4)) for _ in range(60))]
    session = Session()
    for body in bodies:
        text = f'grammar g; letter c in "{letters}"; matches "[{body}]"; end; '
        text += f'[c for c in "{letters}" if c in g]'
        try:
            with warnings.catch_warnings(action="ignore"):
                pattern = re.compile(f"[{body}]".replace("\\\\", "\\"))
        except re.error:
            with pytest.raises(HexError, match="no regular expression"):
                session.evaluate(text)
        else:
            assert session.evaluate(text) == list(filter(pattern.fullmatch, letters)), body


def test_a_string_is_decoded_before_its_pattern():
    text = r'grammar g; letter c in "a.\\"; matches "{}"; end; members(g, 1)'
    assert len(evaluate(text.format(r"\x2e"))) == 3
    assert evaluate(text.format(r"\\\\")) == [["\\"]]
