"""The terms of a holonomic recurrence: one by one, or far ahead by splitting.py."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from math import gcd
from typing import Any, NamedTuple, NoReturn

import flint

from hexdsl.algebra import scalars
from hexdsl.algebra.arithmetic import digits
from hexdsl.algebra.scalars import SIZE, Factored, RationalFunction, Scalar
from hexdsl.analysis import modulo, splitting
from hexdsl.analysis.splitting import StepMatrix
from hexdsl.analysis.term_questions import TermQuestions
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits, stopping
from hexdsl.values.holonomic import Holonomic

# So many steps for each item that a collection may hold take an hour or more.
_STEPS_AN_ITEM = 1024


class _Pole(NamedTuple):
    """A pole at `place`. It leaves no term at n, nor at n and any sum of the lags."""

    place: int
    n: int
    lags: frozenset[int]

    def reaches(self, n: int) -> bool:
        if n <= self.n or not self.lags:
            return n == self.n
        stride = gcd(*self.lags)
        distance, rest = divmod(n - self.n, stride)
        if rest or distance >= min(self.lags) * max(self.lags):  # Schur's bound.
            return not rest
        sums, mask = 1, (2 << distance) - 1
        for lag in stopping.checked(self.lags):
            for doubling in range(distance.bit_length()):
                if (shift := lag // stride << doubling) <= distance:
                    sums |= sums << shift & mask
        return bool(sums >> distance)


class _Law:
    """One recurrence, over a common denominator. With no `plus`, it adds another's term."""

    def __init__(
        self, lagged: Sequence[Scalar], initial: Sequence[Scalar], plus: Scalar | None, index: str
    ) -> None:
        self.initial, self.index, self.width = initial, index, max(len(lagged), 1)
        self.lagged = {k: c for k, c in enumerate(lagged, 1) if c != 0}
        self.plus = plus
        self.divisor, tops = _cleared([*self.lagged.values(), 1 if plus is None else plus])
        self._divisor, *self._tops = (_evaluator(p, index) for p in (self.divisor, *tops))

    def term(self, n: int, earlier: Sequence[Scalar], added: Scalar) -> Scalar:
        """From a(n - 1), a(n - 2), ... At a pole it is 0: no term that is asked for needs it."""
        if n < len(self.initial):
            return self.initial[n]
        if (divisor := self._divisor(n)) == 0:
            return 0
        total = scalars.multiply(self._tops[-1](n), added)
        for k, top in zip(self.lagged, self._tops):
            total = scalars.add(total, scalars.multiply(top(n), earlier[k - 1]))
        return total if divisor == 1 else scalars.divide(total, divisor)

    @cached_property
    def zeros(self) -> list[int]:
        return integer_roots(self.divisor, self.index)


def integer_roots(polynomial: Scalar, index: str) -> list[int]:
    """The integers at which it is 0, whatever the other symbols are."""
    if not isinstance(polynomial, RationalFunction):
        return []
    bases = (scalars.coefficients(p, index) for p, _ in Factored(polynomial).factors)
    roots = (scalars.divide(p.get(0, 0), scalars.negate(p[1])) for p in bases if max(p) == 1)
    return [root for root in roots if isinstance(root, int)]


