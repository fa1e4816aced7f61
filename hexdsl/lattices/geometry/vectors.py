"""Vectors, matrices and sublattices of the plane."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from math import gcd, prod
from typing import NamedTuple

from hexdsl.algebra.arithmetic import Rational
from hexdsl.lattices.description import Offset

Point = tuple[Rational, ...]
Matrix = tuple[Point, Point]  # by rows
Forms = tuple[Offset, Offset]
IDENTITY: Matrix = ((1, 0), (0, 1))


def applied(matrix: Matrix, point: Point) -> Point:
    (a, b), (c, d) = matrix
    return a * point[0] + b * point[1], c * point[0] + d * point[1]


def composed(outer: Matrix, inner: Matrix) -> Matrix:
    (a, c), (b, d) = (applied(outer, column) for column in zip(*inner))
    return (a, b), (c, d)


def inverted(matrix: Matrix) -> Matrix:
    (a, b), (c, d) = matrix
    determinant = a * d - b * c
    scale = determinant if abs(determinant) == 1 else 1 / Fraction(determinant)
    return (d * scale, -b * scale), (-c * scale, a * scale)


def variation(vectors: Sequence[Point], f: Offset, g: Offset) -> Rational:
    """A scalar product of two linear forms, by how they change along these vectors."""
    return sum(prod(applied((f, g), vector)) for vector in vectors)


def reduced_forms(vectors: Sequence[Point], nearest: Callable[[Fraction], int]) -> Forms:
    """The two linear forms that change least along these vectors, by Lagrange's reduction.

    `nearest` rounds. How it breaks a tie chooses among equals, which released keys depend on.
    """
    dot = partial(variation, vectors)
    f, g = (1, 0), (0, 1)
    while True:
        times = nearest(Fraction(dot(f, g)) / dot(f, f)) if dot(f, f) else 0
        g = (g[0] - times * f[0], g[1] - times * f[1])
        if dot(g, g) >= dot(f, f):
            return f, g
        f, g = g, f


class Sublattice(NamedTuple):
    """The sums of (step, 0) and (shear, rise). A step or a rise of 0 gives no vector."""

    step: int
    shear: int
    rise: int

    @staticmethod
    def spanned_by(offsets: Iterable[Offset]) -> "Sublattice":
        step = shear = rise = 0
        for x, y in offsets:
            while y:  # Euclid's algorithm, on the second coordinates.
                times = rise // y
                (shear, rise), (x, y) = (x, y), (shear - times * x, rise - times * y)
            step = gcd(step, x)
        if rise < 0:
            shear, rise = -shear, -rise
        return Sublattice(step, shear % step if step else shear, rise)

    def has(self, x: int, y: int) -> bool:
        times, rest = divmod(y, self.rise) if self.rise else (0, y)
        x -= times * self.shear
        return not rest and not (x % self.step if self.step else x)
