"""Whether one word belongs to a grammar: each clause is put to it in turn, as the manual has it."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.process.graph import pieces
from hexdsl.values.kinds import List, Value, items_of
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection, Verdict, verdict_of
from hexdsl.words.description import Avoid, Connect, Follow, Grammar, Rule

Values = tuple[Any, ...]


def judge_word(grammar: Grammar, word: Value, is_letter: Callable[[Value], bool]) -> Verdict:
    if not isinstance(word, tuple | str | range):
        return Rejection(f"a word is a list of letters or a string, not {brief(word)}")
    if not word:
        return Rejection("a word has at least one letter")
    items = list(items_of(word))
    choices: list[Values] = [()] * len(items)
    if any(follow.choices for follow in grammar.follows):
        if not all(isinstance(item, tuple) and len(item) == 2 for item in items):
            return Rejection("under `for`, each item is a pair: a letter, and the choice before it")
        if items[0][1] is not None:
            return Rejection("no choice leads to the first letter, so its pair ends with none")
        items, choices = [letter for letter, _ in items], [(choice,) for _, choice in items]
    if isinstance(word, str):
        items = [int(c) if c in "0123456789" and not is_letter(c) else c for c in items]
    for number, item in enumerate(items, 1):
        if not is_letter(item):
            return Rejection(f"item {number}, {brief(item)}, is no letter", grammar.letter_clause)
    return verdict_of(_Word(grammar, tuple(items), choices).checks())


class _Word:
    def __init__(self, grammar: Grammar, letters: Values, choices: list[Values]) -> None:
        self.grammar, self.letters, self.choices = grammar, letters, choices
        self._tracks = [grammar.initial]

    def tracks(self, count: int) -> Values:
        """After this many letters."""
        while len(self._tracks) <= count:
            before = (self.letters[len(self._tracks) - 1], *self._tracks[-1])
            self._tracks.append(tuple(update.evaluate(before) for update in self.grammar.updates))
        return self._tracks[count]

    def named(self, first: int, length: int = 1) -> str:
        if length == 1:
            return f"letter {first + 1} is {brief(self.letters[first])}"
        stretch = List(self.letters[first : first + length])
        return f"letters {first + 1} to {first + length} are {brief(stretch)}"

    def checks(self) -> Iterator[Callable[[], Verdict]]:
        grammar, everywhere = self.grammar, range(len(self.letters))
        for rules, places in (
            (grammar.starts, everywhere[:1]),
            (grammar.finishes, everywhere[-1:]),
            (grammar.guards, everywhere),
            (grammar.weights, everywhere),
        ):
            yield from (partial(self._letters, rule, places) for rule in rules)
        yield from (partial(self._some, rule) for rule in grammar.somes)
        yield from (partial(self._avoid, avoid) for avoid in grammar.avoids)
        yield from (partial(self._follow, follow) for follow in grammar.follows)
        yield from (partial(self._connect, connect) for connect in grammar.connects)

    def _at(self, rule: Rule, place: int) -> Any:
        reads_tracks = any(rule.reads)
        tracks = self.tracks(place + 1) if reads_tracks else self.grammar.initial
        return rule.evaluate((self.letters[place], *tracks))

    def _letters(self, rule: Rule, places: Sequence[int]) -> Verdict:
        """A condition is the weight 1 or 0."""
        factors = []
        for place in places:
            factors.append(self._at(rule, place))
            if factors[-1] == 0:
                tracks = ", ".join(map(brief, self.tracks(place + 1))) if any(rule.reads) else ""
                after = f", and the tracks then hold {tracks}" if tracks else ""
                return Rejection(self.named(place) + after, rule.clause)
        return scalars.product(factor for factor in factors if factor is not True)

    def _some(self, rule: Rule) -> Verdict:
        is_met = any(self._at(rule, place) for place in range(len(self.letters)))
        return 1 if is_met else Rejection("no letter satisfies it", rule.clause)

    def _avoid(self, avoid: Avoid) -> Verdict:
        factors, lengths = set(avoid.factors), sorted(set(map(len, avoid.factors)))
        for first in range(len(self.letters)):
            for length in lengths:
                if self.letters[first : first + length] in factors:
                    return Rejection(self.named(first, length), avoid.clause)
        return 1

    def _follow(self, follow: Follow) -> Verdict:
        rules = [rule for rule in (follow.choices, follow.condition, follow.weight) if rule]
        count = len(self.grammar.initial)
        reads_tracks = any(0 <= k - follow.length < count for rule in rules for k in rule.reads)
        factors = []
        for first in range(len(self.letters) - follow.length + 1):
            last = first + follow.length - 1
            values = (*self.letters[first : last + 1], *self.tracks(last if reads_tracks else 0))
            choice = self.choices[last] if follow.choices else ()
            holds = not follow.choices or choice in follow.choices.evaluate(values)
            holds = holds and (not follow.condition or follow.condition.evaluate(values + choice))
            if holds and follow.weight:
                factors.append(follow.weight.evaluate(values + choice))
                holds = factors[-1] != 0
            if not holds:
                chosen = f", with the choice {brief(choice[0])}" if choice else ""
                return Rejection(self.named(first, follow.length) + chosen, rules[0].clause)
        return scalars.product(factors)

    def _connect(self, connect: Connect) -> Verdict:
        cells = [
            (k, cell) for k, letter in enumerate(self.letters) for cell in connect.cells(letter)
        ]
        links = [((k, p), (k, q)) for k, p in cells for q in connect.within.evaluate((p,))]
        for k, p in cells:
            if k + 1 < len(self.letters):
                across = connect.across.evaluate((p, *self.choices[k + 1]))
                links += [((k, p), (k + 1, q)) for q in across]
        found = pieces(cells, links)
        if len(found) == 1:
            return 1
        apart = [f"cell {brief(piece[0][1])} of letter {piece[0][0] + 1}" for piece in found[:2]]
        reason = " is not joined to ".join(apart) or "the word has no cells"
        return Rejection(reason, connect.within.clause)
