"""The series of a strip from sweeps, with no process.

Where only the columns weigh any z, a sweep knows each array's size from its width. It is then
narrowed to the widths that are asked for, and the counts of a state are free to go by something
other than z: a total of many values, or the power of another symbol. Either would otherwise
multiply the states.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.lattices import released
from hexdsl.lattices.geometry.grid import Grid
from hexdsl.lattices.plane.box import Walls, box_of
from hexdsl.lattices.strip import Strip
from hexdsl.lattices.sweep.goals import ByWidth, Everything
from hexdsl.lattices.sweep.horizon import reach_of
from hexdsl.lattices.sweep.layout import Tallied
from hexdsl.lattices.sweep.live import HIGHEST_ORDER, tally
from hexdsl.lattices.sweep.machine import BOTTOM, Machine
from hexdsl.lattices.sweep.runs import Tally
from hexdsl.lattices.sweep.shards import Job, job_of
from hexdsl.lattices.sweep.snapshots import is_begun, rows_of, tally_of
from hexdsl.runtime import progress, stopping, task_keys, tasks

# A total with fewer values costs little in the state. Greater steps would leave most counts 0.
MANY_VALUES, _GREATEST_STEP = 8, 64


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
        for (_, *powers), count in _swept(job, "powers of z", last).items():
            counts[tuple(powers)] += count
    return strip.factors.series(counts, last)[first:]


def _by_powers(strip: Strip, grid: Grid, machine: Machine, order: int, as_released: bool) -> Job:
    if strip.neighbourhoods.most_cells(order) is not None:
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
    tallied = _worth_tallying(strip, last)
    allowed = None if tallied.total is None else lattice.totals[tallied.total].allowed
    # A count has no negative index, so a total with negative terms starts halfway up.
    start = HIGHEST_ORDER // 2 if tallied.total in strip.signed else 0
    is_capped = allowed and not start and not allowed.is_endless
    order = min(allowed.cap if allowed and is_capped else HIGHEST_ORDER, HIGHEST_ORDER) - 1

    weights: defaultdict[int, list[Scalar]] = defaultdict(list)
    for machine, own in _sweeps(strip.tallying(tallied), widths):
        job = job_of(ByWidth, machine, order, start, own[0], own[-1])
        for (width, number, *powers), count in stopping.checked(
            _swept(job, "columns", own[-1]).items()
        ):
            if tallied.factor is not None:
                powers.insert(tallied.factor - 1, number)
            if allowed is None or number - start in allowed:
                weights[width].append(scalars.multiply(count, strip.factors.weight([0, *powers])))
    whole = scalars.total(
        scalars.multiply(scalars.total(own), scalars.power(lattice.column_weight, width))
        for width, own in weights.items()
    )
    by_power = scalars.coefficients(whole, SIZE)
    return [by_power.get(power, 0) for power in range(first, last + 1)]


def _worth_tallying(strip: Strip, columns: int) -> Tallied:
    """The total with the most values, or else the factor that most transitions have."""
    machines = [machine for _, machine in strip.machines]
    if not machines or not all(_has_small_steps(machine, columns) for machine in machines):
        return Tallied()
    values = [
        HIGHEST_ORDER if number in strip.signed else total.allowed.cap
        for number, total in enumerate(strip.lattice.totals)
    ]
    if values and max(values) > MANY_VALUES:
        return Tallied(total=values.index(max(values)))
    uses = np.count_nonzero(machines[0].powers[:, 1 : machines[0].factors], axis=0)
    return Tallied(factor=1 + int(uses.argmax())) if len(uses) else Tallied()


def _has_small_steps(machine: Machine, columns: int) -> bool:
    """Whether each gain is small, and their sum over so many columns is far from the limit."""
    gains = [machine.powers, *(each.gains for each in machine.partitions)]
    greatest = max(int(np.abs(each).max(initial=0)) for each in gains)
    moves = max(len(layer.moves) + len(layer.closings) for layer in machine.layers)
    most = greatest * columns * len(machine.layers) * (moves + 1)
    return greatest <= _GREATEST_STEP and most < HIGHEST_ORDER // 8


def _sweeps(machines: list[Machine], widths: range) -> Iterator[tuple[Machine, range]]:
    """Arrays too narrow for the widest rule are counted apart, since it forgives them anything."""
    for machine in machines:
        narrow = max(reach_of(machine) - widths.start, 0) if machine.seam is None else 0
        shares = [*(range(width, width + 1) for width in widths[:narrow]), widths[narrow:]]
        for layer in dict.fromkeys(entry.layer for entry in machine.entries):
            entries = [entry for entry in machine.entries if entry.layer == layer]
            yield from ((machine._replace(entries=entries), own) for own in shares if own)


def _swept(job: Job, unit: str, total: int) -> Tally:
    folder = tasks.places.get().folder
    if folder and (rows := folder.read(job.key)) is not None:
        return tally_of(rows)
    began = time.monotonic()
    with progress.stage("sweeping", unit, total) as stage:
        found = tally(job, stage)
    if folder and time.monotonic() - began >= tasks.TRIVIAL:
        folder.write(job.key, rows_of(found))
    return found
