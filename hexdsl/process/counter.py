"""A process with one counter: finitely many phases, and a height that may be any integer.

Far from 0 a phase's moves do not depend on the height. So whatever a rule reads there, such as the
height modulo a constant, is part of the phase. Invariant: each object is one path from a start to
an end, and its weight is that of the path.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hexdsl.algebra.scalars import Scalar

# The phase of a move that ends the object. Its change is 0.
END = -1


class Move(NamedTuple):
    # A polynomial that is not 0.
    weight: Scalar
    phase: int
    change: int


class CounterProcess(NamedTuple):
    # From the height 0.
    starts: Sequence[Move]
    # The heights from -bound to bound are near; the others are above or below.
    bound: int
    # By (phase, height), and by phase. What is missing has no moves.
    near: Mapping[tuple[int, int], Sequence[Move]]
    above: Mapping[int, Sequence[Move]]
    below: Mapping[int, Sequence[Move]]

    def moves(self, phase: int, height: int) -> Sequence[Move]:
        if abs(height) <= self.bound:
            return self.near.get((phase, height), ())
        return (self.above if height > 0 else self.below).get(phase, ())
