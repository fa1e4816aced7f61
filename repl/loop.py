"""The interactive loop."""

import sys

from hexdsl import __version__
from hexdsl.repl.console import is_capable, is_terminal
from hexdsl.repl.conversation import Conversation, unclosed

PROMPT = "hex> "
CONTINUATION = "...> "


def converse(conversation: Conversation) -> None:
    if is_terminal(sys.stdin):
        conversation.screen.remark(f"hexdsl {__version__}. Type help to begin, Ctrl-D to leave.")
    if is_terminal(sys.stdin) and is_capable(sys.stderr):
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
    """Read from a dumb terminal or a pipe, with no editing and no escape sequences."""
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
    if is_terminal(sys.stdin):
        print(text, end="", file=sys.stderr, flush=True)
