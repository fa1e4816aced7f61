"""What a state remembers for the sake of its `follow` clauses: the word's last few letters.

A long window is evaluated on a decision diagram, whose node is all that the window still needs of
the letters that it has read. Histories that leave every open window at the same node have the same
future, so the first of them stands for all. A window then costs what it has to remember.

Invariant: a history depends only on the last `length` letters. A ring relies on that.
"""

from collections.abc import Hashable, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.process.builder import Weights
from hexdsl.process.diagrams import Diagrams, TooCostly
from hexdsl.process.process import Array
from hexdsl.runtime import limits
from hexdsl.words.description import Follow, Grammar, Letter, Remembered, Rule

History = tuple[Letter, ...]

# Up to this many, histories are simply kept as they are.
FEW_HISTORIES = 1000
_FORBIDDEN: tuple[int, History] = Weights.ZERO, ()


class Windows:
    def __init__(
        self,
        grammar: Grammar,
        conditions: Sequence[tuple[int, Rule]],
        factors: Sequence[tuple[int, Remembered]],
        weights: Weights,
    ) -> None:
        """The conditions and factors are those that ignore the choice, with their lengths."""
        self._conditions = [(length, rule.remembered()) for length, rule in conditions]
        self._factors, self._times = factors, weights.times
        self.length = 0
        # The last letters that must be kept as they are.
        self._exact = 0
        self._diagrams = Diagrams()
        self._roots: list[tuple[int, int]] = []
        for follow in grammar.follows:
            rules = [rule for rule in (follow.choices, follow.condition, follow.weight) if rule]
            # A window must be full before it is tested, even if its first letter is never read.
            if follow.length > 2 or any(0 in rule.reads for rule in rules):
                self.length = max(self.length, follow.length - 1)
                if roots := self._lifted(follow, rules, grammar.letters):
                    self._roots += [(follow.length, root) for root in roots]
                else:
                    self._exact = max(self._exact, follow.length - 1)
        self._numbers = {
            letter: k for k, letter in enumerate(grammar.letters if self.length > 1 else ())
        }
        self._standing: dict[Hashable, History] = {}
        self._stand_in = cache(self._find_stand_in)

    def _lifted(self, follow: Follow, rules: list[Rule], letters: Sequence[Letter]) -> list[int]:
        """The diagram of each rule, if the window is long and they can be had cheaply."""
        histories = len(letters) ** (follow.length - 1)
        if follow.length == 2 or histories <= FEW_HISTORIES:
            return []
        scratch = Diagrams(min(1000 + 4 * histories, limits.current.get().max_items // 2))
        roots = []
        try:
            leaves = tuple(map(scratch.leaf, letters))
            window = [scratch.value(scratch.node((k,), leaves)) for k in range(follow.length)]
            for rule in rules:
                if rule.lift is None or max(rule.reads, default=0) >= follow.length:  # A track.
                    return []
                roots.append(self._diagrams.rebuilt(scratch, rule.lift(scratch, window)))
        except (TooCostly, LimitError):
            return []
        return roots

    def _node(self, root: int, letters: History) -> int:
        for position, letter in enumerate(letters):
            place, children = self._diagrams.listed[root]
            if place == (position,):
                root = children[self._numbers[letter]]
        return root

    def _find_stand_in(self, history: History) -> History:
        nodes = tuple(
            self._node(root, history[-read:])
            for length, root in self._roots
            for read in range(1, min(length - 1, len(history)) + 1)
        )
        exact = history[-self._exact :] if self._exact else ()
        return self._standing.setdefault((len(history), exact, nodes), history)

    @cached_property
    def _tables(self) -> tuple[Array, Array, Array]:
        """The position that each node reads, where its children begin, and all children."""
        positions, offsets = [], []
        children: list[int] = []
        for place, content in self._diagrams.listed:
            positions.append(place[0] if place else -1)
            offsets.append(len(children) if place else 0)
            children += content if place else ()
        # A leaf is looked up too, though it stays as it is.
        children += [0] * (max(self._numbers.values()) + 1)
        return (
            np.array(positions, np.int32),
            np.array(offsets, np.int32),
            np.array(children, np.int32),
        )

    def extended(self, rows: Array, letter: Letter) -> Array:
        """What the longest windows remember after one more letter, for many short words at once.

        Each row is a word's: its letters, or the nodes that its suffixes lead to, shortest first.
        """
        number = self._numbers[letter]
        if self._exact == self.length:
            return np.column_stack([rows, np.full(len(rows), number, np.int32)])
        roots = np.array([root for length, root in self._roots if length > self.length], np.int32)
        nodes = np.column_stack([np.tile(roots, (len(rows), 1)), rows])
        positions, offsets, children = self._tables
        reads = positions[nodes] == np.arange(nodes.shape[1]) // len(roots)
        return np.where(reads, children[offsets[nodes] + number], nodes)

    def first(self, letter: Letter) -> History:
        if self._roots:
            return self._stand_in((letter,))
        return (letter,) if self.length else ()

    def last(self, history: History) -> Letter:
        """The last letter, if any rule reads it."""
        return history[-1] if history else None

    def step(
        self, history: History, letter: Letter, tracks: tuple[Any, ...], in_doubt: bool = True
    ) -> tuple[int, History]:
        """The weight of the windows that a letter ends, or ZERO; and the history after it.

        If it is not in doubt, the conditions are known to hold.
        """
        recent = (*(history or (None,)), letter)
        for length, condition in self._conditions if in_doubt else ():
            if length <= len(recent) and not condition(recent[-length:] + tracks):
                return _FORBIDDEN
        weight = Weights.ONE
        for length, factor in self._factors:
            if length <= len(recent):
                weight = self._times(weight, factor(recent[-length:] + tracks))
        if self._roots:
            return weight, self._stand_in(recent[-self.length :])
        return weight, recent[-self.length :] if self.length else ()
