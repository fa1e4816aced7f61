"""Sum a series by sweeping a machine with its live states alone. No transition is stored.

Invariant: after a run, the counts are those of all beginnings that end there and can be part of an
object within the order.
"""

import shutil
from collections import Counter
from contextlib import closing
from itertools import count, groupby

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.lattices.sweep import counts, foresight
from hexdsl.lattices.sweep.counts import Live
from hexdsl.lattices.sweep.machine import BOTTOM, POWER_OF_Z, Entry, Machine, Steps
from hexdsl.lattices.sweep.runs import Runs, Tally
from hexdsl.lattices.sweep.shards import Job, Local, Remote
from hexdsl.lattices.sweep.snapshots import Snapshots
from hexdsl.lattices.sweep.step import Stepper
from hexdsl.process.process import Array
from hexdsl.runtime import limits, progress, task_keys, tasks

# With less bulk, a run is over before a cluster could begin it. A sweep that is one task among many
# is left to its worker for longer: it takes a minute or so.
SPREAD, OUTGROWN = 2**16, 2**20
# How often a sweep may lose its shards without having come any further.
_MOST_LOSSES = 3
_IDLE_TURNS = 12
# From this bulk on, a sweep is long enough to ask first whether it can end.
_WORTH_FORESIGHT = 2**20
_HIGHEST_ORDER = 2**30


class Stalled(Exception):
    """The sweep goes on without gaining any z. Only the whole process can tell whether it ends."""


# A snapshot holds states, so a change to their bits, or to the runs, needs new names for the goals.
@task_keys.kind("sweep of everything, 1")
class Everything:
    """All the arrays, or the shapes that rest on the lowest row."""

    def __init__(self, machine: Machine, order: int) -> None:
        self.stepper, self.order = Stepper(machine), order
        self.needed = BOTTOM if machine.shapes else 0

    def mark(self, column: int, row: int) -> int:
        return self.needed if row == 0 else 0

    def fold(self, layer: int, steps: Steps) -> None:
        pass

    def to_come(self, layer: int, column: int, states: Array) -> None:
        return None


def tally(job: Job, stage: progress.Stage | None = None) -> Tally:
    """The objects with at most the goal's power of z."""
    furthest = losses = 0
    while True:
        sweep = _Sweep(job)
        try:
            return sweep.run(stage)
        except tasks.Lost:
            losses = 1 if sweep.run_number > furthest else losses + 1
            furthest = max(furthest, sweep.run_number)
            if losses >= _MOST_LOSSES:
                raise
        finally:
            sweep.shards.close()


def refuse_hopeless(runs: Runs) -> None:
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
    raise limits.passed("max-memory", what, "ask for fewer terms or fewer rows")


class _Sweep:
    def __init__(self, job: Job) -> None:
        self.job, self.goal = job, job.make(*job.arguments)
        if self.goal.order >= _HIGHEST_ORDER:
            raise LimitError("a sweep's power of z passes the fixed limit of 2^30")
        self.runs, self.run_number = Runs(self.goal), 0
        self.shards: Local | Remote = Local(self.runs)
        folder, self.cluster, spill, self.is_on_worker = tasks.places.get()
        self.snapshots = folder and Snapshots(folder, job.key)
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
        self.shards.add(live, is_shard=True)
        self._spread()

    def _spread(self) -> None:
        """Move to the cluster, once the states are worth it."""
        if self.is_on_worker and self.shards.bulk >= OUTGROWN:
            raise tasks.Outgrown
        if self.cluster and isinstance(self.shards, Local) and self.shards.bulk >= SPREAD:
            local, self.shards = self.shards, Remote(self.job, self.cluster)
            with closing(local):
                for live in local:
                    self.shards.add(live, is_shard=True)

    def run(self, stage: progress.Stage | None) -> Tally:
        runs, (first, found) = self.runs, self._resumed()
        entries = {k: list(own) for k, own in groupby(runs.machine.entries, lambda e: e.layer)}
        lowest = idle = 0
        is_foreseen = False
        for run in count(first):
            self.run_number = run
            if run >= len(runs.listed) and not self.shards.bulk:
                break
            if run < len(runs.listed) and (entering := entries.get(runs.layers(run).start)):
                self.shards.add(self._entering(entering))
            if not self.shards.bulk:
                continue
            self._spread()
            if self.shards.bulk >= _WORTH_FORESIGHT and not is_foreseen:
                refuse_hopeless(runs)
                is_foreseen = True
            report = self.shards.take(run)
            found.update(report.found)
            if report.lowest is not None and (run + 1) % len(runs.listed) == 0:
                idle = 0 if report.lowest > lowest else idle + 1
                lowest = report.lowest
                if idle > _IDLE_TURNS and isinstance(self.goal, Everything):
                    raise Stalled
                if stage:
                    stage.done = lowest
            if self.snapshots:
                self.snapshots.save_if_due(run + 1, found, self.shards)
        if self.snapshots:
            self.snapshots.finish(run, found)
        return found

    def _entering(self, entries: list[Entry]) -> Live:
        powers = np.array([entry.powers for entry in entries]).T
        states = np.vstack([self.goal.stepper.first_states(entries), powers[1:]])
        return counts.one_way_each(states, np.minimum(powers[POWER_OF_Z], self.goal.order + 1))
