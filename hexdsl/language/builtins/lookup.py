"""The built-in that reads a list of pairs as a table of keys and values."""

from functools import lru_cache
from typing import Any

from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.registry import builtin
from hexdsl.language.operators import equal
from hexdsl.runtime.stopping import checked
from hexdsl.values.kinds import Value, items_of
from hexdsl.values.printing import brief


class _ByIdentity:
    """A collection as the key of a cache. Its own hash would cost as much as a search."""

    def __init__(self, pairs: Value) -> None:
        self.pairs = pairs

    def __hash__(self) -> int:
        return id(self.pairs)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.pairs is self.pairs


# A rule may look up each of a graph's edges in turn, in a few tables.
@lru_cache(maxsize=8)
def _indexed(table: _ByIdentity) -> dict[Value, Value]:
    values: dict[Value, Value] = {}
    pair: Any
    for pair in checked(items_of(table.pairs)):
        if not isinstance(pair, tuple) or len(pair) != 2:
            hint = "make pairs of longer rows, as in `[((u, v), w) for (u, v, w) in rows]`"
            raise HexError(f"lookup takes pairs (key, value), not {brief(pair)}", hint=hint)
        key, value = pair
        if not equal(earlier := values.setdefault(key, value), value):
            raise HexError(
                f"the key {brief(key)} has two values, {brief(earlier)} and {brief(value)}"
            )
    return values


@builtin("lookup")
def _lookup(pairs: Value, key: Value, default: Value = None) -> Value:
    """The value that goes with the key, in a collection of pairs (key, value).

    A missing key is an error, unless there is a default other than none. So is a key with two
    values.

    let votes = [("FR", 4), ("LU", 1)]
    [lookup(votes, "FR"), lookup(votes, "UK", default=0)]
    #> [4, 0]
    """
    values = _indexed(_ByIdentity(pairs))
    if key not in values and default is None:
        raise HexError(f"no pair has the key {brief(key)}", hint="add it, or give a `default`")
    return values.get(key, default)
