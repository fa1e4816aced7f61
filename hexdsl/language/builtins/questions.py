"""Built-ins that count: generating functions, series, and the processes behind them."""

from hexdsl.algebra import scalars
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.scalars import SCALARS, Scalar
from hexdsl.analysis import modulo
from hexdsl.analysis.branch_terms import BranchTerms
from hexdsl.analysis.holonomic import HolonomicTerms
from hexdsl.grammar.errors import HexError, HexWarning
from hexdsl.language import notices
from hexdsl.language.builtins.registry import builtin
from hexdsl.models.base import Countable, Model
from hexdsl.models.function_terms import FunctionTerms
from hexdsl.models.process_model import compiled_model
from hexdsl.models.routes import Routes
from hexdsl.solve import gf
from hexdsl.values.checks import scalar
from hexdsl.values.formulas import ClosedForm, Recurrence
from hexdsl.values.holonomic import Holonomic
from hexdsl.values.kinds import List, Record, Value, arguments_wanted, integer, kind_of, size_of
from hexdsl.values.printing import brief


def model_of(value: Value, caller: str) -> Model:
    return countable(value, caller).model


def sequence_of(value: Value, caller: str) -> Routes | FunctionTerms | HolonomicTerms | BranchTerms:
    if isinstance(value, SCALARS):
        symbols = scalars.symbols_of(value)
        if len(symbols) > 1 and scalars.SIZE not in symbols:
            message = f"{caller} expands in z, but this function has only {' and '.join(symbols)}"
            hint = f"to expand in {symbols[0]}, write subs(f, {symbols[0]}, z)"
            notices.warn(HexWarning(message, hint=hint))
        return FunctionTerms(scalar(value, "a function"))
    if isinstance(value, Recurrence | ClosedForm):
        return FunctionTerms(value.function, scalars.SIZE)
    if isinstance(value, Holonomic):
        return HolonomicTerms(value, caller)
    if isinstance(value, Branch):
        return BranchTerms(value, caller)
    return Routes(model_of(value, caller))


def countable(value: Value, caller: str) -> Countable:
    if isinstance(value, Countable):
        return value
    hint = arguments_wanted(value)
    if isinstance(value, tuple) and len(value) == 4 and not isinstance(value[0], SCALARS):
        hint = f"make the four-tuple a process first: {caller}(markov([S, T, neighbours, weights]))"
    elif isinstance(value, Record) and "matrix" in value.members():
        hint = "make the matrix a process first, with markov(start, matrix, finish)"
    elif isinstance(value, tuple) and value and isinstance(value[0], SCALARS):
        hint = "guess(terms) looks for a recurrence in a list of terms"
    raise HexError(
        f"{caller} needs a grammar, a lattice or a process, not {kind_of(value)}", hint=hint
    )


@builtin("gf")
def _gf(G: Value, *, method: Value = None) -> Scalar | Branch:
    """The generating function, proved, in lowest terms. The method is "sympy" or "modular".

    With one counter it is an algebraic function, and the method makes no difference.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    gf(bits)
    #> (2*z + z^2)/(1 - z - z^2)
    """
    if method is not None and method not in gf.PROOFS:
        raise HexError(f'the method is "sympy" or "modular", not {brief(method)}')
    if isinstance(G, scalars.RationalFunction | Branch):
        return G
    if isinstance(G, Recurrence | ClosedForm):
        return G.function
    if isinstance(G, Holonomic):
        return sequence_of(G, "gf").generating_function()
    return Routes(model_of(G, "gf")).generating_function(method)


@builtin("count")
def _count(G: Value, *, mod: Value = None) -> Scalar:
    """The number of all the objects, or their total weight with z = 1. They must be finitely many.

    lattice room; board tuples(0..3, 2); tile t in poses({(0, 0), (1, 0)}); end
    (count(room), count(room, mod=10))
    #> (36, 6)
    """
    modulus = None if mod is None else integer(mod, "the modulus", 1)
    found = Routes(model_of(G, "count")).count()
    if modulus:
        modulo.refuse_denominators([found], modulus)
    return modulo.residue(found, modulus) if modulus else found


@builtin("series")
def _series(G: Value, L: Value, *, mod: Value = None) -> List:
    """The coefficients of z^1 to z^L or, given a range a..b, of z^a to z^b.

    G may also be a recurrence, or a rational function, which expands in its only symbol or in z.
    With mod=m, the coefficients are reduced modulo m.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    series(bits, 5)
    #> [2, 3, 5, 8, 13]
    """
    return terms_of(G, L, "series", mod)


def terms_of(G: Value, L: Value, caller: str, mod: Value = None) -> List:
    if not isinstance(G, (*SCALARS, Recurrence, ClosedForm, Holonomic, Branch)):
        countable(G, caller)
    modulus = None if mod is None else integer(mod, "the modulus", 1)
    powers = L if isinstance(L, range) else range(1, integer(L, "the number of terms", 0) + 1)
    if not size_of(powers):
        return List()
    first, last = integer(powers[0], "the first power of a series", 0), powers[-1]
    sequence = sequence_of(G, caller)
    return List(
        sequence.residues(first, last, modulus) if modulus else sequence.series(first, last)
    )


@builtin("alphabet")
def _alphabet(G: Value) -> List:
    """The letters of a grammar, a lattice's site values, or a four-tuple's vertices, as a list.

    grammar odd; letter k in 1..6 where k % 2 == 1; end
    alphabet(odd)
    #> [1, 3, 5]
    """
    return List(model_of(G, "alphabet").objects.letters())


@builtin("process")
def _process(G: Value) -> Countable:
    """The compiled process. It answers every question, and no later definition changes it.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    series(process(bits), 3)
    #> [2, 3, 5]
    """
    return compiled_model(countable(G, "process"))


@builtin("info")
def _info(G: Value) -> Record:
    """The sizes of the process before and after reduction, and how gf proves its answer.

    A `some` clause, or a shape's lowest row, makes two linear systems: all words, less those that
    miss it. Each has a start and a finish. reduced_states is their sum, which can pass states.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    info(bits).reduced_states
    #> 4
    """
    return Record(tuple(Routes(model_of(G, "info")).facts().items()))
