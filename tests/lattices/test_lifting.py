"""Random expressions give the same on diagrams as case by case.

A wide run: python tests/lattices/test_lifting.py FIRST_SEED COUNT
"""

import random
import re
import sys
from unittest.mock import patch

import pytest

import hexdsl
from hexdsl.lattices.rules import tabulate

FUNCTIONS = """
let value(d) = at(d) or 0
let gap(a, b) = a - b
let first((a, b)) = a
let depth(k) = 0 if k > 1 or at(k, 0) != 1 else 1 + depth(k + 1)
let halvings(n) = 0 if n in {0, 1} else 1 + halvings(abs(n) // 2)
let alternating(items) = 0 if not items else items[0] - alternating(items[1:])
let twice(f, a) = f(f(a))
let next(a) = a + 1
"""
# Forms by what they give: a Number, a Truth, a List, a Set, an Offset, or Anything.
# In braces, w is a further number. The first three of each kind end an expression.
FORMS = {
    "N": """v | value(O) | K | row | at(O) | value((v, 0)) | depth(-1) | (N + N) | (N - N) | (N * N)
        | (N // N) | (N % 3) | (-N) | abs(N) | (N if T else N) | (N or N) | (N and N) | T | sum(L)
        | sum(S) | prod(L) | len(L) | len(S) | min(L) | max(L) | max(S) | min(N, N) | max(N, N, N)
        | L[K] | L[-1] | L[N] | gap(N, N) | gap(b=N, a=N) | gap(N, b=N) | first((N, N)) | first(L)
        | halvings(N) | alternating(L) | twice(next, N) | sum({N} for w in L if {T})
        | max({N} for w in L) | sum(a*b for a, b in zip(L, L)) | sum(k*a for k, a in enumerate(L))
        | xor(L) | xor(N, N) | xor(S)
        | (min if T else max)(N, N) | sum(a < b for a in L for b in L)""",
    "T": """(v == K) | (at(O) == none) | (at(O) != v) | (N < N) | (N <= N < N) | (A == A) | (A != A)
        | (not A) | (T and T) | (T or T) | (A in L) | (N not in S) | (N in 0..N) | (L < L)
        | (S <= S)
        | (L == L) | (S == S) | any(L) | all(L) | all(S) | any({T} for w in L) | all({T} for w in S)
        | all({T} for w in L if {T}) | any([{T} for w in L]) | ((N, N) < (N, N)) | (L in [L, L])
        | any(a > b for a in L for b in L[a:]) | all(any({T} for w in L) for b in L if b)""",
    "L": """around(O) | around(O, O) | [v, at(O)] | [] | [N, N] | [N, N, N] | (L + L) | L[1:]
        | L[::-1] | L[:N] | sorted(L) | sorted(S) | reversed(L) | (L if T else L) | (L or L)
        | [{N} for w in L] | [{N} for w in L if {T}] | [{N} for w in S] | [w for w in 0..N]
        | [at(d) for d in [O, O]] | [a for b in [L, L] for a in b] | around((v, 1)) | (L * 2)""",
    "S": """{v} | {v, at(O)} | {0, 2} | {N, N} | {{N} for w in L} | {w for w in L if {T}}
        | (S & S) | (S - S) | (S if T else S)""",
    "A": 'v | at(O) | none | N | N | L | S | (N, N) | (A, L) | (A or A) | "a" | T',
    "O": "(1, 0) | (0, 1) | (-1, 0) | (0, -1) | (1, 1)",
    "K": "0 | 1 | 2",
}
PLACES = [
    "rows 2; site v in {0, 2}; weight z per column; weight 5 + N",
    "rows 1; site v in 0..2; rule T",
    "rows 2; site v in {0, 1}; rule T; rule T",
    "rows 1; wrap; wrap columns; site v in 0..2; total N is 0..3",
    "rows 1; site v in 0..2; distinct A",
    "rows 2; site v in {0, 1}; total N is 0..3",
    "rows 2; site v in {0, 1}; connect via (0, 1), (1, 0); up to translation; "
    "weight z*(5 + N) if v else 1",
]


def random_clauses(seed):
    rng = random.Random(seed)

    def filled(form, depth, has_w):
        def part(found):
            kind, is_inner = found[1] or found[2], has_w or bool(found[1])
            forms = re.split(r"\s+\| ", FORMS[kind])
            if is_inner and kind == "N" and rng.random() < 0.4:
                return "w"
            is_last = kind not in "OK" and depth <= 0
            return filled(rng.choice(forms[:3] if is_last else forms), depth - 1, is_inner)

        return re.sub(r"\{([NT])\}|\b([NTLSAOK])\b", part, form)

    clauses = filled(rng.choice(PLACES), rng.randint(1, 3), False)
    return clauses.replace("row ", "1 ").replace("row)", "1)") if "connect" in clauses else clauses


def outcome(clauses, few):
    """An error may be met in another of the cases that have one."""
    with patch.multiple(tabulate, FEW_CASES=few, _FEW_CASES_OF_SHAPES=few):
        try:
            return hexdsl.evaluate(f"{FUNCTIONS}lattice g; {clauses}; end; series(g, 3)")
        except hexdsl.HexError as error:
            assert "fails at some site" not in error.message
            return "an error"


def compare(seed):
    clauses = random_clauses(seed)
    assert outcome(clauses, 0) == outcome(clauses, 10**6), clauses


@pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")
@pytest.mark.parametrize("seed", range(2, 40))
def test_random_expression(seed):
    compare(seed)


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count):
        try:
            compare(seed)
        except AssertionError:
            print(f"seed {seed}: {random_clauses(seed)}", flush=True)
