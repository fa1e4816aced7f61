"""A real or complex number in Python."""

import math
import operator
import re
from collections.abc import Callable
from fractions import Fraction
from numbers import Rational
from typing import Any

from hexdsl.algebra import real_tree, reals, root_forms, sympy_bridge
from hexdsl.algebra.reals import Real
from hexdsl.algebra.rounded import Rounded
from hexdsl.grammar.errors import HexError
from hexdsl.handles import DataHandle, IrrationalHandle, Passage
from hexdsl.language import operators
from hexdsl.language.builtins import FUNCTIONS
from hexdsl.language.calls import call
from hexdsl.values.kinds import Value

# More than a double holds, so that the digits seldom leave a choice of two.
_FLOAT_DIGITS = 25
_IN_FLOATS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}


def _builtin(name: str, *arguments: Value) -> Value:
    return call(FUNCTIONS[name], arguments, {})


def _is_exact(other: Any) -> bool:
    return isinstance(other, Rational | RealHandle | IrrationalHandle)


def _arithmetic(symbol: str, order: int = 1) -> Callable[..., Any]:
    def method(self: "RealHandle", other: Any) -> Any:
        if isinstance(other, float | complex):
            near = float(self) if self._value.is_real else complex(self)
            return _IN_FLOATS[symbol](*(near, other)[::order])
        if not _is_exact(other):
            return NotImplemented
        return self._crossing.apply(operators.BINARY[symbol], (self, other)[::order], {})

    return method


def _comparison(symbol: str) -> Callable[..., Any]:
    def method(self: "RealHandle", other: Any) -> Any:
        if isinstance(other, complex) and symbol == "==":
            return self.re == other.real and self.im == other.imag
        if isinstance(other, float):
            if not math.isfinite(other):
                return operators.COMPARISONS[symbol](0, other)
            other = Fraction(other)
        if not _is_exact(other):
            return NotImplemented
        return self._crossing.apply(operators.BINARY[symbol], (self, other), {})

    return method


def _function(name: str) -> Callable[..., Any]:
    return lambda self: self._work(lambda x: _builtin(name, x))


class RealHandle(DataHandle):
    """An exact real or complex number. It can be passed back in."""

    _value: Real  # type: ignore[assignment]  # Of Opaque, it needs only text().

    def __init__(self, value: Real, crossing: Passage) -> None:
        self._value, self._crossing = value, crossing

    __add__, __radd__ = _arithmetic("+"), _arithmetic("+", -1)
    __sub__, __rsub__ = _arithmetic("-"), _arithmetic("-", -1)
    __mul__, __rmul__ = _arithmetic("*"), _arithmetic("*", -1)
    __truediv__, __rtruediv__ = _arithmetic("/"), _arithmetic("/", -1)
    __pow__, __rpow__ = _arithmetic("^"), _arithmetic("^", -1)
    __eq__, __lt__, __le__, __gt__, __ge__ = map(_comparison, ["==", "<", "<=", ">", ">="])
    __abs__, __floor__, __ceil__ = map(_function, ["abs", "floor", "ceil"])

    def _work(self, function: Callable[[Value], Value]) -> Any:
        return self._crossing.apply(function, (self,), {})

    def __repr__(self) -> str:
        return self._crossing.guarded(super().__repr__)

    def __hash__(self) -> int:
        try:
            return self._crossing.guarded(lambda: hash(self._value))
        except HexError:  # It is not known whether it is rational.
            return hash(complex(self))

    def __reduce__(self) -> tuple[Any, ...]:
        def make(node: real_tree.RealNode, parts: list[Any]) -> real_tree.Exact:
            if node.operation == real_tree.GROWTH:  # Which may hold a program.
                return root_forms.of_growth(node.leaf)
            return Real(node.operation, tuple(parts), node.leaf)

        try:
            number = self._crossing.guarded(lambda: real_tree.fold(self._value, lambda x: x, make))
        except root_forms.NoExpression as error:
            raise TypeError(f"this number cannot be pickled: {error.message}") from None
        if not isinstance(number, real_tree.RealNode):
            return Fraction, (number.numerator, number.denominator)
        return RealHandle, (number, self._crossing.detached())

    def __bool__(self) -> bool:
        return self != 0

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self

    @property
    def re(self) -> Any:
        return self._work(reals.real_part)

    @property
    def im(self) -> Any:
        return self._work(reals.imaginary_part)

    real, imag = re, im

    def __float__(self) -> float:
        if not self._value.is_real and self.im != 0:
            raise TypeError(f"{self!r} is not real: use complex()")
        near = self._work(lambda x: _builtin("decimal", reals.real_part(x), _FLOAT_DIGITS))
        error = Fraction(10) ** near.exponent if near else 0
        low, high = float(near - error), float(near + error)
        if low == high:
            return low
        middle = (Fraction(low) + Fraction(high)) / 2
        return low if self.re < middle else high if self.re > middle else float(middle)

    def __complex__(self) -> complex:
        return complex(float(self.re), float(self.im))

    def __int__(self) -> int:
        return self.__floor__() if self >= 0 else self.__ceil__()

    __trunc__ = __int__

    def __round__(self, places: int | None = None) -> int | Fraction:
        if places is not None:
            unit = Fraction(10) ** -places
            return round(self / unit) * unit
        above = self + Fraction(1, 2)
        nearest = int(math.floor(above))
        return nearest - 1 if nearest % 2 and above == nearest else nearest

    def __format__(self, form: str) -> str:
        """As a float is formatted, but exactly. A mere width or alignment keeps its text."""
        if plain := re.fullmatch(r"(.?[<>^])?([1-9][0-9]*)?", form):
            return format(repr(self), (plain[1] or ">") + (plain[2] or ""))
        if not self._value.is_real and self.im != 0:
            return format(complex(self), form)
        precision = re.search(r"\.([0-9]+)[eEfFgG%]?$", form)
        digits = int(precision[1]) if precision else 6
        if form[-1] in "fF%":
            places = digits + 2 * (form[-1] == "%")
            return format(Rounded.of(int(round(self * 10**places)), -places), form)
        digits = max(digits + (form[-1] in "eE"), 1)
        return format(self._work(lambda x: _builtin("decimal", x, digits)), form)

    def as_sympy(self) -> Any:
        return self._crossing.guarded(lambda: sympy_bridge.exact_number(self._value))

    # With this, sympy takes it as an operand.
    _sympy_ = as_sympy
