"""The series of a strip from sweeps, with no process.

Where only the columns weigh any z, a sweep knows each array's size from its width. It is then
narrowed to the widths that are asked for, and its counts are free to go by something other than z.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.lattices import released
from hexdsl.lattices.geometry.grid import Grid
from hexdsl.lattices.plane.box import Walls, box_of
from hexdsl.lattices.strip import Strip
from hexdsl.lattices.sweep.goals import ByWidth, Everything
from hexdsl.lattices.sweep.horizon import reach_of
from hexdsl.lattices.sweep.live import kept_tally
from hexdsl.lattices.sweep.machine import BOTTOM, Machine
from hexdsl.lattices.sweep.shards import Job, job_of
from hexdsl.lattices.sweep.snapshots import is_begun
from hexdsl.lattices.tallying import Tallying, worth_tallying
from hexdsl.runtime import task_keys, tasks


def is_begun_as_released(strip: Strip, order: int) -> bool:
    """Whether the checkpoints hold a sweep that a release would have made of this plain strip."""
    folder = tasks.places.get().folder
    jobs = (_by_powers(strip, *each, order, True) for each in strip.machines)
    return bool(folder) and any(folder and is_begun(folder, job.key) for job in jobs)


def strip_series(strip: Strip, first: int, last: int, as_released: bool = False) -> list[Scalar]:
    if not as_released and _has_size_by_width(strip):
        return _by_widths(strip, first, last)
    counts: Counter[tuple[int, ...]] = Counter()
    for grid, machine in strip.machines:
        job = _by_powers(strip, grid, machine, last, as_released)
        for (_, *powers), count in kept_tally(job, "powers of z", last).items():
            counts[tuple(powers)] += count
    return strip.factors.series(counts, last)[first:]


def _by_powers(strip: Strip, grid: Grid, machine: Machine, order: int, as_released: bool) -> Job:
    if strip.neighbourhoods.most_cells(order) is not None and not strip.lattice.slab:
        return job_of(Walls, box_of(strip.neighbourhoods, grid, machine, order, BOTTOM, 0))
    if not as_released:
        return job_of(Everything, machine, order)
    form = released.form_of_machine(machine, grid.placing, grid.filled)
    return Job(Everything, (machine, order), task_keys.key_of(Everything, form, order))


def _has_size_by_width(strip: Strip) -> bool:
    lattice = strip.lattice
    per_piece = [partition.piece_weight for partition in lattice.partitions]
    others = [lattice.bond_weight, *per_piece, *strip.neighbourhoods.weights]
    return (
        lattice.column_weight != 0
        and scalars.lowest_power(lattice.column_weight, SIZE) > 0
        and SIZE not in scalars.symbols_of(*others)
    )


def _by_widths(strip: Strip, first: int, last: int) -> list[Scalar]:
    lattice = strip.lattice
    sizes = scalars.coefficients(lattice.column_weight, SIZE)
    widths = range(max(-(-first // max(sizes)), 1), last // min(sizes) + 1)
    machines = [machine for _, machine in strip.machines]
    tallied = worth_tallying(lattice, machines, strip.signed, last)
    tallying = Tallying(lattice, strip.factors, strip.signed, tallied)
    weights: defaultdict[int, list[Scalar]] = defaultdict(list)
    for machine, own in _sweeps(strip.tallying(tallied), widths):
        job = job_of(ByWidth, machine, tallying.order, tallying.start, own[0], own[-1])
        for width, weight in tallying.weights(kept_tally(job, "columns", own[-1])).items():
            weights[width].append(weight)
    whole = scalars.total(
        scalars.multiply(scalars.total(own), scalars.power(lattice.column_weight, width))
        for width, own in weights.items()
    )
    by_power = scalars.coefficients(whole, SIZE)
    return [by_power.get(power, 0) for power in range(first, last + 1)]


def _sweeps(machines: list[Machine], widths: range) -> Iterator[tuple[Machine, range]]:
    """Arrays too narrow for the widest rule are counted apart, since it forgives them anything."""
    for machine in machines:
        narrow = max(reach_of(machine) - widths.start, 0) if machine.seam is None else 0
        shares = [*(range(width, width + 1) for width in widths[:narrow]), widths[narrow:]]
        for layer in dict.fromkeys(entry.layer for entry in machine.entries):
            entries = [entry for entry in machine.entries if entry.layer == layer]
            yield from ((machine._replace(entries=entries), own) for own in shares if own)
