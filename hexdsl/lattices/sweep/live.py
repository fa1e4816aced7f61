"""Sum a series by sweeping a machine with its live states alone. No transition is stored.

Invariant: after a run, the counts are those of all beginnings that end there and can be part of an
object within the order.
"""

import shutil
import time
from collections import Counter
from contextlib import closing, suppress
from itertools import count, groupby

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.lattices.sweep import counts, foresight, replay
from hexdsl.lattices.sweep.counts import Live
from hexdsl.lattices.sweep.goals import ByWidth
from hexdsl.lattices.sweep.machine import POWER_OF_Z, Entry
from hexdsl.lattices.sweep.replay import Replayed
from hexdsl.lattices.sweep.runs import Runs, Tally
from hexdsl.lattices.sweep.shards import Job, Local, OnCluster, Report
from hexdsl.lattices.sweep.snapshots import Snapshots, rows_of, tally_of
from hexdsl.runtime import limits, progress, tasks

# With less bulk, a run is over before a cluster could begin it. A sweep that is one task among many
# is left to its worker for longer: it takes a minute or so.
SPREAD, OUTGROWN = 2**16, 2**20
# How often a sweep may lose its shards without having come any further.
_MOST_LOSSES = 3
_IDLE_TURNS = 12
# From this bulk on, a sweep is long enough to ask first whether it can end.
_WORTH_FORESIGHT = 2**20
# With fewer states, a column takes hardly longer than Python needs to start its layers.
WORTH_REPLAY = 500
HIGHEST_ORDER = 2**30


class Stalled(Exception):
    """The sweep goes on without gaining any z. Only the whole process can tell whether it ends."""


def kept_tally(job: Job, unit: str, total: int) -> Tally:
    """As a stage, and as a task for the checkpoints."""
    folder = tasks.places.get().folder
    if folder and (rows := folder.read(job.key)) is not None:
        return tally_of(rows)
    began = time.monotonic()
    with progress.stage("sweeping", unit, total) as stage:
        found = tally(job, stage)
    if folder and time.monotonic() - began >= tasks.TRIVIAL:
        folder.write(job.key, rows_of(found))
    return found


def tally(job: Job, stage: progress.Stage | None = None) -> Tally:
    """The objects with at most the goal's power of z."""
    furthest = losses = 0
    while True:
        sweep = _Sweep(job)
        try:
            return sweep.finished(stage)
        except tasks.Lost:
            losses = 1 if sweep.run_number > furthest else losses + 1
            furthest = max(furthest, sweep.run_number)
            if losses >= _MOST_LOSSES:
                raise
        finally:
            sweep.shards.close()


def refuse_hopeless(runs: Runs, advice: str = "ask for fewer terms or fewer rows") -> None:
    """If the states are sure not to fit. The room of a cluster is not known."""
    _, cluster, spill, is_on_worker = tasks.places.get()
    if cluster or is_on_worker:
        return
    room = limits.current.get().max_memory + (shutil.disk_usage(spill).total if spill else 0)
    most = room // counts.least_bytes(runs.stepper.words)
    with progress.stage("estimating the states"):
        if not foresight.surely_passes(runs, most):
            return
    what = f"this sweep has over {most:,} states at once, which would pass the memory limit of {{}}"
    what += f" and fill the disk of {spill}".replace("{", "{{").replace("}", "}}") if spill else ""
    raise limits.passed("max-memory", what, advice)


