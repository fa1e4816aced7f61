"""Built-ins that read files of data."""

import os
from collections.abc import Callable, Hashable
from contextlib import suppress

from hexdsl.datafiles import access
from hexdsl.datafiles.rows import rows_of
from hexdsl.datafiles.text import lines_of, text_of
from hexdsl.grammar.errors import HexError, HexWarning
from hexdsl.language import notices
from hexdsl.language.builtins.registry import builtin
from hexdsl.language.folders import folder
from hexdsl.language.scope import near_name
from hexdsl.values.kinds import List, Value, kind_of
from hexdsl.values.printing import brief


def _read(path: Value, form: Hashable, parse: Callable[[str], list[Value]]) -> Value:
    if not isinstance(path, str):
        raise HexError(f'a path is a string such as "edges.csv", not {kind_of(path)}')
    request = access.Request(path, folder.get())
    try:
        rows = access.current.get().read(request, form, lambda data: List(parse(text_of(data))))
    except HexError as error:
        error.message = f"cannot read {brief(path, 200)}: {error.message}"
        if not path.isprintable():
            error._hinted("write / between folders: a backslash starts an escape")
        elif isinstance(error, access.Missing):
            with suppress(OSError):
                error._hinted(near_name(error.path.name, os.listdir(error.path.parent)))
        raise
    if not rows:  # As a failed export leaves it. An empty graph or board would still be counted.
        notices.warn(HexWarning(f"{brief(path, 200)} holds no data"))
    return rows


@builtin("lines")
def _lines(path: Value) -> Value:
    """The lines of a text file, as for `cells` and `entry`.

    They lose their endings and trailing spaces, and the empty lines before the first and after the
    last are left out. A path starts from the program's folder. Here room.txt shows a room.

    lines("room.txt")
    #> ["###.", "#.##", "####"]
    """
    return _read(path, "lines", lines_of)


@builtin("data")
def _data(path: Value, header: Value = None) -> Value:
    """The rows of a file, as tuples. Tabs, semicolons, commas or spaces separate the fields.

    A field that spells a number is that exact number, an empty one is none, and any other is a
    string. Empty rows and lines that begin with # are skipped. `header=true` drops the first row of
    several fields and any title above it, and `header=false` drops nothing. With neither, the data
    begin at the first row that holds a number, or a field that occurs again below it. A path starts
    from the program's folder. Here roads.csv has a header and three rows.

    data("roads.csv")
    #> [("Ayr", "Bath", 9/10), ("Bath", "Cork", 3/4), ("Cork", "Ayr", 1/2)]
    """
    if not isinstance(header, bool | None):
        raise HexError(f"`header` is true, false or none, not {brief(header)}")

    def warn(cause: str, hint: str) -> None:
        notices.warn(HexWarning(f"in {brief(path, 200)}, {cause}", hint=hint))

    return _read(path, header, lambda text: rows_of(text, header, warn))
