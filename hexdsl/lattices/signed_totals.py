"""A strip's totals that can be negative, kept on the edges of its process and not in the states.

A total that no cycle changes has finitely many values, and goes back into the states. One that is
left is a counter. Its phases are the states at a column's end, merged where that changes no sum.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.lattices.rules.nodes import total_symbols, total_weight
from hexdsl.lattices.strip_process import NEXT_COLUMN
from hexdsl.process import graph
from hexdsl.process.builder import Edges, Numbering
from hexdsl.process.counter import END, CounterProcess, Move
from hexdsl.process.prepare import trimmed
from hexdsl.process.process import FINISH, NO_LABEL, START, Array, Process
from hexdsl.process.totals import Allowed
from hexdsl.runtime import limits, stopping
from hexdsl.solve.system import System, collected, merged, reduced, system_of

_UNREACHED = -(2**62)


class _TotalStep(NamedTuple):
    source: int
    target: int
    weight: Scalar
    change: int


def _split(weight: Scalar, total: int) -> tuple[Scalar, int]:
    """An edge's weight without this total's symbols, and what the total gains by it."""
    gain, loss = (scalars.lowest_power(weight, name) for name in total_symbols(total))
    marked = scalars.multiply(total_weight(total, gain), total_weight(total, -loss))
    return scalars.divide(weight, marked), gain - loss


def is_bounded(process: Process, total: int) -> bool:
    """Whether no cycle of a trimmed process changes the total."""
    changes = np.array([_split(each, total)[1] for each in process.weights], np.int64)
    return not any(_has_rising_cycle(process, sign * changes[process.weight]) for sign in (1, -1))


def _has_rising_cycle(process: Process, change: Array) -> bool:
    """Bellman and Ford's rounds. A cycle among the edges that last raised each state is one."""
    source, target = process.source, process.target
    height, parent = np.full(process.states, _UNREACHED), np.full(process.states, -1)
    height[START] = 0
    for done in stopping.checked(count(1)):
        offer = height[source] + change
        better = np.flatnonzero((height[source] > _UNREACHED) & (offer > height[target]))
        if not len(better):
            return False
        np.maximum.at(height, target[better], offer[better])
        best = better[offer[better] == height[target[better]]]
        parent[target[best]] = best
        if done.bit_count() == 1:
            edges = parent[parent >= 0]
            if graph.find_cycle(process.states, source[edges], target[edges]):
                break
    return True


def remembering_total(process: Process, total: int, allowed: Allowed) -> Process:
    """The process whose states hold a bounded total, with only the objects that it allows."""
    edges, states = Edges(), Numbering([(START, 0), (FINISH, 0)])
    split = [_split(each, total) for each in process.weights]
    order, offsets = graph.by_source(process.states, process.source)
    rows = np.column_stack([process.target, process.weight, process.label])[order]
    for number, (state, held) in stopping.checked(enumerate(states.listed)):
        limits.check_states(len(states))
        for target, weight, label in rows[offsets[state] : offsets[state + 1]].tolist():
            rest, change = split[weight]
            if target != FINISH:
                edges.add((number, states[target, held + change], edges.weights[rest], label))
            elif held + change in allowed:
                edges.add((number, FINISH, edges.weights[rest], label))
    return trimmed(edges.process(len(states), process.labels, process.describe))


def counter_of(process: Process, total: int, allowed: Allowed) -> CounterProcess:
    """The process is trimmed, and has no marks."""
    starts: list[Move] = []
    moves: dict[int, list[Move]] = defaultdict(list)
    endings: dict[int, list[_TotalStep]] = defaultdict(list)
    system = _smallest(_by_columns(process, total))
    # START and FINISH are no phases. A shape that ends in its first column gets one of its own.
    lone = system.states - 2
    for step in _steps(system, total):
        if (step.source, step.target) == (START, FINISH):
            if step.change in allowed:
                starts.append(Move(step.weight, lone, 0))
        elif step.target == FINISH:
            endings[step.source - 2].append(step)
        else:
            own = starts if step.source == START else moves[step.source - 2]
            own.append(Move(step.weight, step.target - 2, step.change))
    # Beyond the ends of the allowed runs, all heights on one side fare alike.
    ends = [k for least, greatest in allowed.runs for k in (least, greatest) if k is not None]
    changes = {step.change for own in endings.values() for step in own}
    bound = max((abs(k - change) for k in ends for change in changes), default=0)
    phases = sorted({*moves, *endings})
    limits.check_states((2 * bound + 1) * len(phases))

    def moves_at(phase: int, height: int) -> list[Move]:
        weight = scalars.total(k.weight for k in endings[phase] if height + k.change in allowed)
        return moves[phase] if weight == 0 else [*moves[phase], Move(weight, END, 0)]

    heights = stopping.checked(range(-bound, bound + 1))
    near = {(phase, height): moves_at(phase, height) for height in heights for phase in phases}
    above, below = ({k: moves_at(k, sign * (bound + 1)) for k in phases} for sign in (1, -1))
    if any(move.phase == lone for move in starts):
        near[lone, 0] = [Move(1, END, 0)]
    return CounterProcess(starts, bound, near, above, below)


def _steps(system: System, total: int) -> Iterator[_TotalStep]:
    """One for each two states and change."""
    split = [_split(scalars.polynomial(system.symbols, {k: 1}), total) for k in system.monomials]
    terms = defaultdict(list)
    columns = (system.source, system.target, system.monomial, system.coefficient)
    for source, target, monomial, factor in stopping.checked(zip(*(k.tolist() for k in columns))):
        rest, change = split[monomial]
        terms[source, target, change].append(scalars.multiply(factor, rest))
    for (source, target, change), own in terms.items():
        if (weight := scalars.total(own)) != 0:
            yield _TotalStep(source, target, weight, change)


def _by_columns(process: Process, total: int) -> System:
    """The system with a term for each way from one column's end to the next."""
    system, number = merged(system_of(process))
    is_end = np.array([k == NEXT_COLUMN for k in process.labels], bool)
    ends = np.unique(number[process.source[process.marked(is_end)]]).tolist()
    kept = Numbering([START, FINISH, *ends])
    following = defaultdict(list)
    for step in _steps(system, total):
        following[step.source].append(step)
    edges, size = Edges(), 0
    for source, state in enumerate(kept.listed):
        front: dict[tuple[int, int], Scalar] = {(state, 0): 1}
        while front:
            front, earlier = {}, front
            for (here, held), before in stopping.checked(earlier.items()):
                for step in following[here]:
                    weight, key = (
                        scalars.multiply(before, step.weight),
                        (step.target, held + step.change),
                    )
                    if step.target not in kept:
                        front[key] = scalars.add(front.get(key, 0), weight)
                    elif weight != 0:
                        weight = scalars.multiply(weight, total_weight(total, key[1]))
                        edges.add((source, kept[step.target], edges.weights[weight], NO_LABEL))
                        size += 1
            limits.check_collection(size + len(front))
    return system_of(edges.process(len(kept), [], str))


def _smallest(system: System) -> System:
    """Merge states with the same future, and those with the same past, until there are none."""
    while True:
        smaller = _reversed(reduced(_reversed(reduced(system))))
        if smaller.states == system.states:
            return system
        system = smaller


def _reversed(system: System) -> System:
    number = np.arange(system.states, dtype=np.int32)
    number[[START, FINISH]] = FINISH, START
    return collected(replace(system, source=number[system.target], target=number[system.source]))
