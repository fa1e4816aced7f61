"""What the sweep decides at a site besides its value: each track's new value, and the image.

Each is a decision of its own, with a rule that it is right. So a track needs no machinery: if its
expression reads later sites, the sweep guesses, and those sites end the wrong guesses.

Only to count, two things are spared. Values of a track that no rest of the line can tell apart are
merged, by Moore's algorithm. And its decision waits for the last site that it reads.

Invariant: an array has exactly one right option at each of these decisions.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from math import isqrt
from typing import Any

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import Held, LocalRule, Query, Track
from hexdsl.lattices.plan import CENTRE, VALUE, Carried, Known, LinePoint, Variable, When
from hexdsl.lattices.rules.tabulate import Tabulator
from hexdsl.process.builder import Numbering
from hexdsl.runtime import limits, stopping

_ENDLESS = (
    "keep a track's values few with `%`, `min` or `where`; one that grows without end has only a "
    "short series, in which z counts the columns"
)
# So many looks at a value take about a second. A track that needs more is not merged.
_MOST_LOOKS = 300_000

# The number of a point of the line, and a value that is held there.
Holding = tuple[Any, Any]


class TrackValues:
    """The values that a track, or the image, can have at each point."""

    def __init__(
        self, tabulator: Tabulator, points: Sequence[LinePoint], first: Any = None
    ) -> None:
        self._tabulator, self._points, self._first = tabulator, points, first
        self._values: Numbering[Any] = Numbering()
        # For each, the fewest sites after which it is held. They are in that order.
        self._depths: dict[Holding, int] = {}
        # What stands for each, if they are merged.
        self._leaders: dict[Holding, Any] = {}
        self._after = CENTRE
        # Whether the values are all that any array can have.
        self.is_complete = True

    def carried(self) -> Carried:
        options: list[set[int]] = [set() for _ in self._points]
        for point, value in self._depths:
            options[point].add(self._values[self.leader(point, value)])
        answers = (*self._values.listed, self._first)
        return Carried(answers, [tuple(sorted(each)) for each in options], self._after)

    def leader(self, point: int, value: Any) -> Any:
        return self._leaders.get((point, value), value)

    def may_end(self, point: int) -> bool:
        return self._points[point].may_end

    def add_image(self, image: LocalRule) -> None:
        for point in range(len(self._points)):
            for value in self._outcomes(image, point):
                self._add(point, value, 1)

    def add_track(self, track: Track, columns: int | None) -> None:
        """With a number of columns, the values need be right only for arrays no wider."""
        points = self._points
        waiting = [(k, track.initial) for k, point in enumerate(points) if point.may_begin]
        is_endless = any(point.following == k for k, point in enumerate(points))
        depth = 0
        while waiting and not (is_endless and depth == columns):
            depth += 1
            waiting = [
                (following, value)
                for point, old in waiting
                for kept in self._outcomes(track.step, point, old)
                for value in kept
                if self._add(point, value, depth)
                if (following := points[point].following) is not None
            ]
        self.is_complete = not waiting

    def _add(self, point: int, value: Any, depth: int) -> bool:
        """Whether the value is new at this point."""
        # A rule that compares two values has a case for each pair.
        if self._values[value] >= isqrt(limits.current.get().max_items):
            what = f"{len(self._values):,} values are too many for the limit of {{}} cases"
            raise limits.passed("max-items", what, _ENDLESS)
        is_new = (point, value) not in self._depths
        self._depths.setdefault((point, value), depth)
        return is_new

    def _outcomes(self, rule: LocalRule, point: int, held: Any = None) -> Iterator[Any]:
        for diagram in self._diagrams(rule, point, held):
            leaves = self._tabulator.diagrams.leaves(diagram)
            yield from (leaf for leaf in leaves if not isinstance(leaf, HexError))

    def _diagrams(self, rule: LocalRule, point: int, held: Any) -> Iterator[int]:
        tabulator = self._tabulator
        for resolve in stopping.checked(self._points[point].resolvers):

            def holding(query: Query, resolve: Any = resolve) -> Variable | Known:
                return Known(held) if isinstance(query, Held) else resolve(query)

            diagram = tabulator.diagram(rule, holding)
            yield tabulator.diagrams.restricted(diagram, tabulator.possible(diagram))

    def shorten(self, track: Track, columns: int | None, may_be_late: bool) -> None:
        """Merge the values, and wait for the sites that the track reads."""
        diagrams, points = self._tabulator.diagrams, self._points
        # By value held: what the next site does with it. Past the last column, nothing does.
        steps = {
            (point, value): list(self._diagrams(track.step, following, value))
            for (point, value), depth in self._depths.items()
            if (following := points[point].following) is not None
            if self.is_complete or depth != columns
        }
        self._merge(track, steps, None if self.is_complete else columns)
        used = {diagram for each in steps.values() for diagram in each}
        for point in (k for k, each in enumerate(points) if each.may_begin):
            used.update(self._diagrams(track.step, point, track.initial))
        read = {When(*place) for diagram in used for place in diagrams.widths(diagram)}
        last = max([CENTRE, *(when for when in read if when.kind == VALUE)])
        self._after = last if may_be_late or not last.column else CENTRE

    def _merge(self, track: Track, steps: dict[Holding, list[int]], columns: int | None) -> None:
        """After k rounds, values have one class if no k further sites can tell them apart."""
        diagrams, points = self._tabulator.diagrams, self._points

        def at_the_end(point: int, value: Any) -> Hashable:
            finish = track.finish if points[point].may_end else None
            return point, *(self._diagrams(finish, point, value) if finish else ())

        @cache
        def kept_by(diagram: int) -> list[Any]:
            return [leaf for leaf in diagrams.leaves(diagram) if isinstance(leaf, tuple) and leaf]

        @cache
        def renamed(diagram: int, numbers: tuple[int | None, ...]) -> int:
            new = dict(zip(kept_by(diagram), numbers))
            return diagrams.combined(lambda leaf: new.get(leaf, leaf), diagram)

        def future(holding: Holding) -> Hashable:
            point = points[holding[0]].following
            return classes[holding], *(
                renamed(each, tuple(classes.get((point, new)) for (new,) in kept_by(each)))
                for each in steps.get(holding, ())
            )

        classes = _numbered({holding: at_the_end(*holding) for holding in self._depths})
        leaders: dict[Holding, Any] = {}
        for done in stopping.checked(range(_MOST_LOOKS // max(len(classes), 1))):
            # A value that is first held after d sites has at most `columns` - d still to come.
            finer = _numbered({holding: future(holding) for holding in classes})
            is_stable = columns is None and finer == classes
            firsts: dict[int, Any] = {}
            for (point, value), number in classes.items():
                first = firsts.setdefault(number, value)
                if is_stable or self._depths[point, value] + done == columns:
                    leaders[point, value] = first
            classes = {each: k for each, k in finer.items() if each not in leaders}
            if not classes:
                self._leaders = leaders
                return


def _numbered(signatures: dict[Holding, Hashable]) -> dict[Holding, int]:
    numbers: Numbering[Hashable] = Numbering()
    return {holding: numbers[signature] for holding, signature in signatures.items()}


def is_kept(line: TrackValues, point: int, kept: Any, held: Any) -> Any:
    """Whether a track holds what its step gives. Beyond the array a rule gives 1."""
    if not isinstance(kept, tuple):
        return kept
    return int(held in [line.leader(point, value) for value in kept])


def is_image(value: Any, held: Any) -> Any:
    return value if isinstance(value, HexError) else int(value == held)
