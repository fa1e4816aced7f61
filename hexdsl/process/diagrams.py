"""Decision diagrams: functions of some places, each of which takes one of a few values.

Invariant: every path reads places in rising order, and equal diagrams have the same number.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import repeat
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits, stack
from hexdsl.values.kinds import Value, identity

Place = tuple[int, ...]


@dataclass(frozen=True)
class Varying:
    """A value that depends on the places."""

    diagram: int


class TooCostly(Exception):
    """The diagrams have taken more steps than they were given."""


class Diagrams:
    """A diagram is a number. Its entry is (place, a child for each value), or (None, leaf)."""

    def __init__(self, most_steps: int | None = None) -> None:
        self.listed: list[tuple[Place | None, Any]] = []
        self._numbers: dict[Hashable, int] = {}
        self._steps_left = most_steps
        self.choose = cache(self._find_choice)
        self.times = cache(self._find_product)
        self.restricted = cache(self._find_restricted)

    def _number(self, key: Hashable, place: Place | None, content: Any) -> int:
        number = self._numbers.setdefault(key, len(self.listed))
        if number == len(self.listed):
            self.listed.append((place, content))
        return number

    def leaf(self, outcome: Value) -> int:
        return self._number(outcome if type(outcome) is int else identity(outcome), None, outcome)

    def of(self, value: Value) -> int:
        return value.diagram if type(value) is Varying else self.leaf(value)

    def value(self, diagram: int) -> Value:
        """The other way: a plain value, or a Varying."""
        place, content = self.listed[diagram]
        return content if place is None else Varying(diagram)

    def node(self, place: Place, children: tuple[int, ...]) -> int:
        """The children read only later places."""
        limits.check_collection(len(self.listed))
        self.spend(len(children))
        if children.count(children[0]) == len(children):
            return children[0]
        return self._number((place, children), place, children)

    @contextmanager
    def within(self, steps: int) -> Iterator[None]:
        """Around work that raises TooCostly after so many steps."""
        before, self._steps_left = self._steps_left, steps
        try:
            yield
        finally:
            self._steps_left = before

    def spend(self, steps: int) -> None:
        if self._steps_left is not None:
            self._steps_left -= steps
            if self._steps_left < 0:
                raise TooCostly

    def parts(self, diagram: int) -> Iterator[tuple[Place | None, Any]]:
        seen, waiting = {diagram}, [diagram]
        for each in waiting:
            place, content = entry = self.listed[each]
            yield entry
            if place is not None:
                waiting += [child for child in dict.fromkeys(content) if child not in seen]
                seen.update(content)

    def leaves(self, diagram: int) -> list[Value]:
        return [content for place, content in self.parts(diagram) if place is None]

    def widths(self, diagram: int) -> dict[Place, int]:
        """The places that it reads, each with its number of values."""
        return {place: len(content) for place, content in self.parts(diagram) if place is not None}

    def way_to(self, diagram: int, is_goal: Callable[[Value], bool]) -> dict[Place, int]:
        """Values of the places that lead to such a leaf, which must exist."""
        goals = self.combined(is_goal, diagram)
        way = {}
        while (place := self.listed[goals][0]) is not None:
            children = self.listed[goals][1]
            way[place] = next(k for k, child in enumerate(children) if child != self.leaf(False))
            goals = children[way[place]]
        return way

    def _split(self, diagrams: Sequence[int]) -> tuple[Place | None, Iterator[tuple[int, ...]]]:
        """The earliest place that any of them reads, and what they are for each value there."""
        entries = [self.listed[each] for each in diagrams]
        first = min([place for place, _ in entries if place is not None], default=None)
        columns = (
            content if place == first else repeat(each)
            for each, (place, content) in zip(diagrams, entries)
        )
        return first, zip(*columns) if first is not None else iter(())

    def combined(self, operation: Callable[..., Value], *diagrams: int) -> int:
        """The operation on their leaves, case by case."""
        known: dict[tuple[int, ...], int] = {}

        def walk(case: tuple[int, ...]) -> int:
            if (found := known.get(case)) is None:
                place, cases = self._split(case)
                if place is None:
                    self.spend(1)
                    found = self.leaf(operation(*[self.listed[each][1] for each in case]))
                else:
                    found = self.node(place, stack.deeper(tuple, map(walk, cases)))
                known[case] = found
            return found

        return walk(diagrams)

    def rebuilt(
        self,
        source: "Diagrams",
        diagram: int,
        outcome: Callable[[Value], Value] = lambda leaf: leaf,
    ) -> int:
        """A diagram of the source, here, and perhaps with other leaves."""

        @cache
        @stack.recursive
        def walk(each: int) -> int:
            place, content = source.listed[each]
            if place is None:
                return self.leaf(outcome(content))
            return self.node(place, tuple(map(walk, content)))

        return walk(diagram)

    @stack.recursive
    def _find_choice(self, place: Place, children: tuple[int, ...]) -> int:
        """Does as children[value at the place], though they may read earlier places."""
        first, cases = self._split(children)
        if first is None or place < first:
            return self.node(place, children)
        if first == place:
            return self.node(place, tuple(case[k] for k, case in enumerate(cases)))
        return self.node(first, tuple(self.choose(place, case) for case in cases))

    @stack.recursive
    def _find_product(self, left: int, right: int) -> int:
        """The product of two weight diagrams. An error stays unless it is multiplied by 0."""
        if self.leaf(0) in (left, right):
            return self.leaf(0)
        if self.leaf(1) in (left, right):
            return left if right == self.leaf(1) else right
        place, cases = self._split([left, right])
        if place is not None:
            return self.node(place, tuple(self.times(*case) for case in cases))
        a, b = self.listed[left][1], self.listed[right][1]
        if isinstance(a, HexError) or isinstance(b, HexError):
            return left if isinstance(a, HexError) else right
        return self.leaf(scalars.multiply(a, b))

    @stack.recursive
    def _find_restricted(self, diagram: int, possible: int) -> int:
        """The same wherever `possible` is not 0. Elsewhere it does as in a case that can occur."""
        if self.listed[diagram][0] is None or self.listed[possible][0] is None:
            return diagram
        place, cases = self._split([diagram, possible])
        assert place is not None
        children = [None if case[1] == self.leaf(0) else self.restricted(*case) for case in cases]
        anything = next(child for child in children if child is not None)
        return self.node(place, tuple(anything if child is None else child for child in children))
