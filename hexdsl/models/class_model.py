"""A grammar under which many words count as one: `distinct`, and `up to relabelling`."""

from dataclasses import replace
from typing import Any

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.models.grammar_model import GrammarModel
from hexdsl.process.image import image, weighed
from hexdsl.process.process import NO_LABEL, Bundle, Process
from hexdsl.process.relabelling import Unlike, one_of_each
from hexdsl.values.kinds import List, Value, order_key
from hexdsl.values.rejection import Rejection, blamed
from hexdsl.words.compiler import compile_grammar
from hexdsl.words.judge import judge_word, unlike_error


class ClassModel(GrammarModel):
    def compile(self, order: int | None) -> Process:
        grammar = self.grammar
        # Words that differ in a choice are different objects, and each must have its image.
        process = compile_grammar(grammar, order, grammar.has_choices and not grammar.distinct)
        values = list(grammar.letters)
        if grammar.distinct:
            assert grammar.distinct.clause
            with blamed(grammar.distinct.clause):
                process = image(process, process.labels, grammar.show, order)
            process = weighed(process, lambda _: scalars.symbol(scalars.SIZE))
            used = (process.labels[k] for k in np.unique(process.label) if k != NO_LABEL)
            values = [value for value in used if value is not None]
        if not grammar.relabelling:
            return process
        try:
            with blamed(grammar.relabelling):
                values.sort(key=order_key)
                return one_of_each(process, values, _value_of, _with_value, order)
        except Unlike as unlike:
            word, other = self.beginning(unlike.path), self.beginning(unlike.image)
        raise unlike_error(
            grammar.relabelling, word, other, self._weight(word), self._weight(other)
        )

    def labelled(self, order: int | None) -> Process:
        return self.process() if order is None else self.compile(order)

    def _weight(self, word: List) -> Any:
        verdict = judge_word(replace(self.grammar, relabelling=None), word, self.is_letter)
        return None if isinstance(verdict, Rejection) else verdict


def _value_of(label: Any) -> Value:
    return label.letter if isinstance(label, Bundle) else label


def _with_value(label: Any, value: Value) -> Any:
    return replace(label, letter=value) if isinstance(label, Bundle) else value
