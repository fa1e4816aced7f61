"""The weighted combinatorial Markov process: a digraph whose paths are the objects counted.

An object is a path from START to FINISH that collects every mark, and its weight is the product
of its edges' weights. The paper's vertex weights sit on the edges that enter the vertex.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hexdsl.algebra.scalars import Scalar

START, FINISH = 0, 1
NO_LABEL = -1

Array = NDArray[Any]


@dataclass(frozen=True)
class Bundle:
    """The label of an edge that stands for parallel edges of equal weight, one for each choice."""

    letter: Any
    choices: Sequence[Any]

    @property
    def size(self) -> int:
        # A multiplicity may be too large for len().
        choices = self.choices
        return choices.stop - choices.start if isinstance(choices, range) else len(choices)


@dataclass(frozen=True, eq=False)
class Process:
    states: int
    # One entry per edge. A weight or a label is an index into the tables below.
    source: Array
    target: Array
    weight: Array
    label: Array
    # Polynomials, none of them 0.
    weights: Sequence[Scalar]
    # What an edge spells: a letter, a vertex or a site's value, or a Bundle.
    labels: Sequence[Any]
    # Says a label in an error.
    describe: Callable[[Any], str]
    # One row per `some` clause, one column per label: whether the label satisfies it.
    marks: Sequence[Array] = ()

    def __post_init__(self) -> None:
        for array in (self.source, self.target, self.weight, self.label):
            array.flags.writeable = False

    def with_edges(self, keep: Array) -> "Process":
        return replace(
            self,
            source=self.source[keep],
            target=self.target[keep],
            weight=self.weight[keep],
            label=self.label[keep],
        )

    def marked(self, mark: Array) -> Array:
        """Which edges carry this mark."""
        return np.append(mark, False)[self.label]
