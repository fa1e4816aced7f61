"""A finite place: a board, an array of one width, or a graph. Its sites are numbered.

The numbers go in ascending order of place. This is where a query at one site finds another site
or a bond, so all that comes after needs no coordinates.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, pairwise
from operator import mul
from typing import Any, NamedTuple

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import (
    COLUMN,
    HERE,
    NEIGHBOURS,
    PLACE,
    POSITION,
    ROW,
    Bond,
    Neighbour,
    Offset,
    Vertex,
)
from hexdsl.runtime import limits, stopping
from hexdsl.values.kinds import Value
from hexdsl.values.printing import brief

ARRAY, BOARD, GRAPH = "array", "board", "graph"
Coordinates = tuple[int, ...]


class Link(NamedTuple):
    """Where a bond may be. On a narrow ring, two may have the same ends, or one end twice."""

    first: int
    second: int
    # From the first to the second. It points forward. A graph has none.
    offset: Coordinates = ()


class Placement(NamedTuple):
    """A tile where it lies."""

    tile: frozenset[Value]
    # The shift that takes it there, or None on a graph.
    place: Coordinates | None
    sites: tuple[int, ...]
    # Its places in ascending order, as if there were no seam.
    written: tuple[Value, ...]


def shifted(place: Coordinates, offset: Coordinates, times: int = 1) -> Coordinates:
    return tuple([k + times * step for k, step in zip(place, offset)])


def opposite(offset: Coordinates) -> Coordinates:
    return tuple([-step for step in offset])


class Board:
    def __init__(
        self,
        kind: str,
        places: Sequence[Value],
        dimension: int,
        seams: Sequence[int | None] = (),
        period: Offset = (1, 1),
        edges: Iterable[tuple[Value, Value]] = (),
    ) -> None:
        """`seams` has the length of each axis that closes into a ring. A graph has dimension 0."""
        self.kind, self.places, self.dimension, self.period = kind, places, dimension, period
        self.seams = tuple(seams) if any(seams) else ()
        self.numbers = {place: number for number, place in enumerate(stopping.checked(places))}
        adjacent: list[set[int]] = [set() for _ in places]
        for u, v in stopping.checked(edges):
            adjacent[self.numbers[u]].add(self.numbers[v])
            adjacent[self.numbers[v]].add(self.numbers[u])
        self.adjacent = [sorted(each) for each in stopping.checked(adjacent)]
        # By site, its neighbours by `connect via`, with None for a place beyond the edge.
        self.links: list[list[int | None]] | None = None
        # Those of `bond via`; and by site, their numbers. A loop is listed twice.
        self.bonds: list[Link] | None = None
        self.bonds_at: list[list[int]] = [[] for _ in places]
        self._bond_numbers: dict[tuple[int, Any], int] = {}
        self.placements: list[Placement] | None = None

    def at(self, place: Coordinates) -> int | None:
        """The site there, if there is one."""
        return self.numbers.get(self.wrapped(place))

    def wrapped(self, place: Coordinates) -> Coordinates:
        if not self.seams:
            return place
        return tuple([k % length if length else k for k, length in zip(place, self.seams)])

    def vertex(self, value: Value) -> int:
        if value not in self.numbers:
            is_pair = isinstance(value, tuple) and all(type(k) is int for k in value)
            hint = "a graph has no offsets: write `around(neighbours)`, or name a vertex"
            raise HexError(
                f"{brief(value)} is no vertex of the graph", hint=hint if is_pair else None
            )
        return self.numbers[value]

    def site(self, centre: int, query: Coordinates | Vertex | Neighbour) -> int | None:
        """The site that a rule at the centre asks about. None lies beyond the edge."""
        if query == HERE:
            return centre
        if isinstance(query, Neighbour):
            return self.adjacent[centre][query.number]
        if isinstance(query, Vertex):
            return self.vertex(query.value)
        return self.at(shifted(self.places[centre], query))

    def bond(self, centre: int, query: Bond) -> int | None:
        """The number of the link that a rule asks about, if there is one."""
        if self.bonds is None:
            raise HexError("`bond` needs a `bond via` clause in the lattice")
        end = query.offset
        way = self.vertex(end.value) if isinstance(end, Vertex) else end
        start = self.site(centre, query.at)
        return None if start is None else self._bond_numbers.get((start, way))

    def fact(self, place: Value, name: str) -> Value:
        """What a name such as `row` stands for at a site, or at a tile's place."""
        if name == NEIGHBOURS:
            return frozenset(self.places[k] for k in self.adjacent[self.numbers[place]])
        if name == POSITION:
            return place[0] % self.period[0], place[1] % self.period[1]
        return place if name == PLACE else place[(COLUMN, ROW).index(name)]

    def _links(self, ends_at: Callable[[Value], Iterable[Any]]) -> list[Link]:
        """`ends_at` gives a site's offsets, or its vertices. The opposite links are implied."""
        found = set()
        for site, place in enumerate(stopping.checked(self.places)):
            for end in ends_at(place):
                if self.kind == GRAPH:
                    if (other := self.vertex(end)) != site:
                        found.add(Link(min(site, other), max(site, other)))
                elif any(end) and (near := self.at(shifted(place, end))) is not None:
                    back = opposite(end)
                    found.add(Link(site, near, end) if end > back else Link(near, site, back))
            limits.check_collection(len(found))
        return sorted(found)

    def connect(self, ends_at: Callable[[Value], Iterable[Any]]) -> None:
        links: list[list[int | None]] = [[] for _ in self.places]
        for first, second, _ in self._links(ends_at):
            links[first].append(second)
            links[second] += [first] * (first != second)
        for own, place in zip(links, stopping.checked(self.places if self.dimension else ())):
            own += [None] * any(self.at(shifted(place, end)) is None for end in ends_at(place))
        self.links = links

    def allow_bonds(self, ends_at: Callable[[Value], Iterable[Any]]) -> None:
        self.bonds = self._links(ends_at)
        for number, (first, second, offset) in enumerate(stopping.checked(self.bonds)):
            for site, way in ((first, offset or second), (second, opposite(offset) or first)):
                self.bonds_at[site].append(number)
                self._bond_numbers[site, way] = number

    def lay(self, tiles: Sequence[frozenset[Value]]) -> None:
        self.placements = [each for tile in tiles for each in self._placements(tile)]
        limits.check_collection(len(self.placements))

    def _placements(self, tile: frozenset[Value]) -> Iterator[Placement]:
        if self.kind == GRAPH:
            sites = sorted(map(self.vertex, tile))
            yield Placement(tile, None, tuple(sites), tuple(self.places[k] for k in sites))
            return
        cells = sorted(tile)
        for place in stopping.checked(self.places):
            shift = shifted(place, cells[0], -1)
            written = tuple(shifted(cell, shift) for cell in stopping.checked(cells))
            covered = {site for site in map(self.at, written) if site is not None}
            if len(covered) == len(cells):
                yield Placement(tile, self.wrapped(shift), tuple(sorted(covered)), written)

    def following(self, direction: Coordinates) -> list[int | None]:
        """By site, the next one on its line. A line runs on across gaps."""
        axis = next(k for k, step in enumerate(direction) if step)
        lines: dict[Coordinates, list[int]] = {}
        for site, place in enumerate(stopping.checked(self.places)):
            lines.setdefault(
                shifted(place, direction, -(place[axis] // direction[axis])), []
            ).append(site)
        after = dict(pair for line in lines.values() for pair in pairwise(line))
        return list(map(after.get, range(len(self.places))))

    def sweeps(self, has_direction: bool) -> Iterator[list[int]]:
        """Orders of the sites that go along an axis or a diagonal."""
        units = [
            tuple(int(k == axis) for k in range(self.dimension)) for axis in range(self.dimension)
        ]
        forms = [
            [units[first], *units[k:], *units]
            for first in range(len(units))
            for k in range(len(units))
        ]
        if not has_direction:
            slants = [shifted(a, b, sign) for a, b in combinations(units, 2) for sign in (1, -1)]
            forms += [[slant, *units] for slant in slants]
        for own in forms:
            keys = [
                [sum(map(mul, form, place)) for form in own]
                for place in stopping.checked(self.places)
            ]
            yield sorted(range(len(keys)), key=keys.__getitem__)
