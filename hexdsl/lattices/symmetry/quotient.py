"""The net around a rotation's centre or a mirror's axis, with each orbit as one cell.

Orbits of sites are numbered outwards from the centre or the axis, and along the axis where they
are equally far. A shape's *root* is its first orbit. Orbits of bonds come after those of sites.

Invariant: each shape that the motion fixes, of at most so many sites, lies within the window and
has one of the roots: for a mirror, after just one translation along the axis.
"""

from collections.abc import Sequence
from itertools import product
from math import gcd, isqrt, pi, sin, sqrt
from typing import NamedTuple

import numpy as np

from hexdsl.lattices.description import minus, plus
from hexdsl.lattices.symmetry.net import Motion, Net, Point
from hexdsl.process.process import Array
from hexdsl.runtime import limits, stopping, task_keys

NO_BOND = -1
# Lengths are in floating point, but only to choose what is surely enough.
_SLACK = 1.001


@task_keys.record("Arcs", "first target turn bond")
class Arcs(NamedTuple):
    """The arcs from the first site of each orbit to its neighbours, the outermost last."""

    # By orbit, where its arcs begin.
    first: Array
    # The neighbour is the first site of the target orbit, after the motion is applied `turn` times.
    target: Array
    turn: Array
    # The cell of the bond that must be there, or NO_BOND.
    bond: Array


class QuotientGraph:
    def __init__(self, net: Net, group: Sequence[Motion], motion: Motion, most_sites: int) -> None:
        self._net, self._powers = net, motion.powers()
        self.order, self.is_mirror = len(self._powers), motion.determinant < 0
        # A scalar product that the group keeps.
        self._form = [
            sum(g.turned(u)[k] * g.turned(v)[k] for g in group for k in (0, 1))
            for u, v in (((1, 0), (1, 0)), ((1, 0), (0, 1)), ((0, 1), (0, 1)))
        ]
        # The order times a point that the motion fixes.
        self._centre = sum(g.shift[0] for g in self._powers), sum(g.shift[1] for g in self._powers)
        vectors = [v for star in net.stars.values() for kind in star for v in kind]
        link = _SLACK * sqrt(max(map(self._square, vectors)))
        # How far a root is from its image, and any site of a shape from the centre.
        if self.is_mirror:
            stride, axis = link, self._axis()
            reach = link * most_sites + sqrt(self._square(axis))
        else:
            # Some path of at most `steps` links turns by 1/order of a circle, outside the root.
            steps = max(most_sites // self.order, 1)
            radius = link / 2 / sin(pi / self.order / steps)
            stride, reach = 2 * radius * sin(pi / self.order), radius + link * steps

        def apart(point: Point) -> int:
            return self._square(minus(motion(point), point))

        firsts = {min(g(point) for g in self._powers) for point in self._disc(reach)}
        self.sites = sorted(firsts, key=lambda point: (apart(point), point))
        self.roots = [k for k, point in enumerate(self.sites) if apart(point) <= stride**2]
        if self.is_mirror:
            along = range(self._square(axis))
            self.roots = [k for k in self.roots if self._dot(self.sites[k], axis) in along]
        # One more orbit stands for all that lies outside the window.
        self.beyond = len(self.sites)
        # By point, its orbit and its turn.
        self.places = {
            g(point): (orbit, turn)
            for orbit, point in enumerate(self.sites)
            for turn, g in enumerate(self._powers)
        }
        self._cells: dict[frozenset[Point], int] = {}
        self.sizes = [*(len({g(point) for g in self._powers}) for point in self.sites), 0]
        # By cell, the orbits of its ends. A site is both its ends.
        self.ends = [(orbit, orbit) for orbit in range(self.beyond + 1)]
        self._number_bonds()
        radii = [self._radius(point) for point in self.sites]
        ranks = {radius: rank for rank, radius in enumerate(sorted(set(radii)))}
        # Of each orbit, the rank of its distance from the centre.
        self.rings = [*(ranks[radius] for radius in radii), len(ranks)]

    def _dot(self, u: Point, v: Point) -> int:
        a, b, c = self._form
        return a * u[0] * v[0] + b * (u[0] * v[1] + u[1] * v[0]) + c * u[1] * v[1]

    def _square(self, vector: Point) -> int:
        return self._dot(vector, vector)

    def _radius(self, point: Point) -> int:
        """The square of the order times its distance from the centre."""
        return self._square(minus((point[0] * self.order, point[1] * self.order), self._centre))

    def _axis(self) -> Point:
        """The shortest translation along it."""
        x, y = max((plus(u, self._powers[1].turned(u)) for u in ((1, 0), (0, 1))), key=self._square)
        return x // gcd(x, y) * self._net.scale, y // gcd(x, y) * self._net.scale

    def _disc(self, reach: float) -> list[Point]:
        (a, b, c), scale = self._form, self._net.scale
        most = int((_SLACK * reach * self.order) ** 2) + 1
        spans = []
        for middle, other in zip(self._centre, (c, a)):
            half = isqrt(most * other // (a * c - b * b)) + 1
            low, high = ((middle + k) // (self.order * scale) for k in (-half, half))
            spans.append(range(low, high + 1))
        limits.check_collection(len(spans[0]) * len(spans[1]) * len(self._net.stars))
        corners = ((x * scale, y * scale) for x, y in product(*spans))
        points = (plus(corner, own) for corner in corners for own in self._net.stars)
        return [point for point in stopping.checked(points) if self._radius(point) <= most]

    def _number_bonds(self) -> None:
        for orbit, point in stopping.checked(enumerate(self.sites)):
            for near in (plus(point, vector) for vector in sorted(self._net.star(point).bonds)):
                if near in self.places and frozenset((point, near)) not in self._cells:
                    images = {frozenset((g(point), g(near))) for g in self._powers}
                    self._cells.update(dict.fromkeys(images, len(self.sizes)))
                    self.sizes.append(len(images))
                    self.ends.append((orbit, self.places[near][0]))

    def cell(self, *ends: Point) -> int:
        """That of a site, or of a bond."""
        if len(ends) == 2:
            return self._cells.get(frozenset(ends), self.beyond)
        return self.places[ends[0]][0] if ends[0] in self.places else self.beyond

    def arcs(self, of_bonds: bool) -> Arcs:
        first, rows = [0], []
        for point in stopping.checked(self.sites):
            star, own = self._net.star(point), []
            for near in (plus(point, v) for v in (star.bonds if of_bonds else star.links)):
                target, turn = self.places.get(near, (self.beyond, 0))
                own.append((target, turn, self.cell(point, near) if of_bonds else NO_BOND))
            rows += sorted(own, key=lambda row: (self.rings[row[0]], row))
            first.append(len(rows))
        columns = np.array(rows, np.int64).reshape(-1, 3).T.copy()
        return Arcs(np.array([*first, len(rows)], np.int64), *columns)
