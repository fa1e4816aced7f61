"""Run independent pieces of work on several cores. The kernels release the interpreter's lock.

The caller works through the pieces itself, and calls in a helper thread whenever a core is free.
Pieces may have pieces of their own. Invariant: at most `jobs` threads work at once.
"""

import contextvars
import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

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
    outer = _team.get() or _Team(threading.Semaphore(limits.current.get().jobs - 1), ())
    cores, given_up = outer.free_cores, threading.Event()
    waiting = deque(enumerate(pieces))
    results: dict[int, Result] = {}
    failures: list[BaseException] = []
    helpers: list[threading.Thread] = []

    def take_pieces(may_call: bool) -> None:
        _team.set(_Team(cores, (*outer.given_up, given_up)))
        while True:
            try:
                number, piece = waiting.popleft()
            except IndexError:
                return
            for _ in range(len(waiting) if may_call else 0):
                if not cores.acquire(blocking=False):
                    break
                context = contextvars.copy_context()
                helpers.append(threading.Thread(target=context.run, args=(assist,), daemon=True))
                helpers[-1].start()
            pause()
            results[number] = work(piece)
            if stage:
                stage.advance()

    def assist() -> None:
        try:
            take_pieces(may_call=False)
        except BaseException as failure:
            failures.append(failure)
            given_up.set()
        finally:
            cores.release()

    try:
        contextvars.copy_context().run(take_pieces, True)
        if helpers:
            cores.release()  # While it waits, the caller lends out its own core.
            for helper in helpers:
                while helper.is_alive():
                    helper.join(0.05)
            while not cores.acquire(timeout=0.05):
                pause()
    except _Abandoned:
        if not failures:
            raise
    finally:
        given_up.set()
    if failures:
        raise failures[0]
    return [results[number] for number in range(len(pieces))]
