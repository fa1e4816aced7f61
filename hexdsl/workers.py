"""Run independent pieces of work on several cores. The kernels release the interpreter's lock.

The caller works through the pieces itself, and calls in a helper thread whenever a core is free.
Pieces may have pieces of their own. Invariant: at most `jobs` threads work at once.
"""

import contextvars
import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from hexdsl import limits
from hexdsl.progress import Stage

Piece = TypeVar("Piece")
Result = TypeVar("Result")


class _Abandoned(Exception):
    pass


class _Team(NamedTuple):
    free_cores: threading.Semaphore
    # One for each enclosing call. When one is set, nobody waits for the work any more.
    given_up: tuple[threading.Event, ...]


_team: contextvars.ContextVar[_Team | None] = contextvars.ContextVar("team", default=None)


def pause() -> None:
    """Called between two chunks of a kernel: ends a piece that nobody waits for any more."""
    team = _team.get()
    if team and any(event.is_set() for event in team.given_up):
        raise _Abandoned


def run_all(
    work: Callable[[Piece], Result], pieces: Sequence[Piece], stage: Stage | None = None
) -> list[Result]:
    return _Run(work, pieces, stage).results()


# A class, since closures that call each other would keep the pieces' arrays until a collection.
class _Run(Generic[Piece, Result]):
    def __init__(
        self, work: Callable[[Piece], Result], pieces: Sequence[Piece], stage: Stage | None
    ) -> None:
        self.work, self.stage = work, stage
        self.waiting = deque(enumerate(pieces))
        self.found: dict[int, Result] = {}
        self.failures: list[BaseException] = []
        self.helpers: list[threading.Thread] = []
        outer = _team.get() or _Team(threading.Semaphore(limits.current.get().jobs - 1), ())
        self.cores, self.given_up = outer.free_cores, threading.Event()
        self.team = _Team(self.cores, (*outer.given_up, self.given_up))

    def results(self) -> list[Result]:
        try:
            contextvars.copy_context().run(self._take_pieces, may_call=True)
            self._wait_for_helpers()
        except _Abandoned:
            if not self.failures:
                raise
        finally:
            self.given_up.set()
        if self.failures:
            raise self.failures[0]
        return [self.found[number] for number in range(len(self.found))]

    def _take_pieces(self, may_call: bool) -> None:
        _team.set(self.team)
        while True:
            try:
                number, piece = self.waiting.popleft()
            except IndexError:
                return
            if may_call:
                self._call_helpers()
            pause()
            self.found[number] = self.work(piece)
            if self.stage:
                self.stage.advance()

    def _call_helpers(self) -> None:
        for _ in range(len(self.waiting)):
            if not self.cores.acquire(blocking=False):
                return
            context = contextvars.copy_context()
            helper = threading.Thread(target=context.run, args=(self._help,), daemon=True)
            self.helpers.append(helper)
            helper.start()

    def _help(self) -> None:
        try:
            self._take_pieces(may_call=False)
        except BaseException as failure:
            self.failures.append(failure)
            self.given_up.set()
        finally:
            self.cores.release()

    def _wait_for_helpers(self) -> None:
        if not self.helpers:
            return
        self.cores.release()  # While it waits, the caller lends out its own core.
        for helper in self.helpers:
            while helper.is_alive():
                helper.join(0.05)
        while not self.cores.acquire(timeout=0.05):
            pause()
