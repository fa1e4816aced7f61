"""The paths of one size in a process: all of them, or an exactly weighted random one.

A table holds, for each power k of z and each state, the weight of the ways from that state to
FINISH that collect z^k. A walk from START takes only edges that the table says can finish, so it
never meets a dead end. To sample, it takes each in proportion to the weight that lies behind it.

Invariant: all ways from one state with one power are scaled alike, and the table holds integers.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise, product
from math import gcd, lcm
from random import Random
from typing import Any

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Rational, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.process import graph
from hexdsl.process.prepare import refuse_weightless_cycle, remembering_marks
from hexdsl.process.process import FINISH, NO_LABEL, START, Array, Bundle, Process
from hexdsl.runtime import limits, progress, stopping

# What an edge counts for, by the power of z, given the numbers of its weight and its label.
Measure = Callable[[int, int], Mapping[int, Rational]]


def _prepared(process: Process, size: int) -> Process:
    process = remembering_marks(process, size)
    refuse_weightless_cycle(process, [SIZE])
    return process


class _EdgeTerms:
    """An edge has a term for each power of z in its weight. Terms are sorted by their source."""

    def __init__(self, process: Process, size: int, measure: Measure) -> None:
        kinds = list(zip(process.weight.tolist(), process.label.tolist()))
        measured = {kind: measure(*kind) for kind in stopping.checked(dict.fromkeys(kinds))}
        order = np.argsort(process.source, kind="stable").tolist()
        terms = [
            (edge, lag, c)
            for edge in stopping.checked(order)
            for lag, c in sorted(measured[kinds[edge]].items())
            if lag <= size and c
        ]
        # A factor common to all powers is divided out, unless that would scale fractions
        # differently: a seed must give the same object as ever.
        stride = gcd(*{lag for _, lag, _ in terms}) or 1
        if size % stride or not terms:
            terms, size = [], 0
        elif all(c.denominator == 1 for _, _, c in terms):
            terms, size = [(edge, lag // stride, c) for edge, lag, c in terms], size // stride
        self.size = size
        limits.check_collection(size)
        limits.check_memory(8 * (size + 2) * process.states)
        self.edge = np.array([edge for edge, _, _ in terms], np.int64)
        self.lag = np.array([lag for _, lag, _ in terms], np.int64)
        self.source, self.target = process.source[self.edge], process.target[self.edge]
        self.offsets = graph.by_source(process.states, self.source)[1].tolist()
        free = self.lag == 0
        height = graph.heights(process.states, self.source[free], self.target[free])
        self.factor = self._integral([c for _, _, c in terms], height)
        # The last row stays 0, and stands for every negative power.
        self.ways = np.zeros((size + 2, process.states), object)
        self.ways[0, FINISH] = 1
        self._fill(size, height)
        self.total: int = self.ways[size, START]

    def _integral(self, coefficients: list[Rational], height: Array) -> Array:
        """Scale entry (k, v) by lagged^k * free^(k * depth + height[v]): that clears fractions."""
        lags = self.lag.tolist()
        free = lcm(*{c.denominator for c, lag in zip(coefficients, lags) if not lag})
        lagged = lcm(*{c.denominator for c, lag in zip(coefficients, lags) if lag})
        drops = self.lag * (height.max() + 1) + height[self.source] - height[self.target]
        terms = zip(coefficients, lags, drops.tolist())
        return np.array(
            [int(c * lagged**lag * free**drop) for c, lag, drop in stopping.checked(terms)], object
        )

    def _fill(self, size: int, height: Array) -> None:
        # An edge without z leads to a lower state, so states of one height are filled together.
        order, offsets = graph.by_source(int(height.max()) + 1, height[self.source])
        levels = []
        for terms in stopping.checked(
            order[low:high] for low, high in pairwise(offsets) if low < high
        ):
            states, firsts = np.unique(self.source[terms], return_index=True)
            scaled = np.flatnonzero(self.factor[terms] != 1)
            factors = self.factor[terms[scaled]]
            levels.append((states, firsts, self.lag[terms], self.target[terms], scaled, factors))
        for power in progress.counting("counting the ways to finish", "sizes", range(size + 1)):
            for states, firsts, lag, target, scaled, factors in stopping.checked(levels):
                values = self.ways[np.maximum(power - lag, -1), target]
                values[scaled] *= factors
                self.ways[power, states] = np.add.reduceat(values, firsts)

    def onward(self, state: int, power: int) -> Iterator[tuple[int, int, int, int]]:
        """Each term by which this power can finish: its edge, target, power left and weight."""
        own = slice(self.offsets[state], self.offsets[state + 1])
        columns = (self.edge, self.target, self.lag, self.factor)
        for edge, target, lag, factor in zip(*(column[own].tolist() for column in columns)):
            if lag <= power and (behind := self.ways[power - lag, target]):
                yield edge, target, power - lag, factor * behind


class Sampler:
    """Symbols other than z count as 1."""

    def __init__(self, process: Process, size: int) -> None:
        self.size = size
        self._process = _prepared(process, size)
        self._table = _EdgeTerms(self._process, size, self._chances)

    def _chances(self, weight: int, label: int) -> dict[int, Rational]:
        polynomial = self._process.weights[weight]
        symbols = (SIZE, *(name for name in scalars.symbols_of(polynomial) if name != SIZE))
        chances: dict[int, Rational] = {}
        for (power, *_), c in scalars.terms(polynomial, symbols):
            if power <= self.size:
                chances[power] = chances.get(power, 0) + c
        if any(c < 0 for c in chances.values()):
            labels, describe = self._process.labels, self._process.describe
            step = "the last step" if label == NO_LABEL else f"a step to {describe(labels[label])}"
            raise HexError(
                f"a negative weight is not a chance, and {step} has one",
                hint="members lists the objects whatever their signs",
            )
        return chances

    def path(self, random: Random) -> list[Any]:
        """The labels along a random path."""
        if not self._table.total:
            raise HexError(f"there is no object of size {self.size} to sample")
        labels = []
        state, power = START, self._table.size
        while state != FINISH:
            stopping.check()
            ticket = random.randrange(self._table.ways[power, state])
            for step in self._table.onward(state, power):
                *_, weight = step
                ticket -= weight
                if ticket < 0:
                    break
            edge, state, power, _ = step
            if (number := self._process.label[edge]) != NO_LABEL:
                label = self._process.labels[number]
                if isinstance(label, Bundle):
                    label = label.letter, label.choices[random.randrange(label.size)]
                labels.append(label)
        return labels


def paths(process: Process, size: int) -> Iterator[tuple[Any, ...]]:
    """The labels along each path whose weight has a term in z^size."""
    process = _prepared(process, size)
    weights, labels = process.weight.tolist(), process.label.tolist()
    powers = {k: scalars.coefficients(process.weights[k], SIZE).keys() for k in set(weights)}

    def count(weight: int, label: int) -> dict[int, int]:
        bundle = None if label == NO_LABEL else process.labels[label]
        return dict.fromkeys(powers[weight], bundle.size if isinstance(bundle, Bundle) else 1)

    table = _EdgeTerms(process, size, count)
    # Under a weight such as z - z^2, a path can reach the size in several ways, which may cancel.
    one_way = all(len(each) == 1 for each in powers.values())
    if one_way:
        limits.check_collection(table.total)
    for edges in _walks(table):
        if one_way or _coefficient([process.weights[weights[e]] for e in edges], size) != 0:
            spelt = (process.labels[labels[e]] for e in edges if labels[e] != NO_LABEL)
            yield from product(*map(_unbundled, spelt))


def _coefficient(weights: list[Scalar], size: int) -> Scalar:
    return scalars.coefficients(scalars.product(weights), SIZE).get(size, 0)


def _unbundled(label: Any) -> list[Any]:
    if not isinstance(label, Bundle):
        return [label]
    limits.check_collection(label.size)
    return [(label.letter, choice) for choice in label.choices]


def _walks(table: _EdgeTerms) -> Iterator[list[int]]:
    """The edges of each path, once: the walk carries every power that may be left to collect."""
    Branch = tuple[int, int, frozenset[int]]
    known: dict[tuple[int, frozenset[int]], list[Branch]] = {}

    def branches(state: int, powers: frozenset[int]) -> Iterator[Branch]:
        if (state, powers) not in known:
            left: dict[tuple[int, int], set[int]] = {}
            for power in stopping.checked(powers):
                for edge, target, rest, _ in table.onward(state, power):
                    left.setdefault((edge, target), set()).add(rest)
            known[state, powers] = [(*step, frozenset(rests)) for step, rests in left.items()]
        return iter(known[state, powers])

    edges: list[int] = []
    stack = [branches(START, frozenset([table.size]))]
    while stack:
        stopping.check()
        branch = next(stack[-1], None)
        if branch is None:
            del stack[-1], edges[-1:]
            continue
        edge, target, powers = branch
        if target == FINISH:
            yield [*edges, edge]
        else:
            edges.append(edge)
            stack.append(branches(target, powers))
