"""Shapes that must reach given walls, swept with the bound on the cells that they still need."""

import threading
from functools import cache, lru_cache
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
from hexdsl.runtime import task_keys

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
        self._graph = _Undecided(box)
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

    def _to_far_wall(self, column: int) -> int:
        """A bound that needs no tables: each cell to come gains at most a link's reach."""
        box, reach = self.box, self._graph.reach
        cells = -(-max(box.far - column, 0) // reach) if box.needed & FAR and reach else 0
        return min(cells * box.site_power, box.order + 1)

    def to_come(self, time: int, states: Array) -> Array | None:
        box, partition, (layer, column, _) = self.box, self._partition, self._place(time)
        # Past the far column, all columns look the same.
        column = min(column, box.far + 1)
        with self._making:
            made_for, tables = self._tables.get(layer, (None, None))
            if tables is None or made_for != column:
                size = states.shape[1]
                if size < self._enough or not bound.is_usable(partition.fields, size):
                    return np.full(size, self._to_far_wall(column), np.int32)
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
    Nodes are numbered up each column, from 1. Node 0 stands for all the sites of earlier columns.
    """

    def __init__(self, box: Box) -> None:
        self.box, self._rows = box, box.placing.rows
        self.reach = int(box.links[:, 2].max(initial=0))
        self._ports = cache(self._find_ports)
        self._near = lru_cache(2)(self._find_near)

    def _node(self, column: Array, row: Array) -> Array:
        return np.where(column < 0, 0, 1 + column * self._rows + row)

    def _find_near(self, last: int) -> Array:
        """The neighbours of each node, if this is the last column."""
        period, (phase, row, dx, dy) = self.box.placing.columns, self.box.links.T
        column = phase + np.arange(0, last + self.reach + 2 * period, period)[:, None]
        one = self._node(np.minimum(column, last), row).ravel()
        other = self._node(np.minimum(column + dx, last), row + dy).ravel()
        nodes = 1 + (last + 1) * self._rows
        is_link = (other != 0) & (one != other)
        ones, others = np.divmod(np.unique((one * nodes + other)[is_link]), nodes)
        return _lists(ones, others, nodes)

    def _find_ports(self, number: int, is_by_bonds: bool) -> Array:
        """The nodes that each site of the frontier touches after this layer."""
        placing, joins = self.box.placing, self.box.machine.partitions[0].layers
        turns, following = divmod(number + 1, len(joins))
        columns, rows = placing.at(joins[following].frontier + turns * len(joins)).T
        if is_by_bonds:  # Then a group holds a frontier site.
            return self._node(columns, rows)[:, None]
        phase, row, dx, dy = self.box.links.T
        site, link = np.nonzero(
            (columns[:, None] % placing.columns == phase) & (rows[:, None] == row)
        )
        return _lists(site, self._node(columns[site] + dx[link], rows[site] + dy[link]), len(rows))

    def tables(self, number: int, column: int, is_by_bonds: bool) -> bound.Tables:
        """For the states after this layer, in this column of the sweep."""
        box, placing = self.box, self.box.placing
        own, row = placing.places[number].tolist()
        far = box.far - (column - own)
        near = self._near(placing.columns + max(far, 0) + self.reach + 1)
        columns, rows = np.divmod(np.arange(-1, len(near) - 1), self._rows)
        row = self._rows if row == COLUMN_END else row
        is_open = (columns > own) | (columns == own) & (rows > row)
        walls = BOTTOM * (rows == 0) | TOP * (rows == self._rows - 1) | FAR * (columns >= far)
        ports = self._ports(number, is_by_bonds)
        cells = steiner_trees(near, np.where(is_open, walls // BOTTOM, -1), ports)
        cost = cells.astype(np.int64) * (box.site_power + box.bond_power) - box.bond_power
        return bound.tables_of(np.where(cells < NEVER, np.minimum(cost, NEVER - 1), cells))


def _lists(owners: Array, members: Array, count: int) -> Array:
    """A row of members for each owner, padded with 0. The owners are in order."""
    places = np.arange(len(owners)) - np.searchsorted(owners, owners)
    lists = np.zeros((count, places.max(initial=0) + 1), np.int64)
    lists[owners, places] = members
    return lists
