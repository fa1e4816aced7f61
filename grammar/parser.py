"""Parse text with Lark, one token at a time.

Feeding the tokens by hand settles two things that the grammar cannot say: a newline inside
brackets is a space, and most keywords are names wherever the keyword could not stand.
"""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from lark import Lark, Token, UnexpectedCharacters, UnexpectedToken
from lark.parsers.lalr_interactive_parser import InteractiveParser

from hexdsl.grammar import tree
from hexdsl.grammar.builder import Builder, Word
from hexdsl.grammar.errors import HexError, IncompleteInput, LimitError, Source, Span

RESERVED = frozenset({"and", "or", "not", "in", "if", "else", "for", "true", "false", "none"})
MAX_NESTING = 200
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


@cache
def _lark() -> Lark:
    text = Path(__file__).with_name("hex.lark").read_text(encoding="utf-8")
    return Lark(text, parser="lalr", lexer="basic", keep_all_tokens=True, transformer=Builder())


def _words(source: Source, parser: InteractiveParser) -> Iterator[Word]:
    try:
        for token in parser.lexer_thread.lex(parser.parser_state):
            word = Word(token.type, token.value)
            word.span = Span(source, token.start_pos, token.end_pos)
            yield word
    except UnexpectedCharacters as error:
        start = error.pos_in_stream or 0
        character = source.text[start]
        cause = "this string is not closed" if character in "\"'" else f"unexpected {character!r}"
        raise HexError(cause, Span(source, start, start + 1)) from None


def _is_name(word: Word, parser: InteractiveParser) -> bool:
    """Whether a keyword is only a name at this point."""
    return word.isidentifier() and word not in RESERVED and word.type not in parser.choices()


def parse(source: Source) -> list[tree.Statement]:
    parser = _lark().parse_interactive(source.text)
    brackets: list[Word] = []
    block: Word | None = None
    for word in _words(source, parser):
        if brackets and word == "\n":
            continue
        if _is_name(word, parser):
            word.type = "NAME"
        try:
            parser.feed_token(word)
        except UnexpectedToken:
            what = "end of line" if word == "\n" else f"`{word}`"
            raise HexError(f"unexpected {what}", word.span) from None
        if word in _CLOSERS:
            brackets.append(word)
            if len(brackets) > MAX_NESTING:
                raise LimitError(f"brackets nest past the limit of {MAX_NESTING}", word.span)
        elif word in _CLOSERS.values():
            brackets.pop()
        elif word.type in ("GRAMMAR", "END"):
            block = None if word == "end" else word
    if brackets:
        raise IncompleteInput(f"this `{brackets[-1]}` is never closed", brackets[-1].span)
    if block:
        raise IncompleteInput(f"this {block} lacks its `end`", block.span)
    try:
        statements: list[tree.Statement] = parser.feed_token(Token("$END", ""))
    except UnexpectedToken:
        end = len(source.text)
        raise HexError("unexpected end of line", Span(source, end, end)) from None
    return statements
