"""What each operator does to values. Errors here have no place yet: the evaluator adds it."""

import operator
from collections.abc import Callable
from fractions import Fraction

from hexdsl.algebra import branch_arithmetic, reals, scalars
from hexdsl.algebra.arithmetic import compared, on_numbers
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.reals import REALS, exact_of
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.scalars import SCALARS
from hexdsl.grammar.errors import HexError
from hexdsl.models.base import Countable
from hexdsl.runtime import limits, stack, stopping
from hexdsl.values.checks import scalar
from hexdsl.values.kinds import (
    SLICE,
    Generic,
    Infinity,
    List,
    Ray,
    Record,
    Value,
    bounded,
    equal,
    integer,
    items_of,
    kind_of,
    size_of,
    slices,
    unrounded,
)
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection

Binary = Callable[[Value, Value], Value]

_WORD = 2**63
_NUMBERS = (int, Fraction)
_SEQUENCES = (str, tuple)
_SETS = (frozenset, range)
_ON_REALS: dict[str, Binary] = {
    "+": reals.add,
    "-": reals.subtract,
    "*": reals.multiply,
    "/": reals.divide,
    "//": reals.quotient,
    "%": reals.remainder,
    "^": reals.power,
    "<": lambda a, b: reals.compare(a, b) < 0,
    "<=": lambda a, b: reals.compare(a, b) <= 0,
    ">": lambda a, b: reals.compare(a, b) > 0,
    ">=": lambda a, b: reals.compare(a, b) >= 0,
}
_ON_BRANCHES: dict[str, Binary] = {
    "+": branch_arithmetic.add,
    "-": branch_arithmetic.subtract,
    "*": branch_arithmetic.multiply,
    "/": branch_arithmetic.divide,
}


def _otherwise(symbol: str, left: Value, right: Value) -> Value:
    """The result for operands that the operator itself does not know."""
    for operand in (left, right):
        if isinstance(operand, Generic):
            return operand.operate(symbol, left, right)
    if symbol in _ON_BRANCHES and _both(left, right, (*SCALARS, Branch)):
        return _ON_BRANCHES[symbol](unrounded(left), unrounded(right))
    hint = None
    if symbol in _ON_REALS and (isinstance(left, REALS) or isinstance(right, REALS)):
        if reals.is_number(left) and reals.is_number(right):
            return _ON_REALS[symbol](exact_of(left), exact_of(right))
        if any(isinstance(each, (*SCALARS, Branch)) for each in (left, right)):
            hint = "coefficients are rational: use a symbol, and put the real in last with subs"
    raise HexError(f"`{symbol}` does not work on {kind_of(left)} and {kind_of(right)}", hint=hint)


def _both(left: Value, right: Value, kinds: tuple[type, ...]) -> bool:
    return isinstance(left, kinds) and isinstance(right, kinds)


def _as_set(value: Value) -> frozenset[Value]:
    return value if type(value) is frozenset else frozenset(items_of(value))


def add(left: Value, right: Value) -> Value:
    if _both(left, right, SCALARS):
        return scalars.add(left, right)
    if type(left) is type(right) and isinstance(left, _SEQUENCES):
        limits.check_collection(len(left) + len(right))
        return bounded(type(left)(left + right))
    return _otherwise("+", left, right)


def subtract(left: Value, right: Value) -> Value:
    if _both(left, right, SCALARS):
        return scalars.subtract(left, right)
    if _both(left, right, _SETS):
        return _as_set(left) - _as_set(right)
    return _otherwise("-", left, right)


def multiply(left: Value, right: Value) -> Value:
    if _both(left, right, SCALARS):
        return scalars.multiply(left, right)
    for sequence, times in ((left, unrounded(right)), (right, unrounded(left))):
        if isinstance(sequence, _SEQUENCES) and isinstance(times, int):
            limits.check_collection(len(sequence) * times)
            return bounded(type(sequence)(sequence * max(times, 0))) if sequence else sequence
    return _otherwise("*", left, right)


def divide(left: Value, right: Value) -> Value:
    if _both(left, right, SCALARS):
        return scalars.divide(left, right)
    return _otherwise("/", left, right)


def _division(symbol: str, divide: Binary) -> Binary:
    def apply(left: Value, right: Value) -> Value:
        if not _both(left, right, _NUMBERS):
            return _otherwise(symbol, left, right)
        if right == 0:
            raise HexError("division by zero")
        return on_numbers(divide, left, right)

    return apply


def power(base: Value, exponent: Value) -> Value:
    if isinstance(base, Branch | scalars.RationalFunction) and isinstance(exponent, _NUMBERS):
        if exponent.denominator > 2:
            raise HexError(
                f"an exponent must be an integer, or half of one, not {brief(exponent)}",
                hint="branch(P, y, initial) gives a root of any polynomial",
            )
        return branch_arithmetic.power(base, exponent)
    if not _both(base, exponent, SCALARS):
        return _otherwise("^", base, exponent)
    if _both(base, exponent, _NUMBERS) and exponent.denominator != 1:
        return reals.power(exact_of(base), exact_of(exponent))
    return scalars.power(base, integer(exponent, "an exponent"))


def union(left: Value, right: Value) -> Value:
    if _both(left, right, _SETS):
        joined = _as_set(left) | _as_set(right)
        limits.check_collection(len(joined))
        return joined
    if _both(unrounded(left), unrounded(right), (int,)):
        return unrounded(left) | unrounded(right)
    return _otherwise("|", left, right)


def intersection(left: Value, right: Value) -> Value:
    if _both(left, right, _SETS):
        return _as_set(left) & _as_set(right)
    if _both(unrounded(left), unrounded(right), (int,)):
        return unrounded(left) & unrounded(right)
    return _otherwise("&", left, right)


