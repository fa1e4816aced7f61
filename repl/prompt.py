"""The interactive loop."""

import sys
from collections.abc import Callable

from prompt_toolkit import PromptSession

from hexdsl import HexError, _Session


def converse(session: _Session, emit: Callable[[object], None]) -> None:
    prompt: PromptSession[str] = PromptSession()
    while True:
        try:
            text = prompt.prompt("hex> ")
            while not session.is_complete(text):
                text += "\n" + prompt.prompt("...> ")
            session.run(text, "<prompt>", emit)
        except HexError as error:
            print(error, file=sys.stderr)
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
