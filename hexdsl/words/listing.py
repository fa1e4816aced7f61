"""List a grammar's words one by one, straight from its rules, as a check on the compiler."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis.search import beginnings
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits, stack, stopping
from hexdsl.values.kinds import order_key
from hexdsl.words.description import Cell, Connect, Follow, Grammar, Letter, Matches, Rule
from hexdsl.words.necklaces import reverse_of
from hexdsl.words.pattern import Pattern
from hexdsl.words.remainders import Remainders

Values = tuple[Any, ...]
# The connected pieces of a word's cells. A cell is (the position of its letter, its value).
Pieces = list[frozenset[tuple[int, Cell]]]


@dataclass(frozen=True, slots=True)
class _WordSoFar:
    letters: tuple[Letter, ...]
    tracks: Values
    somes: tuple[bool, ...]
    pieces: list[Pieces]  # one entry for each `connect`
    totals: tuple[int, ...]
    readings: tuple[Any, ...]  # one for each `matches`
    shown: Values = ()  # only under `distinct`
    choices: Values = ()  # only for a necklace: the one before each letter but the first


def word_weights(grammar: Grammar, last: int) -> Iterator[Scalar]:
    """The weight of each word, once for every list of choices; or of one word of each class."""
    rules = _CachedRules(grammar)
    images: set[Values] = set()

    def tries(word: _WordSoFar, left: int) -> Iterator[tuple[_WordSoFar, Scalar] | None]:
        for tried in rules.tries(word, left):
            is_out_of_order = tried and in_order and not _is_in_order(tried[0].letters, in_order)
            yield None if is_out_of_order else tried

    def endings(word: _WordSoFar) -> Iterator[Scalar]:
        for choice, weight in rules.endings(word):
            if grammar.rotation and not _is_least(grammar, (choice, *word.choices), word.letters):
                continue
            if grammar.distinct:
                image = _numbered(word.shown) if grammar.relabelling else word.shown
                if image in images:
                    return
                images.add(image)
            yield weight

    def situation(word: _WordSoFar) -> Hashable:
        return rules.situation(word), len(set(word.letters)) if in_order else None

    in_order = None
    if grammar.relabelling and not grammar.distinct:
        in_order = sorted(grammar.letters, key=order_key)
    for word, weight in beginnings(rules.empty, tries, situation, last):
        yield from (rules.times(weight, gain) for gain in endings(word))


def _is_in_order(letters: Values, values: list[Letter]) -> bool:
    new = list(dict.fromkeys(letters))
    return new == values[: len(new)]


def _numbered(word: Values) -> Values:
    """The word with each value but none replaced by the place where it first stands."""
    return tuple(None if value is None else word.index(value) for value in word)


def _is_least(grammar: Grammar, choices: Values, letters: Values) -> bool:
    ring = list(zip(letters, choices))
    rings = [ring, reverse_of(ring, has_choices=True)] if grammar.reflection else [ring]
    keys = [[order_key(item) for item in each] for each in rings]
    turns = range(len(ring))
    return all(keys[0] <= each[k:] + each[:k] for each in keys for k in stopping.checked(turns))


def reader_of(matches: Matches, letters: Sequence[Letter]) -> "Remainders | WordReadings":
    """It reads words of these letters. Its state is empty once a word cannot match."""
    if isinstance(matches.target, Pattern):
        return Remainders(matches.target)
    return stack.deeper(WordReadings, matches.target(letters))


class WordReadings:
    """Reads what a grammar's words show. A state holds the situation of each word that fits."""

    def __init__(self, grammar: Grammar) -> None:
        self._rules = _CachedRules(grammar.unweighed())
        self._examples: dict[Hashable, _WordSoFar] = {None: self._rules.empty}
        self._onward = cache(self._find_onward)
        self.start: frozenset[Any] = frozenset([None])

    def _find_onward(self, situation: Hashable) -> dict[Letter, list[Hashable]]:
        onward: dict[Letter, list[Hashable]] = {}
        for word, _ in filter(None, self._rules.tries(self._examples[situation], 0)):
            after = self._rules.situation(word)
            self._examples.setdefault(after, word)
            limits.check_states(len(self._examples))
            onward.setdefault((word.shown or word.letters)[-1], []).append(after)
        return onward

    def step(self, state: frozenset[Any], letter: Letter) -> frozenset[Any]:
        rows = [stack.deeper(self._onward, situation) for situation in state]
        return frozenset(after for row in rows for after in row.get(letter, ()))

    def accepts(self, state: frozenset[Any]) -> bool:
        return any(stack.deeper(list, self._rules.endings(self._examples[k])) for k in state)


