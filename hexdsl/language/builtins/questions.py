"""Built-ins that count: generating functions, series, and the processes behind them."""

from hexdsl import algebra, limits
from hexdsl.algebra import SCALARS, Scalar
from hexdsl.analysis.expansion import function_series, variable_of
from hexdsl.analysis.terms import far_series, is_far
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.table import builtin
from hexdsl.language.four_tuple import process_of
from hexdsl.language.freezing import frozen
from hexdsl.language.models import CompiledModel, Model
from hexdsl.language.operators import scalar
from hexdsl.printing import brief
from hexdsl.solve import gf
from hexdsl.values import Function, List, Record, Value, integer, kind_of, size_of


def model_of(value: Value, caller: str) -> Model:
    if isinstance(value, Model):
        return value
    hint = None
    if isinstance(value, Function):
        hint = f"give it its arguments: {value.overloads[0].signature}"
    raise HexError(
        f"{caller} needs a grammar, a lattice or a process, not {kind_of(value)}", hint=hint
    )


@builtin("markov")
def _markov(four_tuple: Value) -> Model:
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
    if isinstance(G, algebra.RationalFunction):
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
    counted = G if isinstance(G, SCALARS) else model_of(G, caller)
    powers = L if isinstance(L, range) else range(1, integer(L, "the number of terms", 0) + 1)
    if not size_of(powers):
        return List()
    first, last = integer(powers[0], "the first power of a series", 0), powers[-1]
    if is_far(first, last):
        if isinstance(counted, Model):
            jumped = counted.far_series(first, last)
        else:
            function = scalar(counted, "a function")
            jumped = far_series(function, variable_of(function), first, last)
        if jumped is not None:
            return List(jumped)
    limits.check_collection(last)
    if isinstance(counted, Model):
        return List(counted.series(first, last))
    function = scalar(counted, "a function")
    return List(function_series(function, variable_of(function), first, last))


@builtin("alphabet")
def _alphabet(G: Value) -> List:
    """The letters of a grammar, a lattice's site values, or a four-tuple's vertices, as a list.

    grammar odd; letter k in 1..6 where k % 2 == 1; end
    alphabet(odd)
    #> [1, 3, 5]
    """
    return List(model_of(G, "alphabet").letters())


@builtin("process")
def _process(G: Value) -> Model:
    """The compiled process. It answers every question, and no later definition changes it.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    series(process(bits), 3)
    #> [2, 3, 5]
    """
    model = model_of(G, "process")
    return CompiledModel(model.labelled(None), model.letters(), frozen(model))


@builtin("info")
def _info(G: Value) -> Record:
    """The sizes of the process before and after reduction, and how gf proves its answer.

    The states include one start and one finish for each linear system.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    info(bits).reduced_states
    #> 4
    """
    return Record(tuple(model_of(G, "info").facts().items()))
