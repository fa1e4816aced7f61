"""Everything that is written out: values to standard output, the rest to standard error."""

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from hexdsl import HexError, HexWarning, Output, Stage
from hexdsl.repl.console import columns, has_colour, is_capable, is_terminal
from hexdsl.repl.figure_folder import Figures
from hexdsl.repl.shortening import shortened

_PATIENCE = 1.0
_REDRAW = 0.1
_BAR = 20
_MOST_ROWS = 6


def harmless(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def size_note(output: Output) -> str:
    """What stands under a value that was shortened."""
    return f"{output.summary}, {len(output.text):,} characters; :show prints all of it"


def _drawn(character: str, plain: str, stream: TextIO) -> str:
    return character if is_capable(stream) and "utf" in stream.encoding.lower() else plain


def _dim(text: str, stream: TextIO) -> str:
    return f"\x1b[2m{text}\x1b[0m" if has_colour(stream) else text


class Screen:
    """The work prints on its thread while progress is drawn on another, so they take turns."""

    def __init__(self, figures: Figures | None = None) -> None:
        self._figures = figures
        self._turn = threading.RLock()
        self._began = self._next_draw = time.monotonic()
        self._showing_progress = False

    def write(self, text: str, stream: TextIO) -> None:
        with self._turn:
            self._wipe()
            print(text, file=stream, flush=True)

    def whole(self, output: Output) -> None:
        self.write(output.exported or output.text, sys.stdout)
        if output._no_svg and self._figures:
            raise output._no_svg
        if output.svg and self._figures:
            try:
                path = self._figures.add(output.svg)
            except OSError as error:
                message = f"cannot write a figure in {self._figures.folder}: {error.strerror}"
                raise HexError(message) from None
            self.remark(f"wrote {path}")

    def fitted(self, output: Output) -> None:
        """Print for a person to read: a small fraction is drawn, and a long value shortened."""
        text, width = output.text, shutil.get_terminal_size().columns
        if output.summary is None or output.exported or output.svg or not is_terminal(sys.stdout):
            self.whole(output)
        elif output.fraction and (size := max(map(len, output.fraction))) < width:
            above, below = (part.center(size).rstrip() for part in output.fraction)
            self.write("\n".join([above, _drawn("─", "-", sys.stdout) * size, below]), sys.stdout)
        elif len(text) > _MOST_ROWS * width and "\n" not in text:
            self.write(shortened(text, 3 * width), sys.stdout)
            self.remark(size_note(output))
        else:
            self.whole(output)

    def remark(self, text: str) -> None:
        self.write(_dim(harmless(text), sys.stderr), sys.stderr)

    def complain(self, fault: HexError | HexWarning) -> None:
        self.write(fault.render(has_colour(sys.stderr)), sys.stderr)

    @contextmanager
    def working(self) -> Iterator[None]:
        self._began = time.monotonic()
        self._next_draw = self._began + _PATIENCE
        try:
            yield
        finally:
            with self._turn:
                self._wipe()

    def progress(self, stages: list[Stage]) -> None:
        now = time.monotonic()
        # Never wait for a turn: this thread also watches the limits.
        if now < self._next_draw or not is_capable(sys.stderr) or not self._turn.acquire(False):
            return
        try:
            self._next_draw = now + _REDRAW
            line = f"{now - self._began:.0f} s  {_describe(stages)}"
            line = line[: columns(sys.stderr) - 1]
            self._showing_progress = True
            print(f"\r{_dim(line, sys.stderr)}\x1b[K", end="", file=sys.stderr, flush=True)
        finally:
            self._turn.release()

    def _wipe(self) -> None:
        if self._showing_progress:
            self._showing_progress = False
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def _describe(stages: list[Stage]) -> str:
    if not stages:
        return "evaluating"
    # A wait for the compiler must not hide behind another thread's stage.
    stages = [each for each in stages if each.name.startswith("compiling")] or stages
    # The stages within a task say less than the time left for all tasks.
    stage = next((each for each in stages if each.seconds_left), stages[-1])
    if not stage.total:
        return f"{stage.name}  {stage.done:,} {stage.unit}" if stage.done else stage.name
    filled = min(_BAR * stage.done // stage.total, _BAR)
    bar = _drawn("█", "#", sys.stderr) * filled + _drawn("░", ".", sys.stderr) * (_BAR - filled)
    line = f"{stage.name}  {bar}  {stage.done:,}/{stage.total:,} {stage.unit}"
    return f"{line}  ~{_roughly(left)} left" if (left := stage.seconds_left) else line


def _roughly(seconds: float) -> str:
    for unit, size in ("days", 86400), ("h", 3600), ("min", 60):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"
