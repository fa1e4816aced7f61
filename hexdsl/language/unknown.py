"""The error for a name that nothing defines, with what was probably meant."""

import re
from collections.abc import Collection

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError
from hexdsl.language.scope import near_name

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_EXACT = "all numbers are exact: integers and fractions"

# The names of Python, Maple and mathematics.
_HABITS = {
    **{name: f"write `{name.lower()}`" for name in ("True", "False", "None")},
    **dict.fromkeys(["null", "NULL", "nil"], "write `none`"),
    **dict.fromkeys(["nops", "length", "numelems"], "write `len`"),
    **dict.fromkeys(["seq", "map", "list"], "write a comprehension: `[f(k) for k in 1..5]`"),
    **dict.fromkeys(["filter", "select"], "write a comprehension: `[k for k in S if k > 0]`"),
    **dict.fromkeys(["sqrt", "pi", "Pi", "exp", "log", "float", "evalf"], _EXACT),
    **dict.fromkeys(["simplify", "normal"], "rational functions are always in lowest terms"),
    "range": "write `a..b`, which includes both ends",
    "print": "an expression on a line of its own prints its value",
    "set": "write `{1, 2}`, or `{k for k in S}`",
    "with": "write `import NAME`",
    "taylor": "write `series`",
    "numer": "write `numerator`",
    "denom": "write `denominator`",
    "add": "write `sum(f(k) for k in 1..5)`",
    "mul": "write `prod(f(k) for k in 1..5)`",
    "factorial": "write `prod(1..n)`",
    "end": "no block is open here",
}


def unknown_name(node: tree.Name, known: Collection[str], is_called: bool) -> HexError:
    name = node.name
    hint = _HABITS.get(name) or _mathematics(name, known)
    # Any short name is near to any other, and is more likely a symbol.
    if hint is None and (len(name) > 2 or is_called or name.swapcase() in known):
        hint = near_name(name[:100], known)
    if hint is None and len(name) <= 40:
        as_symbol = f"to make it a symbol, write `symbols {name}`"
        hint = f"define it first, as in `let {name}(n) = ...`" if is_called else as_symbol
    return HexError(f"unknown name `{name}`", node.span, hint)


def _mathematics(name: str, known: Collection[str]) -> str | None:
    if power := re.fullmatch(f"([^{_SUPERSCRIPTS}]+)([{_SUPERSCRIPTS}]+)", name):
        exponent = "".join(str(_SUPERSCRIPTS.index(digit)) for digit in power[2])
        return f"write `{power[1]}^{exponent}`"
    if 1 < len(name) <= 3 and all(letter in known and letter != "_" for letter in name):
        return f"to multiply, write `{'*'.join(name)}`"
    return None
