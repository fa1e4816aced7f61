"""The series of a strip from live sweeps, with no process."""

import time
from collections import Counter

from hexdsl.algebra.scalars import Scalar
from hexdsl.lattices.plane.box import Box, Walls, links_of
from hexdsl.lattices.sweep.layout import Strip
from hexdsl.lattices.sweep.live import Everything, tally
from hexdsl.lattices.sweep.machine import BOTTOM
from hexdsl.lattices.sweep.runs import Tally
from hexdsl.lattices.sweep.shards import Job
from hexdsl.lattices.sweep.snapshots import rows_of, tally_of
from hexdsl.runtime import progress, tasks


def strip_series(strip: Strip, order: int) -> list[Scalar]:
    counts: Counter[tuple[int, ...]] = Counter()
    site_power, bond_power = strip.neighbourhoods.site_power, strip.neighbourhoods.bond_power
    for spots, machine in strip.machines:
        job = Job(Everything, (machine, order))
        if site_power or bond_power:
            links = links_of(strip.lattice, spots.view, machine)
            job = Job(Walls, (Box(machine, order, site_power, BOTTOM, 0, links, bond_power),))
        for (_, *powers), count in _swept(job, order).items():
            counts[tuple(powers)] += count
    return strip.factors.series(counts, order)


def _swept(job: Job, order: int) -> Tally:
    folder = tasks.places.get().folder
    if folder and (rows := folder.read(job.key)) is not None:
        return tally_of(rows)
    began = time.monotonic()
    with progress.stage("sweeping", "powers of z", order) as stage:
        found = tally(job, stage)
    if folder and time.monotonic() - began >= tasks.TRIVIAL:
        folder.write(job.key, rows_of(found))
    return found
