"""Answers that are statements about the terms a(n), and numbers that are not rational.

Each has members, an expression for sympy, and one layout that serves every notation.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields
from itertools import chain, count
from typing import Any

from hexdsl.algebra import reals, scalars, sympy_bridge
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.scalars import Rational, Scalar
from hexdsl.algebra.sympy_bridge import Symbols
from hexdsl.runtime import stopping
from hexdsl.values.kinds import List, Opaque, Value, identity
from hexdsl.values.notation import TEXT
from hexdsl.values.printing import show
from hexdsl.values.writer import INDEX, ROOT, Writer, radicals

# The letters for a sequence and for its index, by preference.
SEQUENCES, INDICES = "abcuvw", "nkmji"


def free_names(letters: str, taken: Collection[str]) -> Iterator[str]:
    candidates = chain(letters, (f"{letters[0]}{k}" for k in count(1)))
    return (name for name in candidates if name not in taken)


@dataclass(frozen=True)
class Answer(Opaque):
    """Its members are its fields, less those that play no part in comparing it."""

    # Whether it rests on `guess`.
    is_guess: bool = field(default=False, kw_only=True, compare=False)

    def members(self) -> Mapping[str, Value]:
        own = {each.name: getattr(self, each.name) for each in fields(self) if each.compare}
        return {**own, "is_guess": True} if self.is_guess else own

    def text(self) -> str:
        return self.formula(Writer(TEXT, show))

    def formula(self, write: Writer) -> str:
        text = self.written(write)
        return write.notation.guess % text if self.is_guess else text

    def written(self, write: Writer) -> str:
        raise NotImplementedError

    def as_sympy(self, own: Symbols) -> Any:
        raise NotImplementedError

    def identity(self) -> Any:
        return type(self), identity(tuple(self.members().values()))


@dataclass(frozen=True)
class Recurrence(Answer):
    """a(n) is the sum of coefficients[k - 1] * a(n - k) from n = start; `initial` is from a(0)."""

    order: int
    coefficients: List
    start: int
    initial: List
    kind = "a recurrence"

    @property
    def function(self) -> Scalar:
        """Its generating function, in z."""
        bottom = scalars.subtract(1, scalars.in_powers([0, *self.coefficients]))
        whole = scalars.multiply(bottom, scalars.in_powers(self.initial))
        by_power = scalars.coefficients(scalars.numerator(whole), scalars.SIZE)
        top = scalars.in_powers([by_power.get(k, 0) for k in range(self.start)])
        return scalars.divide(top, scalars.multiply(bottom, scalars.denominator(whole)))

    def names(self) -> tuple[str, str]:
        """The names of the sequence and its index: a and n, unless the terms use those."""
        taken = scalars.symbols_of(*self.coefficients, *self.initial)
        return next(free_names(SEQUENCES, taken)), next(free_names(INDICES, taken))

    def written(self, write: Writer) -> str:
        a, n = map(write.notation.symbol, self.names())
        lagged = enumerate(stopping.checked(self.coefficients), 1)
        terms = [write.product(c, f"{a}({n} - {k})") for k, c in lagged if c != 0]
        return write.law(terms, self.initial, a, n)

    def as_sympy(self, own: Symbols) -> Any:
        return sympy_bridge.recurrence(*self.names(), self.coefficients, own)


@dataclass(frozen=True)
class ClosedForm(Answer):
    """From n = start, a(n) sums coefficient * r^n over the roots r of each part's polynomial.

    A part is (polynomial, coefficient). If the polynomial is quadratic, r is not in a divisor.
    """

    parts: List
    start: int
    initial: List
    # Its generating function, in z.
    function: Scalar = field(compare=False)
    kind = "a closed form"

    def written(self, write: Writer) -> str:
        notation, terms = write.notation, []
        for polynomial, coefficient in self.parts:
            roots = radicals(polynomial)
            if roots and (notation.is_for_people or len(roots) == 1):
                for root in roots:
                    factor = scalars.substitute(coefficient, ROOT, root)
                    terms.append(write.product(factor, write.to_the_n(root)))
            else:
                forms = {"polynomial": write.value(polynomial)}
                # Other symbols stay outside the sum, where gp's trace cannot mistake them for r.
                for constant, rest in scalars.separated(coefficient, (INDEX, ROOT)):
                    forms["term"] = write.product(rest, f"{notation.root % forms}^n")
                    whole = notation.root_sum % forms
                    terms.append(whole if constant == 1 else write.product(constant, whole))
        a = next(free_names(SEQUENCES, scalars.symbols_of(self.function)))
        return write.law(terms, self.initial, notation.symbol(a))

    def as_sympy(self, own: Symbols) -> Any:
        return sympy_bridge.root_sums(self.parts, ROOT, INDEX, own)


@dataclass(frozen=True)
class Asymptotic(Answer):
    """a(n) = (constants[n % period] + waves + o(1)) * n^power * growth^n.

    A wave is (amplitude, frequency, phase), for amplitude * cos(frequency * n + phase).
    """

    growth: Rational
    power: Rational
    period: int
    constants: List
    waves: List
    kind = "an asymptotic form"

    def written(self, write: Writer) -> str:
        notation, is_terse = write.notation, write.notation.is_for_people
        power = write.value(self.power)
        if not (isinstance(self.power, int) and self.power >= 0) and "{" not in notation.power:
            power = f"({power})"
        exponent = "n" if self.power == 1 and is_terse else notation.power % ("n", power)
        factors = [exponent if self.power else "", write.to_the_n(self.growth)]
        scale = notation.before_number.join(filter(None, factors))
        if self.period == 1 and not self.waves and is_terse:
            return notation.equivalent % write.product(self.constants[0], scale)
        terms = [write.value(c) for c in self.constants if c != 0 or not is_terse]
        if self.period > 1:
            terms = [
                notation.periodic % {"items": write.value(self.constants), "period": self.period}
            ]
        for amplitude, frequency, phase in self.waves:
            angle = [write.product(frequency, "n")]
            if phase or not is_terse:
                angle.append(write.value(phase) if is_terse else write.factor(phase))
            terms.append(write.product(amplitude, notation.cosine % write.sum(angle)))
        bracket = notation.brackets % (write.sum(terms) + " + o(1)" * is_terse)
        return notation.leading % notation.after_sum.join(filter(None, [bracket, scale]))

    def as_sympy(self, own: Symbols) -> Any:
        return sympy_bridge.leading(self.growth, self.power, self.constants, self.waves, INDEX)


@dataclass(frozen=True, eq=False)
class Algebraic(Answer, reals.StandsForReal):
    """An irrational number: `expression` at the greatest real root r of `polynomial`."""

    value: Rounded
    expression: Scalar
    polynomial: Scalar
    kind = "an irrational number"

    def as_real(self) -> Any:
        return reals.exact_of(self.value)

    def __eq__(self, other: object) -> bool:
        return reals.is_number(other) and bool(self.as_real() == other)

    def __hash__(self) -> int:
        return hash(self.as_real())

    def written(self, write: Writer) -> str:
        if roots := radicals(self.polynomial):
            exact = scalars.substitute(self.expression, ROOT, roots[0])
            return write.notation.radical % (write.value(exact), write.value(self.value))
        return write.notation.irrational % write.value(self.value)

    def as_sympy(self, own: Symbols) -> Any:
        return sympy_bridge.at_greatest_root(self.expression, self.polynomial, ROOT)


@dataclass(frozen=True)
class Equations(Answer):
    """The first unknown is the generating function, and each other sums a state's futures."""

    unknowns: List
    states: List
    start: List
    matrix: List
    finish: List
    kind = "a system of equations"

    def _sums(self) -> list[list[tuple[Scalar, str]]]:
        """For each unknown, its terms as (coefficient, unknown). A constant has the unknown ""."""
        names = ["", *self.unknowns[1:]]
        rows = [(0, *self.start), *((end, *row) for end, row in zip(self.finish, self.matrix))]
        return [
            [term for term in zip(row, names) if term[0] != 0] for row in stopping.checked(rows)
        ]

    def written(self, write: Writer) -> str:
        notation = write.notation
        lines = []
        for unknown, terms in zip(self.unknowns, self._sums()):
            right = (
                write.product(c, notation.symbol(u)) if u else write.value(c) for c, u in terms
            )
            lines.append(notation.equation % (notation.symbol(unknown), write.sum(right)))
        return notation.system % notation.between_equations.join(lines)

    def as_sympy(self, own: Symbols) -> Any:
        return sympy_bridge.equations(self.unknowns, self._sums(), own)
