"""Sum a series by sweeping a machine with its live states alone. No transition is stored.

Between two legs the states wait in shards, which can each take the next leg alone.

Invariant: after a leg, the counts are those of all beginnings that end there and can be part of an
object within the order.
"""

from collections import Counter
from itertools import count, groupby

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.lattices.sweep import counts
from hexdsl.lattices.sweep.counts import Live
from hexdsl.lattices.sweep.legs import Goal, Legs, Tally
from hexdsl.lattices.sweep.machine import BOTTOM, POWER_OF_Z, Entry, Machine, Steps
from hexdsl.lattices.sweep.step import Stepper
from hexdsl.process.process import Array
from hexdsl.runtime import progress, threads

# States in a shard, until there would be too many shards: each sends a part to every other.
SHARD = 2**16
_MOST_SHARDS = 64
_IDLE_TURNS = 12
_HIGHEST_ORDER = 2**30


class Stalled(Exception):
    """The sweep goes on without gaining any z. Only the whole process can tell whether it ends."""


class Everything:
    """All the arrays, or the shapes that rest on the lowest row."""

    def __init__(self, machine: Machine, order: int) -> None:
        self.stepper, self.order = Stepper(machine), order
        self.needed = BOTTOM if machine.shapes else 0

    def mark(self, column: int, row: int) -> int:
        return self.needed if row == 0 else 0

    def fold(self, layer: int, steps: Steps) -> None:
        pass

    def to_come(self, layer: int, column: int, states: Array, count: int) -> None:
        return None


def tally(goal: Goal, stage: progress.Stage | None = None) -> Tally:
    """The objects with at most the goal's power of z."""
    if goal.order >= _HIGHEST_ORDER:
        raise LimitError("a sweep's power of z passes the fixed limit of 2^30")
    legs, found = Legs(goal), Counter[tuple[int, ...]]()
    entries = {layer: list(own) for layer, own in groupby(legs.machine.entries, lambda e: e.layer)}
    shards: list[list[Live]] = [[]]
    size = lowest = idle = 0
    for leg in count():
        if entering := entries.pop(legs.layers(leg).start, None):
            shards[0].append(_entering(goal, entering))
        elif not size and not entries:
            break
        shards = _taken(legs, leg, shards, min(size // SHARD + 1, _MOST_SHARDS), found)
        size = sum(part.size for shard in shards for part in shard)
        if size and (leg + 1) % len(legs.listed) == 0:
            before, lowest = lowest, min(int(part.low.min()) for shard in shards for part in shard)
            idle = 0 if lowest > before else idle + 1
            if idle > _IDLE_TURNS and isinstance(goal, Everything):
                raise Stalled
            if stage:
                stage.done = lowest
    return found


def _entering(goal: Goal, entries: list[Entry]) -> Live:
    powers = np.array([entry.powers for entry in entries]).T
    states = np.vstack([goal.stepper.first_states(entries), powers[1:]])
    return counts.one_way_each(states, np.minimum(powers[POWER_OF_Z], goal.order + 1))


def _taken(
    legs: Legs, leg: int, shards: list[list[Live]], number: int, found: Tally
) -> list[list[Live]]:
    """So many shards after the leg. Those before it are emptied on the way."""
    after: list[list[Live]] = [[] for _ in range(number)]

    def work(shard: list[Live]) -> Tally:
        own: Tally = Counter()
        batches = legs.taken(counts.joined([shard.pop() for _ in range(len(shard))]), leg, own)
        if batches:
            for waiting, part in zip(after, legs.split(counts.joined(batches), leg + 1, number)):
                waiting += [part] if part.size else []
        return own

    for own in threads.run_all(work, [shard for shard in shards if shard]):
        found.update(own)
    return after
