"""Working on many letters at once gives the process, or the error, of working pair by pair."""

import random

import numpy as np
import pytest

import hexdsl
from hexdsl.language.sifting.sieve import Sieve
from hexdsl.models import grammar_model
from hexdsl.words import successors
from hexdsl.words.compiler import compile_grammar

pytestmark = pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")

PRELUDE = """
let near(p, q) = abs(p - q) <= 2
let first(p, q) = p > 0
let split((p, q), r) = p + q < r
let down(p, q) = p > 0 and (q == p or down(p - 1, q))
"""
# An alphabet, and the numbers and the sets that one of its letters, X, offers.
ALPHABETS = [
    ("-3..4", ["X", "X*X", "6 // X", "X > 0"], ["{X}", "{X, 1}", "0..X"]),
    ("{-2^31, 2^31 - 1, 2^30, 0, 3, 2^62}", ["X", "X % 2^31", "X // 2^32"], ["{X}", "{X > 3}"]),
    (
        "subsets(0..2)",
        ["len(X)", "min(X)", "sum(X)"],
        ["X", "shift(X, 1)", "{9*k for k in 0..70} | X"],
    ),
    ("tuples(0..2, 2)", ["X[0]", "X[1]", "X[X[0]]"], ["{X}", "{X[0], X[1]}", "X", "X[1:]"]),
    ('[0, 1, 1/2, "a", none, (1, 2), [1, 2], {1}]', ["X", "X == 1"], ["{X}", "X"]),
]
FORMS = {
    "N": [
        *(f"N {symbol} N" for symbol in ("+", "-", "*", "//", "%", "&", "|", "/")),
        *("N * N * N", "N - N + N", "-N", "abs(N)", "min(N, N)", "max(N, N)", "len(S)", "sum(S)"),
        *("N if T else N", "N or N", "T", "[N, N][N % 2]", "sum(k * N for k in S)"),
    ],
    "S": ["S & S", "S | S", "S - S", "{N, N}", "{k for k in S if T}"],
    "T": [
        *(f"{k} {symbol} {k}" for k in "NS" for symbol in ("==", "!=", "<", "<=", ">", ">=")),
        *("T and T", "T or T", "T or T or T", "not T", "T if T else T", "N <= N < N", "N", "S"),
        *("N in S", "N not in S", "N in 0..2", "N in [1, 3]", "T == T", "T & T"),
        *("any(k == N for k in S)", "all(k in S for k in S)", "all(N != a for a in 0..1)"),
        *("near(N, N)", "first(N, N)", "split(S, N)", "down(N % 4, N)"),
    ],
}


def expression(rng, kind, depth, leaves):
    if depth <= 0 and kind in leaves:
        if rng.random() < 0.15:
            return rng.choice(["0", "2", "-1"] if kind == "N" else ["{}", "{1, 2}"])
        return rng.choice(leaves[kind]).replace("X", rng.choice("ab"))
    form = rng.choice(FORMS[kind] if depth > 0 else FORMS[kind][:12])
    return "".join(
        f"({expression(rng, c, depth - rng.randint(1, 2), leaves)})" if c in FORMS else c
        for c in form
    )


class Compiled(BaseException):
    pass


@pytest.fixture
def both_ways(monkeypatch):
    session = hexdsl.Session()
    session.evaluate(PRELUDE)

    def outcome(grammar, order, many):
        monkeypatch.setattr(successors, "MANY_LETTERS", many)
        try:
            process = compile_grammar(grammar, order)
        except hexdsl.HexError as error:
            return str(error)
        edges = zip(process.source, process.target, process.weight, process.label)
        return [(s, t, process.weights[w], k) for s, t, w, k in edges], process.labels

    def check(clauses, order=None, inspect=lambda grammar: None):
        def compare(grammar, _):
            inspect(grammar)
            assert outcome(grammar, order, 0) == outcome(grammar, order, 10**9), clauses
            raise Compiled

        monkeypatch.setattr(grammar_model, "compile_grammar", compare)
        with pytest.raises(Compiled):
            session.evaluate(f"grammar g; {clauses}; end; gf(g)")

    return check


def check_every_pair(grammar):
    """The compiler stops at the first error, so this looks at the pairs beyond it too."""
    rule, letters = grammar.follows[0].condition, grammar.letters
    sift = rule.sieve(letters)
    for a in letters:
        for live in (np.arange(1, len(letters), 2), np.arange(len(letters))):
            for k, holds, in_doubt in zip(live, *sift((a, None), live)):
                assert in_doubt or holds == rule.evaluate((a, letters[k]))


@pytest.mark.parametrize("seed", range(5))
def test_random_conditions(both_ways, seed):
    rng = random.Random(seed)
    letters, numbers, sets = ALPHABETS[seed % len(ALPHABETS)]
    for _ in range(16):
        condition = expression(rng, "T", 3, {"N": numbers, "S": sets})
        both_ways(f"letter c in {letters}; follow a -> b where {condition}", None, check_every_pair)


@pytest.mark.parametrize("seed", range(3))
def test_random_connections(both_ways, seed):
    rng = random.Random(seed)
    for _ in range(3):
        reach = rng.choice([0, 1, 2, 40])
        clauses = [
            f"letter c in subsets(0..4) where len(c) < 4 and sum(c) % 3 != {rng.randint(0, 3)}",
            f"follow a -> b for d in {-reach}..{reach}",
            f"connect p within {rng.choice(['{}', '{p + 1}'])} across "
            + rng.choice(["{p - d}", "{p - d, p - d + 1}", "{p + d - 1, p + d + 1}"]),
            rng.choice(["weight z^len(c)", "weight z^len(c) * (sum(c) - 3)", "weight z + z^2"]),
            rng.choice(["some 0 in c", "finish 1 in c", "follow a -> b where len(a & b) != 1"]),
        ]
        both_ways("; ".join(clauses), rng.choice([None, 4, 7]))


@pytest.mark.parametrize(
    "clauses",
    [
        "follow a -> b where b != a; follow a -> b where 1 / (a - b) > 0",
        "follow a -> b where 1 / (a - b) > 0; follow a -> b where b != a",
        "start c == 1; follow a -> b where b > a and 6 // a > 1",
        "follow a -> b where 6 // (a - b) > 1; avoid [k, k] for k in 0..5",
        "follow a -> b for d in 0..6 // (a - b) where a != b",
        "follow a -> b for d in {}",
        "follow a -> b where b < a; weight z / (c - 5); start c < 5",
        "follow a -> b -> d where a + b > d; follow a -> b where a != b",
        "track s = 0 then (s + c) % 3; follow a -> b where (s + a + b) % 4",
        "follow _ -> b where b % 2",
        "follow (p, q) -> b where b < 0 and p",
        "follow a -> b where a < b + 2; wrap; total c is 0..4",
    ],
)
def test_errors_arise_where_words_reach_them(both_ways, clauses):
    both_ways(f"letter c in 0..5; {clauses}")


def test_sets_are_not_compared_pair_by_pair(monkeypatch):
    monkeypatch.setattr(Sieve, "_table", None)
    program = "grammar g; letter c in subsets(1..7); follow a -> b where a & b == {}; end"
    assert hexdsl.Session().evaluate(f"{program}; series(g, 3)") == [2**7, 3**7, 5**7]
