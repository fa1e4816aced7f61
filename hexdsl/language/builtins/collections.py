"""Built-ins for numbers, sets and sequences."""

import itertools
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from math import comb
from types import GeneratorType
from typing import Any

from hexdsl.algebra import reals, scalars
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.reals import REALS
from hexdsl.grammar.errors import HexError
from hexdsl.language import operators
from hexdsl.language.builtins.registry import builtin
from hexdsl.language.calls import call
from hexdsl.runtime import limits
from hexdsl.runtime.stopping import checked
from hexdsl.values.checks import is_offset, tile_of
from hexdsl.values.kinds import (
    Generic,
    List,
    Value,
    integer,
    items_of,
    kind_of,
    order_key,
    size_of,
    unrounded,
)
from hexdsl.values.printing import brief
from hexdsl.values.sorting import in_order


def _stream(value: Value, name: str) -> Iterable[Value]:
    return value if type(value) is GeneratorType else items_of(value, f"the argument of {name}")


@builtin("len")
def _len(s: Value) -> int:
    """The number of items in a collection.

    len({2, 3, 5})
    #> 3
    """
    return size_of(s if type(s) in (frozenset, range) else items_of(s, "the argument of len"))


def _extreme(name: str, symbol: str, given: tuple[Value, ...], key: Value, default: Value) -> Value:
    items = given if len(given) > 1 else given[0]
    if type(items) is range and key is None and items:
        return items[0] if name == "min" else items[-1]
    if type(items) is not frozenset or key is not None:
        items = items_of(items, f"the argument of {name}")
    if not items:
        if default is None:
            raise HexError(f"{name} of an empty collection", hint="give it a `default=`")
        return default
    if key is None and set(map(type, items)) == {int}:
        return (min if name == "min" else max)(checked(items))
    beats = operators.BINARY[symbol]
    scored = [(x if key is None else call(key, [x], {}), x) for x in checked(items_of(items))]
    return reduce(lambda best, new: new if beats(new[0], best[0]) else best, checked(scored))[1]


@builtin("min")
def _min(s: Value, *more: Value, key: Value = None, default: Value = None) -> Value:
    """The least item of a collection, or the least of several values.

    min({4, 1, 3})
    #> 1
    """
    return _extreme("min", "<", (s, *more), key, default)


@builtin("max")
def _max(s: Value, *more: Value, key: Value = None, default: Value = None) -> Value:
    """The greatest item of a collection, or the greatest of several values.

    max(2, 7/2)
    #> 7/2
    """
    return _extreme("max", ">", (s, *more), key, default)


@builtin("sum")
def _sum(s: Value, start: Value = 0) -> Value:
    """The sum of a collection's items.

    sum(z^k for k in 0..2)
    #> 1 + z + z^2
    """
    items = [start, *items_of(s, "the argument of sum")]
    kinds = set(map(type, items))
    if kinds <= {int, bool}:
        return sum(checked(items))
    if kinds <= {bool, *scalars.SCALARS}:
        return scalars.total(items)
    if _are_reals(items):
        return reals.total(map(reals.exact_of, checked(items)))
    return reduce(operators.add, checked(items))


def _are_reals(items: Sequence[Value]) -> bool:
    """Whether they are numbers with a real among them, so that each rounded one is exact."""
    has_real = any(issubclass(kind, REALS) for kind in set(map(type, items)))
    return has_real and all(map(reals.is_number, checked(items)))


@builtin("prod")
def _prod(s: Value) -> Value:
    """The product of a collection's items.

    prod(1..5)
    #> 120
    """
    items = items_of(s, "the argument of prod")
    if _are_reals(items):
        return reals.product(map(reals.exact_of, checked(items)))
    factors = [
        item if isinstance(item, Branch) else operators.scalar(item, "each factor")
        for item in checked(items)
    ]
    return scalars.in_pairs(operators.multiply, [1, *factors])


@builtin("any", streams=True)
def _any(s: Value) -> bool:
    """Whether some item is true.

    any(k > 2 for k in 1..3)
    #> true
    """
    return any(_stream(s, "any"))


@builtin("all", streams=True)
def _all(s: Value) -> bool:
    """Whether every item is true.

    all(k > 2 for k in 1..3)
    #> false
    """
    return all(_stream(s, "all"))


@builtin("abs")
def _abs(x: Value) -> Value:
    """The absolute value of a number.

    abs(-3/4)
    #> 3/4
    """
    if isinstance(x, REALS):
        return reals.absolute(reals.exact_of(x))
    if not isinstance(x, int | Fraction | Generic):
        raise HexError(f"the argument of abs must be a number, not {kind_of(x)}")
    return abs(unrounded(x))


@builtin("sorted")
def _sorted(s: Value, *, key: Value = None, reverse: Value = False) -> List:
    """A collection's items as a list, in rising order.

    sorted({3, 1, 2}, reverse=true)
    #> [3, 2, 1]
    """
    items = items_of(s, "the argument of sorted")
    keys = items if key is None else [call(key, [item], {}) for item in checked(items)]
    if _are_reals(keys):
        role = "a number that is put in order"
        keys = [reals.as_real(reals.exact_of(each), role) for each in checked(keys)]
    places = in_order(range(len(items)), lambda place: order_key(keys[place]), bool(reverse))
    return List(items[place] for place in checked(places))


