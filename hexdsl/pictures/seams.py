"""Bonds and tiles that pass the seam of a ring."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from hexdsl.lattices.geometry.board import Coordinates, shifted
from hexdsl.pictures.cells import Cell
from hexdsl.pictures.tilings import TileRegion
from hexdsl.runtime.stopping import checked

Ends = tuple[Any, Any]
# Takes a place that lies beyond a seam into the array.
Wrap = Callable[[Any], Any]


def from_both_ends(bonds: Iterable[Ends], wrap: Wrap) -> list[Ends]:
    """A bond that passes a seam is drawn twice: once from each end."""
    found: list[Ends] = []
    for a, b in checked(bonds):
        found += dict.fromkeys([(a, b), (shifted(a, shifted(wrap(b), b, -1)), wrap(b))])
    return found


def region_of(places: Sequence[Any], wrap: Wrap, cell: Callable[[Any], Cell]) -> TileRegion:
    """A tile that passes a seam is laid down once for each side of it."""
    cells = {}
    copies: dict[Coordinates, frozenset[Cell]] = {}
    for place in checked(places):
        shift = shifted(wrap(place), place, -1)
        if shift not in copies:
            copies[shift] = frozenset(cell(shifted(each, shift)) for each in places)
        cells[cell(wrap(place))] = copies[shift]
    return TileRegion(str([shifted(each, places[0], -1) for each in places]), cells)
