"""Find a vector that proves a growth constant's digits.

The power method runs on all parts at once, each scaled by itself. Now and then the vector is
averaged with its image, or a periodic part would go round for ever. For more digits than doubles
give, the residual is taken in decimals, and a correction is found in doubles again.

Invariant: an answer comes only from Matrix.proved, so a fault here can cost only time.
"""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import numpy as np

from hexdsl.algebra.algebraic import Digits
from hexdsl.process.process import Array
from hexdsl.runtime import progress
from hexdsl.spectral.circuit import Circuit
from hexdsl.spectral.proof import Matrix, OutOfRange, decimals
from hexdsl.spectral.successors import Unsettled

# One pass in so many is averaged and measured.
_ROUND = 4
# The rounds in which the error must first halve. A pass in decimals costs a hundred in doubles.
_PATIENCE, _DECIMAL_PATIENCE = 1024, 64
# Bounds that agree to so many further digits, and still round apart, are taken for a tie.
_TIE_DIGITS = 15
_SPARE_DIGITS = 40
# What one correction leaves of the residual.
_GAIN = 1e-10

_to_decimals: Callable[[Array], Array] = np.frompyfunc(Decimal.from_float, 1, 1)


def growth(circuit: Circuit, digits: int) -> Digits:
    """Correctly rounded. It raises Unsettled at a tie, or if the iteration is too slow."""
    precision = digits + _SPARE_DIGITS
    with np.errstate(all="ignore"), decimals(precision):
        try:
            rough = Matrix(circuit)
            vector = _iterated(rough, digits, _PATIENCE)
            found = rough.proved(vector)[0].rounded(digits)
            return found or _refined(rough, Matrix(circuit, precision), vector, digits)
        except OutOfRange:
            fine = Matrix(circuit, precision)
            found = fine.proved(_iterated(fine, digits, _DECIMAL_PATIENCE))[0].rounded(digits)
    if found is None:
        raise Unsettled
    return found


class _Watch:
    """Gives up unless the error halves each time that the number of rounds doubles."""

    def __init__(self, patience: int) -> None:
        self.rounds, self.next_look = 0, patience // 2
        self.earlier: Fraction | float | None = None

    def see(self, error: Fraction | float, stage: progress.Stage) -> None:
        self.rounds += 1
        stage.done += _ROUND
        if self.rounds == self.next_look:
            if self.earlier is not None and not 2 * error < self.earlier:
                raise Unsettled
            self.next_look, self.earlier = 2 * self.rounds, error


def _iterated(matrix: Matrix, digits: int, patience: int) -> Array:
    """A vector that seems to settle the digits, or else one as good as this arithmetic allows."""
    circuit, watch = matrix.circuit, _Watch(patience)
    vector = np.full(len(circuit.heads), 1.0 if matrix.digits is None else Decimal(1))
    with progress.stage("iterating", "passes") as stage:
        while True:
            for _ in range(_ROUND - 1):
                vector = _scaled(circuit, matrix.times(vector))
            image = matrix.times(vector)
            bounds = matrix.estimate(matrix.ratios(vector, image))
            if bounds.rounded(digits) or bounds.width < 6 * matrix.error:
                return vector
            watch.see(bounds.width, stage)
            # The geometric mean needs no estimate of the growth, and mends a bad scale quickly.
            vector = np.sqrt(vector) * np.sqrt(_scaled(circuit, image))


def _scaled(circuit: Circuit, vector: Array) -> Array:
    vector *= circuit.spread(1 / np.maximum.reduceat(vector, circuit.firsts))
    return vector


def _refined(rough: Matrix, fine: Matrix, guess: Array, digits: int) -> Digits:
    circuit, vector = fine.circuit, _to_decimals(guess)
    earlier = Fraction(1)
    while True:
        bounds, image = fine.proved(vector)
        if found := bounds.rounded(digits):
            return found
        if bounds.width * 10 ** (digits + _TIE_DIGITS) < 1 or 10 * bounds.width > earlier:
            raise Unsettled
        earlier = bounds.width
        least, greatest = fine.ratios(vector, image)
        residual = image / (vector * circuit.spread(greatest)) - 1
        # A part that is known to be slower may be far from converged, and is left as it is.
        residual *= circuit.spread(np.where(greatest >= least.max(), 1, 0).astype(object))
        size = -residual.min()
        if not size:
            raise Unsettled
        change = _correction(rough, guess, greatest.astype(float), (residual / size).astype(float))
        vector = vector * (1 + size * _to_decimals(change))


def _correction(matrix: Matrix, vector: Array, radii: Array, residual: Array) -> Array:
    """Each entry's relative change d: T*(y*d)/(radius*y) + residual - d is constant on a part."""
    circuit, watch = matrix.circuit, _Watch(_PATIENCE)
    change, scale = np.zeros(len(vector)), 1 / (vector * circuit.spread(radii))
    with progress.stage("refining", "passes") as stage:
        while True:
            for _ in range(_ROUND):
                earlier, change = change, matrix.times(vector * change) * scale + residual
                change -= circuit.spread(change[circuit.firsts])
            error = float(np.abs(change - earlier).max())
            if error < _GAIN:
                return change
            watch.see(error, stage)
            change = (earlier + change) / 2
