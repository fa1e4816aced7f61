"""What a computation is doing. The work writes it down; whoever waits for the work may show it."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


@dataclass(eq=False)
class Stage:
    name: str
    unit: str
    total: int | None
    done: int = 0
    began: float = field(default_factory=time.monotonic)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def advance(self, count: int = 1) -> None:
        with self._lock:
            self.done += count


# The open stages, outermost first.
stages: ContextVar[list[Stage]] = ContextVar("stages")


@contextmanager
def stage(name: str, unit: str = "", total: int | None = None) -> Iterator[Stage]:
    opened = stages.get([])
    own = Stage(name, unit, total)
    opened.append(own)
    try:
        yield own
    finally:
        opened.remove(own)


def counting(name: str, unit: str, steps: range) -> Iterator[int]:
    """The steps, as a stage."""
    with stage(name, unit, len(steps)) as own:
        for step in steps:
            yield step
            own.done += 1
