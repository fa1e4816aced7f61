"""The linear system as a recurrence for the coefficients of its unknowns.

One symbol is the variable of the series, and the rest are parameters. A term with the power `lag`
of the variable says that V[k][source] takes coefficient * V[k - lag][target]. State 0 is FINISH,
whose values are fed in; the last state is the one that is read.

Invariant: a term of lag 0 points to an earlier state, so one pass in order fills V[k].
"""

from dataclasses import dataclass, replace
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from hexdsl.algebra.scalars import Powers, Rational
from hexdsl.process import graph
from hexdsl.process.process import FINISH, START, Array
from hexdsl.runtime import task_keys
from hexdsl.solve.system import System


@task_keys.record("Term", "lag powers coefficient")
class Term(NamedTuple):
    lag: int
    powers: Powers  # of the parameters
    coefficient: Rational


@task_keys.record("Schedule", "offsets target term terms depth")
@dataclass(frozen=True, eq=False)
class Schedule:
    # State v has the edges offsets[v] to offsets[v + 1]; each has a target and one of the terms.
    offsets: Array
    target: Array
    term: Array
    terms: list[Term]
    # The longest chain of terms of lag 0.
    depth: int

    @property
    def states(self) -> int:
        return len(self.offsets) - 1

    @property
    def window(self) -> int:
        """How many vectors one pass can touch."""
        return max((term.lag for term in self.terms), default=0) + 1

    def strides(self) -> list[int]:
        """For each parameter, the greatest number that divides all its powers; 1 if it has none."""
        return [gcd(*powers) or 1 for powers in zip(*(term.powers for term in self.terms))]

    def deflated(self, strides: list[int]) -> "Schedule":
        """The schedule with each parameter's powers divided by its stride."""
        terms = [
            term._replace(powers=tuple(p // stride for p, stride in zip(term.powers, strides)))
            for term in self.terms
        ]
        return replace(self, terms=terms)

    def reading(self, states: list[int], factors: list[int]) -> "Schedule":
        """The schedule with a new last state, which is a combination of these."""
        powers = (0,) * len(self.terms[0].powers)
        numbers = len(self.terms) + np.arange(len(states))
        return replace(
            self,
            offsets=np.append(self.offsets, self.offsets[-1] + len(states)),
            target=np.append(self.target, states).astype(np.uint32),
            term=np.append(self.term, numbers).astype(np.uint32),
            terms=self.terms + [Term(0, powers, factor) for factor in factors],
        )

    def integral(self) -> tuple["Schedule", int, int]:
        """A schedule, a scale and a stretch: fed `scale`, it gives scale * stretch^k * V[k].

        Those are integers, because a path to V[k] has at most k terms with a lag, and at most
        `depth` others before each of them and after the last.
        """
        lagless = lcm(*(term.coefficient.denominator for term in self.terms if not term.lag))
        scale = lagless**self.depth
        stretch = scale * lcm(*(term.coefficient.denominator for term in self.terms if term.lag))
        terms = [t._replace(coefficient=t.coefficient * stretch**t.lag) for t in self.terms]
        return replace(self, terms=terms), scale, stretch


def schedule_of(system: System, lags: list[int], powers: list[Powers]) -> Schedule | None:
    """The schedule with these lags and powers by monomial, unless terms of lag 0 form a cycle."""
    at_once = np.array(lags)[system.monomial] == 0
    height = graph.heights(system.states, system.source[at_once], system.target[at_once])
    if height.min() < 0:
        return None
    depth = int(height.max())
    height[FINISH], height[START] = -1, depth + 1
    # States with as many terms stand together, so that the kernel's branches are foreseeable.
    order = np.lexsort((np.bincount(system.source, minlength=system.states), height))
    place = np.empty(system.states, np.uint32)
    place[order] = np.arange(system.states)

    values, coefficient = np.unique(system.coefficient, return_inverse=True)
    pairs = system.monomial.astype(np.int64) * len(values) + coefficient
    distinct, term = np.unique(pairs, return_inverse=True)
    listed = values.tolist()
    terms = []
    for pair in distinct.tolist():
        monomial, value = divmod(pair, len(listed))
        terms.append(Term(lags[monomial], powers[monomial], listed[value]))
    edges, offsets = graph.by_source(system.states, place[system.source])
    return Schedule(
        offsets, place[system.target[edges]], term[edges].astype(np.uint32), terms, depth
    )


def schedule_in(system: System, variable: str) -> Schedule | None:
    """The schedule with this symbol as the variable, and the others as parameters."""
    if variable not in system.symbols:
        return schedule_of(system, [0] * len(system.monomials), system.monomials)
    place = system.symbols.index(variable)
    lags = [powers[place] for powers in system.monomials]
    others = [powers[:place] + powers[place + 1 :] for powers in system.monomials]
    return schedule_of(system, lags, others)
