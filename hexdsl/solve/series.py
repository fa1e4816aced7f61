"""The first coefficients of a process, straight from its recurrence, or of a rational function."""

from collections.abc import Iterator
from functools import partial

import flint

from hexdsl import algebra, apart, arithmetic, limits, progress
from hexdsl.algebra import SIZE, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.process import Array, Process
from hexdsl.solve.estimate import prefers_primes
from hexdsl.solve.exact import ExactSweep, scalar
from hexdsl.solve.layers import layered
from hexdsl.solve.prepare import parts
from hexdsl.solve.schedule import Schedule, schedule_in
from hexdsl.solve.system import System, reduced, system_of, truncated

_LONG_SERIES = 2000


def process_series(process: Process, first: int, last: int) -> list[Scalar]:
    """The coefficients of z^first to z^last."""
    totals: list[Scalar] = [0] * (last + 1 - first)
    for sign, system in _systems(process, last):
        combine = algebra.add if sign > 0 else algebra.subtract
        totals = list(map(combine, totals, _system_series(system, first, last)))
    return totals


def process_sums(process: Process, name: str, size: int, order: int) -> list[Scalar]:
    """The coefficient of z^size, with each power k of the symbol replaced by 1, k, ... k^order."""
    totals: list[Scalar] = [0] * (order + 1)
    for sign, system in _systems(process, size):
        for j in range(order + 1):
            layers = reduced(layered(system, name, j), most_rounds=size + 1)
            (found,) = _system_series(layers, size, size)
            totals[j] = algebra.add(totals[j], algebra.multiply(sign, found))
    return totals


def _systems(process: Process, last: int) -> Iterator[tuple[int, System]]:
    for sign, part in parts(process, last):
        system = reduced(truncated(system_of(part), last), most_rounds=last + 1)
        if len(system.source):
            yield sign, system


def _system_series(system: System, first: int, last: int) -> list[Scalar]:
    if not len(system.source):
        return [0] * (last + 1 - first)
    schedule = schedule_in(system, SIZE)
    assert schedule, "prepare.parts() has refused weightless cycles"
    parameters = tuple(name for name in system.symbols if name != SIZE)
    if prefers_primes(schedule, first, last):
        from hexdsl.solve.interpolate import interpolated_series

        if parameters:
            return interpolated_series(schedule, parameters, first, last)
        return _modular_series(schedule, first, last)
    sweep = ExactSweep(schedule, parameters)
    powers = progress.counting("summing the series", "terms", range(last + 1))
    read = (sweep.step(int(k == 0)) for k in powers)
    return [scalar(value, parameters) for k, value in enumerate(read) if k >= first]


def _modular_series(schedule: Schedule, first: int, last: int) -> list[Scalar]:
    from hexdsl.solve.sweep import lifted

    schedule, scale, stretch = schedule.integral()
    scaled = lifted("summing the series", schedule, last + 1, [scale], _residues, first)
    assert scaled is not None, "these pieces have no check to fail"
    return [algebra.divide(c, scale * stretch**k) for k, c in enumerate(scaled, first)]


def _residues(
    schedule: Schedule, steps: int, feed: list[int], primes: list[int], first: int
) -> Array:
    """A piece: the terms from `first` on, with a row for each prime."""
    from hexdsl.solve.sweep import ModularSweep

    fed = [[c % prime for c in feed] for prime in primes]
    return ModularSweep(schedule, primes).run(steps, fed)[first:].T


def variable_of(function: Scalar) -> str:
    """A function of one symbol expands in that symbol, and any other in z."""
    symbols = algebra.symbols_of(function)
    return symbols[0] if len(symbols) == 1 else SIZE


def function_series(function: Scalar, first: int, last: int) -> list[Scalar]:
    variable = variable_of(function)
    top = algebra.coefficients(algebra.numerator(function), variable)
    bottom = algebra.coefficients(algebra.denominator(function), variable)
    if 0 not in bottom:
        raise HexError(f"this function has a pole at {variable} = 0, so it has no power series")
    if len(algebra.symbols_of(function)) <= 1:
        expand = partial(_newton_series, top, bottom, first, last)
        return apart.call(expand) if last > _LONG_SERIES else expand()
    lead = bottom.pop(0)
    lagged = sorted(bottom.items())
    known: list[Scalar] = []
    for k in range(last + 1):
        value = top.get(k, 0)
        for lag, c in lagged:
            if lag > k:
                break
            if known[k - lag] != 0:
                value = algebra.subtract(value, algebra.multiply(c, known[k - lag]))
        known.append(value if lead == 1 else algebra.divide(value, lead))
    return known[first:]


def _newton_series(
    top: dict[int, Scalar], bottom: dict[int, Scalar], first: int, last: int
) -> list[Scalar]:
    """For numbers as coefficients: Newton's iteration doubles the known terms of 1/bottom."""
    above, below = (
        flint.fmpq_poly([part.get(k, 0) for k in range(min(max(part, default=0), last) + 1)])
        for part in (top, bottom)
    )
    inverse, known = flint.fmpq_poly([1 / below[0]]), 1
    while known <= last:
        known = min(2 * known, last + 1)
        # flint would end the process for want of memory, so the product's size is checked first.
        bits = inverse.numer().height_bits() + below.numer().height_bits() + 64
        limits.check_memory(2 * known * bits)
        inverse = inverse.mul_low(2 - below.mul_low(inverse, known), known)
    expansion = above.mul_low(inverse, last + 1)
    return [arithmetic.rational(expansion[k]) for k in range(first, last + 1)]
