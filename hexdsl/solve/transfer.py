"""The transfer matrix of a process, written out: gf = start * (I - matrix)^-1 * finish.

A step may take several edges, as a lattice's column does. The paths between the ends of two steps
are multiplied out to single edges, and then states with equal futures are merged, as for a system.

Without that merging, a state of spins is still not a whole column, but what later rules read of the
last few. That keeps the eigenvalues other than 0: a periodic array is exactly one closed path, so
each power of the matrix has the trace that it has in the textbook.

A matrix that is too large is told before that work. Hashes of the states' futures can only err by
being equal, so the number of different ones is a lower bound on the states that will remain.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import pairwise
from math import isqrt, prod
from typing import Any, NamedTuple

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Powers, Rational, Scalar
from hexdsl.grammar.errors import LimitError
from hexdsl.process import graph
from hexdsl.process.builder import Weights
from hexdsl.process.process import FINISH, NO_LABEL, START, Array, Process
from hexdsl.runtime import limits, progress, stopping
from hexdsl.solve.system import System, merged, scramble, system_of

# So many states may merge into one. The greater hope is kept only where states are cheap to build.
_OFTEN_MERGED, _SELDOM_MERGED = 2, 16
_PRIME = 2**31 - 1
_HASHED_STEPS = 16


class SteppedProcess(NamedTuple):
    # Trimmed, and with no marks.
    process: Process
    # By state: whether a step ends there. It is true for START and FINISH.
    ends: Array
    # A factor of each step's weight that the process charges only when it leaves that step.
    late: Scalar = 1


class Transfer(NamedTuple):
    # For each state, the labels along a shortest path to it. None stands for a whole object.
    beginnings: list[list[Any] | None]
    start: list[Scalar]
    matrix: list[list[Scalar]]
    finish: list[Scalar]


def _too_large(states: str) -> LimitError:
    what = f"a transfer matrix of {states} would pass the limit of {{}} entries"
    return limits.passed("max-items", what, "gf, series and growth need no matrix")


def _check_size(states: int) -> None:
    if states**2 > limits.current.get().max_items:
        raise _too_large(f"{states:,} states or more")


@contextmanager
def small_enough(letters: int, edges_per_step: int = 1) -> Iterator[None]:
    """Give up on building a process that is far too large for its matrix to be written out."""
    allowed = limits.current.get()
    states, cheap = isqrt(allowed.max_items), allowed.max_items // max(2 * letters, 1)
    most = min(max(cheap, _OFTEN_MERGED * states), _SELDOM_MERGED * states) * edges_per_step
    try:
        with limits.few_states(most):
            yield
    except limits.TooManyStates:
        if most >= allowed.max_states:
            raise
        raise _too_large(f"over {most // edges_per_step:,} states before merging") from None


def transfer_of(steps: SteppedProcess, merge: bool = True) -> Transfer:
    process = steps.process
    with progress.stage("finding the transfer matrix"):
        if not merge:
            _check_size(int(steps.ends[2:].sum()))
        elif int(steps.ends.sum()) ** 2 > limits.current.get().max_items:
            _check_size(_least_states(steps))
        if not steps.ends.all():
            process = _contracted(steps)
        system = system_of(process)
        system, number = merged(system) if merge else (system, np.arange(system.states))
        beginnings = _beginnings(steps, number)
        entries = _entries(system)
    states = list(beginnings)
    names: list[list[Any] | None] = [*beginnings.values()]
    start = [scalars.multiply(entries.get((START, v), 0), steps.late) for v in states]
    finish = [scalars.divide(entries.get((v, FINISH), 0), steps.late) for v in states]
    matrix = [[entries.get((u, v), 0) for v in states] for u in stopping.checked(states)]
    if (START, FINISH) not in entries:
        return Transfer(names, start, matrix, finish)
    # An object that is complete before its first step ends needs a state to rest in.
    matrix = [*([*row, 0] for row in matrix), [0] * (len(states) + 1)]
    start.append(entries[START, FINISH])
    return Transfer([*names, None], start, matrix, [*finish, 1])


def _least_states(steps: SteppedProcess) -> int:
    process, ends, _ = steps
    values = [_hashed(weight) for weight in process.weights]
    if None in values:
        return 0
    factor = np.array(values, np.int64)[process.weight]
    inner = ~ends[process.target]
    height = graph.heights(process.states, process.source[inner], process.target[inner])
    order, offsets = graph.by_source(int(height.max()) + 1, height[process.source])
    signature = (np.arange(process.states) == FINISH).astype(np.uint64) + np.uint64(1)
    count = 0
    for _ in range(_HASHED_STEPS):
        signature = scramble(signature)
        at_end = (signature % np.uint64(_PRIME)).astype(np.int64)
        future = np.zeros(process.states, np.int64)
        for low, high in stopping.checked(pairwise(offsets)):
            edges = order[low:high]
            target = process.target[edges]
            onward = np.where(ends[target], at_end[target], future[target] % _PRIME)
            np.add.at(future, process.source[edges], factor[edges] * onward % _PRIME)
        signature += (future % _PRIME).astype(np.uint64)
        before, count = count, len(np.unique(signature[2:][ends[2:]]))
        if count == before or count**2 > limits.current.get().max_items:
            break
    return count


def _hashed(weight: Scalar) -> int | None:
    """The weight's value modulo the prime, with a fixed number for each symbol."""
    symbols = scalars.symbols_of(weight)
    point = [int.from_bytes(name.encode()) * 1_000_003 for name in symbols]
    total = 0
    for powers, c in scalars.terms(weight, symbols):
        if c.denominator % _PRIME == 0:
            return None
        monomial = prod(pow(base, power, _PRIME) for base, power in zip(point, powers))
        total += c.numerator * pow(c.denominator, -1, _PRIME) * monomial
    return total % _PRIME