def between(low: Value, high: Value) -> Value:
    if isinstance(high, Infinity):
        return Ray(integer(low, "the start of a range"))
    return range(integer(low, "the start of a range"), integer(high, "the end of a range") + 1)


def _meets_real(item: Value, items: frozenset[Value]) -> bool:
    """Whether hashes will not do: a real may have none, and a rounded number's is its digits'."""
    if isinstance(item, Rounded) and item.source:
        return any(isinstance(each, REALS) for each in items)
    return isinstance(item, REALS)


def _whole(number: Value) -> int | None:
    nearest = reals.floor(reals.add(reals.real_part(exact_of(number)), Fraction(1, 2)))
    return nearest if number == nearest else None


def contains(item: Value, collection: Value) -> Value:
    kind = type(collection)
    if isinstance(item, Generic):
        return _otherwise("in", item, collection)
    if kind is frozenset and _meets_real(item, collection):
        return any(equal(item, each) for each in stopping.checked(collection))
    if kind is range or kind is Ray:
        number = _whole(item) if isinstance(item, REALS) else unrounded(item)
        if not isinstance(number, int):
            return False
        return number in collection if kind is range else number >= collection.first
    if kind is frozenset or kind is tuple or kind is List or kind is type(item) is str:
        try:
            if (kind is tuple or kind is List) and len(collection) > SLICE:
                return any(item in part for part in slices(collection))
            return item in collection
        except RecursionError:
            return any(equal(item, each) for each in stopping.checked(collection))
    if isinstance(collection, Countable):
        return not isinstance(collection.model.objects.judge(item), Rejection)
    return _otherwise("in", item, collection)


def _is_real_and_infinity(left: Value, right: Value) -> bool:
    for number, other in ((left, right), (right, left)):
        if isinstance(number, REALS) and isinstance(other, Infinity):
            reals.as_real(exact_of(number), "a number that is put in order")
            return True
    return False


def _ordering(symbol: str, test: Binary) -> Binary:
    def compare(left: Value, right: Value) -> Value:
        if _both(left, right, _NUMBERS):
            return compared(test, left, right)
        if _both(left, right, (*_NUMBERS, Infinity)) or _is_real_and_infinity(left, right):
            return test(isinstance(left, Infinity), isinstance(right, Infinity))
        if type(left) is type(right):
            if isinstance(left, str | frozenset):
                return test(left, right)
            if isinstance(left, tuple):
                for a, b in stopping.checked(zip(left, right)):
                    if not equal(a, b):
                        return stack.deeper(compare, a, b)
                return test(len(left), len(right))
        elif _both(left, right, _SETS):
            return test(_as_set(left), _as_set(right))
        return _otherwise(symbol, left, right)

    return compare


_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
COMPARISONS: dict[str, Binary] = {"==": operator.eq, "!=": operator.ne, **_ORDERINGS}
BINARY: dict[str, Binary] = {
    "+": add,
    "-": subtract,
    "*": multiply,
    "/": divide,
    "//": _division("//", operator.floordiv),
    "%": _division("%", operator.mod),
    "^": power,
    "|": union,
    "&": intersection,
    "..": between,
    "==": equal,
    "!=": lambda left, right: not equal(left, right),
    **{symbol: _ordering(symbol, test) for symbol, test in _ORDERINGS.items()},
    "in": contains,
    "not in": lambda item, collection: not contains(item, collection),
}


def _quick_division(symbol: str, quick: Binary) -> Binary:
    general = BINARY[symbol]
    return lambda a, b: quick(a, b) if b and abs(a) < _WORD else general(a, b)


# Where Python's own operator is right for two integers, the evaluator takes that short cut.
ON_INTEGERS: dict[str, Binary] = {
    "*": lambda a, b: a * b if abs(a) < _WORD and abs(b) < _WORD else multiply(a, b),
    "//": _quick_division("//", operator.floordiv),
    "%": _quick_division("%", operator.mod),
    "+": operator.add,
    "-": operator.sub,
    **COMPARISONS,
}


def _negate(value: Value) -> Value:
    if isinstance(value, (Generic, Branch, *REALS)):
        return subtract(0, value)
    return scalars.negate(scalar(unrounded(value), "what follows `-`"))


UNARY: dict[str, Callable[[Value], Value]] = {
    "not": operator.not_,
    "-": _negate,
    "+": lambda x: x if isinstance(x, (Branch, *REALS)) else scalar(x, "what follows `+`"),
}


def _sequence(value: Value) -> Value:
    if isinstance(value, str | tuple | range):
        return value
    hint = "sorted(s) gives a set's items as a list" if isinstance(value, frozenset) else None
    if isinstance(value, Record):
        hint = "write `r.name` for a field; for other keys, use `lookup` on a list of pairs"
    raise HexError(f"{kind_of(value)} has no positions to index", hint=hint)


def index(sequence: Value, position: Value) -> Value:
    if isinstance(sequence, tuple) and type(position) is int and 0 <= position < len(sequence):
        return sequence[position]
    size = size_of(_sequence(sequence))
    position = integer(position, "an index")
    if not -size <= position < size:
        raise HexError(
            f"index {brief(position)} is outside {kind_of(sequence)} of length {brief(size)}",
            hint="positions count from 0" if position == size else None,
        )
    return sequence[position]


def sliced(sequence: Value, *bounds: Value) -> Value:
    low, high, step = (None if bound is None else integer(bound, "an index") for bound in bounds)
    if step == 0:
        raise HexError("a slice's step cannot be zero")
    part = items_of(_sequence(sequence))[low:high:step]
    return List(part) if isinstance(sequence, List | range) else part
