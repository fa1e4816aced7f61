"""Take a value as a scalar, a weight or a symbol, or say why it is none."""

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SCALARS, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.values.kinds import Value, kind_of
from hexdsl.values.printing import brief


def scalar(value: Value, role: str) -> Scalar:
    if not isinstance(value, SCALARS):
        raise HexError(f"{role} must be a number or a rational function, not {kind_of(value)}")
    return int(value) if isinstance(value, bool) else value


def weight_of(value: Value) -> Scalar:
    weight = scalar(value, "a weight")
    if scalars.is_polynomial(weight):
        return weight
    assert isinstance(weight, scalars.RationalFunction)
    fault = "has a negative power" if len(weight.denominator) == 1 else "is not a polynomial"
    raise HexError(
        f"the weight {brief(weight)} {fault}",
        hint="a weight is a polynomial in the symbols, with no negative power",
    )


def symbol_of(value: Value) -> str:
    name = scalars.symbol_name(value)
    if name is None:
        raise HexError(f"a symbol is needed here, not {brief(value)}")
    return name
