"""A lattice as the compiler sees it: site values, links, and rules that are plain callables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap, zip_longest
from operator import add, sub
from typing import Any

from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError, Span
from hexdsl.process.diagrams import Diagrams
from hexdsl.process.totals import Allowed
from hexdsl.runtime import stopping
from hexdsl.values.kinds import Opaque

# Each has two parts, or in three dimensions three.
Site = tuple[int, ...]
Offset = tuple[int, ...]


@dataclass(frozen=True)
class Held:
    """Asks for the value that a track has at an offset: its first value, beyond the array."""

    track: int
    offset: Any


# The query for the site itself, in any dimension.
HERE: Offset = (0, 0)


@dataclass(frozen=True)
class Vertex:
    """Asks for the value at a vertex of a graph."""

    value: Any


@dataclass(frozen=True)
class Neighbour:
    """Asks for the value at a neighbour in a graph, by its number in ascending order."""

    number: int


class AllNeighbours(Opaque):
    """Stands for `neighbours` where only their values are read."""

    def __init__(self, count: int) -> None:
        self.count = count

    def text(self) -> str:
        return f"<{self.count} vertices>"


@dataclass(frozen=True)
class Bond:
    """Asks whether the site at one offset has a bond along another, as 1 or 0."""

    # On a graph, each is a Vertex.
    offset: Any
    at: Any = HERE


# A rule learns about its site only by asking: for the value at an offset, or for one of these.
ROW, POSITION, DEGREE = "row", "position", "bonds"
# Only in a finite lattice. The answer to AROUND is an AllNeighbours.
PLACE, COLUMN, NEIGHBOURS, AROUND = "place", "column", "neighbours", "around"
Query = Offset | str | Held | Bond | Vertex | Neighbour
Ask = Callable[[Query], Any]


@dataclass(frozen=True, eq=False)
class LocalRule:
    """An expression that is evaluated at a site."""

    run: Callable[[Ask], Any]
    # The same on diagrams, where an answer may be a Varying. See language/lifting.
    lift: Callable[[Diagrams, Ask], int] | None = None
    clause: Span | None = None
    # What is wrong with a site at which it fails.
    fault: str = "fails it"
    # Of a condition: others that all hold just where it does, if none of them gives an error.
    parts: Callable[[], Sequence["LocalRule"]] | None = None
    # In a finite lattice: the queries about where its site is, on which all others may depend.
    facts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Total:
    term: LocalRule
    allowed: Allowed
    clause: Span


@dataclass(frozen=True)
class Track:
    direction: Any
    initial: Any
    # Gives the new value in a list, which is empty if the track's `where` fails.
    step: LocalRule
    finish: LocalRule | None
    clause: Span


# By position in the unit cell, the offsets to a site's neighbours, each given from both ends.
Links = Mapping[Site, frozenset[Offset]]
ONE_PIECE, ANY_NUMBER = Allowed(((1, 1),)), Allowed(((0, None),))
# What a partition divides into pieces: the sites that are not 0 by their links or by their bonds,
# or the sites that are 0 by their links.
SITES, BONDS, ZEROS = "sites", "bonds", "zeros"


@dataclass(frozen=True)
class Partition:
    kind: str
    # The numbers of pieces that an object may have. Of ZEROS, those that do not reach the outside.
    allowed: Allowed
    is_acyclic: bool = False
    piece_weight: Scalar = 1
    # Those that each piece must meet. Their terms are 0 at a site that is 0.
    totals: tuple[Total, ...] = ()


@dataclass(frozen=True, eq=False)
class Lattice:
    values: Sequence[Any]
    # Each gives a weight. A condition is the weight 1 or 0.
    rules: Sequence[LocalRule]
    column_weight: Scalar
    # The number of sites in a column.
    rows: int | None
    wrap: bool
    # Whether it counts shapes up to translation, and not arrays. Then 0 is among the values.
    shapes: bool
    period: Offset
    # Those of `connect via`.
    links: Links | None
    show: Callable[[Any], str]
    # Where the clauses are written, by their words.
    clauses: Mapping[str, Span]
    wrap_columns: bool = False
    totals: Sequence[Total] = ()
    tracks: Sequence[Track] = ()
    # The E of `distinct E`.
    image: LocalRule | None = None
    relabels: bool = False
    # Those of `bond via`.
    bonds: Links | None = None
    bond_weight: Scalar = 1
    # One that must have a single piece comes first.
    partitions: Sequence[Partition] = ()
    # Then a site's value is the tile whose first cell lies there, as a set of cells, or else 0.
    has_tiles: bool = False
    # "rotation" or "rotation and reflection", for shapes that are the same under those.
    turned: str | None = None
    # The a and b of `rows (a, b)`. The site (x, y, z) is then in row y*b + z of its column.
    slab: tuple[int, ...] = ()

    @property
    def dimension(self) -> int:
        return 3 if self.slab else 2

    @property
    def section(self) -> tuple[int, ...]:
        """The sizes of a column. The plane has none."""
        return self.slab or (() if self.rows is None else (self.rows,))

    def site_at(self, column: int, row: int) -> Site:
        return (column, *divmod(row, self.slab[1])) if self.slab else (column, row)

    def row_of(self, site: Site) -> int | None:
        """In a strip, and across the seam of `wrap`. None is beyond the edge."""
        row = 0
        for k, size in zip(site[1:], self.section):
            if not (size and self.wrap or 0 <= k < size):
                return None
            row = row * size + k % size
        return row

    def position(self, site: Site) -> Site:
        return site[0] % self.period[0], site[1] % self.period[1]

    @property
    def positions(self) -> list[Site]:
        """A site of each."""
        if self.slab:
            return [(0, 0, 0)]
        return [(x, y) for x in range(self.period[0]) for y in range(self.period[1])]

    def links_of(self, partition: Partition) -> Links:
        return (self.bonds if partition.kind == BONDS else self.links) or {}

    def may_bond(self, site: Site, offset: Offset) -> bool:
        if self.bonds is None:
            raise HexError("`bond` needs a `bond via` clause in the lattice")
        return offset in self.bonds[self.position(site)]

    @cached_property
    def bond_queries(self) -> list[Bond]:
        """A query for each bond that any site may have."""
        return [Bond(offset) for offset in offsets_in(self.bonds)]

    @cached_property
    def covering(self) -> dict[Query, list[int]]:
        """The numbers of the tiles that cover a site, by where they begin as seen from it."""
        found: dict[Query, list[int]] = {}
        for number, tile in enumerate(self.values[1:], 1):
            for offset in tile_offsets(tile):
                found.setdefault(minus(HERE, offset), []).append(number)
        return found

    @property
    def piece_totals(self) -> list[Total]:
        return [total for partition in self.partitions for total in partition.totals]

    @property
    def term_kinds(self) -> range:
        """The kinds of decision for the terms of those. See plan.py."""
        return range(len(self.tracks) + 1, len(self.tracks) + 1 + len(self.piece_totals))

    @property
    def images(self) -> list[tuple[LocalRule, Span]]:
        """What is decided at each site after the tracks, with its clause: terms, then the image."""
        terms = [(total.term, total.clause) for total in self.piece_totals]
        return [*terms, (self.image, self.clauses["distinct"])] if self.image else terms

    @property
    def is_one_piece(self) -> bool:
        return bool(self.partitions) and self.partitions[0].allowed == ONE_PIECE

    @property
    def graph(self) -> Links:
        """The links that make an object one piece; or else any that it has."""
        return (
            self.links_of(self.partitions[0])
            if self.is_one_piece
            else self.links or self.bonds or {}
        )

    @property
    def offsets(self) -> list[Offset]:
        return offsets_in(self.graph)

    @property
    def swept_offsets(self) -> list[Offset]:
        """Those that lead to all the sites that matter to one piece, and to its holes."""
        has_holes = any(partition.kind == ZEROS for partition in self.partitions)
        return self.offsets + offsets_in(self.links) * has_holes

    def neighbours(self, site: Site, links: Links | None = None) -> list[Site]:
        stopping.check()
        offsets = (links or self.graph).get(self.position(site), ())
        return [plus(site, offset) for offset in offsets]


def plus(p: Site, q: Offset) -> Site:
    if len(p) == len(q) == 2:
        return p[0] + q[0], p[1] + q[1]
    return tuple(starmap(add, zip_longest(p, q, fillvalue=0)))


def minus(p: Site, q: Site) -> Offset:
    if len(p) == len(q) == 2:
        return p[0] - q[0], p[1] - q[1]
    return tuple(starmap(sub, zip_longest(p, q, fillvalue=0)))


def is_forward(offset: Offset) -> bool:
    """Whether the first of its parts that is not 0 is positive."""
    return offset > (0,) * len(offset)


def offsets_in(links: Links | None) -> list[Offset]:
    return sorted({offset for each in (links or {}).values() for offset in each})


def tile_offsets(tile: frozenset[Site]) -> list[Offset]:
    """Its cells, from the first."""
    stopping.check()
    first = min(tile)
    return sorted(minus(cell, first) for cell in tile)
