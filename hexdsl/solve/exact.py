"""Run a schedule in exact arithmetic: integers, fractions, or polynomials in the parameters."""

from collections import deque
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from hexdsl.algebra import arithmetic, scalars
from hexdsl.runtime import stopping
from hexdsl.solve.schedule import Schedule, Term


class ExactPass:
    def __init__(self, schedule: Schedule, parameters: tuple[str, ...]) -> None:
        element = _element(parameters)
        factors = [element(term) for term in schedule.terms]
        factors = [None if factor == 1 else factor for factor in factors]
        edges = [
            (schedule.terms[term].lag, target, factors[term])
            for target, term in zip(schedule.target.tolist(), schedule.term.tolist())
        ]
        self._rows = [edges[low:high] for low, high in pairwise(schedule.offsets.tolist())][1:]
        # The newest vector comes first.
        self.history: deque[list[Any]] = deque(maxlen=schedule.window)

    def step(self, fed: Any) -> Any:
        """Fill the next vector, with this value at FINISH, and return its last entry."""
        stopping.check()
        vector = [fed]
        history = self.history
        history.appendleft(vector)
        known = len(history)
        for row in self._rows:
            total = 0
            for lag, target, factor in row:
                if lag < known and (value := history[lag][target]):
                    if factor is not None:
                        value = value * factor
                    total = total + value if total else value
            vector.append(total)
        return vector[-1]

    def is_zero(self) -> bool:
        return not any(map(any, self.history))


def _element(parameters: tuple[str, ...]) -> Callable[[Term], Any]:
    if not parameters:
        return lambda term: _number(term.coefficient)
    polynomials = scalars.ring(parameters)
    return lambda term: polynomials.from_dict({term.powers: arithmetic.to_flint(term.coefficient)})


def _number(value: arithmetic.Rational) -> Any:
    return value.numerator if value.denominator == 1 else arithmetic.to_flint(value)


def scalar(value: Any, parameters: tuple[str, ...]) -> scalars.Scalar:
    """An entry of a vector as a scalar."""
    if hasattr(value, "monoms"):
        return scalars.quotient(parameters, value)
    return arithmetic.rational(value)
