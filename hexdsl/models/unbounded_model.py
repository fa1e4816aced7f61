"""A grammar whose letters are all the integers from a first one on."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis.expansion import function_series
from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.models import thresholds
from hexdsl.models.grammar_model import GrammarModel
from hexdsl.process.prepare import parts
from hexdsl.process.process import Process
from hexdsl.solve import temperley
from hexdsl.solve.temperley import Tower
from hexdsl.values.kinds import Ray, Value, items_of
from hexdsl.words.compiler import compile_grammar
from hexdsl.words.description import Grammar


class Alphabet(NamedTuple):
    ray: Ray
    # The letters that can stand in a word within a power of z.
    within: Callable[[int], list[Value]]
    # Those of some integers that the `letter` clause keeps.
    kept: Callable[[list[Value]], list[Value]]
    # The grammar in the form of Temperley's method. It raises HexError if there is none.
    tower: Callable[[], Tower]


class UnboundedModel(GrammarModel):
    def __init__(self, rules: Grammar, alphabet: Alphabet) -> None:
        """The rules are a grammar with no letters."""
        super().__init__(rules)
        self.alphabet = alphabet

    def grammar_for(self, order: int | None) -> Grammar:
        if order is None:
            hint = "ask about one size, or bound the alphabet, as in `1..20`"
            raise HexError("the alphabet is unbounded, so it cannot be listed", hint=hint)
        return replace(self.grammar, letters=self.alphabet.within(order))

    def is_letter(self, item: Value) -> bool:
        ray, kept = self.alphabet.ray, self.alphabet.kept
        return isinstance(item, int) and item >= ray.first and bool(kept([item]))

    def weights(self, last: int) -> Iterable[Scalar]:
        return super().weights(min(last, thresholds.TOWER_SERIES))

    def generating_function(self, method: str | None = None) -> Scalar:
        return self.remember("tower", self._by_temperley)

    def successors(self) -> None:
        return None

    def _by_temperley(self) -> Scalar:
        tower = self.alphabet.tower()
        # The finite grammar of the first letters refuses any bad weight or weightless cycle.
        letters = list(items_of(temperley.telling_letters(tower)))
        parts(compile_grammar(replace(self.grammar, letters=letters)))
        return temperley.solve(tower)

    def function_in_z(self) -> Scalar:
        function = self.generating_function()
        self.summed(0, 1)  # Any letter may follow any other, so a cycle without z shows at once.
        return function

    def facts(self) -> dict[str, Value]:
        if self._is_tower():
            proof = "the linear system of the moments is solved by exact elimination"
            return {"letters": self.alphabet.ray, "method": "temperley", "proof": proof}
        proof = "a series takes every letter up to a proved bound; there is no gf"
        return {"letters": self.alphabet.ray, "method": "series", "proof": proof}

    def _is_tower(self) -> bool:
        try:
            self.alphabet.tower()
        except LimitError:
            raise
        except HexError:
            return False
        return True

    def series_process(self, last: int) -> Process | None:
        if last > thresholds.TOWER_SERIES and self._is_tower():
            return None
        return super().series_process(last)

    def find_series(self, first: int, last: int) -> list[Scalar]:
        if last > thresholds.TOWER_SERIES and self._is_tower():
            return function_series(self.function_in_z(), SIZE, first, last)
        return super().find_series(first, last)
