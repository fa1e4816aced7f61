"""Run a schedule modulo eight primes at once, and bound the integers that it would give."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import count
from math import lcm, prod
from random import Random
from typing import Any

import flint
import numpy as np

from hexdsl.algebra.scalars import Rational
from hexdsl.process.process import Array
from hexdsl.runtime import jit, limits, progress, stopping, task_keys, tasks
from hexdsl.solve.lanes import LANES, LOG_UNIT, NOTHING
from hexdsl.solve.schedule import Schedule, Term

PRIME_BITS = 61  # Every prime used is larger than 2^61.
_CHUNK = 10**8  # Edges per call of a kernel, which Ctrl-C cannot stop.


@cache
def _kernels() -> Any:
    with jit.importing():
        from hexdsl.solve import kernels
    return kernels


def primes_for(schedule: Schedule, seed: int = 0) -> Iterator[int]:
    """Distinct primes between 2^61 and 2^62 that divide no denominator of the schedule.

    With a seed they are random. Without, they are the largest, as stored checkpoints have them.
    """
    denominators = lcm(*(term.coefficient.denominator for term in schedule.terms))
    random, seen = Random(seed), set()
    for largest in count(2**62 - 1, -2):
        candidate = random.randrange(2**61 + 1, 2**62, 2) if seed else largest
        if flint.fmpz(candidate).is_prime() and denominators % candidate and candidate not in seen:
            seen.add(candidate)
            yield candidate


def combine(residues: Sequence[Sequence[int] | Array], primes: Sequence[int]) -> list[int]:
    """Chinese remaindering: from one row of residues per prime, the integers nearest to 0."""
    modulus = prod(primes, start=flint.fmpz(1))
    cofactors = [modulus // prime for prime in primes]
    units = [c * pow(int(c % prime), -1, prime) for c, prime in zip(cofactors, primes)]
    half, row_of_units = modulus // 2, flint.fmpz_mat([units])
    width = _CHUNK // len(primes) ** 2 // 40 + 1
    integers = []
    for low in stopping.checked(range(0, len(residues[0]), width)):
        block = np.array([row[low : low + width] for row in residues], np.uint64)
        sums = row_of_units * flint.fmpz_mat(block.tolist())
        integers += [int((v + half) % modulus - half) if v else 0 for v in sums.entries()]
    return integers


def lifted(
    name: str,
    schedule: Schedule,
    steps: int,
    feed: Sequence[int],
    work: Callable[..., Array],
    *options: int,
) -> list[int] | None:
    """Integers that the schedule gives, or None if a batch of primes fails its check.

    The task work(schedule, steps, feed, primes, *options) has a row for each prime, or no rows.
    """
    primes = primes_for(schedule)
    with progress.stage("bounding the integers"):
        (bits,) = tasks.quietly(bits_needed, [(schedule, steps, feed)])
    count = (bits + 1) // (PRIME_BITS * LANES) + 1
    limits.check_memory(count * LANES * steps * 8)
    batches = [[next(primes) for _ in range(LANES)] for _ in range(count)]
    arguments = [(schedule, steps, feed, batch, *options) for batch in batches]
    rows = [row for found in tasks.run(name, "batches", work, arguments) for row in found]
    if len(rows) < count * LANES:
        return None
    return combine(rows, [prime for batch in batches for prime in batch])


def _chunks(schedule: Schedule, steps: int) -> Iterator[slice]:
    size = _CHUNK // (len(schedule.target) + len(schedule.terms) + 1) + 1
    for low in range(0, steps, size):
        stopping.check()
        yield slice(low, low + size)


def _aligned_rows(rows: int) -> Array:
    """Zeros, with each row on a cache line of its own."""
    limits.check_memory(rows * LANES * 8)
    words = np.zeros((rows + 1) * LANES, np.uint64)
    skip = -words.ctypes.data % (LANES * 8) // 8
    return words[skip : skip + rows * LANES].reshape(rows, LANES)


def _shoup_pair(row: list[int], primes: Sequence[int]) -> list[list[int]]:
    """Residues, and the quotients that Shoup's product needs with them."""
    return [row, [(c << 64) // p for c, p in zip(row, primes)]]


@lru_cache(maxsize=4)  # A prime serves for many batches of points.
def _coefficients(values: tuple[Rational, ...], primes: tuple[int, ...]) -> Array:
    """The Shoup pair of each value."""
    rows = ([c.numerator * pow(c.denominator, -1, p) % p for p in primes] for c in values)
    return np.array([_shoup_pair(row, primes) for row in rows], np.uint64)


def _factors(terms: list[Term], primes: tuple[int, ...], points: Sequence[Sequence[int]]) -> Array:
    """Each term's value in each lane, and Shoup's quotient for it: two tables."""
    pairs = _coefficients(tuple(term.coefficient for term in terms), primes).copy()
    for pair, (_, powers, _) in zip(pairs, terms):
        if any(powers):
            row = pair[0].tolist()
            for values, power in zip(zip(*points), powers):
                if power:
                    row = [c * pow(v, power, p) % p for c, v, p in zip(row, values, primes)]
            pair[:] = _shoup_pair(row, primes)
    tables = _aligned_rows(2 * len(terms)).reshape(2, -1, LANES)
    tables[:] = pairs.swapaxes(0, 1)
    return tables


class ModularPass:
    """Each lane has a prime and, if there are parameters, a point at which they are taken."""

    def __init__(
        self, schedule: Schedule, primes: Sequence[int], points: Sequence[Sequence[int]] = ()
    ) -> None:
        self._schedule = schedule
        self.primes = primes
        factor, scaled = _factors(schedule.terms, tuple(primes), points)
        lag = np.array([term.lag for term in schedule.terms], np.int64)
        self._tables = (
            *(schedule.offsets, schedule.target, schedule.term, lag, (factor == 1).all(axis=1)),
            *(factor, scaled, np.array([primes], np.uint64)),
        )
        self._history = _aligned_rows(schedule.window * schedule.states)
        self.steps = 0

    def run(self, steps: int, feed: Sequence[Sequence[int] | Array] = ()) -> Array:
        """The next values read, a row per step. `feed` has a list per lane; then zeros follow."""
        fed, read = _aligned_rows(steps), _aligned_rows(steps)
        for lane, values in enumerate(feed):
            fed[: len(values), lane] = values
        for chunk in _chunks(self._schedule, steps):
            first = self.steps + chunk.start
            _kernels().advance(*self._tables, self._history, first, fed[chunk], read[chunk])
        self.steps += steps
        return read

    def is_zero(self) -> bool:
        return not self._history.any()


@cache
def _excess() -> Array:
    """Upper bounds on log(1 + 2^-d). The added unit is far more than floating point can lose."""
    gaps = np.arange(12 * LOG_UNIT) / LOG_UNIT
    return (np.log2(1 + np.exp2(-gaps)) * LOG_UNIT + 1.001).astype(np.int32)


def _logarithm(value: Rational) -> int:
    """An upper bound on log|value|, in units."""
    if value == 0:
        return NOTHING
    return _integer_logarithm(abs(value.numerator), 1) - _integer_logarithm(value.denominator, 0)


def _integer_logarithm(value: int, upward: int) -> int:
    """The logarithm, rounded up or down. A high power of the leading bits gives its fraction."""
    dropped = max(value.bit_length() - 12, 0)
    leading = (value >> dropped) + (upward if dropped else 0)
    return dropped * LOG_UNIT + _leading_logarithm(leading, upward)


@cache
def _leading_logarithm(value: int, upward: int) -> int:
    power: Any = flint.fmpz(value) ** LOG_UNIT
    return int((power - 1).bit_length() if upward else power.bit_length() - 1)


@task_keys.kind("hexdsl.solve.sweep.bits_needed")
def bits_needed(schedule: Schedule, steps: int, feed: Sequence[int]) -> int:
    """A bound on the bits of every entry of the first vectors.

    It runs the schedule with all signs made positive, on logarithms, always rounding up.
    Parameters count as 1, which bounds every coefficient of a polynomial in them.
    """
    factors = [_logarithm(term.coefficient) for term in schedule.terms]
    fed = [_logarithm(value) for value in feed]
    return _largest(schedule, steps, factors, fed, _excess()) // LOG_UNIT + 1


@task_keys.kind("hexdsl.solve.sweep.degrees_needed")
def degrees_needed(schedule: Schedule, steps: int) -> list[int]:
    """A bound on each parameter's power in the first vectors, if one number is fed."""
    return degrees_when_fed(schedule, steps, [[0] * len(schedule.terms[0].powers)])


@task_keys.kind("hexdsl.solve.residues.degrees_when_fed")
def degrees_when_fed(schedule: Schedule, steps: int, feed: list[list[int]]) -> list[int]:
    """A bound on each parameter's power, if polynomials of these degrees are fed (0 has none).

    Degrees add in a product as logarithms do, and a sum has no excess over the greater.
    """
    degrees = []
    for k, powers in enumerate(zip(*(term.powers for term in schedule.terms))):
        fed = [each[k] if each else NOTHING for each in feed]
        degrees.append(_largest(schedule, steps, powers, fed, np.zeros(1, np.int32)))
    return degrees


def _largest(
    schedule: Schedule, steps: int, factors: Sequence[int], feed: Sequence[int], excess: Array
) -> int:
    lag = np.array([term.lag for term in schedule.terms], np.int64)
    factor = np.array(factors, np.int64)
    fed = np.full(steps, NOTHING, np.int64)
    fed[: len(feed)] = feed
    limits.check_memory(schedule.window * schedule.states * 8)
    history = np.full(schedule.window * schedule.states, NOTHING, np.int64)
    tables = (schedule.offsets, schedule.target, schedule.term, lag, factor, excess)
    largest = int(fed.max())
    for chunk in _chunks(schedule, steps):
        largest = max(
            largest, _kernels().advance_logarithms(*tables, history, chunk.start, fed[chunk])
        )
    return largest
