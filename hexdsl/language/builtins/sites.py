"""Built-ins that read the sites around the one at which a lattice's clause is evaluated."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.registry import builtin
from hexdsl.lattices.description import HERE, AllNeighbours, Ask, Bond, Neighbour, Query, Vertex
from hexdsl.values.checks import offset_of, offsets_of, vertices_of
from hexdsl.values.kinds import List, Value, integer, items_of

current: ContextVar[Ask | None] = ContextVar("site", default=None)
# The number of an offset's parts, or 0 on a graph.
dimension = ContextVar("dimension", default=2)


def _answers(name: str, *arguments: Value, **keywords: Value) -> list[Value]:
    if (ask := current.get()) is None:
        raise HexError(
            f"`{name}` works only in a lattice's clause that is evaluated at a site",
            hint="such a clause is a rule, a weight, a total, a track or `distinct`; offsets "
            "cannot depend on `at`, but a `rule` says which values may be neighbours",
        )
    return [ask(query) for query in QUERIES[name](*arguments, **keywords)]


def _way(*given: Value) -> Any:
    """One offset, or on a graph one vertex."""
    parts = dimension.get()
    if not parts:
        return Vertex(given[0] if len(given) == 1 else given)
    if len(given) == parts:
        given = (tuple(integer(k, "an offset") for k in given),)
    offset = offset_of(given[0] if len(given) == 1 else given, parts)
    return offset if any(offset) else HERE


def _both_ways(*given: Value) -> list[Query]:
    if parts := dimension.get():
        listed = [offset for each in given for offset in offsets_of(each, parts)]
        both = (way for k in listed for way in (k, tuple(-step for step in k)))
        return list(dict.fromkeys(way if any(way) else HERE for way in both))
    if isinstance(given[0], AllNeighbours):
        return list(map(Neighbour, range(given[0].count)))
    vertices = frozenset(vertex for each in given for vertex in vertices_of(each))
    return list(map(Vertex, items_of(vertices)))


# What each of these built-ins asks about, given its arguments.
QUERIES: dict[str, Callable[..., list[Query]]] = {
    "around": _both_ways,
    "at": lambda *given: [_way(*given)],
    "bond": lambda *given, at=None: [Bond(_way(*given), HERE if at is None else _way(at))],
}


@builtin("around")
def _around(D: Value, *more: Value) -> List:
    """In a lattice, the list of the values at these offsets and at their negatives.

    Places beyond an array's edge are left out. Each argument is a pair (dx, dy), or a list of them.
    On a graph each is a collection of vertices, whose values come in ascending order of vertex.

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
    """The same for an offset, or on a graph for a vertex.

    let ahead = [(0, 1), (1, -1), (1, 0), (1, 1)]
    lattice kings; rows 2; site v in {0, 1}; rule v == 0 or all(at(d) != 1 for d in ahead); end
    series(kings, 3)
    #> [3, 5, 11]
    """
    return _answers("at", D)[0]


@builtin("bond")
def _bond(dx: Value, dy: Value, *, at: Value = None) -> Value:
    """In a lattice with `bond via`: 1 if the site has a bond along this offset, and else 0.

    symbols x
    lattice pairs; rows 2; bond via (0, 1), (1, 0); rule bonds == 1; weight z*x^bond(0, 1); end
    term(pairs, 4)
    #> 1 + x^2
    """
    return _answers("bond", dx, dy, at=at)[0]


@builtin("bond")
def _bond_pair(D: Value, *, at: Value = None) -> Value:
    """The same for an offset or a vertex. With at=O, it is the bond of the site at that offset.

    lattice combs; rows 2; bond via (0, 1), (1, 0); rule bond((1, 0)) == 0; end
    series(combs, 3)
    #> [2, 4, 8]
    """
    return _answers("bond", D, at=at)[0]


@builtin("at")
def _at_triple(dx: Value, dy: Value, dz: Value) -> Value:
    """The same in three dimensions.

    lattice stairs; rows (1, 2); columns 1; site v in 1..3; rule v != at(0, 0, 1); end
    count(stairs)
    #> 6
    """
    return _answers("at", dx, dy, dz)[0]


@builtin("bond")
def _bond_triple(dx: Value, dy: Value, dz: Value, *, at: Value = None) -> Value:
    """The same in three dimensions.

    lattice rod; rows (1, 3); columns 1; bond via (0, 0, 1); total bond(0, 0, 1) is 1; end
    count(rod)
    #> 2
    """
    return _answers("bond", dx, dy, dz, at=at)[0]
