"""A value as one line of JSON."""

import json
import re
from fractions import Fraction
from functools import lru_cache
from typing import Any

import flint

from hexdsl.algebra import reals, root_forms, scalars
from hexdsl.algebra.algebraic import worked_out
from hexdsl.algebra.arithmetic import digits
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.real_tree import Root
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.scalars import Factored, PartialFractions, RationalFunction, Scalar
from hexdsl.analysis.all_roots import in_order
from hexdsl.export import exact
from hexdsl.runtime import stack
from hexdsl.values.formulas import Answer
from hexdsl.values.kinds import Picture, Record, Value, items_of
from hexdsl.values.notation import TEXT
from hexdsl.values.printing import show
from hexdsl.values.rejection import Rejection
from hexdsl.values.tables import Table

# From here on, a double cannot tell an integer from its neighbour.
_INEXACT = 2**53
_DOUBLE_DIGITS = 17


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
    if isinstance(value, reals.Real):
        return _number(value)
    if isinstance(value, range):
        return _tagged("range", first=value.start, last=value.stop - 1)
    if isinstance(value, tuple | frozenset):
        return [_data(item) for item in items_of(value)]
    if isinstance(value, RationalFunction):
        return _function(value)
    if isinstance(value, Branch):
        return _branch(value)
    if isinstance(value, Record):
        return {name: _data(item) for name, item in value.fields}
    details = value.members() if isinstance(value, Answer | Table | Rejection) else {}
    if isinstance(value, Picture):
        details = {"svg": value.svg()}
    return _tagged(re.sub("^an? ", "", value.kind), text=show(value), **details)


def _tagged(kind: str, /, **fields: Value) -> dict[str, Any]:
    return {"type": kind} | {name: _data(item) for name, item in fields.items()}


def _terms(polynomial: Scalar, symbols: tuple[str, ...]) -> Value:
    return tuple((c, powers) for powers, c in sorted(scalars.terms(polynomial, symbols)))


def _branch(value: Branch) -> dict[str, Any]:
    fields = {
        "text": show(value),
        "variable": value.variable,
        "symbols": value.symbols,
        "polynomial": tuple(_terms(c, value.symbols) for c in value.polynomial),
        "first_power": -value.pole,
        "initial": value.initial,
    }
    return _tagged("algebraic function", **fields, **({"is_guess": True} if value.is_guess else {}))


def _function(value: RationalFunction) -> dict[str, Any]:
    def terms(polynomial: Scalar) -> Value:
        return _terms(polynomial, value.symbols)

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


def _number(value: reals.Real) -> dict[str, Any]:
    re, im = exact.rounded_parts(value, _DOUBLE_DIGITS)
    fields: dict[str, Value] = {"re": re, "im": im} if im else {"value": re}
    try:
        fields["expression"] = exact.expression(value, _LANGUAGE)
    except root_forms.NoExpression as error:
        fields |= {"expression": None, "reason": error.message}
    return _tagged("complex number" if im else "real number", text=show(value), **fields)


def _root(root: Root) -> str:
    listed = _roots(root.coefficients)
    distances = [max(abs(each.re - root.re), abs(each.im - root.im)) for each in listed]
    return f"roots({show(scalars.in_powers(root.coefficients))})[{distances.index(min(distances))}]"


@lru_cache(maxsize=8)
def _roots(coefficients: tuple[int, ...]) -> list[Any]:
    polynomial = flint.fmpq_poly(list(coefficients))
    return worked_out(in_order, [polynomial], 0, polynomial)


_FUNCTIONS = "sqrt(%s)", "exp(%s)", "log(%s)", "abs(%s)", "(%s).re", "(%s).im"
_LANGUAGE = exact.Spelling(TEXT, exact.forms(*_FUNCTIONS, "pi", "roots(1 + z^2)[0]"), _root)
