"""A periodic graph drawn so that each of its symmetries is an affine map. embedding.py draws it.

Invariant: points are integers, and the graph's translations are exactly the multiples of
(scale, 0) and (0, scale). These two are a reduced basis, in a measure that every symmetry keeps.
Two reduced bases differ by a matrix with entries -1, 0 and 1, so only such matrices need be tried.
"""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

from hexdsl.lattices.description import minus, plus
from hexdsl.runtime import stopping

Point = tuple[int, ...]


class Motion(NamedTuple):
    """The map from p to p[0] * across + p[1] * up + shift."""

    across: Point = (1, 0)
    up: Point = (0, 1)
    shift: Point = (0, 0)

    def turned(self, vector: Point) -> Point:
        (a, c), (b, d), (x, y) = self.across, self.up, vector
        return a * x + b * y, c * x + d * y

    def __call__(self, point: Point) -> Point:
        return plus(self.turned(point), self.shift)

    @property
    def determinant(self) -> int:
        return self.across[0] * self.up[1] - self.across[1] * self.up[0]

    def after(self, first: "Motion") -> "Motion":
        return Motion(self.turned(first.across), self.turned(first.up), self(first.shift))

    def inverse(self) -> "Motion":
        (a, c), (b, d), sign = self.across, self.up, self.determinant
        back = Motion((d * sign, -c * sign), (-b * sign, a * sign))
        return back._replace(shift=minus((0, 0), back.turned(self.shift)))

    def powers(self) -> list["Motion"]:
        """Its powers, from the identity, until the next would be a translation."""
        found = [STILL]
        while (power := self.after(found[-1]))._replace(shift=(0, 0)) != STILL:
            found.append(power)
        return found


STILL = Motion()
_UNITS = list(product((-1, 0, 1), (-1, 0, 1)))
_TURNS = [m for m in (Motion(*pair) for pair in product(_UNITS, _UNITS)) if abs(m.determinant) == 1]


class Star(NamedTuple):
    """The vectors from a site to its neighbours: by `connect via`, and by `bond via`."""

    links: frozenset[Point]
    bonds: frozenset[Point]


class Net(NamedTuple):
    scale: int
    # Of the sites in one primitive cell. The origin is among them.
    stars: Mapping[Point, Star]

    def in_cell(self, point: Point) -> Point:
        return point[0] % self.scale, point[1] % self.scale

    def star(self, point: Point) -> Star:
        return self.stars[self.in_cell(point)]

    def motions_onto(self, other: "Net") -> Iterator[Motion]:
        """The isomorphisms, up to translation."""
        if (self.scale, len(self.stars)) != (other.scale, len(other.stars)):
            return
        for turn, shift in stopping.checked(product(_TURNS, sorted(other.stars))):
            motion = turn._replace(shift=shift)
            if all(
                other.stars.get(other.in_cell(motion(point)))
                == tuple(frozenset(map(motion.turned, vectors)) for vectors in star)
                for point, star in self.stars.items()
            ):
                yield motion
