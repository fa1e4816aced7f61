"""A process as a value: what `process(G)` and `markov` give."""

from hexdsl.models.base import Countable, Model, Objects
from hexdsl.process.process import Process
from hexdsl.solve.transfer import SteppedProcess


class ProcessModel(Model, Countable):
    kind = "a process"

    def __init__(self, compiled: Process, objects: Objects, origin: Model | None = None) -> None:
        super().__init__()
        self.compiled, self._objects, self._origin = compiled, objects, origin

    @property
    def model(self) -> Model:
        return self

    def text(self) -> str:
        return f"<process of {self.compiled.states} states and {len(self.compiled.source)} edges>"

    @property
    def objects(self) -> Objects:
        return self._objects

    def compile(self, order: int | None) -> Process:
        return self.compiled

    def steps(self) -> SteppedProcess:
        return self._origin.steps() if self._origin else super().steps()


def compiled_model(value: Countable) -> ProcessModel:
    """The process of a grammar or a lattice, whose objects it has."""
    process, letters = value.model.labelled(None), value.model.objects.letters()
    origin = value.frozen()
    return ProcessModel(process, origin.objects._replace(letters=lambda: letters), origin)
