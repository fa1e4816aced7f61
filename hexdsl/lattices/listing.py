"""List a lattice's arrays or shapes one by one, straight from its rules, as a check.

Nothing here uses a diagram, a machine or a process. Arrays grow site by site, and a rule is
evaluated as soon as all that it asks for is there. Shapes grow cell by cell, if z bounds their
cells, and else as arrays do. A beginning is dropped
only when it breaks a rule, when its power of z is too high, or when it can never be one piece.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis.search import count_try
from hexdsl.lattices.description import Lattice, Site
from hexdsl.lattices.judge import Sites, Specimen
from hexdsl.lattices.local import NotYet, probes, seeing, weight_at
from hexdsl.process.builder import Numbering
from hexdsl.runtime import progress
from hexdsl.values.rejection import Rejection, verdict_of

Values = tuple[Any, ...]
# What passes the rules and has the right pieces, with its weight.
Candidate = tuple[Sites, Scalar]


def _pieces(lattice: Lattice, cells: set[Site], rows: int) -> list[list[Site]]:
    pieces = []
    while cells:
        piece = [cells.pop()]
        for cell in piece:
            near = {(x, y % rows if lattice.wrap else y) for x, y in lattice.neighbours(cell)}
            piece += near & cells
            cells -= near
        pieces.append(piece)
    return pieces


def weights_of(lattice: Lattice, candidates: Iterable[Candidate]) -> Iterator[Scalar]:
    """Of those that pass the conditions on a whole object, and are not the same as an earlier."""
    seen = set()
    for sites, weight in candidates:
        specimen = Specimen(lattice, sites)
        if weight == 0 or isinstance(verdict_of(specimen.whole_checks()), Rejection):
            continue
        if lattice.image or lattice.relabels:
            values = specimen.image() if lattice.image else list(sites.values())
            names: Numbering[Any] = Numbering([None])
            key = tuple(names[value] for value in values) if lattice.relabels else tuple(values)
            if key in seen:
                continue
            seen.add(key)
        yield weight


def arrays(lattice: Lattice, rows: int, last: int) -> Iterator[Candidate]:
    """Each array, or shape in a strip, whose least power of z is at most `last`."""
    corners = lattice.positions if lattice.shapes else [(0, 0)]
    with progress.stage("listing one by one", "tries") as stage:
        for corner in corners if rows else ():
            yield from _Arrays(lattice, rows, last, corner).listed(stage)


@dataclass
class _Arrays:
    """An array, or the box around a shape, is its values, up each column in turn."""

    lattice: Lattice
    rows: int
    last: int
    corner: Site

    def site(self, number: int) -> Site:
        x, y = divmod(number, self.rows)
        return self.corner[0] + x, self.corner[1] + y

    def cells(self, values: Values) -> set[Site]:
        return {self.site(number) for number, value in enumerate(values) if value != 0}

    def matters(self, weight: Scalar) -> bool:
        return weight != 0 and scalars.lowest_power(weight, SIZE) <= self.last

    def settled(
        self, values: Values, waiting: Iterable[Site], weight: Scalar, is_whole: bool
    ) -> tuple[list[Site], Scalar]:
        """Evaluate the rules at the waiting sites, as far as they can be."""

        def value_of(site: Site) -> Any:
            x, y = site[0] - self.corner[0], site[1] - self.corner[1]
            y = y % self.rows if self.lattice.wrap else y
            if self.lattice.wrap_columns and 0 <= y < self.rows:
                if x < 0 and not is_whole:
                    raise NotYet
                x = x % (len(values) // self.rows) if is_whole else x
            number = x * self.rows + y
            if x < 0 or not 0 <= y < self.rows or (is_whole and number >= len(values)):
                return 0 if self.lattice.shapes else None
            if number >= len(values):
                raise NotYet
            return values[number]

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
        stack: list[tuple[Values, list[Site], Scalar]] = [((), [], 1)]
        while stack:
            before, pending, so_far = stack.pop()
            if len(before) % self.rows == 0:
                so_far = scalars.multiply(so_far, lattice.column_weight)
            for value in lattice.values if self.matters(so_far) else ():
                count_try(stage)
                values = (*before, value)
                fresh = {self.site(len(before))}
                if lattice.shapes:
                    fresh = seeing(self.cells(values), offsets) - seeing(
                        self.cells(before), offsets
                    )
                waiting, weight = self.settled(values, [*pending, *fresh], so_far, False)
                if not self.matters(weight):
                    continue
                is_object, can_go_on = self.judged(values)
                if is_object and self.matters(
                    whole := self.settled(values, waiting, weight, True)[1]
                ):
                    yield {self.site(number): v for number, v in enumerate(values)}, whole
                if can_go_on:
                    stack.append((values, waiting, weight))

    def judged(self, values: Values) -> tuple[bool, bool]:
        """Whether the sites so far have the form of an object, and whether more of them might."""
        lattice = self.lattice
        if len(values) % self.rows or lattice.links is None:
            width = lattice.period[0] if lattice.wrap_columns else 1
            return len(values) % (self.rows * width) == 0, True
        cells, (x, _) = self.cells(values), self.site(len(values) - 1)
        pieces = _pieces(lattice, set(cells), self.rows)
        reach = max((dx for dx, _ in lattice.offsets), default=0)
        has_ended = any(max(piece)[0] + reach <= x for piece in pieces)
        if not lattice.shapes:
            return len(pieces) == 1, len(pieces) <= 1 or not has_ended
        is_tight = any(y == self.corner[1] for _, y in cells) and max(cells)[0] == x
        return len(pieces) == 1 and is_tight, bool(pieces) and not has_ended


def shapes(lattice: Lattice, most_cells: int) -> Iterator[Candidate]:
    """Each shape with at most this many cells."""
    (width, height), offsets = lattice.period, probes(lattice)
    filled = [value for value in lattice.values if value != 0]
    level = {frozenset([position]) for position in lattice.positions}
    size = 1
    with progress.stage("listing one by one", "tries") as stage:
        while level and size <= most_cells:
            larger = set()
            for shape in level:
                heights = [y for _, y in shape]
                if lattice.rows is not None and max(heights) - min(heights) >= lattice.rows:
                    continue
                sites = seeing(shape, offsets)
                for values in product(filled, repeat=size):
                    count_try(stage)
                    at = defaultdict(int, zip(shape, values))
                    weights = (weight_at(lattice, site, at.__getitem__) for site in sites)
                    yield dict(zip(shape, values)), scalars.product(weights)
                if size == most_cells:
                    continue
                for cell in {near for old in shape for near in lattice.neighbours(old)} - shape:
                    grown = shape | {cell}
                    left, low = min(x for x, _ in grown), min(y for _, y in grown)
                    dx, dy = left - left % width, low - low % height
                    larger.add(frozenset((x - dx, y - dy) for x, y in grown))
            level, size = larger, size + 1
