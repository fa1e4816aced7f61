"""Run work under its limits.

The work gets a thread of its own. The calling thread watches the clock, the memory and Ctrl-C, and
raises the work's stop flag. It never waits long: work that is slow to notice ends by itself later.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import partial
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from hexdsl.grammar.errors import HexError, LimitError, Span
from hexdsl.runtime import helper_process, limits, memory, progress, stopping
from hexdsl.runtime.limits import Limits
from hexdsl.runtime.progress import Stage
from hexdsl.runtime.stopping import Errand, Stopped

Result = TypeVar("Result")
Watcher = Callable[[list[Stage]], None]

_PATIENCE = 0.4

# The statements that are running, outermost first: an import runs others.
_statements: ContextVar[list[Span]] = ContextVar("statements")
# Those of work that was stopped. It may be slow to end.
_stopped_in: WeakKeyDictionary[Errand[Any], list[Span]] = WeakKeyDictionary()


class MemoryLimitError(LimitError):
    """The memory in use has passed the limit. Whatever is kept only for speed should go."""


@contextmanager
def translated() -> Iterator[None]:
    """Turn the ways in which work runs out of room into errors, which can then get a place."""
    try:
        yield
    except Stopped:
        if reason := stopping.current.get().reason:
            raise reason from None
        raise
    except RecursionError:
        hint = "a flat list or set has no such limit"
        raise LimitError("these values nest past the limit of Python's stack", hint=hint) from None
    except MemoryError:
        raise MemoryLimitError("the machine's own limit on memory was reached") from None


@contextmanager
def running(statement: Span) -> Iterator[None]:
    """Work that is slow to stop cannot give the error a place, so it leaves one here."""
    statements = _statements.get([])
    statements.append(statement)
    try:
        yield
    finally:
        statements.pop()


def run(
    work: Callable[[], Result],
    allowed: Limits,
    watcher: Watcher | None = None,
    lingering: set[Errand[Any]] | None = None,
) -> Result:
    """The watcher is called many times a second, on this thread, with the open stages.

    Runs that share data share the set `lingering`: one starts when the stopped ones have ended.
    """
    lingering = set() if lingering is None else lingering
    try:
        return copy_context().run(_Run(allowed, lingering).watch, work, watcher)
    except Stopped:
        if stopping.current.get(None):
            raise
        # Only the interpreter's exit stops the outermost work. This ends a thread in silence.
        raise SystemExit from None


class _Run:
    # Whether work was stopped since memory was last released. Its remains may be large.
    has_remains = False

    def __init__(self, allowed: Limits, lingering: set[Errand[Any]]) -> None:
        self.allowed, self.lingering = allowed, lingering
        self.earlier = lingering.copy()
        self.began = time.monotonic()
        # The memory in use as the work began, once it has.
        self.held: int | None = None

    def watch(self, work: Callable[[], Result], watcher: Watcher | None) -> Result:
        stages: list[Stage] = []
        limits.current.set(self.allowed)
        progress.stages.set(stages)
        statements: list[Span] = []
        _statements.set(statements)
        errand = reason = None
        with stopping.own_flag() as flag:
            try:
                errand = Errand(partial(self._work, work))
                while not errand.wait(stopping.TICK):
                    if reason := self._limit_passed():
                        break
                    if watcher:
                        watcher(list(stages))
            finally:
                stopped_in = statements.copy()
                awaited = [each for each in self.earlier if not each.wait(0)]
                flag.stop(reason)
                if errand and not errand.wait(0):
                    _Run.has_remains = True
                    _stopped_in[errand] = stopped_in
                    self.lingering.add(errand)
                    errand.wait(_PATIENCE)
        if reason and (earlier := [span for each in awaited for span in _stopped_in[each]]):
            raise _placed(reason, earlier, ", as it waited for this earlier statement to stop")
        if reason and not errand.wait(0):
            raise _placed(reason, stopped_in)
        return errand.result()

    def _work(self, work: Callable[[], Result]) -> Result:
        try:
            with translated():
                for stopped in self.earlier:
                    stopped.wait_unless_stopped()
                    self.lingering.discard(stopped)
                self.held = self._memory_before()
                return work()
        except (HexError, Stopped) as error:
            # Its frames hold the work's data, and the caller may keep the error for ever.
            error.__traceback__ = error.__context__ = None
            raise

    def _memory_before(self) -> int:
        """What earlier work left behind must not count against this work."""
        used, most = _memory_used(), self.allowed.max_memory
        if used <= (most // 4 if _Run.has_remains else most):
            return used
        _Run.has_remains = False
        memory.release()
        return _memory_used()

    def _limit_passed(self) -> HexError | None:
        timeout, most = self.allowed.timeout, self.allowed.max_memory
        if timeout is not None and time.monotonic() - self.began > timeout:
            return limits.passed("timeout", "the work passed the time limit of {} s")
        if self.held is None or _memory_used() <= most:
            return None
        before = limits.size_text(self.held)
        if self.held > most:
            what = f"before the work began, this process already held {before}, "
            what += "which is past the memory limit of {}"
        else:
            what = "this process passed the memory limit of {}; "
            what += f"it already held {before} before the work began"
        return limits.passed("max-memory", what, kind=MemoryLimitError)


def _placed(reason: HexError, statements: list[Span], remark: str = "") -> HexError:
    """A copy, since the work will change the reason when it stops at last."""
    error = type(reason)(reason.message + remark, hint=reason._hint)
    for statement in reversed(statements):
        error._through(statement)
    return error


def _memory_used() -> int:
    return memory.resident([os.getpid(), *helper_process.working()])
