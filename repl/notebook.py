"""The `%%hex` cell of IPython and Jupyter: a conversation whose values are typeset."""

import sys
from typing import Any

from IPython.display import display

from hexdsl import HexError, Limits, Output
from hexdsl.repl.conversation import Conversation
from hexdsl.repl.screen import Screen

# Typesetting more than this stalls a browser, and the formula would not fit the page.
_LONGEST_FORMULA = 2000


class HexCellError(Exception):
    """Fails the cell, so that running a whole notebook stops at it."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback."""
        return str(self).split("\n")


class _Notebook(Screen):
    def __init__(self) -> None:
        super().__init__()
        self._conversation = Conversation(Limits(), self)
        self._conversation.session.format = "latex"

    def whole(self, output: Output) -> None:
        is_typeset = self._conversation.session.format == "latex"
        if output.summary is None or (output.exported and not is_typeset):
            super().whole(output)
            return
        forms = {"text/plain": output.text}
        if output.svg:
            forms["image/svg+xml"] = output.svg
        elif output.exported and len(output.text) <= _LONGEST_FORMULA:
            forms["text/latex"] = rf"$\displaystyle {output.exported}$"
        sys.stdout.flush()
        display(forms, raw=True)

    def fitted(self, output: Output) -> None:
        self.whole(output)

    def cell(self, line: str, text: str) -> None:
        """Run the cell as a hexdsl program, or as a command such as :names or :limit."""
        try:
            if line.strip():
                raise HexError("%%hex takes no arguments", hint="begin on the next line")
            with self.working():
                self._conversation.dispatch(text)
        except HexError as error:
            raise HexCellError(str(error)) from None
        except KeyboardInterrupt:
            raise HexCellError("interrupted; the definitions are kept") from None
        except EOFError:
            self.remark("a notebook has no prompt to leave; :reset forgets the definitions")


def register(shell: Any) -> None:
    shell.register_magic_function(_Notebook().cell, "cell", "hex")
