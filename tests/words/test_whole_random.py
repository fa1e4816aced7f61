"""Seeded grammars that mix all clauses, and seeded patterns, against a direct count."""

import random
import re
from itertools import product

import pytest
import sympy
from support import taylor
from whole_words import classes_of, has_pairs, order_of, random_grammar, random_pattern, words_of
from words import RING

import hexdsl

# Many random grammars have no words.
pytestmark = pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")


def written(word):
    return str(list(word)).replace("None", "none").replace("True", "1").replace("False", "0")


def check_grammar(seed):
    g = random_grammar(seed)
    print(g.text())
    session = hexdsl.Session()
    session.evaluate(g.text())
    ask, order, words = session.evaluate, order_of(g), words_of(g)
    classes = classes_of(g, words)
    if classes is None:
        with pytest.raises(hexdsl.HexError, match="alike"):
            ask(f"series(g, {order})")
        return
    total = sum(classes.values(), RING.zero)
    wanted = [total.coeff_wrt(0, k).as_expr() for k in range(order + 1)]
    assert [sympy.expand(term) for term in ask(f"series(g, 0..{order})")] == wanted
    assert sympy.expand(ask(f"term(g, {order - 1})")) == wanted[-2]
    assert ask(f"verify(g, {order - 1})") is True

    members = sorted(word for word, weight in classes.items() if weight.coeff_wrt(0, order))
    assert ask(f"members(g, {order}) == [{', '.join(map(written, members))}]") is True
    if members and not re.search(r"half\)|weight -1", g.text()):
        assert ask(f"sample(g, {order}, seed={seed}) in members(g, {order})") is True

    rng = random.Random(seed)
    light = [word for word, weight in words.items() if min(weight)[0] <= order]
    for word in rng.sample(light, min(len(light), 3)):
        assert sympy.expand(ask(f"why(g, {written(word)})")) == words[word].as_expr()
    if "up to relabelling" not in g.phrases:
        tried = [rng.choices(g.letters, k=rng.randint(1, order)) for _ in range(8)]
        if has_pairs(g):
            firsts = [0, 1] if g.is_ring else [None]
            tried = [zip(w, [rng.choice(firsts), *rng.choices([0, 1], k=len(w))]) for w in tried]
        tried = list(map(tuple, tried))
        found = ask(f"[w in g for w in [{', '.join(map(written, tried))}]]")
        assert found == [word in words for word in tried]

    if "then t + 1" not in g.text() and "up to rotation" not in g.phrases:
        try:
            function = ask("gf(g)")
        except hexdsl.HexError as error:
            assert re.search("negative terms|counter|alike", error.message)
        else:
            if ask("info(g).method") == "counter":
                assert ask(f"series(gf(g), 0..{order}) == series(g, 0..{order})") is True
            else:
                assert taylor(function, order, first=0) == wanted


@pytest.mark.parametrize("seed", range(50))
def test_grammar(seed):
    check_grammar(seed)


ATOMS = [
    *["a", "a", "A", "1", "-", ".", r"\.", r"\d", r"\W", r"\x61", r"\141", r"\N{DIGIT ONE}"],
    *["[a.]", "[^a]", "[]a]", "[.-1]", r"[\d-]", "^", "$", r"\A", r"\Z", "{", "a{", "a{}", "1{,}"],
    *["(?#a|)", " ", "(?-i:a)", "(?x: a * # b\n)"],
]


def check_pattern(seed):
    rng = random.Random(seed)
    pattern = rng.choice(["", "", "(?i)", "(?x)", "(?ms)"]) + random_pattern(rng, ATOMS)
    print(pattern)
    words = ["".join(w) for n in (1, 2, 3) for w in product("aA1.{", repeat=n)]
    quoted = pattern.replace("\\", "\\\\").replace("\n", "\\n")
    text = f'grammar g; letter c in "aA1.{{"; matches "{quoted}"; end\n'
    found = hexdsl.evaluate(text + "[w for n in 1..3 for w in members(g, n)], verify(g, 3)")
    assert sorted(map("".join, found[0])) == sorted(filter(re.compile(pattern).fullmatch, words))


@pytest.mark.parametrize("seed", range(50))
def test_pattern(seed):
    check_pattern(seed)
