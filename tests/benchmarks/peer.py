"""Graphillion's counts: `peer.py paths|tours|forests GRAPH`.

GRAPH is a number N, for the grid of N by N vertices in its best order, with paths from corner to
corner. Or it is a name in graphs.py, for Graphillion's default order, with paths from 1 to 2.
"""

import sys

from graphillion import GraphSet, Universe
from graphs import GRAPHS

FAMILIES = {
    "paths": lambda end: GraphSet.paths(1, end),
    "tours": lambda end: GraphSet.cycles(is_hamilton=True),
    "forests": lambda end: GraphSet.graphs(no_loop=True),
}


def edges(n):
    """Row by row, so that a frontier is one row long."""
    for vertex in range(1, n * n + 1):
        if vertex % n:
            yield vertex, vertex + 1
        if vertex + n <= n * n:
            yield vertex, vertex + n


if __name__ == "__main__":
    family, graph = sys.argv[1:]
    if graph in GRAPHS:
        Universe.set_universe(GRAPHS[graph]())
        end = 2
    else:
        Universe.set_universe(list(edges(int(graph))), traversal="as-is")
        end = int(graph) ** 2
    print(FAMILIES[family](end).len())
