"""The answer of `estimate`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hexdsl.algebra import sympy_bridge
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.sympy_bridge import Symbols
from hexdsl.values.formulas import Answer
from hexdsl.values.kinds import List, Value
from hexdsl.values.writer import INDEX, Writer


@dataclass(frozen=True)
class EstimatedGrowth(Answer):
    """a(n) seems to be about C * growth^n * n^power, where it is not 0."""

    growth: Rounded
    power: Rounded
    growth_error: Rounded
    power_error: Rounded
    kind = "an estimate"

    def members(self) -> Mapping[str, Value]:
        return {**super().members(), "is_proved": False}

    def written(self, write: Writer) -> str:
        numbers = (self.growth, self.growth_error, self.power, self.power_error)
        return write.notation.estimate % tuple(map(write.value, numbers))

    def as_sympy(self, own: Symbols) -> Any:
        """growth^n * n^power."""
        return sympy_bridge.leading(self.growth, self.power, List([1]), List(), INDEX)
