"""What all models share: a process, the questions that it answers, and the answers so far."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from random import Random
from typing import Any, TypeVar

import numpy as np

from hexdsl.algebra import strides
from hexdsl.algebra.algebraic import Digits
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis import modulo, moments
from hexdsl.analysis.paths import Sampler, paths
from hexdsl.grammar.errors import HexError
from hexdsl.models import thresholds
from hexdsl.models.sequence import Expansion, Terms
from hexdsl.models.strided import expansion_of, root_of
from hexdsl.pictures.figure import Figure
from hexdsl.pictures.words import letters_of
from hexdsl.process.prepare import refuse_endless_sizes, remembering_marks
from hexdsl.process.process import Bundle, Process
from hexdsl.runtime import limits, tasks
from hexdsl.solve import gf
from hexdsl.solve.series import process_series, process_sums
from hexdsl.solve.system import System
from hexdsl.solve.transfer import Steps, Transfer, small_enough, transfer_of
from hexdsl.spectral import iteration
from hexdsl.spectral.circuit import circuit_of
from hexdsl.spectral.successors import Successors, Unsettled, are_positive, linear, of_process
from hexdsl.values.kinds import List, Opaque, Value
from hexdsl.values.rejection import Verdict

Answer = TypeVar("Answer")


class Countable(Opaque):
    """A grammar, a lattice or a process, as a value of the language."""

    @property
    def model(self) -> "Model":
        raise NotImplementedError

    def frozen(self) -> "Model":
        """A model that no later definition changes."""
        return self.model


class Model(Terms):
    def __init__(self) -> None:
        # By question, the answers found so far.
        self.answers: dict[Hashable, Any] = {}

    def letters(self) -> list[Value]:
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

    def paths(self, size: int) -> Iterable[Sequence[Any]]:
        """The labels of each object of this size."""
        return paths(self.labelled(size), size)

    def random_path(self, size: int, random: Random) -> Sequence[Any]:
        # A sampler is large, so only the latest is kept.
        sampler = self.answers.get("sampler")
        if sampler is None or sampler.size != size:
            sampler = self.answers["sampler"] = Sampler(self.labelled(size), size)
        return sampler.path(random)

    def listing(self, last: int) -> Iterator[Scalar]:
        """The weight of each object that can reach z^last or less, found without the process."""
        raise NotImplementedError

    def judge(self, candidate: Value) -> Verdict:
        """Its weight if it is an object, as `members` writes one; or why it is none."""
        raise NotImplementedError

    def weights(self, last: int) -> Iterable[Scalar]:
        """Those of its rules, once the series up to this power of z has been found."""
        return (self.answers.get("process") or self.compile(last)).weights

    def steps(self) -> Steps:
        """The whole process, with the states that lie between two steps."""
        with small_enough(len(self.letters())):
            process = self.labelled(None)
        process = remembering_marks(process)
        return Steps(process, np.ones(process.states, bool))

    def transfer(self) -> Transfer:
        return self.remember("transfer", lambda: transfer_of(self.steps()))

    def beginning(self, labels: Sequence[Any]) -> List:
        """What a path from the start spells, if it ends between two steps."""
        return self.spell(
            [(k.letter, k.choices[0]) if isinstance(k, Bundle) else k for k in labels]
        )

    def picture(self, member: List) -> Figure:
        return letters_of(member)

    def explain_zeros(self) -> None:
        """An answer was all zeros: warn if that is because there is nothing to count."""

    def remember(self, question: Hashable, find: Callable[[], Answer]) -> Answer:
        if question not in self.answers:
            self.answers[question] = find()
        answer: Answer = self.answers[question]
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
            "states_per_system": List(system.states for _, system in systems),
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

    def is_surely_finite(self) -> bool:
        """Whether compile(None) comes to an end without the limit on states."""
        return False

    def successors(self) -> Successors | None:
        """Of the whole process, however large; None unless its weights are positive."""
        process = self.answers.get("process")
        if process is None:
            with limits.any_states() if self.is_surely_finite() else nullcontext():
                process = self.compile(None)
            # Other questions are still held to the limit.
            if process.states <= limits.current.get().max_states:
                self.answers["process"] = process
        with limits.any_states():
            return of_process(process) if are_positive(process.weights) else None

    def iterated_growth(self, digits: int) -> Digits | None:
        def find() -> Digits | None:
            if found := self._iterated_growth(digits):
                return found
            function = self.generating_function()
            is_strided = strides.stride_of([function]) > 1
            return expansion_of(function, SIZE).iterated_growth(digits) if is_strided else None

        return self.remember(("growth", digits), find)

    def _iterated_growth(self, digits: int) -> Digits | None:
        graph = self.successors()
        if graph is None:
            return None
        has_function = graph.states <= limits.current.get().max_states
        if has_function and not thresholds.repays_iteration(graph.states, digits):
            return None
        stride = strides.stride_of(graph.weights)
        graph = graph._replace(weights=[strides.deflated(w, stride) for w in graph.weights])
        try:
            circuit = circuit_of(linear(graph))
            del graph
            if circuit is not None:
                return root_of(partial(iteration.growth, circuit), stride, digits)
        except Unsettled:
            return None
        self.explain_zeros()
        return Digits(0, 0)

    def series_process(self, last: int) -> Process | None:
        """The process that a series sums, or None if find_series() has a better way."""
        return self.answers.get("process") or self.compile(last)

    def find_series(self, first: int, last: int) -> list[Scalar]:
        return process_series(self.series_process(last) or self.compile(last), first, last)

    def stride(self, last: int) -> int:
        """A factor of every power of z up to this one, as far as that is known with no process."""
        return 1

    def _passes(self, size: int) -> int:
        """How many it takes to sum the series this far."""
        return size if tasks.has_older_work() else size // self.stride(size)

    def power_sums(self, name: str, size: int, order: int) -> list[Scalar]:
        is_far = self._passes(size) > thresholds.SUMMED_MOMENT
        if is_far and (expansion := self._expansion_for(size)):
            return expansion.power_sums(name, size, order)

        def find() -> list[Scalar]:
            process = self.series_process(size)
            if process is None:
                return moments.power_sums(self.summed(size, size)[0], name, order)
            sums = process_sums(process, name, size, order)
            if sums[0] == 0:
                self.explain_zeros()
            return sums

        return self.remember(("power sums", name, size, order), find)

    def function_in_z(self) -> Scalar:
        function = self.generating_function()
        self.remember("sizes checked", lambda: refuse_endless_sizes(self.process()))
        return function

    def _expansion_for(self, size: int) -> Expansion | None:
        """The function to jump to this size in, or None if the series must be summed after all.

        The series has the last word, since a fault may lie beyond this size.
        """
        try:
            return expansion_of(self.function_in_z(), SIZE)
        except HexError:
            if size > limits.current.get().max_items:
                raise
            return None

    def term(self, size: int) -> Scalar:
        is_far = self._passes(size) > thresholds.SUMMED_TERM
        expansion = self._expansion_for(size) if is_far else None
        return expansion.term(size) if expansion else self.summed(size, size)[0]

    def jumped(self, first: int, last: int) -> list[Scalar] | None:
        if self._passes(last) <= thresholds.SUMMED_TERM:
            return (
                self.summed(first, last) if last - first < limits.current.get().max_items else None
            )
        expansion = self._expansion_for(last) if self._repays_function(first, last) else None
        return expansion.jumped(first, last) if expansion else None

    def _repays_function(self, saved: int, last: int) -> bool:
        """Whether finding the generating function is worth this many steps of the series."""
        if last > thresholds.AFFORDABLE_SERIES:
            return True
        try:
            process = self.series_process(last) or self.process()
        except HexError:
            return False
        return saved >= thresholds.STEPS_PER_STATE * process.states

    def residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        passes = self._passes(last)
        is_far = passes > thresholds.SUMMED_TERM and self._repays_function(last, last)
        if is_far and (expansion := self._expansion_for(last)):
            modulo.refuse_denominators(self.weights(last), modulus)
            return expansion.residues(first, last, modulus)
        limits.check_collection(max(passes, last - first))
        terms = self.summed(first, last)
        modulo.refuse_denominators(self.weights(last), modulus)
        return [modulo.residue(term, modulus) for term in terms]

    def summed(self, first: int, last: int) -> list[Scalar]:
        def find() -> list[Scalar]:
            found = self.find_series(first, last)
            if all(term == 0 for term in found):
                self.explain_zeros()
            return found

        return self.remember(("series", first, last), find)
