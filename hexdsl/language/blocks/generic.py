"""Run a user's expression on a letter that is not known, to learn about all letters at once.

A Form is exact: a polynomial in the letters, times powers with a letter as exponent. It serves
Temperley's method. A Bound only brackets a value for all letters from some point on. It shows that
a series needs no larger letter.

Invariant: an operation either describes its result for every letter concerned, or raises HexError.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from operator import add, floordiv, mul, sub

from hexdsl.algebra import scalars
from hexdsl.algebra.arithmetic import Rational
from hexdsl.algebra.scalars import SCALARS, SIZE, RationalFunction, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.values.kinds import Generic, Value

_ARITHMETIC = {"+": scalars.add, "-": scalars.subtract, "*": scalars.multiply, "/": scalars.divide}
_MOST_BRANCHES = 256
_MOST_STEPS = 4000
_MOST_DEGREE = 16
_NEVER = 2**62  # The order of the weight 0.


def _beyond() -> HexError:
    return HexError("this cannot be worked out for all letters at once")


def is_letter(symbol: str) -> bool:
    """Letters are symbols with names that no user can write."""
    return symbol.startswith("#")


class Form(Generic):
    """factor * the product of base^letter."""

    def __init__(self, factor: Scalar, bases: dict[str, Scalar] | None = None) -> None:
        self.factor = factor
        self.bases = {letter: base for letter, base in (bases or {}).items() if base != 1}

    @staticmethod
    def of(value: Value) -> "Form":
        if isinstance(value, SCALARS):
            return Form(scalars.add(0, value))
        if isinstance(value, Form):
            return value
        raise _beyond()

    def operate(self, symbol: str, left: Value, right: Value) -> Value:
        a, b = Form.of(left), Form.of(right)
        if symbol == "^":
            return a._power(b)
        if symbol in ("+", "-") and (a.bases == b.bases or a.factor == 0 or b.factor == 0):
            return Form(_ARITHMETIC[symbol](a.factor, b.factor), (a if a.factor else b).bases)
        if symbol == "*" or (symbol == "/" and not b._has_letters()):
            combine = _ARITHMETIC[symbol]
            letters = a.bases | b.bases
            bases = {k: combine(a.bases.get(k, 1), b.bases.get(k, 1)) for k in letters}
            return Form(combine(a.factor, b.factor), bases)
        raise _beyond()

    def _has_letters(self) -> bool:
        return any(map(is_letter, scalars.symbols_of(self.factor)))

    def _power(self, exponent: "Form") -> "Form":
        power = exponent.factor
        if exponent.bases:
            raise _beyond()
        if isinstance(power, int) and (power >= 0 or not self._has_letters()):
            bases = {letter: scalars.power(base, power) for letter, base in self.bases.items()}
            return Form(scalars.power(self.factor, power), bases)
        letters = scalars.symbols_of(power)
        is_plain = self.factor != 0 and not self.bases and not self._has_letters()
        if not (is_plain and scalars.is_polynomial(power) and all(map(is_letter, letters))):
            raise _beyond()
        factor: Scalar = 1
        bases = {}
        for powers, times in scalars.terms(power, letters):
            if sum(powers) > 1 or not isinstance(times, int):
                raise _beyond()
            if any(powers):
                bases[letters[powers.index(1)]] = scalars.power(self.factor, times)
            else:
                factor = scalars.power(self.factor, times)
        return Form(factor, bases)


End = Rational | None  # None is no bound.


@dataclass
class Effort:
    """The operations that one expression may still waste: a recursion on the letter never ends."""

    left: int = _MOST_STEPS

    def spend(self) -> None:
        self.left -= 1
        if self.left < 0:
            raise _beyond()


@dataclass
class _Branches:
    """The outcomes given to the conditions that depend on the letter, in one run."""

    planned: list[bool]
    effort: Effort
    taken: int = 0

    def choose(self) -> bool:
        if self.taken == _MOST_BRANCHES:
            raise _beyond()
        if self.taken == len(self.planned):
            self.planned.append(False)
        self.taken += 1
        return self.planned[self.taken - 1]


class Bound(Generic):
    """A number from low to high, or a function whose series in z has no power below `order`.

    A number may also be known to lie within `slack` of `exact`, a polynomial in the letter's excess
    over its least value.
    """

    def __init__(
        self,
        branches: _Branches,
        low: End = None,
        high: End = None,
        exact: Scalar | None = None,
        order: End = 0,
        is_number: bool = True,
        slack: Rational = 0,
    ) -> None:
        if exact is not None:
            rest = scalars.coefficients(exact, "#")
            first = rest.pop(0, 0)
            signs = {c > 0 for c in rest.values() if not isinstance(c, RationalFunction)}
            assert not isinstance(first, RationalFunction)
            low = first - slack if signs <= {True} else None
            high = first + slack if signs <= {False} else None
            exact = exact if max(rest, default=0) <= _MOST_DEGREE else None
        self.branches, self.low, self.high, self.exact = branches, low, high, exact
        self.order, self.is_number, self.slack = order, is_number, slack

    def _of(self, value: Value) -> "Bound":
        if isinstance(value, Bound):
            return value
        if isinstance(value, int | Fraction):
            return Bound(self.branches, exact=scalars.add(0, value))
        if isinstance(value, RationalFunction):
            return self._function(_order(value))
        raise _beyond()

    def _function(self, order: End) -> "Bound":
        return Bound(self.branches, order=order, is_number=False)

    def operate(self, symbol: str, left: Value, right: Value) -> Value:
        self.branches.effort.spend()
        if symbol in ("in", "not in") and not isinstance(right, Bound):
            return self._membership(right) == (symbol == "in")
        a, b = self._of(left), self._of(right)
        if symbol in ("<", "<=", ">", ">=", "==", "!="):
            return a._compare(symbol, b)
        if symbol == "^":
            return self._power(left, a, b)
        if a.is_number and b.is_number:
            return a._arithmetic(symbol, b)
        if symbol in ("+", "-"):
            return self._function(_both(min, a.order, b.order))
        if symbol == "*":
            return self._function(_both(scalars.add, a.order, b.order))
        if symbol == "/" and (b.is_number or not isinstance(right, Bound)):
            return self._function(_both(scalars.subtract, a.order, b.order))
        raise _beyond()

    def __abs__(self) -> "Bound":
        if not self.is_number:
            raise _beyond()
        if self._is_positive():
            return self
        opposite = self._of(0)._arithmetic("-", self)
        return opposite if opposite._is_positive() else Bound(self.branches, 0)

    def _membership(self, collection: Value) -> bool:
        if not isinstance(collection, range | tuple | frozenset):
            raise _beyond()
        items = collection[-1:] if isinstance(collection, range) else collection
        low = self.low
        if low is not None and all(isinstance(k, int | Fraction) and k < low for k in items):
            return False
        return self.branches.choose()

    def _compare(self, symbol: str, other: "Bound") -> bool:
        if self.is_number and other.is_number:
            gap = self._arithmetic("-", other)
            if gap.low is not None and gap.low > 0:
                return symbol in (">", ">=", "!=")
            if gap.high is not None and gap.high < 0:
                return symbol in ("<", "<=", "!=")
        return self.branches.choose()

    def _arithmetic(self, symbol: str, other: "Bound") -> "Bound":
        divisor = other.low if other.low == other.high and other.low and other.low > 0 else None
        if close := self._polynomial(symbol, other, divisor):
            exact, slack = close
            return Bound(self.branches, exact=exact, slack=slack)
        low = high = None
        if symbol == "+":
            low, high = _both(add, self.low, other.low), _both(add, self.high, other.high)
        elif symbol == "-":
            low, high = _both(sub, self.low, other.high), _both(sub, self.high, other.low)
        elif symbol == "*" and self._is_positive() and other._is_positive():
            low, high = _both(mul, self.low, other.low), _both(mul, self.high, other.high)
        elif symbol in ("/", "//") and divisor:
            divide = scalars.divide if symbol == "/" else floordiv
            low, high = _both(divide, self.low, divisor), _both(divide, self.high, divisor)
        elif symbol == "%" and divisor:
            low, high = 0, divisor
        elif symbol not in ("*", "/", "//", "%"):
            raise _beyond()
        return Bound(self.branches, low, high)

    def _polynomial(
        self, symbol: str, other: "Bound", divisor: End
    ) -> tuple[Scalar, Rational] | None:
        """The result's `exact` and `slack`, if it has them."""
        a, b = self.exact, other.exact
        if a is None or b is None:
            return None
        if symbol in ("+", "-") or (symbol == "*" and not self.slack and not other.slack):
            return _ARITHMETIC[symbol](a, b), self.slack + other.slack
        if symbol == "*":
            for loose, factor in (self, other), (other, self):
                if factor.low is not None and factor.low == factor.high:
                    return scalars.multiply(a, b), loose.slack * max(factor.low, -factor.low)
        if symbol in ("/", "//") and divisor:
            # Rounding down takes off from 0 to 1.
            half = Fraction(1, 2) if symbol == "//" else 0
            centre = scalars.subtract(scalars.divide(a, divisor), half)
            return centre, Fraction(self.slack) / divisor + half
        return None

    def _is_positive(self) -> bool:
        """Whether it is known to be positive or 0."""
        return self.low is not None and self.low >= 0

    def _power(self, given: Value, base: "Bound", exponent: "Bound") -> "Bound":
        if not exponent.is_number:
            raise _beyond()
        least = ceil(exponent.low) if exponent.low is not None else None
        if base.is_number:
            if least is None or least < 0:
                return Bound(self.branches)
            if base.exact is not None and not base.slack and exponent.high == least:
                return Bound(self.branches, exact=scalars.power(base.exact, least))
            grows = base.low is not None and base.low >= 1
            low = _both(scalars.power, base.low, min(least, 64)) if grows else None
            return Bound(self.branches, low)
        if base.order == 0 and not isinstance(given, Bound):
            return self._function(0)
        if base.order is None or base.order < 0 or least is None:
            raise _beyond()
        if least < 0 and isinstance(given, Bound):
            raise _beyond()
        return self._function(base.order * least)


def _both(combine: Callable[..., Value], left: End, right: End) -> End:
    return None if left is None or right is None else combine(left, right)


def _order(function: Scalar) -> int:
    above, below = scalars.numerator(function), scalars.denominator(function)
    return scalars.lowest_power(above, SIZE) - scalars.lowest_power(below, SIZE)


def least_order(weigh: Callable[[Value], Value], first: int, effort: Effort) -> Rational:
    """A lower bound on the power of z in weigh(k), for all letters k from `first` on."""
    orders: list[Rational] = []
    planned: list[bool] = []
    before = effort.left
    for _ in range(_MOST_BRANCHES):
        branches = _Branches(planned, effort)
        letter = Bound(branches, exact=scalars.add(first, scalars.symbol("#")))
        weight = weigh(letter)
        if isinstance(weight, Bound) or weight != 0:
            order = letter._of(weight).order
            if order is None:
                raise _beyond()
            orders.append(order)
        while planned and planned[-1]:
            planned.pop()
        if not planned:
            effort.left = before  # None of it was wasted.
            return min(orders, default=_NEVER)
        planned[-1] = True
    raise _beyond()
