"""Cut text into words, and feed them to Lark's parser one at a time.

Feeding them by hand settles what the grammar cannot say: a newline inside brackets is a space,
most keywords are names wherever the keyword could not stand, and an import may be typed as in
Maple, with backquotes and a closing colon.
"""

import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from functools import cache
from pathlib import Path

from lark import Lark, UnexpectedToken
from lark.lexer import BasicLexer, LexerThread

from hexdsl.grammar.builder import Builder, Word

RESERVED = frozenset({"and", "or", "not", "in", "if", "else", "for", "true", "false", "none"})
CLOSERS = {"(": ")", "[": "]", "{": "}"}

# What a paper or a word processor makes of an operator.
_PASTED = {
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys(["→", "⟶", "−>", "–>"], "->"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("×·⋅∗", "*"),
    "≠": "!=",
}
_KINDS = {
    "NAME": "name",
    "NUMBER": "number",
    "STRING": "string",
    "COMMENT": "comment",
    "BACKQUOTED": "error",
    "OPEN_STRING": "error",
    "STRAY": "error",
}


@cache
def _lark() -> Lark:
    folder = Path(__file__).parent
    # The tables take a fifth of a second to build, so they are kept beside Python's own byte code.
    # Lark builds them afresh if that file is stale, damaged, or cannot be written.
    with suppress(OSError):
        (folder / "__pycache__").mkdir(exist_ok=True)
    return Lark(
        (folder / "hex.lark").read_text(encoding="utf-8"),
        parser="lalr",
        lexer="basic",
        keep_all_tokens=True,
        transformer=Builder(),
        cache=str(folder / "__pycache__" / "hex.lark.tables"),
    )


@cache
def _lexer() -> BasicLexer:
    settings = copy(_lark().lexer_conf)
    settings.ignore = ["SPACE"]
    return BasicLexer(settings)


@cache
def _types() -> dict[str, str]:
    """Lark's name for each keyword and operator."""
    return {t.pattern.value: t.name for t in _lark().terminals if t.pattern.type == "str"}


@cache
def _block_types() -> frozenset[str]:
    """A block is whatever a rule closes with `end`."""
    rules = (rule.expansion for rule in _lark().rules if rule.expansion)
    return frozenset(symbols[0].name for symbols in rules if symbols[-1].name == "END")


def opens_block(word: Word) -> bool:
    return word.type in _block_types()


def words(text: str) -> Iterator[Word]:
    """All but the spaces, each in its plain spelling. Strings and comments stay as they are."""
    for token in LexerThread.from_text(_lexer(), text).lex(None):
        kind, spelling = token.type, token.value
        if kind == "STRAY" and spelling in _PASTED:
            spelling = _PASTED[spelling]
            kind = _types()[spelling]
        elif kind == "NAME":
            spelling = unicodedata.normalize("NFC", spelling)
        word = Word(kind, spelling)
        word.start, word.end = token.start_pos, token.end_pos
        yield word


def as_name(text: str) -> str | None:
    """The text in its plain spelling, if it is one name."""
    word = next(words(text), None)
    if word is None or (word.start, word.end) != (0, len(text)) or word in RESERVED:
        return None
    return str(word) if word.type == "NAME" or (word in _types() and word.isalpha()) else None


class Reader:
    """The parser, with the brackets and the block that are open."""

    def __init__(self, builds_tree: bool = False) -> None:
        self.parser = _lark().parse_interactive("")
        if not builds_tree:
            self.parser.parser_state.parse_conf.callbacks = {}
        self.brackets: list[Word] = []
        self.block: Word | None = None
        self.in_import = self.in_pattern = False

    def skips(self, word: Word) -> bool:
        return word.type == "COMMENT" or (word in ("\n", "\r") and bool(self.brackets))

    def feed(self, word: Word) -> bool:
        """Take the word if it can stand here. A keyword that cannot becomes a name."""
        if self.skips(word):
            return True
        is_soft = word in _types() and word.isidentifier() and word not in RESERVED
        if is_soft and word.type not in self.parser.choices():
            word.type = "NAME"
        elif self.in_import and word == ":":
            word.type = "SEPARATOR"
        elif self.in_import and word.type == "BACKQUOTED":
            word.type = "STRING"
        word.in_pattern = self.in_pattern
        try:
            self.parser.feed_token(word)
        except UnexpectedToken:
            return False
        if word.type in ("IMPORT", "READ", "SEPARATOR"):
            self.in_import = word.type != "SEPARATOR"
        if word.type in ("MATCHES", "SEPARATOR"):
            self.in_pattern = word.type == "MATCHES"
        if word in CLOSERS:
            self.brackets.append(word)
        elif word in CLOSERS.values():
            self.brackets.pop()
        elif word.type == "END":
            self.block = None
        elif opens_block(word):
            self.block = word
        return True

    def accepts(self) -> set[str]:
        """The keywords and operators that may come next, and NAME, NUMBER, STRING, SEPARATOR."""
        spellings = {kind: spelling for spelling, kind in _types().items()}
        return {spellings.get(kind, kind) for kind in self.parser.accepts()}


def skim(text: str) -> tuple[list[Word], Reader]:
    """Read past any faults: a statement or clause that cannot end is dropped."""
    reader, listed = Reader(), list(words(text))
    for word in listed:
        if not reader.feed(word) and word.type == "SEPARATOR":
            block, reader = reader.block, Reader()
            for each in words(f"{block} _;" if block else ""):
                reader.feed(each)
    return listed, reader


def _kind(word: Word) -> str:
    if word.type in _KINDS:
        return _KINDS[word.type]
    if word in CLOSERS or word in CLOSERS.values():
        return "bracket"
    return "keyword" if word.isidentifier() else "operator"


def tokens(text: str) -> list[tuple[str, int, int]]:
    """The kind, start and end of each word of any text, faulty or not, for highlighting."""
    return [(_kind(word), word.start, word.end) for word in skim(text)[0] if not word.isspace()]
