"""What a sweep's counts go by, where the power of z is not needed for that.

A total of many values, or the power of another symbol, would multiply the states. In place of z it
only lengthens each state's list of counts.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.lattices.description import Lattice
from hexdsl.lattices.sweep.layout import Tallied
from hexdsl.lattices.sweep.live import HIGHEST_ORDER
from hexdsl.lattices.sweep.machine import Machine
from hexdsl.lattices.sweep.runs import Tally
from hexdsl.lattices.weight_factors import WeightFactors
from hexdsl.runtime import stopping

# A total with fewer values costs little in the state. Greater steps would leave most counts 0.
MANY_VALUES, _GREATEST_STEP = 8, 64


class Tallying:
    def __init__(
        self,
        lattice: Lattice,
        factors: WeightFactors,
        signed: Sequence[int],
        tallied: Tallied | None,
    ) -> None:
        self._factors, (total, self._factor) = factors, tallied or Tallied()
        self._allowed = None if total is None else lattice.totals[total].allowed
        # The number that stands for 0, and the greatest that can matter.
        self.start = HIGHEST_ORDER // 2 if total in signed else 0
        self.order = HIGHEST_ORDER - 1
        if self._allowed and not self.start and not self._allowed.is_endless:
            self.order = min(self._allowed.cap - 1, self.order)

    def weights(self, found: Tally) -> dict[int, Scalar]:
        """The weight of the objects of each class."""
        weights = defaultdict(list)
        for (kind, number, *powers), count in stopping.checked(found.items()):
            if self._factor is not None:
                powers.insert(self._factor - 1, number)
            if self._allowed is None or number - self.start in self._allowed:
                size = number if self._allowed is None and self._factor is None else 0
                weights[kind].append(scalars.multiply(count, self._factors.weight([size, *powers])))
        return {kind: scalars.total(own) for kind, own in weights.items()}


def worth_tallying(
    lattice: Lattice, machines: list[Machine], signed: Sequence[int], columns: int
) -> Tallied:
    """The total with the most values, or else the factor that most transitions have."""
    if not machines or not all(_has_small_steps(machine, columns) for machine in machines):
        return Tallied()
    values = [
        HIGHEST_ORDER if number in signed else total.allowed.cap
        for number, total in enumerate(lattice.totals)
    ]
    if values and max(values) > MANY_VALUES:
        return Tallied(total=values.index(max(values)))
    uses = np.count_nonzero(machines[0].powers[:, 1 : machines[0].factors], axis=0)
    return Tallied(factor=1 + int(uses.argmax())) if len(uses) else Tallied()


def _has_small_steps(machine: Machine, columns: int) -> bool:
    """Whether each gain is small, and their sum over so many columns is far from the limit."""
    gains = [machine.powers, *(each.gains for each in machine.partitions)]
    greatest = max(int(np.abs(each).max(initial=0)) for each in gains)
    moves = max(len(layer.moves) + len(layer.closings) for layer in machine.layers)
    most = greatest * columns * len(machine.layers) * (moves + 1)
    return greatest <= _GREATEST_STEP and most < HIGHEST_ORDER // 8
