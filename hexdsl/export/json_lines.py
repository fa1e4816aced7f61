"""A value as one line of JSON."""

import json
import re
from fractions import Fraction
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.arithmetic import digits
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.scalars import Factored, PartialFractions, RationalFunction, Scalar
from hexdsl.runtime import stack
from hexdsl.values.formulas import Answer
from hexdsl.values.kinds import Picture, Record, Value, items_of
from hexdsl.values.printing import show
from hexdsl.values.rejection import Rejection
from hexdsl.values.tables import Table

# From here on, a double cannot tell an integer from its neighbour.
_INEXACT = 2**53


def to_json(value: Value) -> str:
    if isinstance(value, tuple | frozenset):  # json could not nest as deeply as a value can.
        return "[" + stack.deeper(", ".join, map(to_json, items_of(value))) + "]"
    return json.dumps(_data(value))


def _data(value: Value) -> Any:
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, int):
        return value if abs(value) < _INEXACT else digits(value)
    if isinstance(value, Rounded):
        return value.digits_text.replace("*10^", "e")
    if isinstance(value, Fraction):
        return _tagged("fraction", numerator=value.numerator, denominator=value.denominator)
    if isinstance(value, range):
        return _tagged("range", first=value.start, last=value.stop - 1)
    if isinstance(value, tuple | frozenset):
        return [_data(item) for item in items_of(value)]
    if isinstance(value, RationalFunction):
        return _function(value)
    if isinstance(value, Record):
        return {name: _data(item) for name, item in value.fields}
    details = value.members() if isinstance(value, Answer | Table | Rejection) else {}
    if isinstance(value, Picture):
        details = {"svg": value.svg()}
    return _tagged(re.sub("^an? ", "", value.kind), text=show(value), **details)


def _tagged(kind: str, /, **fields: Value) -> dict[str, Any]:
    return {"type": kind} | {name: _data(item) for name, item in fields.items()}


def _function(value: RationalFunction) -> dict[str, Any]:
    def terms(polynomial: Scalar) -> Value:
        return tuple((c, powers) for powers, c in sorted(scalars.terms(polynomial, value.symbols)))

    fields = {
        "text": show(value),
        "symbols": value.symbols,
        "numerator": terms(scalars.numerator(value)),
        "denominator": terms(scalars.denominator(value)),
    }
    if isinstance(value, Factored):
        factors = tuple((terms(base), power) for base, power in value.factors)
        fields |= {"constant": value.constant, "factors": factors}
    if isinstance(value, PartialFractions):
        fields["parts"] = tuple(value.parts)
    return _tagged("rational function", **fields)
