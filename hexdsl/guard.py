"""Run work under its limits.

The work gets a thread of its own, with a stack deep enough for the deepest recursion allowed. The
calling thread watches the clock, the memory and Ctrl-C, and stops the work by raising an exception
inside it. So no loop has to check anything, sympy's included; a kernel only has to return often.
"""

import contextvars
import ctypes
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any, TypeVar

from hexdsl import apart, limits, progress
from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.limits import Limits
from hexdsl.progress import Stage

Result = TypeVar("Result")
Watcher = Callable[[list[Stage]], None]

_TICK, _PATIENCE = 0.02, 0.4
_FRAMES_PER_CALL = 20
_STACK_PER_FRAME = 1024
_FRAGILE = ("importlib", "_frozen", "numba", "logging", "distributed")
_MOST_FRAMES = 2_000_000

_lock = threading.Lock()
_host_recursion_limits: list[int] = []
_stoppers: set[threading.Thread] = set()


class _Stop(BaseException):
    """Raised inside the work. No `except Exception` of a library can swallow it."""


_verdict: contextvars.ContextVar[list[HexError]] = contextvars.ContextVar("verdict")


@contextmanager
def translated() -> Iterator[None]:
    """Turn the ways in which work runs out of room into errors, which can then get a place."""
    try:
        yield
    except _Stop:
        if _verdict.get():
            raise _verdict.get()[0] from None
        raise
    except RecursionError:
        raise limits.passed("max-depth", "this nests past the limit of {} calls") from None
    except MemoryError:
        raise LimitError("the machine's own limit on memory was reached") from None


def run(work: Callable[[], Result], allowed: Limits, watcher: Watcher | None = None) -> Result:
    """The watcher is called many times a second, on this thread, with the open stages."""
    # Earlier work must be gone before this work touches the same definitions.
    for stopper in _stoppers.copy():
        stopper.join()
        _stoppers.discard(stopper)
    outcome: list[Any] = []
    failure: list[BaseException] = []
    verdict: list[HexError] = []
    stages: list[Stage] = []
    finished = threading.Event()
    context = contextvars.copy_context()
    context.run(limits.current.set, allowed)
    context.run(progress.stages.set, stages)
    context.run(_verdict.set, verdict)
    judging = context.copy()

    def guarded() -> None:
        try:
            try:
                with translated():
                    outcome.append(work())
            except BaseException as error:
                failure.append(error)
            finally:
                finished.set()
        except _Stop:  # It came just as the work ended.
            finished.set()

    thread = threading.Thread(target=context.run, args=(guarded,), daemon=True)
    began = time.monotonic()
    with _deep_stack(min(allowed.max_depth * _FRAMES_PER_CALL + 5000, _MOST_FRAMES), thread):
        try:
            while not finished.wait(_TICK):
                if error := judging.run(_judge, allowed, began):
                    verdict.append(error)
                    break
                if watcher:
                    watcher(list(stages))
        finally:
            _stop(thread, finished)
    if outcome:
        result: Result = outcome[0]
        return result
    raise (verdict + failure)[0]


@contextmanager
def _deep_stack(frames: int, thread: threading.Thread) -> Iterator[None]:
    """Start the thread with room for this many frames. The host gets its own settings back."""
    with _lock:
        _host_recursion_limits.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(frames, sys.getrecursionlimit()))
        host_stack = threading.stack_size(sys.getrecursionlimit() * _STACK_PER_FRAME & ~0xFFFF)
        try:
            thread.start()
        finally:
            threading.stack_size(host_stack)
    try:
        yield
    finally:
        with _lock:
            host_limit = _host_recursion_limits.pop()
            if not _host_recursion_limits:
                sys.setrecursionlimit(host_limit)


def _judge(allowed: Limits, began: float) -> HexError | None:
    if allowed.timeout is not None and time.monotonic() - began > allowed.timeout:
        return limits.passed("timeout", "the work passed the time limit of {} s")
    if _memory_used() > allowed.max_memory:
        return limits.passed("max-memory", "the work passed the memory limit of {}")
    return None


def _memory_used() -> int:
    """A child shares its parent's pages, so the larger of the two is nearer than their sum."""
    import psutil

    sizes = [0]
    for process in (os.getpid(), *apart.children.copy()):
        with suppress(psutil.Error):
            sizes.append(psutil.Process(process).memory_info().rss)
    return max(sizes)


def _stop(thread: threading.Thread, finished: threading.Event) -> None:
    """Work that is inside a long call is left to a helper thread, so the caller need not wait."""
    if finished.is_set():
        return
    stopper = threading.Thread(target=_keep_stopping, args=(thread, finished), daemon=True)
    stopper.start()
    _stoppers.add(stopper)
    finished.wait(_PATIENCE)


def _keep_stopping(thread: threading.Thread, finished: threading.Event) -> None:
    identity = thread.ident or 0
    while not finished.is_set() and thread.is_alive():
        if _is_fragile(sys._current_frames().get(identity)):
            finished.wait(0.001)
        else:
            raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
            raise_in(ctypes.c_ulong(identity), ctypes.py_object(_Stop))
            finished.wait(2 * _PATIENCE)


def _is_fragile(frame: FrameType | None) -> bool:
    """An import, a compilation or a fork hook that is cut short leaves its library broken."""
    for _ in range(500):
        if frame is None:
            break
        if frame.f_globals.get("__name__", "").startswith(_FRAGILE):
            return True
        frame = frame.f_back
    return False
