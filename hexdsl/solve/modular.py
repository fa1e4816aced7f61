"""The generating function by the modular method: guess a denominator Q, then prove it.

Feed Q's coefficients in at FINISH, and the schedule computes U = Q * F for every state. If a whole
window of vectors is 0 after the feed has ended, all later ones are, so U is a polynomial and
F[START] = U[START] / Q, whatever Q was. The window is shown to be 0 modulo primes whose product
passes a bound on its entries. With parameters, identity.py shows it.
"""

from collections.abc import Sequence
from itertools import count
from random import Random

import flint

from hexdsl.algebra import scalars
from hexdsl.algebra.arithmetic import Polynomial
from hexdsl.algebra.scalars import Scalar
from hexdsl.process.process import Array
from hexdsl.runtime import progress, stopping, task_keys, tasks
from hexdsl.solve.guess import Guess, Unlucky, monomial_at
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
    place = symbols.index(variable)
    schedule, scale, stretch = schedule.integral()

    def restored(coefficients: Coefficients, factor: int) -> Polynomial:
        terms = {}
        for lag, coefficient in enumerate(coefficients):
            shrink = flint.fmpq(factor, stretch**lag)
            for powers, c in stopping.checked(coefficient.items()):
                own = lag - sum(powers) if by_total_degree else lag
                terms[(*powers[:place], own, *powers[place:])] = c * shrink
        return scalars.ring(symbols).from_dict(terms)

    top, bottom = _proved_fraction(schedule, scale, parameters)
    quotient = scalars.coprime_quotient if _are_coprime(top, bottom) else scalars.quotient
    return quotient(symbols, restored(top, 1), restored(bottom, scale))


def _are_coprime(top: Coefficients, bottom: Coefficients) -> bool:
    """Whether one point shows that the two have no common factor, which spares a long gcd.

    Q(0) is a number, so every factor of Q has the variable in it. At a point where Q keeps its
    degree modulo the prime, so does each factor.
    """
    if len(bottom[0]) != 1 or any(constant := next(iter(bottom[0]))):
        return False
    random, prime = Random(0), 2**61 - 1
    point = [random.randrange(prime) for _ in constant]
    at = {powers: monomial_at(powers, point, prime) for powers in set().union(*top, *bottom)}
    above, below = (
        flint.nmod_poly([sum(c * at[p] for p, c in each.items()) % prime for each in side], prime)
        for side in (top, bottom)
    )
    degree = max(lag for lag, each in enumerate(bottom) if any(each.values()))
    return bool(below.degree() == degree and above.gcd(below).is_one())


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
    """How many steps the proof needs, judged by the first primes; 0 if the guess fails there."""
    full = [lane for lane, row in enumerate(guess.first) if len(row) > guess.order]
    lanes = (full * len(guess.first))[: len(guess.first)]
    primes, points = [guess.primes[k] for k in lanes], [guess.points[k] for k in lanes]
    feed = [guess.first[k] for k in lanes]
    return tasks.quietly(_trial, [(schedule, primes, points, feed, guess.terms)])[0]


@task_keys.kind("hexdsl.solve.modular._rehearsal")
def _trial(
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