def _contracted(steps: SteppedProcess) -> Process:
    """The process with one edge for the paths of a step that share their ends and weight."""
    process, ends, _ = steps
    weights = Weights()
    own = np.array([weights[weight] for weight in process.weights], np.int64)[process.weight]
    order, offsets = graph.by_source(process.states, process.source)
    first = np.flatnonzero(ends)
    last, weight = first, np.full(len(first), Weights.ONE)
    ways = np.ones(len(first), object)
    found = []
    while len(first):
        degree = offsets[last + 1] - offsets[last]
        limits.check_memory(100 * int(degree.sum()))
        path = np.repeat(np.arange(len(first)), degree)
        edge = order[np.arange(len(path)) + (offsets[last] - np.cumsum(degree) + degree)[path]]
        count = len(weights)
        pairs, pair = np.unique(weight[path] * count + own[edge], return_inverse=True)
        weight = np.array([weights.times(*divmod(p, count)) for p in pairs.tolist()], int)[pair]
        first, last, ways = first[path], process.target[edge], ways[path]
        first, last, weight, ways = _alike_added(first, last, weight, ways)
        done = ends[last]
        found.append((first[done], last[done], weight[done], ways[done]))
        first, last, weight, ways = first[~done], last[~done], weight[~done], ways[~done]
    source, target, weight, ways = map(np.concatenate, zip(*found))
    counted = stopping.checked(zip(weight.tolist(), ways.tolist()))
    weight = np.array([weights.times(w, weights[k]) for w, k in counted], np.int32)
    return replace(
        process,
        source=source.astype(np.int32),
        target=target,
        weight=weight,
        label=np.full(len(source), NO_LABEL),
        weights=weights.listed,
    )


def _alike_added(first: Array, last: Array, weight: Array, ways: Array) -> list[Array]:
    order = np.lexsort((weight, last, first))
    columns = [column[order] for column in (first, last, weight)]
    leading = np.flatnonzero(np.diff(columns, prepend=-1).any(axis=0))
    return [*(column[leading] for column in columns), np.add.reduceat(ways[order], leading)]


def _beginnings(steps: SteppedProcess, number: Array) -> dict[int, list[Any]]:
    """The labels of a shortest path to each merged state, in breadth-first order."""
    process = steps.process
    order, offsets = graph.by_source(process.states, process.source)
    count = len(np.unique(number[2:][steps.ends[2:]]))
    _check_size(count)
    way_in = {START: -1, FINISH: -1}
    queue = [START]
    found: dict[int, list[Any]] = {}

    def labels(state: int) -> list[Any]:
        numbers = []
        while state != START:
            numbers.append(process.label[way_in[state]])
            state = process.source[way_in[state]]
        return [process.labels[k] for k in reversed(numbers) if k != NO_LABEL]

    for state in stopping.checked(queue):
        if state != START and steps.ends[state] and number[state] not in found:
            found[int(number[state])] = labels(state)
        if len(found) == count:
            break
        edges = order[offsets[state] : offsets[state + 1]]
        for edge, target in zip(edges.tolist(), process.target[edges].tolist()):
            if target not in way_in:
                way_in[target] = edge
                queue.append(target)
    return found


def _entries(system: System) -> dict[tuple[int, int], Scalar]:
    terms: dict[tuple[int, int], list[tuple[Powers, Rational]]] = {}
    columns = (system.source, system.target, system.monomial, system.coefficient)
    for source, target, monomial, c in stopping.checked(zip(*(k.tolist() for k in columns))):
        terms.setdefault((source, target), []).append((system.monomials[monomial], c))
    polynomial = cache(lambda own: scalars.polynomial(system.symbols, dict(own)))
    return {place: polynomial(tuple(own)) for place, own in terms.items()}
