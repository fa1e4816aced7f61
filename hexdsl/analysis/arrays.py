"""List a lattice's arrays or shapes one by one, straight from its rules, as a check.

Nothing here uses a diagram, a machine or a process. Arrays grow site by site, and a rule is
evaluated as soon as all that it asks for is there. Shapes grow cell by cell. A beginning is dropped
only when it breaks a rule, when its power of z is too high, or when it can never be one piece.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import Any

from hexdsl import algebra, limits, progress
from hexdsl.algebra import SIZE, Scalar
from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.sites.lattice import POSITION, ROW, Lattice, Query, Site


class _NotYet(Exception):
    """A rule asks for a site that has no value so far."""


def _count_try(stage: progress.Stage) -> None:
    stage.done += 1
    if stage.done > limits.current.get().max_items:
        what = "listing the objects one by one passes the limit of {} tries"
        raise limits.passed("max-items", what, "verify fewer terms")


def weight_at(lattice: Lattice, site: Site, value_of: Callable[[Site], Any]) -> Scalar:
    """The product of the rules at a site. An error counts only if no other rule fails there."""

    def ask(query: Query) -> Any:
        if isinstance(query, str):
            return {ROW: site[1], POSITION: lattice.position(site)}[query]
        return value_of((site[0] + query[0], site[1] + query[1]))

    weight: Scalar = 1
    trouble: Exception | None = None
    for rule in lattice.rules:
        try:
            weight = algebra.multiply(weight, rule(ask))
        except LimitError:
            raise
        except (HexError, _NotYet) as error:
            trouble = trouble if isinstance(trouble, _NotYet) else error
        if weight == 0:
            return 0
    if trouble:
        raise trouble
    return weight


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


def array_weights(lattice: Lattice, rows: int, last: int) -> Iterator[Scalar]:
    """The weight of each array whose least power of z is at most `last`."""

    def settled(
        values: tuple[Any, ...], waiting: Iterable[Site], weight: Scalar, is_whole: bool
    ) -> tuple[list[Site], Scalar]:
        def value_of(site: Site) -> Any:
            x, y = site[0], site[1] % rows if lattice.wrap else site[1]
            if x < 0 or not 0 <= y < rows or (is_whole and x * rows + y >= len(values)):
                return None
            if x * rows + y >= len(values):
                raise _NotYet
            return values[x * rows + y]

        still = []
        for site in waiting:
            try:
                weight = algebra.multiply(weight, weight_at(lattice, site, value_of))
            except _NotYet:
                still.append(site)
            if weight == 0:
                break
        return still, weight

    def matters(weight: Scalar) -> bool:
        return weight != 0 and algebra.lowest_power(weight, SIZE) <= last

    reach = max((dx for dx, _ in lattice.offsets), default=0)
    stack: list[tuple[tuple[Any, ...], list[Site], Scalar]] = [((), [], 1)] if rows else []
    with progress.stage("listing one by one", "tries") as stage:
        while stack:
            before, pending, so_far = stack.pop()
            x, y = divmod(len(before), rows)
            so_far = so_far if y else algebra.multiply(so_far, lattice.column_weight)
            for value in lattice.values if matters(so_far) else ():
                _count_try(stage)
                values = (*before, value)
                waiting, weight = settled(values, [*pending, (x, y)], so_far, False)
                if not matters(weight):
                    continue
                if y == rows - 1:
                    cells = {divmod(k, rows) for k, each in enumerate(values) if each != 0}
                    pieces = _pieces(lattice, cells, rows) if lattice.links is not None else [[]]
                    if len(pieces) == 1 and matters(
                        whole := settled(values, waiting, weight, True)[1]
                    ):
                        yield whole
                    if len(pieces) > 1 and any(max(piece)[0] + reach <= x for piece in pieces):
                        continue
                stack.append((values, waiting, weight))


def probes(lattice: Lattice) -> list[Site]:
    """What the rules read on the empty plane. A site with no cell at these offsets weighs 1."""
    offsets = set()
    for x, y in lattice.positions:

        def empty(site: Site, x: int = x, y: int = y) -> int:
            offsets.add((site[0] - x, site[1] - y))
            return 0

        weight_at(lattice, (x, y), empty)
    return sorted(offsets)


def shape_weights(lattice: Lattice, most_cells: int | None) -> Iterator[Scalar]:
    """The weight of each shape with at most this many cells."""
    (width, height), offsets = lattice.period, probes(lattice)
    filled = [value for value in lattice.values if value != 0]
    shapes = {frozenset([position]) for position in lattice.positions}
    size = 1
    with progress.stage("listing one by one", "tries") as stage:
        while shapes and (most_cells is None or size <= most_cells):
            larger = set()
            for shape in shapes:
                heights = [y for _, y in shape]
                if lattice.rows is not None and max(heights) - min(heights) >= lattice.rows:
                    continue
                sites = {(x - dx, y - dy) for x, y in shape for dx, dy in offsets}
                for values in product(filled, repeat=size):
                    _count_try(stage)
                    at = defaultdict(int, zip(shape, values))
                    yield algebra.product(weight_at(lattice, s, at.__getitem__) for s in sites)
                if size == most_cells:
                    continue
                for cell in {near for old in shape for near in lattice.neighbours(old)} - shape:
                    grown = shape | {cell}
                    left, low = min(x for x, _ in grown), min(y for _, y in grown)
                    dx, dy = left - left % width, low - low % height
                    larger.add(frozenset((x - dx, y - dy) for x, y in grown))
            shapes, size = larger, size + 1
