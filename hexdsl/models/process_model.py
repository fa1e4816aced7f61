"""A process as a value: what `process(G)` and `markov` give."""

from collections.abc import Iterator, Sequence
from typing import Any

from hexdsl.algebra.scalars import Scalar
from hexdsl.models.base import Countable, Model
from hexdsl.pictures.figure import Figure
from hexdsl.process.process import Process
from hexdsl.solve.transfer import Steps
from hexdsl.values.kinds import List, Value
from hexdsl.values.rejection import Verdict


class ProcessModel(Model, Countable):
    kind = "a process"

    def __init__(self, compiled: Process, alphabet: list[Value]) -> None:
        super().__init__()
        self.compiled, self.alphabet = compiled, alphabet

    @property
    def model(self) -> Model:
        return self

    def text(self) -> str:
        return f"<process of {self.compiled.states} states and {len(self.compiled.source)} edges>"

    def letters(self) -> list[Value]:
        return self.alphabet

    def compile(self, order: int | None) -> Process:
        return self.compiled


class CompiledModel(ProcessModel):
    """The process of a grammar or a lattice, whose objects it has."""

    def __init__(self, origin: Countable) -> None:
        super().__init__(origin.model.labelled(None), origin.model.letters())
        self.origin = origin.frozen()

    def spell(self, labels: Sequence[Any]) -> List:
        return self.origin.spell(labels)

    def listing(self, last: int) -> Iterator[Scalar]:
        return self.origin.listing(last)

    def judge(self, candidate: Value) -> Verdict:
        return self.origin.judge(candidate)

    def steps(self) -> Steps:
        return self.origin.steps()

    def beginning(self, labels: Sequence[Any]) -> List:
        return self.origin.beginning(labels)

    def picture(self, member: List) -> Figure:
        return self.origin.picture(member)
