"""The values of the language. All are immutable and can be hashed.

Numbers and rational functions are algebra's scalars. Strings, tuples, ranges, booleans and `none`
are Python's own, and a set is a frozenset. The rest are here.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import total_ordering
from itertools import islice
from operator import eq
from typing import Any, NamedTuple

from hexdsl.algebra import real_tree, reals
from hexdsl.algebra.arithmetic import digits, rational, to_flint
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.reals import REALS, Real
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.scalars import RationalFunction, symbol_name
from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.runtime import limits, stack, stopping
from hexdsl.values.sorting import in_order

Value = Any

SLICE = 256


def slices(items: tuple[Value, ...]) -> Iterable[tuple[Value, ...]]:
    """Python searches or compares a tuple with no look at the stop flag, so it gets short parts."""
    return (items[k : k + SLICE] for k in stopping.checked(range(0, len(items), SLICE)))


class List(tuple[Value, ...]):
    """As in Python, a list never equals a tuple."""

    # The model that a member came from, which knows how to draw it. Equality ignores it.
    origin: Any = None

    def __eq__(self, other: object) -> bool:
        if type(other) is not List:
            return False
        if len(self) <= SLICE:
            return tuple.__eq__(self, other)
        return len(self) == len(other) and all(map(eq, slices(self), slices(other)))

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__


class Opaque:
    """A value that is not data. It says what it is, and may have members to reach with a dot."""

    kind = "a value"

    def text(self) -> str:
        raise NotImplementedError

    def members(self) -> Mapping[str, Value]:
        return {}

    def identity(self) -> Any:
        return self


class Picture(Opaque):
    """Its text is one or more lines for the terminal."""

    kind = "a picture"

    def svg(self) -> str:
        """A whole SVG document."""
        raise NotImplementedError


@dataclass(frozen=True)
class Infinity(Opaque):
    kind = "infinity"

    def text(self) -> str:
        return "inf"


@dataclass(frozen=True)
class Ray(Opaque):
    """first..inf"""

    first: int
    kind = "an unbounded range"

    def text(self) -> str:
        return f"{digits(self.first)}..inf"


class Generic(Opaque):
    """Stands for many values at once, so Python must not hash it, or compare it by identity."""

    kind = "a letter in general"

    def operate(self, symbol: str, left: Value, right: Value) -> Value:
        """An operator, with this value on one side or on both."""
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return bool(self.operate("==", self, other))

    def __abs__(self) -> Value:
        raise HexError(f"{self.kind} has no absolute value")

    def as_weight(self) -> Value:
        raise HexError(f"{self.kind} is no weight")

    def __bool__(self) -> bool:
        return self != 0

    def __hash__(self) -> int:
        raise HexError(f"{self.kind} cannot be put in a set")

    def text(self) -> str:
        return "any letter"


@dataclass(frozen=True)
class Record(Opaque):
    """Named facts, such as the answer of info()."""

    fields: tuple[tuple[str, Value], ...]
    kind = "a record"

    def members(self) -> Mapping[str, Value]:
        return dict(self.fields)

    def identity(self) -> Any:
        return Record, identity(self.fields)


@dataclass(frozen=True, eq=False)
class Overload:
    """One definition of a function."""

    name: str
    parameters: tuple[str, ...]
    call: Callable[..., Value]
    # How many arguments may come by position; `most` is None for any number.
    least: int
    most: int | None
    help: str = ""
    # Takes a generator as it comes, so that any() can stop early.
    streams: bool = False
    # Of a function that a program defines: the present values of the names in its body.
    reads: Callable[[], list[Value]] | None = None
    # Of a function or a block that a program defines: its statement and its scope.
    definition: tuple[Any, Any] | None = None

    def takes(self, count: int) -> bool:
        return self.least <= count and (self.most is None or count <= self.most)

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(self.parameters)})"


@dataclass(frozen=True)
class Function(Opaque):
    """The definitions of one name, told apart by their number of arguments. The first wins."""

    name: str
    overloads: tuple[Overload, ...]
    kind = "a function"

    def text(self) -> str:
        return f"<function {self.overloads[0].signature}>"

    def hiding(self, earlier: Value) -> "Function":
        """This function, with those definitions of an earlier one that it does not replace."""
        if not isinstance(earlier, Function):
            return self
        replaced = {(each.least, each.most) for each in self.overloads}
        kept = (each for each in earlier.overloads if (each.least, each.most) not in replaced)
        return Function(self.name, (*self.overloads, *kept))


_KINDS: dict[type, str] = {
    bool: "a truth value",
    int: "an integer",
    Fraction: "a fraction",
    Rounded: "a rounded number",
    Branch: "an algebraic function",
    str: "a string",
    tuple: "a tuple",
    List: "a list",
    frozenset: "a set",
    range: "a range",
    type(None): "none",
}


def kind_of(value: Value) -> str:
    """What a value is, in the user's words."""
    if isinstance(value, RationalFunction):
        return "a polynomial" if value.denominator.is_one() else "a rational function"
    if isinstance(value, Real):
        return "a real number" if value.is_real else "a complex number"
    return value.kind if isinstance(value, Opaque) else _KINDS.get(type(value), "a generator")


