"""A grammar with a finite alphabet."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from hexdsl.algebra import strides
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.models import thresholds
from hexdsl.models.base import Model
from hexdsl.pictures.figure import Figure
from hexdsl.pictures.words import picture_of
from hexdsl.process.process import Process
from hexdsl.values.kinds import List, Value
from hexdsl.values.rejection import Verdict
from hexdsl.words.compiler import compile_grammar
from hexdsl.words.description import Grammar
from hexdsl.words.judge import judge_word
from hexdsl.words.listing import word_weights


class GrammarModel(Model):
    def __init__(
        self, grammar: Grammar, on_zeros: Callable[[Process | None], None] | None = None
    ) -> None:
        """`on_zeros` hears of the first answer of all zeros, with the process if it is built."""
        super().__init__()
        self.grammar, self._on_zeros = grammar, on_zeros

    def grammar_for(self, order: int | None) -> Grammar:
        """With letters enough for this power of z."""
        return self.grammar

    def matcher(self, letters: Sequence[Value]) -> Grammar:
        """For another grammar's `matches`: with no weights, and the letters that can show these."""
        if self.grammar.distinct:
            return self.grammar.unweighed()
        return replace(self.grammar.unweighed(), letters=list(filter(self.is_letter, letters)))

    def is_letter(self, item: Value) -> bool:
        return item in self.remember("alphabet", lambda: frozenset(self.grammar.letters))

    def letters(self) -> list[Value]:
        return list(self.grammar_for(None).letters)

    def compile(self, order: int | None) -> Process:
        return compile_grammar(self.grammar_for(order), order)

    def stride(self, last: int) -> int:
        grammar = self.grammar
        is_by_letter = not any(follow.weight for follow in grammar.follows) and not any(
            any(rule.reads) for rule in grammar.weights
        )

        def find() -> int:
            weights = (rule.evaluate((c,)) for c in grammar.letters for rule in grammar.weights)
            try:
                return strides.stride_of(weights)
            except HexError:  # It is an error only if some word uses the letter.
                return 1

        is_far = last > thresholds.SUMMED_MOMENT
        return (
            self.remember("stride", find) if is_far and is_by_letter and grammar.is_weighed else 1
        )

    def is_surely_finite(self) -> bool:
        return not (self.grammar.updates or self.grammar.totals or self.grammar.matches)

    def labelled(self, order: int | None) -> Process:
        if not self.grammar.has_choices:
            return super().labelled(order)
        return compile_grammar(self.grammar_for(order), order, bundles=True)

    def listing(self, last: int) -> Iterator[Scalar]:
        return word_weights(self.grammar_for(last), last)

    def judge(self, candidate: Value) -> Verdict:
        return judge_word(self.grammar, candidate, self.is_letter)

    def picture(self, member: List) -> Figure:
        return picture_of(self.grammar, member)

    def explain_zeros(self) -> None:
        if self._on_zeros:
            self._on_zeros(self.answers.get("process"))
        self._on_zeros = None
