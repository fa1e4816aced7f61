"""Recognise links that form a honeycomb, whose sites are triangles, in any coordinates.

Each link of a honeycomb has one of three directions, and three links in a row around a hexagon have
all three. So the directions at one site fix those at its neighbours, and so on through the unit
cell. The links are a honeycomb if this never leads to a contradiction. Walks that return to their
position in the unit cell then show how a translation of the sites moves the triangles.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple
from weakref import WeakKeyDictionary

from hexdsl.lattices.description import Lattice, Offset, Site, minus, plus
from hexdsl.lattices.geometry.vectors import Matrix, Sublattice, applied, composed, inverted
from hexdsl.pictures.cells import Cell
from hexdsl.runtime import stopping

# A triangle's centre is measured in halves of a side to the right, and thirds of a height upwards.
Centre = tuple[int, ...]
# The centres of the triangles (0, 0), which points up, and (1, 0), and the steps from each.
_UP, _DOWN = (0, 1), (1, 2)
_STEPS = {_UP: ((-1, 1), (1, 1), (0, -2)), _DOWN: ((1, -1), (-1, -1), (0, 2))}


class _Anchor(NamedTuple):
    """One site for a position in the unit cell: its centre, and the step along each link."""

    site: Site
    centre: Centre
    steps: dict[Offset, Offset]


@dataclass(frozen=True)
class _Fitting:
    anchors: dict[Site, _Anchor]
    # The translations that lead to linked sites, and how they move a centre.
    translations: Sublattice
    matrix: Matrix

    def cell(self, position: Site, site: Site) -> Cell | None:
        """None if the site is not linked to the anchors."""
        anchor = self.anchors.get(position)
        if anchor is None or not self.translations.has(*minus(site, anchor.site)):
            return None
        dx, dy = applied(self.matrix, minus(site, anchor.site))
        return anchor.centre[0] + int(dx), (anchor.centre[1] + int(dy)) // 3

    def likeness(self) -> tuple[object, ...]:
        """Best is a picture that is no mirror image, has level rows, and is turned least."""
        (a, b), (c, d) = self.matrix
        return a * d > b * c, c == 0 < a, a + d / 3**0.5, self.matrix


# By lattice and position. A list of members asks the same question for each.
_KNOWN: WeakKeyDictionary[Lattice, dict[Site, _Fitting | None]] = WeakKeyDictionary()


def triangles(lattice: Lattice, sites: list[Site]) -> dict[Site, Cell] | None:
    """The triangle of each site, if all of them lie in one honeycomb."""
    known, position = _KNOWN.setdefault(lattice, {}), lattice.position(sites[0])
    if position not in known:
        known[position] = max(_embeddings(lattice, position), key=_Fitting.likeness, default=None)
    if (embedding := known[position]) is None:
        return None
    # The links may form several honeycombs. This shift moves the first site into the known one.
    shift = minus(sites[0], position)
    cells = {}
    for site in stopping.checked(sites):
        if (cell := embedding.cell(lattice.position(site), minus(site, shift))) is None:
            return None
        cells[site] = cell
    return cells


def _embeddings(lattice: Lattice, first: Site) -> Iterator[_Fitting]:
    """A honeycomb has twelve, by its rotations and reflections."""
    links = [minus(site, first) for site in lattice.neighbours(first)]
    if len(links) != 3:
        return
    for centre, steps in _STEPS.items():
        for order in permutations(steps):
            embedding = _unfolded(lattice, _Anchor(first, centre, dict(zip(links, order))))
            if embedding is None:
                return
            yield embedding


def _unfolded(lattice: Lattice, first: _Anchor) -> _Fitting | None:
    anchors = {lattice.position(first.site): first}
    moves: dict[Offset, Offset] = {}  # Of a centre, by the translation of its site.
    queue = [first]
    for anchor in stopping.checked(queue):
        for link in anchor.steps:
            if (reached := _across(lattice, anchor, link)) is None:
                return None
            known = anchors.setdefault(lattice.position(reached.site), reached)
            if known is reached:
                queue.append(reached)
            move = minus(reached.centre, known.centre)
            earlier = moves.setdefault(minus(reached.site, known.site), move)
            if known.steps != reached.steps or earlier != move:
                return None
    one = max(moves, key=any)
    other = next((each for each in moves if each[0] * one[1] != each[1] * one[0]), None)
    if other is None:  # A tube.
        return None
    matrix = composed(_columns(moves[one], moves[other]), inverted(_columns(one, other)))
    if any(applied(matrix, translation) != move for translation, move in moves.items()):
        return None
    return _Fitting(anchors, Sublattice.spanned_by(moves), matrix)


def _across(lattice: Lattice, anchor: _Anchor, link: Offset) -> _Anchor | None:
    """The neighbour along this link, or None if the link does not lie between two hexagons."""
    here, there = anchor.site, plus(anchor.site, link)
    onward = [site for site in lattice.neighbours(there) if site != here]
    sides = [each for each in anchor.steps if each != link]
    if len(onward) != 2:
        return None
    steps = {minus(here, there): minus((0, 0), anchor.steps[link])}
    for side, other_side in permutations(sides):
        before = plus(here, side)
        after = [site for site in onward if _on_a_hexagon(lattice, before, here, there, site)]
        if len(after) != 1:
            return None
        steps[minus(after[0], there)] = minus((0, 0), anchor.steps[other_side])
    centre = plus(anchor.centre, anchor.steps[link])
    return _Anchor(there, centre, steps) if len(steps) == 3 else None


def _on_a_hexagon(lattice: Lattice, *path: Site) -> bool:
    """Whether two more sites close this path of four."""
    firsts, lasts = (set(lattice.neighbours(end)) - set(path) for end in (path[0], path[-1]))
    return any(lasts.intersection(lattice.neighbours(site)) for site in firsts)


def _columns(left: Offset, right: Offset) -> Matrix:
    return (left[0], right[0]), (left[1], right[1])