@total_ordering
class _Ranked:
    """A real among the keys of other numbers, which are integers and flint's fractions."""

    def __init__(self, number: real_tree.Exact) -> None:
        self.number = number

    def _side(self, other: Any) -> int:
        return reals.compare(
            self.number, other.number if type(other) is _Ranked else rational(other)
        )

    def __eq__(self, other: object) -> bool:
        return self._side(other) == 0

    def __lt__(self, other: Any) -> bool:
        return self._side(other) < 0

    __hash__ = None  # type: ignore[assignment]


def order_key(value: Value) -> tuple[Any, ...]:
    """One order on all values, in which sets iterate and print."""
    if value is None:
        return (0,)
    if isinstance(value, Generic):
        raise HexError(f"{value.kind} cannot be sorted")
    if isinstance(value, int):
        return 1, value
    if isinstance(value, Fraction):
        stopping.check()
        return 1, to_flint(value)  # Which compares large fractions far sooner.
    if isinstance(value, REALS):
        number = reals.exact_of(value)
        re, im = reals.real_part(number), reals.imaginary_part(number)
        return (1, _Ranked(re), _Ranked(im)) if im else (1, _Ranked(re))
    if isinstance(value, str):
        return 2, value
    if isinstance(value, tuple):
        return 3, _order_keys(value), isinstance(value, List)
    if isinstance(value, frozenset):
        return 4, in_order(_order_keys(value))
    if isinstance(value, range):
        return 5, value.start, value.stop
    if isinstance(value, RationalFunction):
        sides = value.denominator, value.numerator
        return 6, value.symbols, *(list(stopping.checked(side.terms())) for side in sides)
    if isinstance(value, Branch):
        parts = value.polynomial, value.pole, value.initial
        return 7, kind_of(value), value.variable, _order_keys(parts)
    return 7, value.kind, "" if isinstance(value, Record) else value.text()


def _order_keys(items: Iterable[Value]) -> list[tuple[Any, ...]]:
    return stack.deeper(list, map(order_key, stopping.checked(items)))


def equal(left: Value, right: Value) -> bool:
    """==, also for sequences that nest more deeply than Python can compare."""
    try:
        return bool(left == right)
    except RecursionError:
        pass
    pairs = [(left, right)]
    while pairs:
        stopping.check()
        a, b = pairs.pop()
        if type(a) is type(b) and isinstance(a, tuple) and len(a) == len(b):
            pairs += zip(a, b)
        elif type(a) is type(b) is frozenset and len(a) == len(b):
            pairs += zip(ordered(a), ordered(b))
        elif a != b:
            return False
    return True


def identity(value: Value) -> Any:
    """A key that tells apart equal values that show differently, such as 1, true and 1.000."""
    kind = type(value)
    if kind in _CONTAINERS:
        items = stack.deeper(tuple, map(identity, stopping.checked(items_of(value))))
        return kind, items, getattr(value, "origin", None)
    if kind is range:
        return kind, (value.start, value.stop)
    if kind is Rounded:
        return kind, repr(value), value.source and value.source.key
    if kind is Branch:
        return kind, value, value.is_guess
    if kind is Real:  # By its form, since its value may be undecidable.
        return kind, tuple(real_tree.steps(value))
    return value.identity() if isinstance(value, Opaque) else (kind, value)


