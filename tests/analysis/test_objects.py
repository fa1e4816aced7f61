"""members, sample and verify, against lists and chances that are worked out here."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod

import pytest
from support import oeis
from words import random_grammar

import hexdsl
from hexdsl import HexError, Limits, evaluate
from hexdsl.models import grammar_model

BITS = "grammar g; letter b in {0, 1}; avoid [1, 1]; end\n"
PARALLEL = "let g = markov([{1}, {2}, [[[1, 2], 2, 2], {}], [1, 1]])\n"


@pytest.mark.parametrize("model", ["g", "process(g)"])
def test_members_are_the_words_in_order(model):
    words = [list(w) for w in product((0, 1), repeat=7) if (1, 1) not in zip(w, w[1:])]
    assert evaluate(f"{BITS}members({model}, 7)") == words


@pytest.mark.parametrize("model", ["strip(10)", "columns(5)", "process(columns(5))"])
def test_members_are_all_the_animals_once(model):
    program = f"import HexANIMALS; import HexaFreeANIMALS; let all = members({model}, 5)\n"
    assert evaluate(program + "(len(all), len({w for w in all}))") == (oeis("A001207", 5)[-1],) * 2


def test_parallel_edges_are_told_apart():
    wanted = [[(1, None), (1, j), (2, k)] for j in (1, 2) for k in (1, 2)]
    assert evaluate(PARALLEL + "members(g, 3)") == wanted
    assert evaluate("members(markov([{1}, {2}, [{1, 2}, {}], [1, 1]]), 3)") == [[1, 1, 2]]
    huge = evaluate("sample(markov([{1}, {1}, [{[1, 10^40]}], [1]]), 2, seed=0)")
    assert 10**30 < huge[1][1] <= 10**40


@pytest.mark.parametrize(
    ("clauses", "size", "wanted"),
    [
        ("letter c in {0}; weight z + z^2", 4, [[0] * 2, [0] * 3, [0] * 4]),
        ("letter c in {-1, 1}; follow a -> b where a < b; weight z + c*z^2", 3, []),
        ("letter c in {0, 1}; avoid [0, 0]; weight z^c", 0, [[0]]),
        ("letter c in {0, 1}; some c == 0; some c == 1", 2, [[0, 1], [1, 0]]),
        ("letter c in 1..inf; weight z^c", 3, [[1, 1, 1], [1, 2], [2, 1], [3]]),
    ],
)
def test_members(clauses, size, wanted):
    assert evaluate(f"grammar g; {clauses}; end; members(g, {size})") == wanted


def bernoulli(word):
    return prod(Fraction(1, 3) if bit else Fraction(3, 2) for bit in word)


@pytest.mark.parametrize(
    ("definition", "size", "weigh"),
    [
        ("import HexANIMALS; let g = strip(5)", 3, lambda word: 1),
        ("import HexaFreeANIMALS; let g = process(columns(3))", 3, lambda word: 1),
        (PARALLEL, 4, lambda word: 1),
        ("grammar g; letter b in {0, 1}; weight z/3 if b else 3*z/2; end", 2, bernoulli),
        # Fractions on letters without z, in chains of different lengths.
        (
            "grammar g; letter b in {0, 1}; avoid [0, 0, 0]; weight z/3 if b else 3/2; end",
            2,
            bernoulli,
        ),
        (
            "symbols x; grammar g; letter c in {0}; weight x*z + 2*z^2; end",
            4,
            lambda word: {2: 4, 3: 6, 4: 1}[len(word)],
        ),
        (
            "grammar g; letter c in {0}; follow a -> b for d in 1..4 weight z*(d // 2); end",
            2,
            lambda word: prod(d // 2 for _, d in word[1:]),
        ),
    ],
)
def test_the_distribution_of_samples(definition, size, weigh):
    count = 2000
    members, samples = evaluate(
        f"{definition}\n(members(g, {size}), [sample(g, {size}, seed=k) for k in 1..{count}])"
    )
    seen = Counter(map(tuple, samples))
    assert set(seen) == set(map(tuple, members))
    total = sum(map(weigh, members))
    expected = {tuple(word): count * weigh(word) / total for word in members}
    chi_squared = sum((seen[word] - mean) ** 2 / mean for word, mean in expected.items())
    assert chi_squared < len(members) + 5 * (2 * len(members)) ** 0.5


def test_a_seed_gives_one_object_whatever_was_asked_before():
    ask = "sample(strip(7), 30, seed=5)"
    first = evaluate(f"import HexANIMALS; {ask}")
    assert first == evaluate(f"import HexANIMALS; gf(strip(7)); sample(strip(7), 9); {ask}")
    assert sum(map(len, first)) == 30
    assert evaluate(BITS + "sample(g, 200) != sample(g, 200)")


@pytest.mark.filterwarnings("ignore:.*has no words")
@pytest.mark.parametrize("seed", range(60))
def test_verify_accepts_random_grammars(seed):
    grammar = random_grammar(seed)
    assert evaluate(f"{grammar.text(seed)}verify(g, {3 if grammar.edges else 5})") is True


@pytest.mark.parametrize(
    "definition",
    [
        "import HexANIMALS; let g = strip(7)",
        "import HexaFreeANIMALS; let g = process(columns(3))",
        PARALLEL,
        "grammar g; letter c in 1..inf; follow a -> b weight a + b; weight z^c; end",
        # Letters without z can go on for ever, but never to an end.
        "let g = markov([{1}, {1}, [{1, 2}, {3}, {2}], [1, 0, 0]])",
        "grammar g; letter c in subsets(0..1); start c; finish c\n"
        "connect p within {p + 1} across {p}; weight z^len(c); end",
    ],
)
def test_verify_accepts(definition):
    assert evaluate(f"{definition}\nverify(g, 6)") is True


def test_verify_catches_a_process_with_any_edge_missing(monkeypatch):
    compile_grammar = grammar_model.compile_grammar
    program = "import HexANIMALS; verify(strip(3), 6)"
    for lost in range(6):

        def damaged(*arguments, lost=lost, **options):
            process = compile_grammar(*arguments, **options)
            assert len(process.source) == 6
            return process.with_edges([k != lost for k in range(6)])

        monkeypatch.setattr(grammar_model, "compile_grammar", damaged)
        with pytest.raises(HexError, match="when the objects are listed one by one"):
            evaluate(program)


def test_verify_names_the_first_difference(monkeypatch):
    compile_grammar = grammar_model.compile_grammar

    def forgetful(grammar, order, **options):
        return compile_grammar(replace(grammar, avoids=[]), order, **options)

    monkeypatch.setattr(grammar_model, "compile_grammar", forgetful)
    with pytest.raises(HexError, match=r"z\^2 is 4 in the series, but 3 when"):
        evaluate(BITS + "verify(g, 9)")


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("members(1/(1 - z), 3)", "needs a grammar"),
        (BITS + "members(g, -1)", "at least 0"),
        (BITS + "members(g, 100)", "limit of 1,000 items"),
        (BITS + "verify(g, 100)", "limit of 1,000 tries"),
        (BITS + 'sample(g, 3, seed="a")', "the seed must be an integer"),
        (BITS + "sample(g, 0)", "no object of size 0"),
        (BITS + "sample(g, 10^30)", "limit"),
        ("grammar g; letter c in {-1, 2}; weight c*z; end; sample(g, 3)", "step to -1"),
        *[
            (f"grammar g; letter c in {{0}}; weight 1 + z; end; {name}(g, 3)", "infinitely many")
            for name in ("members", "sample", "verify")
        ],
    ],
)
def test_refusals(program, message):
    with pytest.raises(hexdsl.HexError, match=message):
        evaluate(program, limits=Limits(max_items=1000))
