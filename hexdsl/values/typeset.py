"""Numbers, polynomials and rational functions, each laid out once for every notation."""

import re

from hexdsl.algebra import scalars
from hexdsl.algebra.arithmetic import digits
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.scalars import Factored, PartialFractions, RationalFunction, Scalar
from hexdsl.runtime import stopping
from hexdsl.values.notation import Notation
from hexdsl.values.sorting import in_order


def scalar(value: Scalar, notation: Notation) -> str:
    if isinstance(value, Rounded):
        figures, _, exponent = value.digits_text.partition("*10^")
        return figures + (exponent and notation.tens[exponent.startswith("-")] % exponent)
    if not isinstance(value, RationalFunction):
        return _over(digits(value.numerator), digits(value.denominator), notation)
    if isinstance(value, PartialFractions):
        return " + ".join(scalar(part, notation) for part in value.parts).replace("+ -", "- ")
    if isinstance(value, Factored):
        return _factored(value, notation)
    if scalars.is_polynomial(value):
        return polynomial(value, notation)
    top = polynomial(scalars.numerator(value), notation)
    bottom = polynomial(scalars.denominator(value), notation)
    if not notation.has_bar:
        top = f"({top})" if " " in top else top
        bottom = f"({bottom})" if " " in bottom or "*" in bottom else bottom
    return _over(top, bottom, notation)


def polynomial(value: Scalar, notation: Notation) -> str:
    """The terms by rising power of z, then of the other symbols. In each, z comes last."""
    symbols = tuple(sorted(scalars.symbols_of(value), key=lambda name: name == scalars.SIZE))
    terms = in_order(scalars.terms(value, symbols), key=lambda term: term[0][::-1])
    names = [notation.symbol(name) for name in symbols]
    texts = []
    for powers, c in stopping.checked(terms):
        factors = [power(name, k, notation) for name, k in zip(names, powers) if k]
        top = _product(abs(c.numerator), factors, notation)
        texts += [" - " if c < 0 else " + ", _over(top, digits(c.denominator), notation)]
    texts[:1] = ["-" if texts[:1] == [" - "] else ""]
    return "".join(texts) or "0"


def power(base: str, exponent: int, notation: Notation) -> str:
    return base if exponent == 1 else notation.power % (base, exponent)


def _product(number: int, factors: list[str], notation: Notation) -> str:
    if not factors:
        return digits(number)
    lead = "-" * (number < 0) if abs(number) == 1 else digits(number) + notation.after_number
    return lead + notation.times.join(factors)


def _over(top: str, bottom: str, notation: Notation) -> str:
    if bottom == "1":
        return top
    sign = "-" if re.fullmatch(r"-\d+", top) else ""
    return sign + notation.fraction % (top.removeprefix(sign), bottom)


def _factored(value: Factored, notation: Notation) -> str:
    constant = value.constant
    assert not isinstance(constant, RationalFunction)
    if constant == 1 and [count for _, count in value.factors] == [1]:
        return polynomial(value, notation)
    above: list[str] = []
    below: list[str] = []
    for base, count in value.factors:
        text = polynomial(base, notation)
        text = text if scalars.symbol_name(base) else f"({text})"
        (above if count > 0 else below).append(power(text, abs(count), notation))
    bottom = _product(constant.denominator, below, notation)
    if not notation.has_bar and len(below) + (constant.denominator != 1) > 1:
        bottom = f"({bottom})"
    top = _product(abs(constant.numerator), above, notation)
    if notation.has_bar and bottom != "1" and abs(constant.numerator) == len(above) == 1:
        top = top[1:-1] if top.startswith("(") and top.endswith(")") else top
    return "-" * (constant < 0) + _over(top, bottom, notation)
