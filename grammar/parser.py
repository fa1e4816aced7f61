"""Parse a program into statements."""

from lark import Token, UnexpectedToken

from hexdsl.grammar import tree
from hexdsl.grammar.errors import IncompleteInput, LimitError, Source, Span
from hexdsl.grammar.lexer import CLOSERS, Reader, skim, words
from hexdsl.grammar.mistakes import syntax_error

MAX_BRACKETS = 200
MAX_OPERATORS = 400
# No program within those two limits has this many words waiting in the parser.
_MAX_WAITING = 5000


def too_deep(what: str, limit: int, span: Span) -> LimitError:
    hint = "this limit is fixed: name the inner parts with `let`"
    return LimitError(f"{what} nest past the limit of {limit}", span, hint)


def parse(source: Source) -> list[tree.Statement]:
    reader = Reader(builds_tree=True)
    waiting = reader.parser.parser_state.state_stack
    for word in words(source.text):
        word.span = Span(source, word.start, word.end)
        if not reader.feed(word):
            raise syntax_error(source, word.start)
        if len(reader.brackets) > MAX_BRACKETS:
            raise too_deep("brackets", MAX_BRACKETS, word.span)
        if len(waiting) > _MAX_WAITING:
            raise too_deep("operators", MAX_OPERATORS, word.span)
    if reader.brackets:
        bracket = reader.brackets[-1]
        hint = f"close it with `{CLOSERS[bracket]}`"
        raise IncompleteInput(f"this `{bracket}` is never closed", bracket.span, hint)
    if reader.block:
        hint = "write `end` after its last clause"
        raise IncompleteInput(f"this {reader.block} lacks its `end`", reader.block.span, hint)
    try:
        statements: list[tree.Statement] = reader.parser.feed_token(Token("$END", ""))
    except UnexpectedToken:
        raise syntax_error(source, len(source.text)) from None
    return statements


def expected(text: str) -> set[str]:
    """The keywords that may follow this text, and "NAME" if a name may."""
    listed, reader = skim(text)
    if listed and listed[-1].type in ("COMMENT", "OPEN_STRING"):
        return set()
    return {each for each in reader.accepts() if each == "NAME" or each.islower()}
