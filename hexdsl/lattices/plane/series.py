"""Shapes in the whole plane, by the finite-lattice method.

Two linear forms give each shape a bounding box. A shape no higher than it is long is counted by a
sweep along the first form, in a strip of exactly its height; any other by a sweep along the second.
So a frontier is never longer than a box's shorter side. If exchanging the two forms is a symmetry
of the links, the rules and the weights, one sweep serves for both.

Invariant: every shape is counted once, in the box of its height whose corner has its position.
"""

from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import accumulate, combinations, product
from math import floor
from operator import add
from typing import NamedTuple

from hexdsl.algebra.scalars import Rational, Scalar
from hexdsl.lattices.description import HERE, Bond, Offset, Query, offsets_in
from hexdsl.lattices.geometry.box import basis_of, box_views, refuse_pockets, sublattice_of
from hexdsl.lattices.geometry.grid import Grid
from hexdsl.lattices.geometry.resolver import Unswept, resolver
from hexdsl.lattices.geometry.vectors import (
    Matrix,
    applied,
    composed,
    inverted,
    reduced_forms,
    variation,
)
from hexdsl.lattices.plan import Known, Variable
from hexdsl.lattices.plane.box import Box, Walls, box_of, count_shapes
from hexdsl.lattices.rules.neighbourhoods import Neighbourhoods
from hexdsl.lattices.sweep.layout import Layout
from hexdsl.lattices.sweep.live import refuse_hopeless
from hexdsl.lattices.sweep.machine import BOTTOM, FAR, TOP
from hexdsl.lattices.sweep.runs import Runs
from hexdsl.lattices.weight_factors import WeightFactors
from hexdsl.runtime import limits, task_keys, tasks

Form = tuple[int, ...]
# A lower box has too few states for random walks to show that they will not fit.
_WORTH_FORESIGHT = 24
# Measured on polyhexes: the factor for each site of a frontier, and the cost of the least box.
_GROWTH, _SETTING_UP = 2.3, 2000
_FIRST_SHARE = 0.02


class _Share(NamedTuple):
    box: Box
    # How often a shape counts if it ends in the far column, and if it passes it.
    times: tuple[int, int]


def plane_series(neighbourhoods: Neighbourhoods, order: int) -> list[Scalar]:
    """The coefficients of z^0 to z^order. The power of z must bound the cells."""
    factors = WeightFactors()
    shares = _in_turn(_shares(neighbourhoods, _directions(neighbourhoods), order, factors))
    costs = [_cost(share.box) for share in shares]
    boxes = [(share.box,) for share in shares]
    _refuse_hopeless([share.box for share in shares])
    found = tasks.run("counting", "boxes", count_shapes, boxes, costs)
    counts: Counter[tuple[int, ...]] = Counter()
    for share, rows in zip(shares, found):
        for is_farther, *powers, count in rows:
            counts[tuple(powers)] += share.times[is_farther] * count
    return factors.series(counts, order)


def _in_turn(shares: Iterable[_Share]) -> list[_Share]:
    """A few cheap ones tell the time left early. Then the dearest begin, to keep all cores busy."""
    rising = sorted(shares, key=lambda share: _cost(share.box))
    spent = list(accumulate(_cost(share.box) for share in rising))
    few = bisect(spent, spent[-1] * _FIRST_SHARE) if spent else 0
    return rising[:few] + rising[few:][::-1]


def _refuse_hopeless(boxes: list[Box]) -> None:
    """Try a box of middling height: the highest leave a shape too few cells to vary."""
    height = max((box.placing.rows for box in boxes), default=0) * 3 // 4
    box = next((box for box in boxes if box.placing.rows == height), None)
    if not box or height < _WORTH_FORESIGHT:
        return
    folder = tasks.places.get().folder
    if not folder or folder.read(task_keys.key_of(count_shapes, box)) is None:
        refuse_hopeless(Runs(Walls(box)))


def _cost(box: Box) -> float:
    """Roughly: states multiply with the frontier, until few cells are left to spend on it."""
    frontier = max(joins.size for joins in box.machine.partitions[0].layers)
    spare = box.order // (box.site_power + box.bond_power) - frontier
    return _SETTING_UP + _GROWTH ** min(frontier, spare, 500)


