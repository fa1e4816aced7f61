"""The exact number that a text spells."""

import re

from flint import fmpz

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.runtime import limits

# As an East Asian keyboard types them.
_FULL_WIDTH = {ord(each) + 0xFEE0: each for each in "0123456789+-./"}
_INTEGER = re.compile(r"[-+−]?[0-9]++")
_FRACTION = re.compile(r"([-+−]?[0-9]++)/(0*+[1-9][0-9]*+)")
_DECIMAL = re.compile(
    r"([-+−]?)(?=[.,]?[0-9])([0-9]*+)(?:([.,])([0-9]*+))?(?:[eE]([-+−]?[0-9]++))?"
)


def integer_in(text: str) -> int | None:
    return _integer(text) if _INTEGER.fullmatch(text) else None


def _integer(text: str) -> int:
    """Python's own `int` refuses long texts."""
    limits.check_integer(3 * len(text))
    return int(fmpz(text.replace("−", "-").removeprefix("+")))


def number_in(text: str, marks: str) -> Scalar | None:
    """An integer, a fraction, or a decimal with one of these marks."""
    text = text if text.isascii() else text.translate(_FULL_WIDTH)
    if (whole := integer_in(text)) is not None:
        return whole
    if match := _FRACTION.fullmatch(text):
        return scalars.divide(_integer(match[1]), _integer(match[2]))
    if not (match := _DECIMAL.fullmatch(text)):
        return None
    sign, before, mark, after, exponent = match.groups("")
    if mark not in marks or (mark == "," and not after):
        return None
    power = _integer(exponent or "0") - len(after)
    limits.check_integer(3 * abs(power))
    digits, scale = _integer(sign + before + after), int(fmpz(10) ** abs(power))
    return scalars.multiply(digits, scale) if power >= 0 else scalars.divide(digits, scale)
