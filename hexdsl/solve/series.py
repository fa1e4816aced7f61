"""The first coefficients of a process, straight from its recurrence."""

from collections.abc import Iterator

from hexdsl import algebra, progress
from hexdsl.algebra import SIZE, Scalar
from hexdsl.process import Array, Process
from hexdsl.solve.estimate import prefers_primes
from hexdsl.solve.exact import ExactSweep, scalar
from hexdsl.solve.layers import layered
from hexdsl.solve.prepare import parts
from hexdsl.solve.schedule import Schedule, schedule_in
from hexdsl.solve.system import System, reduced, system_of, truncated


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
