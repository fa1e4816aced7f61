"""Built-ins that find a sequence's recurrence, or make a sequence from one."""

from dataclasses import replace
from typing import Any, TypeAlias

from hexdsl.algebra import scalars
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis.branch_terms import BranchTerms
from hexdsl.analysis.expansion import function_series
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.questions import sequence_of
from hexdsl.language.builtins.registry import builtin
from hexdsl.models.base import Countable
from hexdsl.runtime import limits, stack, stopping
from hexdsl.values.checks import scalar
from hexdsl.values.formulas import INDICES, Answer, ClosedForm, Recurrence, free_names
from hexdsl.values.holonomic import Holonomic
from hexdsl.values.kinds import List, Value, items_of, kind_of, unrounded
from hexdsl.values.printing import brief

Added: TypeAlias = Scalar | Recurrence | Holonomic


@builtin("recurrence")
def _recurrence(G: Value) -> Recurrence | Holonomic:
    """The shortest linear recurrence of the terms a(n), from the first n at which it holds.

    Its members are order, coefficients (of a(n - 1) first), start, and initial (from a(0)).
    That of an algebraic function is holonomic. It is proved, but need not be the shortest.

    recurrence(z/(1 - z - z^2))
    #> a(n) = a(n - 1) + a(n - 2) for n >= 2, with a(0) = 0, a(1) = 1
    """
    function, variable = function_of(G, "recurrence")
    if isinstance(function, Branch):
        return BranchTerms(function, "recurrence").recurrence()
    return recurrence_of(function, variable, rests_on_guess(G))


def recurrence_of(function: Scalar, variable: str, is_guess: bool) -> Recurrence:
    top = scalars.coefficients(scalars.numerator(function), variable)
    bottom = scalars.coefficients(scalars.denominator(function), variable)
    order = max(bottom)
    start = max(order, max(top, default=-1) + 1)
    initial = initial_terms(function, variable, start)
    lead = scalars.negate(bottom[0])
    lags = stopping.checked(range(1, order + 1))
    lagged = (scalars.divide(bottom[k], lead) if k in bottom else 0 for k in lags)
    return Recurrence(order, List(lagged), start, initial, is_guess=is_guess)


@builtin("recurrence")
def _given_recurrence(
    coefficients: Value, initial: Value, index: Value = None, plus: Value = 0
) -> Recurrence | Holonomic:
    """The sequence a(n) = c1*a(n - 1) + c2*a(n - 2) + ... + plus after the terms a(0), a(1), ...

    With index=n, each c and plus may be a rational function of the symbol n. plus may also be a
    recurrence, whose nth term is added. With constant c, and a polynomial or such a recurrence
    added, it can be asked what a rational function can. Any other is holonomic, and answers term
    and series.

    series(recurrence([1, 1], [0, 1]), 8)
    #> [1, 1, 2, 3, 5, 8, 13, 21]
    symbols n
    series(recurrence([n], [1], index=n, plus=recurrence([-1], [1])), 6)
    #> [0, 1, 2, 9, 44, 265]
    """
    lagged, terms = scalars_of(coefficients, "coefficient"), scalars_of(initial, "initial term")
    while lagged and lagged[-1] == 0:
        lagged.pop()
    if len(terms) < len(lagged):
        wanted = f"{len(lagged)} initial term{'s' * (len(lagged) > 1)}"
        raise HexError(f"this recurrence needs at least {wanted}, from a(0), but has {len(terms)}")
    added = _added(plus)
    name = None if index is None else _index_name(index, terms, added)
    if isinstance(added, Holonomic):
        taken = [*scalars.symbols_of(*lagged, *terms), *_constants(added)]
        own = added.index.symbols[0]
        name = name or (next(free_names(INDICES, taken)) if own in taken else own)
        added = _with_index(added, name)
    elif name not in scalars.symbols_of(*lagged) and (
        isinstance(added, Recurrence) or name not in scalars.symbols_of(scalars.denominator(added))
    ):
        return _with_added(ordinary(lagged, terms), added, name)
    assert name is not None
    parts = len(lagged), List(lagged), len(terms), List(terms)
    return Holonomic(*parts, scalars.symbol(name), added, is_guess=rests_on_guess(added))


