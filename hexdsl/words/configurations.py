"""A grammar's states, with the tracks and the signed totals set apart from all the rest.

The steps are those of the compiler, but these values may be Affine. A state also knows which `some`
clauses have held, so each word is one walk that ends where `may_end`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from operator import or_
from typing import Any, NamedTuple

from hexdsl.process.totals import Allowed
from hexdsl.values.rejection import clause_text
from hexdsl.words.description import Follow, Grammar, Rule, WordTotal
from hexdsl.words.heights import Affine, Height, on_heights
from hexdsl.words.stepper import LetterStepper
from hexdsl.words.whole import Whole, WholeState, WordQuestion


class Configuration(NamedTuple):
    control: Any
    # The tracks, and then the sums of the signed totals.
    values: tuple[Any, ...]


class Configurations:
    def __init__(self, grammar: Grammar, signed: Sequence[WordTotal]) -> None:
        self.grammar, self._tracks = grammar, len(grammar.initial)
        self.names = [f"the track {name}" for name in grammar.track_names]
        self.names += [f"`{clause_text(t.clause)}`{t.turn and ' at '}{t.turn}" for t in signed]
        self.clauses = [rule.clause for rule in grammar.updates] + [t.clause for t in signed]
        self._terms = [on_heights(total.term).remembered() for total in signed]
        self._tests = [on_heights(Rule(partial(_is_allowed, t.allowed), (0,))) for t in signed]
        capped = [replace(t, term=on_heights(t.term)) for t in grammar.totals if t not in signed]
        lists: dict[str, Any] = {
            name: list(map(on_heights, getattr(grammar, name)))
            for name in ("starts", "finishes", "somes", "weights", "updates", "guards")
        }
        follows = list(map(self._follow, grammar.follows))
        general = replace(grammar, totals=capped, follows=follows, **lists)
        self._stepper = LetterStepper(general, None, False)
        self._whole = Whole(self._stepper, WordQuestion(is_series=False, falling=set()))
        self.weights = self._stepper.weights.listed

    def _follow(self, follow: Follow) -> Follow:
        def general(rule: Rule | None) -> Rule | None:
            return (
                on_heights(rule) if rule and max(rule.reads, default=0) >= follow.length else rule
            )

        return Follow(
            follow.length, *map(general, (follow.choices, follow.condition, follow.weight))
        )

    def _state(self, at: Configuration) -> WholeState:
        history, node, finished, frontiers, seam, parts, _ = at.control
        return ((history, node, at.values[: self._tracks], finished), frontiers), seam, parts

    def may_end(self, at: Configuration) -> bool:
        sums = zip(self._tests, at.values[self._tracks :])
        return (
            all(at.control[-1])
            and self._whole.is_word(self._state(at))
            and all(test.evaluate((so_far,)) for test, so_far in sums)
        )

    def steps(self, at: Configuration | None) -> Iterator[tuple[Configuration, int]]:
        """Where each edge leads, and the number of its weight. None is the start."""
        sums = at.values[self._tracks :] if at else (0,) * len(self._terms)
        for after, weight, label in self._whole.steps(self._state(at) if at else None, 0):
            ((history, node, tracks, finished), frontiers), seam, parts = after
            number, marks, _ = self._stepper.labels.listed[label]
            if at:
                marks = tuple(map(or_, marks, at.control[-1]))
            read = (self._stepper.letters[number], *tracks)
            added = [_plus(so_far, term(read)) for so_far, term in zip(sums, self._terms)]
            control = history, node, finished, frontiers, seam, parts, marks
            yield Configuration(control, (*tracks, *added)), weight


def _plus(so_far: int | Affine, term: int) -> int | Affine:
    if isinstance(so_far, Affine):
        return replace(so_far, offset=so_far.offset + term)
    return so_far + term


def _is_allowed(allowed: Allowed, sums: tuple[Any, ...]) -> bool:
    (total,) = sums
    if not isinstance(total, Height):
        return total in allowed
    return any(
        total.operate(">=", total, low) and (high is None or total.operate("<=", total, high))
        for low, high in allowed.runs
    )
