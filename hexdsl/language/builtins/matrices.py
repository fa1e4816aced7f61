"""Built-ins for the transfer matrix, and for matrices as lists of rows."""

from itertools import count

from hexdsl.algebra import determinants, scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.questions import model_of
from hexdsl.language.builtins.registry import builtin
from hexdsl.models.base import Countable
from hexdsl.models.digraphs import matrix_process, process_of
from hexdsl.models.routes import Routes
from hexdsl.values.checks import scalar, square_matrix
from hexdsl.values.formulas import Equations
from hexdsl.values.kinds import List, Record, Value
from hexdsl.values.printing import brief

_PARTS = ("start", "matrix", "finish")


def _transfer_parts(G: Value, caller: str, merge: bool = True) -> dict[str, List]:
    model = model_of(G, caller)
    beginnings, start, matrix, finish = Routes(model).transfer(merge)
    return {
        "states": List(
            None if labels is None else model.objects.beginning(labels) for labels in beginnings
        ),
        "start": List(start),
        "matrix": List(map(List, matrix)),
        "finish": List(finish),
    }


@builtin("transfer")
def _transfer(G: Value, *, merge: Value = True) -> Record:
    """The transfer matrix, as a record: gf(G) is start * (I - matrix)^-1 * finish.

    A step is a letter, a vertex or a lattice's column. States with equal futures are merged, and
    `states` names each by a shortest beginning that leads to it. Merging loses the eigenvalues that
    gf(G) does not show, and merge=false keeps them.

    grammar tosses; letter c in "HT"; avoid "HH"; end
    transfer(tosses)
    #> states: [["H"], ["T"]], start: [z, z], matrix: [[0, z], [z, z]], finish: [1, 1]
    lattice chain; rows 1; site v in {-1, 1}; weight 2*z if at(1, 0) == v else z; end
    (transfer(chain).matrix, transfer(chain, merge=false).matrix)
    #> ([[3*z]], [[2*z, z], [z, 2*z]])
    """
    if not isinstance(merge, bool):
        raise HexError(f"merge is true or false, not {brief(merge)}")
    return Record(tuple(_transfer_parts(G, "transfer", merge).items()))


@builtin("equations")
def _equations(G: Value) -> Equations:
    """The transfer matrix as a linear system. F is gf(G), and Fk sums all that may follow state k.

    Its members are unknowns, and those of transfer(G).

    grammar tosses; letter c in "HT"; avoid "HH"; end
    equations(tosses)
    #> F = z*F1 + z*F2
    #> F1 = 1 + z*F2
    #> F2 = 1 + z*F1 + z*F2
    """
    parts = _transfer_parts(G, "equations")
    rows = [parts["start"], parts["finish"], *parts["matrix"]]
    taken = scalars.symbols_of(*{entry for row in rows for entry in row})
    for stem in ("F" * length for length in count(1)):
        unknowns = [stem, *(f"{stem}{k + 1}" for k in range(len(parts["states"])))]
        if set(unknowns).isdisjoint(taken):
            break
    return Equations(List(unknowns), *parts.values())


@builtin("markov")
def _markov(four_tuple: Value) -> Countable:
    """The paper's [S, T, neighbours, weights] as a process: paths from S to T.

    Vertices count from 1. A neighbour is a vertex or [vertex, multiplicity]. Weight k means z^k.

    gf(markov([{1}, {2}, [{[1, 2], [2, 3]}, {}], [1, 2]]))
    #> 3*z^3/(1 - 2*z)
    """
    if isinstance(four_tuple, Record) and four_tuple.members().keys() >= set(_PARTS):
        return matrix_process(*map(four_tuple.members().get, _PARTS))
    return process_of(four_tuple)


@builtin("markov")
def _markov_of_matrix(start: Value, matrix: Value, finish: Value) -> Countable:
    """The process of a transfer matrix, whose entries are the weights themselves.

    gf(markov([z, z], [[0, z], [z, z]], [1, 1]))
    #> (2*z + z^2)/(1 - z - z^2)
    """
    return matrix_process(start, matrix, finish)


def _entries(M: Value, caller: str) -> determinants.Matrix:
    if isinstance(M, Record) and "matrix" in M.members():
        raise HexError(f"{caller} needs a matrix, not a record", hint="write transfer(G).matrix")
    return square_matrix(M, lambda entry: scalar(entry, "an entry of a matrix"))


@builtin("det")
def _det(M: Value) -> Scalar:
    """The determinant of a square matrix of rational functions, which is a list of rows.

    det([[1 - z, -z], [-z, 1]])
    #> 1 - z - z^2
    """
    return determinants.determinant(_entries(M, "det"))


@builtin("charpoly")
def _charpoly(M: Value, x: Value) -> Scalar:
    """The characteristic polynomial det(x*I - M).

    symbols x
    charpoly([[1, 1], [1, 0]], x)
    #> -1 - x + x^2
    """
    point = scalar(x, "the second argument of charpoly")
    return determinants.characteristic(_entries(M, "charpoly"), point)
