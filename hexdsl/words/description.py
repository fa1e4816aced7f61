"""A grammar as the compiler sees it: letters, and rules that are plain callables."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from typing import Any

from hexdsl.grammar.errors import HexError, LimitError, Span
from hexdsl.process.process import Array
from hexdsl.process.totals import Allowed
from hexdsl.runtime import stopping
from hexdsl.words.pattern import Pattern

Letter = Any
Cell = Hashable
Remembered = Callable[[tuple[Any, ...]], Any]
# From a rule's tuple and the numbers of some letters: for which it holds, and which are in doubt.
Sifting = Callable[[tuple[Any, ...], Array], tuple[Array, Array]]

_MEMORY = 1_000_000


@dataclass(frozen=True)
class Rule:
    """A user's expression as a function of a tuple, with the positions that it reads."""

    evaluate: Callable[[tuple[Any, ...]], Any]
    reads: tuple[int, ...]
    clause: Span | None = None
    # The same on diagrams, of a tuple whose items may vary. See language/lifting.
    lift: Callable[..., int] | None = None
    # Of a `follow` condition: the same for many last letters at once. See language/sifting.
    sieve: Callable[[Sequence[Letter]], Sifting] | None = None

    def remembered(self) -> Remembered:
        """The same function, evaluated once per distinct value of what it reads."""
        key_of = itemgetter(*self.reads) if self.reads else len
        evaluate = self.evaluate
        known: dict[Any, Any] = {}

        def look_up(arguments: tuple[Any, ...]) -> Any:
            key = key_of(arguments)
            value = known.get(key, known)
            if value is known:
                if len(known) > _MEMORY:
                    known.clear()
                value = known[key] = evaluate(arguments)
            return value

        return look_up


@dataclass(frozen=True)
class Follow:
    """Its rules take (*window, *tracks), and the edge's choice after that if there is a `for`."""

    length: int
    choices: Rule | None  # gives ((d1,), (d2,), ...)
    condition: Rule | None
    weight: Rule | None


@dataclass(frozen=True)
class Avoid:
    factors: list[tuple[Letter, ...]]
    clause: Span


@dataclass(frozen=True)
class Connect:
    cells: Callable[[Letter], Iterable[Cell]]
    within: Rule  # of (cell,)
    across: Rule  # of (cell, choice), or of (cell,) if there is no `for`


@dataclass(frozen=True, eq=False)
class WordTotal:
    term: Rule
    allowed: Allowed
    clause: Span
    # Under a trailing `for`, which copy of the clause this is: "k = 1".
    turn: str = ""

    @property
    def reads_tracks(self) -> bool:
        return any(self.term.reads)

    def terms_by_letter(self, letters: Sequence[Letter]) -> list[int | None] | None:
        """None if the letter does not settle the term. A term with an error in it is None."""
        if self.reads_tracks:
            return None
        terms: list[int | None] = []
        for letter in stopping.checked(letters):
            try:
                terms.append(self.term.evaluate((letter,)))
            except LimitError:
                raise
            except HexError:
                terms.append(None)  # It is an error only if some word uses the letter.
        return terms


@dataclass(frozen=True)
class Matches:
    # A grammar has no weights, and is given once it is known which letters it will be asked about.
    target: "Pattern | Callable[[Sequence[Letter]], Grammar]"
    clause: Span


@dataclass(eq=False)
class Grammar:
    """Rules that are not part of a Follow or a Connect take (letter, *tracks)."""

    letters: Sequence[Letter]
    show: Callable[[Any], str]
    letter_clause: Span
    starts: list[Rule] = field(default_factory=list)
    finishes: list[Rule] = field(default_factory=list)
    somes: list[Rule] = field(default_factory=list)
    weights: list[Rule] = field(default_factory=list)
    follows: list[Follow] = field(default_factory=list)
    avoids: list[Avoid] = field(default_factory=list)
    initial: tuple[Any, ...] = ()
    track_names: Sequence[str] = ()
    updates: list[Rule] = field(default_factory=list)
    guards: list[Rule] = field(default_factory=list)
    connects: list[Connect] = field(default_factory=list)
    totals: list[WordTotal] = field(default_factory=list)
    matches: list[Matches] = field(default_factory=list)
    distinct: Rule | None = None
    # Each of these is the clause that asks for it. `up to rotation` also makes a ring.
    ring: Span | None = None
    rotation: Span | None = None
    reflection: Span | None = None  # It is `rotation` too.
    relabelling: Span | None = None
    # Whether the program gives any weight. If not, `weights` holds a z for each letter.
    is_weighed: bool = True

    @property
    def has_choices(self) -> bool:
        return any(follow.choices for follow in self.follows)

    def unweighed(self) -> "Grammar":
        follows = [replace(follow, weight=None) for follow in self.follows]
        return replace(self, weights=[], follows=follows)

    @cached_property
    def factors(self) -> list[tuple[Letter, ...]]:
        return [factor for avoid in self.avoids for factor in avoid.factors]
