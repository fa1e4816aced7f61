"""What a state remembers for the sake of its `follow` clauses: the word's last few letters.

Invariant: a history depends only on the last `length` letters. A ring relies on that.
"""

from collections.abc import Sequence
from typing import Any

from hexdsl.process.builder import Weights
from hexdsl.words.description import Follow, Letter, Remembered, Rule

History = tuple[Letter, ...]

_FORBIDDEN: tuple[int, History] = Weights.ZERO, ()


class Windows:
    def __init__(
        self,
        follows: Sequence[Follow],
        conditions: Sequence[tuple[int, Rule]],
        factors: Sequence[tuple[int, Remembered]],
        weights: Weights,
    ) -> None:
        """The conditions and factors are those that ignore the choice, with their lengths."""
        self._conditions = [(length, rule.remembered()) for length, rule in conditions]
        self._factors, self._times = factors, weights.times
        self.length = 0
        for follow in follows:
            rules = [rule for rule in (follow.choices, follow.condition, follow.weight) if rule]
            # A window must be full before it is tested, even if its first letter is never read.
            if follow.length > 2 or any(0 in rule.reads for rule in rules):
                self.length = max(self.length, follow.length - 1)

    def first(self, letter: Letter) -> History:
        return (letter,) if self.length else ()

    def last(self, history: History) -> Letter:
        """The last letter, if any rule reads it."""
        return history[-1] if history else None

    def step(
        self, history: History, letter: Letter, tracks: tuple[Any, ...]
    ) -> tuple[int, History]:
        """The weight of the windows that a letter ends, or ZERO; and the history after it."""
        recent = (*(history or (None,)), letter)
        for length, condition in self._conditions:
            if length <= len(recent) and not condition(recent[-length:] + tracks):
                return _FORBIDDEN
        weight = Weights.ONE
        for length, factor in self._factors:
            if length <= len(recent):
                weight = self._times(weight, factor(recent[-length:] + tracks))
        return weight, recent[-self.length :] if self.length else ()