@builtin("reversed")
def _reversed(s: Value) -> List:
    """The items of a list, tuple, range or string as a list, from the last to the first.

    reversed(1..3)
    #> [3, 2, 1]
    """
    if isinstance(s, frozenset):
        raise HexError("a set has no order to reverse", hint="write sorted(s, reverse=true)")
    return List(reversed(items_of(s, "the argument of reversed")))


@builtin("zip")
def _zip(s: Value, *more: Value) -> List:
    """The list of tuples of first items, of second items, and so on, up to the shortest.

    zip("ab", 1..2)
    #> [("a", 1), ("b", 2)]
    """
    columns = [items_of(each, "each argument of zip") for each in (s, *more)]
    return List(checked(zip(*columns)))


@builtin("enumerate")
def _enumerate(s: Value, start: Value = 0) -> List:
    """The list of pairs (position, item).

    enumerate("ab")
    #> [(0, "a"), (1, "b")]
    """
    items = items_of(s, "the argument of enumerate")
    return List(enumerate(checked(items), integer(start, "start")))


def _check_family(count: int, size: int) -> None:
    limits.check_collection(count)
    limits.check_memory(count * (200 + 40 * size))


@builtin("subsets")
def _subsets(s: Value, k: Value = None) -> frozenset[Value]:
    """The set of all subsets, or of those with k items.

    subsets(1..3, 2)
    #> {{1, 2}, {1, 3}, {2, 3}}
    """
    items = frozenset(checked(items_of(s, "the first argument of subsets")))
    count = len(items)
    if k is None:
        _check_family(2 ** min(count, 64), count // 2)
        sizes = range(count + 1)
    else:
        size = min(integer(k, "the size of the subsets", 0), count + 1)
        _check_family(comb(count, min(size, count - size, 64)) if size <= count else 0, size)
        sizes = range(size, size + 1)
    chosen = (c for size in sizes for c in itertools.combinations(items, size))
    return frozenset(map(frozenset, checked(chosen)))


@builtin("tuples")
def _tuples(s: Value, n: Value) -> frozenset[Value]:
    """The set of all n-tuples over a collection.

    tuples({0, 1}, 2)
    #> {(0, 0), (0, 1), (1, 0), (1, 1)}
    """
    items = frozenset(checked(items_of(s, "the first argument of tuples")))
    length = integer(n, "the length of the tuples", 0)
    limits.check_collection(length)
    _check_family(len(items) ** min(length, 64), length // 5)
    return frozenset(checked(itertools.product(items, repeat=length)))


@builtin("shift")
def _shift(s: Value, d: Value) -> frozenset[Value]:
    """The set {p + d for p in s}.

    shift({0, 2}, 5)
    #> {5, 7}
    """
    items = items_of(s, "the first argument of shift")
    return frozenset(operators.add(p, d) for p in checked(items))


# A turn through the least angle, and the number of those that make a whole one.
_TURNS = {"square": lambda x, y: (-y, x), "axial": lambda x, y: (-y, x + y)}
_TURNS_IN_SPACE: list[Any] = [lambda x, y, z: (-y, x, z), lambda x, y, z: (y, z, x)]


@builtin("poses")
def _poses(cells: Value, style: Value = "square", *, reflect: Value = True) -> frozenset[Value]:
    """The set of a tile's rotations and reflections, each moved so that its least x and y are 0.

    The cells are squares, cubes or, with "axial", hexagons whose links are (1, 0), (0, 1) and
    (1, -1). With reflect=false there are only the rotations.

    poses({(0, 0), (1, 0)})
    #> {{(0, 0), (0, 1)}, {(0, 0), (1, 0)}}
    """
    if style not in _TURNS:
        raise HexError(f'the style of poses is "square" or "axial", not {brief(style)}')
    if not isinstance(reflect, bool):
        raise HexError(f"reflect is true or false, not {brief(reflect)}")
    is_solid = isinstance(cells, tuple | frozenset) and any(is_offset(each, 3) for each in cells)
    if is_solid and style != "square":
        raise HexError("hexagons have two coordinates, not three")
    turns = _TURNS_IN_SPACE if is_solid else [_TURNS[style]]
    moves = [*turns, *[lambda x, y, *rest: (y, x, *rest)] * reflect]
    found = [tile_of(cells, 2 + is_solid)]
    for tile in found:
        images = (tile_of(tuple(move(*k) for k in checked(tile)), 2 + is_solid) for move in moves)
        found += [image for image in dict.fromkeys(images) if image not in found]
    return frozenset(found)


@builtin("runs")
def _runs(s: Value) -> List:
    """The maximal intervals of a set of integers, as a list of (low, high).

    runs({1, 2, 3, 7})
    #> [(1, 3), (7, 7)]
    """
    items = checked(items_of(s, "the argument of runs"))
    cells = {integer(p, "each item given to runs") for p in items}
    lows = in_order([p for p in checked(cells) if p - 1 not in cells])
    highs = in_order([p for p in checked(cells) if p + 1 not in cells])
    return List(zip(lows, highs))
