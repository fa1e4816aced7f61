"""The OEIS's b-file: an index and a term on each line."""

from hexdsl.algebra.arithmetic import digits
from hexdsl.grammar.errors import HexError
from hexdsl.values.kinds import Value, items_of, kind_of, unrounded
from hexdsl.values.printing import brief


def to_bfile(value: Value, offset: int) -> str:
    if not isinstance(value, tuple | range):
        message = f"a b-file holds a list of integers, not {kind_of(value)}"
        raise HexError(message, hint="`series(G, L)` gives such a list")
    if not value:
        raise HexError("a b-file needs at least one term, and this list is empty")
    lines = []
    for index, term in enumerate(map(unrounded, items_of(value)), offset):
        if not isinstance(term, int):
            raise HexError(f"a b-file holds only integers, but term {index} is {brief(term)}")
        lines.append(f"{digits(index)} {digits(int(term))}")
    return "\n".join(lines)
