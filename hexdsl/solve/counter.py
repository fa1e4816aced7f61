"""The algebraic generating function of a process with one counter. See docs/method/counters.md.

The future of a state is the weight of its ways to an end. Beyond some height, futures obey the
recurrence of small_roots.py, which leaves finitely many equations. Their solution is a candidate,
and is accepted only if it satisfies the one-step equation at every height: nothing else does.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.extension import FieldElement
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.process.counter import END, CounterProcess, Move, refuse_free_cycle, useful_part
from hexdsl.runtime import limits, progress, stopping
from hexdsl.solve.elimination import CONSTANT, Row, evaluated, solution
from hexdsl.solve.small_roots import kernel_factors, recurrences

Futures = Mapping[Any, FieldElement]


def annihilator(process: CounterProcess) -> list[Scalar]:
    """The coefficients, from the lowest, of a polynomial that the function satisfies."""
    with progress.stage("solving for the counter"):
        process = useful_part(process)
        refuse_free_cycle(process)
        equations, depth = CounterEquations(process), 0
        while True:
            candidate = equations.candidate(depth)
            if equations.is_proved(candidate, depth):
                found = evaluated(equations.field, equations.start, candidate)
                return equations.field.element(found.top, found.bottom).annihilator()
            # The kernel's root 0 delays the recurrence by no more than its multiplicity.
            assert depth <= (len(process.above) + len(process.below)) * process.longest_step
            depth = 2 * depth + 1


class CounterEquations:
    """A depth is the number of heights by which the recurrence is put off."""

    def __init__(self, process: CounterProcess) -> None:
        self._process, self._step = process, process.longest_step
        symbols = scalars.symbols_of(scalars.symbol(SIZE), *{m.weight for m in process.all_moves()})
        factors = (kernel_factors(process.outwards(side), symbols) for side in (1, -1))
        self.field, above, below = recurrences(next(factors), next(factors), symbols)
        self._recurrence = {1: above, -1: below}
        self._weight = cache(self.field.of)
        self._one_step, self._states = cache(self._find_one_step), cache(self._find_states)
        self.start = self._row(process.starts, 0)

    def _row(self, moves: Iterable[Move], height: int) -> Row:
        row: Row = {}
        for weight, phase, change in moves:
            state = CONSTANT if phase == END else (phase, height + change)
            if state is CONSTANT or self._process.moves(*state):
                row[state] = row.get(state, self.field.zero) + self._weight(weight)
        return row

    def _find_one_step(self, phase: int, height: int) -> Row:
        return self._row(self._process.moves(phase, height), height)

    def _recurring(self, phase: int, height: int) -> Row:
        side = 1 if height > 0 else -1
        lagged = enumerate(self._recurrence[side][-2::-1], 1)
        return {(phase, height - side * lag): -each for lag, each in lagged if each}

    def _beyond(self, height: int, depth: int) -> int:
        """How far it lies past the last height at which the recurrence is not used."""
        order = len(self._recurrence[1 if height > 0 else -1]) - 1
        return abs(height) - (self._process.bound + order + depth)

    def _find_states(self, depth: int) -> Sequence[tuple[int, int]]:
        """Those whose futures the proof reads."""
        process, found = self._process, dict.fromkeys(self.start)
        for side, phases in ((1, process.above), (-1, process.below)):
            last = self._step - self._beyond(side, depth) + 1
            count = max(len(self._recurrence[side]) - 1, self._step)
            limits.check_states(count * len(phases))
            found |= {(p, side * (last - k)): None for p in phases for k in range(count)}
        states = [state for state in found if state is not CONSTANT]
        found[CONSTANT] = None
        for phase, height in stopping.checked(states):
            beyond = self._beyond(height, depth)
            read = [
                *(self._one_step(phase, height) if beyond <= self._step else ()),
                *(self._recurring(phase, height) if beyond > 0 else ()),
            ]
            for state in read:
                if state not in found:
                    found[state] = None
                    states.append(state)
            limits.check_states(len(states))
        return states

    def candidate(self, depth: int) -> Futures:
        rows = {
            state: (self._recurring if self._beyond(state[1], depth) > 0 else self._one_step)(
                *state
            )
            for state in self._states(depth)
        }
        return solution(self.field, rows)

    def is_proved(self, candidate: Futures, depth: int) -> bool:
        """Whether it satisfies the one-step equation everywhere, continued by the recurrence.

        More than a step beyond, that equation's error obeys the recurrence too, and so stays 0.
        """
        for state in self._states(depth):
            beyond = self._beyond(state[1], depth)
            rows = [self._one_step(*state)] if beyond <= self._step else []
            rows += [self._recurring(*state)] if beyond > 0 else []
            for row in rows:
                pairs = [(weight, candidate[other]) for other, weight in row.items()]
                if self.field.sum_of_products([*pairs, (-self.field.one, candidate[state])]):
                    return False
        return True
