"""The steps from a state of a grammar, under the clauses that go from letter to letter.

A state is all that those can still ask about the word so far: its last letters, the longest start
of a forbidden factor, the tracks, and the frontier of each `connect`. Invariant: each word is
exactly one walk (one per list of choices, under `for`).

For a series, a step is left out when every word through it is too large: joining.py bounds what is
still to come.
"""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from hexdsl.grammar.errors import HexError
from hexdsl.process.builder import Edges, Numbering, Weights
from hexdsl.process.process import Bundle, Process
from hexdsl.runtime import stopping
from hexdsl.words.connect import Connectivity, Frontier, LetterCrossing, is_one_piece
from hexdsl.words.description import Grammar, Letter, Remembered, Rule
from hexdsl.words.factors import ROOT, ForbiddenFactors
from hexdsl.words.joining import Joining
from hexdsl.words.masks import bits, mask_of
from hexdsl.words.successors import NextLetters
from hexdsl.words.windows import History, Windows

Tracks = tuple[Any, ...]
Frontiers = tuple[Frontier, ...]
# The last letters, the node among the factors, the tracks, and whether `finish` holds.
Memory = tuple[History, int, Tracks, bool]
State = tuple[Memory, Frontiers]
Choices = tuple[tuple[Any, ...], ...]
# Where it leads, its weight and its label.
Step = tuple[State, int, int]
# What a ring remembers of its end when it begins.
Seam = tuple[History, int]

_ONE_EDGE: Choices = ((),)
EVERY_LETTER = -1


# States are plain tuples, which Python makes several times faster than named ones.
def is_word(state: State) -> bool:
    (_, _, _, may_finish), frontiers = state
    return may_finish and all(map(is_one_piece, frontiers))


def tracks_of(state: State) -> Tracks:
    (_, _, tracks, _), _ = state
    return tracks


def seam_of(state: State) -> Seam:
    (history, node, _, _), _ = state
    return history, node


def _remembered(rules: list[Rule]) -> list[Remembered]:
    return [rule.remembered() for rule in rules]


def _all_hold(conditions: list[Remembered], arguments: tuple[Any, ...]) -> bool:
    for condition in conditions:  # noqa: SIM110 (all() is slower, and this is the inner loop)
        if not condition(arguments):
            return False
    return True


