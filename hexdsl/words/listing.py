"""List a grammar's words one by one, straight from its rules, as a check on the compiler."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis.search import search
from hexdsl.grammar.errors import HexError
from hexdsl.words.description import Cell, Connect, Grammar, Letter, Rule

Values = tuple[Any, ...]
# The connected pieces of a word's cells. A cell is (the position of its letter, its value).
Pieces = list[frozenset[tuple[int, Cell]]]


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
        self.times = cache(scalars.multiply)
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
            return sum(scalars.lowest_power(self.ask(rule, values), SIZE) for rule in own)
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
