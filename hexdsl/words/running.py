"""A total as part of a state: its sum so far, as far as that can still matter.

While no term is negative, all sums from a cap on fare alike. If the letter settles the term, that
is known beforehand, and a word whose sum is too large is dropped at once. A term that reads a track
may turn negative later, so such a word goes on, at the cap. Invariant: no negative term is ever
added to a capped sum. The first one raises Falls, and the work starts over with exact sums.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

from hexdsl.grammar.errors import HexError
from hexdsl.values.rejection import clause_text
from hexdsl.words.description import Letter, WordTotal
from hexdsl.words.masks import mask_of
from hexdsl.words.stepper import EVERY_LETTER


class Falls(Exception):
    def __init__(self, total: WordTotal) -> None:
        super().__init__()
        self.total = total


class Running:
    start = 0

    def __init__(
        self, total: WordTotal, letters: Sequence[Letter], falls: bool, is_series: bool
    ) -> None:
        self.total, self.clause, self._letters = total, total.clause, letters
        self._term = total.term.remembered()
        self._terms = total.terms_by_letter(letters)
        self._falls = falls or any(term and term < 0 for term in self._terms or ())
        if self._falls and not is_series:
            raise HexError(
                f"`{clause_text(self.clause)}` has negative terms, so the process is infinite",
                self.clause,
                "gf can follow one such total; a track can bound the sum with `where`",
            )
        self.candidates = cache(self._find_candidates)

    def _find_candidates(self, so_far: int) -> int:
        """A mask of the letters that may come next."""
        allowed = self.total.allowed
        if self._falls or self._terms is None or allowed.is_endless:
            return EVERY_LETTER
        room = allowed.cap - so_far
        return mask_of(k for k, term in enumerate(self._terms) if term is None or term < room)

    def step(self, so_far: int, number: int, tracks: tuple[Any, ...]) -> int:
        term: int = self._term((self._letters[number], *tracks))
        if self._falls:
            return so_far + term
        if term < 0:
            raise Falls(self.total)
        return min(so_far + term, self.total.allowed.cap)

    def room(self, so_far: int) -> int | None:
        """How much may be added while the sum stays exact. None if there is no end to that."""
        return None if self._falls else max(self.total.allowed.cap - 1 - so_far, 0)

    def accepts(self, so_far: int) -> bool:
        return so_far in self.total.allowed
