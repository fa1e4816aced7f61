"""The benchmarks' graphs, as lists of edges that give no hint of a good order."""

import random
from itertools import combinations, product
from pathlib import Path

DATA = Path(__file__).resolve().parent.parent / "data" / "graphs"


def shuffled(edges, ends=(), seed=1):
    """The edges in random order, with random names from 1 on. Any `ends` get the first names."""
    rng = random.Random(seed)
    others = sorted({vertex for edge in edges for vertex in edge} - set(ends))
    rng.shuffle(others)
    name = {vertex: k for k, vertex in enumerate([*ends, *others], 1)}
    return rng.sample([(name[u], name[v]) for u, v in edges], len(edges))


def delaunay(n):
    rows = (DATA / f"delaunay-{n}.txt").read_text().splitlines()[1:]
    return [tuple(map(int, row.split())) for row in rows]


def grid(rows, columns):
    sites = list(product(range(columns), range(rows)))
    along = [((x - 1, y), (x, y)) for x, y in sites if x]
    return along + [((x, y - 1), (x, y)) for x, y in sites if y]


def kings(rows, columns):
    pairs = combinations(product(range(columns), range(rows)), 2)
    return [(u, v) for u, v in pairs if abs(u[0] - v[0]) <= 1 and abs(u[1] - v[1]) <= 1]


def football():
    """The icosahedron with its corners cut off. The vertex (u, v) is near u, on the edge to v."""
    arcs = set()
    for k in range(5):
        j = (k + 1) % 5
        for u, v in (10, k), (k, j), (k, k + 5), (k, j + 5), (k + 5, j + 5), (k + 5, 11):
            arcs |= {(u, v), (v, u)}
    pairs = combinations(sorted(arcs), 2)
    return [(a, b) for a, b in pairs if a == b[::-1] or (a[0] == b[0] and (a[1], b[1]) in arcs)]


def tree(n):
    rng = random.Random(1)
    return [(rng.randrange(vertex), vertex) for vertex in range(1, n)]


# Graphillion's order depends on the names. Seeds 8 and 10 give it the least width of twelve tried;
# with seed 1 it needs more than 8 GB.
GRAPHS = {
    "delaunay-60": lambda: shuffled(delaunay(60), ends=(0, 1)),
    "delaunay-80": lambda: shuffled(delaunay(80), seed=8),
    "kings": lambda: shuffled(kings(7, 8), seed=10),
    "grid": lambda: shuffled(grid(12, 12), ends=((0, 0), (11, 11))),
    "ladder": lambda: shuffled(grid(2, 5000)),
    "long-ladder": lambda: shuffled(grid(2, 50_000)),
    "tree": lambda: shuffled(tree(10_000)),
    "football": lambda: shuffled(football()),
}
