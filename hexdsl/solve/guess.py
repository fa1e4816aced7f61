"""Guess a denominator Q for all the unknowns of a schedule at once. Nothing here is a proof.

A random combination of the states almost surely needs the recurrence of them all. Its terms
modulo a prime go to Berlekamp-Massey, and Chinese remaindering lifts the result to the integers.
An unlucky prime can only lower the order, which is how it is told.

With parameters, Q's coefficients are polynomials in them, found by the sparse interpolation of
Ben-Or and Tiwari: at the points s * g^j, a polynomial's values obey a recurrence whose roots are
its monomials at g.
"""

from collections.abc import Iterator
from itertools import chain, islice, product
from math import prod
from operator import mul
from random import Random
from typing import Any

import numpy as np

from hexdsl.algebra.scalars import Powers
from hexdsl.runtime import limits, progress, stopping, task_keys, tasks, threads
from hexdsl.solve.field import Residues, polynomials, recurrence, vandermonde
from hexdsl.solve.lanes import LANES
from hexdsl.solve.residues import ModularPass, combine, primes_for
from hexdsl.solve.schedule import Schedule

_SPARE_TERMS = 12
_SPARE_BITS = 24
_DENSE = 32  # Trying this many monomials costs less than finding one from its root.
_SAMPLE = 200  # Coefficients that are lifted before all the others.
_WIDEST_ROUND = 16  # In batches. The last round may be wasted but for one of them.


class Unlucky(Exception):
    """This attempt saw too few terms or states, or drew a bad point."""


