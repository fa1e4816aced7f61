"""Built-ins that read the sites around the one at which a lattice's clause is evaluated."""

from collections.abc import Callable
from contextvars import ContextVar

from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.registry import builtin
from hexdsl.lattices.description import Ask, Bond, Offset, Query
from hexdsl.values.checks import is_offset, offsets_of
from hexdsl.values.kinds import List, Value, integer
from hexdsl.values.printing import brief

current: ContextVar[Ask | None] = ContextVar("site", default=None)


def _answers(name: str, *arguments: Value) -> list[Value]:
    if (ask := current.get()) is None:
        raise HexError(
            f"`{name}` works only in a lattice's clause that is evaluated at a site",
            hint="such a clause is a rule, a weight, a total, a track or `distinct`; offsets "
            "cannot depend on `at`, but a `rule` says which values may be neighbours",
        )
    return [ask(query) for query in QUERIES[name](*arguments)]


def _offset(*given: Value) -> Offset:
    if len(given) == 1 and not is_offset(given[0]):
        raise HexError(f"an offset is a pair of integers such as (1, 0), not {brief(given[0])}")
    dx, dy = given if len(given) == 2 else given[0]
    return integer(dx, "an offset"), integer(dy, "an offset")


def _both_ways(*given: Value) -> list[Query]:
    listed = [offset for each in given for offset in offsets_of(each)]
    return list(dict.fromkeys(both for dx, dy in listed for both in ((dx, dy), (-dx, -dy))))


# What each of these built-ins asks about, given its arguments.
QUERIES: dict[str, Callable[..., list[Query]]] = {
    "around": _both_ways,
    "at": lambda *given: [_offset(*given)],
    "bond": lambda *given: [Bond(_offset(*given))],
}


@builtin("around")
def _around(D: Value, *more: Value) -> List:
    """In a lattice, the list of the values at these offsets and at their negatives.

    Places beyond an array's edge are left out. Each argument is a pair (dx, dy), or a list of them.

    lattice colourings; rows 2; site v in 1..3; rule v not in around((0, 1), (1, 0)); end
    series(colourings, 4)
    #> [6, 18, 54, 162]
    """
    return List(value for value in _answers("around", D, *more) if value is not None)


@builtin("at")
def _at(dx: Value, dy: Value) -> Value:
    """In a lattice, the value dx columns to the right and dy rows up.

    It is 0 outside a shape. Outside an array it is none, so `at(1, 0) != v` is true there.

    lattice rising; rows 1; site v in 1..3; rule at(1, 0) == none or v < at(1, 0); end
    series(rising, 4)
    #> [3, 3, 1, 0]
    """
    return _answers("at", dx, dy)[0]


@builtin("at")
def _at_pair(D: Value) -> Value:
    """The same for a pair (dx, dy).

    let ahead = [(0, 1), (1, -1), (1, 0), (1, 1)]
    lattice kings; rows 2; site v in {0, 1}; rule v == 0 or all(at(d) != 1 for d in ahead); end
    series(kings, 3)
    #> [3, 5, 11]
    """
    return _answers("at", D)[0]


@builtin("bond")
def _bond(dx: Value, dy: Value) -> Value:
    """In a lattice with `bond via`: 1 if the site has a bond along this offset, and else 0.

    symbols x
    lattice pairs; rows 2; bond via (0, 1), (1, 0); rule bonds == 1; weight z*x^bond(0, 1); end
    term(pairs, 4)
    #> 1 + x^2
    """
    return _answers("bond", dx, dy)[0]


@builtin("bond")
def _bond_pair(D: Value) -> Value:
    """The same for a pair (dx, dy).

    lattice combs; rows 2; bond via (0, 1), (1, 0); rule bond((1, 0)) == 0; end
    series(combs, 3)
    #> [2, 4, 8]
    """
    return _answers("bond", D)[0]
