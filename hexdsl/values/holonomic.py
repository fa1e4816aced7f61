"""A sequence given by a linear recurrence whose coefficients are rational functions of n."""

from dataclasses import dataclass, field
from itertools import chain, count
from typing import Any

from hexdsl.algebra import scalars, sympy_bridge
from hexdsl.algebra.scalars import Scalar
from hexdsl.algebra.sympy_bridge import Symbols
from hexdsl.runtime import stopping
from hexdsl.values.formulas import Answer
from hexdsl.values.kinds import List
from hexdsl.values.writer import INDEX, Writer


@dataclass(frozen=True)
class Holonomic(Answer):
    """a(n) is the sum of coefficients[k - 1] * a(n - k) from n = start; `initial` is from a(0).

    The coefficients are rational functions of the symbol `index`, and start >= order.
    """

    order: int
    coefficients: List
    start: int
    initial: List
    index: scalars.RationalFunction = field(default_factory=lambda: scalars.symbol(INDEX))
    kind = "a holonomic recurrence"

    def names(self) -> tuple[str, str]:
        terms: list[Scalar] = [*self.coefficients, *self.initial]
        taken = scalars.symbols_of(self.index, *terms)
        candidates = chain("abcuvw", (f"a{k}" for k in count(1)))
        return next(name for name in candidates if name not in taken), self.index.symbols[0]

    def written(self, write: Writer) -> str:
        a, n = map(write.notation.symbol, self.names())
        lagged = enumerate(stopping.checked(self.coefficients), 1)
        terms = [write.product(c, f"{a}({n} - {k})") for k, c in lagged if c != 0]
        return write.law(terms, self.initial, a, n)

    def as_sympy(self, own: Symbols) -> Any:
        return sympy_bridge.recurrence(*self.names(), self.coefficients, own)
