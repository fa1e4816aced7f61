"""The transfer matrix, against the terms of a listing and by sympy's own linear algebra."""

import pytest
import sympy
from arrays import RING, Z, random_lattice
from support import z
from words import listed_series, random_grammar

import hexdsl

pytestmark = pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")
HARD = "lattice g(h); rows h; site v in {0, 1}; rule v == 0 or 1 not in [at(0, 1), at(1, 0)]; end;"
TOSSES = 'grammar g; letter c in "HT"; avoid "HH"; end;'


def by_steps(found, order, steps):
    """The terms up to z^order of start * matrix^k * finish, summed over k < steps."""
    row, total = list(map(RING, found["start"])), RING(0)
    matrix = [list(map(RING, each)) for each in found["matrix"]]
    for _ in range(steps):
        total += sum(a * RING(b) for a, b in zip(row, found["finish"]))
        row = [sum(a * b for a, b in zip(row, column) if b) + RING(0) for column in zip(*matrix)]
        row = [RING({p: c for p, c in each.items() if p[0] <= order}) for each in row]
    return [total.coeff_wrt(Z, n) for n in range(order + 1)]


@pytest.mark.parametrize("seed", range(24))
def test_of_a_random_grammar(seed):
    grammar = random_grammar(seed)
    found = hexdsl.evaluate(grammar.text(seed) + "transfer(g)")
    assert by_steps(found, 4, 10) == list(map(RING, listed_series(grammar, 4)))


@pytest.mark.parametrize("seed", range(24))
def test_of_a_random_lattice(seed):
    g = random_lattice(seed)
    g.rows = min(g.rows, 2 * g.period[1])
    g.order = 3
    try:
        found = hexdsl.evaluate(g.text() + "transfer(g)", limits=hexdsl.Limits(max_items=10**5))
    except hexdsl.HexError as error:
        assert "transfer matrix" in error.message
        return
    total = sum((weight for _, weight in g.listing()), RING(0))
    assert by_steps(found, 3, 10) == [total.coeff_wrt(Z, n) for n in range(4)]


def test_a_step_is_a_column_and_mirror_images_merge():
    assert hexdsl.evaluate(HARD + "transfer(g(3))") == {
        "states": [[[0, 0, 0]], [[0, 0, 1]], [[0, 1, 0]], [[1, 0, 1]]],
        "start": [z, 2 * z, z, z],
        "matrix": [[z, 2 * z, z, z], [z, z, z, 0], [z, 2 * z, 0, z], [z, 0, z, 0]],
        "finish": [1, 1, 1, 1],
    }


def test_many_parallel_paths_are_counted_exactly():
    found = hexdsl.evaluate("lattice g; rows 70; site v in {0, 1}; end; transfer(g)")
    assert found["matrix"] == [[2**70 * z]]


def test_the_way_back():
    question = """let P = markov(transfer(g(3)))
        (gf(P) == gf(g(3)), verify(P, 3), members(P, 1), why(P, [2, 1]), [4, 4] in P)"""
    assert hexdsl.evaluate(HARD + question) == (True, True, [[1], [2], [3], [4]], 2 * z**2, False)


def test_sympy_solves_the_equations():
    system = hexdsl.evaluate(TOSSES + "equations(g)").as_sympy()
    solved = sympy.solve(system, sympy.symbols("F F1 F2"))[sympy.Symbol("F")]
    assert sympy.cancel(solved - (2 * z + z**2) / (1 - z - z**2)) == 0


def test_unknowns_avoid_the_symbols():
    text = "symbols F1; grammar g; letter c in {0}; weight F1*z; end; equations(g).unknowns"
    assert hexdsl.evaluate(text) == ["FF", "FF1"]


@pytest.mark.parametrize("rows", [7, 12])
def test_too_large_a_matrix_is_refused(rows):
    with pytest.raises(hexdsl.HexError, match="transfer matrix"):
        hexdsl.evaluate(f"{HARD}transfer(g({rows}))", limits=hexdsl.Limits(max_items=200))


def test_a_grammar_with_many_edges_is_refused_before_its_states_are_merged(monkeypatch):
    monkeypatch.setattr("hexdsl.solve.transfer.merged", lambda _: pytest.fail("it was merged"))
    text = "grammar g; letter c in 1..25; follow a -> b where a < b; end; transfer(g)"
    with pytest.raises(hexdsl.HexError, match=r"1:63: .* transfer matrix of 25 states"):
        hexdsl.evaluate(text, limits=hexdsl.Limits(max_items=500))
