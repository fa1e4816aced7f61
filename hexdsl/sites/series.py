"""The series of a lattice from live sweeps, with no process."""

from collections import Counter
from collections.abc import Mapping

from hexdsl import algebra, progress
from hexdsl.algebra import SIZE, Scalar
from hexdsl.sites.box import Box, Walls, links_of
from hexdsl.sites.layout import Atoms, machine_of
from hexdsl.sites.live import Everything, Goal, tally
from hexdsl.sites.machine import BOTTOM
from hexdsl.sites.neighbourhoods import Neighbourhoods
from hexdsl.sites.views import strip_views


def terms_of(counts: Mapping[tuple[int, ...], int], atoms: Atoms, order: int) -> list[Scalar]:
    """The coefficients of z^0 to z^order, from counts by the powers of z and of the atoms."""
    weights = (algebra.multiply(n, atoms.weight(list(powers))) for powers, n in counts.items())
    by_power = algebra.coefficients(algebra.total(weights), SIZE)
    return [by_power.get(power, 0) for power in range(order + 1)]


def strip_series(neighbourhoods: Neighbourhoods, rows: int, order: int) -> list[Scalar]:
    atoms = Atoms()
    counts: Counter[tuple[int, ...]] = Counter()
    for view in strip_views(neighbourhoods.lattice, rows):
        machine = machine_of(neighbourhoods, view, atoms)
        goal: Goal = Everything(machine)
        if toll := neighbourhoods.toll:
            links = links_of(neighbourhoods.lattice, view, machine)
            goal = Walls(Box(machine, order, toll, BOTTOM, 0, links))
        with progress.stage("sweeping", "powers of z", order) as stage:
            for (_, *powers), count in tally(machine, order, goal, stage).items():
                counts[tuple(powers)] += count
    return terms_of(counts, atoms, order)


def has_atoms(neighbourhoods: Neighbourhoods, rows: int) -> bool:
    """Whether some weight is more than a power of z."""
    atoms = Atoms()
    for view in strip_views(neighbourhoods.lattice, rows):
        machine_of(neighbourhoods, view, atoms)
    return bool(atoms)
