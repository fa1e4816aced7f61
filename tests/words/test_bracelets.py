"""Bracelets, against a listing of all rings that shares no code with the product."""

from ast import literal_eval
from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import pytest

from hexdsl import HexError, evaluate

CLAUSE = "up to rotation and reflection"
LAST = 5
# Some random grammars have no words.
pytestmark = pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")


def holds(clauses, claim):
    return evaluate(f"symbols x\ngrammar G; {clauses}; {CLAUSE}; end\n{claim}") is True


def random_grammar(random):
    """Its clauses, its items, and the size and factor of a ring of (letter, choice) pairs."""
    is_even = random.random() < 0.7
    choices = [0, 1] if random.random() < 0.3 else [0]
    length = 2 if len(choices) > 1 else random.choice([2, 3])
    letters = range(2 if len(choices) > 1 else 3)
    table = {}
    for window, d in product(product(letters, repeat=length), choices):
        table[window, d] = random.choice([0, 1, 1, 2, Fraction(1, 3)])
        if is_even:
            table[window[::-1], d] = table[window, d]
    factor = tuple(random.choices(letters, k=random.randint(2, 5)))
    factors = random.choice([[], [factor, factor[::-1]], [] if is_even else [factor]])
    sizes = [random.choice([1, 1, 2]) for _ in letters]
    terms = [random.choice([-1, 0, 1, 2]) for _ in letters]
    total, some = random.choice([None, None, 0, 2]), random.choice([None, 0])
    names = "abc"[:length]
    place = " + ".join(f"{c}*{len(letters) ** k * len(choices)}" for k, c in enumerate(names[::-1]))
    entries = ", ".join(str(table[key]) for key in sorted(table))
    edges = f"for d in 0..1 weight [{entries}][{place} + d]"
    clauses = [
        f"letter v in 0..{len(letters) - 1}",
        f"follow {' -> '.join(names)} "
        + (edges if len(choices) > 1 else f"weight [{entries}][{place}]"),
        f"weight z^({sizes}[v])",
        *(f"avoid {list(each)}" for each in factors),
        *([] if total is None else [f"total {terms}[v] is {total}"]),
        *([] if some is None else [f"some v == {some}"]),
    ]

    def weigh(ring):
        word, n = [c for c, _ in ring], len(ring)
        endless = tuple(word * 6)
        if (
            any(endless[k : k + len(f)] == f for f in factors for k in range(n))
            or total not in (None, sum(terms[c] for c in word))
            or some not in (None, *word)
        ):
            return 0, 0
        windows = (table[endless[k : k + length], ring[(k + 1) % n][1]] for k in range(n))
        return sum(sizes[c] for c in word), prod(windows)

    return "; ".join(clauses), list(product(letters, choices)), weigh


@pytest.mark.parametrize("seed", range(40))
def test_random_grammars(seed):
    clauses, items, weigh = random_grammar(Random(seed))
    classes, is_unlike = [{} for _ in range(LAST + 1)], False
    for n in range(1, LAST + 1):
        for ring in product(items, repeat=n):
            size, weight = weigh(ring)
            if weight and size <= LAST:
                back = tuple((ring[k][0], ring[(k + 1) % n][1]) for k in reversed(range(n)))
                is_unlike |= weigh(back) != (size, weight)
                least = min(each[k:] + each[:k] for each in (ring, back) for k in range(n))
                classes[size][least] = weight
    terms = ", ".join(str(sum(each.values())) for each in classes[1:])
    rings = [[item if "for" in clauses else item[0] for item in ring] for ring in classes[LAST]]
    claim = f"series(G, {LAST}) == [{terms}]"
    claim += f" and sorted(members(G, {LAST})) == {sorted(rings)}"
    claim += f" and sample(G, {LAST}) in {rings}" if rings else ""
    try:
        assert holds(clauses, claim) and not is_unlike
    except HexError as error:
        assert "and its reverse alike" in str(error)
        if not is_unlike:  # The example must then be a larger ring.
            example = str(error).split("alike: ")[1].split("]")[0] + "]"
            ring = [c if isinstance(c, tuple) else (c, 0) for c in literal_eval(example)]
            assert weigh(ring)[0] > LAST


@pytest.mark.parametrize(
    ("clauses", "claim"),
    [
        ("letter b in {0, 1}", "term(G, 37) == 1857545300"),  # A000029
        *(
            # For a prime p there are (2^p - 2)/p + 2 necklaces, and 2^((p + 1)/2) are symmetric.
            ("letter b in {0, 1}", f"term(G, 10007, mod={m}) == {far % m}")
            for far in [((2**10007 - 2) // 10007 + 2 + 2**5004) // 2]
            for m in (8, 10007, 1000)
        ),
        # A091696
        ("letter c in 1..inf; weight z^c", "series(G, 8) == [1, 2, 3, 5, 7, 12, 17, 29]"),
        ("letter b in {0, 1}; weight z*x^b", "mean(G, x, 9) == 9/2"),
        ("letter b in {0, 1}; avoid [0, 1]", "term(G, 10^18) == 2"),
        # A ring has as many rises as falls.
        ("letter b in {0, 1}; follow a -> b weight z*x^(a < b)", "term(G, 4) == 2 + 3*x + x^2"),
        # The total leaves no room for a ring that differs from its reverse.
        ("letter b in 0..2; avoid [0, 1, 2]; total b is 2", "term(G, 5) == 3"),
    ],
)
def test_known_answers(clauses, claim):
    assert holds(clauses, claim)


@pytest.mark.parametrize(
    "question", ["series(G, 4)", "term(G, 10^9, mod=7)", "members(G, 3)", "[0, 1, 2] in G"]
)
def test_a_word_whose_reverse_is_none(question):
    with pytest.raises(HexError, match=r"\] is a word, but \["):
        holds("letter c in 0..2; avoid [0, 1, 2]", question)


@pytest.mark.parametrize("other", ['matches "0*"', "start b == 0", "up to rotation"])
def test_clashes_name_both_clauses(other):
    with pytest.raises(HexError) as caught:
        holds(f"letter b in {{0, 1}}; {other}", "series(G, 3)")
    assert f"`{CLAUSE}`" in str(caught.value) and f"`{other}`" in str(caught.value)
