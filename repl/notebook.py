"""The `%%hex` cell and the `%hex` line of IPython: a conversation whose values are typeset."""

import re
import sys
from collections import ChainMap
from collections.abc import Mapping
from typing import Any

from IPython.core.magic import needs_local_scope, no_var_expand
from IPython.display import display

from hexdsl import HexError, Limits, Output
from hexdsl.repl.conversation import Conversation
from hexdsl.repl.screen import Screen, size_note
from hexdsl.repl.shortening import shortened

# Typesetting more than this stalls a browser, and the formula would not fit the page.
_LONGEST_FORMULA = 2000
# What is left of a longer value: three rows, as at the prompt.
_SHORTENED = 240
# Any other format is for copying, and is never shortened.
_SHOWN = ("latex", "text")
# A Python variable to pass, as `n`, or as `n=width` under another name.
_GIVEN = r"[^\W\d]\w*(?:\s*=\s*[^\W\d]\w*)?"


class HexCellError(Exception):
    """Fails the cell, so that running a whole notebook stops at it."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback."""
        return str(self).split("\n")


class _Notebook(Screen):
    def __init__(self, shell: Any) -> None:
        super().__init__()
        self._shell = shell
        self._conversation = Conversation(Limits(), self)
        self._conversation.session.format = "latex"

    def whole(self, output: Output) -> None:
        is_typeset = self._conversation.session.format == "latex"
        if output.summary is None or (output.exported and not is_typeset):
            super().whole(output)
            return
        forms = {"text/plain": output.text}
        if output.html:
            forms["text/html"] = output.html
        if output.svg:
            forms["image/svg+xml"] = output.svg
        elif output.exported and len(output.text) <= _LONGEST_FORMULA:
            forms["text/latex"] = rf"$\displaystyle {output.exported}$"
        sys.stdout.flush()
        display(forms, raw=True)

    def fitted(self, output: Output) -> None:
        text = output.text
        is_value = output.summary is not None and self._conversation.session.format in _SHOWN
        if is_value and len(text) > _LONGEST_FORMULA and not (output.svg or "\n" in text):
            short = f"{shortened(text, _SHORTENED)}\n{size_note(output)}"
            output = Output(text=short, summary=output.summary)
        self.whole(output)

    @no_var_expand  # Braces are sets here, and IPython would evaluate what they hold.
    @needs_local_scope
    def magic(
        self, line: str, cell: str | None = None, local_ns: Mapping[str, Any] | None = None
    ) -> Any:
        """Run hexdsl. Definitions last from one use to the next.

        %%hex                     the cell is a program, or a command such as :names
        %%hex n, M=matrix         the same, with the Python variables n and matrix as n and M
        f = %hex gf(G)            returns the value to Python
        f = %hex n: GF(n, z)      the same, with the Python variable n
        """
        variables = ChainMap(dict(local_ns or {}), self._shell.user_ns)
        try:
            with self.working():
                if cell is None:
                    return self._line(line.strip(), variables)
                self._give(line, variables)
                self._conversation.dispatch(cell)
        except HexError as error:
            raise HexCellError(f"{error}{_unpassed(error, variables)}") from None
        except KeyboardInterrupt:
            raise HexCellError("interrupted; the definitions are kept") from None
        except EOFError:
            self.remark("a notebook has no prompt to leave; :reset forgets the definitions")
        return None

    def _line(self, text: str, variables: Mapping[str, Any]) -> Any:
        if given := re.match(rf"({_GIVEN}(?:\s*,\s*{_GIVEN})*)\s*:(?!=)", text):
            self._give(given[1], variables)
            text = text[given.end() :].strip()
        if re.match(r"[:?]|help\s*(\(|$)", text):
            self._conversation.dispatch(text)
            return None
        return self._conversation.session.evaluate(text)

    def _give(self, listed: str, variables: Mapping[str, Any]) -> None:
        """Look the variables up by name: nothing is evaluated as Python."""
        names = {}
        for item in re.sub(r"\s*=\s*", "=", listed).replace(",", " ").split():
            if not re.fullmatch(_GIVEN, item):
                hint = "write `%%hex n, M=matrix`, and begin the program on the next line"
                raise HexError(f"`{item[:40]}` is not the name of a Python variable", hint=hint)
            name, _, variable = item.partition("=")
            if (variable := variable or name) not in variables:
                hint = "define it in Python first; a cell's program begins on the next line"
                raise HexError(f"there is no Python variable `{variable[:40]}`", hint=hint)
            names[name] = variables[variable]
        if names:
            self._conversation.session.evaluate("", names)


def _unpassed(error: HexError, variables: Mapping[str, Any]) -> str:
    """A further hint, if a name is unknown here but known to Python."""
    unknown = re.match(r"unknown name `([^\W_]\w*)`", error.message)
    if not unknown or (name := unknown[1]) not in variables:
        return ""
    return f"\nhint: to pass Python's `{name}`, begin with `%%hex {name}` or `%hex {name}:`"


def register(shell: Any) -> None:
    shell.register_magic_function(_Notebook(shell).magic, "line_cell", "hex")
