"""Lower bounds on a sweep's states, found long before the sweep would come to them.

By pumping: if some states lead to themselves with higher totals, then they do so again, until a
total reaches its cap. By the birthday bound: k independent random walks that end among n states
have k^2 / 2n repeats on average, or more. So if they have hardly any, n is large.

Invariant: the first bound is exact, and the second fails with a chance below 10^-9.
"""

from collections.abc import Sequence
from math import isqrt

import numpy as np

from hexdsl.lattices.plan import COLUMN_END
from hexdsl.lattices.sweep import totals
from hexdsl.lattices.sweep.machine import GOES_ON, POWER_OF_Z, Totals
from hexdsl.lattices.sweep.runs import Runs
from hexdsl.lattices.sweep.state_table import StateTable
from hexdsl.process.process import Array

# Where so many repeats are expected, so few have a chance of 4 in 10^12.
_EXPECTED_REPEATS, _FEW_REPEATS = 40, 5
_FIRST_WALKS, _MOST_WALKS = 2**10, 2**21
_COLUMNS_WALKED = 4
# A multiple of all short periods.
_TURNS_BETWEEN_LOOKS = 60


class Pump:
    """Watches an unfolding, which visits the layers in their cycle."""

    def __init__(self, counters: Totals | None, tables: Sequence[StateTable]) -> None:
        self._counters, self._tables, self._turn = counters, tables, 0
        # By layer, the states that had been opened at the last look; and those then waiting.
        self._opened: list[int] = []
        self._waiting = tables[0].states

    def least_states(self, opened: Sequence[int]) -> int:
        """Call it before each turn."""
        self._turn += 1
        if self._counters is None or self._turn % _TURNS_BETWEEN_LOOKS:
            return 0
        before, self._waiting = self._waiting, self._tables[0].states[opened[0] :]
        between = [table.states[done:] for table, done in zip(self._tables, self._opened)]
        self._opened = list(opened)
        return _pumped(self._counters, before, self._waiting, between) if between else 0


def _pumped(counters: Totals, before: Array, after: Array, between: Sequence[Array]) -> int:
    """A least number of states of the whole process. Here a state is a row.

    Each state of `after` is reached from one of `before`, and so are those `between`, by layer.
    """
    if not len(before) or not len(after):
        return 0
    (first, first_totals), (last, last_totals) = (
        totals.taken_apart(counters, each) for each in (before, after)
    )
    gain = last_totals.max(axis=0) - first_totals.max(axis=0)
    moved = np.hstack([first, first_totals + gain])
    reached = np.hstack([last, last_totals])
    if gain.min() < 0 or not gain.any() or _distinct(np.vstack([moved, reached]).T) > len(after):
        return 0
    apart = [totals.taken_apart(counters, layer) for layer in between]
    highest = np.vstack([held for _, held in apart]).max(axis=0)
    # A piece that is still open counts against its total already.
    room = totals.caps(counters) - highest - 2
    turns = int((room[gain > 0] // gain[gain > 0]).min())
    # States that differ in more than a multiple of the gain never come to be the same.
    moduli = np.where(gain > 0, gain, highest + 1)
    return turns * sum(_distinct(np.hstack([rest, held % moduli]).T) for rest, held in apart)


def surely_passes(runs: Runs, most: int) -> bool:
    """Whether the sweep holds more states than this between two of its runs."""
    enough = min(isqrt(4 * _EXPECTED_REPEATS * most), _MOST_WALKS)
    walks = min(_FIRST_WALKS, enough)
    while (apart := _walks_apart(runs, walks, most)) and _least_states(apart) <= most:
        if walks == enough or 2 * apart < walks:
            return False
        walks = min(8 * walks, enough)
    return apart > 0


def _least_states(walks: int) -> int:
    return walks * (walks - 1) // (2 * _EXPECTED_REPEATS)


def _walks_apart(runs: Runs, walks: int, most: int) -> int:
    """The most walks that were alive after one run, with hardly any repeats."""
    goal, machine, random = runs.goal, runs.machine, np.random.default_rng(0)
    if not machine.entries:
        return 0
    entry = machine.entries[0]
    states = np.repeat(goal.stepper.first_states([entry]), walks, axis=1)
    power, apart = np.full(walks, goal.start + entry.powers[POWER_OF_Z]), 0
    first = next(k for k, layers in enumerate(runs.listed) if layers.start == entry.layer)
    columns = sum(layer.kind == COLUMN_END for layer in machine.layers)
    for run in range(first, first + _COLUMNS_WALKED * len(runs.listed) // columns):
        for time in runs.layers(run):
            steps = goal.steps(time, states)
            after, cost = (
                power[steps.source] + steps.powers[POWER_OF_Z],
                goal.to_come(time, steps.states),
            )
            lives = (steps.fate == GOES_ON) & (after + (0 if cost is None else cost) <= goal.order)
            # Each walk takes one of its steps that live.
            counts = np.bincount(steps.source[lives], minlength=len(power))
            chosen = np.cumsum(counts) - 1 - (random.random(len(counts)) * counts).astype(np.int64)
            taken = np.flatnonzero(lives)[chosen[counts > 0]]
            states, power = steps.states.take(taken, axis=1), after[taken]
        if len(power) <= apart or _least_states(apart) > most:
            break
        if len(power) - _distinct(states) <= _FEW_REPEATS:
            apart = len(power)
    return apart


def _distinct(states: Array) -> int:
    """The number of different columns."""
    if not states.shape[1]:
        return 0
    ordered = states[:, np.lexsort(states)]
    return 1 + int((ordered[:, 1:] != ordered[:, :-1]).any(axis=0).sum())
