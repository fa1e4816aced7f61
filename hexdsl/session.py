"""A session: definitions that last from one input to the next. This is what repl/ drives.

The language is imported when first needed, so that a prompt can appear before it is loaded.
"""

from __future__ import annotations

import os
import threading
import warnings
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from hexdsl.datafiles import access
from hexdsl.grammar.errors import HexError, HexWarning
from hexdsl.runtime import memory, tasks, watchdog
from hexdsl.runtime.limits import Limits
from hexdsl.runtime.progress import Stage
from hexdsl.runtime.spill import spill_folder
from hexdsl.runtime.stopping import Errand
from hexdsl.values.output import Output

if TYPE_CHECKING:
    from hexdsl.interactive.workspace import Workspace

Result = TypeVar("Result")
Emit = Callable[[Output], None]


def _syntax() -> Any:
    return import_module("hexdsl.interactive.editing")


def _places(
    checkpoint: str | os.PathLike[str] | None,
    scheduler: str | None,
    spill: str | os.PathLike[str] | None,
    warn: Callable[[HexWarning], None],
) -> tasks.Places:
    folder = cluster = None
    if "" in (checkpoint, scheduler, spill):  # As from a shell variable that is not set.
        raise HexError("a folder's name or the scheduler's address is empty")
    if checkpoint is not None:
        from hexdsl.runtime.checkpoint import Folder

        folder = Folder(checkpoint, warn)
    if scheduler is not None:
        from hexdsl.runtime.cluster import Cluster

        cluster = Cluster(scheduler, warn)
    return tasks.Places(folder, cluster, None if spill is None else spill_folder(spill))


class Session:
    """`emit` and `warn` are called on the thread that works, `watcher` on the one that waits."""

    FORMATS = ("text", "json", "latex", "maple", "mathematica", "pari", "bfile", "dot")

    def __init__(
        self,
        limits: Limits | None = None,
        *,
        checkpoint: str | os.PathLike[str] | None = None,
        scheduler: str | None = None,
        spill: str | os.PathLike[str] | None = None,
        files: str | os.PathLike[str] | bool | None = None,
    ) -> None:
        self.limits = limits or Limits()
        self._format = "text"
        self.offset = 1
        self.warn: Callable[[HexWarning], None] = warnings.warn
        self.watcher: Callable[[list[Stage]], None] | None = None
        self._loaded: Workspace | None = None
        self._loading = threading.Lock()
        self._lingering: set[Errand[Any]] = set()
        # The sympy symbols that came with `names`, which go back as they came.
        self._symbols: dict[str, Any] = {}
        self._access = access.Access(files)
        self._places = _places(checkpoint, scheduler, spill, lambda warning: self.warn(warning))

    @property
    def format(self) -> str:
        """The notation of `Output.exported`. A b-file's first index is `offset`."""
        return self._format

    @format.setter
    def format(self, name: str) -> None:
        if name not in self.FORMATS:
            hint = f"the formats are {', '.join(self.FORMATS)}"
            raise HexError(f"there is no format `{name}`", hint=hint)
        self._format = name

    @property
    def _workspace(self) -> Workspace:
        with self._loading:
            if self._loaded is None:
                _syntax()  # First, because typing needs it.
                from hexdsl.export.formats import export
                from hexdsl.interactive.workspace import Workspace

                self._loaded = Workspace(
                    lambda warning: self.warn(warning),
                    lambda value, warn: export(value, self.format, self.offset, warn),
                )
            return self._loaded

    def _guarded(self, work: Callable[[Workspace], Result]) -> Result:
        """Do any work on values, printing included, under the limits."""
        workspace = self._workspace  # Loading the language does not count as work.

        def placed() -> Result:
            tasks.places.set(self._places)
            access.current.set(self._access)
            self._access.refresh(workspace.forget_answers)
            return work(workspace)

        try:
            return watchdog.run(placed, self.limits, self.watcher, self._lingering)
        except watchdog.MemoryLimitError:
            workspace.forget_answers()
            memory.release()
            raise

    def _guard(self, work: Callable[[], Result]) -> Result:
        return self._guarded(lambda _: work())

    def _evaluate(self, text: str, names: Mapping[str, Any] | None, typed: bool) -> Any:
        from hexdsl.crossing import Crossing

        if not isinstance(names, Mapping | None):
            raise TypeError("names must be a dict, such as {'n': 5}")

        def work(workspace: Workspace) -> Any:
            incoming = Crossing(self._guard)
            workspace.take(incoming.named(names or {}))
            self._symbols = self._symbols | incoming.symbols
            return Crossing(self._guard, self._symbols).to_python(workspace.evaluate(text, typed))

        return self._guarded(work)

    def evaluate(self, text: str, names: Mapping[str, Any] | None = None) -> Any:
        """Define these Python values, run text as `enter` does, and return its last value."""
        return self._evaluate(text, names, typed=True)

    def run(self, program: str | bytes, emit: Emit, *, name: str = "<string>") -> None:
        """Run a program, and hand each value that it shows to `emit`."""
        self._guarded(lambda workspace: workspace.run(program, name, emit))

    def run_file(self, path: str | os.PathLike[str], emit: Emit) -> None:
        self._guarded(lambda workspace: workspace.run_file(Path(path), emit))

    def enter(self, text: str, emit: Emit) -> None:
        """Run text as typed at a prompt: `_` is the last value, and imports say what they offer."""
        self._guarded(lambda workspace: workspace.enter(text, emit))

    def reload(self, emit: Emit) -> list[str]:
        """Read again the files that were run or imported, and return their names."""
        return self._guarded(lambda workspace: workspace.reload(emit))

    def script(self, folder: str | os.PathLike[str] = ".") -> str:
        """A program that makes the present definitions, for a file in this folder."""
        return self._workspace.journal.script(Path(folder))

    def names(self) -> dict[str, str]:
        """The names defined so far, each with a few words on what it is."""
        return self._workspace.names()

    def help(self, topic: str = "") -> str:
        return self._guarded(lambda workspace: workspace.help(topic))

    def completions(self, before: str) -> tuple[int, dict[str, str]]:
        """Where the word at the end of this text starts, and what it may become, with notes."""
        return self._workspace.completions(before)

    def signatures(self, before: str) -> list[str]:
        """The signatures of the call open at this text's end. Empty until the language loads."""
        return self._loaded.signatures(before) if self._loaded else []

    @staticmethod
    def tokens(text: str) -> list[tuple[str, int, int]]:
        """The kind, start and end of each token of any text."""
        return _syntax().tokens(text) if text else []

    @staticmethod
    def unclosed(text: str) -> int:
        """How many blocks and brackets further lines have to close."""
        return _syntax().unclosed(text)
