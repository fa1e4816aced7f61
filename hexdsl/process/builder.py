"""Collect a process edge by edge, numbering its weights and labels."""

from array import array
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.process.process import Array, Process

Item = TypeVar("Item", bound=Hashable)


class Numbering(dict[Item, int], Generic[Item]):
    """Gives each item the next number when it is first looked up."""

    def __init__(self, first: Iterable[Item] = ()) -> None:
        self.listed: list[Item] = []
        for item in first:
            self.__missing__(item)

    def __missing__(self, item: Item) -> int:
        number = self[item] = len(self.listed)
        self.listed.append(item)
        return number


class Weights(Numbering[Scalar]):
    """Weights by number, so that each distinct product is worked out once."""

    ZERO, ONE = 0, 1

    def __init__(self) -> None:
        self.order: list[int] = []  # each weight's least power of z
        self._products: dict[tuple[int, int], int] = {}
        super().__init__([0, 1])

    def __missing__(self, item: Scalar) -> int:
        self.order.append(scalars.lowest_power(item, scalars.SIZE))
        return super().__missing__(item)

    def times(self, left: int, right: int) -> int:
        if right == self.ONE:
            return left
        product = self._products.get((left, right))
        if product is None:
            product = self[scalars.multiply(self.listed[left], self.listed[right])]
            self._products[left, right] = product
        return product


class Edges:
    def __init__(self) -> None:
        self.weights = Weights()
        self._rows = array("i")
        # Takes (source, target, weight, label).
        self.add = self._rows.extend

    def add_rows(self, rows: Array) -> None:
        self._rows.frombytes(rows.astype(np.intc).tobytes())

    def process(
        self,
        states: int,
        labels: Sequence[Any],
        describe: Callable[[Any], str],
        marks: Sequence[Array] = (),
    ) -> Process:
        rows = np.frombuffer(self._rows, np.intc).reshape(-1, 4)
        source, target, weight, label = rows.T.copy()
        return Process(
            states, source, target, weight, label, self.weights.listed, labels, describe, marks
        )
