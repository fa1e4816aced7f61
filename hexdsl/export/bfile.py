"""The OEIS's b-file: an index and a term on each line."""

from collections.abc import Callable

from hexdsl.algebra.arithmetic import digits
from hexdsl.algebra.reals import Real
from hexdsl.grammar.errors import HexError, HexWarning
from hexdsl.values.kinds import Value, items_of, kind_of, unrounded
from hexdsl.values.printing import brief

# The OEIS asks for no longer terms.
_MOST_DIGITS = 1000


def to_bfile(value: Value, offset: int, warn: Callable[[HexWarning], None]) -> str:
    if not isinstance(value, tuple | range):
        message = f"a b-file holds a list of integers, not {kind_of(value)}"
        raise HexError(message, hint="`series(G, L)` gives such a list")
    if not value:
        raise HexError("a b-file needs at least one term, and this list is empty")
    lines, too_long = [], []
    for index, term in enumerate(map(unrounded, items_of(value)), offset):
        if not isinstance(term, int):
            message = f"a b-file holds only integers, but term {index} is {brief(term)}"
            hint = "`floor` makes an integer of a real number" if isinstance(term, Real) else None
            raise HexError(message, hint=hint)
        written = digits(int(term))
        lines.append(f"{digits(index)} {written}")
        if len(written.removeprefix("-")) > _MOST_DIGITS:
            too_long.append(index)
    if too_long:
        which = f"term {digits(too_long[0])}"
        which += f" and {len(too_long) - 1:,} more have" if too_long[1:] else " has"
        hint = f"the OEIS asks for at most {_MOST_DIGITS:,}: end the b-file before that term"
        warn(HexWarning(f"{which} over {_MOST_DIGITS:,} digits", hint=hint))
    return "\n".join(lines)
