"""Run a grammar's rules on tracks that are not known, to learn about all far values at once.

Invariant: an operation gives its result for every value of the unknowns, or raises HexError. An
unknown with a `FarBound` need only be large enough, and that records how large.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor, lcm
from operator import eq, ge, gt, le, lt, ne
from typing import Any

from hexdsl.algebra.scalars import RationalFunction, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.values.kinds import Generic, Infinity, Ray, Value
from hexdsl.words.description import Rule

_COMPARISONS = {"==": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}
_EXACT = (int, bool, Fraction)
# A recursion on a height never ends.
_MOST_OPERATIONS = 20_000


def _unreadable() -> HexError:
    return HexError("this reads more of a counter than comparisons and remainders")


class NeedsModulus(Exception):
    """A remainder is known only if the unknowns' steps are this many times as long."""

    def __init__(self, factor: int) -> None:
        super().__init__()
        self.factor = factor


@dataclass(eq=False)
class FarBound:
    """Each comparison so far has one outcome above this bound, and one below its negative."""

    bound: int = 0


@dataclass(frozen=True)
class Progression:
    """The values first + step*n of one track, where n = 0, 1, 2, ... is the unknown."""

    track: int
    first: int
    step: int
    far: FarBound | None = None

    def general(self) -> "Affine":
        return Affine(self.first, frozenset({(self, self.step)}))


@dataclass(frozen=True)
class Affine:
    """offset + the sum of slope*n over some unknowns. Unlike a Height, a state can hold it."""

    offset: Any
    slopes: frozenset[tuple[Progression, Any]]


class _Nonzero(Generic):
    """A factor of a weight, such as x^h, of which it is only known that it is not 0."""

    kind = "a function of a counter"

    def operate(self, symbol: str, left: Value, right: Value) -> Value:
        if symbol != "*":
            raise _unreadable()
        for factor in (left, right):
            if not isinstance(factor, (*_EXACT, RationalFunction, Height, _Nonzero)):
                raise _unreadable()
            if not isinstance(factor, _Nonzero) and factor == 0:
                return 0
        return self

    def as_weight(self) -> Scalar:
        return 1

    def text(self) -> str:
        raise _unreadable()


class Height(Generic):
    kind = "a counter"

    def __init__(self, offset: Any, slopes: dict[Progression, Any], spent: list[int]) -> None:
        """`spent` holds the number of operations in this run of a rule."""
        self.offset, self.slopes, self._spent = offset, slopes, spent

    def text(self) -> str:
        raise _unreadable()

    def as_weight(self) -> Scalar:
        return self._nonzero().as_weight() if self else 0

    def __abs__(self) -> Value:
        return self if self.operate(">=", self, 0) else self._combined(-1, self, 0, 0)

    def operate(self, symbol: str, left: Value, right: Value) -> Value:
        self._spent[0] += 1
        if self._spent[0] > _MOST_OPERATIONS:
            raise _unreadable()
        other = right if left is self else left
        if symbol == "in" and left is self:
            return self._is_in(right)
        if isinstance(other, Height) or type(other) in _EXACT:
            return self._on_numbers(symbol, left, right, other)
        if symbol in _COMPARISONS and isinstance(other, Infinity):
            return _COMPARISONS[symbol](left is other, right is other)
        if symbol == "==" and (other is None or isinstance(other, str | tuple | frozenset)):
            return False
        if symbol == "^" and isinstance(left, RationalFunction):
            return self._nonzero()
        if symbol == "*":
            return self._nonzero().operate(symbol, left, right)
        raise _unreadable()

    def _on_numbers(self, symbol: str, left: Value, right: Value, other: Value) -> Value:
        if symbol in ("+", "-"):
            return self._combined(1, left, 1 if symbol == "+" else -1, right)
        if symbol in _COMPARISONS:
            gap = self._combined(1, left, -1, right)
            return _COMPARISONS[symbol](gap._sign() if isinstance(gap, Height) else gap, 0)
        if isinstance(other, Height):
            raise _unreadable()
        if symbol == "*":
            return self._combined(other, self, 0, 0)
        if symbol == "^" and right is self and other != 0:
            return (-1) ** self._whole_remainder(2) if other == -1 else self._nonzero()
        if symbol == "^" and left is self and type(other) is int and other > 0 and self:
            return self if other == 1 else self._nonzero()
        if left is not self or other == 0 or symbol not in ("/", "//", "%"):
            raise _unreadable()
        rest = 0 if symbol == "/" else self._remainder(other)
        inverse = 1 / Fraction(other)
        return rest if symbol == "%" else self._combined(inverse, self, -inverse, rest)

    def _nonzero(self) -> _Nonzero:
        """That is enough to show that a step exists, but not to weigh it."""
        if any(unknown.far for unknown in self.slopes):
            raise _unreadable()
        return _Nonzero()

    def _combined(self, p: Any, left: Value, q: Any, right: Value) -> Value:
        """p*left + q*right"""
        offset = 0
        slopes: dict[Progression, Any] = {}
        for times, term in ((p, left), (q, right)):
            if isinstance(term, Height):
                for unknown, slope in term.slopes.items():
                    slopes[unknown] = slopes.get(unknown, 0) + times * slope
                term = term.offset
            offset += times * term
        slopes = {unknown: _plain(slope) for unknown, slope in slopes.items() if slope}
        return Height(_plain(offset), slopes, self._spent) if slopes else _plain(offset)

    def _sign(self) -> int:
        signs = {1 if slope > 0 else -1 for slope in self.slopes.values()}
        if len(signs) > 1:
            raise _unreadable()
        sign = signs.pop()
        unknown, slope = next(iter(self.slopes.items()))
        if unknown.far:
            root = unknown.first - Fraction(self.offset) / slope * unknown.step
            distance = floor(root if unknown.step > 0 else -root)
            unknown.far.bound = max(unknown.far.bound, distance)
        elif self.offset * sign <= 0:
            raise _unreadable()
        return sign

    def _remainder(self, divisor: Any) -> Any:
        factor = lcm(*((Fraction(slope) / divisor).denominator for slope in self.slopes.values()))
        if factor > 1:
            raise NeedsModulus(factor)
        return _plain(self.offset % divisor)

    def _whole_remainder(self, divisor: int) -> int:
        rest = self._remainder(divisor)
        if not isinstance(rest, int):
            raise _unreadable()
        return rest

    def _is_in(self, items: Value) -> bool:
        if isinstance(items, tuple | frozenset):
            return any(self == item for item in items)
        if isinstance(items, Ray):
            return bool(self.operate(">=", self, items.first)) and self._remainder(1) == 0
        if not isinstance(items, range):
            raise _unreadable()
        is_within = self.operate(">=", self, items.start) and self.operate("<", self, items.stop)
        return bool(is_within) and self._remainder(1) == 0


def _plain(number: Any) -> Any:
    return number.numerator if number.denominator == 1 else number


def on_heights(rule: Rule) -> Rule:
    """The same rule, which also takes and gives Affine values."""

    def evaluate(values: tuple[Any, ...]) -> Any:
        if Affine not in map(type, values):
            return rule.evaluate(values)
        spent = [0]
        given = (
            Height(v.offset, dict(v.slopes), spent) if type(v) is Affine else v for v in values
        )
        try:
            result = rule.evaluate(tuple(given))
        except HexError as error:
            if rule.clause:
                error._at(rule.clause)
            raise
        if isinstance(result, Height):
            return Affine(result.offset, frozenset(result.slopes.items()))
        hash(result)  # This refuses a collection that holds a height.
        return result

    return replace(rule, evaluate=evaluate, sieve=None)
