"""Replay a sweep whose states come again in each column.

A live sweep works out each step anew, and finds its target by hashing. Here each state is unfolded
once, when it first turns up. From then on, a count is just the sum of the counts of some states
before it. A few layers make one step, which spares the states between them.

Invariant: between two runs, the counts are those that the live sweep would have.
"""

import os
from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.lattices.sweep import counts
from hexdsl.lattices.sweep.counts import LIMB, Live
from hexdsl.lattices.sweep.machine import DIES, GOES_ON, Machine, Steps
from hexdsl.lattices.sweep.runs import Runs
from hexdsl.lattices.sweep.shards import Report
from hexdsl.lattices.sweep.unfolding import FINISHES, Unfolding
from hexdsl.process.process import Array
from hexdsl.runtime import jit, limits, memory, threads

# A step takes in further layers as long as a state has about this many edges at most.
_MOST_EDGES = 3
_SAMPLE = 256
# States that are opened at once, that one thread opens, and whose counts one thread sums.
BATCH, _CHUNK, _SUMMED = 2**18, 2**14, 2**16
# Unfolding costs about as much as this many columns of a live sweep.
_LEAST_TURNS = 3
# The bytes that a state takes while it is entered.
_LEAST_BYTES = 200
_LIMB_MASK = np.uint64(2**LIMB - 1)


class NoRoom(Exception):
    """The edges would take more than two thirds of the memory."""


def is_plain_count(machine: Machine) -> bool:
    """Whether every weight is 1, so that a state has one count."""
    weights = [machine.powers.T, *(each.powers for each in machine.entries)]
    weights += [each.gains for each in machine.partitions]
    return machine.factors == 1 and not any(each[0].any() for each in weights)


def repeats(runs: Runs, run: int) -> bool:
    """Whether enough turns from this run on are alike."""
    moves, first, turn = runs.stepper.moves, runs.layers(run).start, len(runs.machine.layers)
    later = (_LEAST_TURNS - 1) * turn
    return all(moves(time) is moves(time + later) for time in range(first, first + turn))


class _Sources:
    """For each target of a step, the sources of its edges. Row 0 is for the finished objects."""

    def __init__(self) -> None:
        # There is always one edge: from row 0, which then holds 0, to itself.
        self.first, self.sources = np.arange(2, dtype=np.uint32), np.zeros(1, np.uint32)

    def add(self, sources: Array, targets: Array, count: int) -> None:
        """Add these edges. The step now has `count` targets."""
        if len(self.sources) + len(sources) >= 2**32:
            raise NoRoom
        if len(sources) or len(self.first) < count + 2:
            kernel = jit.sized(_with_edges, 4 * (len(self.sources) + len(sources) + count))
            self.first, self.sources = kernel(self.first, self.sources, sources, targets, count + 1)


