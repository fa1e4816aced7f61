"""A grammar, whose objects are words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from hexdsl.algebra import strides
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis.expansion import function_series
from hexdsl.grammar.errors import HexError
from hexdsl.models import routes, thresholds
from hexdsl.models.base import Model, Objects
from hexdsl.models.towers import Alphabet
from hexdsl.pictures.words import picture_of
from hexdsl.process.counter import CounterProcess
from hexdsl.process.process import Process
from hexdsl.spectral.successors import Successors
from hexdsl.values.kinds import Value
from hexdsl.words.classes import compile_classes
from hexdsl.words.compiler import compile_grammar
from hexdsl.words.counting_track import counter_of
from hexdsl.words.description import Grammar
from hexdsl.words.judge import judge_word
from hexdsl.words.listing import word_weights
from hexdsl.words.rising import EndlessRise


class GrammarModel(Model):
    def __init__(
        self,
        grammar: Grammar,
        on_zeros: Callable[[Process | None], None] | None = None,
        unbounded: Alphabet | None = None,
    ) -> None:
        """`on_zeros` hears of the first answer of all zeros, with the process if it is built.

        With an unbounded alphabet, the grammar has no letters.
        """
        super().__init__()
        self.grammar, self._on_zeros, self.unbounded = grammar, on_zeros, unbounded
        # The counter, if it turns out to rise for ever without z. Then no size has a process.
        self._rising: CounterProcess | None = None

    @property
    def objects(self) -> Objects:
        return Objects(
            lambda: list(self.grammar_for(None).letters),
            self._word_weights,
            lambda candidate: judge_word(self.grammar, candidate, self.is_letter),
            partial(picture_of, self.grammar),
        )

    def _word_weights(self, last: int) -> Iterator[Scalar]:
        if self._rising:
            self.compile(last)  # It refuses at once what brute force would follow for ever.
        return word_weights(self.grammar_for(last), last)

    def grammar_for(self, order: int | None) -> Grammar:
        """The grammar, with letters enough for this power of z."""
        if not self.unbounded:
            return self.grammar
        if order is None:
            hint = "ask about one size, or bound the alphabet, as in `1..20`"
            raise HexError("the alphabet is unbounded, so it cannot be listed", hint=hint)
        return replace(self.grammar, letters=self.unbounded.within(order))

    def matcher(self, letters: Sequence[Value]) -> Grammar:
        """The grammar as another `matches` it: no weights, and the letters that can show these."""
        if self.grammar.distinct:
            return self.grammar.unweighed()
        return replace(self.grammar.unweighed(), letters=list(filter(self.is_letter, letters)))

    def is_letter(self, item: Value) -> bool:
        if self.unbounded:
            ray, kept = self.unbounded.ray, self.unbounded.kept
            return isinstance(item, int) and item >= ray.first and bool(kept([item]))
        return item in self.remember("alphabet", lambda: frozenset(self.grammar.letters))

    @property
    def _has_classes(self) -> bool:
        return bool(self.grammar.distinct or self.grammar.relabelling)

    def compile(self, order: int | None) -> Process:
        if self._has_classes:
            return compile_classes(self.grammar, order, self.is_letter, self.objects.beginning)
        return compile_grammar(self.grammar_for(order), order)

    def counter(self) -> CounterProcess | None:
        if self.unbounded or self._has_classes or "process" in self.answers:
            return None
        return self.remember("counter", partial(counter_of, self.grammar))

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
        if self._has_classes or not self.grammar.has_choices:
            return super().labelled(order)
        return compile_grammar(self.grammar_for(order), order, bundles=True)

    def weights(self, last: int) -> Iterable[Scalar]:
        if self._rising:
            return {move.weight for move in self._rising.all_moves()}
        return super().weights(min(last, thresholds.TOWER_SERIES) if self.unbounded else last)

    def successors(self) -> Successors | None:
        return None if self.unbounded else super().successors()

    def function(self) -> Scalar | None:
        if not self.unbounded:
            return None
        return self.remember("tower", partial(self.unbounded.function, self.grammar))

    def series_process(self, last: int) -> Process | None:
        if self.unbounded and last > thresholds.TOWER_SERIES and self.unbounded.is_tower():
            return None
        if self.unbounded or self._has_classes or "process" in self.answers:
            return super().series_process(last)
        if self._rising:
            return None
        try:
            return compile_grammar(self.grammar, last, can_sum_counter=True)
        except EndlessRise as rise:
            self._rising = rise.counter
            return None

    def terms(self, first: int, last: int) -> list[Scalar]:
        if self._rising:
            return routes.Routes(self).rising_series(self._rising, first, last)
        return function_series(routes.Routes(self).function_in_z(), SIZE, first, last)

    def facts(self) -> dict[str, Value] | None:
        return self.unbounded.facts() if self.unbounded else None

    def explain_zeros(self) -> None:
        if self._on_zeros:
            self._on_zeros(self.answers.get("process"))
        self._on_zeros = None
