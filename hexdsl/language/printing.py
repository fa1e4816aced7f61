"""Values as text that reads back as the same value."""

import re
from fractions import Fraction

import flint

from hexdsl import algebra
from hexdsl.algebra import Factored, Powers, Rational, RationalFunction, Scalar
from hexdsl.language.values import List, Record, Value, ordered

_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t", "\r": "\\r"}


def show(value: Value) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | Fraction):
        return _number(value)
    if isinstance(value, str):
        return '"' + "".join(map(_character, value)) + '"'
    if isinstance(value, List):
        return "[" + ", ".join(map(show, value)) + "]"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(show, value)) + (",)" if len(value) == 1 else ")")
    if isinstance(value, frozenset):
        return "{" + ", ".join(map(show, ordered(value))) + "}"
    if isinstance(value, range):
        return f"{_number(value.start)}..{_number(value.stop - 1)}"
    if isinstance(value, Factored):
        return _factored(value)
    if isinstance(value, RationalFunction):
        return _function(value)
    if isinstance(value, Record):
        return ", ".join(f"{name}: {show(item)}" for name, item in value.fields)
    return str(value.text())


def brief(value: Value, width: int = 60) -> str:
    """For a message: the value, cut short if it is long."""
    text = show(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def _number(value: Rational) -> str:
    # Python refuses to print an integer of over 4,300 digits; flint does not.
    top = str(flint.fmpz(value.numerator))
    return top if value.denominator == 1 else f"{top}/{flint.fmpz(value.denominator)}"


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isprintable():
        return character
    code = ord(character)
    return (
        f"\\x{code:02x}" if code < 256 else f"\\u{code:04x}" if code < 65536 else f"\\U{code:08x}"
    )


def ascending_terms(polynomial: Scalar) -> tuple[tuple[str, ...], list[tuple[Powers, Rational]]]:
    """The symbols with z last, and the terms by rising power of z, then of the others."""
    symbols = tuple(sorted(algebra.symbols_of(polynomial), key=lambda name: name == algebra.SIZE))
    return symbols, sorted(algebra.terms(polynomial, symbols), key=lambda term: term[0][::-1])


def show_polynomial(polynomial: Scalar) -> str:
    symbols, terms = ascending_terms(polynomial)
    pieces = []
    for powers, coefficient in terms:
        factors = [s if k == 1 else f"{s}^{k}" for s, k in zip(symbols, powers) if k]
        if abs(coefficient.numerator) != 1 or not factors:
            factors.insert(0, _number(abs(coefficient.numerator)))
        below = "" if coefficient.denominator == 1 else f"/{_number(coefficient.denominator)}"
        pieces += [" - " if coefficient < 0 else " + ", "*".join(factors) + below]
    pieces[:1] = ["-" if pieces[:1] == [" - "] else ""]
    return "".join(pieces) or "0"


def _factored(value: Factored) -> str:
    above, below = (
        [show(algebra.numerator(value.constant))],
        [show(algebra.denominator(value.constant))],
    )
    for base, power in value.factors:
        text = show(base) if algebra.symbol_name(base) else f"({show(base)})"
        (above if power > 0 else below).append(text if abs(power) == 1 else f"{text}^{abs(power)}")
    top = re.sub(r"^(-?)1\*", r"\1", "*".join(above))
    below = below[1:] if below[0] == "1" else below
    if not below:
        return show_polynomial(value) if top == f"({show_polynomial(value)})" else top
    return f"{top}/{below[0]}" if len(below) == 1 else f"{top}/({'*'.join(below)})"


def _function(value: RationalFunction) -> str:
    if algebra.is_polynomial(value):
        return show_polynomial(value)
    top = show_polynomial(algebra.numerator(value))
    bottom = show_polynomial(algebra.denominator(value))
    if " " in top:
        top = f"({top})"
    return f"{top}/({bottom})" if " " in bottom or "*" in bottom else f"{top}/{bottom}"
