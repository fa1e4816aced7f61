"""List a lattice's arrays or shapes one by one, straight from its rules, as a check.

Nothing here uses a diagram, a machine or a process. Arrays grow site by site, and a rule is
evaluated as soon as all that it asks for is there. Shapes grow cell by cell, if z bounds their
cells, and else as arrays do. A beginning is dropped only when it breaks a rule, when its tiles
overlap, when its power of z is too high, or when it can never be one piece.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any, NamedTuple

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis.search import count_try
from hexdsl.lattices.description import (
    BONDS,
    Lattice,
    Offset,
    Site,
    is_forward,
    minus,
    plus,
    tile_offsets,
)
from hexdsl.lattices.judge import Specimen
from hexdsl.lattices.local import NotYet, implied_rules, probes, seeing, weight_at
from hexdsl.lattices.objects import Parts
from hexdsl.process.builder import Numbering
from hexdsl.process.graph import pieces
from hexdsl.runtime import progress
from hexdsl.values.rejection import Rejection, verdict_of

# What passes the rules, with its weight but for that of its pieces.
Candidate = tuple[Parts, Scalar]


class _Choice(NamedTuple):
    value: Any
    # Those of the site's bonds that point forward.
    bonds: tuple[Offset, ...]


Choices = tuple[_Choice, ...]


def weights_of(lattice: Lattice, candidates: Iterable[Candidate]) -> Iterator[Scalar]:
    """Of those that pass the conditions on a whole object, and are not the same as an earlier."""
    seen = set()
    for parts, weight in candidates:
        specimen = Specimen(lattice, parts)
        if weight == 0 or isinstance(rest := verdict_of(specimen.whole_checks()), Rejection):
            continue
        if lattice.image or lattice.relabels:
            values = specimen.image() if lattice.image else list(parts.sites.values())
            names: Numbering[Any] = Numbering([None] if lattice.image else [])
            key = tuple(names[value] for value in values) if lattice.relabels else tuple(values)
            if (key, lattice.image or parts.bonds) in seen:
                continue
            seen.add((key, lattice.image or parts.bonds))
        yield scalars.multiply(weight, rest)


def _subsets(items: list[Any]) -> Iterator[tuple[Any, ...]]:
    return (chosen for size in range(len(items) + 1) for chosen in combinations(items, size))


def _forward(lattice: Lattice, site: Site) -> list[Offset]:
    return sorted(d for d in (lattice.bonds or {}).get(lattice.position(site), ()) if is_forward(d))


def arrays(lattice: Lattice, rows: int, last: int) -> Iterator[Candidate]:
    """Each array, or shape in a strip, whose least power of z is at most `last`."""
    corners = lattice.positions if lattice.shapes else lattice.positions[:1]
    lattice = replace(lattice, rules=[*implied_rules(lattice), *lattice.rules])
    with progress.stage("listing one by one", "tries") as stage:
        for corner in corners if rows else ():
            yield from _Arrays(lattice, rows, last, corner).listed(stage)


@dataclass
class _Arrays:
    """An array, or the box around a shape, is a choice for each site, up each column in turn."""

    lattice: Lattice
    rows: int
    last: int
    corner: Site

    def site(self, number: int) -> Site:
        return plus(self.corner, self.lattice.site_at(*divmod(number, self.rows)))

    def parts(self, choices: Choices) -> Parts:
        placed = [(self.site(number), choice) for number, choice in enumerate(choices)]
        return Parts(
            {site: value for site, (value, _) in placed if value != 0 or not self.lattice.shapes},
            frozenset((site, offset) for site, (_, bonds) in placed for offset in bonds),
        )

    def values_after(self, before: Choices) -> Iterable[Any]:
        """For the next site. A tile that overlaps an earlier one would fail only much later."""
        lattice = self.lattice
        if not lattice.has_tiles:
            return lattice.values

        def cells(number: int, tile: Any) -> set[tuple[int, int | None]]:
            placed = [plus(self.site(number), d) for d in tile_offsets(tile)] if tile != 0 else []
            return {(cell[0], lattice.row_of(cell)) for cell in placed}

        covered = {cell for k, (tile, _) in enumerate(before) for cell in cells(k, tile)}
        return [
            tile
            for tile in lattice.values
            if all(c[1] is not None and c not in covered for c in cells(len(before), tile))
        ]

    def matters(self, weight: Scalar) -> bool:
        return weight != 0 and scalars.lowest_power(weight, SIZE) <= self.last

    def settled(
        self, choices: Choices, waiting: Iterable[Site], weight: Scalar, is_whole: bool
    ) -> tuple[list[Site], Scalar]:
        """Evaluate the rules at the waiting sites, as far as they can be."""

        def value_of(site: Site, bond: Offset | None = None) -> Any:
            x, y = site[0] - self.corner[0], self.lattice.row_of(minus(site, self.corner))
            if self.lattice.wrap_columns and y is not None:
                if x < 0 and not is_whole:
                    raise NotYet
                x = x % (len(choices) // self.rows) if is_whole else x
            number = x * self.rows + (y or 0)
            if x < 0 or y is None or (is_whole and number >= len(choices)):
                return 0 if self.lattice.shapes or bond else None
            if number >= len(choices):
                raise NotYet
            return bond in choices[number].bonds if bond else choices[number].value

        still = []
        for site in waiting:
            try:
                weight = scalars.multiply(weight, weight_at(self.lattice, site, value_of))
            except NotYet:
                still.append(site)
            if weight == 0:
                break
        return still, weight

    def listed(self, stage: progress.Stage) -> Iterator[Candidate]:
        lattice, offsets = self.lattice, probes(self.lattice) if self.lattice.shapes else []
        stack: list[tuple[Choices, list[Site], Scalar]] = [((), [], 1)]
        while stack:
            before, pending, so_far = stack.pop()
            if len(before) % self.rows == 0:
                so_far = scalars.multiply(so_far, lattice.column_weight)
            site = self.site(len(before))
            options = product(self.values_after(before), _subsets(_forward(lattice, site)))
            for value, bonds in options if self.matters(so_far) else ():
                count_try(stage)
                choices = (*before, _Choice(value, bonds))
                fresh = {site}
                if lattice.shapes:
                    fresh = seeing([site] * (value != 0), offsets)
                    fresh -= seeing(self.parts(before).sites, offsets)
                weight = scalars.multiply(so_far, scalars.power(lattice.bond_weight, len(bonds)))
                waiting, weight = self.settled(choices, [*pending, *fresh], weight, False)
                if not self.matters(weight) or (bonds and value == 0):
                    continue
                is_object, can_go_on = self.judged(choices)
                whole = self.settled(choices, waiting, weight, True)[1] if is_object else 0
                if self.matters(whole):
                    yield self.parts(choices), whole
                if can_go_on:
                    stack.append((choices, waiting, weight))

    def judged(self, choices: Choices) -> tuple[bool, bool]:
        """Whether the sites so far have the form of an object, and whether more of them might."""
        lattice = self.lattice
        if len(choices) % self.rows or not lattice.is_one_piece:
            width = lattice.period[0] if lattice.wrap_columns else 1
            return len(choices) % (self.rows * width) == 0, True
        parts, (x, *_) = self.parts(choices), self.site(len(choices) - 1)
        if not parts.sites:
            return False, False
        cells, ends = Specimen(lattice, parts).graph(lattice.partitions[0])
        found = pieces(cells, ends)
        if lattice.partitions[0].kind == BONDS:
            going_on = {site for site, (dx, *_) in parts.bonds if site[0] + dx > x}
        else:
            reach = max((dx for dx, *_ in lattice.offsets), default=0)
            going_on = {cell for cell in cells if cell[0] + reach > x}
        has_ended = any(going_on.isdisjoint(piece) for piece in found)
        if not lattice.shapes:
            return len(found) == 1, len(found) <= 1 or not has_ended
        is_tight = _least(cells)[1:] == self.corner[1:] and max(cells)[0] == x
        return len(found) == 1 and is_tight, not has_ended


def shapes(lattice: Lattice, most_cells: int) -> Iterator[Candidate]:
    """Each shape with at most this many cells."""
    filled, offsets = [value for value in lattice.values if value != 0], probes(lattice)
    with progress.stage("listing one by one", "tries") as stage:
        for cells in _outlines(lattice, most_cells):
            centres = seeing(cells, offsets)
            links = [(c, d) for c in cells for d in _forward(lattice, c) if plus(c, d) in cells]
            for values in product(filled, repeat=len(cells)):
                for bonds in _subsets(links):
                    count_try(stage)
                    parts = Parts(dict(zip(cells, values)), frozenset(bonds))
                    value_of = Specimen(lattice, parts).value
                    weight = scalars.power(lattice.bond_weight, len(bonds))
                    for site in centres:
                        if weight != 0:
                            weight = scalars.multiply(weight, weight_at(lattice, site, value_of))
                    yield parts, weight


def _least(cells: Iterable[Site]) -> Site:
    """The lowest corner of their box."""
    return tuple(map(min, zip(*cells)))


def _outlines(lattice: Lattice, most_cells: int) -> Iterator[frozenset[Site]]:
    level = {frozenset([position]) for position in lattice.positions}
    for size in range(1, most_cells + 1):
        larger = set()
        for shape in level:
            _, *across = zip(*shape)
            if any(max(own) - min(own) >= most for own, most in zip(across, lattice.section)):
                continue
            yield shape
            beside = {near for old in shape for near in lattice.neighbours(old)} - shape
            for cell in beside if size < most_cells else ():
                grown = shape | {cell}
                corner = _least(grown)
                shift = minus(corner, lattice.position(corner))
                larger.add(frozenset(minus(each, shift) for each in grown))
        if not (level := larger):
            return