class _CachedRules:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.times = cache(scalars.multiply)
        self.answers: dict[int, Callable[[Values], Any]] = {}
        self.letters = sorted(
            ((self._floor(c), c) for c in stopping.checked(grammar.letters)), key=lambda p: p[0]
        )
        windows = [follow.length for follow in grammar.follows]
        self.reach = max([2, *windows, *map(len, grammar.factors)]) - 1
        self.readers = [reader_of(each, grammar.letters) for each in grammar.matches]
        # Whether each total is known never to fall.
        self.rising = [
            terms is not None and all(term is None or term >= 0 for term in terms)
            for terms in (total.terms_by_letter(grammar.letters) for total in grammar.totals)
        ]
        somes, totals = (False,) * len(grammar.somes), (0,) * len(grammar.totals)
        readings = tuple(reader.start for reader in self.readers)
        self.empty = _WordSoFar(
            (), grammar.initial, somes, [[]] * len(grammar.connects), totals, readings
        )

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

    def endings(self, word: _WordSoFar) -> Iterator[tuple[Values, Scalar]]:
        """Each way to end here, with the weight gained. A ring has one for each closing choice."""
        grammar = self.grammar
        if not (
            word.letters
            and all(word.somes)
            and all(len(pieces) == 1 for pieces in word.pieces)
            and all(sum_ in total.allowed for sum_, total in zip(word.totals, grammar.totals))
            and all(reader.accepts(state) for reader, state in zip(self.readers, word.readings))
            and all(self.ask(rule, (word.letters[-1], *word.tracks)) for rule in grammar.finishes)
        ):
            return
        if not grammar.ring:
            yield (), 1
            return
        # The word, after copies enough for every window that ends in it.
        size = len(word.letters)
        repeated = word.letters * (self.reach // size + 2)
        first = len(repeated) - size
        ends = range(first + 1, first + 1 + min(size, self.reach))
        if any(
            repeated[end - len(f) : end] == f
            for end in ends
            for f in stopping.checked(grammar.factors)
        ):
            return
        for choice in stopping.checked(
            self._choices((word.letters[-1], word.letters[0]), word.tracks)
        ):
            # Those that lie within the word are weighed already.
            windows = [
                (follow, repeated[end - follow.length : end])
                for follow in grammar.follows
                for end in ends
                if end - follow.length < first
            ]
            if (weight := self._weight(windows, word.tracks, choice)) != 0:
                yield choice, weight

    def situation(self, word: _WordSoFar) -> Hashable:
        end = len(word.letters) - 1
        ends = tuple(
            frozenset(frozenset(cell for at, cell in piece if at == end) for piece in pieces)
            for pieces in word.pieces
        )
        head = word.letters[: self.reach] if self.grammar.ring else ()
        totals = tuple(
            min(sum_, total.allowed.cap) if rises else sum_
            for sum_, total, rises in zip(word.totals, self.grammar.totals, self.rising)
        )
        tail = word.letters[-self.reach :]
        return head, tail, word.tracks, word.somes, ends, totals, word.readings

    def _choices(self, pair: Values, tracks: Values) -> Sequence[Values]:
        for follow in self.grammar.follows:
            if follow.choices:
                choices: Sequence[Values] = self.ask(follow.choices, (*pair, *tracks))
                return choices
        return [()]

    def _weight(
        self, windows: list[tuple[Follow, Values]], tracks: Values, choice: Values
    ) -> Scalar:
        """The weight of some windows, or 0 if one is forbidden."""
        asked = [(f, (*window, *tracks, *choice * bool(f.choices))) for f, window in windows]
        if not all(self.ask(each.condition, values) for each, values in asked if each.condition):
            return 0
        weight: Scalar = 1
        for follow, values in asked:
            if follow.weight:
                weight = self.times(weight, self.ask(follow.weight, values))
        return weight

    def _passes_a_total(self, word: _WordSoFar, letter: Letter) -> bool:
        for sum_, total, rises in zip(word.totals, self.grammar.totals, self.rising):
            with suppress(HexError):  # It is raised again if a word uses the letter.
                if rises and total.allowed.capped(sum_ + self.ask(total.term, (letter,))) is None:
                    return True
        return False

    def tries(self, word: _WordSoFar, left: int) -> Iterator[tuple[_WordSoFar, Scalar] | None]:
        for floor, letter in stopping.checked(self.letters):
            if floor > left:
                return
            letters = (*word.letters, letter)
            readings = tuple(r.step(state, letter) for r, state in zip(self.readers, word.readings))
            choices: Sequence[Values] = [()]
            is_forbidden = any(letters[-len(f) :] == f for f in self.grammar.factors)
            if is_forbidden or not all(readings) or self._passes_a_total(word, letter):
                choices = []
            elif word.letters:
                choices = self._choices(letters[-2:], word.tracks)
            if not choices:
                yield None
            for choice in stopping.checked(choices):
                yield self._extended(word, letters, choice, readings)

    def _extended(
        self, word: _WordSoFar, letters: tuple[Letter, ...], choice: Values, readings: Values
    ) -> tuple[_WordSoFar, Scalar] | None:
        grammar, ask = self.grammar, self.ask
        pieces = []
        for connect, before in zip(grammar.connects, word.pieces):
            after = self._joined(connect, before, letters, choice)
            if after is None:
                return None
            pieces.append(after)
        windows = [(f, letters[-f.length :]) for f in grammar.follows if f.length <= len(letters)]
        weight = self._weight(windows, word.tracks, choice)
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
        totals = tuple(k + ask(total.term, values) for k, total in zip(word.totals, grammar.totals))
        shown = (*word.shown, ask(grammar.distinct, values)) if grammar.distinct else ()
        choices = (*word.choices, choice) if grammar.rotation and word.letters else ()
        return _WordSoFar(letters, tracks, somes, pieces, totals, readings, shown, choices), weight

    def _joined(
        self, connect: Connect, pieces: Pieces, letters: tuple[Letter, ...], choice: Values
    ) -> Pieces | None:
        """The pieces with the last letter's cells, or None if they can never become one."""
        end = len(letters) - 1
        cells = set(connect.cells(letters[-1]))
        groups = []
        for piece in stopping.checked(pieces):
            edge = (cell for at, cell in piece if at == end - 1)
            met = {
                q
                for p in stopping.checked(edge)
                for q in self.ask(connect.across, (p, *choice))
                if q in cells
            }
            # A piece that the last letter misses is finished, so it must be the whole.
            if not met and (cells or len(pieces) > 1):
                return None
            groups.append(piece | {(end, q) for q in met})
        for p in stopping.checked(cells):
            met = {p, *(q for q in self.ask(connect.within, (p,)) if q in cells)}
            groups.append(frozenset((end, q) for q in met))
        joined: Pieces = []
        for group in stopping.checked(groups):
            apart = [piece for piece in joined if piece.isdisjoint(group)]
            joined = [*apart, group.union(*(p for p in joined if not p.isdisjoint(group)))]
        return joined
