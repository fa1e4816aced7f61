"""Random grammars and strips with one counter: `gf` against `series`, and against brute force."""

import itertools
import random
from collections import Counter

import pytest

import hexdsl

STEPS = [(1, -1), (1, 0, -1), (1, 1, -1), (1, -1, -1), (2, -1), (1, -2), (2, 0, -1), (1, 0, -2)]
WALLS = ["h >= 0", "h >= 0", "h >= -1", "h <= 1", "h != -2"]
ENDS = ["h == 0", "h == 0", "h == 1", "h >= 0", "h % 2 == 0"]
TOTALS = {"0": range(1), "1": range(1, 2), "-1..1": range(-1, 2), "1..inf": range(1, 99)}
HOLDS = {
    "h >= 0": lambda h: h >= 0,
    "h >= -1": lambda h: h >= -1,
    "h <= 1": lambda h: h <= 1,
    "h != -2": lambda h: h != -2,
    "h == 0": lambda h: h == 0,
    "h == 1": lambda h: h == 1,
    "h % 2 == 0": lambda h: h % 2 == 0,
}


def check(block, counts, far):
    """`counts` has the number of objects for each size and power of x."""
    near = max(n for n, _ in counts) if counts else 1
    wanted = [
        " + ".join(["0", *(f"{c}*x^{k}" for (size, k), c in counts.items() if size == n)])
        for n in range(1, near + 1)
    ]
    program = f"""symbols x
        {block}
        let f = gf(G)
        [series(f, {near}) == [{", ".join(wanted)}], series(f, 0..{far}) == series(G, 0..{far})]"""
    assert hexdsl.evaluate(program) == [True, True], block


def words(rng, steps):
    """The letters, a pattern to avoid, a letter to mark or none, and their clauses."""
    letters = "abc"[: len(steps)]
    pattern = "".join(rng.choices(letters, k=rng.randint(2, 4)))
    marked = rng.choice(letters) if rng.random() < 0.3 else None
    if max(map(abs, steps)) > 1 and len(pattern) > 3:  # Too slow with a marker.
        marked = None
    clauses = [f'letter c in "{letters}"', f'avoid "{pattern}"']
    if marked:
        clauses.append(f'weight z*x^(c == "{marked}")')
    step = "".join(f'{s} if c == "{c}" else ' for c, s in zip(letters, steps[:-1])) + str(steps[-1])
    found = []
    for n in range(1, 8):
        for word in map("".join, itertools.product(letters, repeat=n)):
            if pattern not in word:
                heights = list(itertools.accumulate(steps[letters.index(c)] for c in word))
                found.append((heights, (n, word.count(marked) if marked else 0)))
    return clauses, step, found, 40 if marked else 150


@pytest.mark.parametrize("seed", range(12))
def test_a_track(seed):
    rng = random.Random(seed)
    clauses, step, found, far = words(rng, rng.choice(STEPS))
    wall, end = rng.choice(WALLS), rng.choice(ENDS)
    clauses += [f"track h = 0 then h + ({step}) where {wall}", f"finish {end}"]
    counts = Counter(
        size
        for heights, size in found
        if all(map(HOLDS[wall], heights)) and HOLDS[end](heights[-1])
    )
    check(f"grammar G; {'; '.join(clauses)}; end", counts, far)


@pytest.mark.parametrize("seed", range(6))
def test_a_signed_total_in_a_grammar(seed):
    rng = random.Random(f"total {seed}")
    clauses, step, found, far = words(rng, rng.choice(STEPS))
    total = rng.choice(list(TOTALS))
    counts = Counter(size for heights, size in found if heights[-1] in TOTALS[total])
    check(f"grammar G; {'; '.join(clauses)}; total ({step}) is {total}; end", counts, far)


@pytest.mark.parametrize("seed", range(6))
def test_a_signed_total_in_a_strip(seed):
    """Two rows of 0 and 1, with no two 1s at some offsets, and a charge for a 1 in each row."""
    rng = random.Random(f"strip {seed}")
    offsets = rng.sample([(0, 1), (1, 0), (1, 1), (1, -1)], rng.randint(1, 2))
    # With both signs, it does not matter which way the rows are numbered.
    offsets = sorted({(dx, sign * dy) for dx, dy in offsets for sign in (1, -1)})
    charges = rng.choice([(1, -1), (-1, 1), (1, -1), (2, -1)])
    total, is_marked = rng.choice(list(TOTALS)), rng.random() < 0.3
    counts = Counter()
    for n in range(1, 6):
        sites = list(itertools.product(range(n), range(2)))
        for values in itertools.product((0, 1), repeat=2 * n):
            ones = set(itertools.compress(sites, values))
            is_free = not any((i + dx, j + dy) in ones for i, j in ones for dx, dy in offsets)
            if is_free and sum(charges[j] for _, j in ones) in TOTALS[total]:
                counts[n, len(ones) * is_marked] += 1
    block = f"""lattice G
        rows 2
        site v in {{0, 1}}
        rule v == 0 or 1 not in around({", ".join(map(str, offsets))})
        total v*({charges[0]} if row == 0 else {charges[1]}) is {total}
        {"weight x^v" if is_marked else ""}
    end"""
    check(block, counts, 30 if is_marked else 100)
