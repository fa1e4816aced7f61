"""One power of z, as a list of sums.

Write the transfer matrix as A + z*B, and keep only the edges within a strongly connected part that
some object uses. A has no cycle, so v = A*v + B*y gives v from y, a row at a time. B reads only
some states, the *heads*. On those, y -> v is a matrix T, whose spectral radius is the growth.

Invariant: a row reads only heads' old values, and rows of a lower level.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hexdsl.process.process import FINISH, START, Array
from hexdsl.runtime import jit, stopping, threads
from hexdsl.spectral.components import components
from hexdsl.spectral.successors import Successors, Unsettled, terms_of

# The edges of one task. Two of them repay a second thread.
_TASK = 2**18


class _Rows(NamedTuple):
    offsets: Array
    # By edge: a place among the values, which are the rows' and then the heads' old ones.
    reads: Array
    weight: Array


@dataclass(frozen=True, eq=False)
class Circuit:
    rows: _Rows
    # Those of B are divided by the unit, so that one huge factor does not leave a double's range.
    weights: list[Fraction]
    unit: Fraction
    # The row of each head. They are sorted by part, and each part begins at one of `firsts`.
    heads: Array
    firsts: Array
    # The rows in stages. The tasks of one stage do not read each other.
    stages: list[list[range]]
    # No term of a head's new value is rounded more often than this, its weights included.
    roundings: int

    @property
    def size(self) -> int:
        """The number of values."""
        return len(self.rows.offsets) - 1 + len(self.heads)

    def spread(self, by_part: Array) -> Array:
        """Give each head its part's item."""
        if len(by_part) == 1:
            return by_part
        return np.repeat(by_part, np.diff(self.firsts, append=len(self.heads)))

    def apply(self, weights: Array, values: Array, vector: Array) -> Array:
        """T times the vector, in doubles or in decimals. All values are overwritten."""
        values[-len(vector) :] = vector
        is_decimal = values.dtype == object
        kernel = _sum_rows if is_decimal else jit.sized(_sum_rows, 8 * len(self.rows.reads))

        def work(task: range) -> None:
            kernel(*self.rows, weights, values, task.start, task.stop)

        for tasks in self.stages:
            if is_decimal or len(tasks) == 1:
                for task in stopping.checked(tasks):
                    work(task)
            else:
                threads.run_all(work, tasks)
        return values.take(self.heads)


def _sum_rows(
    offsets: Array, reads: Array, weight: Array, weights: Array, values: Array, low: int, high: int
) -> None:
    for row in range(low, high):
        edge = offsets[row]
        total = weights[weight[edge]] * values[reads[edge]]
        for later in range(edge + 1, offsets[row + 1]):
            total += weights[weight[later]] * values[reads[later]]
        values[row] = total


def circuit_of(graph: Successors) -> Circuit | None:
    """The circuit of a linear graph. None if no object has a cycle."""
    terms = [terms_of(weight)[0] for weight in graph.weights]
    has_z = np.array([term.power == 1 for term in terms], np.bool_)
    part = _useful_parts(graph)
    if part.max() < 0:
        return None
    order, levels = _by_level(graph, part, has_z)
    is_one = np.array([term == (0, 1) for term in terms], np.bool_)
    written = _Written(
        _Rows(
            np.zeros(len(order) + 1, np.int32), *map(np.empty_like, (graph.target, graph.weight))
        ),
        row_of=np.empty(graph.states, np.int32),
        part_of=np.empty(len(order), np.int32),
    )
    edges, ends = (graph.offsets, graph.target, graph.weight), [0]
    for low, high in pairwise(levels.tolist()):
        count = ends[-1]
        for first in range(low, high, _TASK):
            states = order[first : min(first + _TASK, high)]
            write = jit.sized(_write_rows, 16 * len(states))
            count = write(*edges, part, has_z, is_one, states, written, count)
        ends.append(count)
    del order, part

    offsets = written.rows.offsets[: ends[-1] + 1]
    reads, weight = written.rows.reads[: offsets[-1]], written.rows.weight[: offsets[-1]]
    heads = _number_heads(reads, written, ends[-1])
    is_used = np.zeros(len(terms), np.bool_)
    is_used[weight] = True
    unit = Fraction(max(terms[k].coefficient for k in np.flatnonzero(is_used & has_z)))
    weights = [
        Fraction(c) / unit**power if used else Fraction(1)
        for (power, c), used in zip(terms, is_used)
    ]
    firsts = np.flatnonzero(np.diff(written.part_of[heads], prepend=-1))
    # In each level a term meets a rounded weight, a product, and the sums of one row.
    roundings = len(levels) * (int(np.diff(offsets).max()) + 2)
    rows = _Rows(offsets.view(np.uint32), reads.view(np.uint32), weight)
    return Circuit(rows, weights, unit, heads, firsts, _stages(offsets, ends), roundings)


