"""A column holds one value for each of many letters, and operators work on whole columns.

Small integers and truth values are arrays, and sets of plain items are bit masks. Anything else is
a list of the distinct values, with each letter's place in it. Invariant: an operator here gives
what operators.py gives for each letter, or else None. It never overflows and never hides an error.
"""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hexdsl.language.operators import COMPARISONS
from hexdsl.process.builder import Numbering
from hexdsl.process.process import Array
from hexdsl.values.kinds import Value, identity
from hexdsl.words.masks import bits, mask_of, ones

_SMALL = 2**31  # A product of two such numbers fits a word.
_MOST_ITEMS = 4096
_WORD = 63


class SetColumn(NamedTuple):
    masks: Array


class Pool:
    """Distinct values, with the faster forms that have been asked of them."""

    def __init__(self) -> None:
        self.values: list[Value] = []
        self.forms: dict[str, Any] = {}
        self._codes: dict[Any, int] = {}

    def code(self, value: Value) -> int:
        code = self._codes.setdefault(identity(value), len(self.values))
        if code == len(self.values):
            self.values.append(value)
            self.forms.clear()
        return code

    def form(self, name: str, make: Callable[[list[Value]], Any]) -> Any:
        if name not in self.forms:
            self.forms[name] = make(self.values)
        return self.forms[name]


class Coded(NamedTuple):
    pool: Pool
    codes: Array


class Same(NamedTuple):
    """One value for all letters."""

    value: Value


Column = Array | SetColumn | Coded | Same

_ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
}
_BITWISE = {"&": operator.and_, "|": operator.or_}
_ON_SETS: dict[str, Callable[[Array, Array], Column]] = {
    "&": lambda a, b: SetColumn(a & b),
    "|": lambda a, b: SetColumn(a | b),
    "-": lambda a, b: SetColumn(a & ~b),
    "==": operator.eq,
    "!=": operator.ne,
    "<=": lambda a, b: a & ~b == 0,
    ">=": lambda a, b: b & ~a == 0,
    "<": lambda a, b: (a & ~b == 0) & (a != b),
    ">": lambda a, b: (b & ~a == 0) & (a != b),
}


def _numbers(values: list[Value]) -> Array | None:
    kinds = set(map(type, values))
    if kinds == {bool}:
        return np.array(values, bool)
    if kinds == {int} and max(map(abs, values)) < _SMALL:
        return np.array(values, np.int64)
    return None


def numbers_of(column: Column) -> Array | None:
    """A column as truth values or small integers. A single item stands for all letters."""
    if isinstance(column, Same):
        return _numbers([column.value])
    if isinstance(column, Coded):
        numbers: Array | None = column.pool.form("numbers", _numbers)
        return None if numbers is None else numbers[column.codes]
    if isinstance(column, SetColumn):
        return None
    return column if column.dtype == bool or np.abs(column).max() < _SMALL else None


def truth_of(column: Column, count: int) -> Array:
    if isinstance(column, Same):
        return np.full(count, bool(column.value))
    if isinstance(column, Coded):
        truths: Array = column.pool.form("truths", lambda all_: np.array(list(map(bool, all_))))
        return truths[column.codes]
    return (column.masks if isinstance(column, SetColumn) else column).astype(bool)


def _is_plain(item: Value) -> bool:
    """Unlike 1 and true, two equal plain items cannot be told apart."""
    return all(type(part) in (int, str) for part in (item if type(item) is tuple else [item]))


def _classes(values: list[Value]) -> tuple[Numbering[Value], Array]:
    classes: Numbering[Value] = Numbering()
    return classes, np.array([classes[value] for value in values])


