"""The states of a sweep between two runs, in shards that can each take the next run alone.

A shard is a list of parts, one from each shard of the run before. The parts wait in memory, on
disk, or on the workers of a cluster.
"""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from math import isqrt
from typing import Any, NamedTuple

from hexdsl.lattices.sweep import counts
from hexdsl.lattices.sweep.counts import Live
from hexdsl.lattices.sweep.goals import Everything
from hexdsl.lattices.sweep.runs import SHARDS, SMALLER_SHARDS, Runs, Tally
from hexdsl.runtime import limits, memory, task_keys, tasks, threads
from hexdsl.runtime.spill import SpillFile, Ticket

# The bulk of a shard. It grows beyond that where the parts would be too small to be worth a call.
SHARD, _LEAST_PART = 2**16, 2**10
# The shards are counted before a run, which may multiply the states. One that comes out so many
# times too large is divided.
_OVERGROWN = 3
# On a cluster, each part is a task of the scheduler's, so shards are larger. A few threads get
# several each, which evens out their work.
_REMOTE_SHARD, _SHARDS_PER_THREAD, _FEW_SHARDS = 2**23, 3, 48
# While a shard takes a run, it needs about this many times its own room.
_WORKING_ROOM = 8


class Job(NamedTuple):
    """What a sweep counts, as plain data: a declared kind of goal, and its arguments."""

    make: Callable[..., Everything]
    arguments: tuple[Any, ...]
    key: str


def job_of(make: Callable[..., Everything], *arguments: Any) -> Job:
    return Job(make, arguments, task_keys.key_of(make, *arguments))


class Report(NamedTuple):
    """Of some shards after a run."""

    found: Tally
    bulk: int
    # The least power of z of any state.
    lowest: int | None


def _together(reports: list[Report]) -> Report:
    found: Tally = Counter()
    for report in reports:
        found.update(report.found)
    lowest = min((each.lowest for each in reports if each.lowest is not None), default=None)
    return Report(found, sum(report.bulk for report in reports), lowest)


def _taken(
    runs: Runs, run: int, number: int, parts: list[Live | None], send: Callable[[list[Live]], None]
) -> Report:
    """One shard takes a run, and sends a part to each of so many. The list of parts is emptied.

    If it grows much, it sends several times, so that it never holds all of its states.
    """
    found: Tally = Counter()
    reports, most = [Report(found, 0, None)], 2 * max(sum(p.bulk for p in parts if p), SHARD)
    batches = runs.taken(parts, run, found)
    while live := _next_states(batches, most):
        reports.append(Report(Counter(), live.bulk, int(live.low.min())))
        send(runs.split(live, runs.layers(run + 1), number, SHARDS))
        del live
    return _together(reports)


def _next_states(batches: Iterator[Live], most: int) -> Live | None:
    taken, bulk = [], 0
    while bulk < most and (batch := next(batches, None)):
        taken.append(batch)
        bulk += batch.bulk
    return counts.joined(taken) if taken else None


