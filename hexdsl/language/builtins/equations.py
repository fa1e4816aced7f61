"""From a polynomial equation to an algebraic function, and back."""

from itertools import islice

from hexdsl.algebra import branches, reals, scalars, series_roots, truncated
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.minimal_polynomial import minimal_polynomial
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.registry import builtin
from hexdsl.runtime import stopping
from hexdsl.values.checks import scalar, symbol_of
from hexdsl.values.kinds import List, Value, items_of, kind_of, unrounded
from hexdsl.values.printing import brief


@builtin("branch")
def _branch(P: Value, y: Value, initial: Value) -> Scalar | Branch:
    """The one power series y with P = 0 that begins with these coefficients, from z^0.

    It is a series in the only other symbol of P, or else in z.

    symbols y
    branch(z*y^2 - y + 1, y, [1])
    #> (1 - sqrt(1 - 4*z))/(2*z)
    """
    equation, unknown = scalars.numerator(scalar(P, "the first argument of branch")), symbol_of(y)
    if unknown not in scalars.symbols_of(equation):
        raise HexError(f"branch needs a polynomial in {unknown}, not {brief(P)}")
    others = set(scalars.symbols_of(P)) - {unknown}
    variable = min(others) if len(others) == 1 else SIZE
    if variable == unknown:
        raise HexError(f"the series is in {SIZE}, so the unknown must be another symbol")
    if not isinstance(initial, tuple | range):
        raise HexError(f"the first coefficients must be a list, not {kind_of(initial)}")
    head = [scalar(unrounded(c), "a coefficient") for c in stopping.checked(items_of(initial))]
    if {variable, unknown} & set(scalars.symbols_of(*head)):
        raise HexError(f"a coefficient cannot have {variable} or {unknown} in it")
    roots = series_roots.beginning_with(branches.split(equation, unknown), head, variable)
    found = list(islice(roots, 2))
    if not found:
        raise HexError(
            f"no power series in {variable} with rational coefficients "
            f"satisfies this equation and begins with {brief(List(head))}",
            hint=f"the list begins at {variable}^0; a pole or a fractional power is not allowed",
        )
    if len(found) > 1:
        one, other = (brief(List(terms)) for terms in _told_apart(found, variable))
        raise HexError(
            f"several branches begin with {brief(List(head))}",
            hint=f"give more coefficients: one begins with {one}, and another with {other}",
        )
    return found[0]


def _told_apart(functions: list[Scalar | Branch], variable: str) -> list[list[Scalar]]:
    """The terms of two functions, up to the first that differs."""
    count = 1
    while True:
        both = [
            f.expansion(count) if isinstance(f, Branch) else truncated.expanded(f, variable, count)
            for f in functions
        ]
        if (difference := scalars.subtract(*both)) != 0:
            count = truncated.valuation(difference, variable) + 1
            return [truncated.listed(series, variable, count) for series in both]
        count *= 2


@builtin("minpoly")
def _minpoly(f: Value, y: Value) -> Scalar:
    """The irreducible polynomial in y that f satisfies. Its integer coefficients share no factor.

    f is an algebraic function or number. A growth constant g stands for the exact number; inside an
    expression, write real(g).

    symbols y
    minpoly((1 - sqrt(1 - 4*z))/(2*z), y)
    #> 1 - y + y^2*z
    minpoly(growth(1/(1 - z - z^2)), y)
    #> -1 - y + y^2
    """
    if isinstance(f, Branch):
        polynomial = f.polynomial
    elif reals.is_number(f):
        polynomial = minimal_polynomial(reals.exact_of(f))
    else:
        polynomial = branches.normal(
            [scalars.negate(scalar(f, "the first argument of minpoly")), 1]
        )
    unknown = symbol_of(y)
    if unknown in scalars.symbols_of(*polynomial):
        raise HexError(f"the function has {unknown} in it, so the unknown must be another symbol")
    return branches.joined(polynomial, unknown)
