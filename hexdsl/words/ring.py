"""Words whose last letter is followed by their first.

What `follow` and `avoid` remember depends only on the last few letters. So on a word's endless
repetition they remember the same at the end of every copy: that memory is the word's *seam*. The
word leads from its seam back to its seam, and from no other memory back to itself. Invariant: a
ring of any length, also one shorter than a window, is exactly one closed walk.
"""

from array import array
from functools import cache
from itertools import chain

import numpy as np

from hexdsl.process import graph
from hexdsl.process.builder import Numbering, Weights
from hexdsl.process.process import Array
from hexdsl.runtime import limits, stopping
from hexdsl.words.factors import ROOT
from hexdsl.words.stepper import LetterStepper, Seam

# The ways back only save time, so no more than this many links are looked at to find them.
_MOST_WORK = 200_000_000
_ROUND_WORK = 1000
_FAR = 2**60


class Ring:
    """Memories are numbered. `seams` has those between two cycles, so all that can recur."""

    def __init__(self, stepper: LetterStepper) -> None:
        windows, factors, tracks = stepper.windows, stepper.factors, stepper.grammar.initial
        firsts = [
            (windows.first(c), factors.step(ROOT, c)) for c in stopping.checked(stepper.letters)
        ]
        self.memories: Numbering[Seam] = Numbering(
            dict.fromkeys(each for each in firsts if not factors.forbidden[each[1]])
        )
        # By memory, those that lead to it, each with the least power of z that this costs.
        before: dict[int, dict[int, int]] = {}
        for source, (history, node) in enumerate(self.memories.listed):
            for letter, least in stopping.checked(zip(stepper.letters, stepper.least)):
                if not factors.forbidden[next_node := factors.step(node, letter)]:
                    weight, recent = windows.step(history, letter, tracks)
                    if weight != Weights.ZERO:
                        row = before.setdefault(self.memories[recent, next_node], {})
                        row.setdefault(source, least)  # The lightest letters come first.
            limits.check_states(len(self.memories))
        links = (
            (s, target, min(least, _FAR))
            for target, row in before.items()
            for s, least in row.items()
        )
        rows = array("q", chain.from_iterable(stopping.checked(links)))
        columns = np.frombuffer(rows, np.int64).reshape(-1, 3).T
        self._sources, self._targets, self._least = columns[
            :, np.argsort(columns[0], kind="stable")
        ]
        self.seams = self._between_cycles()
        self._order = stepper.order
        self._work = 0
        self._ways_back = cache(self._find_ways_back)

    def _between_cycles(self) -> list[int]:
        if not len(self._sources):
            return []
        sources, targets = self._sources.copy(), self._targets.copy()
        onward = graph.heights(len(self.memories), sources, targets)
        backward = graph.heights(len(self.memories), targets, sources)
        return np.flatnonzero((onward < 0) & (backward < 0)).tolist()

    def may_close(self, seam: int, memory: Seam, so_far: int) -> bool:
        """False if every way back to the seam passes the order of the series."""
        if self._order is None or (costs := self._ways_back(seam)) is None:
            return True
        number = self.memories[memory]
        return number < len(costs) and so_far + int(costs[number]) <= self._order

    def _find_ways_back(self, seam: int) -> Array | None:
        """The least power of z from each memory back to the seam, by Bellman and Ford."""
        if self._order is None or self._order >= _FAR or self._work > _MOST_WORK:
            return None
        owners, firsts = np.unique(self._sources, return_index=True)
        costs = np.full(len(self.memories), self._order + 1)
        costs[seam] = 0
        while self._work <= _MOST_WORK:
            stopping.check()
            self._work += len(self._sources) + _ROUND_WORK
            through = np.minimum.reduceat(self._least + costs[self._targets], firsts)
            if (through >= costs[owners]).all():
                return costs.astype(np.min_scalar_type(self._order + 1))
            costs[owners] = np.minimum(costs[owners], through)
        return None
