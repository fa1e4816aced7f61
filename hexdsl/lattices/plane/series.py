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
from math import floor, lcm
from operator import add
from typing import NamedTuple

from hexdsl.algebra.scalars import Rational, Scalar
from hexdsl.lattices.description import Lattice, Offset
from hexdsl.lattices.geometry.vectors import (
    Matrix,
    Sublattice,
    applied,
    composed,
    inverted,
    reduced_forms,
    variation,
)
from hexdsl.lattices.geometry.views import View
from hexdsl.lattices.plane.box import Box, Walls, count_shapes, links_of
from hexdsl.lattices.rules.neighbourhoods import Neighbourhoods
from hexdsl.lattices.sweep.layout import machine_of
from hexdsl.lattices.sweep.live import refuse_hopeless
from hexdsl.lattices.sweep.machine import BOTTOM, FAR, TOP
from hexdsl.lattices.sweep.runs import Runs
from hexdsl.lattices.weight_factors import WeightFactors
from hexdsl.runtime import limits, task_keys, tasks

Form = tuple[int, int]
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
    height = max((box.machine.rows for box in boxes), default=0) * 3 // 4
    box = next((box for box in boxes if box.machine.rows == height), None)
    if not box or height < _WORTH_FORESIGHT:
        return
    folder = tasks.places.get().folder
    if not folder or folder.read(task_keys.keys_of(count_shapes, [(box,)])[0]) is None:
        refuse_hopeless(Runs(Walls(box)))


def _cost(box: Box) -> float:
    """Roughly: states multiply with the frontier, until few cells are left to spend on it."""
    frontier = max(len(layer.frontier) for layer in box.machine.layers)
    spare = box.order // (box.site_power + box.bond_power) - frontier
    return _SETTING_UP + _GROWTH ** min(frontier, spare, 500)


def _sublattice(lattice: Lattice) -> Sublattice:
    """That of the links, widened if it is not two-dimensional."""
    offsets = lattice.swept_offsets
    for unit in ((0, 1), (1, 0)):
        spanned = Sublattice.spanned_by(offsets)
        wider = Sublattice.spanned_by([*offsets, unit])
        if bool(wider.step) + bool(wider.rise) > bool(spanned.step) + bool(spanned.rise):
            offsets = [*offsets, unit]
    return Sublattice.spanned_by(offsets)


def _basis(sublattice: Sublattice) -> Matrix:
    return (sublattice.step, sublattice.shear), (0, sublattice.rise)


def _directions(neighbourhoods: Neighbourhoods) -> Matrix:
    """The two forms, as the rows of a matrix: those that change least along the links.

    Then boxes are low, and frontiers short. Of equally good pairs it takes one that is symmetric,
    and one whose links lean backwards, since a sweep goes up each column.
    """
    lattice = neighbourhoods.lattice
    coordinates = inverted(_basis(_sublattice(lattice)))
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
    """Under the exchange of the two forms."""
    return neighbourhoods.has_symmetry(composed(inverted(forms), (forms[1], forms[0])))


def _shares(
    neighbourhoods: Neighbourhoods, matrix: Matrix, order: int, factors: WeightFactors
) -> Iterator[_Share]:
    lattice, site_power = neighbourhoods.lattice, neighbourhoods.site_power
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
        for view in _views(lattice, forms, rows):
            machine = machine_of(neighbourhoods, view, factors)
            links = links_of(lattice, view, machine)
            yield _Share(
                Box(
                    machine,
                    order,
                    site_power,
                    BOTTOM | TOP | FAR,
                    rows - 1 + extra,
                    links,
                    neighbourhoods.bond_power,
                ),
                times,
            )


def _views(lattice: Lattice, matrix: Matrix, rows: int) -> Iterator[View]:
    """One for each coset, and each position of a box's corner, up to the lattice's translations."""
    sublattice, (width, height) = _sublattice(lattice), lattice.period
    basis, repeat = _basis(sublattice), lcm(width, height)
    vectors = [applied(basis, (i, j)) for i, j in product(range(repeat + 1), repeat=2)]
    moves = [applied(matrix, (x, y)) for x, y in vectors if x % width == y % height == 0]
    corners = Sublattice.spanned_by((int(x), int(y)) for x, y in moves)
    spans: list[Offset] = [(sublattice.step, 0), (sublattice.shear, sublattice.rise)]
    cosets = Sublattice.spanned_by([*spans, (width, 0), (0, height)])
    for x, y in product(range(cosets.step), range(cosets.rise)):
        for corner in product(range(corners.step), range(corners.rise)):
            dx, dy = applied(inverted(matrix), corner)
            yield View(rows, corners.step, (0,), (x, y), sublattice, (x + dx, y + dy), matrix)
