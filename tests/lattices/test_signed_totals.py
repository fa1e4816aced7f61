"""A strip's total that can be negative is a counter, unless it is bounded."""

from math import comb
from unittest.mock import patch

import pytest

import hexdsl
from hexdsl.grammar.errors import HexError
from hexdsl.models import routes, thresholds

BITS = "site v in {0, 1}"
HARD = f"{BITS}; rule v == 0 or 1 not in around((0, 1), (1, 0))"
LADDER = f"rows 2; {HARD}; total v*(2*row - 1) is 0"
COINS = f"rows 1; {BITS}; total 2*v - 1 is 0"
# The rises less the falls of a row are its last value less its first.
RISES = "total (0 if at(1, 0) == none else at(1, 0) - v)"


def ask(clauses, question):
    return hexdsl.evaluate(f"symbols x\nlattice g; {clauses}; end\n{question}")


@pytest.mark.parametrize(
    "clauses",
    [
        LADDER,
        *(f"rows 1; site v in -1..1; total v is {S}" for S in ("1..inf", "{-2, 3}", "-3..-1")),
        f"rows 1; {BITS}; total 3*v - 2 is -2..inf",
        f"rows 3; wrap; {HARD}; total v*(row - 1) is 1",
        f"rows (1, 2); {BITS}; total 2*v - 1 is 0",
        f"rows 1; wrap columns; {HARD}; total 3*v - 1 is 0",
        f"{COINS}; weight x^v; weight z per column",
        f"{COINS}; total v is 2..inf",
        f"{COINS}; {RISES} is 1",
    ],
)
def test_function_agrees_with_listing(clauses):
    assert ask(clauses, "verify(g, 4) and series(gf(g), 0..14) == series(g, 0..14)") is True


def test_a_column_is_one_move():
    assert ask(COINS, "(info(g).states, info(g).method)") == (1, "counter")
    assert ask(LADDER, "info(g).states") <= 3


def test_bounded_totals_leave_a_finite_process():
    clauses = f"rows 1; {BITS}; {RISES} is 1; {RISES} is 0..inf"
    assert ask(clauses, "gf(g) == z^2/(1 - 2*z) and gf(markov(transfer(g))) == gf(g)") is True


def test_two_counters_are_named():
    with pytest.raises(HexError, match="`total v is 0` and `total 2.v.v - 1 is 1`.* 2 counters"):
        ask("rows 1; site v in -1..1; total v is 0; total 2*v*v - 1 is 1", "gf(g)")


def test_far_terms_come_from_the_function():
    with patch.object(routes.Routes, "summed", side_effect=AssertionError):
        found = ask(COINS, "(term(g, 5000), term(g, 5000, mod=1000003), series(g, 5000..5001))")
    central = comb(5000, 2500)
    assert found == (central, central % 1000003, [central, 0])


def test_far_terms_are_summed_if_the_function_is_refused():
    with (
        patch.object(routes, "annihilator", side_effect=HexError("too high a degree")),
        patch.object(thresholds, "SUMMED_TERM", 10),
    ):
        assert ask(COINS, "term(g, 30)") == comb(30, 15)


def test_far_moments_come_from_the_function():
    with patch.object(thresholds, "SUMMED_MOMENT", 10):
        assert ask(
            f"{COINS}; weight x^v; weight z per column", "(mean(g, x, 30), variance(g, x, 30))"
        ) == (15, 0)


def test_a_recurrence_is_holonomic():
    assert ask(COINS, "term(recurrence(g), 40)") == comb(40, 20)


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ("count(g)", "infinitely many"),
        ("transfer(g)", "process is infinite"),
        ("process(g)", "process is infinite"),
        ("closed_form(g)", "algebraic"),
        ("mean(g, x)", "algebraic"),
    ],
)
def test_what_needs_a_rational_function_says_so(question, message):
    with pytest.raises(HexError, match=message):
        ask(COINS, question)
