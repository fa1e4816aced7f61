"""Values as text that reads back as the same value."""

import re
from collections.abc import Iterable
from fractions import Fraction

from hexdsl.algebra import scalars
from hexdsl.algebra.arithmetic import digits
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.scalars import SCALARS, RationalFunction
from hexdsl.runtime import stack
from hexdsl.runtime.stopping import checked
from hexdsl.values import branch_layout, typeset
from hexdsl.values.kinds import List, Record, Value, kind_of, ordered
from hexdsl.values.notation import TEXT
from hexdsl.values.output import Output


def show(value: Value) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, SCALARS):
        return digits(value) if type(value) is int else typeset.scalar(value, TEXT)
    if isinstance(value, Branch):
        text = branch_layout.written(value, TEXT)
        return TEXT.guess % text if value.is_guess else text
    if isinstance(value, str):
        return '"' + "".join(map(_character, checked(value))) + '"'
    if isinstance(value, List):
        return f"[{_items(value)}]"
    if isinstance(value, tuple):
        return f"({_items(value)}{',' * (len(value) == 1)})"
    if isinstance(value, frozenset):
        return "{" + _items(ordered(value)) + "}"
    if isinstance(value, range):
        return f"{digits(value.start)}..{digits(value.stop - 1)}"
    if isinstance(value, Record):
        return ", ".join(f"{name}: {show(item)}" for name, item in value.fields)
    return str(value.text())


def _items(values: Iterable[Value]) -> str:
    return stack.deeper(", ".join, map(show, checked(values)))


def brief(value: Value, width: int = 60) -> str:
    """The value for a message, cut short if it is long."""
    return cut_short(show(value), width)


def cut_short(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def plain(value: Value) -> str:
    """As `show`, but a string has no quotes."""
    if not isinstance(value, str):
        return show(value)
    if value.isprintable():
        return value
    return "".join(c if c.isprintable() else _character(c) for c in checked(value))


def printable(text: str) -> str:
    """Text from a user, such as a comment, with every control character but the newline escaped."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else _character(c) for c in checked(text))


def summary_of(value: Value) -> str:
    if isinstance(value, tuple | frozenset):
        return f"{kind_of(value)} of {len(value):,} item{'s' * (len(value) != 1)}"
    if isinstance(value, RationalFunction):
        return "a symbol" if scalars.symbol_name(value) else kind_of(value)
    return kind_of(value)


def output_of(value: Value) -> Output:
    text = show(value)
    is_fraction = isinstance(value, Fraction) or (
        isinstance(value, RationalFunction) and not scalars.is_polynomial(value)
    )
    is_sum = isinstance(value, scalars.PartialFractions)
    fraction = _sides(text) if is_fraction and not is_sum else None
    return Output(text=text, summary=summary_of(value) + _degrees(value), fraction=fraction)


def _degrees(value: Value) -> str:
    if not isinstance(value, RationalFunction) or scalars.symbol_name(value):
        return ""
    name = scalars.SIZE if scalars.SIZE in value.symbols else value.symbols[0]
    place = value.symbols.index(name)
    top, bottom = (int(side.degrees()[place]) for side in (value.numerator, value.denominator))
    over = "" if scalars.is_polynomial(value) else f" over degree {bottom:,}"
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


def _character(character: str) -> str:
    if character in '\\"':
        return "\\" + character
    return character if character.isprintable() else ascii(character)[1:-1]
