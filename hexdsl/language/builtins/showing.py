"""Built-ins that lay values out to be read."""

from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.registry import builtin
from hexdsl.runtime import limits, stopping
from hexdsl.values.kinds import List, Value, items_of, kind_of
from hexdsl.values.tables import Line, Table


@builtin("print")
def _print(*values: Value) -> Line:
    """A value that shows as one line: the arguments with spaces between, strings without quotes.

    Inside a function it shows nothing by itself.

    print("height", 4, [1, 3, 6])
    #> height 4 [1, 3, 6]
    """
    return Line(values)


@builtin("table")
def _table(rows: Value, header: Value = None) -> Table:
    """A list of rows, in aligned columns. It is also how to look at a matrix.

    Rows may differ in length, and an item that is no list or tuple is a row of one cell. A table's
    members are rows and header. It is a real table in LaTeX and in a notebook.

    table([(n, 2^n) for n in 3..4], ["n", "subsets"])
    #> n  subsets
    #> 3        8
    #> 4       16
    """
    if not isinstance(rows, tuple | frozenset | range):
        raise HexError(f"a table needs a list of rows, not {kind_of(rows)}")
    given = [
        items_of(row) if isinstance(row, tuple | range) else (row,)
        for row in stopping.checked(items_of(rows))
    ]
    limits.check_memory(8 * sum(map(len, given)))  # Each row is copied.
    listed = List(map(List, stopping.checked(given)))
    if header is None:
        return Table(None, listed)
    if not isinstance(header, tuple | range):
        hint = 'write one title for each column, as in header=["n", "a(n)"]'
        raise HexError(f"a table's header must be a list, not {kind_of(header)}", hint=hint)
    titles = List(items_of(header))
    if (width := max(map(len, listed), default=len(titles))) != len(titles):
        raise HexError(f"the header has length {len(titles)}, but the longest row has {width}")
    return Table(titles, listed)
