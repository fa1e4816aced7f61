"""A grammar with a finite alphabet."""

from collections.abc import Callable, Iterator

from hexdsl.algebra.scalars import Scalar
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

    def letters(self) -> list[Value]:
        return list(self.grammar_for(None).letters)

    def compile(self, order: int | None) -> Process:
        return compile_grammar(self.grammar_for(order), order)

    def labelled(self, order: int | None) -> Process:
        if not any(follow.choices for follow in self.grammar.follows):
            return super().labelled(order)
        return compile_grammar(self.grammar_for(order), order, bundles=True)

    def listing(self, last: int) -> Iterator[Scalar]:
        return word_weights(self.grammar_for(last), last)

    def judge(self, candidate: Value) -> Verdict:
        alphabet = self.remember("alphabet", lambda: frozenset(self.grammar.letters))
        return judge_word(self.grammar, candidate, alphabet.__contains__)

    def picture(self, member: List) -> Figure:
        return picture_of(self.grammar, member)

    def explain_zeros(self) -> None:
        if self._on_zeros:
            self._on_zeros(self.answers.get("process"))
        self._on_zeros = None
