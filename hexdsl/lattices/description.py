"""A lattice as the compiler sees it: site values, links, and rules that are plain callables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import Span
from hexdsl.process.diagrams import Diagrams
from hexdsl.process.totals import Allowed

Site = tuple[int, int]
Offset = tuple[int, int]


@dataclass(frozen=True)
class Held:
    """Asks for the value that a track has at an offset: its first value, beyond the array."""

    track: int
    offset: Offset


# A rule learns about its site only by asking: for the value at an offset, or for one of these.
ROW, POSITION = "row", "position"
HERE: Offset = (0, 0)
Query = Offset | str | Held
Ask = Callable[[Query], Any]


@dataclass(frozen=True, eq=False)
class LocalRule:
    """An expression that is evaluated at a site."""

    run: Callable[[Ask], Any]
    # The same on diagrams, where an answer may be a Varying. See language/lifting.
    lift: Callable[[Diagrams, Ask], int] | None = None
    clause: Span | None = None


@dataclass(frozen=True)
class Total:
    term: LocalRule
    allowed: Allowed
    clause: Span


@dataclass(frozen=True)
class Track:
    direction: Offset
    initial: Any
    # Gives the new value in a list, which is empty if the track's `where` fails.
    step: LocalRule
    finish: LocalRule | None
    clause: Span


@dataclass(frozen=True, eq=False)
class Lattice:
    values: Sequence[Any]
    # Each gives a weight. A condition is the weight 1 or 0.
    rules: Sequence[LocalRule]
    column_weight: Scalar
    rows: int | None
    wrap: bool
    # Whether it counts shapes up to translation, and not arrays. Then 0 is among the values.
    shapes: bool
    period: Offset
    # By position in the unit cell, the offsets to a site's neighbours, each given from both ends.
    # None if there is no `connect`.
    links: Mapping[Site, frozenset[Offset]] | None
    show: Callable[[Any], str]
    # Where the clauses are written, by their words.
    clauses: Mapping[str, Span]
    wrap_columns: bool = False
    totals: Sequence[Total] = ()
    tracks: Sequence[Track] = ()
    # The E of `distinct E`.
    image: LocalRule | None = None
    relabels: bool = False

    def position(self, site: Site) -> Site:
        return site[0] % self.period[0], site[1] % self.period[1]

    @property
    def positions(self) -> list[Site]:
        return [(x, y) for x in range(self.period[0]) for y in range(self.period[1])]

    @property
    def offsets(self) -> list[Offset]:
        return sorted({offset for each in (self.links or {}).values() for offset in each})

    def neighbours(self, site: Site) -> list[Site]:
        offsets = self.links[self.position(site)] if self.links else ()
        return [(site[0] + dx, site[1] + dy) for dx, dy in offsets]
