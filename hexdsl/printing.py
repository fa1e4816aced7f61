"""Values as text that reads back as the same value."""

import re
from collections.abc import Iterable
from fractions import Fraction

from hexdsl import algebra, stack, stopping
from hexdsl.algebra import Factored, Powers, Rational, RationalFunction, Scalar
from hexdsl.arithmetic import digits
from hexdsl.output import Output
from hexdsl.rounded import Rounded
from hexdsl.values import List, Record, Value, kind_of, ordered

_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t", "\r": "\\r"}


def show(value: Value) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Rounded):
        return value.digits_text
    if isinstance(value, int | Fraction):
        return _number(value)
    if isinstance(value, str):
        return '"' + "".join(map(_character, value)) + '"'
    if isinstance(value, List):
        return f"[{_items(value)}]"
    if isinstance(value, tuple):
        return f"({_items(value)}{',' * (len(value) == 1)})"
    if isinstance(value, frozenset):
        return "{" + _items(ordered(value)) + "}"
    if isinstance(value, range):
        return f"{_number(value.start)}..{_number(value.stop - 1)}"
    if isinstance(value, Factored):
        return _factored(value)
    if isinstance(value, RationalFunction):
        return _function(value)
    if isinstance(value, Record):
        return ", ".join(f"{name}: {show(item)}" for name, item in value.fields)
    return str(value.text())


def _items(values: Iterable[Value]) -> str:
    return stack.deeper(", ".join, map(show, values))


def brief(value: Value, width: int = 60) -> str:
    """For a message: the value, cut short if it is long."""
    text = show(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def printable(text: str) -> str:
    """Text from a user, such as a comment, with every control character but the newline escaped."""
    return "".join(c if c.isprintable() or c == "\n" else _character(c) for c in text)


def summary_of(value: Value) -> str:
    if isinstance(value, tuple | frozenset):
        return f"{kind_of(value)} of {len(value):,} item{'s' * (len(value) != 1)}"
    if isinstance(value, RationalFunction):
        return "a symbol" if algebra.symbol_name(value) else kind_of(value)
    return kind_of(value)


def output_of(value: Value) -> Output:
    text = show(value)
    is_fraction = isinstance(value, Fraction) or (
        isinstance(value, RationalFunction) and not algebra.is_polynomial(value)
    )
    fraction = _sides(text) if is_fraction else None
    return Output(text=text, summary=summary_of(value) + _degrees(value), fraction=fraction)


def _degrees(value: Value) -> str:
    if not isinstance(value, RationalFunction) or algebra.symbol_name(value):
        return ""
    name = algebra.SIZE if algebra.SIZE in value.symbols else value.symbols[0]
    place = value.symbols.index(name)
    top, bottom = (int(side.degrees()[place]) for side in (value.numerator, value.denominator))
    over = "" if algebra.is_polynomial(value) else f" over degree {bottom:,}"
    return f" of degree {top:,}{over} in {name}"


def _sides(quotient: str) -> tuple[str, str] | None:
    """What stands before and after the one `/`, less the brackets that a bar makes needless."""
    if quotient.count("/") != 1:
        return None
    top, bottom = quotient.split("/")
    if re.fullmatch(r"\([^()]*\)", top):
        top = top[1:-1]
    # Brackets that begin and end a divisor enclose all of it.
    return top, bottom[1:-1] if bottom[0] == "(" and bottom[-1] == ")" else bottom


def _number(value: Rational) -> str:
    top = digits(value.numerator)
    return top if value.denominator == 1 else f"{top}/{digits(value.denominator)}"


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
    for powers, coefficient in stopping.checked(terms):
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
