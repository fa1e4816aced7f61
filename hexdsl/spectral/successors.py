"""A process cut down to what its growth depends on: each state's successors, with their weights.

Invariant: the objects are the paths from START to FINISH. There are no labels and no marks.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Rational, Scalar
from hexdsl.grammar.errors import LimitError
from hexdsl.process.builder import Numbering
from hexdsl.process.graph import by_source
from hexdsl.process.prepare import remembering_marks
from hexdsl.process.process import Array, Process
from hexdsl.runtime import limits

# Each power of z is a pass, so iteration would be slow with higher powers than this.
_HIGHEST_POWER = 500


class Unsettled(Exception):
    """Iteration cannot give these digits. The generating function has the last word."""


class Successors(NamedTuple):
    # Where each state's edges begin, and where the last one's end.
    offsets: Array
    # By edge. A weight is an index into the table below.
    target: Array
    weight: Array
    weights: Sequence[Scalar]

    @property
    def states(self) -> int:
        return len(self.offsets) - 1


class Monomial(NamedTuple):
    power: int
    coefficient: Rational


def terms_of(weight: Scalar) -> list[Monomial]:
    return [Monomial(power, c) for (power,), c in scalars.terms(weight, (SIZE,))]


def are_positive(weights: Iterable[Scalar]) -> bool:
    """Whether all are polynomials in z alone, with no negative coefficient."""
    return all(
        scalars.symbols_of(weight) in ((), (SIZE,))
        and scalars.is_polynomial(weight)
        and all(term.coefficient > 0 for term in terms_of(weight))
        for weight in weights
    )


def narrow(numbers: Array, count: int) -> Array:
    """Indices into a table of this length. Each further type would be a further compilation."""
    return numbers.astype(np.uint8 if count <= 256 else np.int32, copy=False)


def check_size(states: int, edges: int) -> None:
    if max(states, edges) >= 2**31 - 1:
        raise LimitError("the process passes the fixed limit of 2^31 states or edges")
    limits.check_memory(32 * states + 10 * edges)


def offsets_of(degrees: Array) -> Array:
    offsets = np.zeros(len(degrees) + 1, np.int32)
    np.cumsum(degrees, out=offsets[1:], dtype=np.int32)
    return offsets


def of_process(process: Process) -> Successors:
    if process.marks:
        process = remembering_marks(process)
    check_size(process.states, len(process.source))
    order, offsets = by_source(process.states, process.source)
    weight = narrow(process.weight[order], len(process.weights))
    target = process.target[order].astype(np.int32)
    return Successors(offsets.astype(np.int32), target, weight, process.weights)


def linear(graph: Successors) -> Successors:
    """The same series, with each weight of the form c or c*z.

    Each term is an edge. For c*z^k it weighs c*z, and reaches its target by k - 1 new states.
    """
    split = [terms_of(weight) for weight in graph.weights]
    if all(len(terms) == 1 and terms[0].power <= 1 for terms in split):
        return graph
    terms = [term for own in split for term in own]
    if max(term.power for term in terms) > _HIGHEST_POWER:
        raise Unsettled
    z = scalars.symbol(SIZE)
    weights: Numbering[Scalar] = Numbering()
    numbers = np.array([weights[scalars.multiply(c, z if power else 1)] for power, c in terms])
    lengths = np.array([len(own) for own in split])
    counts = lengths[graph.weight]
    check_size(graph.states, int(counts.sum()))
    limits.check_memory(48 * int(counts.sum()))
    firsts = offsets_of(counts)
    term = np.repeat(offsets_of(lengths)[graph.weight] - firsts[:-1], counts)
    term += np.arange(len(term), dtype=np.int32)
    target = np.repeat(graph.target, counts)
    delay = np.array([max(power - 1, 0) for power, _ in terms], np.int32)[term]

    # All edges into one state share a chain, in which each new state leads to the one before.
    longest = np.zeros(graph.states, np.int32)
    np.maximum.at(longest, target, delay)
    added = int(longest.sum())
    check_size(graph.states + added, len(target) + added)
    chains = offsets_of(longest)[:-1]
    onward = np.arange(added, dtype=np.int32) + (graph.states - 1)
    onward[chains[longest > 0]] = np.flatnonzero(longest)
    target = np.where(delay > 0, chains[target] + delay + (graph.states - 1), target)
    weight = np.concatenate([numbers[term], np.full(added, weights[z])])
    return Successors(
        np.concatenate([firsts[graph.offsets], np.arange(added, dtype=np.int32) + len(term) + 1]),
        np.concatenate([target, onward]),
        narrow(weight, len(weights.listed)),
        weights.listed,
    )
