"""Processes that a user gives outright: as the paper's four-tuple, or as a transfer matrix."""

from functools import cache, partial

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import RationalFunction, Scalar
from hexdsl.analysis.search import Onward, path_weights
from hexdsl.grammar.errors import HexError
from hexdsl.models.base import Objects
from hexdsl.models.process_model import ProcessModel
from hexdsl.process.digraphs import compile_four_tuple, compile_matrix
from hexdsl.process.process import FINISH, START, Bundle, Process
from hexdsl.runtime import stopping
from hexdsl.values.checks import square_matrix, weight_of
from hexdsl.values.kinds import List, Value, items_of, kind_of, unrounded
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection, Verdict


def _digraph(process: Process, onward: Onward, finish: list[Scalar]) -> ProcessModel:
    vertices: list[Value] = list(range(1, len(finish) + 1))
    listing, judge = partial(path_weights, onward, finish), partial(_judge, process, finish)
    return ProcessModel(process, Objects(vertices.copy, listing, judge))


def _judge(process: Process, finish: list[Scalar], candidate: Value) -> Verdict:
    if not isinstance(candidate, tuple | range) or not candidate:
        return Rejection(f"a path is a list of one vertex or more, not {brief(candidate)}")
    state, weight = START, []
    for item in stopping.checked(items_of(candidate)):
        edges = (process.source == state).nonzero()[0].tolist()
        ways = (e for e in edges if process.target[e] != FINISH)
        edge = next((e for e in ways if _spells(process.labels[process.label[e]], item)), None)
        if edge is None and state == START:
            return Rejection(f"no path begins with {brief(item)}")
        if edge is None:
            return Rejection(f"no edge leads from vertex {state - 1} to {brief(item)}")
        label = process.labels[process.label[edge]]
        parallel = label.size if isinstance(label, Bundle) else 1
        weight.append(scalars.divide(process.weights[process.weight[edge]], parallel))
        state = int(process.target[edge])
    if finish[state - 2] == 0:
        return Rejection(f"no path ends at vertex {state - 1}")
    return scalars.product([*weight, finish[state - 2]])


def _spells(label: int | Bundle, item: Value) -> bool:
    if not isinstance(label, Bundle):
        return bool(item == label)
    if not isinstance(item, tuple) or len(item) != 2 or item[0] != label.letter:
        return False
    # A range would look through all its numbers for anything else.
    if isinstance(label.choices, range) and not isinstance(item[1], int):
        return False
    return item[1] in label.choices


def matrix_process(start: Value, matrix: Value, finish: Value) -> ProcessModel:
    rows = square_matrix(matrix, weight_of)

    def vector(value: Value, name: str) -> list[Scalar]:
        if not isinstance(value, tuple | range):
            raise HexError(
                f"{name} must be a list with a weight for each row, not {kind_of(value)}"
            )
        items = items_of(value)
        # A matrix of one row or column.
        if items and all(isinstance(item, tuple) for item in items):
            items = [entry for item in items for entry in item]
        if len(items) != len(rows):
            raise HexError(f"{name} has length {len(items)}, but the matrix has length {len(rows)}")
        return [weight_of(unrounded(item)) for item in items]

    onward = [
        [(vertex, weight) for vertex, weight in enumerate(row, 1) if weight != 0]
        for row in stopping.checked([vector(start, "start"), *rows])
    ]
    ending = vector(finish, "finish")
    return _digraph(compile_matrix(onward, ending), onward, ending)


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
        return sorted(
            {vertex(item, f"in {name}") for item in stopping.checked(items_of(value, name))}
        )

    def edge(value: Value, source: int) -> tuple[int, int]:
        place = f"among the neighbours of vertex {source}"
        if not isinstance(value, tuple):
            return vertex(value, place), 1
        value = List(map(unrounded, value))
        if len(value) != 2 or type(value[1]) is not int or value[1] < 0:
            shape = "[vertex, multiplicity], with a whole multiplicity that is not negative"
            raise HexError(f"{brief(value)} {place} is not {shape}")
        return vertex(value[0], place), value[1]

    edges = []
    for source, listed in enumerate(stopping.checked(neighbours), 1):
        items = items_of(listed, f"the neighbours of vertex {source}")
        edges.append([edge(item, source) for item in stopping.checked(items)])
    times = cache(scalars.multiply)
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

    first, last = vertices(starts, "S"), vertices(finishes, "T")
    own = [weight(value, number) for number, value in enumerate(stopping.checked(weights), 1)]
    following = [[(vertex, 1) for vertex in first], *edges]
    onward = [[(v, times(own[v - 1], k)) for v, k in row] for row in stopping.checked(following)]
    ending: list[Scalar] = [0] * count
    for number in last:
        ending[number - 1] = 1
    return _digraph(compile_four_tuple(first, last, edges, own), onward, ending)