class Replayed:
    """It stands in for the shards, from the beginning of a turn."""

    def __init__(self, runs: Runs, run: int, shards: list[Live]) -> None:
        self._runs, self._turn = runs, len(runs.machine.layers)
        self._first_time = runs.layers(run).start
        live = counts.joined(shards)
        self._steps = self._grouped(run, live.states)
        self._unfolding = Unfolding(runs.stepper, len(self._steps), BATCH)
        self._edges = [_Sources() for _ in self._steps]
        # The next step, and a row of counts for each of its states, after that of the finished.
        self._step, self._counts = 0, np.pad(live.counts, ((1, 0), (0, 0)))
        # The room that holds those, and that for the next.
        self._held = self._spare = np.zeros(0, np.int64)
        # States that are numbered in order have their sources close together.
        entering, order = _Sources(), np.lexsort(live.states)
        targets = self._unfolding.enter(0, live.states[:, order])
        entering.add(order.astype(np.uint32) + np.uint32(1), targets, self._size())
        self._sum(entering)
        # How many states had a count at the beginning of each turn.
        self._alive = [self._size()]
        self.bulk, self.recurs = live.bulk, True

    def _size(self) -> int:
        return len(self._unfolding.tables[self._step].states)

    def _grouped(self, run: int, states: Array) -> list[range]:
        """The times of each step of one turn, by how a sample of the states branches."""
        steps, random = [], np.random.default_rng(0)
        for times in map(self._runs.layers, range(run, run + len(self._runs.listed))):
            first, edges = times.start, 1.0
            for time in times:
                if states.shape[1]:
                    states = states[:, random.integers(states.shape[1], size=_SAMPLE)]
                taken = self._runs.goal.steps(time, states)
                states = taken.states[:, taken.fate == GOES_ON]
                branching = states.shape[1] / _SAMPLE
                if branching > 1 and edges * branching > _MOST_EDGES and time > first:
                    steps.append(range(first, time))
                    first, edges = time, 1.0
                edges *= branching
            steps.append(range(first, times.stop))
        return steps

    def can_take(self, run: int) -> bool:
        """Whether its layers are those that were unfolded."""
        moves, first = self._runs.stepper.moves, self._first_time
        return all(moves(k) is moves(first + k % self._turn) for k in self._runs.layers(run))

    def take(self, run: int) -> Report:
        """If it raises NoRoom, the counts are as they were."""
        times, found = self._runs.layers(run), Counter[tuple[int, ...]]()
        own = [
            k
            for k, step in enumerate(self._steps)
            if (step.start - times.start) % self._turn < len(times)
        ]
        for step in own:
            self._unfold(step)
        for step in own:
            self._step = (step + 1) % len(self._steps)
            self._sum(self._edges[step])
        if finished := counts.number(self._counts[0].tolist()):
            found[self._runs.goal.class_of(times[-1], 0), 0] = finished
        if not self._step:
            self._note_turn()
        return Report(found, self.bulk, 0)

    def _note_turn(self) -> None:
        """Find whether the states recur. Some do only in every other column, so look two back."""
        is_alive = np.asarray(self._counts[1:].any(axis=1))
        self._alive.append(int(is_alive.sum()))
        self.bulk = self._alive[-1]
        if len(self._alive) > 3:
            self.recurs = 2 * is_alive[: self._unfolding.opened[0]].sum() >= self._alive[-3]

    def _unfold(self, step: int) -> None:
        sources, targets = [np.zeros(0, np.uint32)], [np.zeros(0, np.int32)]
        try:
            for edges in self._unfolding.open(step, partial(self._advance, self._steps[step])):
                sources.append(edges.source + np.uint32(1))
                targets.append(edges.target)
                if not has_room():
                    raise NoRoom
        except LimitError:
            raise NoRoom from None
        count = len(self._unfolding.tables[(step + 1) % len(self._steps)].states)
        self._edges[step].add(np.concatenate(sources), np.concatenate(targets), count)

    def _advance(self, times: range, states: Array) -> Steps:
        """Through several layers. An array ends only at the last."""

        def work(low: int) -> Steps:
            steps = self._runs.goal.steps(times[0], states[:, low : low + _CHUNK])
            source = steps.source + np.uint32(low)
            for time in times[1:]:
                after = steps.states
                if not (lives := steps.fate != DIES).all():
                    after, source = after.compress(lives, axis=1), source[lives]
                steps = self._runs.goal.steps(time, after)
                source = source[steps.source]
            return steps._replace(source=source, powers=steps.powers[:0])

        parts = threads.run_all(work, range(0, states.shape[1], _CHUNK))
        return Steps(*(np.concatenate(column, axis=-1) for column in zip(*parts)))

    def _sum(self, edges: _Sources) -> None:
        before, rows = self._counts, len(edges.first) - 1
        before[0] = 0
        kernel = jit.sized(_sums, 4 * len(edges.sources) * before.shape[1])
        for limbs in (before.shape[1], before.shape[1] + 1):
            if len(self._spare) < rows * limbs:  # Fresh pages cost more than the sums.
                self._spare = np.empty(3 * rows * limbs, np.int64)
            after = self._spare[: rows * limbs].reshape(rows, limbs)
            work = partial(kernel, edges.first, edges.sources, before, after, _SUMMED)
            if all(threads.run_all(work, range(0, rows, _SUMMED))):
                break
        self._counts, self._spare, self._held = after, self._held, self._spare

    def __iter__(self) -> Iterator[Live]:
        states, held = self._unfolding.tables[self._step].states, self._counts[1:]
        for low in range(0, len(held), BATCH):
            own = low + np.flatnonzero(held[low : low + BATCH].any(axis=1))
            if len(own):
                live = counts.one_way_each(np.ascontiguousarray(states[own].T), np.zeros(len(own)))
                yield live._replace(counts=held[own])

    def forget_edges(self) -> None:
        """Free all but the present states and their counts."""
        tables = self._unfolding.tables
        tables[:] = [tables[self._step]] * len(tables)
        self._edges, self._spare = [], self._spare[:0].copy()

    def close(self) -> None:
        self._unfolding.tables.clear()
        self._edges.clear()


