"""Split a file's text into rows of fields.

Python's `csv` will not do: it limits a field's length for the whole process, where a term may have
a million digits, and it knows no comments.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits, stopping

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", " ": "spaces"}
_QUOTED = r'"([^"]*+(?:""[^"]*+)*+)"'
# A comment, or the fence around a table that was pasted from Markdown.
_SKIPPED = r" *+(?:#|```).*"
_COMMENT = re.compile(rf"{_SKIPPED}\n?")
_HIDDEN = re.compile(rf"^{_SKIPPED}|(?<![^\s;,]){_QUOTED}(?![^\s;,])", re.MULTILINE)
# Excel's way to name the separator.
_NAMED = re.compile(r'"?sep=([^\w\n"])"?[\t;,]*$', re.MULTILINE)


class Row(NamedTuple):
    line: int
    fields: list[str]
    has_quotes: bool


def split(text: str) -> tuple[str | None, list[Row]]:
    """The separator, and the rows that are not empty, without the empty fields at their ends."""
    # Names that look alike must be one vertex.
    text = text.replace("\xa0", " ").replace("\u202f", " ").replace("\u200b", "")
    if named := _NAMED.match(text):
        return named[1], list(_rows(text[named.end() :], named[1]))
    separator = _separator(text)
    return separator, list(_rows(text, separator))


def _separator(text: str) -> str | None:
    def hide(match: re.Match[str]) -> str:
        stopping.check()
        return "q" if match[1] else ""

    lines = stopping.checked(_HIDDEN.sub(hide, text).split("\n"))
    rows = [line.strip(" ") for line in lines if line.strip("\t;, ")]
    for separator in SEPARATORS:
        if 2 * sum(separator in row for row in stopping.checked(rows)) >= len(rows):
            return separator
    return None


def _rows(text: str, separator: str | None) -> Iterator[Row]:
    if separator == " ":
        stop, padding, between = r"\s", r"[^\S\n]*+", r"(?<=\s)"
    else:
        between = re.escape(separator or "\n")
        stop, padding = rf"\n{between}", rf"[^\S\n{between}]*+"
    end = rf"(?:(\n|\Z)|{between})"
    field = re.compile(rf"{padding}(?:{_QUOTED}{padding}{end}|([^{stop}]*+){padding}{end})")
    position, line = 0, 1
    while position < len(text):
        start, has_quotes = position, False
        fields: list[str] = []
        if comment := _COMMENT.match(text, position):
            stopping.check()
            position, line = comment.end(), line + 1
            continue
        while match := field.match(text, position):
            limits.check_collection(len(fields))
            quoted, end_of_quoted, bare, end_of_bare = match.groups()
            if quoted is not None:
                fields.append(quoted.replace('""', '"'))
                has_quotes = True
            elif bare.startswith('"') and bare.count('"') % 2:
                raise HexError(
                    f"line {line} opens a quote that does not close at the end of a field",
                    hint='inside quotes, write "" for a quote',
                )
            else:
                fields.append(bare.strip())
            position = match.end()
            if end_of_quoted is not None or end_of_bare is not None:
                break
        while fields and not fields[-1].strip():
            fields.pop()
        if fields:
            yield Row(line, fields, has_quotes)
        line += text.count("\n", start, position)
