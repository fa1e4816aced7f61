"""Strips in three dimensions, bonds seen from afar and links without bonds, by brute force."""

from itertools import combinations, product
from math import prod
from random import Random

import pytest

import hexdsl

CUBIC = "(1, 0, 0), (0, 1, 0), (0, 0, 1)"
POLYCUBES = f"site v in {{0, 1}}; connect via {CUBIC}; up to translation"


def answer(clauses, question):
    return hexdsl.evaluate(f"lattice g; {clauses}; end; {question}")


def moved(site, offset, times=1):
    return tuple(k + times * step for k, step in zip(site, offset))


def subsets(items):
    return (set(own) for size in range(len(items) + 1) for own in combinations(items, size))


@pytest.mark.parametrize("seed", range(10))
def test_arrays_with_bonds(seed):
    random = Random(seed)
    section = random.choice([(2,), (1, 2), (2, 1)])
    wrap, ring = random.random() < 0.4, random.random() < 0.3
    near = list(product((-1, 0, 1), repeat=len(section) + 1))
    links = random.sample([d for d in near if d > (0,) * len(d)], 2)
    way, start, other = moved(near[len(near) // 2], links[0], -1), *random.sample(near, 2)

    def count(width):
        def wrapped(site):
            sizes = zip(site, (width, *section), (ring, wrap, wrap))
            return tuple(k % size if closes else k for k, size, closes in sizes)

        sites, total = list(product(range(width), *map(range, section))), 0
        for cells in subsets(sites):
            own = [(c, d) for c in cells for d in links if wrapped(moved(c, d)) in cells]
            for bonds in subsets(own):
                seen = ((wrapped(moved(moved(s, start), way)), links[0]) in bonds for s in sites)
                filled = (wrapped(moved(s, other)) in cells for s in sites)
                weight = prod(1 + 4 * b * (1 + f) for b, f in zip(seen, filled))
                total += weight * 2 ** len(bonds) * 3 ** (len(own) - len(bonds))
        return total

    clauses = (
        f"rows {section if section[1:] else section[0]}; {'wrap;' * wrap} {'wrap columns;' * ring}"
        f"site v in 0..1; bond via {links}; weight 2 per bond else 3; weight z per column;"
        f"weight 1 + 4*bond({way}, at={start})*(1 + (at({other}) == 1))"
    )
    assert answer(clauses, "series(g, 2)") == [count(1), count(2)]


def grown(links, size):
    """The sets of cells that the links join, up to translation."""
    level = {frozenset([(0,) * len(links[0])])}
    for cells in range(2, size + 1):
        larger = (s | {moved(c, d, k)} for s in level for c in s for d in links for k in (1, -1))
        larger = ((s, tuple(map(min, zip(*s)))) for s in larger if len(s) == cells)
        level = {frozenset(moved(c, corner, -1) for c in s) for s, corner in larger}
    return level


@pytest.mark.parametrize("seed", range(8))
def test_shapes_with_bonds(seed):
    random = Random(seed)
    section = [(2, 2), (), (2, 3), (2,)][seed % 4]
    near = list(product((-1, 0, 1), repeat=max(len(section) + 1, 2)))
    links = random.sample([d for d in near if d > (0,) * len(d)], 3)
    start, other = random.sample(near, 2)

    def count(size):
        total = 0
        for cells in grown(links, size):
            if all(c[k + 1] < most for c in cells for k, most in enumerate(section)):
                own = [c for c in cells if moved(c, links[0]) in cells]
                total += prod(
                    3 + 2 * (5, 6)[moved(moved(c, start, -1), other) in cells] for c in own
                )
        return total

    rows = f"rows {section if section[1:] else section[0]};" if section else ""
    clauses = (
        f"{rows} site v in 0..1; connect via {links}; bond via {links[0]}; up to translation;"
        "weight z^v; weight 2 per bond else 3;"
        f"weight (5 + at({other}))^bond({links[0]}, at={start})"
    )
    assert answer(clauses, "series(g, 3)") == [count(1), count(2), count(3)]


@pytest.mark.parametrize(
    ("clauses", "terms"),
    [
        ("rows (2, 3); tile t in poses({(0, 0, 0), (1, 0, 0)})", [3, 32, 229]),  # OEIS A028447
        (f"rows (2, 2); bond via {CUBIC}; rule bonds == 1", [2, 9, 32]),  # OEIS A006253
        (f"rows (2, 2); bond via {CUBIC}; rule bonds == 2; connect", [1, 6]),
        (f"rows (3, 3); {POLYCUBES}; no holes", [1, 3, 15]),  # OEIS A001931
        (f"rows (1, 2); {POLYCUBES}; weight z^v; weight z per piece", [0, 1, 2]),
        ("rows (2, 2); site v in 0..1; total v is 2", [6, 28]),
        ("rows (2, 2); site v in 0..1; up to relabelling", [8, 128]),
        ("rows (2, 2); site v in 0..1; distinct v*row", [4, 16]),
        (
            "rows (2, 2); site v in 0..1; track s along (0, 1, -1) = 0 then s + v finish s == 1",
            [2, 4],
        ),
    ],
)
def test_members_of_slabs(clauses, terms):
    last = len(terms)
    listed = f"len([m for m in members(g, {last}) if m in g])"
    found = answer(clauses, f"[series(g, {last}), {listed}, verify(g, {last})]")
    assert found[:2] == [terms, terms[-1]]


@pytest.mark.parametrize("turned", ["translation", "rotation and reflection"])
def test_a_look_round_a_face_in_the_plane(turned):
    """On so few sites, every cycle goes round a face."""
    sides = "bond(1, 0) + bond(0, 1) + bond((0, 1), at=(1, 0)) + bond((1, 0), at=(0, 1))"
    clauses = f"bond via (0, 1), (1, 0); connect; rule {sides} < 4; up to {turned}"
    trees = f"bond via (0, 1), (1, 0); connect; acyclic; up to {turned}"
    assert answer(clauses, "series(g, 5)") == answer(trees, "series(g, 5)")


@pytest.mark.parametrize(
    ("clauses", "words"),
    [
        (POLYCUBES, "polycubes in all of space"),
        ("rows (2, 2); position p mod (2, 2); site v in 0..1", "position"),
        ("rows (2, 2); bond via (0, 1)", "triple"),
    ],
)
def test_refusals(clauses, words):
    with pytest.raises(hexdsl.HexError, match=words):
        answer(clauses, "series(g, 2)")
