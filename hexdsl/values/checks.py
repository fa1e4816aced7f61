"""Take a value as a scalar, a weight, a symbol or a matrix, or say why it is none."""

from collections.abc import Callable
from functools import cache

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SCALARS, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits
from hexdsl.runtime.stopping import checked
from hexdsl.values.formulas import ClosedForm, Recurrence
from hexdsl.values.kinds import Value, integer, items_of, kind_of, size_of, unrounded
from hexdsl.values.printing import brief


def scalar(value: Value, role: str) -> Scalar:
    if not isinstance(value, SCALARS):
        is_sequence = isinstance(value, Recurrence | ClosedForm)
        raise HexError(
            f"{role} must be a number or a rational function, not {kind_of(value)}",
            hint="gf(...) gives its generating function" if is_sequence else None,
        )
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


def term_of(value: Value) -> int:
    """What a letter or a site adds to a total. A truth value is 1 or 0."""
    return integer(value, "each term of a total")


def is_offset(value: Value) -> bool:
    is_pair = isinstance(value, tuple) and len(value) == 2
    return is_pair and all(type(unrounded(k)) is int for k in value)


def offsets_of(value: Value) -> list[tuple[int, int]]:
    """An offset, a collection of them, or `none`."""
    is_many = isinstance(value, tuple | frozenset) and not is_offset(value)
    # Numbers alone are one faulty offset, such as (0, 1, 2).
    is_many = is_many and not (value and all(isinstance(each, SCALARS) for each in value))
    items = items_of(value) if is_many else [] if value is None else [value]
    for item in checked(items):
        if not is_offset(item):
            raise HexError(f"an offset is a pair of integers such as (1, 0), not {brief(item)}")
    return [(int(dx), int(dy)) for dx, dy in checked(items)]


def tile_of(value: Value) -> frozenset[tuple[int, int]]:
    """Its cells, moved so that the least x and the least y are 0."""
    is_cells = (
        isinstance(value, tuple | frozenset) and value and all(map(is_offset, checked(value)))
    )
    if not is_cells:
        hint = "list the tiles, as in `tile t in [{(0, 0), (1, 0)}]` or `tile t in poses(cells)`"
        raise HexError(f"a tile is a collection of cells (x, y), not {brief(value)}", hint=hint)
    left, low = (min(cell[k] for cell in checked(value)) for k in (0, 1))
    return frozenset((int(x - left), int(y - low)) for x, y in checked(value))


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
