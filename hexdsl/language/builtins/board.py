"""Built-ins that read the picture of a board."""

from hexdsl.datafiles.numbers import integer_in
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.registry import builtin
from hexdsl.runtime import limits
from hexdsl.runtime.stopping import checked
from hexdsl.values.checks import is_offset
from hexdsl.values.kinds import Value, kind_of
from hexdsl.values.printing import brief


def _rows(picture: Value) -> tuple[Value, ...]:
    if not isinstance(picture, tuple):
        hint = 'list the rows, as in ["##.", ".##"], or read them with `lines(path)`'
        raise HexError(f"a picture is a list of rows, not {kind_of(picture)}", hint=hint)
    return picture


@builtin("cells")
def _cells(picture: Value, marks: Value = None) -> frozenset[tuple[int, int]]:
    """The set of the places (x, y) of a picture whose character is in the string `marks`.

    A picture is a list of strings, the top row first. Its lower left corner is (0, 0). With no
    marks, any character but a space or a dot counts.

    cells(["#.", "##"])
    #> {(0, 0), (0, 1), (1, 0)}
    """
    if not isinstance(marks, str | None):
        raise HexError(f'the marks must be one string, such as "#X", not {kind_of(marks)}')
    found: list[tuple[int, int]] = []
    rows = _rows(picture)
    for number, row in enumerate(checked(rows), 1):
        if not isinstance(row, str):
            raise HexError(f"row {number} of the picture must be a string, not {kind_of(row)}")
        if "\t" in row or "\n" in row:
            what = "a tab" if "\t" in row else "a line break"
            raise HexError(
                f"row {number} of the picture holds {what}, so its places are unclear",
                hint="write one string for each row, and one character for each place",
            )
        y = len(rows) - number
        for x, mark in enumerate(checked(row)):
            if (mark != "." and not mark.isspace()) if marks is None else mark in marks:
                found.append((x, y))
        limits.check_collection(len(found))
    return frozenset(found)


@builtin("entry")
def _entry(picture: Value, place: Value) -> Value:
    """The character of a picture at the place (x, y), or none if there is none.

    For a list of lists or tuples, the item. The rows go from the top, and (0, 0) is at the lower
    left.

    [entry(["ab", "c"], (x, y)) for (x, y) in [(0, 0), (1, 1), (1, 0)]]
    #> ["c", "b", none]
    """
    rows = _rows(picture)
    if not is_offset(place):
        raise HexError(f"a place is a pair of integers such as (1, 0), not {brief(place)}")
    x, y = map(int, place)
    if not 0 <= y < len(rows):
        return None
    row = rows[-1 - y]
    if not isinstance(row, str | tuple | range):
        raise HexError(
            f"row {len(rows) - y} of the picture must be a string or a list, not {kind_of(row)}"
        )
    return row[x] if x >= 0 and row[x : x + 1] else None


@builtin("int")
def _int(text: Value) -> int:
    """The integer that a string spells.

    int("-17") + 1
    #> -16
    """
    if type(text) in (int, bool):
        return int(text)
    if not isinstance(text, str):
        hint = "`floor` and `ceil` round a number" if text is not None else None
        raise HexError(f"int takes a string, not {kind_of(text)}", hint=hint)
    if (number := integer_in(text.strip())) is None:
        raise HexError(f"{brief(text)} spells no integer")
    return number
