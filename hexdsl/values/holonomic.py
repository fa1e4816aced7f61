"""A sequence given by a linear recurrence whose coefficients are rational functions of n."""

from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from hexdsl.algebra import scalars, sympy_bridge
from hexdsl.algebra.scalars import RationalFunction, Scalar
from hexdsl.algebra.sympy_bridge import Symbols
from hexdsl.runtime import stopping
from hexdsl.values.formulas import SEQUENCES, Answer, Recurrence, free_names
from hexdsl.values.kinds import List
from hexdsl.values.writer import INDEX, Writer


@dataclass(frozen=True)
class Holonomic(Answer):
    """a(n) is plus and the sum of coefficients[k - 1] * a(n - k), from n = start >= order.

    `initial` is from a(0). The coefficients are rational functions of the symbol `index`. So is
    `plus`, or it is a recurrence with the same index, whose nth term is added.
    """

    order: int
    coefficients: List
    start: int
    initial: List
    index: RationalFunction = field(default_factory=lambda: scalars.symbol(INDEX))
    plus: "Scalar | Recurrence | Holonomic" = 0
    kind = "a holonomic recurrence"

    def laws(self) -> list[tuple["Recurrence | Holonomic", Scalar | None]]:
        """This recurrence and those added in turn, each with its `plus`: None for the next."""
        found: list[tuple[Recurrence | Holonomic, Scalar | None]] = []
        law: Recurrence | Holonomic = self
        while isinstance(law, Holonomic) and isinstance(law.plus, Answer):
            found.append((law, None))
            law = law.plus
        plus = law.plus if isinstance(law, Holonomic) else 0
        assert not isinstance(plus, Answer)
        return [*found, (law, plus)]

    def symbols(self) -> tuple[str, ...]:
        parts = ((*law.coefficients, *law.initial, plus or 0) for law, plus in self.laws())
        return scalars.symbols_of(self.index, *chain.from_iterable(parts))

    def written(self, write: Writer) -> str:
        names = map(write.notation.symbol, free_names(SEQUENCES, self.symbols()))
        a, n, texts = next(names), write.value(self.index), []
        for (law, plus), b in zip(self.laws(), names):
            lagged = enumerate(stopping.checked(law.coefficients), 1)
            terms = [write.product(c, f"{a}({n} - {k})") for k, c in lagged if c != 0]
            if plus != 0:
                terms.append(f"{b}({n})" if plus is None else write.value(plus))
            texts.append(write.law(terms, law.initial, a, n))
            a = b
        return write.notation.where.join(texts)

    def as_sympy(self, own: Symbols) -> Any:
        """An equation; or a list of them, if a recurrence is added."""
        laws = [(law.coefficients, plus) for law, plus in self.laws()]
        names = free_names(SEQUENCES, self.symbols())
        equations = sympy_bridge.recurrences(names, self.index, laws, own)
        return equations if equations[1:] else equations[0]