class HolonomicTerms(TermQuestions):
    """The questions that a holonomic recurrence answers, and the error for the others.

    A state has, for each law, its latest terms with the last one first.
    """

    variable = SIZE

    def __init__(self, sequence: Holonomic, caller: str, sizes: range = range(0)) -> None:
        """If the sequence is one residue class of another, errors name its terms by `sizes`."""
        self._sizes = sizes
        self._caller, self._index = caller, sequence.index.symbols[0]
        self._laws = [
            _Law(law.coefficients, law.initial, plus, self._index) for law, plus in sequence.laws()
        ]
        self._start = max(len(law.initial) for law in self._laws)

    def generating_function(self) -> NoReturn:
        raise HexError(
            f"{self._caller} needs a generating function, and this recurrence is"
            " holonomic: it answers term and series",
            hint="estimate(series(G, 60)) estimates its growth constant and its power of n",
        )

    function_in_z = generating_function

    def series(self, first: int, last: int) -> list[Scalar]:
        self._check(first, last)
        return list(self._terms(first, last))

    def residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        self._check(first, last)
        turn = min(max(first, self._start), last + 1)
        later = self._quick_residues(range(turn, last + 1), modulus)
        exact = self._terms(first, last if later is None else turn - 1)
        found = [term_residue(term, self._size(n), modulus) for n, term in enumerate(exact, first)]
        for n, residue in enumerate(later or (), turn):
            found.append(_no_residue(self._size(n)) if residue is None else residue)
        return found

    def _size(self, n: int) -> int:
        return self._sizes.start + n * self._sizes.step

    def _check(self, first: int, last: int) -> None:
        limits.check_collection(last + 1 - first)
        if last < len(self._laws[0].initial):
            return
        for pole in sorted(self._poles(), key=lambda pole: pole.n):
            sizes = range(max(first, pole.n), last + 1)
            for n in filter(pole.reaches, stopping.checked(sizes if pole.lags else sizes[:1])):
                raise HexError(
                    f"the recurrence has a pole at {self._index} = {digits(pole.place)},"
                    f" so it does not give term {digits(n)}",
                    hint="give initial terms up to the pole, or ask only for the terms before it",
                )
        if self._has_memory and last > _STEPS_AN_ITEM * limits.current.get().max_items:
            what = "a holonomic term takes a step for each n before it, and these would pass"
            raise limits.passed("max-items", f"{what} {_STEPS_AN_ITEM:,} times the limit of {{}}")

    @property
    def _has_memory(self) -> bool:
        return any(law.lagged for law in self._laws)

    def _poles(self) -> list[_Pole]:
        poles: list[_Pole] = []
        for law in reversed(self._laws):
            start, lags = len(law.initial), frozenset(law.lagged)
            poles = [
                _Pole(pole.place, n, pole.lags | lags)
                for pole in poles
                for n in (
                    [pole.n] if pole.n >= start else range(start, start + max(pole.lags, default=0))
                )
                if pole.reaches(n)
            ]
            poles += [_Pole(n, n, lags) for n in law.zeros if n >= start]
        return poles

    def _terms(self, first: int, last: int) -> Iterator[Scalar]:
        if first <= last:
            state = self._before(first)
            for n in range(first, last + 1):
                self._take(state, [n])
                yield state[0][0]

    def _take(self, state: list[deque[Scalar]], steps: Iterable[int]) -> None:
        for n in stopping.checked(steps):
            added: Scalar = 1
            for law, latest in zip(reversed(self._laws), reversed(state)):
                added = law.term(n, latest, added)
                latest.appendleft(added)

    def _before(self, first: int) -> list[deque[Scalar]]:
        state: list[deque[Scalar]] = [deque([0] * law.width, law.width) for law in self._laws]
        if not self._has_memory:
            return state
        n = min(first, self._start)
        self._take(state, range(n))
        for stop in [*self._zeros(range(n, first)), first]:
            steps = range(n, stop)
            if len(steps) > 1 and self._step and self._step.is_worth_splitting(len(steps)):
                entries = iter(_advanced(self._step, self._vector(state), steps))
                for latest in state:
                    latest.extend([next(entries) for _ in latest])
            else:
                self._take(state, steps)
            self._take(state, [stop] if stop < first else [])
            n = stop + 1
        return state

    def _zeros(self, steps: range) -> list[int]:
        return sorted({n for law in self._laws for n in law.zeros if n in steps})

    def _vector(self, state: list[deque[Scalar]]) -> list[Any]:
        return [term for latest in state for term in latest] + [1] * (self._laws[-1].plus != 0)

    @cached_property
    def _step(self) -> StepMatrix | None:
        """The matrix that takes the vector of a state to the next, unless it has other symbols."""
        offset = sum(law.width for law in self._laws)
        plus = self._laws[-1].plus
        added: dict[int, Scalar] = {offset: plus} if plus else {}
        rows: list[dict[int, Scalar]] = [{offset: 1}] if plus else []
        for law in reversed(self._laws):
            offset -= law.width
            added = added | {offset + k - 1: c for k, c in law.lagged.items()}
            shifts: list[dict[int, Scalar]] = [{offset + k: 1} for k in range(law.width - 1)]
            rows = [added, *shifts, *rows]
        entries = list({entry for row in rows for entry in row.values()})
        if not set(scalars.symbols_of(*entries)) <= {self._index}:
            return None
        divisor, tops = _cleared(entries)
        listed = {entry: _listed(top, self._index) for entry, top in zip(entries, tops)}
        matrix = [[(k, listed[entry]) for k, entry in row.items()] for row in rows]
        return StepMatrix(matrix, _listed(divisor, self._index))

    def _quick_residues(self, wanted: range, modulus: int) -> list[int | None] | None:
        if not (wanted and self._has_memory and self._step):
            return None
        vector = self._vector(self._before(self._start))
        if scalars.symbols_of(*vector) or self._zeros(range(self._start, wanted.stop)):
            return None
        return splitting.residues(self._step, vector, self._start, wanted, modulus)


