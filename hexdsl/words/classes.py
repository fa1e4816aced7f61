"""A grammar under which many words count as one: `distinct`, and `up to relabelling`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.process.image import image, weighed
from hexdsl.process.process import NO_LABEL, Bundle, Process
from hexdsl.process.relabelling import Unlike, one_of_each
from hexdsl.values.kinds import List, Value, order_key
from hexdsl.values.rejection import Rejection, blamed
from hexdsl.words.compiler import compile_grammar
from hexdsl.words.description import Grammar
from hexdsl.words.judge import judge_word, unlike_error


def compile_classes(
    grammar: Grammar,
    order: int | None,
    is_letter: Callable[[Value], bool],
    spell: Callable[[Sequence[Any]], List],
) -> Process:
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
        word, other = spell(unlike.path), spell(unlike.image)
    verdicts = (judge_word(replace(grammar, relabelling=None), w, is_letter) for w in (word, other))
    first, second = (None if isinstance(verdict, Rejection) else verdict for verdict in verdicts)
    raise unlike_error(grammar.relabelling, word, other, first, second)


def _value_of(label: Any) -> Value:
    return label.letter if isinstance(label, Bundle) else label


def _with_value(label: Any, value: Value) -> Any:
    return replace(label, letter=value) if isinstance(label, Bundle) else value
