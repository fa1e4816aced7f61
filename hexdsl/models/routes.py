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

A size is far if it takes more passes than a threshold below. Both sides of a threshold give the
same answer, so only time is at stake. lattice_model.py chooses among a lattice's sweeps, and
solve/estimate.py between exact and modular arithmetic within one linear system.
"""

from collections.abc import Callable, Iterable
from functools import partial
from random import Random
from typing import Any

from hexdsl.algebra import dense, scalars, strides
from hexdsl.algebra.algebraic import Digits, worked_out
from hexdsl.algebra.branches import Branch, selected
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis import modulo, moments, poles, terms
from hexdsl.analysis.branch_terms import BranchTerms
from hexdsl.analysis.expansion import function_series, refuse_pole, variable_of
from hexdsl.analysis.paths import Sampler, paths
from hexdsl.analysis.radicals import root_of
from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.models.base import Labels, Model
from hexdsl.process.counter import END, CounterProcess, first_terms, rises_freely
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

# Up to this size a term is summed from the beginning. That needs no generating function, so it
# works on an infinite process, and it takes about a second on the paper's strips.
SUMMED_TERM = 2000
# The same for a mean or a variance, which sums up to three copies of the states.
SUMMED_MOMENT = 1000
# A jump costs about as much as summing this many times the terms that it gives.
JUMP_COST = 4
# With further symbols each term is a jump of its own, so only a few are worth it.
MOST_JUMPS = 8
# A generating function costs about this many steps of the series for each state. Up to the size
# below, a process with too many states for that is summed instead.
STEPS_PER_STATE = 8
AFFORDABLE_SERIES = 20_000
# The same for a counter with more phases than this. Longer steps raise its function's degree, so
# then the phases times the longest step must be as few as the second.
FEW_PHASES, FEW_LONG_STEPS = 100, 4

# A tower's edges are the square of its letters, and those grow with the size. So a longer series
# than this is taken from its generating function.
TOWER_SERIES = 40

# With fewer states than this, a generating function takes less time than loading numba does.
ITERATED_GROWTH = 3000
# The time of iteration grows with the digits, and that of a generating function with the states.
STATES_PER_DIGIT = 50


def repays_iteration(states: int, digits: int) -> bool:
    """Whether a growth constant is better found without the generating function."""
    return states >= max(ITERATED_GROWTH, STATES_PER_DIGIT * digits)


def is_far(first: int, last: int) -> bool:
    """Whether these terms are few beside those that come before them."""
    return first > SUMMED_TERM and JUMP_COST * (last - first) < first


def pass_stride(model: Model, last: int) -> int:
    """The powers of z that one pass covers. Older checkpoints hold a pass for every power."""
    return 1 if tasks.has_older_work() else model.stride(last)


def _phases(counter: CounterProcess) -> int:
    return len({move.phase for move in counter.all_moves()} - {END})


def _is_quickly_solved(counter: CounterProcess) -> bool:
    step = counter.longest_step
    return _phases(counter) * step <= (FEW_PHASES if step == 1 else FEW_LONG_STEPS)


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
        expansion = self._expansion(size) if self._is_beyond(size, SUMMED_TERM) else None
        return expansion.term(size) if expansion else self.summed(size, size)[0]

    def series(self, first: int, last: int) -> list[Scalar]:
        if is_far(first, last) and (found := self._jumped(first, last)) is not None:
            return found
        limits.check_collection(last)
        return self.summed(first, last)

    def _jumped(self, first: int, last: int) -> list[Scalar] | None:
        """Far terms without those before them; None if they are better summed from the start."""
        if self.model.has_far_terms:
            return self.summed(first, last) if last - first < MOST_JUMPS else None
        if self.model.no_process:
            return None
        if not self._is_beyond(last, SUMMED_TERM):
            fits = last - first < limits.current.get().max_items
            return self.summed(first, last) if fits else None
        expansion = self._expansion(last) if self._repays_function(first, last) else None
        if isinstance(expansion, BranchTerms):
            return expansion.series(first, last)
        return expansion.jumped(first, last) if expansion else None

    def residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        model = self.model
        if model.has_far_terms and last > SUMMED_TERM:
            return model.residues(first, last, modulus)
        jumps = self._is_beyond(last, SUMMED_TERM) and self._repays_function(last, last)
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
        if self._is_beyond(size, SUMMED_MOMENT) and (expansion := self._expansion(size)):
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

    def _is_beyond(self, size: int, passes: int) -> bool:
        if self.model.is_finite:
            return False
        return not self.model.has_far_terms and size // pass_stride(self.model, size) > passes

    def _repays_function(self, saved: int, last: int) -> bool:
        """Whether finding the generating function is worth this many steps of the series."""
        if last > AFFORDABLE_SERIES:
            return True
        try:
            if self._counter() is not None:
                return True
            process = self.model.series_process(last) or self.model.process()
        except HexError:
            return False
        return saved >= STEPS_PER_STATE * process.states

    def _expansion(self, size: int) -> "Expansion | BranchTerms | None":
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
                if is_begun or (size <= AFFORDABLE_SERIES and not _is_quickly_solved(counter)):
                    return None
                if isinstance(function := self.generating_function(), Branch):
                    return BranchTerms(function, "term")
            return Expansion(self.function_in_z(), SIZE)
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
            return Expansion(function, SIZE).iterated_growth(digits) if is_strided else None

        return self.model.remember(("growth", digits), find)

    def _iterated_growth(self, digits: int) -> Digits | None:
        graph = self.model.successors()
        if graph is None:
            return None
        has_function = graph.states <= limits.current.get().max_states
        if has_function and not repays_iteration(graph.states, digits):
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


class Expansion:
    """The same questions about a rational function. One in z^stride is expanded as one in z."""

    def __init__(self, function: Scalar, variable: str | None = None) -> None:
        self.function, self.variable = function, variable or variable_of(function)
        refuse_pole(function, self.variable)
        self._stride = strides.stride_of([function], self.variable)
        self._deflated = strides.deflated(function, self._stride, self.variable)

    def generating_function(self) -> Scalar:
        return self.function

    function_in_z = generating_function

    def term(self, size: int) -> Scalar:
        size, rest = divmod(size, self._stride)
        return 0 if rest else terms.term(self._deflated, self.variable, size)

    def power_sums(self, name: str, size: int, order: int) -> list[Scalar]:
        function, stride = (
            (self._deflated, self._stride) if self.variable == SIZE else (self.function, 1)
        )
        size, rest = divmod(size, stride)
        if rest:
            return [0] * (order + 1)
        if moments.diverges(function, name):  # Perhaps only at other sizes.
            return moments.power_sums(terms.term(function, SIZE, size), name, order)
        return [terms.term(each, SIZE, size) for each in moments.power_sums(function, name, order)]

    def series(self, first: int, last: int) -> list[Scalar]:
        return self._spread(self._series, first, last)

    def jumped(self, first: int, last: int) -> list[Scalar] | None:
        return self._jumped(first, last) if self._stride == 1 else self.series(first, last)

    def residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        if self._stride > 1:  # The range may hold no multiple of it.
            modulo.refuse_denominators([self.function], modulus)
        return self._spread(partial(self._residues, modulus=modulus), first, last)

    def iterated_growth(self, digits: int) -> Digits | None:
        if self._stride == 1 or scalars.symbols_of(self.function) != (self.variable,):
            return None
        bottom = dense.quotient_of(self._deflated).bottom
        if bottom.is_constant():
            return Digits(0, 0)
        return root_of(
            lambda count: worked_out(poles.growth, [bottom], count, bottom, count),
            self._stride,
            digits,
        )

    def _spread(
        self, find: Callable[[int, int], list[Scalar]], first: int, last: int
    ) -> list[Scalar]:
        if self._stride == 1:
            return find(first, last)
        limits.check_collection(last - first)
        low, high = strides.multiples(first, last, self._stride)
        return strides.spread(find(low, high) if low <= high else [], first, last, self._stride)

    def _residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        function, variable = self._deflated, self.variable
        limits.check_collection(last + 1 - first)
        modulo.refuse_denominators([function], modulus)
        if set(scalars.symbols_of(function)) <= {variable}:
            return list(modulo.term_range(function, first, last, modulus))
        if scalars.symbols_of(scalars.coefficients(scalars.denominator(function), variable)[0]):
            raise HexError(
                "these terms are fractions in the other symbols, so they have no residues",
                hint="put in values first, with subs",
            )
        if is_far(first, last):
            if set(scalars.symbols_of(scalars.denominator(function))) <= {variable}:
                return modulo.shared_range(function, variable, first, last, modulus)
            sizes = range(first, last + 1)
            return [modulo.symbolic_term(function, variable, n, modulus) for n in sizes]
        return [modulo.residue(term, modulus) for term in self._series(first, last)]

    def _series(self, first: int, last: int) -> list[Scalar]:
        if is_far(first, last) and (found := self._jumped(first, last)) is not None:
            return found
        limits.check_collection(last)
        return function_series(self._deflated, self.variable, first, last)

    def _jumped(self, first: int, last: int) -> list[Scalar] | None:
        count = last + 1 - first
        limits.check_collection(count)
        if count > 1 and scalars.symbols_of(self._deflated) == (self.variable,):
            return terms.term_range(self._deflated, first, last)
        if count > MOST_JUMPS and last <= limits.current.get().max_items:
            return None
        return [terms.term(self._deflated, self.variable, size) for size in range(first, last + 1)]
