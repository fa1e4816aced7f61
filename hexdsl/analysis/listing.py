"""List objects one by one, straight from their rules, as a check on the compiler and the solver.

Nothing here merges two beginnings, or uses a process. A beginning is dropped only when
  - it breaks a rule that no later letter can mend, or its weight is 0;
  - its least power of z is already too high, since no weight has a negative power; or
  - it has come back, without gaining a z, to a situation that it was in. That stretch could be
    repeated at will, so an object with this beginning would make infinitely many of one size.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from hexdsl import algebra, limits, progress, stopping
from hexdsl.algebra import SIZE, Scalar
from hexdsl.compile.grammar import Cell, Connect, Grammar, Letter, Rule
from hexdsl.grammar.errors import HexError

Beginning = TypeVar("Beginning")
Values = tuple[Any, ...]
# The connected pieces of a word's cells. A cell is (the position of its letter, its value).
Pieces = list[frozenset[tuple[int, Cell]]]


def count_try(stage: progress.Stage) -> None:
    stopping.check()
    stage.done += 1
    if stage.done > limits.current.get().max_items:
        what = "listing the objects one by one passes the limit of {} tries"
        raise limits.passed("max-items", what, "verify fewer terms")


def search(
    root: Beginning,
    tries: Callable[[Beginning, int], Iterable[tuple[Beginning, Scalar] | None]],
    is_object: Callable[[Beginning], bool],
    situation: Callable[[Beginning], Hashable],
    last: int,
) -> Iterator[Scalar]:
    """The weight of each object whose least power of z is at most `last`.

    `tries(beginning, power left)` gives each longer beginning with the weight gained, or None for
    a try that broke a rule. `situation` is all that the rules can still ask about a beginning.
    """
    times = cache(algebra.multiply)
    power_of = cache(lambda weight: algebra.lowest_power(weight, SIZE))
    stack: list[tuple[Beginning, Scalar, frozenset[Hashable]]] = [(root, 1, frozenset())]
    with progress.stage("listing one by one", "tries") as stage:
        while stack:
            beginning, weight, seen = stack.pop()
            left = last - power_of(weight)
            for tried in tries(beginning, left):
                count_try(stage)
                if tried is None or tried[1] == 0 or power_of(tried[1]) > left:
                    continue
                longer, gain = tried
                stretch: frozenset[Hashable] = frozenset()
                if not power_of(gain):
                    stretch = seen | {situation(longer)}
                    if len(stretch) == len(seen):
                        continue
                stack.append((longer, times(weight, gain), stretch))
                if is_object(longer):
                    yield stack[-1][1]


def path_weights(
    starts: Sequence[int],
    finishes: Sequence[int],
    neighbours: Sequence[Sequence[tuple[int, int]]],
    weights: Sequence[Scalar],
    last: int,
) -> Iterator[Scalar]:
    """Of a four-tuple's paths. Those that differ only in their parallel edges come as one."""
    following = [[(vertex, 1) for vertex in starts], *neighbours]
    steps = [[(v, algebra.multiply(weights[v - 1], k)) for v, k in row] for row in following]
    return search(0, lambda v, _: steps[v], set(finishes).__contains__, lambda v: v, last)


@dataclass(frozen=True, slots=True)
class _Word:
    letters: tuple[Letter, ...]
    tracks: Values
    somes: tuple[bool, ...]
    pieces: list[Pieces]  # one entry for each `connect`


def word_weights(grammar: Grammar, last: int) -> Iterator[Scalar]:
    """Of a grammar's words, each once for every list of choices."""
    rules = _Rules(grammar)
    empty = _Word((), grammar.initial, (False,) * len(grammar.somes), [[]] * len(grammar.connects))
    return search(empty, rules.tries, rules.is_word, rules.situation, last)


