"""Shapes that must reach given walls, swept with the bound on the cells that they still need."""

import threading
from typing import NamedTuple

import numpy as np

from hexdsl.lattices import released
from hexdsl.lattices.geometry.grid import Grid, Placing
from hexdsl.lattices.plan import COLUMN_END
from hexdsl.lattices.plane import bound, mirror
from hexdsl.lattices.plane.steiner import NEVER, steiner_trees
from hexdsl.lattices.rules.neighbourhoods import Neighbourhoods
from hexdsl.lattices.sweep.goals import Everything
from hexdsl.lattices.sweep.live import tally
from hexdsl.lattices.sweep.machine import BOTTOM, FAR, FARTHER, TOP, Machine, Steps
from hexdsl.lattices.sweep.shards import job_of
from hexdsl.lattices.sweep.snapshots import rows_of
from hexdsl.process.process import Array
from hexdsl.runtime import jit, task_keys

# With fewer states, the bound's tables cost more than they save. They cost more in a higher box,
# but a full batch is always worth them.
_WORTH_PRUNING = 400
_USUAL_ROWS, _MOST_TIMES = 8, 12


@task_keys.hashed_as(released.form_of_box)
class Box(NamedTuple):
    machine: Machine
    placing: Placing
    # By option of a value, whether it is not 0.
    filled: Array
    order: int
    # The least power of z of a filled site, and of a bond if the bonds hold the shape together.
    site_power: int
    bond_power: int
    # The flags that a shape must collect, and the first column that counts as far.
    needed: int
    far: int
    # A row for each link of each site in one turn of the machine: column, row, dx, dy.
    links: Array


def box_of(
    rules: Neighbourhoods, grid: Grid, machine: Machine, order: int, needed: int, far: int
) -> Box:
    links = [
        (column, row, x - column, y - row)
        for (column, row), site in grid.sites.items()
        for x, y in map(grid.view.point, rules.lattice.neighbours(site))
        if 0 <= y < grid.view.rows
    ]
    table = np.array(sorted(links), np.int64).reshape(-1, 4)
    powers = order, rules.site_power, rules.bond_power
    return Box(machine, grid.placing, grid.filled, *powers, needed, far, table)


@task_keys.kind("hexdsl.sites.box.count_shapes")
def count_shapes(box: Box) -> list[list[int]]:
    """Rows of: whether shapes pass the far column, the powers of z and the factors, the count."""
    return rows_of(tally(job_of(Walls, box)))


@task_keys.kind("sweep to the walls, 1")
class Walls(Everything):
    """The goal of a sweep of a box. A shape's class is whether it passes the far column."""

    may_stall = False

    def __init__(self, box: Box) -> None:
        super().__init__(box.machine, box.order)
        self.box, self.needed = box, box.needed
        self._partition, self._places = self.stepper.partitions[0], box.placing.places.tolist()
        is_whole = box.needed & TOP
        self._mirrors = mirror.mirrors_of(box.machine, box.placing, box.links) if is_whole else {}
        self._graph: _Undecided | None = None
        times = (box.placing.rows / _USUAL_ROWS) ** 3
        self._enough = _WORTH_PRUNING * min(max(times, 1), _MOST_TIMES)
        # By layer: the column for which its tables were last made, and those.
        self._tables: dict[int, tuple[int, bound.Tables]] = {}
        self._making = threading.Lock()

    def _place(self, time: int) -> tuple[int, int, int]:
        """The layer, its column in the sweep, and its row."""
        turns, layer = divmod(time, len(self._places))
        column, row = self._places[layer]
        return layer, turns * self.box.placing.columns + column, row

    def mark(self, time: int) -> int:
        box, (_, column, row) = self.box, self._place(time)
        walls = (
            BOTTOM * (row == 0) | TOP * (row == box.placing.rows - 1) | FAR * (column >= box.far)
        )
        return walls & box.needed | FARTHER * (column > box.far and box.needed & FAR != 0)

    def class_of(self, time: int, flags: int) -> int:
        return int(flags & FARTHER != 0)

    def steps(self, time: int, states: Array) -> Steps:
        steps, layer = super().steps(time, states), time % len(self._places)
        if layer in self._mirrors:
            fields, ranks = self._partition.fields, self._partition.assignments[layer].ranks
            mirror.fold(steps.states, fields, self._mirrors[layer], ranks)
        return steps

    def to_come(self, time: int, states: Array) -> Array | None:
        box, partition, (layer, column, _) = self.box, self._partition, self._place(time)
        # Past the far column, all columns look the same.
        column = min(column, box.far + 1)
        with self._making:
            made_for, tables = self._tables.get(layer, (None, None))
            if tables is None or made_for != column:
                if states.shape[1] < self._enough or len(partition.fields.word) > bound.MOST_FIELDS:
                    return None
                self._graph = self._graph or _Undecided(box)
                tables = self._graph.tables(layer, column, partition.is_by_bonds)
                self._tables[layer] = column, tables
        # A bond to a site that is still to come promises that site.
        promise = box.site_power * partition.is_by_bonds
        # Each way of pricing gives a bound. They take turns, so what one lets by the other stops.
        question = bound.Question(box.needed, promise, downwards=layer % 2 == 1)
        return bound.cost_to_come(
            states, partition.fields, partition.frontier_fields(layer), tables, question
        )


