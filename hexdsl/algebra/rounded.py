"""A number rounded to some significant digits, which remembers how many."""

import decimal
import re
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.arithmetic import digits
from hexdsl.grammar.errors import HexError

_MOST_LEADING_ZEROS = 6


class Unrounded:
    """Finds an exact number when it is first asked for."""

    def __init__(self, find: Callable[..., Any], *arguments: Any, is_plain: bool = True) -> None:
        """If it is plain, the function and its arguments can be pickled."""
        self.key, self._is_plain = (find, *arguments), is_plain
        self._found: Any = None

    def __call__(self) -> Any:
        if self._found is None:
            self._found = self.key[0](*self.key[1:])
        return self._found

    def __reduce__(self) -> tuple[Any, ...]:
        return Unrounded, self.key if self._is_plain else (_lost,)


def _lost() -> None:
    raise HexError(
        "this rounded number was stored without the exact number that it stands for",
        hint="ask for the growth constant again; or write decimal(x) for just its digits",
    )


class Rounded(Fraction):
    """It is exactly mantissa * 10^exponent, and prints every digit of the mantissa."""

    __slots__ = ("digits_text", "exponent", "mantissa", "source")
    digits_text: str
    exponent: int
    mantissa: int
    # The exact number that was rounded, if it stands for that beside a real.
    source: "Unrounded | None"

    @classmethod
    def of(cls, mantissa: int, exponent: int, source: "Unrounded | None" = None) -> "Rounded":
        exact = scalars.multiply(mantissa, scalars.power(10, exponent))
        assert isinstance(exact, int | Fraction)
        self = cls(exact)
        self.mantissa, self.exponent, self.source = mantissa, exponent, source
        self.digits_text = digits_text(mantissa, exponent)
        return self

    def __new__(cls, *arguments: Any) -> Any:
        # Fraction's own methods make values of their class from two integers. Those are exact.
        return super().__new__(cls if len(arguments) == 1 else Fraction, *arguments)

    def __repr__(self) -> str:
        return self.digits_text

    __str__ = __repr__

    def _latex(self, _: Any) -> str:
        """sympy's printer would take it for one of its own rationals."""
        return re.sub(r"\*10\^(.*)", r" \\cdot 10^{\1}", self.digits_text)

    def __format__(self, form: str, /) -> str:
        """As a float is formatted, but exactly. A mere width or alignment keeps its digits."""
        if plain := re.fullmatch(r"(.?[<>^])?([1-9][0-9]*)?", form):
            return format(self.digits_text, (plain[1] or ">") + (plain[2] or ""))
        if sys.version_info >= (3, 12):
            return format(Fraction(self), form)
        exact = decimal.Decimal(f"{digits(self.mantissa)}e{self.exponent}")
        with decimal.localcontext(rounding=decimal.ROUND_HALF_EVEN):
            # Unlike a float, a Decimal has no usual precision.
            text = format(exact, re.sub(r"^([^.]*)([eEfFgG%])$", r"\1.6\2", form))
        return re.sub(r"(?<=[eE][-+])(?=[0-9]\b)", "0", text)  # A float's exponent has two digits.

    def __reduce__(self) -> tuple[Any, ...]:
        return Rounded.of, (self.mantissa, self.exponent, self.source)

    def __copy__(self) -> "Rounded":
        return self

    def __deepcopy__(self, _: Any) -> "Rounded":
        return self


def digits_text(mantissa: int, exponent: int) -> str:
    return "-" * (mantissa < 0) + _text(digits(abs(mantissa)), exponent)


def _text(figures: str, exponent: int) -> str:
    whole = len(figures) + exponent
    if exponent == 0:
        return figures
    if exponent > 0 or whole < -_MOST_LEADING_ZEROS:
        # Zeros before the point would pass for significant digits.
        return f"{figures[0]}.{figures[1:]}".rstrip(".") + f"*10^{whole - 1}"
    return f"{figures[:whole]}.{figures[whole:]}" if whole > 0 else f"0.{'0' * -whole}{figures}"
