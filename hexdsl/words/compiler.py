"""Compile a grammar to a process, building only the states that words reach.

A state is all that the rules can still ask about the word so far: its last letters, the longest
start of a forbidden factor, the tracks, and the frontier of each `connect`. Invariant: each word
is exactly one path from START (one per list of choices, under `for`).

For a series, states are opened in the order of the least power of z that reaches them, and an
edge is left out when every word through it is too large: joining.py bounds what is still to come.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cache
from heapq import heappop, heappush
from typing import Any

import numpy as np

from hexdsl.grammar.errors import HexError
from hexdsl.process.builder import Edges, Numbering, Weights
from hexdsl.process.process import FINISH, NO_LABEL, START, Bundle, Process
from hexdsl.runtime import limits, progress, stopping
from hexdsl.words.connect import Connectivity, Crossing, Frontier, bits, is_one_piece, mask_of
from hexdsl.words.description import Grammar, Letter, Rule
from hexdsl.words.factors import ROOT, Factors
from hexdsl.words.joining import Joining

Tracks = tuple[Any, ...]
Frontiers = tuple[Frontier, ...]
# The last letters, the node among the factors, the tracks, and whether `finish` holds.
Memory = tuple[tuple[Letter, ...], int, Tracks, bool]
State = tuple[Memory, Frontiers]
Choices = tuple[tuple[Any, ...], ...]
Remembered = Callable[[tuple[Any, ...]], Any]

_ONE_EDGE: Choices = ((),)
_TRACK_VALUES = 200_000
_ENDLESS = (
    "a track with infinitely many values makes an infinite process, which has only a series: "
    "ask for that, or bound the track with `where`"
)


def compile_grammar(grammar: Grammar, order: int | None = None, bundles: bool = False) -> Process:
    """The process of all words, or one that is right for the powers of z up to `order`.

    With `bundles`, for a grammar with a `for`, each label also says which choices its edge has.
    """
    with progress.stage("building the process", "states") as stage:
        return _Compiler(grammar, order, bundles).run(stage)


# States are plain tuples, which Python makes several times faster than named ones.
def _is_word(state: State) -> bool:
    (_, _, _, may_finish), frontiers = state
    return may_finish and all(map(is_one_piece, frontiers))


def _tracks_of(state: State) -> Tracks:
    (_, _, tracks, _), _ = state
    return tracks


def _remembered(rules: list[Rule]) -> list[Remembered]:
    return [rule.remembered() for rule in rules]


def _all_hold(conditions: list[Remembered], arguments: tuple[Any, ...]) -> bool:
    for condition in conditions:  # noqa: SIM110 (all() is slower, and this is the inner loop)
        if not condition(arguments):
            return False
    return True


class _Compiler:
    def __init__(self, grammar: Grammar, order: int | None, bundles: bool) -> None:
        self.grammar = grammar
        self.order = order
        self.bundles: Numbering[tuple[int, tuple[Any, ...]]] | None = (
            Numbering() if bundles else None
        )
        self.edges = Edges()
        self.weights = self.edges.weights
        self.labels: Numbering[tuple[int, tuple[bool, ...]]] = Numbering()
        self.factors = Factors(grammar.factors)
        self.starts, self.finishes = _remembered(grammar.starts), _remembered(grammar.finishes)
        self.updates, self.guards = _remembered(grammar.updates), _remembered(grammar.guards)
        self.somes = _remembered(grammar.somes)
        self.letter_weights = [self._numbered(rule) for rule in grammar.weights]
        self._read_follows()
        self._read_letters()
        self.connectivities = [Connectivity(connect, self.letters) for connect in grammar.connects]
        self.crossings = cache(self._find_crossings)
        self._read_joinings()
        self.arrival = self._find_arrival if grammar.updates else cache(self._find_arrival)

    def _numbered(self, weight: Rule) -> Remembered:
        return Rule(lambda values: self.weights[weight.evaluate(values)], weight.reads).remembered()

    def _read_follows(self) -> None:
        """Sort the follow rules by whether they must be asked once per pair or once per edge."""
        self.conditions: list[tuple[int, Remembered]] = []
        self.pair_weights: list[tuple[int, Remembered]] = []
        self.choices: Remembered | None = None
        self.choices_vary = False
        self.edge_condition: Remembered | None = None
        self.edge_weight: Remembered | None = None
        # A window must be full before it is tested, even if its first letter is never read.
        self.history = 0
        for follow in self.grammar.follows:
            rules = [rule for rule in (follow.choices, follow.condition, follow.weight) if rule]
            if follow.length > 2 or any(0 in rule.reads for rule in rules):
                self.history = max(self.history, follow.length - 1)
            choice = follow.length + len(self.grammar.initial)
            if follow.choices:
                self.choices = follow.choices.remembered()
                self.choices_vary = bool(follow.choices.reads)
            if follow.condition and choice in follow.condition.reads:
                self.edge_condition = follow.condition.remembered()
            elif follow.condition:
                self.conditions.append((follow.length, follow.condition.remembered()))
            if follow.weight and choice in follow.weight.reads:
                self.edge_weight = self._numbered(follow.weight)
            elif follow.weight:
                self.pair_weights.append((follow.length, self._numbered(follow.weight)))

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

        powers = [least_power(letter) for letter in self.letters]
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
        choices = self.choices((None, None, *self.grammar.initial)) if self.choices else _ONE_EDGE
        self.joinings = [Joining(each, self.least, choices) for each in self.connectivities]
        alone = zip(self.least, zip(*(each.parts for each in self.connectivities)))
        totals = [least + self.to_come(frontiers) for least, frontiers in alone]
        self.viable = mask_of(k for k, total in enumerate(totals) if total <= self.order)

    def _find_to_come(self, frontiers: Frontiers) -> int:
        return max(joining[frontier] for joining, frontier in zip(self.joinings, frontiers))

    def _find_crossings(self, choices: Choices) -> list[Crossing]:
        return [Crossing(connectivity, choices) for connectivity in self.connectivities]

    def run(self, stage: progress.Stage) -> Process:
        numbers: dict[State, int] = {}
        states: list[State | None] = [None, None]
        distance = [0, 0]
        queue = [(0, START)]
        most = limits.current.get().max_states
        # An endless track should be told in seconds, so its values have a lower limit of their own.
        most_tracks = max(min(most, _TRACK_VALUES), most // 10)
        tracks_seen = set()
        advice = _ENDLESS if self.grammar.updates and self.order is None else None
        orders, add = self.weights.order, self.edges.add
        while queue:
            so_far, source = heappop(queue)
            if so_far > distance[source]:
                continue
            stopping.check()
            stage.done = len(states)
            state = states[source]
            if state and _is_word(state):
                add((source, FINISH, Weights.ONE, NO_LABEL))
            for after, weight, label in self._steps(state, so_far):
                reached = 0
                if self.order is not None:
                    reached = so_far + orders[weight]
                    if reached > self.order:
                        continue
                target = numbers.get(after)
                if target is None:
                    target = numbers[after] = len(states)
                    states.append(after)
                    distance.append(reached + 1)
                    limits.check_states(target, advice)
                    if advice:
                        tracks_seen.add(_tracks_of(after))
                        if len(tracks_seen) > most_tracks:
                            what = f"the tracks pass their limit of {most_tracks:,} values"
                            raise limits.passed("max-states", what, advice)
                if reached < distance[target]:
                    distance[target] = reached
                    heappush(queue, (reached, target))
                add((source, target, weight, label))
        labels = [self.letters[letter] for letter, _ in self.labels.listed]
        satisfied = np.array([marks for _, marks in self.labels.listed], bool)
        marks = list(satisfied.reshape(len(labels), len(self.somes)).T)
        show = self.grammar.show
        if self.bundles is None:
            return self.edges.process(len(states), labels, show, marks)
        bundles = [Bundle(labels[label], chosen) for label, chosen in self.bundles.listed]
        marks = [mark[[label for label, _ in self.bundles.listed]] for mark in marks]
        return self.edges.process(len(states), bundles, lambda each: show(each.letter), marks)

    def _steps(self, state: State | None, so_far: int) -> Iterator[tuple[State, int, int]]:
        """Each edge out of a state: where it leads, its weight and its label."""
        affordable = len(self.letters)
        if self.order is not None:
            affordable = bisect_right(self.least, self.order - so_far)
        if state is None:
            yield from self._first_steps(affordable)
            return
        (history, node, tracks, _), frontiers = state
        last = history or (None,)
        choices, candidates = _ONE_EDGE, self.viable & (1 << affordable) - 1
        if not self.choices_vary:
            choices = self.choices((None, None, *tracks)) if self.choices else _ONE_EDGE
            crossings = self.crossings(choices)
            for crossing, frontier in zip(crossings, frontiers):
                candidates &= crossing.candidates(frontier)
        for number in stopping.checked(bits(candidates)):
            letter = self.letters[number]
            next_node = self.factors.step(node, letter) if self.grammar.factors else ROOT
            if self.factors.forbidden[next_node]:
                continue
            pair = (last[-1], letter, *tracks)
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
            weight = self._pair_weight(last, letter, tracks)
            if weight == Weights.ZERO:
                continue
            weighed = self._weigh(outcomes, pair, choices)
            arrival = self.arrival(number, tracks) if weighed else None
            if arrival is None:
                continue
            next_tracks, finished, letter_weight, label = arrival
            recent = (*history, letter)[-self.history :] if self.history else ()
            memory = (recent, next_node, next_tracks, finished)
            weight = self.weights.times(letter_weight, weight)
            for after, edge_weight, mask in weighed:
                own = label
                if self.bundles is not None:
                    own = self.bundles[label, tuple([choices[k][0] for k in bits(mask)])]
                yield (memory, after), self.weights.times(weight, edge_weight), own

    def _first_steps(self, affordable: int) -> Iterator[tuple[State, int, int]]:
        for number in stopping.checked(bits(self.viable & (1 << affordable) - 1)):
            letter = self.letters[number]
            node = self.factors.step(ROOT, letter)
            if self.factors.forbidden[node]:
                continue
            arrival = self._find_arrival(number, self.grammar.initial, self.starts)
            if arrival is not None:
                tracks, finished, weight, label = arrival
                memory = ((letter,) if self.history else (), node, tracks, finished)
                frontiers = tuple(each.parts[number] for each in self.connectivities)
                if self.bundles is not None:
                    label = self.bundles[label, (None,)]
                yield (memory, frontiers), weight, label

    def _pair_weight(self, last: tuple[Letter, ...], letter: Letter, tracks: Tracks) -> int:
        """The weight from the follow rules that ignore the choice; ZERO if one forbids the step."""
        for length, condition in self.conditions:
            if length <= len(last) + 1 and not condition((*last[1 - length :], letter, *tracks)):
                return Weights.ZERO
        weight = Weights.ONE
        for length, rule in self.pair_weights:
            if length <= len(last) + 1:
                weight = self.weights.times(weight, rule((*last[1 - length :], letter, *tracks)))
        return weight

    def _weigh(
        self, outcomes: list[tuple[Frontiers, int]], pair: tuple[Any, ...], choices: Choices
    ) -> list[tuple[Frontiers, int, int]]:
        """Each outcome with a weight before its choices. Alike parallel edges become one."""
        if not self.edge_condition and not self.edge_weight:
            return [(after, self.weights[mask.bit_count()], mask) for after, mask in outcomes]
        alike: dict[tuple[Frontiers, int], int] = {}
        for after, mask in outcomes:
            for position in bits(mask):
                edge = pair + choices[position]
                if self.edge_condition is None or self.edge_condition(edge):
                    weight = self.edge_weight(edge) if self.edge_weight else Weights.ONE
                    alike[after, weight] = alike.get((after, weight), 0) | 1 << position
        return [
            (after, self.weights.times(weight, self.weights[mask.bit_count()]), mask)
            for (after, weight), mask in alike.items()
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
        return tracks, _all_hold(self.finishes, after), weight, self.labels[number, marks]


def _connected(
    crossings: list[Crossing], frontiers: Frontiers, letter: int, choices: int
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