@task_keys.kind("hexdsl.solve.guess._search")
def _search(
    schedule: Schedule, primes: list[int], points: list[list[int]], least: int
) -> list[Any]:
    """A task: how many terms settle the order, and Q in each lane."""
    vectors = ModularPass(schedule, primes, points)
    known = vectors.run(least, [[1]] * LANES).T
    spare = schedule.window + _SPARE_TERMS
    with progress.stage("finding the order", "terms") as stage:
        while 2 * len(recurrence(known[0], primes[0])) + spare > vectors.steps:
            stage.done = vectors.steps
            known = np.hstack([known, vectors.run(vectors.steps // 4).T])
    return [vectors.steps, [recurrence(lane, prime) for lane, prime in zip(known, primes)]]


@task_keys.kind("hexdsl.solve.guess._batch")
def _batch(
    schedule: Schedule, order: int, primes: list[int], points: list[list[int]]
) -> list[Residues]:
    """A task: Q in each lane, from terms enough for this order."""
    read = ModularPass(schedule, primes, points).run(2 * order + 2, [[1]] * LANES)
    return [recurrence(lane, prime) for lane, prime in zip(read.T, primes)]


class Guess:
    """One attempt. Each later attempt looks at more states, and at least at `least` terms.

    After each lift that failed, the primes are fresh ones and the next lift is more patient.
    """

    def __init__(self, schedule: Schedule, attempt: int, least: int, failed_lifts: int) -> None:
        self._random = random = Random(attempt)
        seen = random.sample(range(schedule.states), min(schedule.states, 32 * 16**attempt))
        seen.append(schedule.states - 1)
        self._schedule = schedule.reading(seen, [random.randrange(1, 2**40) for _ in seen])
        self._parameters = len(schedule.terms[0].powers)
        self._primes = primes_for(schedule, attempt if failed_lifts else 0)
        self.primes = list(islice(self._primes, LANES))
        self.points = [self._point(prime) for prime in self.primes]
        search = (self._schedule, self.primes, self.points, max(least, 4 * schedule.window + 32))
        with progress.stage("finding the order"):
            (found,) = tasks.quietly(_search, [search])
        self.terms: int = found[0]
        # Q in each lane of the first batch.
        self.first: list[Residues] = found[1]
        self.order = max(map(len, self.first)) - 1
        self._spare_bits = _SPARE_BITS << failed_lifts
        self._most_bits = _bits_of_denominator(schedule, self.order)

    def _point(self, prime: int) -> list[int]:
        return [self._random.randrange(2, prime) for _ in range(self._parameters)]

    def _batches(self, lanes: list[tuple[list[int], list[list[int]]]]) -> list[Residues]:
        """Q in every lane of these batches, each of which has its primes and points."""
        arguments = [(self._schedule, self.order, *batch) for batch in lanes]
        found = [row for rows in tasks.quietly(_batch, arguments) for row in rows]
        if max(map(len, found)) > self.order + 1:
            raise Unlucky
        return found

    def denominator(self) -> list[int]:
        """The coefficients of Q, if there are no parameters."""

        def rounds() -> Iterator[list[tuple[int, Residues]]]:
            yield list(zip(self.primes, self.first))
            while True:
                # The width decides how many batches make a round, never what is in a batch.
                count = min(tasks.width(), _WIDEST_ROUND)
                batches = [list(islice(self._primes, LANES)) for _ in range(count)]
                found = self._batches([(batch, []) for batch in batches])
                yield list(zip(chain(*batches), found))

        return _lift(rounds(), self.order + 1, self._most_bits, self._spare_bits)

    def denominator_with_parameters(self) -> list[dict[Powers, int]]:
        """The coefficients of Q, each as a polynomial in the parameters."""
        first = self.primes[0]
        ratio, shift = self._point(first), self._point(first)
        monomials, values = self._monomials(first, ratio, shift)

        def rounds() -> Iterator[list[tuple[int, Residues]]]:
            # The search's own values serve as the first prime's, if that saves more than a batch.
            if len(monomials) > LANES:
                yield [(first, _interpolated(monomials, first, ratio, shift, values))]
            for prime in self._primes:
                line = (prime, self._point(prime), self._point(prime))
                found = self._along(*line, range(len(monomials)))
                yield [(prime, _interpolated(monomials, *line, found))]

        length = len(monomials) * (self.order + 1)
        flat = iter(_lift(rounds(), length, self._most_bits, self._spare_bits))
        return [
            {powers: c for powers, c in zip(monomials, flat) if c} for _ in range(self.order + 1)
        ]

    def _along(
        self, prime: int, ratio: list[int], shift: list[int], steps: range
    ) -> list[Residues]:
        """Q at the points shift * ratio^j."""
        padded = range(steps.start, steps.stop + -len(steps) % LANES)
        points = [[s * pow(g, j, prime) % prime for g, s in zip(ratio, shift)] for j in padded]
        groups = [points[low : low + LANES] for low in range(0, len(points), LANES)]
        primes = [prime] * LANES
        rows = self._batches([(primes, group) for group in groups])[: len(steps)]
        if min(map(len, rows)) <= self.order:
            raise Unlucky
        return rows

    def _monomials(
        self, prime: int, ratio: list[int], shift: list[int]
    ) -> tuple[list[Powers], list[Residues]]:
        """The monomials in the parameters that occur in Q, and Q at as many of the points."""
        mix = [self._random.randrange(prime) for _ in range(self.order + 1)]
        bases = [self._random.randrange(2, prime) for _ in ratio]

        def mixed(rows: list[Residues]) -> list[int]:
            return [sum(map(mul, mix, row)) % prime for row in rows]

        columns = zip(*(term.powers for term in self._schedule.terms))
        degrees = [max(powers) * self._schedule.states for powers in columns]
        box = prod(degree + 1 for degree in degrees)
        rows = self._along(prime, ratio, shift, range(2 * LANES))
        values = mixed(rows)
        while 2 * (minimal := polynomials(prime).minpoly(values)).degree() + 4 > len(values):
            if minimal.degree() > box:
                raise Unlucky
            more = range(len(values), len(values) * 5 // 4 + 2 * LANES)
            rows += self._along(prime, ratio, shift, more)
            values += mixed(rows[len(values) :])
        size = minimal.degree()
        if size > LANES and box <= _DENSE * size:
            return _monomials_in_box(minimal, degrees, ratio, prime), rows[:size]

        roots = [int(root) for root, _ in minimal.roots()]
        if not roots or len(roots) != size:
            raise Unlucky
        solve = vandermonde(roots, prime)
        (plain,) = solve(np.array([values[:size]], np.uint64)).tolist()
        exponents = []
        for parameter, (degree, base) in enumerate(zip(degrees, bases)):
            # Scaling one parameter by `base` scales each coefficient by base^power.
            moved = [s * base % prime if k == parameter else s for k, s in enumerate(shift)]
            again = mixed(self._along(prime, ratio, moved, range(size)))
            (scaled,) = solve(np.array([again], np.uint64)).tolist()
            quotients = [a * pow(b, -1, prime) % prime for a, b in zip(scaled, plain)]
            exponents.append(_exponents(quotients, base, prime, degree))
        return list(zip(*exponents)), rows[:size]


def _monomials_in_box(
    minimal: Any, degrees: list[int], ratio: list[int], prime: int
) -> list[Powers]:
    """The monomials within the degrees whose values at the ratio are the polynomial's roots."""
    box = list(product(*(range(degree + 1) for degree in degrees)))
    values = minimal.multipoint_evaluate(
        [monomial_at(p, ratio, prime) for p in stopping.checked(box)]
    )
    found = [powers for powers, value in zip(box, values) if value == 0]
    if len(found) != minimal.degree():
        raise Unlucky
    return found


def _interpolated(
    monomials: list[Powers], prime: int, ratio: list[int], shift: list[int], values: list[Residues]
) -> Residues:
    """The coefficient of each monomial in Q, from Q at the points shift * ratio^j."""
    nodes = [monomial_at(powers, ratio, prime) for powers in monomials]
    if len(set(nodes)) < len(nodes):
        raise Unlucky
    blocks = np.array_split(np.array(values, np.uint64).T, limits.current.get().jobs)
    solved = np.vstack(threads.run_all(vandermonde(nodes, prime), [b for b in blocks if len(b)]))
    unshift = [pow(monomial_at(powers, shift, prime), -1, prime) for powers in monomials]
    return [c * factor % prime for row in solved for c, factor in zip(row.tolist(), unshift)]


def monomial_at(powers: Powers, point: list[int], prime: int) -> int:
    return prod(pow(value, power, prime) for value, power in zip(point, powers)) % prime


def _exponents(values: list[int], base: int, prime: int, highest: int) -> list[int]:
    missing, found, power = set(values), {}, 1
    for exponent in stopping.checked(range(highest + 1)):
        if power in missing:
            missing.remove(power)
            found[power] = exponent
            if not missing:
                return [found[value] for value in values]
        power = power * base % prime
    raise Unlucky


def _bits_of_denominator(schedule: Schedule, order: int) -> int:
    """A bound on Q's coefficients: (1 + R)^order, if R bounds its reciprocal roots.

    A state is at most S times the largest that it reads, where S sums the sizes of its terms. One
    step chains at most depth + 1 such sums. With parameters this holds on the unit circle.
    """
    largest = max(abs(term.coefficient.numerator) for term in schedule.terms)
    most_terms = int(np.diff(schedule.offsets).max())
    return order * ((largest * most_terms).bit_length() * (schedule.depth + 1) + 1) + 1


def _lift(
    rounds: Iterator[list[tuple[int, Residues]]], length: int, most_bits: int, spare_bits: int
) -> list[int]:
    """Integers with these residues, once they are much smaller than the product of the primes."""
    primes: list[int] = []
    rows: list[Residues] = []
    with progress.stage("lifting the denominator", "primes") as stage:
        for found in rounds:
            usable = [(prime, row) for prime, row in found if len(row) == length]
            if not usable:
                break
            primes += [prime for prime, _ in usable]
            rows += [row for _, row in usable]
            stage.done = len(primes)
            known_bits = prod(primes).bit_length()
            # Most rounds fail, and a sample shows that.
            for stride in (length // _SAMPLE + 1, 1):
                lifted = combine([row[::stride] for row in rows], primes)
                if max(map(abs, lifted)).bit_length() + spare_bits >= known_bits:
                    break
                if stride == 1:
                    return lifted
            if known_bits > most_bits + spare_bits:
                break
    raise Unlucky
