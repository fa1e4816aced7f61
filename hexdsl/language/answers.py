"""Answers that are statements about the terms a(n), and numbers that are not rational.

Each has one line of text, members, an expression for sympy, and plain data for export.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from itertools import chain, count
from typing import Any

import flint

from hexdsl import algebra
from hexdsl.algebra import Rational, Scalar
from hexdsl.printing import show
from hexdsl.rounded import Rounded
from hexdsl.symbolic import Symbols, to_sympy
from hexdsl.values import List, Opaque, Value, identity

INDEX, ROOT = "n", "r"


@dataclass(frozen=True)
class Answer(Opaque):
    """Its members are its fields."""

    def members(self) -> Mapping[str, Value]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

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

    def names(self) -> tuple[str, str]:
        """For the sequence and its index: a and n, unless the terms have symbols of those names."""
        taken = algebra.symbols_of(*self.coefficients, *self.initial)

        def free(letters: str) -> str:
            candidates = chain(letters, (f"{letters[0]}{k}" for k in count(1)))
            return next(name for name in candidates if name not in taken)

        return free("abcuvw"), free("nkmji")

    def text(self) -> str:
        a, n = self.names()
        lagged = (
            _product(c, f"{a}({n} - {k})") for k, c in enumerate(self.coefficients, 1) if c != 0
        )
        return f"{a}({n}) = {_sum(lagged)}{_validity(self.initial, a, n)}"

    def as_sympy(self, own: Symbols) -> Any:
        import sympy

        sequence, index = self.names()
        a, n = sympy.Function(sequence), sympy.Symbol(index)
        lagged = (to_sympy(c, own) * a(n - k) for k, c in enumerate(self.coefficients, 1))
        return sympy.Eq(a(n), sympy.Add(*lagged), evaluate=False)


@dataclass(frozen=True)
class ClosedForm(Answer):
    """From n = start, a(n) sums coefficient * r^n over the roots r of each part's polynomial.

    A part is (polynomial, coefficient). If the polynomial is quadratic, r is not in a divisor.
    """

    parts: List
    start: int
    initial: List
    kind = "a closed form"

    def text(self) -> str:
        terms = []
        for polynomial, coefficient in self.parts:
            roots = radicals(polynomial)
            for root in roots:
                terms.append(_product(algebra.substitute(coefficient, ROOT, root), _power(root)))
            if not roots:
                summand = _product(coefficient, f"{ROOT}^n")
                terms.append(f"sum({summand} for {ROOT} in roots({show(polynomial)}))")
        return f"a(n) = {_sum(terms)}{_validity(self.initial)}"

    def as_sympy(self, own: Symbols) -> Any:
        import sympy

        n, r = sympy.symbols([INDEX, ROOT])
        sums = (
            sympy.RootSum(to_sympy(p), sympy.Lambda(r, to_sympy(c) * r**n), r, quadratic=True)
            for p, c in self.parts
        )
        return sympy.Add(*sums)


@dataclass(frozen=True)
class Asymptotic(Answer):
    """a(n) = (constants[n % period] + waves + o(1)) * n^power * growth^n.

    A wave is (amplitude, frequency, phase), for amplitude * cos(frequency * n + phase).
    """

    growth: Rational
    power: int
    period: int
    constants: List
    waves: List
    kind = "an asymptotic form"

    def text(self) -> str:
        polynomial = {0: "", 1: "n"}.get(self.power, f"n^{self.power}")
        scale = "*".join(filter(None, [polynomial, _power(self.growth)]))
        if self.period == 1 and not self.waves:
            return f"a(n) ~ {_product(self.constants[0], scale)}"
        terms = [show(c) for c in self.constants if c != 0]
        if self.period > 1:
            terms = [f"{show(self.constants)}[n % {self.period}]"]
        for amplitude, frequency, phase in self.waves:
            angle = _sum([_product(frequency, "n"), *([show(phase)] if phase else [])])
            terms.append(_product(amplitude, f"cos({angle})"))
        return f"a(n) = ({_sum(terms)} + o(1)){'*' * bool(scale)}{scale}"

    def as_sympy(self, own: Symbols) -> Any:
        import sympy

        n = sympy.Symbol(INDEX)
        cases = [
            (_sympy_number(c), sympy.Eq(n % self.period, k))
            for k, c in enumerate(self.constants[:-1])
            if c != self.constants[-1]
        ]
        factor = sympy.Piecewise(*cases, (_sympy_number(self.constants[-1]), True))
        for amplitude, frequency, phase in (map(_sympy_number, wave) for wave in self.waves):
            factor += amplitude * sympy.cos(frequency * n + phase)
        return factor * n**self.power * _sympy_number(self.growth) ** n


@dataclass(frozen=True)
class Algebraic(Answer):
    """An irrational number: `expression` at the greatest real root r of `polynomial`."""

    value: Rounded
    expression: Scalar
    polynomial: Scalar
    kind = "an irrational number"

    def text(self) -> str:
        if roots := radicals(self.polynomial):
            exact = algebra.substitute(self.expression, ROOT, roots[0])
            return f"{show(exact)} = {self.value.digits_text}..."
        return f"{self.value.digits_text}..."

    def as_sympy(self, own: Symbols) -> Any:
        import sympy

        r = sympy.Symbol(ROOT)
        root = sympy.Poly(to_sympy(self.polynomial), r).real_roots()[-1]
        return to_sympy(self.expression).xreplace({r: root})


def _sympy_number(number: Rational) -> Any:
    import sympy

    if isinstance(number, Rounded):
        return sympy.Float(to_sympy(number), len(str(flint.fmpz(abs(number.mantissa)))))
    return to_sympy(number)


def radicals(polynomial: Scalar) -> list[Scalar]:
    """The roots up to degree 2, the greater first. A square root is a symbol of that name."""
    by_power: dict[int, Any] = algebra.coefficients(polynomial, ROOT)
    c, b, a = (by_power.get(k, 0) for k in range(3))
    if max(by_power) != 2:
        return [algebra.divide(-c, b)] if max(by_power) == 1 else []
    inside, outside = b * b - 4 * a * c, 1
    for base, times in flint.fmpz(abs(inside)).factor_smooth(15):
        outside *= int(base) ** (times // 2)
    radical = algebra.symbol(f"sqrt({show(inside // outside**2)})")
    offsets = (algebra.multiply(sign * outside, radical) for sign in (1, -1))
    return [algebra.divide(algebra.subtract(offset, b), 2 * a) for offset in offsets]


def _power(base: Scalar) -> str:
    text = show(base)
    if text == "1":
        return ""
    return f"{text}^n" if text.replace(".", "").isdigit() else f"({text})^n"


def _product(coefficient: Scalar, rest: str) -> str:
    text = show(coefficient)
    if not rest:
        return text
    if text in ("1", "-1"):
        return text[:-1] + rest
    return f"({text})*{rest}" if " " in text else f"{text}*{rest}"


def _sum(terms: Iterable[str]) -> str:
    return " + ".join(terms).replace("+ -", "- ") or "0"


def _validity(initial: List, a: str = "a", n: str = INDEX) -> str:
    known = ", ".join(f"{a}({k}) = {show(term)}" for k, term in enumerate(initial))
    return f" for {n} >= {len(initial)}" + (f", with {known}" if known else "")
