"""The questions that a sequence answers from its series alone."""

from hexdsl.algebra.scalars import Scalar
from hexdsl.analysis import moments


class TermQuestions:
    def series(self, first: int, last: int) -> list[Scalar]:
        raise NotImplementedError

    def iterated_growth(self, digits: int) -> None:
        return None

    def term(self, size: int) -> Scalar:
        return self.series(size, size)[0]

    def power_sums(self, name: str, size: int, order: int) -> list[Scalar]:
        return moments.power_sums(self.term(size), name, order)
