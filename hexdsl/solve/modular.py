"""The generating function by the modular method: guess a denominator Q, then prove it.

Feed Q's coefficients in at FINISH, and the schedule computes U = Q * F for every state. If a whole
window of vectors is 0 after the feed has ended, all later ones are, so U is a polynomial and
F[START] = U[START] / Q, whatever Q was. The window is shown to be 0 modulo primes whose product
passes a bound on its entries. With parameters, identity.py shows it.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import count

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.process.process import Array
from hexdsl.runtime import progress, task_keys, tasks
from hexdsl.solve.guess import Guess, Unlucky
from hexdsl.solve.identity import Coefficients, checked_numerator
from hexdsl.solve.residues import ModularPass, lifted
from hexdsl.solve.schedule import Schedule, schedule_in, schedule_of
from hexdsl.solve.system import System


def solve(system: System) -> Scalar:
    symbols = system.symbols or (scalars.SIZE,)
    by_total_degree = False
    for variable in sorted(symbols, key=lambda name: name != scalars.SIZE):
        if schedule := schedule_in(system, variable):
            break
    else:
        # No one symbol is on every cycle. Count all of them, and let the first stand for that.
        by_total_degree, variable = True, symbols[0]
        lags = [sum(powers) for powers in system.monomials]
        schedule = schedule_of(system, lags, [powers[1:] for powers in system.monomials])
    assert schedule, "prepare.parts() has refused weightless cycles"
    parameters = tuple(name for name in symbols if name != variable)
    schedule, scale, stretch = schedule.integral()

    def restored(coefficients: Coefficients) -> Scalar:
        terms = {}
        for lag, coefficient in enumerate(coefficients):
            shrink = Fraction(1, stretch**lag) if stretch > 1 else 1
            for powers, c in coefficient.items():
                terms[lag - sum(powers) if by_total_degree else lag, *powers] = c * shrink
        return scalars.polynomial((variable, *parameters), terms)

    top, bottom = _proved_fraction(schedule, scale, parameters)
    return scalars.divide(restored(top), scalars.multiply(restored(bottom), scale))


def _proved_fraction(
    schedule: Schedule, scale: int, parameters: tuple[str, ...]
) -> tuple[Coefficients, Coefficients]:
    least = failed_lifts = 0
    for attempt in count():
        guess = Guess(schedule, attempt, least, failed_lifts)
        least = 2 * guess.terms
        with progress.stage("trying the recurrence"):
            steps = _steps_to_zero(schedule, guess)
        if not steps:
            continue
        try:
            if parameters:
                bottom = guess.denominator_with_parameters()
                feed = [{powers: scale * c for powers, c in each.items()} for each in bottom]
                if (top := checked_numerator(schedule, feed, steps)) is None:
                    raise Unlucky
                return top, bottom
            denominator = guess.denominator()
            numerator = proved_numerator(schedule, [scale * c for c in denominator], steps)
            return [{(): c} for c in numerator], [{(): c} for c in denominator]
        except Unlucky:
            failed_lifts += 1
    raise AssertionError("unreachable")


def _steps_to_zero(schedule: Schedule, guess: Guess) -> int:
    """A rehearsal on the first primes, which sizes the proof. 0 if the guess fails even there."""
    full = [lane for lane, row in enumerate(guess.first) if len(row) > guess.order]
    lanes = (full * len(guess.first))[: len(guess.first)]
    primes, points = [guess.primes[k] for k in lanes], [guess.points[k] for k in lanes]
    feed = [guess.first[k] for k in lanes]
    return tasks.quietly(_rehearsal, [(schedule, primes, points, feed, guess.terms)])[0]


@task_keys.kind("hexdsl.solve.modular._rehearsal")
def _rehearsal(
    schedule: Schedule, primes: list[int], points: list[list[int]], feed: list[list[int]], most: int
) -> int:
    """A task: after how many steps the window is 0, or 0 if that takes too many."""
    vectors = ModularPass(schedule, primes, points)
    vectors.run(len(feed[0]) + schedule.window, feed)
    stride = 4
    while not vectors.is_zero():
        if vectors.steps > most:
            return 0
        vectors.run(stride)
        stride *= 2
    return vectors.steps


def proved_numerator(schedule: Schedule, feed: Sequence[int], steps: int) -> list[int]:
    """The polynomial feed * F[START]. Raises Unlucky unless that is proved within the steps."""
    numerator = lifted("proving the denominator", schedule, steps, feed, _proof)
    if numerator is None:
        raise Unlucky
    return numerator


@task_keys.kind("hexdsl.solve.modular._proof")
def _proof(schedule: Schedule, steps: int, feed: Sequence[int], primes: list[int]) -> Array:
    """A task: the numerator modulo each prime, or no rows unless the window ends as 0."""
    vectors = ModularPass(schedule, primes)
    rows = vectors.run(steps, [[c % prime for c in feed] for prime in primes]).T
    return rows if vectors.is_zero() else rows[:0]
