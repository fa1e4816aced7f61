"""A file's rows as values: where the data begin, and what may have been meant otherwise."""

import re
from collections.abc import Callable, Iterator

from hexdsl.algebra.scalars import Scalar
from hexdsl.datafiles.numbers import number_in
from hexdsl.datafiles.splitting import SEPARATORS, Row, split
from hexdsl.grammar.errors import HexError
from hexdsl.runtime.stopping import checked
from hexdsl.values.printing import brief

Field = Scalar | str | None
Values = tuple[Field, ...]

# As 1,234 is: a decimal, or else an integer with its thousands marked.
_EITHER = re.compile(r"[-+−]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(r"[-+−]?[0-9]{1,3}([.,'’\s])[0-9]{3}(?:\1[0-9]{3})*+(?:[.,][0-9]++)?")
# How a spreadsheet shortens a long integer.
_SHORTENED = re.compile(r"-?[1-9][.,][0-9]{2,}E\+[1-9][0-9]+")
_NUMERALS = re.compile(r"[-+−(\[$€£'‘“]*+\s?[0-9][-+−0-9.,;/\s]*+[%$€£'’”)\]]*+")
_TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)
_PLAIN = "write each number with digits and a decimal point alone"


def rows_of(text: str, header: bool | None, warn: Callable[[str, str], None]) -> list[Values]:
    """`warn` takes a cause and a hint."""
    separator, rows = split(text)
    marks = "." if separator == "," else ".,"
    values = [_values(row, marks) for row in checked(rows)]
    if header is None:
        start = _start(rows, values)
    else:
        start = header * next((k for k, row in enumerate(checked(values), 1) if row[1:]), 1)
    rows, values = rows[start:], values[start:]
    doubts = [_thousands(rows, values), _unsplit(rows, values, separator), _numerals(rows, values)]
    if header is None:
        doubts += [_heading(rows, values), _footing(rows, values)]
    for found in doubts:
        if doubt := next(found, None):
            warn(*doubt)
    return values


def _values(row: Row, marks: str) -> Values:
    values: list[Field] = []
    for field in checked(row.fields):
        try:
            number = number_in(field.strip(), marks)
        except HexError as error:
            error.message += f", on line {row.line}"
            raise
        values.append(number if number is not None else field if field.strip() else None)
    return tuple(values)


def _is_number(field: Field) -> bool:
    return not isinstance(field, str | None)


def _start(rows: list[Row], values: list[Values]) -> int:
    last = {f: k for k, row in enumerate(checked(values)) for f in row if isinstance(f, str)}
    has_number = [any(map(_is_number, row)) for row in checked(values)]
    for k, row in enumerate(checked(values)):
        is_data = has_number[k] or any(last[f] > k for f in row if isinstance(f, str))
        if is_data:
            return k
        if k == 0 and not any(has_number):
            raise HexError(
                f"line {rows[0].line}, {brief(row)}, may be a header or a row of data",
                hint="say which, with `header=true` or `header=false`",
            )
    return 0


def _fields(rows: list[Row], values: list[Values]) -> Iterator[tuple[int, int, str, Field]]:
    """The line, column, text and value of each field that is more than digits."""
    for row, own in zip(checked(rows), values):
        for column, (text, value) in enumerate(zip(row.fields, own)):
            if value is not None and not text.isdecimal():
                yield row.line, column, text.strip(), value


def _thousands(rows: list[Row], values: list[Values]) -> Iterator[tuple[str, str]]:
    unsure: dict[tuple[int, str], tuple[int, str]] = {}
    decimal_marks, grouped = set(), {}
    for line, column, text, value in _fields(rows, values):
        if isinstance(value, str):
            if match := _GROUPED.fullmatch(text):
                grouped[match[1]] = text
        elif match := _EITHER.fullmatch(text):
            unsure.setdefault((column, match[1]), (line, text))
        else:
            decimal_marks |= {mark for mark in ".," if mark in text}
    for (_, mark), (line, text) in unsure.items():
        if mark in grouped:
            cause = f"{text} on line {line} may be a decimal, or have its thousands marked"
            raise HexError(f"{cause} like {grouped[mark]}", hint=_PLAIN)
    for (column, mark), (line, text) in unsure.items():
        fields = (field for row in checked(rows) for field in row.fields[column : column + 1])
        is_odd = mark == "," or "," in decimal_marks or any(map(str.isdecimal, fields))
        if is_odd and mark not in decimal_marks:
            hint = "if it is an integer, write it with digits alone"
            yield f"{text} on line {line} is read as a decimal", hint


def _unsplit(
    rows: list[Row], values: list[Values], separator: str | None
) -> Iterator[tuple[str, str]]:
    """A row of one field that holds another separator. A name may well hold a space."""
    for row, own in zip(checked(rows), values):
        if len(own) == 1 and isinstance(own[0], str) and not row.has_quotes:
            for other, name in SEPARATORS.items():
                if other not in (" ", separator) and other in own[0]:
                    cause = f"line {row.line} is read as one field, though it has {name}"
                    yield cause, "use one separator in all rows, or put this field in quotes"


def _numerals(rows: list[Row], values: list[Values]) -> Iterator[tuple[str, str]]:
    for line, _, text, value in _fields(rows, values):
        if _SHORTENED.fullmatch(text):
            cause = f"{text} on line {line} is read as exact, but may have lost digits"
            yield cause, "a spreadsheet keeps a long integer only in a column of text"
        elif isinstance(value, str) and _NUMERALS.fullmatch(text) and not re.search(r"\d-\d", text):
            cause = f"{brief(text)} on line {line} is read as a string"
            yield cause, f"{_PLAIN}, and use one separator in all rows"


def _heading(rows: list[Row], values: list[Values]) -> Iterator[tuple[str, str]]:
    """A title or a header that holds a number is taken for data."""
    if len(values) < 3:
        return
    for column, field in enumerate(values[0][: len(values[-1])]):
        if isinstance(field, str) and not any(field in row for row in checked(values[1:])):
            below = (row[column] for row in checked(values[2:]) if len(row) > column)
            if all(map(_is_number, below)):
                cause = f"line {rows[0].line} is read as data, but has {brief(field)} above numbers"
                yield cause, "put # before a title, or say `header=true` or `header=false`"


def _footing(rows: list[Row], values: list[Values]) -> Iterator[tuple[str, str]]:
    is_named = len(values) > 2 and _TOTAL.fullmatch(rows[-1].fields[0])
    if is_named and not any(values[-1][0] in row for row in checked(values[:-1])):
        cause = f"line {rows[-1].line} is read as data, but looks like a row of totals"
        yield cause, "put # before it, or say `header=true` or `header=false` to keep it"
