"""The states of a sweep between two legs, in shards that can each take the next leg alone.

A shard is a list of parts, one from each shard of the leg before. The parts wait in memory, on
disk, or on the workers of a cluster.
"""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import isqrt
from typing import Any, NamedTuple

from hexdsl.lattices.sweep import counts
from hexdsl.lattices.sweep.counts import Live
from hexdsl.lattices.sweep.legs import Goal, Legs, Tally
from hexdsl.runtime import limits, memory, task_keys, tasks, threads
from hexdsl.runtime.spill import SpillFile, Ticket

# The states of a shard. It grows beyond that where the parts would be too small to be worth a call.
SHARD, _LEAST_PART = 2**16, 2**10
# On a cluster, each part is a task of the scheduler's, so shards are larger.
_SHARDS_PER_THREAD, _REMOTE_SHARD = 3, 2**23
# While a shard takes a leg, it needs about this many times its own room.
_WORKING_ROOM = 8


@dataclass(frozen=True)
class Job:
    """What a sweep counts, as plain data: a declared kind of goal, and its arguments."""

    make: Callable[..., Goal]
    arguments: tuple[Any, ...]

    @cached_property
    def key(self) -> str:
        return task_keys.keys_of(self.make, [self.arguments])[0]


class Report(NamedTuple):
    """Of some shards after a leg."""

    found: Tally
    size: int
    # The least power of z of any state.
    lowest: int | None


def _together(reports: list[Report]) -> Report:
    found: Tally = Counter()
    for report in reports:
        found.update(report.found)
    lowest = min((each.lowest for each in reports if each.lowest is not None), default=None)
    return Report(found, sum(report.size for report in reports), lowest)


def _taken(
    legs: Legs, leg: int, number: int, parts: list[Live | None]
) -> tuple[Report, list[Live | None]]:
    """One shard takes a leg, and is split among so many. The list of its parts is emptied."""
    found: Tally = Counter()
    batches = legs.taken(parts, leg, found)
    if not batches:
        return Report(found, 0, None), [None] * number
    live = counts.joined(batches)
    del batches
    after = [part if part.size else None for part in legs.split(live, leg + 1, number)]
    return Report(found, live.size, int(live.low.min())), after


def _wanted(size: int) -> int:
    return min(size // SHARD, isqrt(size // _LEAST_PART)) + 1


class Local:
    def __init__(self, legs: Legs) -> None:
        self._legs, self.size = legs, 0
        self._shards: list[list[Live | Ticket]] = [[]]
        self._folder = tasks.places.get().spill
        # One for the shards before a leg, and while it lasts one for those after it.
        self._files = [SpillFile(self._folder)] if self._folder else []

    def add(self, live: Live, is_shard: bool = False) -> None:
        """A whole shard, or some states that may go into any."""
        if is_shard:
            self._shards.append([])
        self._shards[-1].append(self._kept(live, _is_short(live.nbytes)))
        self.size += live.size

    def _kept(self, live: Live, is_short: bool) -> Live | Ticket:
        return self._files[-1].write(live) if self._files and is_short else live

    def _part(self, kept: Live | Ticket) -> Live:
        return Live(*self._files[0].read(kept)) if isinstance(kept, Ticket) else kept

    def __iter__(self) -> Iterator[Live]:
        return (counts.joined(list(map(self._part, shard))) for shard in self._shards if shard)

    def take(self, leg: int) -> Report:
        after: list[list[Live | Ticket]] = [[] for _ in range(_wanted(self.size))]
        self._files += [SpillFile(self._folder)] if self._folder else []

        def work(shard: list[Live | Ticket]) -> Report:
            parts: list[Live | None] = [self._part(shard.pop()) for _ in range(len(shard))]
            report, parts = _taken(self._legs, leg, len(after), parts)
            is_short = bool(self._files) and _is_short(sum(p.nbytes for p in parts if p))
            for waiting, part in zip(after, parts):
                if part:
                    waiting.append(self._kept(part, is_short))
            return report

        report = _together(threads.run_all(work, [shard for shard in self._shards if shard]))
        if self._files:
            self._files.pop(0).close()
        self._shards, self.size = after, report.size
        return report

    def close(self) -> None:
        self._shards.clear()
        for file in self._files:
            file.close()


def _is_short(shard_bytes: int) -> bool:
    """Whether to keep more would leave too little memory for the shards that are at work."""
    allowed = limits.current.get()
    reserve = max(allowed.max_memory // 4, _WORKING_ROOM * allowed.jobs * shard_bytes)
    return memory.resident([os.getpid()]) > allowed.max_memory - reserve


class Remote:
    def __init__(self, job: Job, cluster: tasks.Remote) -> None:
        self._job, self._cluster, self.size = job, cluster, 0
        self._shards: list[list[Any]] = [[]]

    def add(self, live: Live, is_shard: bool = False) -> None:
        if is_shard:
            self._shards.append([])
        self._shards[-1].append(self._cluster.sent(live))
        self.size += live.size

    def __iter__(self) -> Iterator[Live]:
        for shard in self._shards:
            if parts := list(filter(None, self._cluster.fetched(shard))):
                yield counts.joined(parts)

    def take(self, leg: int) -> Report:
        spread = min(_wanted(self.size), _SHARDS_PER_THREAD * self._cluster.threads())
        number = max(spread, self.size // _REMOTE_SHARD + 1)
        before, self._shards = [shard for shard in self._shards if shard], []
        arguments = (self._job, self._job.key, leg, number)
        reports, self._shards = self._cluster.exchange(_on_worker, arguments, before, number)
        report = _together(reports)
        self.size = report.size
        return report

    def close(self) -> None:
        self._shards.clear()


# A worker keeps the tables of its latest sweeps, by key.
_recent: dict[str, Legs] = {}
_MOST_RECENT = 8


def _on_worker(
    job: Job, key: str, leg: int, number: int, parts: list[Live | None]
) -> tuple[Report, list[Live | None]]:
    known = _recent.pop(key, None)
    legs = _recent[key] = known or Legs(job.make(*job.arguments))
    for oldest in list(_recent)[:-_MOST_RECENT]:
        _recent.pop(oldest, None)
    return _taken(legs, leg, number, parts)
