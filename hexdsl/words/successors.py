"""Which letters the `follow` conditions allow next, found for many letters at once.

Each condition's verdicts are kept as masks, by the values that it reads besides the next letter, so
states that share those share the work. Invariant: a letter is dropped only if the conditions, asked
in order, would refuse it without an error.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from hexdsl.words.description import Letter, Rule, Sifting
from hexdsl.words.masks import bits_array, mask_of_array
from hexdsl.words.windows import History

# Fewer letters than this are sooner asked one by one.
MANY_LETTERS = 32
_MOST_BITS = 2**29


class _Condition:
    def __init__(self, length: int, rule: Rule, letters: Sequence[Letter]) -> None:
        self.length, self._rule, self._letters = length, rule, letters
        self._given = [k for k in rule.reads if k != length - 1]
        # The letters that have been asked about, those that pass, and those in doubt.
        self._known: dict[tuple[Any, ...], tuple[int, int, int]] = {}

    @cached_property
    def _sift(self) -> Sifting:
        assert self._rule.sieve
        return self._rule.sieve(self._letters)

    def verdicts(self, values: tuple[Any, ...], letters: int) -> tuple[int, int]:
        """The letters among these that pass, and those in doubt."""
        key = tuple([values[k] for k in self._given])
        asked, passing, doubtful = self._known.get(key, (0, 0, 0))
        if fresh := letters & ~asked:
            live = bits_array(fresh)
            holds, in_doubt = self._sift(values, live)
            passing |= mask_of_array(live[holds & ~in_doubt])
            doubtful |= mask_of_array(live[in_doubt])
            if len(self._known) * (len(self._letters) + 1000) > _MOST_BITS:
                self._known.clear()
            self._known[key] = asked | fresh, passing, doubtful
        return passing & letters, doubtful & letters


class NextLetters:
    def __init__(self, conditions: Sequence[tuple[int, Rule]], letters: Sequence[Letter]) -> None:
        self._conditions = [_Condition(length, rule, letters) for length, rule in conditions]
        self._can_sift = all(rule.sieve for _, rule in conditions)

    def sifted(self, history: History, tracks: tuple[Any, ...], letters: int) -> tuple[int, bool]:
        """The letters that may pass, and whether the conditions must still be asked about them."""
        if not self._can_sift or letters.bit_count() < MANY_LETTERS:
            return letters, bool(self._conditions)
        recent, doubtful = (*(history or (None,)), None), 0
        for condition in self._conditions:
            if condition.length <= len(recent):
                letters, more = condition.verdicts(recent[-condition.length :] + tracks, letters)
                doubtful |= more
        return letters | doubtful, bool(doubtful)
