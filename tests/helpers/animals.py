"""Lattice animals as real sets of cells, grown one cell at a time.

A cell is (column, height). A hexagon is two units high and a square one: that is `unit`.
"""

from functools import cache
from typing import NamedTuple


class Lattice(NamedTuple):
    unit: int
    steps: tuple
    largest: int  # The most cells that the tests list.


HEXAGONS = Lattice(2, ((0, 2), (0, -2), (1, 1), (1, -1), (-1, 1), (-1, -1)), 8)
SQUARES = Lattice(1, ((0, 1), (0, -1), (1, 0), (-1, 0)), 9)


class Measures(NamedTuple):
    cells: int
    width: int
    height: int
    columns: frozenset  # (number of runs, span in whole cells) of each column


def moved_to_origin(cells):
    left, low = min(a for a, _ in cells), min(b for _, b in cells)
    return frozenset((a - left, b - low) for a, b in cells)


def grow(animal, steps):
    around = {(a + i, b + j) for a, b in animal for i, j in steps} - animal
    return (moved_to_origin(animal | {cell}) for cell in around)


def measure(animal, unit):
    columns = {}
    for a, b in animal:
        columns.setdefault(a, set()).add(b)
    shapes = frozenset(
        (sum(b - unit not in column for b in column), (max(column) - min(column)) // unit + 1)
        for column in columns.values()
    )
    return Measures(len(animal), len(columns), max(b for _, b in animal) + unit, shapes)


@cache
def census(lattice):
    """The measures of every animal of at most `lattice.largest` cells, up to translation."""
    levels = [{frozenset({(0, 0)})}]
    while len(levels) < lattice.largest:
        levels.append({new for old in levels[-1] for new in grow(old, lattice.steps)})
    return [measure(animal, lattice.unit) for level in levels for animal in level]


def count(lattice, weigh):
    """The sum of `weigh` over the animals of 1, 2, ... cells."""
    totals = [0] * lattice.largest
    for animal in census(lattice):
        totals[animal.cells - 1] += weigh(animal)
    return totals
