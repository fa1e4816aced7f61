"""The clauses on a whole word, as further parts of a state: `total`, `matches` and a ring's seam.

Invariant: each part follows from the word so far and the seam, which the first step guesses. So a
word is still exactly one path.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from hexdsl.grammar.errors import HexError, Span
from hexdsl.process.builder import Numbering
from hexdsl.process.totals import Allowed
from hexdsl.runtime import limits, stack, stopping
from hexdsl.values.rejection import blamed
from hexdsl.words.automaton import PatternAutomaton
from hexdsl.words.description import Grammar, Letter, Matches, WordTotal
from hexdsl.words.pattern import Pattern
from hexdsl.words.ring import Ring
from hexdsl.words.running import Running
from hexdsl.words.stepper import (
    EVERY_LETTER,
    LetterStepper,
    State,
    Tracks,
    is_word,
    seam_of,
    tracks_of,
)
from hexdsl.words.subsets import Nondeterministic, Subsets

# The stepper's state, the number of the seam, and the state of each total and `matches`.
WholeState = tuple[State, int, tuple[int, ...]]
Step = tuple[WholeState, int, int]

_SOME = Allowed(((1, None),))
_TRACK_VALUES = 200_000
_ENDLESS = (
    "a track with infinitely many values makes an infinite process: ask for a series, "
    "or for gf if it is one counter, in a track of its own; or bound the track with `where`"
)


class WordQuestion(NamedTuple):
    # Whether an infinite process will do.
    is_series: bool
    # The totals that have turned out to have a negative term.
    falling: set[WordTotal]


class TrackLimit:
    """An endless track should be told in seconds, so its values have a lower limit of their own."""

    def __init__(self, names: Sequence[str], clauses: Sequence[Span | None]) -> None:
        self._names, self._clauses = names, clauses
        most = limits.current.get().max_states
        self._most = max(min(most, _TRACK_VALUES), most // 10)
        self._seen: set[Tracks] = set()

    def check(self, states: int, tracks: Tracks) -> None:
        limits.check_states(states, _ENDLESS)
        self._seen.add(tracks)
        if len(self._seen) > self._most:
            raise self._too_many()

    def _too_many(self) -> HexError:
        """It is put down to the track with the most values."""
        counts = [len(set(values)) for values in zip(*self._seen)]
        most_first = sorted(range(len(counts)), key=lambda k: -counts[k])
        what = f"the tracks pass their limit of {self._most:,} values"
        error = limits.passed("max-states", what, _ENDLESS)
        error.message += ": " + ", ".join(
            f"{self._names[k]} has {counts[k]:,}" for k in most_first[:3]
        )
        clause = self._clauses[most_first[0]]
        return error._at(clause) if clause else error

    @classmethod
    def of(cls, grammar: Grammar) -> "TrackLimit":
        names = [f"the track {name}" for name in grammar.track_names]
        return cls(names, [rule.clause for rule in grammar.updates])


class Whole:
    def __init__(self, stepper: LetterStepper, question: WordQuestion) -> None:
        self.stepper, self.question = stepper, question
        grammar, letters = stepper.grammar, stepper.letters
        self.parts: list[Running | Subsets] = [
            Running(total, letters, total in question.falling, question.is_series)
            for total in stopping.checked(grammar.totals)
        ]
        self.parts += [stack.deeper(_matching, each, letters, question) for each in grammar.matches]
        self.ring = None
        if grammar.ring:
            with blamed(grammar.ring):
                self.ring = Ring(stepper)

    def is_word(self, state: WholeState) -> bool:
        own, seam, values = state
        if not is_word(own) or (self.ring and seam_of(own) != self.ring.memories.listed[seam]):
            return False
        return all(part.accepts(value) for part, value in zip(self.parts, values))

    def steps(self, state: WholeState | None, so_far: int) -> Iterator[Step]:
        if state is not None:
            yield from self._steps(*state, so_far, False)
            return
        values = tuple(part.start for part in self.parts)
        if not self.ring:
            yield from self._steps(None, 0, values, so_far, True)
            return
        for seam in stopping.checked(self.ring.seams):
            before = (*self.ring.memories.listed[seam], self.stepper.grammar.initial, False), ()
            yield from self._steps(before, seam, values, so_far, True)

    def _steps(
        self, own: State | None, seam: int, values: tuple[int, ...], so_far: int, is_first: bool
    ) -> Iterator[Step]:
        parts = list(zip(self.parts, values))
        ring, orders, among = self.ring, self.stepper.weights.order, EVERY_LETTER
        for part, value in parts:
            among &= part.candidates(value)
        for after, weight, label in self.stepper.steps(own, so_far, among, is_first):
            if ring and not ring.may_close(seam, seam_of(after), so_far + orders[weight]):
                continue
            if parts:
                (number, _), tracks = self.stepper.spelt(label), tracks_of(after)
                values = tuple([part.step(value, number, tracks) for part, value in parts])
            yield (after, seam, values), weight, label

    def split(self, state: WholeState) -> tuple[Hashable, list[Running], list[int]]:
        """All but the sums, then the totals and their sums.

        Those of an inner grammar are among them, if the word has just one reading there.
        """
        own, seam, values = state
        rest: list[Hashable] = [own, seam]
        totals, sums = [], []
        for part, value in zip(self.parts, values):
            if isinstance(part, Running):
                totals.append(part)
                sums.append(value)
            elif isinstance(inner := part.automaton, _GrammarAutomaton) and (
                only := inner.only_state(part.nodes(value))
            ):
                inner_rest, inner_totals, inner_sums = stack.deeper(inner.whole.split, only)
                rest.append(inner_rest)
                totals += inner_totals
                sums += inner_sums
            else:
                rest.append(value)
        return tuple(rest), totals, sums

    def costliest(self, states: Sequence[WholeState]) -> Span | None:
        """The clause that tells most of these states apart, if it is one on the whole word."""
        columns: dict[Span, list[int]] = {}
        for k, part in enumerate(self.parts):
            columns.setdefault(part.clause, []).append(k)
        costs: dict[Span | None, int] = {}
        for clause, own in columns.items():
            costs[clause] = len(
                {tuple([values[k] for k in own]) for _, _, values in stopping.checked(states)}
            )
        # A ring has each of the stepper's states once for every seam.
        costs[self.stepper.grammar.ring] = len(
            {(own, seam) for own, seam, _ in stopping.checked(states)}
        )
        return max(costs, key=costs.__getitem__)


def _matching(matches: Matches, letters: Sequence[Letter], question: WordQuestion) -> Subsets:
    target = matches.target
    automaton: Nondeterministic
    with blamed(matches.clause):
        if isinstance(target, Pattern):
            automaton = PatternAutomaton(target, letters, question.is_series)
        else:
            automaton = _GrammarAutomaton(target(letters), letters, question)
    return Subsets(automaton, matches.clause)


class _GrammarAutomaton:
    """The states of an inner grammar, each built when a word first reaches it."""

    is_additive = True

    def __init__(self, grammar: Grammar, letters: Sequence[Letter], question: WordQuestion) -> None:
        self.start = [0]
        self.keys: Sequence[Hashable] = letters
        # A process marks the labels that satisfy a `some`, but here the state must know.
        somes = [
            WordTotal(rule, _SOME, rule.clause or grammar.letter_clause) for rule in grammar.somes
        ]
        grammar = replace(grammar, somes=[], totals=grammar.totals + somes)
        self.whole = Whole(LetterStepper(grammar, None, False), question)
        self._states: Numbering[WholeState | None] = Numbering([None])
        self._endless = (
            TrackLimit.of(grammar) if grammar.updates and not question.is_series else None
        )

    def moves(self, node: int) -> dict[Hashable, list[int]]:
        moves: dict[Hashable, list[int]] = {}
        for after, _, label in self.whole.steps(self._states.listed[node], 0):
            _, shown = self.whole.stepper.spelt(label)
            moves.setdefault(shown, []).append(self._states[after])
            if self._endless:
                self._endless.check(len(self._states), tracks_of(after[0]))
            limits.check_states(len(self._states))
        return moves

    def only_state(self, nodes: Sequence[int]) -> WholeState | None:
        return self._states.listed[nodes[0]] if len(nodes) == 1 else None

    def settled(self, nodes: Iterable[int]) -> Iterable[int]:
        return nodes

    def may_end(self, nodes: Iterable[int]) -> bool:
        states = (self._states.listed[node] for node in nodes)
        return any(state and self.whole.is_word(state) for state in states)
