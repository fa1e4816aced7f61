"""Read the first terms of a sequence: a list of them, or rows (a(n),) or (n, a(n))."""

from collections.abc import Sequence

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits, stopping
from hexdsl.values.checks import scalar
from hexdsl.values.kinds import Value, integer, items_of, kind_of, unrounded
from hexdsl.values.printing import brief


class _DefaultOffset(int):
    """A 1 that can be told from one that the user wrote."""


DEFAULT_OFFSET = _DefaultOffset(1)


def terms_and_offset(terms: Value, offset: Value) -> tuple[list[Scalar], int]:
    """The terms, and the n of the first. A built-in declares `offset=DEFAULT_OFFSET`."""
    if not isinstance(terms, tuple | range):
        raise HexError(f"the terms must be a list, not {kind_of(terms)}")
    items = items_of(terms)
    if items and isinstance(items[0], tuple):
        _check_widths(items)
        if len(items[0]) == 2:
            if offset is not DEFAULT_OFFSET:
                raise HexError(
                    "the rows (n, a(n)) give their own n, so there can be no offset",
                    hint="leave out `offset`",
                )
            offset = _first_index(items)
        items = [row[-1] for row in stopping.checked(items)]
    listed = [unrounded(scalar(item, "each term")) for item in stopping.checked(items)]
    if SIZE in scalars.symbols_of(*listed):
        hint = "use another symbol, declared with `symbols x`"
        raise HexError(f"{SIZE} marks the size n, so no term can hold it", hint=hint)
    first = integer(offset, "the offset", 0)
    limits.check_collection(first)
    return listed, first


def _check_widths(rows: Sequence[Value]) -> None:
    if len(rows[0]) not in (1, 2):
        raise HexError(
            f"a row is (a(n),) or (n, a(n)), not {brief(rows[0])}",
            hint="pick the columns, as in [(row[0], row[2]) for row in rows]",
        )
    form = "(a(n),)" if len(rows[0]) == 1 else "(n, a(n))"
    for number, row in enumerate(stopping.checked(rows), 1):
        if not isinstance(row, tuple) or len(row) != len(rows[0]):
            raise HexError(f"row {number} must be {form}, as the first is, not {brief(row)}")


def _first_index(rows: Sequence[Value]) -> int:
    first = integer(rows[0][0], "the n of the first row", 0)
    for wanted, row in enumerate(stopping.checked(rows), first):
        n = integer(row[0], f"the n of row {wanted - first + 1}")
        if n != wanted:
            fault = "have a gap" if n > wanted else "are out of order"
            raise HexError(
                f"the rows {fault}: n = {brief(n)} follows n = {brief(wanted - 1)}",
                hint="give a row for every n in turn, also where the term is 0",
            )
    return first
