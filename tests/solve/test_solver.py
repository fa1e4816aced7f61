"""Grammars whose answers are known in closed form, small and large."""

import pytest
import sympy
from support import METHODS, equal, in_lowest_terms, oeis, taylor, x, y, z

import hexdsl


def ask(clauses, question):
    return hexdsl.evaluate(f"symbols x, y\ngrammar g\n{clauses}\nend\n{question}")


def words(weight):
    """The non-empty words over letters whose weights add up to `weight`."""
    return weight / (1 - weight)


KNOWN = [
    ("letter c in {0, 1}", words(2 * z)),
    ("letter c in {}", 0),
    ("letter c in {0}; weight 0", 0),
    ("letter c in {0, 1}; follow a -> b where false", 2 * z),
    ("letter c in {1, -1}; weight c*z", 0),
    ("letter c in {0}; weight z/3 - 5*z^2/7", words(z / 3 - 5 * z**2 / 7)),
    ("letter c in {0}; weight 2*z; weight x*z", words(2 * x * z**2)),
    ("letter c in {0, 1}; weight z if c else x", words(z + x)),
    ("letter (i, j) in tuples({0, 1}, 2); weight z*x^i*y^j", words(z * (1 + x) * (1 + y))),
    ("letter c in 1..3; some c == 1", words(3 * z) - words(2 * z)),
    ("letter c in 1..3; some c == 1; some c == 2", words(3 * z) - 2 * words(2 * z) + words(z)),
    ("letter c in {0}; follow a -> b for d in 1..3", z / (1 - 3 * z)),
    ("letter c in {0, 1}; follow a -> b weight z", 2 / (1 - 2 * z)),
    ("letter c in 1..3; follow a -> b where a < b; weight 1", 7),
    ("letter c in 1..3; follow a -> b where a < b; weight 1 + z", (2 + z) ** 3 - 1),
    ('letter c in "ab"; avoid "a"', words(z)),
    ('letter c in "ab"; avoid "ba"', 1 / (1 - z) ** 2 - 1),
    ("letter c in {{}}; connect p within {} across {p}", 0),
    ("letter c in {{}, {0}}; connect p within {} across {p}", z / (1 - z) ** 3),
    # A weightless cycle does no harm when no word can use it.
    ("letter c in {0, 1}; follow a -> b where a >= b; finish c == 1; weight z^c", words(z)),
    ("letter c in {0, 1}; start c == 1; follow a -> b where a == b; weight z^c", words(z)),
    ("letter c in {0}; weight (2^31 - 1)*(2^61 - 1)*z", words((2**31 - 1) * (2**61 - 1) * z)),
    ("letter c in {0}; weight z/(2^31 - 1)", words(z / (2**31 - 1))),
]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("clauses", "wanted"), KNOWN, ids=[row[0] for row in KNOWN])
def test_known_answer(clauses, wanted, method):
    f = ask(clauses, f'gf(g, method="{method}")')
    assert equal(f, wanted)
    assert in_lowest_terms(f)


@pytest.mark.parametrize(("one", "zero"), [("x*z", "z"), ("x*z/2", "(1 - y)*z")])
def test_long_runs_with_several_symbols(one, zero):
    clauses = f"""
        letter c in {{0, 1}}
        track  run = 0 then (run + 1 if c else 0) where run < 110
        weight {one} if c else {zero}
    """
    assert ask(clauses, "info(g).reduced_states") >= 100
    one, zero = sympy.sympify(one), sympy.sympify(zero)
    assert equal(ask(clauses, "gf(g)"), (1 - one**110) / (1 - one - zero * (1 - one**110)) - 1)


def test_binary_multiples_by_length_and_ones():
    clauses = "letter c in {0, 1}; track r = 0 then (2*r + c) % 101; finish r == 0; weight z*x^c"
    assert ask(clauses, "info(g).reduced_states") >= 100
    f = ask(clauses, "gf(g)")
    for mark in (1, -3):
        counts, wanted = [1] + [0] * 100, []
        for _ in range(210):
            previous, counts = counts, [0] * 101
            for r, ways in enumerate(previous):
                counts[2 * r % 101] += ways
                counts[(2 * r + 1) % 101] += mark * ways
            wanted.append(counts[0])
        assert taylor(f.xreplace({x: sympy.Integer(mark)}), 210) == wanted


def test_series_of_an_infinite_process_with_a_second_symbol():
    clauses = """
        letter c in {-1, 1}
        track  h = 0 then h + c where h >= 0
        finish h == 0
        follow a -> b weight (x if a > b else 1)
        weight z
    """
    narayana = [0, x, 0, x + x**2, 0, x + 3 * x**2 + x**3, 0, x + 6 * x**2 + 6 * x**3 + x**4]
    assert ask(clauses, "series(g, 8)") == narayana


def test_series_over_a_range():
    clauses = "letter k in 1..25; follow a -> b where a != b; weight z^k"
    assert ask(clauses, "series(g, 20..25)") == oeis("A003242", 25)[19:]
    assert ask(clauses, "series(g, 0..1)") == [0, 1]
    assert ask(clauses, "series(g, 0)") == []


def test_long_series_is_exact():
    assert ask("letter c in 1..3", "series(g, 1500)") == [3**n for n in range(1, 1501)]


def test_alphabet_and_process():
    clauses = "letter c in 0..9 where c % 4 == 1"
    assert list(ask(clauses, "[c for c in alphabet(g)]")) == [1, 5, 9]
    assert equal(ask(clauses, "gf(process(g))"), words(3 * z))
    assert ask(clauses, "series(process(g), 3)") == [3, 9, 27]


def test_equal_futures_are_merged():
    clauses = "letter c in {0, 1}; track t = 0 then (t + c) % 50"
    assert ask(clauses, "info(g).states") >= 50
    # One state is left, between the start and the finish.
    assert ask(clauses, "info(g).reduced_states") == 3


FIRST_PRIME = sympy.prevprime(2**62)


@pytest.mark.parametrize(
    "weight",
    [
        2**500 * z,
        2**4000 * z**2,
        FIRST_PRIME * z,
        FIRST_PRIME**9 * z + z**2,
        FIRST_PRIME * x * z + z**2,
        2**500 * x * z + y * z,
        z / FIRST_PRIME,
    ],
    ids=range(7),
)
def test_weights_that_the_first_primes_see_badly(weight):
    assert equal(
        ask(f"letter c in {{0}}; weight {weight}", 'gf(g, method="modular")'), words(weight)
    )


def test_five_hundred_free_rows():
    text = 'lattice free; rows 500; site v in {0, 1}; end; gf(free, method="modular")'
    assert equal(hexdsl.evaluate(text), words(2**500 * z))
