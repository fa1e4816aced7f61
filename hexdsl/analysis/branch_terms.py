"""The terms of an algebraic function: near ones from its series, far ones from its recurrence."""

from collections.abc import Callable
from functools import lru_cache
from math import gcd
from typing import NoReturn

from hexdsl.algebra import arithmetic, scalars, strides
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.scalars import Scalar
from hexdsl.analysis.differential_equation import differential_equation
from hexdsl.analysis.holonomic import HolonomicTerms, integer_roots, term_residue
from hexdsl.analysis.term_questions import TermQuestions
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits, stopping
from hexdsl.values.formulas import INDICES, free_names
from hexdsl.values.holonomic import Holonomic
from hexdsl.values.kinds import List

# So many terms are always near, and so many with other symbols.
_NEAR, _NEAR_WITH_SYMBOLS = 100, 12
# Past this size, one call of flint for the differential equation may take a noticeable time.
_LONG_EQUATION = 2000


class BranchTerms(TermQuestions):
    """The questions about terms that an algebraic function answers, and the error for others."""

    def __init__(self, branch: Branch, caller: str) -> None:
        self.branch, self.variable, self._caller = branch, branch.variable, caller

    def generating_function(self) -> Branch:
        return self.branch

    def function_in_z(self) -> NoReturn:
        raise HexError(
            f"the limit of a {self._caller} needs a rational generating function,"
            " and this one is algebraic",
            hint=f"give a size, as in {self._caller}(G, x, 100)",
        )

    def series(self, first: int, last: int) -> list[Scalar]:
        if self._is_near(last):
            return self.branch.series(last + 1)[first:]
        return self._by_class(first, last, HolonomicTerms.series)

    def residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        if self._is_near(last):
            terms = enumerate(stopping.checked(self.series(first, last)), first)
            return [term_residue(term, n, modulus) for n, term in terms]
        return self._by_class(first, last, lambda terms, a, b: terms.residues(a, b, modulus))

    def recurrence(self) -> Holonomic:
        """It is proved, and has no pole from its start on. It need not be the shortest."""
        self.branch.series(1)  # A pole is refused before the work.
        index, lagged, start = _law(self.branch.polynomial, self.variable)
        limits.check_collection(start)
        parts = len(lagged), List(lagged), start, List(self.branch.series(start))
        return Holonomic(*parts, scalars.symbol(index), is_guess=self.branch.is_guess)

    def _is_near(self, last: int) -> bool:
        polynomial = self.branch.polynomial
        least = _NEAR_WITH_SYMBOLS if scalars.symbols_of(*polynomial)[1:] else _NEAR
        stride = strides.stride_of(polynomial, self.variable)
        return last <= max(least * stride, _size(polynomial, self.variable))

    def _by_class(
        self, first: int, last: int, ask: Callable[[HolonomicTerms, int, int], list[Scalar]]
    ) -> list[Scalar]:
        """If all lags are multiples of a stride, each residue class has a shorter recurrence."""
        limits.check_collection(last + 1 - first)
        law = self.recurrence()
        stride = gcd(*(lag for lag, c in enumerate(law.coefficients, 1) if c != 0))
        found: list[Scalar] = [0] * (last + 1 - first)
        for n in stopping.checked(range(first, min(first + stride, last + 1))):
            rest = n % stride
            initial = List(law.initial[rest::stride])
            if all(term == 0 for term in initial):
                continue
            size = scalars.add(scalars.multiply(stride, law.index), rest)
            lagged = List(
                scalars.substitute(c, law.index.symbols[0], size) if stride > 1 else c
                for c in law.coefficients[stride - 1 :: stride]
            )
            own = Holonomic(len(lagged), lagged, len(initial), initial, law.index)
            terms = HolonomicTerms(own, self._caller, range(rest, last + 1, stride))
            found[n - first :: stride] = ask(terms, n // stride, (last - rest) // stride)
        return found


def _size(polynomial: tuple[Scalar, ...], variable: str) -> int:
    """About the greatest order that the recurrence may have."""
    height = max(max(scalars.coefficients(c, variable), default=0) for c in polynomial)
    return (len(polynomial) - 1) ** 3 * height


@lru_cache(maxsize=16)
def _law(polynomial: tuple[Scalar, ...], variable: str) -> tuple[str, tuple[Scalar, ...], int]:
    """The index, the coefficients and the start of a recurrence for every power series root.

    The equation is in t = z^stride, and t^j times the kth derivative takes t^m to
    m(m - 1)...(m - k + 1) t^(m - k + j). That holds also where m = n/stride is a fraction.
    """
    symbols = scalars.symbols_of(*polynomial)
    index = next(free_names(INDICES, symbols))
    stride = strides.stride_of(polynomial, variable)
    deflated = tuple(strides.deflated(c, stride, variable) for c in polynomial)
    is_long = _size(deflated, variable) * len(symbols) ** 4 > _LONG_EQUATION
    equation = arithmetic.run(is_long, differential_equation, deflated, variable)
    added, *factors = (scalars.coefficients(p, variable) for p in equation)
    shifts = {j - k for k, p in enumerate(factors) for j in p}
    least = min(shifts)
    by_lag: dict[int, Scalar] = {}
    for shift in stopping.checked(shifts):
        m = scalars.subtract(scalars.divide(scalars.symbol(index), stride), shift - least)
        total: Scalar = 0
        for k, p in reversed(list(enumerate(factors))):
            total = scalars.add(
                scalars.multiply(total, scalars.subtract(m, k)), p.get(shift + k, 0)
            )
        by_lag[(shift - least) * stride] = total
    order, leading = max(by_lag), scalars.negate(by_lag[0])
    limits.check_collection(order)
    lags = stopping.checked(range(1, order + 1))
    lagged = tuple(scalars.divide(by_lag[k], leading) if k in by_lag else 0 for k in lags)
    irregular = [*integer_roots(leading, index), *((j - least) * stride for j in added)]
    return index, lagged, max([order, *(n + 1 for n in irregular)])
