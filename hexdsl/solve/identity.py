"""Prove that a window of vectors is 0, when their entries are polynomials in the parameters.

Passes on degrees and on logarithms bound every entry's powers and coefficients, for the very feed
that is checked. The monomials of that box are numbered as the powers of one parameter (Kronecker's
substitution), which then runs through the roots of unity modulo each prime. A Fourier transform
gives the feed's values there, and another turns the values read into the numerator.

Invariant: there are at least as many distinct points as monomials in the box, and the product of
the primes passes twice the bound. So an entry that is 0 at all of them is the polynomial 0.
"""

from collections.abc import Iterator
from itertools import islice
from math import gcd, prod

import flint
import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Powers
from hexdsl.process.process import Array
from hexdsl.runtime import limits, progress, stopping, task_keys, tasks
from hexdsl.solve.estimate import check_is_short, prefers_points
from hexdsl.solve.exact import ExactPass
from hexdsl.solve.field import Fourier, smooth_size
from hexdsl.solve.lanes import LANES
from hexdsl.solve.residues import PRIME_BITS, ModularPass, bits_needed, combine, degrees_when_fed
from hexdsl.solve.schedule import Schedule

# A polynomial in the variable, whose coefficients are polynomials in the parameters.
Coefficients = list[dict[Powers, int]]

_STAGE = "proving the denominator"


def checked_numerator(schedule: Schedule, feed: Coefficients, steps: int) -> Coefficients | None:
    """The polynomial feed * F[START], or None unless that is proved within the steps."""
    monomials = set().union(*feed)
    if not monomials or steps < len(feed):
        return None
    norms = [sum(map(abs, each.values())) for each in feed]
    size = (len(monomials), max(norms).bit_length())
    if check_is_short(schedule, steps, *size):
        return _in_polynomials(schedule, feed, steps)

    columns = zip(*monomials, *(term.powers for term in schedule.terms))
    strides = [gcd(*powers) or 1 for powers in columns]
    deflated = schedule.deflated(strides)
    highest = [[max(p) // s for p, s in zip(zip(*each), strides)] for each in feed]
    with progress.stage("bounding the integers"):
        (bits,) = tasks.quietly(bits_needed, [(deflated, steps, norms)])
        (degrees,) = tasks.quietly(degrees_when_fed, [(deflated, steps, highest)])
    widths, primes = [degree + 1 for degree in degrees], (bits + 1) // PRIME_BITS + 1
    if not prefers_points(schedule, steps, *size, prod(widths) * primes):
        return _in_polynomials(schedule, feed, steps)
    return _at_points(deflated, feed, steps, strides, widths, primes)


def _in_polynomials(schedule: Schedule, feed: Coefficients, steps: int) -> Coefficients | None:
    """The checked numerator by exact arithmetic, which pays only for monomials that occur."""
    names = tuple(f"x{k}" for k in range(len(schedule.terms[0].powers)))
    fed = [scalars.ring(names).from_dict(each) for each in feed]
    vectors = ExactPass(schedule, names)
    counted = progress.counting(_STAGE, "terms", range(steps))
    read = [vectors.step(fed[k] if k < len(fed) else 0) for k in counted]
    if not vectors.is_zero():
        return None
    terms = (stopping.checked(value.terms() if value else ()) for value in read)
    return [{tuple(map(int, powers)): int(c) for powers, c in each} for each in terms]


def _at_points(
    schedule: Schedule,
    feed: Coefficients,
    steps: int,
    strides: list[int],
    widths: list[int],
    count: int,
) -> Coefficients | None:
    size = LANES * smooth_size(-(-prod(widths) // LANES))
    limits.check_memory(count * steps * size * 8)
    primes = list(islice(_primes_with_roots(schedule, size), count))
    powers = [np.array(list(each), np.int64).reshape(-1, len(widths)) // strides for each in feed]
    integers = [list(each.values()) for each in feed]
    arguments = [(schedule, steps, powers, integers, widths, size, prime) for prime in primes]
    found = tasks.run(_STAGE, "primes", _proof, arguments)
    if not all(map(len, found)):
        return None
    numerator = []
    for rows in zip(*found):
        residues = np.array(rows)
        used = np.flatnonzero(residues.any(axis=0))
        monomials = np.transpose(np.unravel_index(used, widths)) * strides
        lifted = combine(list(residues[:, used]), primes)
        numerator.append(dict(zip(map(tuple, monomials.tolist()), lifted)))
    return numerator


def _primes_with_roots(schedule: Schedule, size: int) -> Iterator[int]:
    """The largest primes below 2^62 that are 1 modulo the size, and divide no denominator."""
    denominators = {term.coefficient.denominator for term in schedule.terms}
    for candidate in range((2**62 - 2) // size * size + 1, 2**PRIME_BITS, -size):
        if flint.fmpz(candidate).is_prime() and all(each % candidate for each in denominators):
            yield candidate
    raise AssertionError("memory runs out long before the primes do")


@task_keys.kind("hexdsl.solve.identity._proof")
def _proof(
    schedule: Schedule,
    steps: int,
    powers: list[Array],
    integers: list[list[int]],
    widths: list[int],
    size: int,
    prime: int,
) -> Array:
    """A task: the numerator modulo the prime, with a row for each step and a column per monomial.

    It has no rows unless the points are enough for the box, and the window ends as 0 at them all.
    """
    failed = np.zeros((0, size), np.uint64)
    if size < prod(widths) or any((each >= widths).any() for each in powers):
        return failed
    limits.check_memory(steps * size * 8 + size * 64)
    fourier = Fourier(size, prime)
    places = [prod(widths[k + 1 :]) for k in range(len(widths))]
    # Each column holds the feed at a point, until the values read there replace it.
    table = np.zeros((steps, size), np.uint64)
    for row, monomials, coefficients in zip(table, powers, integers):
        row[np.ravel_multi_index(tuple(monomials.T), widths)] = [c % prime for c in coefficients]
        row[:] = fourier.values(row)
    for low in range(0, size, LANES):
        lanes = range(low, low + LANES)
        points = [[fourier.points[j * place % size] for place in places] for j in lanes]
        vectors = ModularPass(schedule, [prime] * LANES, points)
        table[:, low : low + LANES] = vectors.run(steps, [table[:, j] for j in lanes])
        if not vectors.is_zero():
            return failed
    for row in table:
        row[:] = fourier.coefficients(row)
    return table
