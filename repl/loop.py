"""The interactive loop."""

import sys

from hexdsl import __version__
from hexdsl.repl.conversation import Conversation, unclosed
from hexdsl.repl.screen import is_capable

PROMPT = "hex> "
CONTINUATION = "...> "


def converse(conversation: Conversation) -> None:
    if sys.stdin.isatty():
        conversation.screen.remark(f"hexdsl {__version__}. Type help to begin, Ctrl-D to leave.")
    if sys.stdin.isatty() and is_capable(sys.stderr):
        from hexdsl.repl.editor import editor

        read = editor(conversation, PROMPT, CONTINUATION)
    else:
        read = _read_plainly
    while True:
        try:
            conversation.answer(read())
        except KeyboardInterrupt:
            continue
        except EOFError:
            return


def _read_plainly() -> str:
    """For a dumb terminal or a pipe: no editing, and no escape sequences."""
    lines: list[str] = []
    while not lines or unclosed("".join(lines)):
        _ask(CONTINUATION if lines else PROMPT)
        try:
            line = sys.stdin.readline()
        except KeyboardInterrupt:
            _ask("\n")
            raise
        if not line:
            _ask("\n")
            if lines:
                break
            raise EOFError
        lines.append(line)
    return "".join(lines).rstrip("\r\n")


def _ask(text: str) -> None:
    if sys.stdin.isatty():
        print(text, end="", file=sys.stderr, flush=True)