def _useful_parts(graph: Successors) -> Array:
    """Each state's part, or -1 unless it is on a cycle and on a way from START to FINISH."""
    goal = np.full(graph.states, -1, np.int32)
    goal[FINISH] = 0
    everywhere, always = np.zeros(graph.states, np.int32), np.ones(len(graph.weights), np.bool_)
    found = components(graph, START + 1, everywhere, always, goal)
    found.part[~found.is_on_cycle | (found.height < 0)] = -1
    return found.part


def _by_level(graph: Successors, part: Array, has_z: Array) -> tuple[Array, Array]:
    """The states by their longest way without z, and where each such level begins and ends."""
    _, is_on_cycle, height = components(graph, graph.states, part, ~has_z, np.zeros_like(part))
    if is_on_cycle.any():  # An error, which the generating function puts into words.
        raise Unsettled
    states = np.flatnonzero(part >= 0).astype(np.int32)
    height = height[states]
    height = height.astype(np.min_scalar_type(height.max()))  # numpy sorts these by counting.
    return states[np.argsort(height, kind="stable")], np.append(0, np.cumsum(np.bincount(height)))


class _Written(NamedTuple):
    # An edge with z reads ~state, until the heads have their numbers.
    rows: _Rows
    # By state, and by row.
    row_of: Array
    part_of: Array


def _write_rows(
    offsets: Array,
    target: Array,
    weight: Array,
    part: Array,
    has_z: Array,
    is_one: Array,
    states: Array,
    written: _Written,
    count: int,
) -> int:
    """Add a row for each state, and give the new number of rows."""
    rows, row_of, part_of = written
    for state in states:
        first = end = rows.offsets[count]
        for edge in range(offsets[state], offsets[state + 1]):
            other = target[edge]
            if part[other] == part[state]:
                rows.reads[end] = ~other if has_z[weight[edge]] else row_of[other]
                rows.weight[end] = weight[edge]
                end += 1
        if end == first + 1 and is_one[rows.weight[first]]:  # It would only copy another row.
            row_of[state] = rows.reads[first]
        else:
            row_of[state], part_of[count] = count, part[state]
            count += 1
            rows.offsets[count] = end
    return count


def _number_heads(reads: Array, written: _Written, count: int) -> Array:
    """Point the edges with z at the places after the rows, and give the row of each such place."""
    is_old = reads < 0
    wanted = written.row_of[~reads[is_old]]
    is_head = np.zeros(count, np.bool_)
    is_head[wanted] = True
    heads = np.flatnonzero(is_head)
    heads = heads[np.argsort(written.part_of[heads], kind="stable")]
    place = np.empty(count, np.uint32)
    place[heads] = np.arange(count, count + len(heads), dtype=np.uint32)
    reads.view(np.uint32)[is_old] = place[wanted]
    return heads


def _stages(offsets: Array, ends: list[int]) -> list[list[range]]:
    """Large levels are cut into tasks, and small ones joined: a task does its rows in order."""
    stages: list[list[range]] = []
    for low, high in pairwise(ends):
        pieces = int(offsets[high] - offsets[low]) // _TASK
        if pieces > 1:
            cuts = [low + (high - low) * k // pieces for k in range(pieces + 1)]
            stages.append([range(a, b) for a, b in pairwise(cuts)])
        elif stages and offsets[high] - offsets[stages[-1][0].start] < _TASK:
            stages[-1] = [range(stages[-1][0].start, high)]
        else:
            stages.append([range(low, high)])
    return stages
