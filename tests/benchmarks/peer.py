"""Graphillion's counts on the grid of N by N vertices: `peer.py paths|tours|forests N`."""

import sys

from graphillion import GraphSet, Universe

FAMILIES = {
    "paths": lambda n: GraphSet.paths(1, n * n),
    "tours": lambda n: GraphSet.cycles(is_hamilton=True),
    "forests": lambda n: GraphSet.graphs(no_loop=True),
}


def edges(n):
    """Row by row, so that a frontier is one row long."""
    for vertex in range(1, n * n + 1):
        if vertex % n:
            yield vertex, vertex + 1
        if vertex + n <= n * n:
            yield vertex, vertex + n


if __name__ == "__main__":
    family, size = sys.argv[1], int(sys.argv[2])
    Universe.set_universe(list(edges(size)), traversal="as-is")
    print(FAMILIES[family](size).len())
