"""Make a long call into flint or sympy in a helper process.

Such a call never looks at the stop flag, and flint ends its process when memory runs out. A helper
can be killed, and can die, at no loss. It is a fresh interpreter, since a fork of the host could
deadlock against the host's threads. It is started when first needed, and then serves many calls.

Invariant: a helper does not outlive the process that started it.
"""

import atexit
import ctypes
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from io import BytesIO
from pathlib import Path
from typing import IO, Any, TypeVar

from hexdsl.grammar.errors import LimitError
from hexdsl.runtime import limits, memory
from hexdsl.runtime.stopping import Errand

Result = TypeVar("Result")

# How to pickle the types that cannot do it themselves, or do it slowly. The algebra fills it in.
REDUCERS: dict[type, Callable[[Any], Any]] = {}

_PROGRAM = f"import sys; sys.path[:] = sys.argv[2:]; import {__name__} as h; h.serve(sys.argv[1])"
_GREETING = f"ready in {ascii(os.path.realpath(__file__))}\n".encode()
_MOST_IDLE_MEMORY = 200 * 2**20

_idle: list["_Helper"] = []
_working: set["_Helper"] = set()
# False in a helper itself, and once one has failed to start: then calls are made in place.
_is_possible = "python" in Path(sys.executable or "").name.lower()


def call(function: Callable[..., Result], *arguments: Any) -> Result:
    """The result of a module-level function. It and the arguments travel as pickles."""
    global _is_possible
    if not _is_possible:
        return function(*arguments)
    request = _pickled((limits.current.get(), function, arguments))
    try:
        reply = _reply(request)
    except _CannotStart as failure:
        _is_possible = failure.may_pass
        return function(*arguments)
    result: Result
    result, error = pickle.loads(reply)
    if error is not None:
        raise error
    return result


def working() -> list[int]:
    """The process ids of the helpers that are at work."""
    return [helper.pid for helper in _working.copy()]


class _CannotStart(Exception):
    def __init__(self, may_pass: bool) -> None:
        self.may_pass = may_pass


def _reply(request: bytes) -> bytes:
    helper = _idle_helper() or _Helper()
    _working.add(helper)
    try:
        exchange = Errand(lambda: helper.exchange(request))
        exchange.wait_unless_stopped()
        reply = exchange.result()
    except BaseException:
        helper.end()
        raise
    finally:
        _working.discard(helper)
    if _idle or memory.resident([helper.pid]) > _MOST_IDLE_MEMORY:
        helper.end()
    else:
        _idle.append(helper)
    return reply


def _idle_helper() -> "_Helper | None":
    with suppress(IndexError):
        while (helper := _idle.pop()).process.poll() is not None:
            helper.end()
        return helper
    return None


def _pipe() -> tuple[int, int]:
    """If the host has closed a standard stream, neither end may take its number."""
    with ExitStack() as low:
        while min(ends := os.pipe()) <= 2:
            for end in ends:
                low.callback(os.close, end)
        return ends


class _Helper:
    def __init__(self) -> None:
        self._has_greeted = False
        try:
            with ExitStack() as theirs, ExitStack() as ours:
                stdin, requests = _pipe()
                theirs.callback(os.close, stdin)
                self._requests = ours.enter_context(open(requests, "wb"))
                replies, stdout = _pipe()
                theirs.callback(os.close, stdout)
                self._replies = ours.enter_context(open(replies, "rb"))
                # Nothing is ever written to this pipe. The helper ends when it closes.
                watched, lifeline = _pipe()
                theirs.callback(os.close, watched)
                self._lifeline = ours.enter_context(open(lifeline, "wb", buffering=0))
                self.process = subprocess.Popen(
                    [sys.executable, "-c", _PROGRAM, str(watched), *map(str, sys.path)],
                    stdin=stdin,
                    stdout=stdout,
                    stderr=subprocess.DEVNULL,
                    pass_fds=[watched] if os.name == "posix" else [],
                    env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                )
                ours.pop_all()
        except OSError:
            raise _CannotStart(may_pass=True) from None
        # Until it tells its own. On Windows, a venv's python.exe only launches the real one.
        self.pid = self.process.pid

    def exchange(self, request: bytes) -> bytes:
        """Runs on a thread of its own, where a broken pipe must not end the whole process."""
        if hasattr(signal, "pthread_sigmask"):
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGPIPE})
        # Reading lines passes over anything that the interpreter prints as it starts.
        if not self._has_greeted and not any(line.endswith(_GREETING) for line in self._replies):
            raise _CannotStart(may_pass=self.process.wait() < 0)
        try:
            if not self._has_greeted:
                self.pid, self._has_greeted = int(_receive(self._replies)), True
            _send(self._requests, request)
            return _receive(self._replies)
        except (OSError, EOFError):
            cause = "the algebra's process died, probably at the machine's own limit on memory"
            raise LimitError(cause) from None

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        for stream in (self._lifeline, self._requests, self._replies):
            with suppress(OSError):
                stream.close()

    def disown(self) -> None:
        """Close the pipes in a fork of the host, whose copies would keep the helper alive."""
        buffered: list[Any] = [self._requests, self._replies]
        for stream in (self._lifeline, *(each.raw for each in buffered)):
            stream.close()
        self.process.returncode = 0


@atexit.register
def _end_idle() -> None:
    with suppress(IndexError):  # A daemon thread may take the last one.
        while True:
            _idle.pop().end()


def _disown_all() -> None:
    for helper in (*_idle, *_working):
        helper.disown()
    _idle.clear()
    _working.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)


def _pickled(value: Any) -> bytes:
    stream = BytesIO()
    pickler = pickle.Pickler(stream, pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = REDUCERS
    pickler.dump(value)
    return stream.getvalue()


def _send(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(8))
    stream.write(message)
    stream.flush()


def _receive(stream: IO[bytes]) -> bytes:
    size = int.from_bytes(stream.read(8))
    message = stream.read(size)
    if not size or len(message) < size:
        raise EOFError
    return message


def serve(lifeline: str) -> None:
    """The helper's own program."""
    global _is_possible
    _is_possible = False
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides.
    if os.name == "posix":
        _end_when_closed(int(lifeline))
    with open(os.dup(1), "wb") as replies, suppress(EOFError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # flint prints its last words there.
        replies.write(_GREETING)
        _send(replies, b"%d" % os.getpid())
        while True:
            _send(replies, _answer(_receive(sys.stdin.buffer)))


def _answer(request: bytes) -> bytes:
    try:
        allowed, function, arguments = pickle.loads(request)
        limits.current.set(allowed)
        return _pickled((function(*arguments), None))
    except Exception as error:
        return _pickled((None, error))


def _end_when_closed(pipe: int) -> None:
    """No Python code runs while flint works, so the signal goes straight to C's _exit."""
    import fcntl

    library = ctypes.CDLL(None)
    library.signal(int(signal.SIGIO), library._exit)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGIO})
    fcntl.fcntl(pipe, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
    with suppress(BlockingIOError):
        os.read(pipe, 1)
        sys.exit()  # It was closed already.
