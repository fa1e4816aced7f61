"""Seeded random grammars and four-tuples against a direct count, under both methods."""

import random
from functools import cache
from itertools import product

import pytest
import sympy
from support import METHODS, equal, in_lowest_terms, taylor
from words import listed_series, random_grammar

import hexdsl


@pytest.mark.parametrize("seed", range(80))
def test_grammar(seed):
    grammar = random_grammar(seed)
    text = grammar.text(seed)
    print(text)
    order = 4 if grammar.edges else 6
    wanted = listed_series(grammar, order)
    found = hexdsl.evaluate(f"{text}series(g, 0..{order})")
    assert [sympy.expand(term) for term in found] == wanted
    answers = [hexdsl.evaluate(f'{text}gf(g, method="{method}")') for method in METHODS]
    for f in answers:
        assert taylor(f, order, first=0) == wanted
        assert in_lowest_terms(f)
    assert equal(*answers)


def random_tuple(seed):
    """The text of a four-tuple, and enough of its series to fix the generating function."""
    rng = random.Random(seed)
    vertices = range(1, rng.randint(1, 9) + 1)
    first, last = (rng.sample(vertices, rng.randint(1, len(vertices))) for _ in range(2))
    most = rng.choice([1, 3, 10**12])
    edges = {
        v: {u: rng.randint(1, most) for u in vertices if rng.random() < 0.35} for v in vertices
    }
    weights = {v: rng.randint(1, 3) for v in vertices}

    @cache
    def paths(v, size):
        rest = size - weights[v]
        if rest <= 0:
            return int(rest == 0 and v in last)
        return sum(times * paths(u, rest) for u, times in edges[v].items())

    def braces(items):
        return "{" + ", ".join(map(str, items)) + "}"

    neighbours = ", ".join(
        braces(edges[v] if most == 1 else map(list, edges[v].items())) for v in vertices
    )
    text = f"markov([{braces(first)}, {braces(last)}, [{neighbours}], {list(weights.values())}])"
    sizes = range(1, 2 * sum(weights.values()) + 3)
    return text, [sum(paths(v, size) for v in first) for size in sizes]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(25))
def test_four_tuple(seed, method):
    text, wanted = random_tuple(seed)
    assert hexdsl.evaluate(f"series({text}, {len(wanted)})") == wanted
    f = hexdsl.evaluate(f'gf({text}, method="{method}")')
    assert taylor(f, len(wanted)) == wanted
    assert in_lowest_terms(f)


@pytest.mark.parametrize("ring", ["", "wrap"])
@pytest.mark.parametrize(
    "condition",
    ["sum([a, b, c, d]) != 3", "a != d or max(b, c) == 2", "len({a, b, c, d}) > 1 and b <= d + 1"],
)
def test_a_window_on_a_diagram(condition, ring, monkeypatch):
    monkeypatch.setattr("hexdsl.words.windows.FEW_HISTORIES", 0)
    text = f"""grammar g; letter k in 0..2; {ring}
        follow a -> b -> c -> d where {condition}; follow a -> b where a + b != 4; end"""

    def holds(word):
        def windows(size):
            firsts = range(len(word) if ring else len(word) - size + 1)
            return [(word * size)[first : first + size] for first in firsts]

        return all(sum(pair) != 4 for pair in windows(2)) and all(
            eval(condition, dict(zip("abcd", window))) for window in windows(4)
        )

    wanted = [sum(map(holds, product(range(3), repeat=n))) for n in range(1, 7)]
    assert hexdsl.evaluate(text + "; series(g, 6)") == wanted
