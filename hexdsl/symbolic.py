"""Scalars to and from sympy expressions, term by term: sympy never parses any text."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from hexdsl import algebra, stack, stopping
from hexdsl.algebra import Factored, RationalFunction, Scalar
from hexdsl.grammar.errors import HexError

# A caller's own symbols, by name. They may carry assumptions, which make them differ in sympy.
Symbols = Mapping[str, Any]


def to_sympy(value: Scalar, own: Symbols | None = None) -> Any:
    import sympy

    if not isinstance(value, RationalFunction):
        return sympy.Rational(value.numerator, value.denominator)
    if isinstance(value, Factored):
        factors = [to_sympy(base, own) ** power for base, power in value.factors]
        return sympy.Mul(to_sympy(value.constant), *factors)
    if not algebra.is_polynomial(value):
        return to_sympy(algebra.numerator(value), own) / to_sympy(algebra.denominator(value), own)
    symbols = [(own or {}).get(name, sympy.Symbol(name)) for name in value.symbols]
    return sympy.Add(
        *(
            sympy.Mul(to_sympy(c), *(symbol**power for symbol, power in zip(symbols, powers)))
            for powers, c in stopping.checked(algebra.terms(value, value.symbols))
        )
    )


def note_symbols(found: Symbols, own: dict[str, Any]) -> None:
    for name, symbol in found.items():
        if own.setdefault(name, symbol) != symbol:
            raise HexError(
                f"two different sympy symbols are both named {name}",
                hint="hexdsl tells symbols apart by name: use one of them, or rename the other",
            )


@stack.recursive
def from_sympy(value: Any, own: dict[str, Any]) -> Scalar:
    """Adds the symbols that it meets to `own`."""
    import sympy

    if isinstance(value, sympy.Rational):
        return algebra.rational(Fraction(value.p, value.q))
    if isinstance(value, sympy.Symbol) and value.name.isidentifier():
        note_symbols({value.name: value}, own)
        return algebra.symbol(value.name)
    if isinstance(value, sympy.Add):
        return algebra.total([from_sympy(each, own) for each in value.args])
    if isinstance(value, sympy.Mul):
        return algebra.product([from_sympy(each, own) for each in value.args])
    if isinstance(value, sympy.Pow) and value.exp.is_Integer:
        return algebra.power(from_sympy(value.base, own), int(value.exp))
    raise HexError(f"hexdsl has no value like {value!r}")