class _Sweep:
    def __init__(self, job: Job) -> None:
        self.job, self.goal = job, job.make(*job.arguments)
        if self.goal.order >= HIGHEST_ORDER:
            raise LimitError("a sweep's power of z passes the fixed limit of 2^30")
        self.runs, self.run_number = Runs(self.goal), 0
        self.shards: Local | OnCluster | Replayed = Local(self.runs)
        folder, self.cluster, spill, self.is_on_worker = tasks.places.get()
        self.snapshots = folder and Snapshots(folder, job.key)
        self._may_replay = (
            isinstance(self.goal, ByWidth)
            and not self.cluster
            and replay.is_plain_count(self.runs.machine)
        )
        self._is_foreseen = False
        if spill:
            progress.advise_on_memory("use fewer --jobs, since each works on a shard in memory")
        elif not self.is_on_worker:
            progress.advise_on_memory("let the sweep's states wait on disk with --spill DIR")

    def _resumed(self) -> tuple[int, Tally]:
        if self.snapshots and (restored := self.snapshots.restore(self._add_shard)):
            return restored
        self.shards.close()
        self.shards = Local(self.runs)
        return 0, Counter()

    def _add_shard(self, live: Live) -> None:
        assert not isinstance(self.shards, Replayed)
        self.shards.add(live, is_shard=True)
        self._spread()

    def _spread(self) -> None:
        """Move to the cluster, once the states are worth it."""
        if self.is_on_worker and self.shards.bulk >= OUTGROWN:
            raise tasks.Outgrown
        if self.cluster and isinstance(self.shards, Local) and self.shards.bulk >= SPREAD:
            local = self.shards
            self.shards = remote = OnCluster(self.job, self.cluster)
            with closing(local):
                for live in local:
                    remote.add(live, is_shard=True)

    def finished(self, stage: progress.Stage | None) -> Tally:
        runs, (first, found) = self.runs, self._resumed()
        entries = {k: list(own) for k, own in groupby(runs.machine.entries, lambda e: e.layer)}
        lowest = idle = 0
        for run in count(first):
            self.run_number = run
            if run >= len(runs.listed) and not self.shards.bulk:
                break
            if entering := entries.get(runs.layers(run).start):
                assert not isinstance(self.shards, Replayed)
                self.shards.add(self._entering(entering))
            if not self.shards.bulk:
                continue
            report = self._take(run)
            found.update(report.found)
            if report.lowest is not None and (run + 1) % len(runs.listed) == 0:
                idle = 0 if report.lowest > lowest else idle + 1
                lowest = report.lowest
                if idle > _IDLE_TURNS and self.goal.may_stall:
                    raise Stalled
            if stage:
                stage.reach(self.goal.progress(runs.layers(run)[-1], lowest))
            if self.snapshots:
                self.snapshots.save_if_due(run + 1, found, self.shards)
        if self.snapshots:
            self.snapshots.finish(run, found)
        return found

    def _take(self, run: int) -> Report:
        self._spread()
        if self.shards.bulk >= _WORTH_FORESIGHT and not self._is_foreseen:
            refuse_hopeless(self.runs)
            self._is_foreseen = True
        if self._is_worth_replay(run):
            with closing(self.shards) as local:
                self.shards = Replayed(self.runs, run, list(local))
        if isinstance(replayed := self.shards, Replayed):
            if replayed.recurs and not replayed.can_take(run):
                self._go_live(replayed, run)
                return self.shards.take(run)
            with suppress(replay.NoRoom):
                if replayed.recurs:
                    return replayed.take(run)
            self._may_replay = False
            self._go_live(replayed, run)
        return self.shards.take(run)

    def _is_worth_replay(self, run: int) -> bool:
        return (
            self._may_replay
            and isinstance(self.shards, Local)
            and run > 0
            and run % len(self.runs.listed) == 0
            and self.shards.bulk >= WORTH_REPLAY
            and replay.repeats(self.runs, run)
            and replay.has_room(self.shards.bulk)
        )

    def _go_live(self, replayed: Replayed, run: int) -> None:
        self.shards = local = Local(self.runs)
        with closing(replayed):
            replayed.forget_edges()
            for live in replayed:
                local.share_out(live, run, replayed.bulk)

    def _entering(self, entries: list[Entry]) -> Live:
        goal, powers = self.goal, np.array([entry.powers for entry in entries]).T
        states = np.vstack([goal.stepper.first_states(entries), powers[1:]])
        return counts.one_way_each(
            states, np.minimum(goal.start + powers[POWER_OF_Z], goal.order + 1)
        )
