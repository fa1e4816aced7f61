"""Strongly connected parts, by Tarjan's search, with stacks of its own so that it can pause.

A state waits on the stack until its part is complete. Invariant: `low` is the lowest place on that
stack that the state is known to reach, so a part is complete when its first state reaches no lower.
"""

from typing import NamedTuple

import numpy as np

from hexdsl.process.process import Array
from hexdsl.runtime import jit
from hexdsl.spectral.successors import Successors

_STEPS = 2**22


class Components(NamedTuple):
    """The strongly connected parts, as arrays with an item for each state."""

    # A state that stands for its part, or -1 if the search has not come here.
    part: Array
    is_on_cycle: Array
    # -1 if it has no way to a goal. In a graph with no cycle, the longest such way.
    height: Array


class _Tarjan(NamedTuple):
    # Counted from 1, so that 0 is for a state that has not been seen.
    low: Array
    stack: Array
    # The way from the root, and each state's next edge.
    path: Array
    cursor: Array
    # The next root, and the lengths of the stack and of the path.
    sizes: Array


def components(
    graph: Successors, roots: int, group: Array, follows: Array, height: Array
) -> Components:
    """Search from the first states, along the edges within a group whose weight it follows.

    A negative group is left out. The given height is 0 at a goal, and else -1.
    """
    count = graph.states
    found = Components(np.full(count, -1, np.int32), np.zeros(count, np.bool_), height)
    low, stack, path, cursor = (np.zeros(count, np.int32) for _ in range(4))
    search = _Tarjan(low, stack, path, cursor, np.zeros(3, np.int64))
    edges = graph.offsets, graph.target, graph.weight
    while jit.sized(_advance, 8 * len(graph.target))(*edges, roots, group, follows, found, search):
        pass
    return found


def _advance(
    offsets: Array,
    target: Array,
    weight: Array,
    roots: int,
    group: Array,
    follows: Array,
    found: Components,
    search: _Tarjan,
) -> bool:
    """Whether there is more to do."""
    part, is_on_cycle, height = found
    low, stack, path, cursor, sizes = search
    root, waiting, depth = sizes[0], sizes[1], sizes[2]
    for _ in range(_STEPS):
        new = -1
        if depth == 0:
            if root == roots:
                return False
            if low[root] == 0 and group[root] >= 0:
                new = root
            root += 1
        else:
            state, edge = path[depth - 1], cursor[depth - 1]
            while edge < offsets[state + 1]:
                other = target[edge]
                if follows[weight[edge]] and group[other] == group[state]:
                    if low[other] == 0:  # This edge is looked at again on the way back.
                        new, cursor[depth - 1] = other, edge
                        break
                    if part[other] < 0:
                        low[state], is_on_cycle[state] = min(low[state], low[other]), True
                    if height[other] >= 0:
                        height[state] = max(height[state], height[other] + 1)
                edge += 1
            if new < 0:
                depth -= 1
                if stack[low[state] - 1] == state:
                    while waiting >= low[state]:
                        waiting -= 1
                        part[stack[waiting]], height[stack[waiting]] = state, height[state]
        if new >= 0:
            stack[waiting], path[depth], cursor[depth] = new, new, offsets[new]
            waiting, depth = waiting + 1, depth + 1
            low[new] = waiting
    sizes[0], sizes[1], sizes[2] = root, waiting, depth
    return True