def _wanted(bulk: int) -> int:
    return min(bulk // SHARD, isqrt(bulk // _LEAST_PART)) + 1


class _Part(NamedTuple):
    kept: Live | Ticket
    bulk: int


class Local:
    def __init__(self, runs: Runs) -> None:
        self._runs, self.bulk = runs, 0
        self._shards: list[list[_Part]] = [[]]
        self._folder = tasks.places.get().spill
        # One for the shards before a run, and while it lasts one for those after it.
        self._files = [SpillFile(self._folder)] if self._folder else []

    def add(self, live: Live, is_shard: bool = False) -> None:
        """A whole shard, or some states that may go into any."""
        if is_shard:
            self._shards.append([])
        self._keep(self._shards[-1:], [live])
        self.bulk += live.bulk

    def share_out(self, live: Live, run: int, bulk: int) -> None:
        """Some of the states, which have this bulk in all, before a run."""
        self._shards += [[] for _ in range(_wanted(bulk) - len(self._shards))]
        self._keep(
            self._shards, self._runs.split(live, self._runs.layers(run), len(self._shards), SHARDS)
        )
        self.bulk += live.bulk

    def _keep(self, shards: list[list[_Part]], parts: list[Live]) -> None:
        """One for each shard."""
        is_short = self._files and _is_short(sum(part.nbytes for part in parts))
        for shard, part in zip(shards, parts):
            if part.size:
                shard.append(_Part(self._files[-1].write(part) if is_short else part, part.bulk))

    def _states(self, part: _Part) -> Live:
        return Live(*self._files[0].read(part.kept)) if isinstance(part.kept, Ticket) else part.kept

    def __iter__(self) -> Iterator[Live]:
        return (counts.joined(list(map(self._states, shard))) for shard in self._shards if shard)

    def take(self, run: int) -> Report:
        after: list[list[_Part]] = [[] for _ in range(_wanted(self.bulk))]
        self._files += [SpillFile(self._folder)] if self._folder else []

        def work(shard: list[_Part]) -> Report:
            parts: list[Live | None] = [self._states(shard.pop()) for _ in range(len(shard))]
            return _taken(self._runs, run, len(after), parts, partial(self._keep, after))

        report = _together(threads.run_all(work, [shard for shard in self._shards if shard]))
        if self._files:
            self._files.pop(0).close()
        self.bulk = report.bulk
        self._shards = [smaller for shard in after for smaller in self._divided(shard, run + 1)]
        return report

    def _divided(self, shard: list[_Part], run: int) -> list[list[_Part]]:
        """Part by part, since the whole may not fit in memory."""
        times = sum(part.bulk for part in shard) * _wanted(self.bulk) // max(self.bulk, 1)
        if times < _OVERGROWN:
            return [shard]
        smaller: list[list[_Part]] = [[] for _ in range(times)]
        while shard:
            live = self._states(shard.pop())
            self._keep(
                smaller, self._runs.split(live, self._runs.layers(run), times, SMALLER_SHARDS)
            )
        return smaller

    def close(self) -> None:
        self._shards.clear()
        for file in self._files:
            file.close()


def _is_short(shard_bytes: int) -> bool:
    """Whether to keep more would leave too little memory for the shards that are at work."""
    allowed = limits.current.get()
    reserve = max(allowed.max_memory // 4, _WORKING_ROOM * allowed.jobs * shard_bytes)
    return memory.resident([os.getpid()]) > allowed.max_memory - reserve


class OnCluster:
    def __init__(self, job: Job, cluster: tasks.Remote) -> None:
        self._job, self._cluster, self.bulk = job, cluster, 0
        self._shards: list[list[Any]] = [[]]

    def add(self, live: Live, is_shard: bool = False) -> None:
        if is_shard:
            self._shards.append([])
        self._shards[-1].append(self._cluster.sent(live))
        self.bulk += live.bulk

    def __iter__(self) -> Iterator[Live]:
        for shard in self._shards:
            if parts := list(filter(None, self._cluster.fetched(shard))):
                yield counts.joined(parts)

    def take(self, run: int) -> Report:
        available = self._cluster.threads()
        busy = max(available, min(_SHARDS_PER_THREAD * available, _FEW_SHARDS))
        number = max(min(_wanted(self.bulk), busy), self.bulk // _REMOTE_SHARD + 1)
        before, self._shards = [shard for shard in self._shards if shard], []
        arguments = (self._job, run, number)
        reports, self._shards = self._cluster.exchange(_on_worker, arguments, before, number)
        report = _together(reports)
        self.bulk = report.bulk
        return report

    def close(self) -> None:
        self._shards.clear()


# A worker keeps the tables of its latest sweeps, by key.
_recent: dict[str, Runs] = {}
_MOST_RECENT = 8


def _on_worker(
    job: Job, run: int, number: int, parts: list[Live | None]
) -> tuple[Report, list[Live | None]]:
    known = _recent.pop(job.key, None)
    runs = _recent[job.key] = known or Runs(job.make(*job.arguments))
    for oldest in list(_recent)[:-_MOST_RECENT]:
        _recent.pop(oldest, None)
    sent: list[list[Live]] = []
    report = _taken(runs, run, number, parts, sent.append)
    outputs = [[each[k] for each in sent if each[k].size] for k in range(number)]
    sent.clear()
    return report, [counts.joined(own) if (own := outputs.pop(0)) else None for _ in range(number)]
