"""A grammar's states, with the tracks and the signed totals set apart from all the rest.

The steps are those of the compiler, but these values may be Affine. A state also knows which `some`
clauses have held, so each word is one walk that ends where `may_end`.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from operator import or_
from typing import Any, NamedTuple

from hexdsl.grammar.errors import Span
from hexdsl.process.totals import Allowed
from hexdsl.values.rejection import clause_text
from hexdsl.words.description import Follow, Grammar, Letter, Rule, WordTotal
from hexdsl.words.heights import Affine, Height, on_heights
from hexdsl.words.pattern import Pattern
from hexdsl.words.stepper import LetterStepper
from hexdsl.words.whole import Whole, WholeState, WordQuestion


class Configuration(NamedTuple):
    control: Any
    # The tracks, the sums of the signed totals, and then the values of the grammars matched.
    values: tuple[Any, ...]


# The totals that have turned out to have a negative term, by their clauses and turns.
Falling = Collection[tuple[Span, str]]


def _signed(grammar: Grammar, falling: Falling) -> list[WordTotal]:
    return [
        total
        for total in grammar.totals
        if (total.clause, total.turn) in falling
        or any(term and term < 0 for term in total.terms_by_letter(grammar.letters) or ())
    ]


def _matched(grammar: Grammar, falling: Falling) -> dict[int, Grammar]:
    """By their places, the grammars matched that have values, and read a word in one way only."""
    inner = {
        k: matches.target(grammar.letters)
        for k, matches in enumerate(grammar.matches)
        if not isinstance(matches.target, Pattern)
    }
    return {
        k: each
        for k, each in inner.items()
        if not (each.has_choices or each.distinct or each.ring) and has_values(each, falling)
    }


def has_values(grammar: Grammar, falling: Falling) -> bool:
    return bool(grammar.updates or _signed(grammar, falling) or _matched(grammar, falling))


class Configurations:
    def __init__(self, grammar: Grammar, falling: Falling) -> None:
        self.grammar, self._tracks = grammar, len(grammar.initial)
        signed, matched = _signed(grammar, falling), _matched(grammar, falling)
        self.names = [f"the track {name}" for name in grammar.track_names]
        self.names += [f"`{clause_text(t.clause)}`{t.turn and ' at '}{t.turn}" for t in signed]
        self.clauses = [rule.clause for rule in grammar.updates] + [t.clause for t in signed]
        self._own = len(self.names)
        # The places of the sums among the values.
        self.sums = list(range(self._tracks, self._own))
        self._inner: list[tuple[Configurations, slice]] = []
        for each in matched.values():
            inner, first = Configurations(each, falling), len(self.names)
            self._inner.append((inner, slice(first, first + len(inner.names))))
            self.sums += [first + k for k in inner.sums]
            self.names += inner.names
            self.clauses += inner.clauses
        self._terms = [on_heights(total.term).remembered() for total in signed]
        self._tests = [on_heights(Rule(partial(_is_allowed, t.allowed), (0,))) for t in signed]
        capped = [replace(t, term=on_heights(t.term)) for t in grammar.totals if t not in signed]
        lists: dict[str, Any] = {
            name: list(map(on_heights, getattr(grammar, name)))
            for name in ("starts", "finishes", "somes", "weights", "updates", "guards")
        }
        follows = list(map(self._follow, grammar.follows))
        others = [each for k, each in enumerate(grammar.matches) if k not in matched]
        general = replace(grammar, matches=others, totals=capped, follows=follows, **lists)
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
        history, node, finished, frontiers, seam, parts, _, _ = at.control
        return ((history, node, at.values[: self._tracks], finished), frontiers), seam, parts

    def _within(self, at: Configuration | None) -> Iterator[tuple["Configurations", Any]]:
        """Each grammar matched, with its own configuration."""
        for k, (inner, places) in enumerate(self._inner):
            yield inner, at and Configuration(at.control[-2][k], at.values[places])

    def may_end(self, at: Configuration) -> bool:
        sums = zip(self._tests, at.values[self._tracks :])
        return (
            all(at.control[-1])
            and self._whole.is_word(self._state(at))
            and all(test.evaluate((so_far,)) for test, so_far in sums)
            and all(inner.may_end(own) for inner, own in self._within(at))
        )

    def steps(self, at: Configuration | None) -> Iterator[tuple[Configuration, int]]:
        """Where each edge leads, and the number of its weight. None is the start."""
        return ((after, weight) for _, after, weight in self._by_letter(at))

    def _by_letter(self, at: Configuration | None) -> Iterator[tuple[Letter, Configuration, int]]:
        readings = [
            {letter: after for letter, after, _ in inner._by_letter(own)}
            for inner, own in self._within(at)
        ]
        sums = at.values[self._tracks : self._own] if at else (0,) * len(self._terms)
        for after, weight, label in self._whole.steps(self._state(at) if at else None, 0):
            ((history, node, tracks, finished), frontiers), seam, parts = after
            number, marks, _ = self._stepper.labels.listed[label]
            if at:
                marks = tuple(map(or_, marks, at.control[-1]))
            letter = self._stepper.letters[number]
            if not all(letter in reading for reading in readings):
                continue
            within = [reading[letter] for reading in readings]
            read = (letter, *tracks)
            added = [_plus(so_far, term(read)) for so_far, term in zip(sums, self._terms)]
            added += [value for each in within for value in each.values]
            controls = tuple(each.control for each in within)
            control = history, node, finished, frontiers, seam, parts, controls, marks
            yield letter, Configuration(control, (*tracks, *added)), weight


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
