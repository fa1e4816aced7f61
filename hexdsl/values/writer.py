"""The products, powers and sums of which a formula in n is made, in any notation."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import flint

from hexdsl.algebra import scalars
from hexdsl.algebra.arithmetic import digits
from hexdsl.algebra.scalars import Scalar
from hexdsl.values.kinds import Value
from hexdsl.values.notation import Notation

INDEX, ROOT = "n", "r"


class Writer(NamedTuple):
    notation: Notation
    # Writes any value in that notation.
    value: Callable[[Value], str]

    def factor(self, value: Scalar) -> str:
        """The value in brackets, unless it is a plain number or name."""
        text = self.value(value)
        return text if re.fullmatch(r"[\w.]+", text) else self.notation.brackets % text

    def to_the_n(self, base: Scalar) -> str:
        text = self.factor(base)
        return "" if text == "1" and self.notation.is_for_people else f"{text}^n"

    def product(self, coefficient: Scalar, rest: str) -> str:
        notation = self.notation
        if not notation.is_for_people:
            return self.factor(coefficient) + notation.times + rest
        text = self.value(coefficient)
        if not rest:
            return text
        if text in ("1", "-1"):
            return text[:-1] + rest
        if re.search(" [-+] ", text) and (
            scalars.is_polynomial(coefficient) or not notation.has_bar
        ):
            text = notation.brackets % text
        return text + (notation.before_number if rest[0].isdigit() else notation.times) + rest

    def sum(self, terms: Iterable[str]) -> str:
        return " + ".join(terms).replace("+ -", "- ") or "0"

    def law(self, terms: list[str], initial: Sequence[Scalar], a: str = "a", n: str = INDEX) -> str:
        """a(n) is the sum of the terms, once it is past the initial ones."""
        notation = self.notation
        cases = notation.comma.join(
            notation.case % {"a": a, "index": index, "term": self.value(term)}
            for index, term in enumerate(initial)
        )
        forms = {"a": a, "n": n, "formula": self.sum(terms), "start": len(initial), "cases": cases}
        return (notation.with_cases if cases else notation.law) % forms


def radicals(polynomial: Scalar) -> list[Scalar]:
    """The roots up to degree 2, the greater first. A square root is a symbol of that name."""
    by_power: dict[int, Any] = scalars.coefficients(polynomial, ROOT)
    c, b, a = (by_power.get(k, 0) for k in range(3))
    if max(by_power) != 2:
        return [scalars.divide(-c, b)] if max(by_power) == 1 else []
    inside, outside = b * b - 4 * a * c, 1
    for base, times in flint.fmpz(abs(inside)).factor_smooth(15):
        outside *= int(base) ** (times // 2)
    radical = scalars.symbol(f"sqrt({digits(inside // outside**2)})")
    offsets = (scalars.multiply(sign * outside, radical) for sign in (1, -1))
    return [scalars.divide(scalars.subtract(offset, b), 2 * a) for offset in offsets]