_PLAIN: tuple[set[type], ...] = ({int}, {str}, set())


def ordered(items: frozenset[Value]) -> list[Value]:
    if set(map(type, items)) in _PLAIN:
        return in_order(items)
    if all(type(s) is frozenset and set(map(type, s)) <= {int} for s in stopping.checked(items)):
        return in_order(items, sorted)
    return in_order(items, order_key)


def size_of(items: Value) -> int:
    """len(), which Python refuses for a long range."""
    return max(items.stop - items.start, 0) if type(items) is range else len(items)


def items_of(value: Value, role: str = "this") -> Sequence[Value]:
    """A collection's items, in order."""
    kind = type(value)
    if kind is frozenset:
        return ordered(value)
    if kind is range:
        limits.check_collection(size_of(value))
    elif kind is not tuple and kind is not List and kind is not str:
        raise HexError(f"{role} must be a set, list, tuple, range or string, not {kind_of(value)}")
    return value


def collected(items: Iterable[Value]) -> list[Value]:
    """A list of what a generator gives, within the limit."""
    listed = list(islice(items, limits.current.get().max_items + 1))
    limits.check_collection(len(listed))
    return listed


_CONTAINERS = frozenset({tuple, List, frozenset})
# Python hashes a tuple by a recursion in C, which nothing checks.
_MOST_LEVELS = 30_000


class _Extent(NamedTuple):
    """The extent of a collection with its shared parts written out."""

    items: int
    levels: int


# The extents of recent large values, by their id. Each entry keeps its value alive.
_extents: dict[int, tuple[Value, _Extent]] = {}
forget_sizes = _extents.clear


def bounded(collection: Value) -> Value:
    """Refuse a collection whose shared parts, written out, would be far past the limit.

    Python hashes and compares such a value part by part, and nothing can interrupt it.
    """
    if not _CONTAINERS.isdisjoint(map(type, collection)):
        extent = _extent(collection)
        limits.check_collection(extent.items // 32)
        if extent.levels > _MOST_LEVELS:
            raise LimitError(f"collections nest past the fixed limit of {_MOST_LEVELS:,} levels")
    return collection


def _extent(collection: Value) -> _Extent:
    if known := _extents.get(id(collection)):
        return known[1]
    extent = _Extent(len(collection), 1)
    if not _CONTAINERS.isdisjoint(map(type, collection)):
        extent = stack.deeper(_nested_extent, collection)
    if extent.items > 200:
        if len(_extents) > 200:
            for oldest in list(_extents)[:100]:
                _extents.pop(oldest, None)
        _extents[id(collection)] = collection, extent
    return extent


def _nested_extent(collection: Value) -> _Extent:
    items, levels = len(collection), 1
    for part in stopping.checked(collection):
        if type(part) not in _CONTAINERS:
            continue
        if len(part) < 20 and _CONTAINERS.isdisjoint(map(type, part)):  # The usual case.
            items += len(part)
        else:
            inner = _extent(part)
            items, levels = items + inner.items, max(levels, inner.levels)
    return _Extent(items, levels + 1)


def unrounded(value: Value) -> Value:
    """A rounded number as the plain number that it shows; any other value as it is."""
    return rational(value) if type(value) is Rounded else value


def integer(value: Value, role: str, least: int | None = None) -> int:
    number = unrounded(value)
    if not isinstance(number, int):
        name = symbol_name(value)
        found = f"the symbol {name}" if name else kind_of(value)
        raise HexError(f"{role} must be an integer, not {found}", hint=number_wanted(value))
    if least is not None and number < least:
        raise HexError(f"{role} must be at least {least}")
    return int(number)


def arguments_wanted(value: Value) -> str | None:
    """A hint, if a function stands where its result was meant."""
    if isinstance(value, Function):
        return f"give it its arguments: {value.overloads[0].signature}"
    return None


def number_wanted(*values: Value) -> str | None:
    """A hint, if one of these has symbols where only a number will do."""
    names = [value.symbols for value in values if isinstance(value, RationalFunction)]
    if not names:
        return None
    hint = f"a number is needed in place of the symbol {' and the symbol '.join(names[0][:3])}"
    return f"{hint}; to try several, write `[... for {names[0][0]} in 1..5]`"
