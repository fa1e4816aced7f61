"""Words whose last letter is followed by their first.

What `follow` and `avoid` remember depends only on the last few letters. So on a word's endless
repetition they remember the same at the end of every copy: that memory is the word's *seam*. The
word leads from its seam back to its seam, and from no other memory back to itself. Invariant: a
ring of any length, also one shorter than a window, is exactly one closed walk.
"""

from functools import cache
from heapq import heappop, heappush

import numpy as np

from hexdsl.process import graph
from hexdsl.process.builder import Numbering, Weights
from hexdsl.runtime import limits, stopping
from hexdsl.words.factors import ROOT
from hexdsl.words.stepper import Seam, Stepper

# The ways back only save time, so no more than this many of their costs are worked out.
_MOST_COSTS = 500_000


class Ring:
    """Memories are numbered. `seams` has those between two cycles, so all that can recur."""

    def __init__(self, stepper: Stepper) -> None:
        windows, factors, tracks = stepper.windows, stepper.factors, stepper.grammar.initial
        firsts = [(windows.first(c), factors.step(ROOT, c)) for c in stepper.letters]
        self.memories: Numbering[Seam] = Numbering(
            dict.fromkeys(each for each in firsts if not factors.forbidden[each[1]])
        )
        # By memory, those that lead to it, each with the least power of z that this costs.
        self._before: dict[int, dict[int, int]] = {}
        for source, (history, node) in enumerate(self.memories.listed):
            for letter, least in stopping.checked(zip(stepper.letters, stepper.least)):
                if not factors.forbidden[next_node := factors.step(node, letter)]:
                    weight, recent = windows.step(history, letter, tracks)
                    if weight != Weights.ZERO:
                        row = self._before.setdefault(self.memories[recent, next_node], {})
                        row.setdefault(source, least)  # The lightest letters come first.
            limits.check_states(len(self.memories))
        self.seams = self._between_cycles()
        self._order = stepper.order
        self._costs = 0
        self._ways_back = cache(self._find_ways_back)

    def _between_cycles(self) -> list[int]:
        links = [(source, target) for target, row in self._before.items() for source in row]
        if not links:
            return []
        sources, targets = np.array(links, np.int64).T
        onward = graph.heights(len(self.memories), sources, targets)
        backward = graph.heights(len(self.memories), targets, sources)
        return np.flatnonzero((onward < 0) & (backward < 0)).tolist()

    def may_close(self, seam: int, memory: Seam, so_far: int) -> bool:
        """False if every way back to the seam passes the order of the series."""
        if self._order is None or (costs := self._ways_back(seam)) is None:
            return True
        cost = costs.get(self.memories[memory])
        return cost is not None and so_far + cost <= self._order

    def _find_ways_back(self, seam: int) -> dict[int, int] | None:
        if self._order is None or self._costs > _MOST_COSTS:
            return None
        costs, queue = {seam: 0}, [(0, seam)]
        while queue:
            stopping.check()
            cost, memory = heappop(queue)
            for source, least in self._before.get(memory, {}).items():
                if cost + least < costs.get(source, self._order + 1):
                    costs[source] = cost + least
                    heappush(queue, (cost + least, source))
        self._costs += len(costs)
        return costs
