"""Generated and mutated programs. Any outcome but a value or a HexError is a fault.

A wide run: python tests/helpers/fuzz.py FIRST_SEED COUNT
"""

import random
import re
import sys
import traceback
from functools import partial

from support import DATA

import hexdsl
from hexdsl.grammar.lexer import tokens
from hexdsl.grammar.parser import expected

LIMITS = hexdsl.Limits(timeout=2, max_states=300, max_items=3000, max_bits=20_000, max_depth=100)
PRELUDE = """symbols x, y
let f(n) = 1 if n < 1 else n * f(n - 1)
grammar bits; letter b in {0, 1}; avoid [1, 1]; end
"""
NUMBERS = ["0", "1", "2", "3", "(-1)", "7", "(2/3)", "0.5", "true", "(10^30)"]
ATOMS = [*NUMBERS, "z", "x", "(1 - z)", "(z/(1 - x*z))", "false", "none", '""', '"ab"', "{}", "[]"]
ATOMS += [
    '"\\x1b\\u202e“−\\"\\\\"',
    "()",
    "(0..2)",
    "(3..1)",
    "{0, 1}",
    "[1, 2]",
    "(1, z)",
    "f",
    "bits",
]
ATOMS += [
    "(0..10^30)",
    "info(bits)",
    "process(bits)",
    "[{1}, {1}, [{1}], [1]]",
    "factor(2 - 2*z^2)",
]
OPERATORS = [*"+-*/%^|&<>", "//", "..", "==", "!=", "<=", ">=", "in", "not in", "and", "or"]
FUNCTIONS = {
    1: "len min max sum prod any all abs sorted enumerate subsets runs gf alphabet process info "
    "markov numerator denominator degree factor expand f",
    2: "min max sum zip enumerate subsets tuples shift series degree diff",
    3: "coeff subs diff zip",
}
NOISE = [
    *"()[]{},;:.=#\"'\\\n\r\t\0\x1b\u202e\udc80−→≤“”λ²",
    "->",
    ":=",
    "end",
    "let",
    "for",
    "where",
]
PROGRAMS = [
    path.read_text(encoding="utf-8")
    for path in sorted((DATA / "faulty").glob("*.hex"))
    if "import" not in path.read_text(encoding="utf-8")
]


def expression(rng, depth, names=()):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(names if names and rng.random() < 0.5 else ATOMS)
    a, b, c = (expression(rng, depth - 1, names) for _ in range(3))
    item, count = expression(rng, depth - 1, [*names, "k"]), rng.choice([1, 1, 2, 2, 3])
    function = rng.choice(FUNCTIONS[count].split())
    call = f"{function}({', '.join([a, b, c][:count])})"
    forms = [call] * 6 + [f"({a} {rng.choice(OPERATORS)} {b})"] * 6
    forms += [f"[{a}, {b}]", f"({a},)", f"{{{a}, {b}, {c}}}", f"(-{a})", f"(not {a})"]
    forms += [
        f"({a} if {b} else {c})",
        f"{a}[{b}]",
        f"{a}[{b}:{c}]",
        f"{a}[::{b}]",
        f"({a}).states",
    ]
    forms += [f"[{item} for k in {a}]", f"{{{item} for k, _ in {a} if {b}}}"]
    forms += [f"{function}({item} for k in {a})", f"({item} for k in {a})"]
    forms += [f"{function}({a}, {rng.choice(['key', 'method', 'default', 'reverse'])}={b})"]
    return rng.choice(forms)


def usual_or_any(rng, usual, *names):
    return expression(rng, 2, names) if rng.random() < 0.2 else rng.choice(usual.split(";"))


