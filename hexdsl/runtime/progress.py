"""What a computation is doing. The work writes it down; whoever waits for the work may show it."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from hexdsl.runtime import stopping


@dataclass(eq=False)
class Stage:
    name: str
    unit: str
    total: int | None
    done: int = 0
    began: float = field(default_factory=time.monotonic)
    _lock: threading.Lock = field(default_factory=threading.Lock)
    # The cost of the work that was left at `began`, how much of it is done, and when it may end.
    _cost: float = 0
    _paid: float = 0
    _ends: float = 0
    # What else than a higher limit would help, if this stage runs out of memory.
    _memory_advice: str | None = None

    def expect(self, cost: float) -> None:
        """The rest of the work begins now. What was done before says nothing about its speed."""
        self.began, self._cost = time.monotonic(), cost

    def advance(self, count: int = 1, cost: float = 0) -> None:
        with self._lock:
            self.done += count
            if cost:
                self._paid += cost
                self._ends = self.began + (time.monotonic() - self.began) * self._cost / self._paid

    def reach(self, done: int) -> None:
        """For steps that all cost about the same. It never goes back."""
        if self.total and done > self.done:
            self._cost = self.total
            self.advance(done - self.done, done - self.done)

    @property
    def seconds_left(self) -> float | None:
        """An estimate from the speed so far. None if there is none, or if its time has passed."""
        left = self._ends - time.monotonic()
        return left if self._paid and left > 0 else None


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


def advise_on_memory(advice: str) -> None:
    """Set the hint for a lack of memory, for as long as the innermost stage lasts."""
    for own in stages.get([])[-1:]:
        own._memory_advice = advice


def memory_advice() -> str | None:
    return next(filter(None, (own._memory_advice for own in list(stages.get([])))), None)


def counting(name: str, unit: str, steps: range) -> Iterator[int]:
    """The steps, as a stage."""
    with stage(name, unit, len(steps)) as own:
        for step in stopping.checked(steps):
            yield step
            own.done += 1
