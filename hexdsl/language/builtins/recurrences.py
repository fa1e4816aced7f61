"""Built-ins that find a sequence's recurrence, or make a sequence from one."""

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis.expansion import function_series
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.questions import sequence_of
from hexdsl.language.builtins.registry import builtin
from hexdsl.runtime import limits, stopping
from hexdsl.values.checks import scalar
from hexdsl.values.formulas import Answer, Recurrence
from hexdsl.values.kinds import List, Value, items_of, kind_of, unrounded


@builtin("recurrence")
def _recurrence(G: Value) -> Recurrence:
    """The shortest linear recurrence of the terms a(n), from the first n at which it holds.

    Its members are order, coefficients (of a(n - 1) first), start, and initial (from a(0)).

    recurrence(z/(1 - z - z^2))
    #> a(n) = a(n - 1) + a(n - 2) for n >= 2, with a(0) = 0, a(1) = 1
    """
    return recurrence_of(*function_of(G, "recurrence"), rests_on_guess(G))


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
def _given_recurrence(coefficients: Value, initial: Value) -> Recurrence:
    """The sequence with a(n) = c1*a(n - 1) + c2*a(n - 2) + ... after the terms a(0), a(1), ...

    Any recurrence can be asked what a rational function can.

    series(recurrence([1, 1], [0, 1]), 8)
    #> [1, 1, 2, 3, 5, 8, 13, 21]
    """
    lagged, terms = scalars_of(coefficients, "coefficient"), scalars_of(initial, "initial term")
    while lagged and lagged[-1] == 0:
        lagged.pop()
    if len(terms) < len(lagged):
        wanted = f"{len(lagged)} initial term{'s' * (len(lagged) > 1)}"
        raise HexError(f"this recurrence needs at least {wanted}, from a(0), but has {len(terms)}")
    return ordinary(lagged, terms)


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


def function_of(G: Value, caller: str) -> tuple[Scalar, str]:
    """The generating function, and the symbol that it expands in."""
    sequence = sequence_of(G, caller)
    return sequence.generating_function(), sequence.variable


def initial_terms(function: Scalar, variable: str, count: int) -> List:
    limits.check_collection(count)
    return List(function_series(function, variable, 0, count - 1) if count else ())
