"""A session: definitions that last from one input to the next. This is what repl/ drives."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from hexdsl import guard
from hexdsl.grammar.errors import HexError, IncompleteInput, Source
from hexdsl.grammar.parser import parse
from hexdsl.language import files
from hexdsl.language.interpreter import Interpreter
from hexdsl.language.printing import show
from hexdsl.language.values import Value
from hexdsl.limits import Limits

Result = TypeVar("Result")


class Session:
    show = staticmethod(show)

    def __init__(self, limits: Limits | None = None) -> None:
        self.limits = limits or Limits()
        self.watcher: guard.Watcher | None = None
        self.interpreter = Interpreter()

    def guarded(self, work: Callable[[], Result]) -> Result:
        """Do any work on values, printing included, under the limits."""
        return guard.run(work, self.limits, self.watcher)

    def run(self, text: str, name: str, emit: Callable[[Value], None]) -> None:
        """Run a program, and hand each value that it shows to `emit`."""
        self._run(Source(name, text), Path(), emit)

    def run_file(self, path: Path, emit: Callable[[Value], None]) -> None:
        self._run(files.read(path), path.parent, emit)

    def _run(self, source: Source, folder: Path, emit: Callable[[Value], None]) -> None:
        self.guarded(lambda: self.interpreter.run(source, folder, emit))

    @staticmethod
    def is_complete(text: str) -> bool:
        """False if another line is needed to close a bracket or a block."""
        try:
            parse(Source("", text))
        except HexError as error:
            return not isinstance(error, IncompleteInput)
        return True
