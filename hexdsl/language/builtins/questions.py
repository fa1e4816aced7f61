"""Built-ins that count: generating functions, series, and the processes behind them."""

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SCALARS, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.registry import builtin
from hexdsl.models.base import Countable, Model
from hexdsl.models.four_tuple import process_of
from hexdsl.models.process_model import CompiledModel
from hexdsl.models.sequence import Expansion, Terms
from hexdsl.solve import gf
from hexdsl.values.checks import scalar
from hexdsl.values.kinds import Function, List, Record, Value, integer, kind_of, size_of
from hexdsl.values.printing import brief


def model_of(value: Value, caller: str) -> Model:
    return countable(value, caller).model


def sequence_of(value: Value, caller: str) -> Terms:
    if isinstance(value, SCALARS):
        return Expansion(scalar(value, "a function"))
    return model_of(value, caller)


def countable(value: Value, caller: str) -> Countable:
    if isinstance(value, Countable):
        return value
    hint = None
    if isinstance(value, Function):
        hint = f"give it its arguments: {value.overloads[0].signature}"
    raise HexError(
        f"{caller} needs a grammar, a lattice or a process, not {kind_of(value)}", hint=hint
    )


@builtin("markov")
def _markov(four_tuple: Value) -> Countable:
    """The paper's [S, T, neighbours, weights] as a process: paths from S to T.

    Vertices count from 1. A neighbour is a vertex or [vertex, multiplicity]. Weight k means z^k.

    gf(markov([{1}, {2}, [{[1, 2], [2, 3]}, {}], [1, 2]]))
    #> 3*z^3/(1 - 2*z)
    """
    return process_of(four_tuple)


@builtin("gf")
def _gf(G: Value, *, method: Value = None) -> Scalar:
    """The generating function, proved, in lowest terms. The method is "sympy" or "modular".

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    gf(bits)
    #> (2*z + z^2)/(1 - z - z^2)
    """
    if method is not None and method not in gf.PROOFS:
        raise HexError(f'the method is "sympy" or "modular", not {brief(method)}')
    if isinstance(G, scalars.RationalFunction):
        return G
    return model_of(G, "gf").generating_function(method)


@builtin("series")
def _series(G: Value, L: Value) -> List:
    """The coefficients of z^1 to z^L or, given a range a..b, of z^a to z^b.

    G may also be a rational function. One in a single symbol expands in that symbol.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    series(bits, 5)
    #> [2, 3, 5, 8, 13]
    """
    return terms_of(G, L, "series")


def terms_of(G: Value, L: Value, caller: str) -> List:
    if not isinstance(G, SCALARS):
        countable(G, caller)
    powers = L if isinstance(L, range) else range(1, integer(L, "the number of terms", 0) + 1)
    if not size_of(powers):
        return List()
    first, last = integer(powers[0], "the first power of a series", 0), powers[-1]
    return List(sequence_of(G, caller).series(first, last))


@builtin("alphabet")
def _alphabet(G: Value) -> List:
    """The letters of a grammar, a lattice's site values, or a four-tuple's vertices, as a list.

    grammar odd; letter k in 1..6 where k % 2 == 1; end
    alphabet(odd)
    #> [1, 3, 5]
    """
    return List(model_of(G, "alphabet").letters())


@builtin("process")
def _process(G: Value) -> Countable:
    """The compiled process. It answers every question, and no later definition changes it.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    series(process(bits), 3)
    #> [2, 3, 5]
    """
    return CompiledModel(countable(G, "process"))


@builtin("info")
def _info(G: Value) -> Record:
    """The sizes of the process before and after reduction, and how gf proves its answer.

    The states include one start and one finish for each linear system.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    info(bits).reduced_states
    #> 4
    """
    return Record(tuple(model_of(G, "info").facts().items()))
