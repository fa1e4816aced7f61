"""Take a value as a scalar, a weight, a symbol or a matrix, or say why it is none."""

from collections.abc import Callable
from functools import cache
from typing import Any

from hexdsl.algebra import reals, scalars
from hexdsl.algebra.real_tree import Exact
from hexdsl.algebra.scalars import SCALARS, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits
from hexdsl.runtime.stopping import checked
from hexdsl.values.formulas import ClosedForm, Recurrence
from hexdsl.values.kinds import Generic, Value, integer, items_of, kind_of, size_of, unrounded
from hexdsl.values.printing import brief


def scalar(value: Value, role: str) -> Scalar:
    if isinstance(value, reals.REALS):
        raise HexError(
            f"{role} must be a rational number or function, not {kind_of(value)}",
            hint="use a symbol, and put the real in last with subs; or round it with decimal",
        )
    if not isinstance(value, SCALARS):
        is_sequence = isinstance(value, Recurrence | ClosedForm)
        raise HexError(
            f"{role} must be a number or a rational function, not {kind_of(value)}",
            hint="gf(...) gives its generating function" if is_sequence else None,
        )
    return int(value) if isinstance(value, bool) else value


def exact_number(value: Value, role: str) -> Exact:
    """A number, or the exact one that it stands for beside a real."""
    if not reals.is_number(value):
        hint = None
        if isinstance(value, scalars.RationalFunction):
            hint = f"put in a value first, as in subs(f, {value.symbols[0]}, 1/2)"
        raise HexError(f"{role} must be a number, not {kind_of(value)}", hint=hint)
    return reals.exact_of(value)


def weight_of(value: Value) -> Scalar:
    weight = scalar(value.as_weight() if isinstance(value, Generic) else value, "a weight")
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


def term_of(value: Value) -> int:
    """What a letter or a site adds to a total. A truth value is 1 or 0."""
    return integer(value, "each term of a total")


def is_offset(value: Value, dimension: int = 2) -> bool:
    has_parts = isinstance(value, tuple) and len(value) == dimension
    return has_parts and all(type(unrounded(k)) is int for k in value)


def offset_of(value: Value, dimension: int = 2) -> Any:
    if not is_offset(value, dimension):
        form = "a pair of integers such as (1, 0)"
        form = form if dimension == 2 else "here a triple of integers such as (1, 0, 0)"
        raise HexError(f"an offset is {form}, not {brief(value)}")
    return tuple(map(int, value))


def offsets_of(value: Value, dimension: int = 2) -> list[Any]:
    """An offset, a collection of them, or `none`."""
    is_many = isinstance(value, tuple | frozenset)
    # Numbers alone are one offset, though perhaps a faulty one.
    is_many = is_many and not (value and all(isinstance(each, SCALARS) for each in value))
    items = items_of(value) if is_many else [] if value is None else [value]
    return [offset_of(item, dimension) for item in checked(items)]


def vertices_of(value: Value) -> list[Value]:
    """A collection of vertices, or `none`."""
    if isinstance(value, str) or not isinstance(value, tuple | frozenset | range | None):
        hint = "write `neighbours`, or a set such as {u}"
        raise HexError(
            f"on a graph this is a collection of vertices, not {brief(value)}", hint=hint
        )
    return [] if value is None else list(items_of(value))


def tile_of(value: Value, dimension: int = 2) -> frozenset[Any]:
    """Its cells, moved so that the least of each coordinate is 0."""
    is_many = isinstance(value, tuple | frozenset) and value
    if not is_many or not all(is_offset(cell, dimension) for cell in checked(value)):
        hint = "list the tiles, as in `tile t in [{(0, 0), (1, 0)}]` or `tile t in poses(cells)`"
        cell = "(x, y)" if dimension == 2 else "(x, y, z)"
        raise HexError(f"a tile is a collection of cells {cell}, not {brief(value)}", hint=hint)
    least = [min(cell[k] for cell in checked(value)) for k in range(dimension)]
    return frozenset(tuple(int(k - low) for k, low in zip(cell, least)) for cell in checked(value))


def digit_count(value: Value) -> int:
    count = integer(value, "the number of digits", 1)
    limits.check_integer(4 * count)
    return count


def square_matrix(value: Value, check: Callable[[Value], Scalar]) -> list[list[Scalar]]:
    if not isinstance(value, tuple):
        raise HexError(f"a matrix is a list of rows, not {kind_of(value)}")
    limits.check_collection(len(value) ** 2)
    check = cache(check)
    rows = []
    for number, row in enumerate(checked(value), 1):
        if not isinstance(row, tuple | range):
            raise HexError(f"row {number} of the matrix must be a list, not {kind_of(row)}")
        if size_of(row) != len(value):
            sizes = f"it has length {len(value)}, and row {number} has length {size_of(row)}"
            raise HexError(f"the matrix must be square, but {sizes}")
        try:
            rows.append([check(unrounded(entry)) for entry in checked(row)])
        except HexError as error:
            raise error._when(f"the row is {number}") from None
    return rows
