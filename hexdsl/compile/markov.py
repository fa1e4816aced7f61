"""The paper's four-tuple [S, T, neighbours, weights] as a process."""

from collections.abc import Iterable, Sequence

from hexdsl import limits
from hexdsl.algebra import Scalar
from hexdsl.compile.edges import Edges, Numbering, Weights
from hexdsl.process import FINISH, NO_LABEL, START, Process


def compile_markov(
    starts: Iterable[int],
    finishes: Iterable[int],
    neighbours: Sequence[Iterable[tuple[int, int]]],
    vertex_weights: Sequence[Scalar],
) -> Process:
    """Vertices count from 1, and vertex v is state v + 1. Neighbours are (vertex, multiplicity)."""
    limits.check_states(len(neighbours))
    edges = Edges()
    weights = edges.weights
    entering = [Weights.ONE] + [weights[weight] for weight in vertex_weights]

    def enter(state: int, vertex: int, multiplicity: int) -> None:
        weight = weights.times(entering[vertex], weights[multiplicity])
        if weight != Weights.ZERO:
            edges.add((state, vertex + 1, weight, labels[vertex, multiplicity]))

    labels: Numbering[tuple[int, int]] = Numbering()
    for vertex in starts:
        enter(START, vertex, 1)
    for vertex, following in enumerate(neighbours, 1):
        for neighbour, multiplicity in following:
            enter(vertex + 1, neighbour, multiplicity)
    for vertex in finishes:
        edges.add((vertex + 1, FINISH, Weights.ONE, NO_LABEL))
    return edges.process(len(neighbours) + 2, labels.listed, lambda label: f"vertex {label[0]}")
