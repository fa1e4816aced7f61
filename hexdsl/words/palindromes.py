"""The process of the rings that a reflection fixes.

Write a ring of n letters as 2n items, with a choice (or a blank) before each letter. The axis of a
reflection then passes through two items. A path spells the half of the ring from one of these to
the other. Its state holds both ends of the closed walk so far, which grows forwards and backwards
by the same item.

Invariant: each ring that is fixed by the reflection in its first letter is one path, and so is each
that is fixed by the reflection in the choice before that. Half of their sum is the weight of the
necklaces that are their own reverse.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from heapq import heappop, heappush
from typing import Any

import numpy as np

from hexdsl.process.builder import Numbering, Weights
from hexdsl.process.process import FINISH, NO_LABEL, START, Process
from hexdsl.runtime import limits, progress, stopping
from hexdsl.words.description import Grammar
from hexdsl.words.ring_graph import RingGraph
from hexdsl.words.running import Running

# A letter's number, or a choice in a tuple of its own.
Item = int | tuple[Hashable]
# The two ends of the walk, or None once they have met; and the totals.
HalfState = tuple[tuple[int, int] | None, tuple[int, ...]]


class _Halves:
    def __init__(self, grammar: Grammar, order: int | None) -> None:
        graph = RingGraph(grammar, order)
        self.stepper = graph.stepper
        self.totals = [
            Running(total, self.stepper.letters, False, order is not None)
            for total in stopping.checked(grammar.totals)
        ]
        # A node is a memory, with or without the choice that comes next.
        nodes: Numbering[Hashable] = Numbering()
        self._onward: defaultdict[int, dict[Item, tuple[int, int]]] = defaultdict(dict)
        for memory, moves in graph.moves.items():
            for (choice, letter), (target, weight) in stopping.checked(moves.items()):
                chosen = nodes[memory, choice]
                self._onward[nodes[memory]][choice,] = chosen, Weights.ONE
                self._onward[chosen][letter] = nodes[target], weight
        self._backward: defaultdict[tuple[int, Item], list[tuple[int, int]]] = defaultdict(list)
        for source, row in self._onward.items():
            for item, (target, weight) in stopping.checked(row.items()):
                self._backward[target, item].append((source, weight))

    def _added(self, sums: tuple[int, ...] | None, item: Item) -> tuple[int, ...] | None:
        """None if a total is passed."""
        if sums is None or not self.totals or not isinstance(item, int):
            return sums
        pairs = list(zip(self.totals, sums))
        if not all(total.candidates(so_far) >> item & 1 for total, so_far in pairs):
            return None
        return tuple([total.step(so_far, item, ()) for total, so_far in pairs])

    def steps(self, state: HalfState | None) -> Iterator[tuple[HalfState, int, Item]]:
        if state is None:
            for (front, item), sources in self._backward.items():
                if (first := self._added((0,) * len(self.totals), item)) is not None:
                    yield from ((((front, back), first), w, item) for back, w in sources)
            return
        ends, sums = state
        if ends is None:
            return
        front, back = ends
        for item, (target, weight) in self._onward.get(front, {}).items():
            once = self._added(sums, item)
            if target == back and once is not None:
                yield (None, once), weight, item
            if (twice := self._added(once, item)) is not None:
                for source, other in self._backward.get((back, item), ()):
                    yield ((target, source), twice), self.stepper.weights.times(weight, other), item

    def is_whole(self, state: HalfState) -> bool:
        ends, sums = state
        return ends is None and all(total.accepts(k) for total, k in zip(self.totals, sums))


def compile_palindromes(grammar: Grammar, order: int | None) -> Process:
    """The whole process, or one that is right for the powers of z up to `order`."""
    with progress.stage("building the process", "states") as stage:
        halves = _Halves(grammar, order)
        stepper = halves.stepper
        states: Numbering[Any] = Numbering([None, "finish"])
        labels: Numbering[Item] = Numbering()
        distance, queue = {START: 0}, [(0, START)]
        while queue:
            so_far, source = heappop(queue)
            if so_far > distance[source]:
                continue
            stage.done = len(states)
            state = states.listed[source]
            if state and halves.is_whole(state):
                stepper.edges.add((source, FINISH, Weights.ONE, NO_LABEL))
            for after, weight, item in stopping.checked(halves.steps(state)):
                reached = 0 if order is None else so_far + stepper.weights.order[weight]
                if reached > (order or 0):
                    continue
                target = states[after]
                if reached < distance.get(target, reached + 1):
                    limits.check_states(target)
                    distance[target] = reached
                    heappush(queue, (reached, target))
                stepper.edges.add((source, target, weight, labels[item]))
    items, letters = labels.listed, stepper.letters
    marks = [
        np.array([isinstance(k, int) and bool(some((letters[k],))) for k in items], bool)
        for some in stepper.somes
    ]
    shown = [grammar.show(letters[k]) if isinstance(k, int) else "a step" for k in items]
    return stepper.edges.process(len(states), shown, str, marks)
