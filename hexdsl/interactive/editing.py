"""What the syntax alone says about half-typed text. Nothing here loads the algebra."""

import re
from functools import lru_cache

from hexdsl.grammar.errors import HexError, IncompleteInput, Source
from hexdsl.grammar.lexer import tokens
from hexdsl.grammar.parser import parse


def _is_incomplete(text: str) -> bool:
    try:
        parse(Source("", text))
    except HexError as error:
        return isinstance(error, IncompleteInput)
    return False


@lru_cache(maxsize=1)  # The toolbar asks several times for each key.
def _open_brackets(text: str) -> list[int]:
    opened = []
    for kind, start, _ in tokens(text):
        if kind == "bracket" and text[start] in "([{":
            opened.append(start)
        elif kind == "bracket" and opened:
            opened.pop()
    return opened


def unclosed(text: str) -> int:
    """0 for a text that is whole, or has a fault that no further line could mend."""
    if not _is_incomplete(text):
        return 0
    opened = _open_brackets(text)
    if not opened:
        return 1
    return len(opened) + _is_incomplete(text[: opened[0]].rpartition("\n")[0])


def dotted_name_ending(text: str) -> str:
    """Such as `square.GF`. It is matched backwards, so that a long text costs nothing."""
    match = re.match(r"[\w.]*", text[:-200:-1])
    return match[0][::-1].rpartition("..")[2] if match else ""


def open_calls(text: str) -> list[str]:
    """The names of the calls that are still open, innermost first."""
    brackets = [start for start in reversed(_open_brackets(text)) if text[start] == "("]
    return [dotted_name_ending(text[max(start - 200, 0) : start].rstrip()) for start in brackets]