def grammar(rng):
    part = partial(usual_or_any, rng)
    clauses = [
        f"start {part('c == 0;c != 1;true', 'c')}",
        f"finish {part('c == 1;c != 0;false', 'c')}",
        f"some {part('c == 2;c', 'c')}",
        f"weight {part('z;x*z;z^2/3;-z;0;1 + z;x', 'c')}",
        f"avoid {part('[0];[1, 1];[{}]')}",
        f"follow a -> b where {part('a != b;a <= b', 'a', 'b')}",
        f"follow a -> b -> e where {part('a != e', 'a', 'e')}",
        f"follow a -> b for d in {part('0..1;{}', 'a')} weight {part('z^d;d - 1', 'b', 'd')}",
        f"track t = {part('0')} then {part('t + 1;1 - t', 't', 'c')} where {part('t < 3;1', 't')}",
        f"connect p within {part('{p + 1}', 'p')} across {part('{p};{}', 'p')}",
    ]
    letter = f"letter c in {part('0..2;{0, 1};subsets(0..1)')}"
    question = rng.choice(["gf(g)", "series(g, 4)", "info(g).states", "series(g, 0..1)"])
    return "\n".join(["grammar g", letter, *rng.sample(clauses, rng.randrange(4)), "end", question])


def lattice(rng):
    part = partial(usual_or_any, rng)
    near = ("v", "row", "at", "at(1, 0)", "at(0, -1)")
    clauses = [
        f"rule {part('v == 0 or at(1, 0) != 1;v != at(0, 1);v <= row;false', *near)}",
        f"rule at({part('1;-2;0;v', 'v')}, {part('0;1;-1', 'v')}) != 1",
        f"weight {part('z^v;x^v;z;-1;0;1 + z;z^(v != at(1, 1))', *near)}",
        f"weight {part('z;x*z;1;z/2')} per column",
        f"position (i, j) mod {part('(2, 1);(1, 2);(2, 2)')}",
        f"connect via {part('(0, 1);(1, 1);none;(0, 0)')}, {part('(1, 0);{(1, -1), (2, 0)}')}",
        f"connect via (0, 1), {part('(1, 0);(1, -1)')}; up to translation",
        "wrap",
    ]
    needed = [f"rows {part('1;2;3;0')}", f"site v in {part('{0, 1};0..2;{1};{}')}"]
    questions = "gf(g);series(g, 3);info(g).states;members(g, 1);verify(g, 2);sample(g, 2, seed=1)"
    question = rng.choice(questions.split(";"))
    return "\n".join(
        ["lattice g", *needed, *rng.sample(clauses, rng.randrange(4)), "end", question]
    )


def mutated(rng, text):
    pieces = re.findall(r"\w+|\W", text)
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(pieces) + 1)
        new = rng.choice([[], [rng.choice(NOISE)], [rng.choice(ATOMS + OPERATORS + pieces)]])
        pieces[place : place + rng.randrange(3)] = new
    return "".join(pieces)


def program(seed):
    rng = random.Random(seed)
    block = {0: grammar, 4: grammar, 2: lattice}.get(seed % 8)
    text = block(rng) if block else expression(rng, rng.randint(1, 3))
    if seed % 3 == 0:
        text = mutated(rng, rng.choice([text, rng.choice(PROGRAMS)]))
    return text


def check(text):
    """Run a program. What it prints must be harmless, and must read back as the same value."""
    assert all(0 <= start < end <= len(text) for _, start, end in tokens(text))
    expected(text)
    session, printed = hexdsl.Session(LIMITS), []
    session.warn = _check_message
    try:
        session.enter(PRELUDE + text, lambda output: printed.append(output.text))
    except hexdsl.HexError as error:
        _check_message(error)
        return
    assert all(line.isprintable() for line in printed), printed
    # Functions, grammars and records are not data.
    if printed and not re.search(r"<\w|letters:", printed[-1]):
        session.enter(f"assert _ == ({printed[-1]})", printed.append)


def _check_message(report):
    assert re.match(r".*:\d+:\d+: (error|warning): ", str(report)), report
    assert str(report).replace("\n", "").isprintable(), report
    assert not re.search(r"<class|object at|NoneType|frozenset|Fraction", report.message)


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count):
        try:
            check(program(seed))
        except Exception:
            print(seed, ascii(program(seed)), *traceback.format_exc().splitlines()[-4:], sep="\n")
