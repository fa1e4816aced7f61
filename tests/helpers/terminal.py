"""The real command in a pseudo-terminal, and the screen that a user would see."""

import os
import time

import pexpect
import pyte
from support import COMMAND

UP, CTRL_C, CTRL_D, CTRL_R, CTRL_U, RIGHT = "\x1b[A", "\x03", "\x04", "\x12", "\x15", "\x1b[C"


class Terminal:
    def __init__(self, folder, *arguments, rows=50, columns=100, **environment):
        self.screen = pyte.Screen(columns, rows)
        self._stream = pyte.Stream(self.screen)
        self.raw = ""
        inherited = {k: v for k, v in os.environ.items() if k not in ("NO_COLOR", "COLUMNS")}
        own = {"TERM": "xterm-256color", "XDG_DATA_HOME": str(folder / "data"), "PYTHONUTF8": "1"}
        self.child = pexpect.spawn(
            COMMAND,
            list(arguments),
            cwd=folder,
            env=inherited | own | environment,
            dimensions=(rows, columns),
            encoding="utf-8",
        )
        self.child.delaybeforesend = None

    def __enter__(self):
        self.until(self._is_ready)
        return self

    def __exit__(self, *_):
        self.child.close(force=True)

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display).rstrip()

    def _is_ready(self):
        return self.text.rpartition("\n")[2] == "hex>"

    def until(self, condition):
        deadline = time.monotonic() + 20
        while not condition():
            assert time.monotonic() < deadline, self.text
            try:
                received = self.child.read_nonblocking(1 << 16, 0.1)
            except pexpect.TIMEOUT:
                continue
            self.raw += received
            self._stream.feed(received)

    def type(self, keys, wanted):
        """Press keys, and wait until the screen shows this text."""
        self.child.send(keys)
        self.until(lambda: wanted in self.text)

    def enter(self, keys=""):
        """Press keys and Enter, and return what appears up to the next prompt."""
        before = self.text
        self.child.send(keys + "\r")
        # The editor switches bracketed paste on each time that it starts.
        mark = len(self.raw)
        self.until(
            lambda: (
                ("\x1b[?2004h" in self.raw[mark:] or "\x1b" not in self.raw)
                and self.text != before
                and self._is_ready()
            )
        )
        lines = self.text.split("\n")[:-1]
        last = max(k for k, line in enumerate(lines) if line.startswith(("hex>", "...>")))
        return "\n".join(lines[last + 1 :])

    def leave(self):
        self.child.send(CTRL_D)
        self.child.expect(pexpect.EOF)
        return self.child.wait()
