"""Check the paper's four-tuple [S, T, neighbours, weights]."""

from collections.abc import Iterator
from functools import cache

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import RationalFunction, Scalar
from hexdsl.analysis.search import path_weights
from hexdsl.grammar.errors import HexError
from hexdsl.models.process_model import ProcessModel
from hexdsl.process.four_tuple import compile_markov
from hexdsl.values.checks import weight_of
from hexdsl.values.kinds import List, Value, items_of, unrounded
from hexdsl.values.printing import brief


class FourTuple(ProcessModel):
    def __init__(
        self,
        starts: list[int],
        finishes: list[int],
        neighbours: list[list[tuple[int, int]]],
        weights: list[Scalar],
    ) -> None:
        self._parts = starts, finishes, neighbours, weights
        super().__init__(compile_markov(*self._parts), list(range(1, len(weights) + 1)))

    def listing(self, last: int) -> Iterator[Scalar]:
        return path_weights(*self._parts, last)


def process_of(four_tuple: Value) -> ProcessModel:
    if not isinstance(four_tuple, tuple) or len(four_tuple) != 4:
        raise HexError(
            f"markov needs a four-tuple [S, T, neighbours, weights], not {brief(four_tuple)}"
        )
    starts, finishes, neighbours, weights = four_tuple
    for name, listed in (("neighbours", neighbours), ("weights", weights)):
        if not isinstance(listed, tuple | range):
            raise HexError(f"the {name} must be a list, one for each vertex, not {brief(listed)}")
    neighbours, weights = items_of(neighbours), items_of(weights)
    count = len(neighbours)
    if len(weights) != count:
        lacking = "weight" if len(weights) < count else "set of neighbours"
        raise HexError(
            f"vertex {min(count, len(weights)) + 1} has no {lacking}: "
            f"the neighbours have length {count}, and the weights length {len(weights)}"
        )

    def vertex(value: Value, place: str) -> int:
        value = unrounded(value)
        if type(value) is not int or not 1 <= value <= count:
            raise HexError(f"there is no vertex {brief(value)} ({place}): they are 1 to {count}")
        return value

    def vertices(value: Value, name: str) -> list[int]:
        return sorted({vertex(item, f"in {name}") for item in items_of(value, name)})

    def edge(value: Value, source: int) -> tuple[int, int]:
        place = f"among the neighbours of vertex {source}"
        if not isinstance(value, tuple):
            return vertex(value, place), 1
        value = List(map(unrounded, value))
        if len(value) != 2 or type(value[1]) is not int or value[1] < 0:
            shape = "[vertex, multiplicity], with a whole multiplicity that is not negative"
            raise HexError(f"{brief(value)} {place} is not {shape}")
        return vertex(value[0], place), value[1]

    edges = [
        [edge(item, source) for item in items_of(following, f"the neighbours of vertex {source}")]
        for source, following in enumerate(neighbours, 1)
    ]
    powers = cache(lambda k: scalars.power(scalars.symbol(scalars.SIZE), k))

    def weight(value: Value, number: int) -> Scalar:
        value = unrounded(value)
        if isinstance(value, RationalFunction):
            try:
                return weight_of(value)
            except HexError as error:
                raise error._when(f"the vertex is {number}") from None
        if type(value) is not int or value < 0:
            fault = (
                "is negative" if type(value) is int else "is neither an integer nor a polynomial"
            )
            raise HexError(f"the weight {brief(value)} of vertex {number} {fault}")
        return powers(value)

    return FourTuple(
        vertices(starts, "S"),
        vertices(finishes, "T"),
        edges,
        [weight(value, number) for number, value in enumerate(weights, 1)],
    )
