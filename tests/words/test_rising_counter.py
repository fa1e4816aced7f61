"""A counter that can rise for ever without z has a series, though no size has a finite process."""

from math import comb

import pytest

from hexdsl import HexError, Limits, evaluate
from hexdsl.models import thresholds
from hexdsl.words import rising, whole

TRACK = "letter s in {1, -1}; track h = 0 then h + s"
BRIDGES = [
    f"{TRACK}; finish h == 0; weight z^(s == 1)",
    "letter s in {1, -1}; total s is 0; weight z^(s == -1)",
]


def ask(clauses, question):
    program = f"symbols x; grammar g; {clauses}; end; {question}"
    return evaluate(program, limits=Limits(max_states=5000))


@pytest.mark.parametrize("clauses", BRIDGES)
def test_bridges(clauses):
    central = [comb(2 * n, n) for n in range(1, 201)]
    assert ask(clauses, "series(g, 8)") == central[:8]
    assert ask(clauses, "series(g, 200)") == central
    assert ask(clauses, "series(g, 3..8, mod=7)") == [term % 7 for term in central[2:8]]


def test_dyck_paths_by_their_steps_down():
    peaks = "follow a -> b weight x^(a > b)"
    clauses = f"{TRACK} where h >= 0; finish h == 0; weight z^(s == -1); {peaks}"
    # Narayana's numbers, whose mean is (n + 1)/2.
    assert ask(clauses, "term(g, 4) == x + 6*x^2 + 6*x^3 + x^4 and mean(g, x, 10) == 11/2")


def test_a_rise_that_never_ends_counts_nothing():
    clauses = "letter s in 0..1; track h = 0 then h + s; finish h < 3; weight z^(1 - s)"
    # At most two 1s among n 0s.
    assert ask(clauses, "series(g, 5)") == [comb(n + 3, 2) for n in range(1, 6)]


def test_a_size_with_endless_words_is_still_refused():
    with pytest.raises(HexError, match="limit"):
        ask(f"{TRACK}; finish h >= 0; weight z^(s == -1)", "series(g, 3)")


def test_the_limit_on_values_names_the_track(monkeypatch):
    monkeypatch.setattr(whole, "_TRACK_VALUES", 100)
    tracks = "track last = 0 then s; track (a, b) = (0, 0) then (a + s, b + 1)"
    with pytest.raises(HexError, match=r"the track \(a, b\) has"):
        ask(f"letter s in 0..1; {tracks}", "gf(g)")


def test_a_height_that_is_first_reached_with_z():
    clauses = "letter s in [2, 1]; track h = 0 then h + s; finish h == 5; weight z^(s == 2)"
    # The compositions of 5 into ones and twos, by their twos.
    assert ask(clauses, "series(g, 0..3)") == [1, 4, 3, 0]


@pytest.mark.parametrize(
    ("more", "question"),
    [
        ("", "members(g, 2)"),
        ("", "sample(g, 9)"),
        ("", "verify(g, 2)"),
        ("up to rotation", "term(g, 3)"),
    ],
)
def test_what_needs_a_process_is_refused_with_its_cause(more, question):
    with pytest.raises(HexError, match="ever further from 0"):
        ask(f"{BRIDGES[1]}; {more}", question)


def test_a_long_run_that_ends_builds_no_large_counter(monkeypatch):
    built, search = [], rising.counter_of
    monkeypatch.setattr(rising, "counter_of", lambda grammar: built.append(search(grammar)))
    clauses = "letter s in 0..1; total 1 is 500; total 2*s - 1 is -500..0; weight z^s"
    assert ask(clauses, "series(g, 3)") == [comb(500, k) for k in (1, 2, 3)]
    assert not any(built)


def test_a_function_of_too_high_a_degree_is_not_needed(monkeypatch):
    monkeypatch.setattr(thresholds, "RISING_SERIES", 0)
    clauses = f"{TRACK} where h >= 0; track m = 0 then (m + 1) % 5; finish h == 0"
    assert ask(f"{clauses}; weight z^(s == -1)", "term(g, 12)") == comb(24, 12) // 13
