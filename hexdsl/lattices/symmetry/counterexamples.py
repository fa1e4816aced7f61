"""Where there is no proof that the symmetries keep the clauses, try them on shapes.

First come the shapes around the patterns at which the proof failed, and then all small shapes.

Invariant: an error shows two real shapes, which a symmetry relates and the clauses tell apart.
"""

from collections.abc import Callable, Hashable, Iterator
from itertools import islice

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import BONDS, Site, minus
from hexdsl.lattices.judge import Specimen
from hexdsl.lattices.listing import shapes
from hexdsl.lattices.objects import Parts, written
from hexdsl.lattices.symmetry.factor_graph import Cell, FactorGraph, cell_of, ends_of
from hexdsl.lattices.symmetry.group import Group, at_origin, moved
from hexdsl.lattices.symmetry.invariance import Pattern
from hexdsl.runtime import stopping
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection, Verdict, verdict_of

# Shapes that are tried in any case, and shapes that are tried if the size calls for them.
_FEW_TRIES, _MOST_TRIES = 300, 5_000
_MOST_PATTERNS, _LONGEST_SEARCH = 50, 20_000


def check_shapes(
    group: Group, factors: FactorGraph, doubts: list[Pattern], most_cells: int
) -> None:
    """An error, unless the symmetries keep the clauses on all shapes of so many cells."""
    lattice = group.lattice
    # A shape comes up again as the image of others.
    known: dict[Hashable, Verdict] = {}

    def judge(parts: Parts) -> Verdict:
        if (key := (frozenset(parts.sites.items()), parts.bonds)) not in known:
            known[key] = verdict_of(Specimen(lattice, parts).checks())
        return known[key]

    for pattern in sorted(doubts, key=len)[:_MOST_PATTERNS]:
        if parts := _around(group, factors, pattern):
            _compare(group, judge, parts)
    for tries, (parts, weight) in enumerate(shapes(lattice, _MOST_TRIES)):
        if len(parts.sites) > most_cells and tries >= _FEW_TRIES:
            return
        if tries >= _MOST_TRIES:
            raise HexError(
                "it cannot be proved that the clauses keep the symmetries of the links: they do "
                f"on all shapes of up to {len(parts.sites) - 1} cells, and more cannot be tried",
                lattice.clauses[f"up to {lattice.turned}"],
                "write each rule and weight so that it treats all directions from its site alike",
            )
        if weight != 0:
            _compare(group, judge, parts)


def _compare(group: Group, judge: Callable[[Parts], Verdict], parts: Parts) -> None:
    """The images of an object must be objects of its weight. Then the converse holds too."""
    lattice = group.lattice
    if isinstance(weight := judge(parts), Rejection):
        return
    embedding, placed = group.in_component(parts)
    for move in group.generators(embedding):
        image = at_origin(lattice, moved(placed, move.of))
        if (verdict := judge(image)) == weight:
            continue
        one, other = (brief(written(lattice, each), 200) for each in (parts, image))
        if isinstance(verdict, Rejection):
            contrast = f"{one} is a shape, but its image {other} is {verdict.text()}"
        else:
            contrast = (
                f"{one} weighs {brief(weight)}, but its image {other} weighs {brief(verdict)}"
            )
        raise HexError(
            f"the clauses do not keep a symmetry of the links: {contrast}",
            lattice.clauses[f"up to {lattice.turned}"],
            "treat all directions and all sites alike, or count `up to translation`",
        )


def _around(group: Group, factors: FactorGraph, pattern: Pattern) -> Parts | None:
    """The pattern, joined by shortest paths that avoid the cells which it has as 0."""
    lattice, numbers = group.lattice, dict(pattern)
    wanted = sorted({end for cell, number in pattern if number for end in ends_of(cell)})
    if not wanted:
        return None
    earlier = dict(islice(_spreading(group, wanted[0], numbers), _LONGEST_SEARCH))
    if not all(site in earlier for site in wanted):
        return None
    bonds = {cell for cell, number in pattern if number and len(ends_of(cell)) == 2}
    sites = set(wanted)
    for site in wanted:
        while (before := earlier[site]) != site:
            if lattice.partitions[0].kind == BONDS:
                bonds.add(cell_of(before, site))
            sites.add(site := before)
    values = {site: factors.values[numbers.get(site) or 1] for site in sites}
    offsets = frozenset((a, minus(b, a)) for a, b in map(ends_of, bonds))
    return at_origin(lattice, Parts(values, offsets))


def _spreading(group: Group, start: Site, numbers: dict[Cell, int]) -> Iterator[tuple[Site, Site]]:
    """Each site with the one before it, breadth first, until the pattern's sites are reached."""
    missing = {end for cell, number in numbers.items() if number for end in ends_of(cell)}
    steps, seen = [(start, start)], {start}
    for site, before in stopping.checked(steps):
        yield site, before
        missing.discard(site)
        if not missing:
            return
        for near in sorted(set(group.lattice.neighbours(site)) - seen):
            if numbers.get(near) != 0 and numbers.get(cell_of(site, near)) != 0:
                seen.add(near)
                steps.append((near, site))
