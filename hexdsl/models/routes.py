"""Which method answers which question. Of a question's rows, the first that applies is taken.

question         when                                   method
---------------  -------------------------------------  --------------------------------------
gf               the model has a function               that: Temperley's method, or one sweep
                 the model has a counter                the series' root of a proved equation
                 otherwise                              the process's linear systems
count            the model is finite                    its gf at z = 1
                 the model has a counter                the same, if that is a polynomial
                 otherwise                              the same, if its process has no cycle
term, series,    the model has far terms                those: Burnside's lemma for necklaces
  and mod=m      far, and there is a gf that repays     a jump in the gf, or its recurrence
                 the model has a process for a series   a pass over it for each power of z
                 a counter rises for ever without z     its paths, as high as can matter; or gf
                 otherwise                              its own terms: a sweep, boxes, a tower
mean, variance   far, and there is a gf                 a jump in the gf's derivatives; or,
                                                        if it is algebraic, from its term
                 the model has a process for a series   passes that carry the power sums
                 otherwise                              from the term, a polynomial
growth           the model has a counter                the gf's least singularity
                 positive weights, and many states      iteration, with proved bounds
                 otherwise                              the gf's least pole
members, sample  the model has paths of its own         those: one of each class
                 otherwise                              the paths of the process
transfer         the model has a process                its steps
info             the model has facts of its own         those
                 the model has a counter                the numbers of its phases and moves
                 otherwise                              the sizes of the process and systems

A size is far if it takes more passes than thresholds.py allows. lattice_model.py chooses among a
lattice's sweeps, and solve/estimate.py between exact and modular arithmetic in one linear system.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from random import Random
from typing import Any

from hexdsl.algebra import scalars, strides
from hexdsl.algebra.algebraic import Digits
from hexdsl.algebra.branches import Branch, selected
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis import modulo, moments
from hexdsl.analysis.branch_terms import BranchTerms
from hexdsl.analysis.paths import Sampler, paths
from hexdsl.analysis.radicals import root_of
from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.models import thresholds
from hexdsl.models.base import Labels, Model
from hexdsl.models.function_terms import FunctionTerms
from hexdsl.process.counter import (
    END,
    CounterProcess,
    first_terms,
    rises_freely,
    states_that_matter,
)
from hexdsl.process.graph import heights
from hexdsl.process.prepare import refuse_endless_sizes, remembering_marks, trimmed
from hexdsl.runtime import limits, tasks
from hexdsl.solve import gf
from hexdsl.solve.counter import annihilator
from hexdsl.solve.series import process_series, process_sums
from hexdsl.solve.system import System
from hexdsl.solve.transfer import Transfer, transfer_of
from hexdsl.spectral import iteration
from hexdsl.spectral.circuit import circuit_of
from hexdsl.spectral.successors import Unsettled, linear
from hexdsl.values.kinds import List, Value


def pass_stride(model: Model, last: int) -> int:
    """The powers of z that one pass covers. Older checkpoints hold a pass for every power."""
    return 1 if tasks.has_older_work() else model.stride(last)


def _phases(counter: CounterProcess) -> int:
    return len({move.phase for move in counter.all_moves()} - {END})


def _is_quickly_solved(counter: CounterProcess) -> bool:
    step = counter.longest_step
    most = thresholds.FEW_PHASES if step == 1 else thresholds.FEW_LONG_STEPS
    return _phases(counter) * step <= most


class Routes:
    """The questions about a model. Their answers are kept in the model."""

    variable = SIZE

    def __init__(self, model: Model) -> None:
        self.model = model

    def generating_function(self, method: str | None = None) -> Scalar | Branch:
        if (own := self.model.function()) is not None:
            return own
        if self._counter() is None:
            return self._rational_function(method)
        return self.model.remember("algebraic gf", self._algebraic_function)

    def _counter(self) -> CounterProcess | None:
        return self.model.remember("one counter", self.model.counter)

    def _algebraic_function(self) -> Scalar | Branch:
        counter = self._counter()
        assert counter is not None

        def first(count: int) -> list[Scalar]:
            if rises_freely(counter):
                return first_terms(counter, count)
            return self.find_series(0, max(count - 1, 0))[:count]

        function = selected(annihilator(counter), first)
        if not isinstance(function, Branch) and function == 0:
            self.model.explain_zeros()
        return function

    def finite_function(self) -> Scalar:
        """The generating function of a model that is finite."""
        function = self.generating_function()
        assert not isinstance(function, Branch)
        return function

    def _rational_function(self, method: str | None) -> Scalar:
        chosen = method or gf.method_for(self._systems())

        def find() -> Scalar:
            function = gf.generating_function(self._systems(), chosen)
            if function == 0:
                self.model.explain_zeros()
            return function

        return self.model.remember(("gf", chosen), find)

    def _systems(self) -> list[tuple[int, System]]:
        return self.model.remember("systems", lambda: gf.systems_of(self.model.process()))

    def function_in_z(self) -> Scalar:
        """The rational generating function, unless some size has infinitely many objects."""
        model, function = self.model, self.generating_function()
        if isinstance(function, Branch):
            raise HexError(
                "this needs a rational generating function, and with a counter it is algebraic",
                hint="give a size, as in mean(G, x, 100)",
            )
        if model.function() is not None:
            if not model.is_finite:
                # In a tower any letter may follow any other, so a cycle without z shows at once.
                self.summed(0, 1)
        elif self._counter() is None:  # A counter's solver has checked its sizes.
            model.remember("sizes checked", lambda: refuse_endless_sizes(model.process()))
        return function

    def count(self) -> Scalar:
        """The weight of all the objects together, with z = 1."""
        model = self.model
        if model.is_finite:
            return scalars.substitute(self.finite_function(), SIZE, 1)
        hint = "ask for a series, which counts them size by size; or give a lattice `columns w`"
        if model.no_process or model.function() is not None:
            raise HexError("these objects come in all sizes, so they have no count", hint=hint)
        endless = HexError("there are infinitely many objects, so they have no count", hint=hint)
        if self._counter() is not None:
            function = self.generating_function()
            if isinstance(function, Branch) or scalars.symbols_of(scalars.denominator(function)):
                raise endless
            return scalars.substitute(function, SIZE, 1)
        try:
            process = trimmed(remembering_marks(model.process()))
        except HexError as error:
            raise error._hinted(None if error._span else hint) from None
        if heights(process.states, process.source, process.target).min() < 0:
            raise endless
        powers = (max(scalars.coefficients(each, SIZE), default=0) for each in process.weights)
        return scalars.total(process_series(process, 0, max(powers) * process.states))

    def term(self, size: int) -> Scalar:
        expansion = self._expansion(size) if self._is_beyond(size, thresholds.SUMMED_TERM) else None
        return expansion.term(size) if expansion else self.summed(size, size)[0]

    def series(self, first: int, last: int) -> list[Scalar]:
        if thresholds.is_far(first, last) and (found := self._jumped(first, last)) is not None:
            return found
        limits.check_collection(last)
        return self.summed(first, last)

    def _jumped(self, first: int, last: int) -> list[Scalar] | None:
        """Far terms without those before them; None if they are better summed from the start."""
        if self.model.has_far_terms:
            return self.summed(first, last) if last - first < thresholds.MOST_JUMPS else None
        if self.model.no_process:
            return None
        if not self._is_beyond(last, thresholds.SUMMED_TERM):
            fits = last - first < limits.current.get().max_items
            return self.summed(first, last) if fits else None
        expansion = self._expansion(last) if self._repays_function(first, last) else None
        if isinstance(expansion, BranchTerms):
            return expansion.series(first, last)
        return expansion.jumped(first, last) if expansion else None

    def residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        model = self.model
        if model.has_far_terms and last > thresholds.SUMMED_TERM:
            return model.residues(first, last, modulus)
        jumps = self._is_beyond(last, thresholds.SUMMED_TERM) and self._repays_function(last, last)
        if jumps and (expansion := self._expansion(last)):
            modulo.refuse_denominators(self._weights(last), modulus)
            return expansion.residues(first, last, modulus)
        if not model.has_far_terms:
            limits.check_collection(max(last // pass_stride(model, last), last - first))
        found = self.summed(first, last)
        modulo.refuse_denominators(model.weights(last), modulus)
        return [modulo.residue(term, modulus) for term in found]

    def _weights(self, last: int) -> Iterable[Scalar]:
        """Once there is a generating function. A counter's process up to a far size is large."""
        if self.model.function() is not None or (counter := self._counter()) is None:
            return self.model.weights(last)
        return {move.weight for move in counter.all_moves()}

    def power_sums(self, name: str, size: int, order: int) -> list[Scalar]:
        """The term of this size, with each power k of the symbol replaced by 1, k, ... k^order."""
        if self._is_beyond(size, thresholds.SUMMED_MOMENT) and (expansion := self._expansion(size)):
            return expansion.power_sums(name, size, order)

        def find() -> list[Scalar]:
            process = self.model.series_process(size)
            if process is None:
                return moments.power_sums(self.summed(size, size)[0], name, order)
            sums = process_sums(process, name, size, order)
            if sums[0] == 0:
                self.model.explain_zeros()
            return sums

        return self.model.remember(("power sums", name, size, order), find)

    def summed(self, first: int, last: int) -> list[Scalar]:
        """The series with no jump, kept for the next time."""

        def find() -> list[Scalar]:
            found = self.find_series(first, last)
            if all(term == 0 for term in found):
                self.model.explain_zeros()
            return found

        return self.model.remember(("series", first, last), find)

    def find_series(self, first: int, last: int) -> list[Scalar]:
        process = self.model.series_process(last)
        return process_series(process, first, last) if process else self.model.terms(first, last)

    def rising_series(self, counter: CounterProcess, first: int, last: int) -> list[Scalar]:
        """Of a counter that can rise for ever without z, so that no size has a finite process."""
        function = None
        is_long = last * states_that_matter(counter, last) > thresholds.RISING_SERIES
        if is_long and _is_quickly_solved(counter):
            with suppress(HexError):  # Its degree may be too high.
                function = self.generating_function()
        if function is None:
            return first_terms(counter, last + 1)[first:]
        if isinstance(function, Branch):
            return BranchTerms(function, "series").series(first, last)
        return FunctionTerms(function, SIZE).series(first, last)

    def _is_beyond(self, size: int, passes: int) -> bool:
        if self.model.is_finite:
            return False
        return not self.model.has_far_terms and size // pass_stride(self.model, size) > passes

    def _repays_function(self, saved: int, last: int) -> bool:
        """Whether finding the generating function is worth this many steps of the series."""
        if last > thresholds.AFFORDABLE_SERIES:
            return True
        try:
            if self._counter() is not None:
                return True
            process = self.model.series_process(last) or self.model.process()
        except HexError:
            return False
        return saved >= thresholds.STEPS_PER_STATE * process.states

    def _expansion(self, size: int) -> FunctionTerms | BranchTerms | None:
        """The function to jump to this size in, or None if the series must be summed after all.

        The series has the last word, since a fault may lie beyond this size.
        """
        if self.model.no_process:
            limits.check_collection(size)
            return None
        try:
            if self.model.function() is None and (counter := self._counter()) is not None:
                # A release summed these, and its checkpoints are of no use to the function.
                is_begun = tasks.has_older_work() and size <= limits.current.get().max_items
                is_affordable = size <= thresholds.AFFORDABLE_SERIES
                if is_begun or (is_affordable and not _is_quickly_solved(counter)):
                    return None
                if isinstance(function := self.generating_function(), Branch):
                    return BranchTerms(function, "term")
            return FunctionTerms(self.function_in_z(), SIZE)
        except HexError:
            if size > limits.current.get().max_items:
                raise
            return None

    def iterated_growth(self, digits: int) -> Digits | None:
        """The growth constant; None if it is better taken from the generating function."""

        def find() -> Digits | None:
            if self._counter() is None and (found := self._iterated_growth(digits)):
                return found
            if isinstance(function := self.generating_function(), Branch):
                return None
            is_strided = strides.stride_of([function]) > 1
            return FunctionTerms(function, SIZE).iterated_growth(digits) if is_strided else None

        return self.model.remember(("growth", digits), find)

    def _iterated_growth(self, digits: int) -> Digits | None:
        graph = self.model.successors()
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
        self.model.explain_zeros()
        return Digits(0, 0)

    def paths(self, size: Any) -> Iterable[Labels]:
        """The labels of each object of this size."""
        own = self.model.paths(size)
        return paths(self.model.labelled(size), size) if own is None else own

    def random_path(self, size: Any, random: Random) -> Labels:
        model = self.model
        if (own := model.random_path(size, random)) is not None:
            return own
        # A sampler is large, so only the latest is kept.
        sampler = model.answers.get("sampler")
        if sampler is None or sampler.size != size:
            sampler = model.answers["sampler"] = Sampler(model.labelled(size), size)
        return sampler.path(random)

    def transfer(self, merge: bool = True) -> Transfer:
        model = self.model
        if model.no_process:
            raise HexError(model.no_process[0], hint=model.no_process[1])
        try:
            return model.remember(("transfer", merge), lambda: transfer_of(model.steps(), merge))
        except LimitError:
            if model.function() is not None or not self._has_one_counter():
                raise
        raise HexError(
            "a counter has infinitely many values, so there is no finite transfer matrix",
            hint="gf gives the algebraic generating function; or bound the track with `where`",
        )

    def _has_one_counter(self) -> bool:
        try:
            return self._counter() is not None
        except HexError:
            return False

    def facts(self) -> dict[str, Value]:
        if own := self.model.facts():
            return own
        if (counter := self._counter()) is not None:
            return {
                "letters": len(self.model.objects.letters()),
                "states": _phases(counter),
                "edges": len(list(counter.all_moves())),
                "method": "counter",
                "proof": "an algebraic equation is proved for the paths of the counter, "
                "and the first terms select its root",
            }
        process, systems = self.model.process(), self._systems()
        method = gf.method_for(systems)
        return {
            "letters": len(self.model.objects.letters()),
            "states": process.states,
            "edges": len(process.source),
            "systems": len(systems),
            "states_per_system": List(system.states for _, system in systems),
            "reduced_states": sum(system.states for _, system in systems),
            "reduced_edges": sum(len(system.source) for _, system in systems),
            "method": method,
            "proof": gf.PROOFS[method],
        }
