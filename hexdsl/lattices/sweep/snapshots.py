"""Checkpoints inside a sweep: its shards between two runs, and what it has found so far.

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
from hexdsl.lattices.sweep.runs import Tally
from hexdsl.runtime import progress, stopping

if TYPE_CHECKING:
    from hexdsl.runtime.checkpoint import Folder

# Seconds from one snapshot to the next; and at least this many times as long as the last one took.
INTERVAL = 120
_LEAST_RATIO = 10
# Seconds with no new shard, after which a snapshot with no index is taken to be abandoned.
_ABANDONED = 600


def rows_of(found: Tally) -> list[list[int]]:
    return [[*powers, count] for powers, count in found.items()]


def tally_of(rows: list[list[int]]) -> Tally:
    return Counter({tuple(powers): count for *powers, count in rows})


def is_begun(folder: "Folder", key: str) -> bool:
    """Whether the folder has the sweep's result, or a snapshot of it."""
    return bool(folder.ages(key))


class Snapshots:
    def __init__(self, folder: "Folder", key: str) -> None:
        self._folder, self._index, self._prefix = folder, f"{key}-index", f"{key}-shard-"
        # That of the snapshot last read or written. Any other may belong to a run that is going on.
        self._mark: int | None = None
        self._due = time.monotonic() + INTERVAL

    def _shard(self, mark: int, number: int | str = "") -> str:
        return f"{self._prefix}{mark:x}-{number}"

    def restore(self, add: Callable[[Live], None]) -> tuple[int, Tally] | None:
        """The run to take next and the tally so far. If there is none, forget what was added."""
        if (index := self._folder.read(self._index)) is None:
            self._remove_abandoned()
            return None
        run, mark, count, rows = index
        self._mark = mark
        self._remove_abandoned()
        for number in progress.counting("reading a checkpoint", "shards", range(count)):
            if (arrays := self._folder.read(self._shard(mark, number))) is None:
                self._folder.warn(
                    HexWarning("a shard of a checkpoint is lost, so its sweep begins again")
                )
                return None
            add(Live(*arrays))
        return run, tally_of(rows)

    def save_if_due(self, run: int, found: Tally, shards: Iterable[Live]) -> None:
        if (began := time.monotonic()) < self._due:
            return
        mark, is_kept = secrets.randbits(64), False
        try:
            is_kept = self._write(mark, run, found, shards)
        finally:
            if not is_kept:
                self._folder.remove(self._shard(mark))
        if is_kept:
            if self._mark is not None:
                self._folder.remove(self._shard(self._mark))
            self._mark = mark
            self._remove_abandoned()
        now = time.monotonic()
        self._due = now + max(INTERVAL, _LEAST_RATIO * (now - began) * bool(INTERVAL))

    def _write(self, mark: int, run: int, found: Tally, shards: Iterable[Live]) -> bool:
        """False if another run has removed some of the shards meanwhile."""
        count = 0
        with progress.stage("writing a checkpoint"):
            for count, live in enumerate(stopping.checked(shards), 1):
                self._folder.write(self._shard(mark, count - 1), list(live))
        if len(self._folder.ages(self._shard(mark))) < count:
            return False
        self._folder.write(self._index, [run, mark, count, rows_of(found)])
        return True

    def _remove_abandoned(self) -> None:
        """What killed runs left. Call it only when the index has just been read or written."""
        is_in_use: dict[str, bool] = {} if self._mark is None else {self._shard(self._mark): True}
        for key, age in self._folder.ages(self._prefix).items():
            prefix = key.rstrip("0123456789")
            is_in_use[prefix] = is_in_use.get(prefix, False) or age < _ABANDONED
        for prefix, is_used in is_in_use.items():
            if not is_used:
                self._folder.remove(prefix)

    def finish(self, run: int, found: Tally) -> None:
        """The shards go only once the result is safe, as a snapshot with no states."""
        if self._mark is not None:
            self._folder.write(self._index, [run, self._mark, 0, rows_of(found)])
        self._folder.remove(self._prefix)