class Operators:
    """The operators on columns. At least one operand is not Same."""

    def __init__(self) -> None:
        self._items: Numbering[Value] = Numbering()

    def _masks(self, values: list[Value]) -> Array | None:
        masks = []
        for value in values:
            if type(value) is not frozenset or len(self._items) + len(value) > _MOST_ITEMS:
                return None
            if not all(map(_is_plain, value)):
                return None
            masks.append(mask_of(self._items[item] for item in value))
        return np.array(masks, np.int64 if max(masks).bit_length() <= _WORD else object)

    def masks_of(self, column: Column) -> Array | None:
        if isinstance(column, Same):
            return self._masks([column.value])
        if isinstance(column, Coded):
            masks: Array | None = column.pool.form("masks", self._masks)
            return None if masks is None else masks[column.codes]
        return column.masks if isinstance(column, SetColumn) else None

    def listed(self, column: Column, count: int) -> tuple[list[Value], Array]:
        """Values, and each letter's place among them."""
        if isinstance(column, Same):
            return [column.value], np.zeros(count, np.int64)
        if isinstance(column, Coded):
            return column.pool.values, column.codes
        is_sets = isinstance(column, SetColumn)
        distinct, codes = np.unique(column[0] if is_sets else column, return_inverse=True)
        values = distinct.tolist()
        if is_sets:
            values = [frozenset(self._items.listed[k] for k in bits(mask)) for mask in values]
        return values, codes

    def binary(self, symbol: str, left: Column, right: Column) -> Column | None:
        if symbol in ("in", "not in"):
            inside = self._contains(left, right)
            return inside if inside is None or symbol == "in" else ~inside
        if (a := numbers_of(left)) is not None and (b := numbers_of(right)) is not None:
            return _on_numbers(symbol, a, b)
        if symbol in ("==", "!=") and (equal := _equal(left, right)) is not None:
            return equal if symbol == "==" else ~equal
        if symbol in _ON_SETS and (a := self.masks_of(left)) is not None:
            b = self.masks_of(right)
            return None if b is None else _ON_SETS[symbol](a, b)
        return None

    def _contains(self, item: Column, collection: Column) -> Array | None:
        if isinstance(item, Same) and (masks := self.masks_of(collection)) is not None:
            own = self._masks([frozenset([item.value])])
            return None if own is None else masks & own != 0
        if isinstance(collection, Same) and (numbers := numbers_of(item)) is not None:
            whole = collection.value
            if type(whole) is range and max(abs(whole.start), abs(whole.stop)) < _SMALL:
                return (whole.start <= numbers) & (numbers < whole.stop)
            if isinstance(whole, tuple | frozenset) and len(whole) <= len(numbers):
                listed = _numbers(list(whole))
                return None if listed is None else np.isin(numbers, listed)
        return None

    def call(self, name: str, columns: list[Column]) -> Column | None:
        """A built-in function."""
        if name == "len" and len(columns) == 1 and isinstance(columns[0], SetColumn):
            return ones(columns[0].masks)
        numbers = [each for each in map(numbers_of, columns) if each is not None]
        if len(numbers) < len(columns) or any(each.dtype == bool for each in numbers):
            return None
        if name == "abs" and len(numbers) == 1:
            return np.abs(numbers[0])
        if name in ("min", "max") and len(numbers) == 2:
            return np.minimum(*numbers) if name == "min" else np.maximum(*numbers)
        return None


def _on_numbers(symbol: str, a: Array, b: Array) -> Array | None:
    if operation := COMPARISONS.get(symbol) or _BITWISE.get(symbol):
        return operation(a, b)
    if symbol not in _ARITHMETIC or (symbol in ("//", "%") and not b.all()):
        return None
    return _ARITHMETIC[symbol](a.astype(np.int64, copy=False), b.astype(np.int64, copy=False))


def _equal(left: Column, right: Column) -> Array | None:
    for one, many in ((left, right), (right, left)):
        if isinstance(one, Same) and isinstance(many, Coded):
            classes, class_of = many.pool.form("classes", _classes)
            return class_of[many.codes] == classes.get(one.value, -1)
    return None
