"""Whether one word belongs to a grammar: each clause is put to it in turn, as the manual has it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError, Span
from hexdsl.process.graph import pieces
from hexdsl.runtime import stopping
from hexdsl.values.kinds import List, Value, items_of, order_key
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection, Verdict, blamed, clause_text, verdict_of
from hexdsl.words.description import Avoid, Connect, Follow, Grammar, Matches, Rule, WordTotal
from hexdsl.words.listing import WordReadings, reader_of
from hexdsl.words.necklaces import reverse_of
from hexdsl.words.remainders import Remainders

Values = tuple[Any, ...]


def judge_word(grammar: Grammar, word: Value, is_letter: Callable[[Value], bool]) -> Verdict:
    """Any rotation of a necklace is that necklace, and any naming of a class is that class."""
    if not isinstance(word, tuple | str | range):
        return Rejection(f"a word is a list of letters or a string, not {brief(word)}")
    if not word:
        return Rejection("a word has at least one letter")
    items = list(items_of(word))
    if grammar.distinct:
        return _judge_image(grammar, items, isinstance(word, str))
    choices: list[Values] = [()] * len(items)
    if grammar.has_choices:
        if not all(isinstance(item, tuple) and len(item) == 2 for item in items):
            return Rejection("under `for`, each item is a pair: a letter, and the choice before it")
        if items[0][1] is not None and not grammar.ring:
            return Rejection("no choice leads to the first letter, so its pair ends with none")
        items, choices = [letter for letter, _ in items], [(choice,) for _, choice in items]
    if isinstance(word, str):
        items = _with_digits(items, is_letter)
    for number, item in enumerate(stopping.checked(items), 1):
        if not is_letter(item):
            return Rejection(f"item {number}, {brief(item)}, is no letter", grammar.letter_clause)

    def judged(letters: Values) -> Verdict:
        return verdict_of(_JudgedWord(grammar, letters, choices).checks())

    if grammar.relabelling:
        return _judge_class(grammar, tuple(items), grammar.letters, judged)
    if grammar.reflection:
        return _judge_bracelet(grammar, tuple(items), choices)
    return judged(tuple(items))


def _judge_bracelet(grammar: Grammar, letters: Values, choices: list[Values]) -> Verdict:
    """The ring must fare as its reverse does."""
    assert grammar.reflection
    ring = list(zip(letters, choices))
    rings = ring, reverse_of(ring, has_choices=True)
    verdicts = [
        verdict_of(_JudgedWord(grammar, tuple(c for c, _ in each), [d for _, d in each]).checks())
        for each in rings
    ]
    weight, other = (None if isinstance(each, Rejection) else each for each in verdicts)
    if weight == other:
        return verdicts[0]
    word, reverse = (List((c, *d) if d else c for c, d in each) for each in rings)
    example = _unlike_example(word, reverse, weight, other)
    raise HexError(
        f"`{clause_text(grammar.reflection)}` needs clauses that treat a word and its reverse "
        f"alike: {example}",
        grammar.reflection,
        "make each `follow` and `avoid` hold in both directions, or write `up to rotation`",
    )


def _with_digits(items: list[str], is_letter: Callable[[Value], object]) -> list[Value]:
    return [int(c) if c in "0123456789" and not is_letter(c) else c for c in items]


def _judge_class(
    grammar: Grammar, word: Values, values: Iterable[Value], judged: Callable[[Values], Verdict]
) -> Verdict:
    """The word must fare as the one that `members` would list for it."""
    assert grammar.relabelling
    values = sorted(values, key=order_key)
    names = dict(zip(dict.fromkeys(filter(set(values).__contains__, word)), values))
    image = tuple(names.get(item, item) for item in word)
    verdict = judged(word)
    other = verdict if image == word else judged(image)
    weights = [None if isinstance(each, Rejection) else each for each in (verdict, other)]
    if weights[0] != weights[1]:
        raise unlike_error(grammar.relabelling, List(word), List(image), *weights)
    return verdict


def _unlike_example(word: List, image: List, weight: Scalar | None, other: Scalar | None) -> str:
    """A weight is None if that is no word."""
    if weight is None:
        word, image, weight, other = image, word, other, weight
    if other is None:
        return f"{brief(word)} is a word, but {brief(image)} is not"
    return f"{brief(word)} weighs {brief(weight)}, but {brief(image)} weighs {brief(other)}"


def unlike_error(
    clause: Span, word: List, image: List, weight: Scalar | None, other: Scalar | None
) -> HexError:
    example = _unlike_example(word, image, weight, other)
    return HexError(
        f"`{clause_text(clause)}` needs clauses that treat all values alike: {example}",
        clause,
        "compare letters with each other, by == and !=, and not with fixed values",
    )


def _judge_image(grammar: Grammar, items: list[Value], is_string: bool) -> Verdict:
    assert grammar.distinct and grammar.distinct.clause
    clause, reader = grammar.distinct.clause, WordReadings(grammar)

    def judged(word: Values) -> Verdict:
        if fault := _misfit(reader, word, clause, "no word shows"):
            return Rejection(fault, clause)
        return scalars.power(scalars.symbol(scalars.SIZE), len(word))

    word = tuple(items)
    if is_string:
        # A digit stands for itself only where some word shows the character.
        state, read = reader.start, []
        with blamed(clause):
            for c in stopping.checked(items):
                read += _with_digits([c], partial(reader.step, state))
                state = reader.step(state, read[-1])
        word = tuple(read)
    if grammar.relabelling:
        return _judge_class(grammar, word, set(word) - {None}, judged)
    return judged(word)


def _misfit(
    reader: Remainders | WordReadings, word: Values, clause: Span, nothing: str
) -> str | None:
    state = reader.start
    with blamed(clause):
        for count, letter in enumerate(stopping.checked(word), 1):
            if not (state := reader.step(state, letter)):
                return f"letter {count} is {brief(letter)}, and {nothing} this beginning"
        return None if reader.accepts(state) else f"{nothing} just these letters"


class _JudgedWord:
    def __init__(self, grammar: Grammar, letters: Values, choices: list[Values]) -> None:
        self.grammar, self.letters, self.choices = grammar, letters, choices
        self._tracks = [grammar.initial]

    def tracks(self, count: int) -> Values:
        """The tracks' values after this many letters."""
        while len(self._tracks) <= count:
            stopping.check()
            before = (self.letters[len(self._tracks) - 1], *self._tracks[-1])
            self._tracks.append(tuple(update.evaluate(before) for update in self.grammar.updates))
        return self._tracks[count]

    def named(self, first: int, length: int = 1) -> str:
        if length == 1:
            return f"letter {first + 1} is {brief(self.letters[first])}"
        stretch = brief(List(self.stretch(first, length)))
        if first + length > len(self.letters):
            return f"the {length} letters from letter {first + 1} on, round the ring, are {stretch}"
        return f"letters {first + 1} to {first + length} are {stretch}"

    def stretch(self, first: int, length: int) -> Values:
        """A run of the letters. On a ring it goes round as often as it must."""
        letters = self.letters
        if self.grammar.ring and first + length > len(letters):
            return tuple(letters[k % len(letters)] for k in range(first, first + length))
        return letters[first : first + length]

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
        yield from (partial(self._total, total) for total in grammar.totals)
        yield from (partial(self._matches, matches) for matches in grammar.matches)

    def _at(self, rule: Rule, place: int) -> Any:
        stopping.check()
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

    def _total(self, total: WordTotal) -> Verdict:
        found = sum(self._at(total.term, place) for place in range(len(self.letters)))
        if found in total.allowed:
            return 1
        turn = f" for {total.turn}" if total.turn else ""
        return Rejection(f"the total is {brief(found)}{turn}", total.clause)

    def _matches(self, matches: Matches) -> Verdict:
        with blamed(matches.clause):
            reader = reader_of(matches, list(dict.fromkeys(self.letters)))
        fault = _misfit(reader, self.letters, matches.clause, "no match has")
        return Rejection(fault, matches.clause) if fault else 1

    def _avoid(self, avoid: Avoid) -> Verdict:
        factors, lengths = set(avoid.factors), sorted(set(map(len, avoid.factors)))
        for first in range(len(self.letters)):
            for length in stopping.checked(lengths):
                if self.stretch(first, length) in factors:
                    return Rejection(self.named(first, length), avoid.clause)
        return 1

    def _follow(self, follow: Follow) -> Verdict:
        rules = [rule for rule in (follow.choices, follow.condition, follow.weight) if rule]
        count = len(self.grammar.initial)
        reads_tracks = any(0 <= k - follow.length < count for rule in rules for k in rule.reads)
        factors = []
        size = len(self.letters)
        for first in range(size if self.grammar.ring else size - follow.length + 1):
            stopping.check()
            last = (first + follow.length - 1) % size
            values = (
                *self.stretch(first, follow.length),
                *self.tracks(last if reads_tracks else 0),
            )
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
            (k, cell)
            for k, letter in enumerate(self.letters)
            for cell in stopping.checked(connect.cells(letter))
        ]
        links = [
            ((k, p), (k, q))
            for k, p in cells
            for q in stopping.checked(connect.within.evaluate((p,)))
        ]
        for k, p in stopping.checked(cells):
            if k + 1 < len(self.letters):
                across = connect.across.evaluate((p, *self.choices[k + 1]))
                links += [((k, p), (k + 1, q)) for q in across]
        found = pieces(cells, links)
        if len(found) == 1:
            return 1
        apart = [f"cell {brief(piece[0][1])} of letter {piece[0][0] + 1}" for piece in found[:2]]
        reason = " is not joined to ".join(apart) or "the word has no cells"
        return Rejection(reason, connect.within.clause)