def has_room(states: int = 0) -> bool:
    """Whether half of the memory is left, once so many more states are unfolded."""
    needed = memory.resident([os.getpid()]) + _LEAST_BYTES * states
    return needed < limits.current.get().max_memory * 2 // 3


def _with_edges(
    first: Array, sources: Array, new_sources: Array, new_targets: Array, rows: int
) -> tuple[Array, Array]:
    """A counting sort. At first `begins` is one place ahead, where each row's filling goes on."""
    begins = np.zeros(rows + 2, np.uint32)
    for row in range(len(first) - 1):
        begins[row + 2] = first[row + 1] - first[row]
    for target in new_targets:
        begins[target - FINISHES + 2] += 1
    for row in range(rows):
        begins[row + 2] += begins[row + 1]
    merged = np.empty(len(sources) + len(new_sources), np.uint32)
    for row in range(len(first) - 1):
        for edge in range(first[row], first[row + 1]):
            merged[begins[row + 1]] = sources[edge]
            begins[row + 1] += 1
    for edge in range(len(new_targets)):
        place = new_targets[edge] - FINISHES + 1
        merged[begins[place]] = new_sources[edge]
        begins[place] += 1
    return begins[:-1], merged


def _sums(first: Array, sources: Array, before: Array, after: Array, rows: int, low: int) -> bool:
    """Fill so many rows from the lowest on. False if they need one limb more than `before` has.

    Three edges are added at once, with row 0 for any that is missing. So most rows need no jump.
    """
    limbs, spilt, last = np.uint64(before.shape[1]), np.uint64(0), len(sources) - 1
    width = np.uint64(after.shape[1])
    old, new = before.ravel().view(np.uint64), after.ravel().view(np.uint64)
    for row in range(low, min(low + rows, len(after))):
        edge, end, to = int(first[row]), int(first[row + 1]), np.uint64(row) * width
        so_far = np.uint64(0)  # All ones, once the row holds a sum.
        while True:
            a = np.uint64(sources[min(edge, last)] * (edge < end)) * limbs
            b = np.uint64(sources[min(edge + 1, last)] * (edge + 1 < end)) * limbs
            c = np.uint64(sources[min(edge + 2, last)] * (edge + 2 < end)) * limbs
            carry = np.uint64(0)
            for limb in range(limbs):
                k = np.uint64(limb)
                carry += old[a + k] + old[b + k] + old[c + k] + (new[to + k] & so_far)
                new[to + k] = carry & _LIMB_MASK
                carry >>= np.uint64(LIMB)
            if width > limbs:
                new[to + limbs], carry = carry + (new[to + limbs] & so_far), np.uint64(0)
            spilt, so_far, edge = spilt | carry, _LIMB_MASK, edge + 3
            if edge >= end:
                break
    return not spilt
