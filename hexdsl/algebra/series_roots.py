"""The power series that satisfy a polynomial and begin with given terms."""

from collections.abc import Iterator, Sequence
from functools import partial

from hexdsl.algebra import branches, scalars, truncated
from hexdsl.algebra.branches import UNKNOWN, Branch, Coefficients
from hexdsl.algebra.scalars import Scalar


def beginning_with(
    coefficients: Sequence[Scalar], initial: Sequence[Scalar], variable: str
) -> Iterator[Scalar | Branch]:
    """Those with rational coefficients, each once."""
    for polynomial in branches.irreducibles(coefficients):
        pending = [(list(initial), _of_tail(polynomial, initial, variable))]
        while pending:
            head, tail = pending.pop()
            # The next term is a root of this. A simple root goes on in just one way.
            at_zero = [truncated.cut(c, variable, 1) for c in tail]
            for factor in branches.irreducibles(at_zero):
                if len(factor) > 2:
                    continue
                term = scalars.negate(scalars.divide(*factor))
                if truncated.value_at(branches.derived(at_zero), term, variable, 1) == 0:
                    pending.append(([*head, term], _of_tail(tail, [term], variable)))
                else:
                    expansion = partial(_expansion, head, tail, term, variable)
                    yield branches.isolated(polynomial, expansion, variable)


def _of_tail(polynomial: Coefficients, head: Sequence[Scalar], variable: str) -> Coefficients:
    """The polynomial of what follows these terms in a root."""
    tail = truncated.shifted(scalars.symbol(UNKNOWN), variable, len(head))
    whole = scalars.add(truncated.from_terms(head, variable), tail)
    moved = scalars.substitute(branches.joined(polynomial), UNKNOWN, whole)
    return branches.normal(branches.split(scalars.numerator(moved)))


def _expansion(
    head: list[Scalar], tail: Coefficients, term: Scalar, variable: str, count: int
) -> Scalar:
    series = truncated.from_terms(head[:count], variable)
    if count <= len(head):
        return series
    rest = branches.lifted(tail, [term], variable, count - len(head))
    return scalars.add(series, truncated.shifted(rest, variable, len(head)))
