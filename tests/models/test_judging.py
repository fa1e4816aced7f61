"""`x in G` and `why`, against listings that share no code with them."""

from itertools import product

import pytest
from arrays import RING, random_lattice, written
from words import listed_series, random_grammar, show

import hexdsl

pytestmark = pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")


@pytest.mark.parametrize("seed", range(30))
def test_the_weights_of_all_words_add_up(seed):
    g = random_grammar(seed)
    # Every second letter at least weighs z, so a word of four letters weighs z^2 or more.
    order = 1 if any(">" in condition for condition, _ in g.pairs) else 3
    words = [list(map(show, w)) for n in range(1, 4) for w in product(g.letters, repeat=n)]
    if g.edges:
        words = [
            [f"({c}, {d})" for c, d in zip(word, ["none", *choices])]
            for word in words
            for choices in product(g.edges[0], repeat=len(word) - 1)
        ]
    listed = ", ".join(f"[{', '.join(word)}]" for word in words)
    question = f"series(sum(why(g, w) for w in [{listed}] if w in g) + z^9, 0..{order})"
    assert list(map(RING, hexdsl.evaluate(g.text(seed) + question))) == list(
        map(RING, listed_series(g, order))
    )


def spelt(value):
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(spelt, value))}]"
    return written(value)


@pytest.mark.parametrize("seed", range(30))
def test_each_array_or_shape_has_its_weight(seed):
    g = random_lattice(seed)
    g.order = min(g.order, 3 if g.shapes else 2)
    pairs = list(g.figures() if g.shapes else g.arrays())[:300]
    question = f"[why(g, c) if c in g else 0 for c in {spelt([each for each, _ in pairs])}]"
    assert list(map(RING, hexdsl.evaluate(g.text() + question))) == [w for _, w in pairs]


WORDS = """grammar g
    letter c in 0..3
    finish c != 0
    follow a -> b where a != b
    weight z^(6 // (3 - c))
    avoid [3]
end
"""
SHAPES = """lattice g
    rows 2
    site v in {0, 1}
    connect via (0, 1), (1, 0)
    rule at(-1, 0) + v + at(1, 0) < 3
    up to translation
end
"""


@pytest.mark.parametrize(
    "block, candidate, line, reason",
    [
        (WORDS, "[1, 7]", 2, "item 2, 7, is no letter"),
        (WORDS, "[1, 1, 0]", 3, "letter 3 is 0"),
        (WORDS, '"0112"', 4, "letters 2 to 3 are [1, 1]"),
        (WORDS, "[3]", 6, "letter 1 is 3"),
        (WORDS, "[]", None, "a word has at least one letter"),
        (SHAPES, "[(0, 0), (0, 1), (0, 2)]", 2, "the shape is 3 rows high"),
        (SHAPES, "[(0, 0, 2)]", 3, "the site (0, 0) holds 2"),
        (SHAPES, "{(5, 5), (6, 6)}", 4, "the site (5, 5) is not joined to the site (6, 6)"),
        (SHAPES, "[(k, 0) for k in 0..2]", 5, "the site (1, 0), which holds 1, fails it"),
    ],
)
def test_the_first_clause_that_rejects(block, candidate, line, reason):
    question = f"let r = why(g, {candidate}); (r.line, r.reason, {candidate} in g)"
    assert hexdsl.evaluate(block + question) == (line, reason, False)


def test_an_unbounded_alphabet_and_parallel_edges():
    parts = "grammar g; letter k in 1..inf where k % 2 == 1; weight z^k; end"
    assert hexdsl.evaluate(f"{parts}; [[1001, 1] in g, [2] in g, [-1] in g]") == [
        True,
        False,
        False,
    ]
    loops = "let P = markov([{1}, {1}, [{[1, 3]}], [1]])"
    question = "(all(why(P, w) == z^2 for w in members(P, 2)), [(1, none), (1, 4)] in P)"
    assert hexdsl.evaluate(f"{loops}; {question}") == (True, False)
