"""The paper's four-tuple [S, T, neighbours, weights], or a transfer matrix, as a process."""

from collections import Counter
from collections.abc import Iterable, Sequence

from hexdsl.algebra.scalars import Scalar
from hexdsl.process.builder import Edges, Numbering, Weights
from hexdsl.process.process import FINISH, NO_LABEL, START, Bundle, Process
from hexdsl.runtime import limits, stopping


def compile_four_tuple(
    starts: Iterable[int],
    finishes: Iterable[int],
    neighbours: Sequence[Iterable[tuple[int, int]]],
    vertex_weights: Sequence[Scalar],
) -> Process:
    """Vertices count from 1, and vertex v is state v + 1. Neighbours are (vertex, multiplicity).

    A label is a vertex or, if there are parallel edges anywhere, a Bundle that numbers them from 1.
    """
    limits.check_states(len(neighbours))
    edges = Edges()
    weights = edges.weights
    entering = [Weights.ONE] + [weights[weight] for weight in vertex_weights]

    def enter(state: int, vertex: int, multiplicity: int) -> None:
        weight = weights.times(entering[vertex], weights[multiplicity])
        choices = (None,) if state == START else range(1, multiplicity + 1)
        if weight != Weights.ZERO:
            edges.add((state, vertex + 1, weight, labels[Bundle(vertex, choices)]))

    labels: Numbering[Bundle] = Numbering()
    for vertex in stopping.checked(starts):
        enter(START, vertex, 1)
    for vertex, following in enumerate(stopping.checked(neighbours), 1):
        merged: Counter[int] = Counter()
        for neighbour, multiplicity in stopping.checked(following):
            merged[neighbour] += multiplicity
        for neighbour, multiplicity in merged.items():
            enter(vertex + 1, neighbour, multiplicity)
    for vertex in stopping.checked(finishes):
        edges.add((vertex + 1, FINISH, Weights.ONE, NO_LABEL))
    states = len(neighbours) + 2
    if any(label.size > 1 for label in labels.listed):
        return edges.process(states, labels.listed, lambda label: f"vertex {label.letter}")
    return edges.process(states, [label.letter for label in labels.listed], "vertex {}".format)


def compile_matrix(
    onward: Sequence[Iterable[tuple[int, Scalar]]], finish: Sequence[Scalar]
) -> Process:
    """`onward` has the (vertex, weight) of each first step, and then of those from each vertex."""
    limits.check_states(len(finish))
    edges = Edges()
    for source, following in enumerate(stopping.checked(onward)):
        for vertex, weight in following:
            state = source + 1 if source else START
            edges.add((state, vertex + 1, edges.weights[weight], vertex - 1))
    for vertex, weight in enumerate(finish, 1):
        if weight != 0:
            edges.add((vertex + 1, FINISH, edges.weights[weight], NO_LABEL))
    return edges.process(len(finish) + 2, range(1, len(finish) + 1), "vertex {}".format)
