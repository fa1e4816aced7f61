"""The questions of routes.py, put to a rational function in place of a model."""

from collections.abc import Callable
from functools import partial

from hexdsl.algebra import dense, scalars, strides
from hexdsl.algebra.algebraic import Digits, worked_out
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis import modulo, moments, poles, terms
from hexdsl.analysis.expansion import function_series, refuse_pole, variable_of
from hexdsl.analysis.radicals import root_of
from hexdsl.grammar.errors import HexError
from hexdsl.models.thresholds import MOST_JUMPS, is_far
from hexdsl.runtime import limits


class FunctionTerms:
    """A function of z^stride is expanded as one of z."""

    def __init__(self, function: Scalar, variable: str | None = None) -> None:
        self.function, self.variable = function, variable or variable_of(function)
        refuse_pole(function, self.variable)
        self._stride = strides.stride_of([function], self.variable)
        self._deflated = strides.deflated(function, self._stride, self.variable)

    def generating_function(self) -> Scalar:
        return self.function

    function_in_z = generating_function

    def term(self, size: int) -> Scalar:
        size, rest = divmod(size, self._stride)
        return 0 if rest else terms.term(self._deflated, self.variable, size)

    def power_sums(self, name: str, size: int, order: int) -> list[Scalar]:
        function, stride = (
            (self._deflated, self._stride) if self.variable == SIZE else (self.function, 1)
        )
        size, rest = divmod(size, stride)
        if rest:
            return [0] * (order + 1)
        if moments.diverges(function, name):  # Perhaps only at other sizes.
            return moments.power_sums(terms.term(function, SIZE, size), name, order)
        return [terms.term(each, SIZE, size) for each in moments.power_sums(function, name, order)]

    def series(self, first: int, last: int) -> list[Scalar]:
        return self._spread(self._series, first, last)

    def jumped(self, first: int, last: int) -> list[Scalar] | None:
        return self._jumped(first, last) if self._stride == 1 else self.series(first, last)

    def residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        if self._stride > 1:  # The range may hold no multiple of it.
            modulo.refuse_denominators([self.function], modulus)
        return self._spread(partial(self._residues, modulus=modulus), first, last)

    def iterated_growth(self, digits: int) -> Digits | None:
        if self._stride == 1 or scalars.symbols_of(self.function) != (self.variable,):
            return None
        bottom = dense.quotient_of(self._deflated).bottom
        if bottom.is_constant():
            return Digits(0, 0)
        return root_of(
            lambda count: worked_out(poles.growth, [bottom], count, bottom, count),
            self._stride,
            digits,
        )

    def _spread(
        self, find: Callable[[int, int], list[Scalar]], first: int, last: int
    ) -> list[Scalar]:
        if self._stride == 1:
            return find(first, last)
        limits.check_collection(last - first)
        low, high = strides.multiples(first, last, self._stride)
        return strides.spread(find(low, high) if low <= high else [], first, last, self._stride)

    def _residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        function, variable = self._deflated, self.variable
        limits.check_collection(last + 1 - first)
        modulo.refuse_denominators([function], modulus)
        if set(scalars.symbols_of(function)) <= {variable}:
            return list(modulo.term_range(function, first, last, modulus))
        if scalars.symbols_of(scalars.coefficients(scalars.denominator(function), variable)[0]):
            raise HexError(
                "these terms are fractions in the other symbols, so they have no residues",
                hint="put in values first, with subs",
            )
        if is_far(first, last):
            if set(scalars.symbols_of(scalars.denominator(function))) <= {variable}:
                return modulo.shared_range(function, variable, first, last, modulus)
            sizes = range(first, last + 1)
            return [modulo.symbolic_term(function, variable, n, modulus) for n in sizes]
        return [modulo.residue(term, modulus) for term in self._series(first, last)]

    def _series(self, first: int, last: int) -> list[Scalar]:
        if is_far(first, last) and (found := self._jumped(first, last)) is not None:
            return found
        limits.check_collection(last)
        return function_series(self._deflated, self.variable, first, last)

    def _jumped(self, first: int, last: int) -> list[Scalar] | None:
        count = last + 1 - first
        limits.check_collection(count)
        if count > 1 and scalars.symbols_of(self._deflated) == (self.variable,):
            return terms.term_range(self._deflated, first, last)
        if count > MOST_JUMPS and last <= limits.current.get().max_items:
            return None
        return [terms.term(self._deflated, self.variable, size) for size in range(first, last + 1)]
