"""The order of a graph's vertices."""

import itertools
import random

import pytest

from hexdsl.lattices.geometry import order as ordering
from hexdsl.lattices.geometry.order import narrow_order, widths
from hexdsl.runtime import stopping


def graph(n, edges, seed=None):
    names = list(range(n))
    if seed is not None:
        random.Random(seed).shuffle(names)
    adjacent = [[] for _ in names]
    for u, v in edges:
        adjacent[names[u]].append(names[v])
        adjacent[names[v]].append(names[u])
    return adjacent


def grid(rows, columns, seed=None):
    n = rows * columns
    edges = [(v, v + rows) for v in range(n - rows)]
    return graph(n, edges + [(v - 1, v) for v in range(n) if v % rows], seed)


def random_graph(n, seed):
    rng = random.Random(seed)
    density = rng.random()
    return graph(n, [e for e in itertools.combinations(range(n), 2) if rng.random() < density])


def cost(adjacent, order, growth):
    return sum(growth**width for width in widths(adjacent, order))


@pytest.mark.parametrize("n", range(16))
def test_any_graph_gets_an_order_whose_widths_are_as_defined(n):
    adjacent = random_graph(n, n)
    order = narrow_order(adjacent, 3, [range(n)] * (n % 2))
    assert sorted(order) == list(range(n))
    assert widths(adjacent, order) == [
        sum(not set(adjacent[v]) <= set(order[:k]) for v in order[:k]) for k in range(1, n + 1)
    ]


@pytest.mark.parametrize("seed", range(6))
def test_a_costly_small_graph_gets_nearly_the_best_order(seed):
    adjacent = random_graph(7, seed)
    best = min(cost(adjacent, order, 30) for order in itertools.permutations(range(7)))
    assert cost(adjacent, narrow_order(adjacent, 30), 30) <= 1.5 * best + 5000


@pytest.mark.parametrize(("rows", "columns"), [(1, 500), (2, 2000), (5, 40), (12, 12)])
def test_a_shuffled_grid_is_as_wide_as_its_short_side(rows, columns):
    adjacent = grid(rows, columns, seed=1)
    assert max(widths(adjacent, narrow_order(adjacent, 2))) == rows


@pytest.mark.parametrize(
    "parent", [lambda v: (v - 1) // 2, lambda v: 0, random.Random(1).randrange]
)
def test_a_tree_has_a_logarithmic_frontier(parent):
    adjacent = graph(2048, [(parent(v), v) for v in range(1, 2048)], seed=2)
    assert max(widths(adjacent, narrow_order(adjacent, 2))) <= 11


@pytest.mark.parametrize(("rows", "columns"), [(10, 10), (9, 14)])
def test_where_branching_costs_a_grid_goes_by_columns_and_not_by_diagonals(rows, columns):
    adjacent = grid(rows, columns, seed=1)
    order = narrow_order(adjacent, 2.4, branching=1.35)
    assert max(widths(adjacent, order)) == rows
    assert max(widths(adjacent, order, least=2)) <= rows // 2


def test_the_first_candidate_stays_unless_it_is_clearly_worse():
    adjacent = grid(4, 30)
    along, across = list(range(120)), sorted(range(120), key=lambda v: v % 4)
    assert narrow_order(adjacent, 2, [along, along[::-1]]) == along
    assert max(widths(adjacent, narrow_order(adjacent, 2, [across, along]))) == 4


def test_the_order_of_the_neighbours_does_not_matter():
    adjacent = grid(8, 9, seed=3)
    assert narrow_order(adjacent, 3) == narrow_order([near[::-1] for near in adjacent], 3)


def test_a_hopeless_graph_gets_no_beam_search(monkeypatch):
    monkeypatch.delattr(ordering, "_beam_search")
    adjacent = grid(70, 70, seed=4)
    assert max(widths(adjacent, narrow_order(adjacent, 3))) <= 71


def test_the_search_obeys_the_stop_flag():
    with stopping.own_flag() as flag, pytest.raises(stopping.Stopped):
        flag.stop()
        narrow_order(grid(5, 5), 3)
