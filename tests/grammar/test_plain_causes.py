"""Errors that name the user's own mistake, and not one of its consequences."""

import pytest

import hexdsl


def said(text):
    with pytest.raises(hexdsl.HexError) as raised:
        hexdsl.evaluate(text)
    return str(raised.value)


@pytest.mark.parametrize(
    "text",
    [
        "let x = 1 in x",
        "1; let a, b = (1, 2) in [2*b]",
        "let f(n) = let y = 1 in n + y",
        "(let g(k) = k in g(1))",
        "let y = 1 in\n  y",
    ],
)
def test_there_is_no_let_in(text):
    assert "there is no `let ... in`" in said(text)


@pytest.mark.parametrize(
    "text", ["let s = [k for k in s]", "let x = 1 in y", "let a = 1 in [1]; let x = x"]
)
def test_other_unknown_names_are_not_put_down_to_it(text):
    assert "unknown name" in said(text) and "let ... in" not in said(text)


@pytest.mark.parametrize("question", ["series(g, 2)", "sample(g, 2)", "term(g, 5000)"])
@pytest.mark.parametrize(
    ("block", "hint"),
    [
        ("lattice g; rows 2; site v in {0, 1}; weight x^v; end", "`weight z per column`"),
        ("lattice g; rows 2; site v in {0, 1}; weight x per column; end", "`weight z per column`"),
        ("grammar g; letter v in {1, 2}; weight x^v; end", "`weight z` to a grammar"),
    ],
)
def test_no_weight_has_z(block, hint, question):
    message = said(f"symbols x; {block}; {question}")
    assert "no weight has `z`" in message and hint in message and "cycle" not in message


@pytest.mark.parametrize("clause", ["connect via %s", "bond via %s", "rule v not in around(%s)"])
@pytest.mark.parametrize(
    ("given", "named"), [("(0, 1, 2)", "(0, 1, 2)"), ("(1/2, 0)", "(1/2, 0)"), ("[(0, 1), 2]", "2")]
)
def test_a_faulty_offset_is_named_whole(clause, given, named):
    text = f"lattice g; rows 2; site v in {{0, 1}}; {clause % given}; end; series(g, 2)"
    assert f"such as (1, 0), not {named}" in said(text)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("5 xor 3", "`xor(a, b)`"),
        ("1 << 3", "`a*2^k`"),
        ("8 >> 1", "`a // 2^k`"),
        ("help xor", "`help(xor)`"),
        ("permutations(1..3)", "tuples(S, n)"),
        ("grammar g; letter k in 1..2; start weight z^k; end", "weighs every letter"),
        ("0b101", "write `5`"),
        ("1 + 0xff", "write `255`"),
        ('"abc".count("a")', 'sum(item == x for item in "abc")'),
        ('{"a": 1}', "`lookup(pairs, key)`"),
    ],
)
def test_bits_and_tables_as_python_writes_them(text, hint):
    assert hint in said(text)
