"""Run independent tasks on several cores. The kernels release the interpreter's lock.

The caller works through the tasks itself, and calls in another thread whenever a core is free.
Tasks may have tasks of their own. Invariant: at most `jobs` threads work at once.
"""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextvars import ContextVar, copy_context
from typing import Generic, TypeVar

from hexdsl.grammar.errors import LimitError
from hexdsl.runtime import limits, stopping
from hexdsl.runtime.progress import Stage
from hexdsl.runtime.stopping import Errand, Stopped

Task = TypeVar("Task")
Result = TypeVar("Result")

_free_cores: ContextVar[threading.Semaphore | None] = ContextVar("free cores", default=None)


def run_all(
    work: Callable[[Task], Result], tasks: Sequence[Task], stage: Stage | None = None
) -> list[Result]:
    return copy_context().run(_SharedWork(work, tasks, stage).results)


# A class, since closures that call each other would keep the tasks' arrays until a collection.
class _SharedWork(Generic[Task, Result]):
    def __init__(
        self, work: Callable[[Task], Result], tasks: Sequence[Task], stage: Stage | None
    ) -> None:
        self.work, self.stage = work, stage
        self.waiting = deque(enumerate(tasks))
        self.found: dict[int, Result] = {}
        self.others: list[Errand[None]] = []
        self.cores = _free_cores.get() or threading.Semaphore(limits.current.get().jobs - 1)

    def results(self) -> list[Result]:
        _free_cores.set(self.cores)
        with stopping.own_flag():
            try:
                self._take_tasks(may_call=True)
            finally:
                # If another thread failed, this one was stopped, and that failure is the cause.
                self._wait_for_others()
        stopping.check()
        return [self.found[number] for number in range(len(self.found))]

    def _take_tasks(self, may_call: bool) -> None:
        try:
            while (taken := self._next()) is not None:
                if may_call:
                    self._call_others()
                stopping.check()
                self.found[taken[0]] = self.work(taken[1])
                if self.stage:
                    self.stage.advance()
        except BaseException:
            stopping.current.get().stop()
            raise

    def _next(self) -> tuple[int, Task] | None:
        try:
            return self.waiting.popleft()
        except IndexError:
            return None

    def _call_others(self) -> None:
        for _ in range(len(self.waiting)):
            if not self.cores.acquire(blocking=False):
                return
            try:
                self.others.append(Errand(self._assist))
            except LimitError:  # The machine has no thread to spare.
                self.cores.release()
                return

    def _assist(self) -> None:
        try:
            self._take_tasks(may_call=False)
        except Stopped:
            pass
        finally:
            self.cores.release()

    def _wait_for_others(self) -> None:
        if not self.others:
            return
        self.cores.release()  # While it waits, the caller lends out its own core.
        for other in self.others:
            other.wait()
        has_core = False
        while not has_core and not stopping.current.get().is_raised:
            has_core = self.cores.acquire(timeout=stopping.TICK)
        for other in self.others:
            other.result()
