"""The terms a(n) of a power series, whatever gives them; and those of a rational function."""

from hexdsl.algebra import scalars
from hexdsl.algebra.algebraic import Digits
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis import modulo, moments, terms
from hexdsl.analysis.expansion import function_series, refuse_pole, variable_of
from hexdsl.grammar.errors import HexError
from hexdsl.models import thresholds
from hexdsl.runtime import limits


class Terms:
    # The symbol whose powers they are the coefficients of.
    variable = SIZE

    def generating_function(self) -> Scalar:
        raise NotImplementedError

    def function_in_z(self) -> Scalar:
        """The generating function, unless some size has infinitely many objects."""
        return self.generating_function()

    def iterated_growth(self, digits: int) -> Digits | None:
        """The growth constant; None if it is better taken from the generating function."""
        return None

    def term(self, size: int) -> Scalar:
        raise NotImplementedError

    def power_sums(self, name: str, size: int, order: int) -> list[Scalar]:
        """The term of this size, with each power k of the symbol replaced by 1, k, ... k^order."""
        raise NotImplementedError

    def series(self, first: int, last: int) -> list[Scalar]:
        if thresholds.is_far(first, last) and (found := self.jumped(first, last)) is not None:
            return found
        limits.check_collection(last)
        return self.summed(first, last)

    def residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        """The series modulo a number."""
        raise NotImplementedError

    def summed(self, first: int, last: int) -> list[Scalar]:
        """The series, term after term from its beginning."""
        raise NotImplementedError

    def jumped(self, first: int, last: int) -> list[Scalar] | None:
        """The series by a jump in the generating function; None if it is better summed."""
        raise NotImplementedError


class Expansion(Terms):
    def __init__(self, function: Scalar, variable: str | None = None) -> None:
        self.function, self.variable = function, variable or variable_of(function)
        refuse_pole(function, self.variable)

    def generating_function(self) -> Scalar:
        return self.function

    def term(self, size: int) -> Scalar:
        return terms.term(self.function, self.variable, size)

    def power_sums(self, name: str, size: int, order: int) -> list[Scalar]:
        function = self.function
        if moments.diverges(function, name):  # Perhaps only at other sizes.
            return moments.power_sums(terms.term(function, SIZE, size), name, order)
        return [terms.term(each, SIZE, size) for each in moments.power_sums(function, name, order)]

    def residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        function, variable = self.function, self.variable
        limits.check_collection(last + 1 - first)
        modulo.refuse_denominators([function], modulus)
        if set(scalars.symbols_of(function)) <= {variable}:
            return list(modulo.term_range(function, first, last, modulus))
        if scalars.symbols_of(scalars.coefficients(scalars.denominator(function), variable)[0]):
            raise HexError(
                "these terms are fractions in the other symbols, so they have no residues",
                hint="put in values first, with subs",
            )
        if thresholds.is_far(first, last):
            if set(scalars.symbols_of(scalars.denominator(function))) <= {variable}:
                return modulo.shared_range(function, variable, first, last, modulus)
            sizes = range(first, last + 1)
            return [modulo.symbolic_term(function, variable, n, modulus) for n in sizes]
        return [modulo.residue(term, modulus) for term in self.series(first, last)]

    def summed(self, first: int, last: int) -> list[Scalar]:
        return function_series(self.function, self.variable, first, last)

    def jumped(self, first: int, last: int) -> list[Scalar] | None:
        count = last + 1 - first
        limits.check_collection(count)
        if count > 1 and scalars.symbols_of(self.function) == (self.variable,):
            return terms.term_range(self.function, first, last)
        if count > thresholds.MOST_JUMPS and last <= limits.current.get().max_items:
            return None
        return [self.term(size) for size in range(first, last + 1)]