def _advanced(step: StepMatrix, vector: list[Any], steps: range) -> Sequence[Scalar]:
    """The steps are linear, so each entry with a symbol takes them by itself, as a 1."""
    numbers = [0 if isinstance(entry, RationalFunction) else entry for entry in vector]
    found: Sequence[Scalar] = splitting.advanced(step, numbers, steps)
    for place, entry in enumerate(vector):
        if isinstance(entry, RationalFunction):
            unit = splitting.advanced(step, [int(k == place) for k in range(len(vector))], steps)
            found = [scalars.add(a, scalars.multiply(entry, b)) for a, b in zip(found, unit)]
    return found


def _cleared(functions: list[Scalar]) -> tuple[Scalar, list[Scalar]]:
    """A least common denominator, and the numerators over it. All have integer coefficients."""
    common: Scalar = 1
    for function in stopping.checked(functions):
        common = scalars.multiply(common, scalars.denominator(scalars.multiply(common, function)))
    return common, [scalars.multiply(common, function) for function in stopping.checked(functions)]


def _listed(polynomial: Scalar, index: str) -> list[Any]:
    by_power = scalars.coefficients(polynomial, index)
    limits.check_collection(degree := max(by_power, default=0))
    return [by_power.get(k, 0) for k in range(degree + 1)]


def _evaluator(polynomial: Scalar, index: str) -> Callable[[int], Scalar]:
    symbols = scalars.symbols_of(polynomial)
    if index not in symbols:
        return lambda n: polynomial
    by_power = scalars.coefficients(polynomial, index)
    if symbols != (index,) or max(by_power) > 1000:
        return lambda n: scalars.total(
            scalars.multiply(c, scalars.power(n, k)) for k, c in by_power.items()
        )
    dense = flint.fmpz_poly(_listed(polynomial, index))

    def value(n: int) -> Scalar:
        if n.bit_length() > 64:
            return scalars.substitute(polynomial, index, n)
        return int(dense(n))

    return value


def term_residue(term: Scalar, n: int, modulus: int) -> Scalar:
    if not scalars.is_polynomial(term):
        raise HexError(
            f"term {digits(n)} is a fraction in the other symbols, so it has no residue",
            hint="make the recurrence with numbers in their place",
        )
    bottom: Any = scalars.denominator(term)
    return modulo.residue(term, modulus) if gcd(bottom, modulus) == 1 else _no_residue(n)


def _no_residue(n: int) -> NoReturn:
    raise HexError(
        f"term {digits(n)} has no residue: its denominator has a factor in common with the modulus",
        hint="use a modulus that is coprime to the denominator, such as a larger prime",
    )
