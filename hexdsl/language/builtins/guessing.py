"""The built-in that guesses a law from a list of terms."""

from dataclasses import replace
from itertools import chain, count

from hexdsl.algebra import scalars
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis import algebraic_guess, guessing, holonomic_guess
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.recurrences import ordinary, recurrence_of
from hexdsl.language.builtins.registry import builtin
from hexdsl.language.builtins.term_rows import DEFAULT_OFFSET, terms_and_offset
from hexdsl.values.formulas import Recurrence
from hexdsl.values.holonomic import Holonomic
from hexdsl.values.kinds import List, Value
from hexdsl.values.printing import brief


@builtin("guess")
def _guess(
    terms: Value, offset: Value = DEFAULT_OFFSET, kind: Value = None
) -> Recurrence | Holonomic | Branch:
    """A recurrence or an algebraic function that fits these terms. It says that it is a guess.

    The first term is a(offset), and those before it are 0. Rows (n, a(n)) give their own n.
    The kind "rational" has constant coefficients, and an order d needs 2*d + 3 terms. The kind
    "holonomic" has polynomials in n, and needs five more equations than unknowns. With no kind,
    both are tried in that order. The kind "algebraic" also needs five spare equations.

    guess([1, 2, 4, 8, 16], offset=0)
    #> a(n) = 2*a(n - 1) for n >= 1, with a(0) = 1 (a guess, not proved)
    term(guess([1, 2, 5, 14, 42, 132, 429, 1430, 4862, 16796]), 15)
    #> 9694845
    """
    given, first = terms_and_offset(terms, offset)
    if kind == "algebraic":
        return _algebraic(given, first)
    if kind not in (None, "rational", "holonomic"):
        raise HexError(f'`kind` is "rational", "holonomic", "algebraic" or none, not {brief(kind)}')
    tried = []
    if kind != "holonomic":
        if (lagged := guessing.shortest_recurrence(given)) is not None:
            return _rational(lagged, [0] * first + given[: len(lagged)])
        tried.append(_rational_tried(given))
    if kind != "rational":
        if (found := _holonomic(given, first)) is not None:
            return found
        tried.append(_holonomic_tried(given))
    raise HexError(
        f"too few terms to guess from, or they obey no such recurrence: {'; '.join(tried)}",
        hint=f"give more than these {len(given)}; or estimate(terms) estimates how they grow",
    )


def _rational(lagged: list[Scalar], initial: list[Scalar]) -> Recurrence:
    return recurrence_of(ordinary(lagged, initial).function, SIZE, is_guess=True)


def _holonomic(terms: list[Scalar], offset: int) -> Recurrence | Holonomic | None:
    taken = scalars.symbols_of(*terms)
    index = next(n for n in chain("nkmji", (f"n{k}" for k in count(1))) if n not in taken)
    found = holonomic_guess.recurrence(terms, offset, index)
    if found is None:
        return None
    lagged, start = found
    initial = [0] * offset + terms[: start - offset]
    if index not in scalars.symbols_of(*lagged):
        return _rational(lagged, initial)
    n = scalars.symbol(index)
    return Holonomic(len(lagged), List(lagged), start, List(initial), n, is_guess=True)


def _algebraic(terms: list[Scalar], offset: int) -> Recurrence | Branch:
    found = algebraic_guess.function(terms, offset)
    if found is None:
        raise HexError(
            "too few terms to guess from, or they obey no algebraic equation: degree d in the"
            " function and e in z needs (d + 1)*(e + 1) + 5 equations, one from each term",
            hint=f'give more than these {len(terms)}; or try kind="holonomic", or estimate(terms)',
        )
    if isinstance(found, Branch):
        return replace(found, is_guess=True)
    # A plain rational function could not say that it is a guess.
    return recurrence_of(found, SIZE, is_guess=True)


def _rational_tried(terms: list[Scalar]) -> str:
    most = (len(terms) - guessing.SPARE_TERMS) // 2
    outcome = f"none of order {most} or less fits" if most >= 0 else "none was tried"
    return f"with constant coefficients, order d needs 2*d + 3 terms, and {outcome}"


def _holonomic_tried(terms: list[Scalar]) -> str:
    shapes = [shape for shape in holonomic_guess.shapes(terms) if shape[1]]
    if not shapes:
        return "with polynomials in n, the least shape needs 9 equations other than 0 = 0"
    named = dict.fromkeys([shapes[0], shapes[len(shapes) // 2], shapes[-1]])
    listed = ", ".join(f"order {order} with degree {degree}" for order, degree in named)
    between = ", or the shapes between" if len(shapes) > len(named) else ""
    return f"with polynomials in n, none was found up to {listed}{between}"