def _directions(neighbourhoods: Neighbourhoods) -> Matrix:
    """The two forms, as the rows of a matrix: those that change least along the links.

    Then boxes are low, and frontiers short. Of equally good pairs it takes one that is symmetric,
    and one whose links lean backwards, since a sweep goes up each column.
    """
    lattice = neighbourhoods.lattice
    coordinates = inverted(basis_of(sublattice_of(lattice)))
    steps = [applied(coordinates, o) for each in lattice.graph.values() for o in each]

    dot = partial(variation, steps)
    # Only the sum or the difference of the shortest two can be as short.
    u, v = reduced_forms(steps, lambda ratio: floor(ratio + Fraction(1, 2)))
    forms = [u, v, (u[0] + v[0], u[1] + v[1]), (u[0] - v[0], u[1] - v[1])]
    pairs = [(f, (sign * g[0], sign * g[1])) for f, g in combinations(forms, 2) for sign in (1, -1)]

    def cost(pair: tuple[Form, Form]) -> tuple[Rational, bool, Rational]:
        f, g = pair
        is_symmetric = _is_symmetric(neighbourhoods, composed(pair, coordinates))
        return dot(f, f) + dot(g, g), not is_symmetric, dot(f, g)

    return composed(min(pairs, key=cost), coordinates)


def _is_symmetric(neighbourhoods: Neighbourhoods, forms: Matrix) -> bool:
    """Whether exchanging the two forms keeps the links, and each neighbourhood's weight."""
    lattice, matrix = neighbourhoods.lattice, composed(inverted(forms), (forms[1], forms[0]))
    for offsets in map(offsets_in, (lattice.links, lattice.bonds)):
        if lattice.period != (1, 1) or {applied(matrix, o) for o in offsets} != set(offsets):
            return False
    queries = neighbourhoods.queries
    asked = [k for q in queries for k in ((q.offset, q.at) if isinstance(q, Bond) else (q,))]
    images = [applied(matrix, offset) for offset in asked if isinstance(offset, tuple)]
    if any(k.denominator != 1 for image in images for k in image):
        return False
    plain = resolver(lattice, Unswept(lattice), HERE)

    def image(offset: Offset) -> Offset:
        return tuple(map(int, applied(matrix, offset)))

    def moved(query: Query) -> Variable | Known:
        if isinstance(query, Bond):
            return plain(Bond(image(query.offset), image(query.at)))
        return plain(image(query) if isinstance(query, tuple) else query)

    return neighbourhoods.products(moved) == neighbourhoods.products(plain)


def _shares(
    neighbourhoods: Neighbourhoods, matrix: Matrix, order: int, factors: WeightFactors
) -> Iterator[_Share]:
    lattice = neighbourhoods.lattice
    exchanged = (matrix[1], matrix[0])
    # Each link adds at most so much to one side of a box, to the other, and to both together.
    steps = [applied(matrix, offset) for offset in [(0, 0), *lattice.offsets]]
    lengths, heights = [abs(Fraction(f)) for f, _ in steps], [abs(Fraction(g)) for _, g in steps]
    gain = min(max(lengths), max(heights), max(map(add, lengths, heights)) / 2)
    cells = neighbourhoods.most_cells(order)
    highest = 1 + int((cells - 1) * gain) if cells else 0
    limits.check_collection(highest**3)
    # A sweep's forms, how many columns more than rows a shape needs, and how often it counts.
    sweeps = [(matrix, 0, (1, 1)), (exchanged, 1, (1, 1))]
    if _is_symmetric(neighbourhoods, matrix):
        sweeps = [(matrix, 0, (1, 2))]
    for (forms, extra, times), rows in product(sweeps, range(highest, 0, -1)):
        for view in box_views(lattice, forms, rows):
            grid = Grid(lattice, view)
            machine = Layout(neighbourhoods, grid.plan(neighbourhoods.queries), factors).machine
            refuse_pockets(lattice, forms)
            walls, far = BOTTOM | TOP | FAR, rows - 1 + extra
            yield _Share(box_of(neighbourhoods, grid, machine, order, walls, far), times)
