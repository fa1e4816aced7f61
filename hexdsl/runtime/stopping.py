"""The stop flag, and the threads that obey it.

Work is never interrupted from outside. Whoever wants it to end raises its flag, and the work looks
at that flag many times a second. So it ends as after any error, with every library in good order.

Invariant: a loop whose length the user decides calls check(), or something that does. A call into
a library that may be long goes to the helper process instead.
"""

import atexit
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import Generic, TypeVar

from hexdsl.grammar.errors import HexError, LimitError

Result = TypeVar("Result")

TICK = 0.02  # Seconds between two looks, for a thread that only waits.


class Stopped(BaseException):
    """Ends work whose flag is raised. No `except Exception` can swallow it."""


class Flag:
    """Raising it also raises the flags of the work within."""

    __slots__ = ("inner", "is_raised", "reason")

    def __init__(self) -> None:
        self.is_raised = False
        self.reason: HexError | None = None
        self.inner: set[Flag] = set()

    def stop(self, reason: HexError | None = None) -> None:
        self.reason = self.reason or reason
        self.is_raised = True
        for flag in self.inner.copy():
            flag.stop()


_outermost = Flag()
current: ContextVar[Flag] = ContextVar("flag", default=Flag())  # noqa: B039 (it is never raised)


def check() -> None:
    if current.get().is_raised:
        raise Stopped


def checked(items: Iterable[Result]) -> Iterator[Result]:
    """The items, with a look at the flag before each."""
    flag = current.get()
    for item in items:
        if flag.is_raised:
            raise Stopped
        yield item


@contextmanager
def own_flag() -> Iterator[Flag]:
    """A flag for work that can be stopped by itself, and stops with the work around it."""
    flag, outer = Flag(), current.get(_outermost)
    outer.inner.add(flag)
    flag.is_raised = flag.is_raised or outer.is_raised
    token = current.set(flag)
    try:
        yield flag
    finally:
        current.reset(token)
        outer.inner.discard(flag)


_running: set[threading.Thread] = set()
# What each thread calls as it ends, to free a library's memory for that thread.
CLEANUPS: list[Callable[[], None]] = []


class Errand(Generic[Result]):
    """A call on a fresh thread, in a copy of the caller's context."""

    def __init__(self, work: Callable[[], Result]) -> None:
        self._results: list[Result] = []
        self._failures: list[BaseException] = []
        self._done = threading.Event()
        thread = threading.Thread(
            target=copy_context().run, args=(self._run, work), name="hexdsl", daemon=True
        )
        try:
            thread.start()
        except RuntimeError:
            raise LimitError("the machine's own limit on threads was reached") from None

    def _run(self, work: Callable[[], Result]) -> None:
        _running.add(threading.current_thread())
        try:
            self._results.append(work())
        except BaseException as failure:
            self._failures.append(failure)
        finally:
            for cleanup in CLEANUPS:
                cleanup()
            self._done.set()
            _running.discard(threading.current_thread())

    def wait(self, seconds: float | None = None) -> bool:
        """Whether it has ended."""
        return self._done.wait(seconds)

    def wait_unless_stopped(self) -> None:
        """Wait for an errand that cannot look at the flag itself. It may be left to end alone."""
        while not self.wait(TICK):
            check()

    def result(self) -> Result:
        """Waits for it. It is given only once, so that the errand keeps nothing alive."""
        self.wait()
        if self._failures:
            raise self._failures.pop()
        return self._results.pop()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_running.clear)


@atexit.register
def _finish() -> None:
    """Leaving the interpreter while a thread is inside numba's compiler can crash it."""
    _outermost.stop()
    for thread in _running.copy():
        thread.join()
    _outermost.is_raised = False  # The host's own exit handlers may still have questions.