class LetterStepper:
    def __init__(self, grammar: Grammar, order: int | None, bundles: bool) -> None:
        self.grammar = grammar
        self.order = order
        self.bundles: Numbering[tuple[int, tuple[Any, ...]]] | None = (
            Numbering() if bundles else None
        )
        self.edges = Edges()
        self.weights = self.edges.weights
        # A letter's number, which `some` clauses it satisfies, and what it shows.
        self.labels: Numbering[tuple[int, tuple[bool, ...], Letter]] = Numbering()
        self.shown = grammar.distinct and grammar.distinct.remembered()
        self.factors = ForbiddenFactors(grammar.factors)
        self.starts, self.finishes = _remembered(grammar.starts), _remembered(grammar.finishes)
        self.updates, self.guards = _remembered(grammar.updates), _remembered(grammar.guards)
        self.somes = _remembered(grammar.somes)
        self.letter_weights = [self._numbered(rule) for rule in grammar.weights]
        conditions = self._read_follows()
        self._read_letters()
        self.successors = NextLetters(conditions, self.letters)
        self.connectivities = [Connectivity(connect, self.letters) for connect in grammar.connects]
        self.crossings = cache(self._find_crossings)
        self._read_joinings()
        self.arrival = self._find_arrival if grammar.updates else cache(self._find_arrival)

    def _numbered(self, weight: Rule) -> Remembered:
        return Rule(lambda values: self.weights[weight.evaluate(values)], weight.reads).remembered()

    def _read_follows(self) -> list[tuple[int, Rule]]:
        """Sort the rules by whether they read the choice. Gives the conditions that do not."""
        conditions: list[tuple[int, Rule]] = []
        pair_weights: list[tuple[int, Remembered]] = []
        self.choices: Remembered | None = None
        self.choices_vary = False
        self.edge_condition: Remembered | None = None
        self.edge_weight: Remembered | None = None
        for follow in self.grammar.follows:
            choice = follow.length + len(self.grammar.initial)
            if follow.choices:
                self.choices = follow.choices.remembered()
                self.choices_vary = bool(follow.choices.reads)
            if follow.condition and choice in follow.condition.reads:
                self.edge_condition = follow.condition.remembered()
            elif follow.condition:
                conditions.append((follow.length, follow.condition))
            if follow.weight and choice in follow.weight.reads:
                self.edge_weight = self._numbered(follow.weight)
            elif follow.weight:
                pair_weights.append((follow.length, self._numbered(follow.weight)))
        self.windows = Windows(self.grammar, conditions, pair_weights, self.weights)
        return conditions

    def _read_letters(self) -> None:
        """Keep the letters that can matter, lightest first."""
        self.letters = list(self.grammar.letters)
        self.least = [0] * len(self.letters)
        if self.order is None:
            return
        rules = zip(self.grammar.weights, self.letter_weights)
        fixed = [weight for rule, weight in rules if set(rule.reads) <= {0}]
        unknown = (None,) * len(self.grammar.initial)

        def least_power(letter: Letter) -> int:
            try:
                return sum(self.weights.order[weight((letter, *unknown))] for weight in fixed)
            except HexError:
                return 0  # It is an error only if some word uses the letter.

        powers = [least_power(letter) for letter in stopping.checked(self.letters)]
        kept = sorted((power, k) for k, power in enumerate(powers) if power <= self.order)
        self.letters = [self.letters[k] for _, k in kept]
        self.least = [power for power, _ in kept]

    def _read_joinings(self) -> None:
        """Bound the weight still to come, and rule out letters whose own pieces cost too much."""
        self.joinings: list[Joining] = []
        self.to_come = cache(self._find_to_come)
        self.viable = (1 << len(self.letters)) - 1
        if self.order is None or self.choices_vary or not self.connectivities:
            return
        choices = self.fixed_choices()
        self.joinings = [Joining(each, self.least, choices) for each in self.connectivities]
        alone = zip(self.least, zip(*(each.parts for each in self.connectivities)))
        totals = [least + self.to_come(frontiers) for least, frontiers in stopping.checked(alone)]
        self.viable = mask_of(k for k, total in enumerate(totals) if total <= self.order)

    def _find_to_come(self, frontiers: Frontiers) -> int:
        return max(joining[frontier] for joining, frontier in zip(self.joinings, frontiers))

    def _find_crossings(self, choices: Choices) -> list[LetterCrossing]:
        return [LetterCrossing(connectivity, choices) for connectivity in self.connectivities]

    def process(self, states: int) -> Process:
        """The process of the edges that have been added."""
        labels = [shown for _, _, shown in self.labels.listed]
        satisfied = np.array([marks for _, marks, _ in self.labels.listed], bool)
        marks = list(satisfied.reshape(len(labels), len(self.somes)).T)
        show = self.grammar.show
        if self.bundles is None:
            return self.edges.process(states, labels, show, marks)
        bundles = [Bundle(labels[label], chosen) for label, chosen in self.bundles.listed]
        marks = [mark[[label for label, _ in self.bundles.listed]] for mark in marks]
        return self.edges.process(states, bundles, lambda each: show(each.letter), marks)

    def spelt(self, label: int) -> tuple[int, Letter]:
        """The number of a label's letter, and what it shows."""
        if self.bundles is not None:
            label, _ = self.bundles.listed[label]
        number, _, shown = self.labels.listed[label]
        return number, shown

    def affordable(self, so_far: int) -> int:
        """A mask of the letters that are light enough to come next."""
        if self.order is None:
            return self.viable
        return self.viable & (1 << bisect_right(self.least, self.order - so_far)) - 1

    def fixed_choices(self) -> Choices:
        """If they read neither a letter nor a track."""
        return self.choices((None, None, *self.grammar.initial)) if self.choices else _ONE_EDGE

    def steps(
        self, state: State | None, so_far: int, among: int = EVERY_LETTER, is_first: bool = False
    ) -> Iterator[Step]:
        """Each edge out of a state, by the letters of a mask. A ring's first one leaves a seam."""
        candidates = self.affordable(so_far) & among
        if state is None:
            yield from self._first_steps(candidates)
            return
        (history, node, tracks, _), frontiers = state
        last, slide = self.windows.last(history), self.windows.step
        arrive = partial(self._find_arrival, starts=self.starts) if is_first else self.arrival
        choices, in_doubt = _ONE_EDGE, True
        if not self.choices_vary:
            choices = self.fixed_choices()
            crossings = self.crossings(choices)
            for crossing, frontier in zip(crossings, frontiers):
                candidates &= crossing.candidates(frontier)
            candidates, in_doubt = self.successors.sifted(history, tracks, candidates)
        for number in stopping.checked(bits(candidates)):
            letter = self.letters[number]
            next_node = self.factors.step(node, letter) if self.grammar.factors else ROOT
            if self.factors.forbidden[next_node]:
                continue
            pair = (last, letter, *tracks)
            if self.choices and self.choices_vary:
                choices = self.choices(pair)
                crossings = self.crossings(choices)
            outcomes = _connected(crossings, frontiers, number, (1 << len(choices)) - 1)
            if self.joinings and self.order is not None:
                spare = self.order - so_far - self.least[number]
                outcomes = [
                    (after, mask) for after, mask in outcomes if self.to_come(after) <= spare
                ]
            if not outcomes:
                continue
            weight, recent = slide(history, letter, tracks, in_doubt)
            if weight == Weights.ZERO:
                continue
            weighed = self._weigh(outcomes, pair, choices)
            arrival = arrive(number, tracks) if weighed else None
            if arrival is None:
                continue
            next_tracks, finished, letter_weight, label = arrival
            memory = (recent, next_node, next_tracks, finished)
            weight = self.weights.times(letter_weight, weight)
            for after, edge_weight, mask in weighed:
                own = label
                if self.bundles is not None:
                    own = self.bundles[label, tuple([choices[k][0] for k in bits(mask)])]
                yield (memory, after), self.weights.times(weight, edge_weight), own

    def _first_steps(self, candidates: int) -> Iterator[Step]:
        for number in stopping.checked(bits(candidates)):
            letter = self.letters[number]
            node = self.factors.step(ROOT, letter)
            if self.factors.forbidden[node]:
                continue
            arrival = self._find_arrival(number, self.grammar.initial, self.starts)
            if arrival is not None:
                tracks, finished, weight, label = arrival
                memory = (self.windows.first(letter), node, tracks, finished)
                frontiers = tuple(each.parts[number] for each in self.connectivities)
                if self.bundles is not None:
                    label = self.bundles[label, (None,)]
                yield (memory, frontiers), weight, label

    def _weigh(
        self, outcomes: list[tuple[Frontiers, int]], pair: tuple[Any, ...], choices: Choices
    ) -> list[tuple[Frontiers, int, int]]:
        """Each outcome with a weight before its choices. Alike parallel edges become one."""
        if not self.edge_condition and not self.edge_weight:
            return [(after, self.weights[mask.bit_count()], mask) for after, mask in outcomes]
        alike: dict[tuple[Frontiers, int], int] = {}
        for after, mask in outcomes:
            for position in stopping.checked(bits(mask)):
                edge = pair + choices[position]
                if self.edge_condition is None or self.edge_condition(edge):
                    weight = self.edge_weight(edge) if self.edge_weight else Weights.ONE
                    alike[after, weight] = alike.get((after, weight), 0) | 1 << position
        return [
            (after, self.weights.times(weight, self.weights[mask.bit_count()]), mask)
            for (after, weight), mask in stopping.checked(alike.items())
            if weight != Weights.ZERO
        ]

    def _find_arrival(
        self, number: int, tracks: Tracks, starts: list[Remembered] | None = None
    ) -> tuple[Tracks, bool, int, int] | None:
        """What a letter does by itself: the new tracks, `finish`, its weight and its label."""
        letter = self.letters[number]
        before = (letter, *tracks)
        tracks = tuple([update(before) for update in self.updates])
        after = (letter, *tracks)
        if not _all_hold(self.guards, after) or (starts and not _all_hold(starts, after)):
            return None
        weight = Weights.ONE
        for rule in self.letter_weights:
            weight = self.weights.times(weight, rule(after))
        if weight == Weights.ZERO:
            return None
        marks = tuple([bool(some(after)) for some in self.somes])
        finished = _all_hold(self.finishes, after)
        label = self.labels[number, marks, self.shown(after) if self.shown else letter]
        return tracks, finished, weight, label


def _connected(
    crossings: list[LetterCrossing], frontiers: Frontiers, letter: int, choices: int
) -> list[tuple[Frontiers, int]]:
    """The frontiers after a letter, each with the choices that lead there."""
    outcomes: list[tuple[Frontiers, int]] = [((), choices)] if choices else []
    for crossing, frontier in zip(crossings, frontiers):
        outcomes = [
            ((*settled, after), kept)
            for settled, mask in outcomes
            for after, kept in crossing.step(frontier, letter, mask)
        ]
    return outcomes
