"""Things that can be counted: a grammar, a lattice or a process, with the answers found so far."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from hexdsl import limits
from hexdsl.algebra import SIZE, Scalar
from hexdsl.analysis import moments, terms
from hexdsl.grammar.errors import HexError
from hexdsl.language.blocks import Arguments, Block
from hexdsl.language.scope import is_data
from hexdsl.pictures.figure import Figure
from hexdsl.pictures.words import letters_of
from hexdsl.process import Process
from hexdsl.solve import gf
from hexdsl.solve.prepare import refuse_endless_sizes
from hexdsl.solve.series import process_series, process_sums
from hexdsl.solve.system import System
from hexdsl.values import List, Opaque, Value, identity

Answer = TypeVar("Answer")

# A generating function costs several steps of the series for each state. Up to this size, a large
# or infinite process is better summed.
_AFFORDABLE_SERIES, _STEPS_PER_STATE = 20_000, 8


class Model(Opaque):
    def memory(self) -> dict[Any, Any]:
        """Where its answers are kept, until a name that they depend on changes."""
        raise NotImplementedError

    def letters(self, order: int | None = None) -> list[Value]:
        """All the letters or, of an unbounded alphabet, enough for this power of z."""
        raise NotImplementedError

    def compile(self, order: int | None) -> Process:
        """The whole process, or one that is right up to this power of z."""
        raise NotImplementedError

    def labelled(self, order: int | None) -> Process:
        """As compile, with labels that tell all objects apart."""
        return self.process() if order is None else self.compile(order)

    def spell(self, labels: Sequence[Any]) -> List:
        """The object of a path with these labels, as a new list."""
        return List(labels)

    def listing(self, last: int) -> Iterator[Scalar]:
        """The weight of each object that can reach z^last or less, found without the process."""
        raise NotImplementedError

    def picture(self, member: List) -> Figure:
        return letters_of(member)

    def explain_zeros(self) -> None:
        """An answer was all zeros: warn if that is because there is nothing to count."""

    def remember(self, question: Hashable, find: Callable[[], Answer]) -> Answer:
        memory = self.memory()
        if question not in memory:
            memory[question] = find()
        answer: Answer = memory[question]
        return answer

    def process(self) -> Process:
        return self.remember("process", lambda: self.compile(None))

    def systems(self) -> list[tuple[int, System]]:
        return self.remember("systems", lambda: gf.systems_of(self.process()))

    def facts(self) -> dict[str, Value]:
        """What info() says."""
        process, systems = self.process(), self.systems()
        method = gf.method_for(systems)
        return {
            "letters": len(self.letters()),
            "states": process.states,
            "edges": len(process.source),
            "systems": len(systems),
            "reduced_states": sum(system.states for _, system in systems),
            "reduced_edges": sum(len(system.source) for _, system in systems),
            "method": method,
            "proof": gf.PROOFS[method],
        }

    def generating_function(self, method: str | None = None) -> Scalar:
        chosen = method or gf.method_for(self.systems())

        def find() -> Scalar:
            function = gf.generating_function(self.systems(), chosen)
            if function == 0:
                self.explain_zeros()
            return function

        return self.remember(("gf", chosen), find)

    def series_process(self, last: int) -> Process | None:
        """The process that a series sums, or None if find_series() has a better way."""
        return self.memory().get("process") or self.compile(last)

    def find_series(self, first: int, last: int) -> list[Scalar]:
        return process_series(self.series_process(last) or self.compile(last), first, last)

    def power_sums(self, name: str, size: int, order: int) -> list[Scalar]:
        """The term of this size, with each power k of the symbol replaced by 1, k, ... k^order."""

        def find() -> list[Scalar]:
            process = self.series_process(size)
            if process is None:
                return moments.power_sums(self.series(size, size)[0], name, order)
            sums = process_sums(process, name, size, order)
            if sums[0] == 0:
                self.explain_zeros()
            return sums

        return self.remember(("power sums", name, size, order), find)

    def function_in_z(self) -> Scalar:
        """The generating function, unless some size has infinitely many objects."""
        function = self.generating_function()
        self.remember("sizes checked", lambda: refuse_endless_sizes(self.process()))
        return function

    def function_for(self, size: int) -> Scalar | None:
        """The function to jump to this size in, or None if the series must be summed after all.

        The series has the last word, since a fault may lie beyond this size.
        """
        try:
            return self.function_in_z()
        except HexError:
            if size > limits.current.get().max_items:
                raise
            return None

    def far_series(self, first: int, last: int) -> list[Scalar] | None:
        """By a jump in the generating function; None if the series must be summed after all."""
        if last <= _AFFORDABLE_SERIES:
            try:
                process = self.series_process(last) or self.process()
            except HexError:
                return None
            if first < _STEPS_PER_STATE * process.states:
                return None
        function = self.function_for(last)
        return None if function is None else terms.far_series(function, SIZE, first, last)

    def series(self, first: int, last: int) -> list[Scalar]:
        def find() -> list[Scalar]:
            found = self.find_series(first, last)
            if all(term == 0 for term in found):
                self.explain_zeros()
            return found

        return self.remember(("series", first, last), find)


@dataclass(frozen=True)
class BlockModel(Model):
    """A block with its arguments. Two whose arguments show alike share their answers."""

    block: Block
    arguments: Arguments

    def text(self) -> str:
        return f"<{self.block.title(self.arguments)}>"

    def memory(self) -> dict[Any, Any]:
        return self.block.scope.runtime.memory_of(self._instance)

    def identity(self) -> Hashable:
        return self._instance

    @cached_property
    def _instance(self) -> "_Instance":
        return _Instance(self.block, identity(self.arguments), is_data(self.arguments))


class _Instance(NamedTuple):
    block: Block
    arguments: Hashable
    has_plain_arguments: bool


@dataclass(frozen=True, eq=False)
class ProcessModel(Model):
    compiled: Process
    alphabet: list[Value]
    _answers: dict[Any, Any] = field(default_factory=dict, kw_only=True)
    kind = "a process"

    def text(self) -> str:
        return f"<process of {self.compiled.states} states and {len(self.compiled.source)} edges>"

    def memory(self) -> dict[Any, Any]:
        return self._answers

    def letters(self, order: int | None = None) -> list[Value]:
        return self.alphabet

    def compile(self, order: int | None) -> Process:
        return self.compiled


@dataclass(frozen=True, eq=False)
class CompiledModel(ProcessModel):
    """What process(G) gives. Its objects are G's."""

    origin: Model

    def spell(self, labels: Sequence[Any]) -> List:
        return self.origin.spell(labels)

    def listing(self, last: int) -> Iterator[Scalar]:
        return self.origin.listing(last)

    def picture(self, member: List) -> Figure:
        return self.origin.picture(member)
