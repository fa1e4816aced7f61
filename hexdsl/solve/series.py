"""The first coefficients of a process, straight from its recurrence."""

from collections.abc import Iterator

from hexdsl.algebra import scalars, strides
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.process.prepare import parts
from hexdsl.process.process import Array, Process
from hexdsl.runtime import progress, task_keys
from hexdsl.solve import deflation
from hexdsl.solve.estimate import prefers_primes
from hexdsl.solve.exact import ExactPass, scalar
from hexdsl.solve.power_sums import with_power_sum
from hexdsl.solve.schedule import Schedule, schedule_in
from hexdsl.solve.system import System, reduced, system_of, truncated


def process_series(process: Process, first: int, last: int) -> list[Scalar]:
    """The coefficients of z^first to z^last."""
    totals: list[Scalar] = [0] * (last + 1 - first)
    for sign, system in _systems(process, last):
        combine = scalars.add if sign > 0 else scalars.subtract
        terms, stride = _strided_series(system, first, last)
        places = slice(-first % stride, None, stride)
        totals[places] = map(combine, totals[places], terms)
    return totals


def process_sums(process: Process, name: str, size: int, order: int) -> list[Scalar]:
    """The coefficient of z^size, with each power k of the symbol replaced by 1, k, ... k^order."""
    totals: list[Scalar] = [0] * (order + 1)
    for sign, system in _systems(process, size):
        for j in range(order + 1):
            copies = reduced(with_power_sum(system, name, j), most_rounds=size + 1)
            found = scalars.total(_strided_series(copies, size, size)[0])
            totals[j] = scalars.add(totals[j], scalars.multiply(sign, found))
    return totals


def _systems(process: Process, last: int) -> Iterator[tuple[int, System]]:
    for sign, part in parts(process, last):
        system = reduced(truncated(system_of(part), last), most_rounds=last + 1)
        if len(system.source):
            yield sign, system


def _strided_series(system: System, first: int, last: int) -> tuple[list[Scalar], int]:
    """The terms at the multiples of a stride, and that stride. All others are 0."""
    if not len(system.source):
        return [0] * (last + 1 - first), 1
    stride = deflation.stride_for([system])
    low, high = strides.multiples(first, last, stride)
    if low > high:
        return [], stride
    schedule = schedule_in(deflation.deflated(system, stride), SIZE)
    assert schedule, "prepare.parts() has refused weightless cycles"
    parameters = tuple(name for name in system.symbols if name != SIZE)
    if not prefers_primes(schedule, low, high):
        return _exactly(schedule, parameters, low, high), stride
    from hexdsl.solve.interpolate import interpolated_series

    if parameters:
        return interpolated_series(schedule, parameters, low, high), stride
    return _modular_series(schedule, low, high), stride


def _exactly(
    schedule: Schedule, parameters: tuple[str, ...], first: int, last: int
) -> list[Scalar]:
    vectors = ExactPass(schedule, parameters)
    powers = progress.counting("summing the series", "terms", range(last + 1))
    read = (vectors.step(int(k == 0)) for k in powers)
    return [scalar(value, parameters) for k, value in enumerate(read) if k >= first]


def _modular_series(schedule: Schedule, first: int, last: int) -> list[Scalar]:
    from hexdsl.solve.residues import lifted

    schedule, scale, stretch = schedule.integral()
    scaled = lifted("summing the series", schedule, last + 1, [scale], _residues, first)
    assert scaled is not None, "these tasks have no check to fail"
    return [scalars.divide(c, scale * stretch**k) for k, c in enumerate(scaled, first)]


@task_keys.kind("hexdsl.solve.series._residues")
def _residues(
    schedule: Schedule, steps: int, feed: list[int], primes: list[int], first: int
) -> Array:
    """A task: the terms from `first` on, with a row for each prime."""
    from hexdsl.solve.residues import ModularPass

    fed = [[c % prime for c in feed] for prime in primes]
    return ModularPass(schedule, primes).run(steps, fed)[first:].T
