"""A lower bound on the weight that is still needed to join a frontier's pieces.

It applies when cells are integers. Let a step within a letter move a cell by at most `w`. Under
one choice, let the steps across differ by at most `r`; a path that returns to its letter crosses
each boundary as often back as forth, so each such pair of steps moves it by at most `r`. With
v = max(w, r/2), a path through m cells of other letters thus joins cells at most v*(m - 1) + r
apart. The paths that join all pieces must between them bridge the gaps of a spanning tree.

Nothing here says on which side the other letters lie, so it bounds a letter's whole word too.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import Any

from hexdsl.runtime import stopping
from hexdsl.words.connect import Connectivity, Frontier
from hexdsl.words.masks import bits


class Joining(dict[Frontier, int]):
    """The least power of z that a word's other letters can have, for each frontier."""

    def __init__(
        self, connectivity: Connectivity, least: Sequence[int], choices: Sequence[tuple[Any, ...]]
    ) -> None:
        """`least` has each letter's least power of z."""
        places: list[Any] = connectivity.cells.listed
        self._places = places
        self._per_cell = Fraction(0)
        if not all(type(place) is int for place in places):
            return
        cells = range(len(places))
        within = [
            abs(places[p] - places[q])
            for p in stopping.checked(cells)
            for q in bits(connectivity.beside[p])
        ]
        self._spread = 0
        for choice in stopping.checked(choices):
            moves = [places[q] - places[p] for p in cells for q in connectivity.across(p, choice)]
            self._spread = max(self._spread, max(moves, default=0) - min(moves, default=0))
        self._stride = max(Fraction(self._spread, 2), Fraction(max(within, default=0)), Fraction(1))
        sizes = [sum(parts).bit_count() for parts in stopping.checked(connectivity.parts)]
        rates = {(power, size) for power, size in zip(least, sizes) if size}
        self._per_cell = min(
            (Fraction(*rate) for rate in stopping.checked(rates)), default=Fraction(0)
        )

    def __missing__(self, frontier: Frontier) -> int:
        power = 0
        if len(frontier) > 1 and self._per_cell:
            # There are from 1 to len(frontier) - 1 connected groups of joining cells.
            gain = self._spread - self._stride
            groups = len(frontier) - 1 if gain > 0 else 1
            cells = ceil((self._gaps(frontier) - groups * gain) / self._stride)
            power = ceil(max(cells, 1) * self._per_cell)
        self[frontier] = power
        return power

    def _gaps(self, frontier: Frontier) -> int:
        """The length of a shortest spanning tree of the pieces, by Kruskal's algorithm."""
        line = sorted(
            (self._places[cell], k) for k, piece in enumerate(frontier) for cell in bits(piece)
        )
        group = list(range(len(frontier)))
        length = 0
        for gap, a, b in sorted((q - p, a, b) for (p, a), (q, b) in pairwise(line) if a != b):
            stopping.check()
            if group[a] != group[b]:
                length += gap
                group = [group[a] if each == group[b] else each for each in group]
        return length