class _Rules:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.times = cache(algebra.multiply)
        self.answers: dict[int, Callable[[Values], Any]] = {}
        self.letters = sorted(((self._floor(c), c) for c in grammar.letters), key=lambda p: p[0])
        windows = [follow.length for follow in grammar.follows]
        self.reach = max([2, *windows, *map(len, grammar.factors)]) - 1

    def ask(self, rule: Rule, values: Values) -> Any:
        if id(rule) not in self.answers:
            self.answers[id(rule)] = rule.remembered()
        return self.answers[id(rule)](values)

    def _floor(self, letter: Letter) -> int:
        """A power of z that the letter costs wherever it stands."""
        values = (letter, *self.grammar.initial)
        own = [rule for rule in self.grammar.weights if set(rule.reads) <= {0}]
        try:
            return sum(algebra.lowest_power(self.ask(rule, values), SIZE) for rule in own)
        except HexError:
            return 0  # It is raised again if a word uses the letter.

    def is_word(self, word: _Word) -> bool:
        values = (word.letters[-1], *word.tracks)
        return (
            all(word.somes)
            and all(len(pieces) == 1 for pieces in word.pieces)
            and all(self.ask(rule, values) for rule in self.grammar.finishes)
        )

    def situation(self, word: _Word) -> Hashable:
        end = len(word.letters) - 1
        ends = tuple(
            frozenset(frozenset(cell for at, cell in piece if at == end) for piece in pieces)
            for pieces in word.pieces
        )
        return word.letters[-self.reach :], word.tracks, word.somes, ends

    def tries(self, word: _Word, left: int) -> Iterator[tuple[_Word, Scalar] | None]:
        for floor, letter in self.letters:
            if floor > left:
                return
            letters = (*word.letters, letter)
            choices: Sequence[Values] = [()]
            if any(letters[-len(factor) :] == factor for factor in self.grammar.factors):
                choices = []
            elif word.letters:
                for follow in self.grammar.follows:
                    if follow.choices:
                        choices = self.ask(follow.choices, (*letters[-2:], *word.tracks))
            if not choices:
                yield None
            for choice in choices:
                yield self._extended(word, letters, choice)

    def _extended(
        self, word: _Word, letters: tuple[Letter, ...], choice: Values
    ) -> tuple[_Word, Scalar] | None:
        grammar, ask = self.grammar, self.ask
        pieces = []
        for connect, before in zip(grammar.connects, word.pieces):
            after = self._joined(connect, before, letters, choice)
            if after is None:
                return None
            pieces.append(after)
        windows = [
            (follow, (*letters[-follow.length :], *word.tracks, *choice * bool(follow.choices)))
            for follow in grammar.follows
            if follow.length <= len(letters)
        ]
        if not all(ask(each.condition, values) for each, values in windows if each.condition):
            return None
        weight: Scalar = 1
        for follow, values in windows:
            if follow.weight:
                weight = self.times(weight, ask(follow.weight, values))
        if weight == 0:
            return None
        tracks = tuple(ask(update, (letters[-1], *word.tracks)) for update in grammar.updates)
        values = (letters[-1], *tracks)
        conditions = grammar.guards if word.letters else grammar.guards + grammar.starts
        if not all(ask(rule, values) for rule in conditions):
            return None
        for rule in grammar.weights:
            weight = self.times(weight, ask(rule, values))
        if weight == 0:
            return None
        somes = tuple(met or ask(rule, values) for met, rule in zip(word.somes, grammar.somes))
        return _Word(letters, tracks, somes, pieces), weight

    def _joined(
        self, connect: Connect, pieces: Pieces, letters: tuple[Letter, ...], choice: Values
    ) -> Pieces | None:
        """The pieces with the last letter's cells, or None if they can never become one."""
        end = len(letters) - 1
        cells = set(connect.cells(letters[-1]))
        groups = []
        for piece in pieces:
            edge = (cell for at, cell in piece if at == end - 1)
            met = {q for p in edge for q in self.ask(connect.across, (p, *choice)) if q in cells}
            # A piece that the last letter misses is finished, so it must be the whole.
            if not met and (cells or len(pieces) > 1):
                return None
            groups.append(piece | {(end, q) for q in met})
        for p in cells:
            met = {p, *(q for q in self.ask(connect.within, (p,)) if q in cells)}
            groups.append(frozenset((end, q) for q in met))
        joined: Pieces = []
        for group in groups:
            apart = [piece for piece in joined if piece.isdisjoint(group)]
            joined = [*apart, group.union(*(p for p in joined if not p.isdisjoint(group)))]
        return joined