class _Undecided:
    """The sites from the machine's first column to past the far one, with their links.

    All columns beyond those fold into one last column, where each row has every link that any of
    them has. Folding keeps connected sets connected and makes none larger, so bounds stay bounds.
    """

    def __init__(self, box: Box) -> None:
        self.box = box
        placing, links = box.placing, box.links.tolist()
        reach = max((dx for _, _, dx, _ in links), default=0)
        beyond = placing.columns + max(box.far, 0) + reach + 1
        self.near: dict[tuple[int, int], set[tuple[int, int]]] = {}
        for phase, row, dx, dy in links:
            for column in range(
                -reach + (phase + reach) % placing.columns, beyond, placing.columns
            ):
                self._link((column, row), (min(column + dx, beyond), row + dy))
            self._link((beyond, row), (beyond, row + dy))
        points = sorted(point for point in self.near if point[0] >= 0)
        self.numbers = {point: number for number, point in enumerate(points)}
        rows = [self._numbered(point) for point in points]
        self.offsets = np.cumsum([0, *map(len, rows)])
        self.targets = np.array([number for row in rows for number in row], np.int64)
        self.columns, self.rows = np.array(points, np.int64).reshape(-1, 2).T

    def _link(self, a: tuple[int, int], b: tuple[int, int]) -> None:
        self.near.setdefault(a, set()).add(b)
        self.near.setdefault(b, set()).add(a)

    def _numbered(self, point: tuple[int, int]) -> list[int]:
        return [self.numbers[near] for near in self.near[point] if near in self.numbers]

    def tables(self, number: int, column: int, is_by_bonds: bool) -> bound.Tables:
        """For the states after this layer, in this column of the sweep."""
        placing, joins = self.box.placing, self.box.machine.partitions[0].layers
        own, row = placing.places[number].tolist()
        row = placing.rows if row == COLUMN_END else row
        is_open = (self.columns > own) | (self.columns == own) & (self.rows > row)
        is_far = self.columns - own + column >= self.box.far
        walls = BOTTOM * (self.rows == 0) | TOP * (self.rows == placing.rows - 1) | FAR * is_far
        turns, following = divmod(number + 1, len(joins))
        points = list(
            map(tuple, placing.at(joins[following].frontier + turns * len(joins)).tolist())
        )
        # By links, a group touches a frontier site. By bonds, it holds one.
        touched = [
            [self.numbers[point]] if is_by_bonds else self._numbered(point) for point in points
        ]
        ports = np.full((len(touched), max(map(len, touched), default=0)), -1, np.int64)
        for port, nodes in zip(ports, touched):
            port[: len(nodes)] = nodes
        search = jit.compiled(steiner_trees)
        cells = search(self.offsets, self.targets, np.where(is_open, walls // BOTTOM, -1), ports)
        cost = (
            cells.astype(np.int64) * (self.box.site_power + self.box.bond_power)
            - self.box.bond_power
        )
        return bound.tables_of(np.where(cells < NEVER, np.minimum(cost, NEVER - 1), cells))
