"""Values that depend on the places, and operations on them.

A value is a plain one, a Varying, or a Several: a collection whose items stay apart, so that
summing k of them never meets all their combinations.

Every operation is given its `care`: the cases in which plain evaluation would come to it. An error
counts only there, and is noted in `failure`. The value in such a case is FAILED, or anything.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.process.diagrams import Diagrams, Varying
from hexdsl.values.kinds import Opaque, Value, items_of

# A plain value or a Varying, each of whose leaves is true or false.
Truth = bool | Varying


class _Failed(Opaque):
    def __bool__(self) -> bool:
        return False


FAILED = _Failed()


@dataclass(frozen=True)
class Several:
    # tuple, List or frozenset
    kind: Callable[..., Value]
    # Each item, after the cases in which it is there.
    items: list[tuple[Truth, Value]]
    # Of a set: whether its items are all different, and in the order in which a loop meets them.
    is_in_order: bool = False

    @property
    def is_listed(self) -> bool:
        return self.kind is not frozenset or self.is_in_order

    @property
    def is_fixed(self) -> bool:
        """Whether each item has a known position."""
        return self.kind is not frozenset and all(there is True for there, _ in self.items)

    @property
    def values(self) -> list[Value]:
        return [value for _, value in self.items]


def varies(value: Value) -> bool:
    return type(value) in (Varying, Several)


def several(kind: Callable[..., Value], items: list[tuple[Truth, Value]]) -> Value:
    if all(there is True and not varies(v) and v is not FAILED for there, v in items):
        return kind(value for _, value in items)
    return Several(kind, items)


class Cases:
    def __init__(self, diagrams: Diagrams) -> None:
        self.diagrams = diagrams
        self.failure: Truth = False

    def diagram(self, value: Value) -> int:
        return self.diagrams.of(self.whole(value))

    def each(self, operation: Callable[..., Value], *values: Value) -> Value:
        """An operation that cannot fail, and that takes FAILED too."""
        self.diagrams.spend(1)
        if not any(map(varies, values)):
            return operation(*values)
        return self.diagrams.value(self.diagrams.combined(operation, *map(self.diagram, values)))

    def apply(self, care: Truth, operation: Callable[..., Value], *values: Value) -> Value:
        has_failed = False

        def attempt(*given: Value) -> Value:
            nonlocal has_failed
            if any(each is FAILED for each in given):
                return FAILED
            try:
                return operation(*given)
            except LimitError:
                raise
            except HexError:
                has_failed = True
                return FAILED

        found = self.each(attempt, *values)
        if has_failed:
            self.fail(self.each(lambda c, value: c and value is FAILED, care, found))
        return found

    def fail(self, care: Truth) -> Value:
        self.failure = self.either(self.failure, care)
        return FAILED

    def both(self, a: Truth, b: Truth) -> Truth:
        if type(a) is bool or type(b) is bool:
            return a and b if type(a) is bool else b and a
        return self.each(lambda x, y: x and y, a, b)

    def either(self, a: Truth, b: Truth) -> Truth:
        if type(a) is bool or type(b) is bool:
            return a or b if type(a) is bool else b or a
        return self.each(lambda x, y: x or y, a, b)

    def some(self, items: Several, test: Callable[[Value], Truth]) -> Truth:
        """The cases in which an item that is there passes the test."""
        found: Truth = False
        for there, item in items.items:
            found = self.either(found, self.both(there, test(item)))
        return found

    def truth(self, value: Value, wanted: bool = True) -> Truth:
        if type(value) is Several:
            value = self.some(value, lambda _: True)
        return self.each(lambda each: bool(each) is wanted, value)

    def choice(self, condition: Truth, then: Value, otherwise: Value) -> Value:
        if type(condition) is bool:
            return then if condition else otherwise
        return self.each(lambda c, a, b: a if c else b, condition, then, otherwise)

    def folded(
        self, care: Truth, step: Callable[[Value, Value], Value], first: Value, items: Several
    ) -> Value:
        def if_there(so_far: Value, there: bool, item: Value) -> Value:
            return step(so_far, item) if there else so_far

        for there, item in items.items:
            first = self.apply(care, if_there, first, there, self.choice(there, item, None))
        return first

    def whole(self, value: Value) -> Value:
        """Not as a Several: with a leaf for each collection that it can be."""
        if type(value) is not Several:
            return value
        kind = value.kind
        return self.folded(False, lambda so_far, item: kind((*so_far, item)), kind(), value)

    def outcomes(self, value: Value) -> Iterator[tuple[Truth, Value]]:
        """Each plain value that it can be, after the cases in which it is that."""
        diagram = self.diagram(value)
        for outcome in self.diagrams.leaves(diagram):
            if outcome is not FAILED:
                yield self.each(lambda v, own=outcome: v is own, Varying(diagram)), outcome

    def items(self, care: Truth, value: Value) -> Sequence[tuple[Truth, Value]]:
        """A value's items, as a loop meets them."""
        if type(value) is Several and value.is_listed:
            return value.items
        listed = self.apply(care, lambda each: tuple(items_of(each)), value)
        if not varies(listed):
            return [] if listed is FAILED else [(True, item) for item in listed]
        return [(there, item) for there, own in self.outcomes(listed) for item in own]
