"""A grammar as the compiler sees it: letters, and rules that are plain callables."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from typing import Any

from hexdsl.grammar.errors import Span

Letter = Any
Cell = Hashable

_MEMORY = 1_000_000


@dataclass(frozen=True)
class Rule:
    """A user's expression as a function of a tuple, with the positions that it reads."""

    evaluate: Callable[[tuple[Any, ...]], Any]
    reads: tuple[int, ...]
    clause: Span | None = None
    # The same on diagrams, of a tuple whose items may vary. See language/lifting.
    lift: Callable[..., int] | None = None

    def remembered(self) -> Callable[[tuple[Any, ...]], Any]:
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
    updates: list[Rule] = field(default_factory=list)
    guards: list[Rule] = field(default_factory=list)
    connects: list[Connect] = field(default_factory=list)

    @cached_property
    def factors(self) -> list[tuple[Letter, ...]]:
        return [factor for avoid in self.avoids for factor in avoid.factors]
