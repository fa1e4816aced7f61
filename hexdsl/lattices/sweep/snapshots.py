"""Checkpoints inside a sweep: its shards between two legs, and what it has found so far.

Invariant: a snapshot's index is written last, and names its shards by a number of their own. So a
sweep goes on from one whole snapshot, or from its beginning.
"""

import secrets
import time
from collections import Counter
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from hexdsl.grammar.errors import HexWarning
from hexdsl.lattices.sweep.counts import Live
from hexdsl.lattices.sweep.legs import Tally
from hexdsl.runtime import progress, stopping

if TYPE_CHECKING:
    from hexdsl.runtime.checkpoint import Folder

# Seconds from one snapshot to the next; and at least this many times as long as the last one took.
INTERVAL = 120
_LEAST_RATIO = 10


def rows_of(found: Tally) -> list[list[int]]:
    return [[*powers, count] for powers, count in found.items()]


def tally_of(rows: list[list[int]]) -> Tally:
    return Counter({tuple(powers): count for *powers, count in rows})


class Snapshots:
    def __init__(self, folder: "Folder", key: str) -> None:
        self._folder, self._index, self._prefix = folder, f"{key}-index", f"{key}-shard-"
        # That of the snapshot last read or written. Any other may belong to a run that is going on.
        self._mark: int | None = None
        self._due = time.monotonic() + INTERVAL

    def _shard(self, mark: int, number: int | str = "") -> str:
        return f"{self._prefix}{mark:x}-{number}"

    def restore(self, add: Callable[[Live], None]) -> tuple[int, Tally] | None:
        """The leg to take next and the tally so far. If there is none, forget what was added."""
        if (index := self._folder.read(self._index)) is None:
            return None
        leg, mark, count, rows = index
        self._mark = mark
        for number in progress.counting("reading a checkpoint", "shards", range(count)):
            if (arrays := self._folder.read(self._shard(mark, number))) is None:
                self._folder.warn(
                    HexWarning("a shard of a checkpoint is lost, so its sweep begins again")
                )
                return None
            add(Live(*arrays))
        return leg, tally_of(rows)

    def save_if_due(self, leg: int, found: Tally, shards: Iterable[Live]) -> None:
        if (began := time.monotonic()) < self._due:
            return
        mark, count = secrets.randbits(64), 0
        with progress.stage("writing a checkpoint"):
            for count, live in enumerate(stopping.checked(shards), 1):
                self._folder.write(self._shard(mark, count - 1), list(live))
        self._folder.write(self._index, [leg, mark, count, rows_of(found)])
        if self._mark is not None:
            self._folder.remove(self._shard(self._mark))
        self._mark = mark
        now = time.monotonic()
        self._due = now + max(INTERVAL, _LEAST_RATIO * (now - began) * bool(INTERVAL))

    def finish(self, leg: int, found: Tally) -> None:
        """The shards go only once the result is safe, as a snapshot with no states."""
        if self._mark is not None:
            self._folder.write(self._index, [leg, self._mark, 0, rows_of(found)])
        self._folder.remove(self._prefix)
