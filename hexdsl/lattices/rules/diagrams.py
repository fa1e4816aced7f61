"""Decision diagrams over sites, with a weight or an error at each leaf.

Invariant: every path reads places in rising order, and equal diagrams have the same number.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import Offset
from hexdsl.process.builder import Numbering
from hexdsl.runtime import limits, stack


class Diagrams:
    """A diagram is a number. Its entry is (place, a child for each value), or (None, leaf)."""

    def __init__(self) -> None:
        self._numbers: Numbering[tuple[Offset | None, Any]] = Numbering()
        self.listed = self._numbers.listed
        self.choose = cache(self._find_choice)
        self.times = cache(self._find_product)

    def leaf(self, outcome: Scalar | HexError) -> int:
        return self._numbers[None, outcome]

    def leaves(self, diagram: int) -> Iterator[Scalar | HexError]:
        seen, waiting = {diagram}, [diagram]
        for each in waiting:
            place, content = self.listed[each]
            if place is None:
                yield content
            else:
                waiting += set(content) - seen
                seen.update(content)

    def _node(self, place: Offset, children: tuple[int, ...]) -> int:
        limits.check_collection(len(self.listed))
        return children[0] if len(set(children)) == 1 else self._numbers[place, children]

    def _first(self, diagrams: Sequence[int]) -> tuple[Offset, int] | None:
        """The earliest place that any of them reads, and its number of values."""
        tops = [self.listed[each] for each in diagrams]
        return min(((p, len(children)) for p, children in tops if p is not None), default=None)

    def _given(self, diagram: int, place: Offset, value: int) -> int:
        top, children = self.listed[diagram]
        return children[value] if top == place else diagram

    @stack.recursive
    def _find_choice(self, place: Offset, children: tuple[int, ...]) -> int:
        """Does as children[value at the place], though they may read earlier places."""
        first = self._first(children)
        if first is None or place < first[0]:
            return self._node(place, children)
        earlier, count = first
        cases = [tuple(self._given(child, earlier, k) for child in children) for k in range(count)]
        return self._node(earlier, tuple(self.choose(place, case) for case in cases))

    @stack.recursive
    def _find_product(self, left: int, right: int) -> int:
        if self.leaf(0) in (left, right):
            return self.leaf(0)
        first = self._first([left, right])
        if first is None:
            a, b = self.listed[left][1], self.listed[right][1]
            if isinstance(a, HexError) or isinstance(b, HexError):
                return left if isinstance(a, HexError) else right
            return self.leaf(scalars.multiply(a, b))
        place, count = first
        pairs = [(self._given(left, place, k), self._given(right, place, k)) for k in range(count)]
        return self._node(place, tuple(self.times(*pair) for pair in pairs))
