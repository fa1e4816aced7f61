"""The series of a strip from live sweeps, with no process."""

from collections import Counter

from hexdsl.algebra.scalars import Scalar
from hexdsl.lattices.plane.box import Box, Walls, links_of
from hexdsl.lattices.sweep.layout import Strip
from hexdsl.lattices.sweep.legs import Goal
from hexdsl.lattices.sweep.live import Everything, tally
from hexdsl.lattices.sweep.machine import BOTTOM
from hexdsl.runtime import progress


def strip_series(strip: Strip, order: int) -> list[Scalar]:
    counts: Counter[tuple[int, ...]] = Counter()
    toll, bond_toll = strip.neighbourhoods.toll, strip.neighbourhoods.bond_toll
    for spots, machine in strip.machines:
        goal: Goal = Everything(machine, order)
        if toll or bond_toll:
            links = links_of(strip.lattice, spots.view, machine)
            goal = Walls(Box(machine, order, toll, BOTTOM, 0, links, bond_toll))
        with progress.stage("sweeping", "powers of z", order) as stage:
            for (_, *powers), count in tally(goal, stage).items():
                counts[tuple(powers)] += count
    return strip.atoms.series(counts, order)