def _added(plus: Value) -> Added:
    if isinstance(plus, Recurrence | Holonomic):
        return plus
    if isinstance(plus, ClosedForm):
        return recurrence_of(plus.function, SIZE, plus.is_guess)
    if not isinstance(plus, scalars.SCALARS):
        raise HexError(
            f"plus must be a number, a rational function or a recurrence, not {kind_of(plus)}",
            hint="recurrence(G) gives one" if isinstance(plus, Countable) else None,
        )
    return scalars_of((plus,), "added term")[0]


def _constants(law: Recurrence | Holonomic) -> set[str]:
    if isinstance(law, Holonomic):
        return set(law.symbols()) - set(law.index.symbols)
    return set(scalars.symbols_of(*law.coefficients, *law.initial))


def _index_name(index: Value, terms: list[Scalar], added: Added) -> str:
    name = scalars.symbol_name(index)
    if name is None or name == SIZE:
        raise HexError(
            f"the index must be a symbol other than {SIZE}, not {brief(index)}",
            hint="declare one with `symbols n`, and write index=n",
        )
    if name in scalars.symbols_of(*terms):
        raise HexError(f"{name} is the index, so no initial term can hold it")
    if isinstance(added, Answer) and name in _constants(added):
        raise HexError(
            f"{name} is the index, but a constant in the recurrence that is added",
            hint=f"give that one index={name} too, or use another symbol",
        )
    return name


@stack.recursive
def _with_index(law: Holonomic, name: str) -> Holonomic:
    if law.index == (index := scalars.symbol(name)):
        return law

    def renamed(part: Any) -> Any:
        if isinstance(part, Answer):
            return _with_index(part, name) if isinstance(part, Holonomic) else part
        return scalars.substitute(part, law.index.symbols[0], index)

    lagged = List(map(renamed, law.coefficients))
    return replace(law, coefficients=lagged, index=index, plus=renamed(law.plus))


def _with_added(law: Recurrence, added: Scalar | Recurrence, index: str | None) -> Recurrence:
    """The shortest recurrence, once a polynomial in the index or a recurrence is added to a law."""
    if added == 0:
        return law
    function = added.function if isinstance(added, Recurrence) else _power_series(added, index)
    tail = scalars.subtract(function, scalars.in_powers(initial_terms(function, SIZE, law.start)))
    bottom = scalars.subtract(1, scalars.in_powers([0, *law.coefficients]))
    whole = scalars.add(law.function, scalars.divide(tail, bottom))
    return recurrence_of(whole, SIZE, rests_on_guess(added))


def _power_series(polynomial: Scalar, index: str | None) -> Scalar:
    """The sum of polynomial(n) * z^n. The differences of order degree + 1 are 0."""
    name = index or SIZE
    order = max(scalars.coefficients(scalars.numerator(polynomial), name)) + 1
    bottom = scalars.power(scalars.subtract(1, scalars.symbol(SIZE)), order)
    by_power = scalars.coefficients(scalars.negate(bottom), SIZE)
    values = [scalars.substitute(polynomial, name, n) for n in stopping.checked(range(order))]
    return ordinary([by_power[k + 1] for k in range(order)], values).function


def ordinary(lagged: list[Scalar], terms: list[Scalar]) -> Recurrence:
    return Recurrence(len(lagged), List(lagged), len(terms), List(terms))


def scalars_of(values: Value, role: str) -> list[Scalar]:
    if not isinstance(values, tuple | range):
        raise HexError(f"the {role}s must be a list, not {kind_of(values)}")
    items = stopping.checked(items_of(values))
    listed = [unrounded(scalar(value, f"each {role}")) for value in items]
    if SIZE in scalars.symbols_of(*listed):
        hint = "use another symbol, declared with `symbols x`"
        raise HexError(f"{SIZE} marks the size n, so no {role} can hold it", hint=hint)
    return listed


def rests_on_guess(G: Value) -> bool:
    return isinstance(G, Answer) and G.is_guess


def function_of(G: Value, caller: str) -> tuple[Scalar | Branch, str]:
    """The generating function, and the symbol that it expands in."""
    sequence = sequence_of(G, caller)
    return sequence.generating_function(), sequence.variable


def rational(function: Scalar | Branch, caller: str) -> Scalar:
    if isinstance(function, Branch):
        raise HexError(
            f"{caller} needs a rational generating function, and this one is algebraic",
            hint="recurrence(f) gives a law for its terms, and asymptotic(f) how they grow",
        )
    return function


def initial_terms(function: Scalar, variable: str, count: int) -> List:
    limits.check_collection(count)
    return List(function_series(function, variable, 0, count - 1) if count else ())
