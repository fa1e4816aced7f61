"""Exact real and complex numbers: expressions that can be worked out to any precision."""

from __future__ import annotations

from typing import Any

from hexdsl.algebra import trees
from hexdsl.algebra.algebraic import Ball, exact
from hexdsl.algebra.arithmetic import rational
from hexdsl.algebra.trees import Node, Root


class Real(Node):
    """A number that is not known to be rational. It may be complex, if it comes from a root.

    `trees` lists its operations, and `trees.fold` walks it.
    """

    __slots__ = ()


def root(polynomial: Any, box: Ball) -> Real:
    """The root of an irreducible flint polynomial, of degree 2 or more, in an acb ball.

    The ball of a real root has an imaginary part of exactly 0, as from `complex_roots`. The square
    around the ball, with twice its radius, must hold no other root.
    """
    whole = polynomial.numer() if hasattr(polynomial, "numer") else polynomial
    whole = whole // (whole.content() * (1 if whole.leading_coefficient() > 0 else -1))
    re, im = (rational(exact(part.mid())) for part in (box.real, box.imag))
    radius = 2 * max(rational(exact(part.rad())) for part in (box.real, box.imag))
    return Real(trees.ROOT, (), Root(tuple(map(int, whole.coeffs())), re, im, radius))
