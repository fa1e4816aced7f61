"""Searches of a graph."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from itertools import islice
from typing import TypeVar

import numpy as np

from hexdsl.process.process import Array
from hexdsl.runtime import jit, stopping

Cell = TypeVar("Cell", bound=Hashable)


def by_source(states: int, source: Array) -> tuple[Array, Array]:
    """The edges in order of their source, and where each state's edges begin in that order."""
    offsets = np.zeros(states + 1, np.int64)
    np.cumsum(np.bincount(source, minlength=states), out=offsets[1:])
    return np.argsort(source, kind="stable"), offsets


def distances(
    states: int, source: Array, target: Array, length: Array, root: int, bound: int
) -> Array:
    """The shortest way from the root to each state, or bound + 1 if there is none that short."""
    order, offsets = by_source(states, source)
    search = jit.sized(_dijkstra, len(source))
    return search(offsets, target[order].astype(np.int64), length[order], root, bound)


def _dijkstra(offsets: Array, target: Array, length: Array, root: int, bound: int) -> Array:
    distance = np.full(len(offsets) - 1, bound + 1, np.int64)
    distance[root] = 0
    queue = [(distance[root], np.int64(root))]
    while queue:
        so_far, state = heappop(queue)
        if so_far == distance[state]:
            for edge in range(offsets[state], offsets[state + 1]):
                reached = so_far + length[edge]
                if reached < distance[target[edge]]:
                    distance[target[edge]] = reached
                    heappush(queue, (reached, target[edge]))
    return distance


def reached(states: int, source: Array, target: Array, roots: Array) -> Array:
    """Whether some root has a way to each state."""
    order, offsets = by_source(states, source)
    is_reached = np.zeros(states, np.bool_)
    is_reached[roots] = True
    stack = np.argsort(~is_reached, kind="stable")  # It begins with the roots.
    traverse = jit.sized(_traverse, len(source))
    traverse(offsets, target[order].astype(np.int64), is_reached, stack, int(is_reached.sum()))
    return is_reached


def _traverse(offsets: Array, target: Array, is_reached: Array, stack: Array, size: int) -> None:
    while size:
        size -= 1
        state = stack[size]
        for edge in range(offsets[state], offsets[state + 1]):
            if not is_reached[target[edge]]:
                is_reached[target[edge]] = True
                stack[size] = target[edge]
                size += 1


def heights(states: int, source: Array, target: Array) -> Array:
    """The longest way out of each state, or -1 where a way leads into a cycle."""
    order, offsets = by_source(states, target)
    waiting = np.bincount(source, minlength=states)
    return jit.sized(_peel, len(source) + states)(offsets, source[order].astype(np.int64), waiting)


def _peel(offsets: Array, source: Array, waiting: Array) -> Array:
    height = np.where(waiting == 0, 0, -1)
    queue = np.empty(len(waiting), np.int64)
    sinks = np.flatnonzero(waiting == 0)
    queue[: len(sinks)] = sinks
    first, last = 0, len(sinks)
    while first < last:
        state = queue[first]
        first += 1
        for edge in range(offsets[state], offsets[state + 1]):
            waiting[source[edge]] -= 1
            if waiting[source[edge]] == 0:
                height[source[edge]] = height[state] + 1
                queue[last] = source[edge]
                last += 1
    return height


def find_cycle(states: int, source: Array, target: Array) -> list[int]:
    """The edges of some cycle, or an empty list."""
    stuck = heights(states, source, target) < 0
    edges = np.flatnonzero(stuck[source] & stuck[target])[::-1]
    if not len(edges):
        return []
    way_out = dict(zip(source[edges].tolist(), edges.tolist()))
    walk: list[int] = []
    visited: dict[int, int] = {}
    state = min(way_out)
    while state not in visited:
        visited[state] = len(walk)
        walk.append(way_out[state])
        state = int(target[walk[-1]])
    return walk[visited[state] :]


def pieces(cells: Iterable[Cell], links: Iterable[tuple[Cell, Cell]]) -> list[list[Cell]]:
    """The connected parts, each beginning with its earliest cell. A link may lead to no cell."""
    near: dict[Cell, list[Cell]] = {cell: [] for cell in cells}
    for a, b in stopping.checked(links):
        if a in near and b in near:
            near[a].append(b)
            near[b].append(a)
    found, seen = [], set()
    for first in near:
        if first not in seen:
            seen.add(first)
            piece = [first]
            for cell in stopping.checked(piece):
                fresh = [other for other in dict.fromkeys(near[cell]) if other not in seen]
                seen.update(fresh)
                piece += fresh
            found.append(piece)
    return found


def strong_components(links: Mapping[Cell, Sequence[Cell]]) -> list[list[Cell]]:
    """By Tarjan's method: each comes after all those that it leads to."""
    found: list[list[Cell]] = []
    # A vertex's place on the stack, or the least that it is known to reach; when done, no place.
    low: dict[Cell, int] = {}
    stack: list[Cell] = []
    for root in links:
        path = [] if root in low else [(root, 0, iter(links[root]))]
        while path:
            stopping.check()
            vertex, place, rest = path[-1]
            if vertex not in low:
                low[vertex] = place
                stack.append(vertex)
            fresh = [*islice((other for other in rest if other not in low), 1)]
            if fresh:
                path.append((fresh[0], len(stack), iter(links[fresh[0]])))
                continue
            path.pop()
            low[vertex] = min([place, *(low[other] for other in links[vertex])])
            if low[vertex] == place:
                found.append(stack[place:])
                low |= dict.fromkeys(stack[place:], len(links))
                del stack[place:]
    return found
