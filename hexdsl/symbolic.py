"""Scalars to and from sympy expressions, term by term: sympy never parses any text."""

from fractions import Fraction
from typing import Any

from hexdsl import algebra
from hexdsl.algebra import Factored, RationalFunction, Scalar
from hexdsl.grammar.errors import HexError


def to_sympy(value: Scalar) -> Any:
    import sympy

    if not isinstance(value, RationalFunction):
        return sympy.Rational(value.numerator, value.denominator)
    if isinstance(value, Factored):
        factors = [to_sympy(base) ** power for base, power in value.factors]
        return sympy.Mul(to_sympy(value.constant), *factors)
    if not algebra.is_polynomial(value):
        return to_sympy(algebra.numerator(value)) / to_sympy(algebra.denominator(value))
    symbols = [sympy.Symbol(name) for name in value.symbols]
    return sympy.Add(
        *(
            sympy.Mul(to_sympy(c), *(symbol**power for symbol, power in zip(symbols, powers)))
            for powers, c in algebra.terms(value, value.symbols)
        )
    )


def from_sympy(value: Any) -> Scalar:
    import sympy

    if isinstance(value, sympy.Rational):
        return algebra.rational(Fraction(value.p, value.q))
    if isinstance(value, sympy.Symbol) and value.name.isidentifier():
        return algebra.symbol(value.name)
    if isinstance(value, sympy.Add):
        return algebra.total(map(from_sympy, value.args))
    if isinstance(value, sympy.Mul):
        return algebra.product(map(from_sympy, value.args))
    if isinstance(value, sympy.Pow) and value.exp.is_Integer:
        return algebra.power(from_sympy(value.base), int(value.exp))
    raise HexError(f"hexdsl has no value like {value!r}")
