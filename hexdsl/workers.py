"""Run independent pieces of work on all cores. The kernels release the interpreter's lock."""

import contextvars
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from typing import TypeVar

from hexdsl import limits
from hexdsl.progress import Stage

Piece = TypeVar("Piece")
Result = TypeVar("Result")

_abandoned: contextvars.ContextVar[threading.Event | None] = contextvars.ContextVar(
    "abandoned", default=None
)


def jobs() -> int:
    """How many pieces may run at once. Inside a piece, the cores are taken already."""
    return limits.current.get().jobs if _abandoned.get() is None else 1


def pause() -> None:
    """Called between two chunks of a kernel: ends a piece that nobody waits for any more."""
    abandoned = _abandoned.get()
    if abandoned is not None and abandoned.is_set():
        raise CancelledError


def run_all(
    work: Callable[[Piece], Result], pieces: Sequence[Piece], stage: Stage | None = None
) -> list[Result]:
    def counted(piece: Piece) -> Result:
        pause()
        result = work(piece)
        if stage:
            stage.advance()
        return result

    if len(pieces) < 2 or jobs() < 2:
        return [counted(piece) for piece in pieces]
    abandoned = threading.Event()
    context = contextvars.copy_context()
    context.run(_abandoned.set, abandoned)
    pool = ThreadPoolExecutor(jobs())
    try:
        futures = [pool.submit(context.copy().run, counted, piece) for piece in pieces]
        waiting = set(futures)
        while waiting:
            done, waiting = wait(waiting, timeout=0.05, return_when=FIRST_EXCEPTION)
            for future in done:
                future.result()
        return [future.result() for future in futures]
    finally:
        abandoned.set()
        pool.shutdown(wait=False, cancel_futures=True)
