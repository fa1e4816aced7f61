"""The built-in that reads a list of pairs as a table of keys and values."""

from functools import lru_cache

from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.registry import builtin
from hexdsl.language.operators import equal
from hexdsl.runtime.stopping import checked
from hexdsl.values.kinds import List, Record, Value, items_of
from hexdsl.values.printing import brief

# A table that is written in place is made anew each time, and must not crowd out the others.
_FEW_PAIRS = 16


class _ByIdentity:
    """A collection as the key of a cache. Its own hash would cost as much as a search."""

    def __init__(self, pairs: Value) -> None:
        self.pairs = pairs

    def __hash__(self) -> int:
        return id(self.pairs)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.pairs is self.pairs


def _indexed(pairs: Value) -> dict[Value, Value]:
    if isinstance(pairs, Record):
        return dict(pairs.fields)
    values: dict[Value, Value] = {}
    for pair in checked(items_of(pairs, "the first argument of lookup")):
        if not isinstance(pair, tuple) or len(pair) != 2:
            shorten = "make pairs of longer rows, as in `[((u, v), w) for (u, v, w) in rows]`"
            raise HexError(
                f"the first argument of lookup must hold pairs (key, value), not {brief(pair)}",
                hint=shorten if isinstance(pair, tuple) else None,
            )
        key, value = pair
        if not equal(earlier := values.setdefault(key, value), value):
            raise HexError(
                f"the key {brief(key)} has two values, {brief(earlier)} and {brief(value)}"
            )
    return values


# A rule may look up each of a graph's edges in turn, in several tables.
@lru_cache(maxsize=64)
def _kept(table: _ByIdentity) -> dict[Value, Value]:
    return _indexed(table.pairs)


@builtin("lookup")
def _lookup(pairs: Value, key: Value, default: Value = None) -> Value:
    """The value that goes with the key, in a record or a collection of pairs (key, value).

    A key with two values is an error. So is a missing key, unless the default is other than none.

    let votes = [("FR", 4), ("LU", 1)]
    [lookup(votes, "FR"), lookup(votes, "UK", default=0)]
    #> [4, 0]
    """
    is_long = isinstance(pairs, tuple | frozenset) and len(pairs) > _FEW_PAIRS
    values = _kept(_ByIdentity(pairs)) if is_long else _indexed(pairs)
    if key not in values and default is None:
        hint = f"the keys are {brief(List(values))}; or give a `default`"
        raise HexError(f"no pair has the key {brief(key)}", hint=hint)
    return values.get(key, default)
