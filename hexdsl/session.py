"""A session: definitions that last from one input to the next. This is what repl/ drives."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hexdsl import limits
from hexdsl.grammar.errors import HexError, IncompleteInput, Source
from hexdsl.grammar.parser import parse
from hexdsl.language import files
from hexdsl.language.interpreter import Interpreter
from hexdsl.language.printing import show
from hexdsl.language.values import Value

_PYTHON_FRAMES_PER_CALL = 8


class Session:
    show = staticmethod(show)

    def __init__(self) -> None:
        self.interpreter = Interpreter()

    @contextmanager
    def running(self) -> Iterator[None]:
        before = sys.getrecursionlimit()
        sys.setrecursionlimit(max(before, limits.MAX_CALL_DEPTH * _PYTHON_FRAMES_PER_CALL))
        try:
            yield
        finally:
            sys.setrecursionlimit(before)

    def run(self, text: str, name: str, emit: Callable[[Value], None]) -> None:
        """Run a program, and hand each value that it shows to `emit`."""
        self._run(Source(name, text), Path(), emit)

    def run_file(self, path: Path, emit: Callable[[Value], None]) -> None:
        self._run(files.read(path), path.parent, emit)

    def _run(self, source: Source, folder: Path, emit: Callable[[Value], None]) -> None:
        with self.running():
            for value in self.interpreter.run(source, folder):
                emit(value)

    @staticmethod
    def is_complete(text: str) -> bool:
        """False if another line is needed to close a bracket or a block."""
        try:
            parse(Source("", text))
        except HexError as error:
            return not isinstance(error, IncompleteInput)
        return True
