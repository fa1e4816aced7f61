"""The motions of a board onto itself, as permutations of its sites, links and placements.

A motion is an affine map that permutes some offsets. It keeps the board's centre of gravity, so
its matrix tells all.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import permutations, product
from math import lcm
from operator import mul
from typing import Any

from flint import fmpq_mat

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import ZEROS, Links
from hexdsl.lattices.finite.description import Filling, FiniteLattice
from hexdsl.lattices.geometry.board import Board, Coordinates, opposite, shifted
from hexdsl.runtime import stopping

Permutation = tuple[int, ...]
# The two usual ways to give hexagons coordinates.
HEXAGONS = (((1, 0), (0, 1), (1, -1)), ((1, 0), (0, 1), (1, 1)))


class BoardMotion:
    """By number, where each thing goes. None stands for an image that the board does not have."""

    def __init__(self, board: Board, sites: Permutation) -> None:
        self.board, self.sites = board, sites

    @cached_property
    def bonds(self) -> list[Any]:
        return self._images([link[:2] for link in self.board.bonds or ()])

    @cached_property
    def tiles(self) -> list[Any]:
        return self._images([each.sites for each in self.board.placements or ()])

    def _images(self, things: Sequence[Sequence[int]]) -> list[int | None]:
        """Things that have the same sites go to their images in order."""
        numbers = defaultdict(list)
        for number, sites in enumerate(things):
            numbers[frozenset(sites)].append(number)
        found: dict[int, int] = {}
        for own, alike in stopping.checked(numbers.items()):
            found.update(zip(alike, numbers.get(frozenset(self.sites[k] for k in own), ())))
        return list(map(found.get, range(len(things))))

    def keeps_links(self, has_holes: bool) -> bool:
        links, sites = self.board.links or [], self.sites
        return None not in self.bonds and all(
            {sites[k] for k in near if k is not None} == set(links[image]) - {None}
            and not (has_holes and (None in near) != (None in links[image]))
            for near, image in zip(links, sites)
        )

    def moved(self, filling: Filling) -> Filling:
        return Filling(
            [value for _, value in sorted(zip(self.sites, filling.values))],
            frozenset(self.bonds[k] for k in filling.bonds),
            frozenset(self.tiles[k] for k in filling.tiles),
        )


def motions_of(finite: FiniteLattice, offsets: Collection[Coordinates]) -> list[BoardMotion]:
    """Those that keep the offsets and the links. The identity comes first."""
    board, clauses = finite.board, finite.clauses
    points, offsets = _drawing(finite, {k for each in offsets for k in (each, opposite(each))})
    centre = tuple(map(sum, zip(*points)))
    numbers = {shifted(opposite(centre), point, len(points)): k for k, point in enumerate(points)}
    found = set()
    for matrix in _matrices(sorted(offsets), board.dimension) if points else ():
        if clauses.turned == "rotation" and matrix.det() < 0:
            continue
        whole, below = matrix.numer_denom()
        rows, scale = [list(map(int, row)) for row in whole.tolist()], int(below)
        images = [
            numbers.get(tuple(_divided(sum(map(mul, row, point)), scale) for row in rows))
            for point in stopping.checked(numbers)
        ]
        if None not in images:
            found.add(tuple(k or 0 for k in images))
    motions = [BoardMotion(board, sites) for sites in sorted(found or {()})]
    has_holes = any(each.kind == ZEROS for each in clauses.partitions)
    kept = [each for each in motions if each.keeps_links(has_holes)]
    if finite.has_via and len(kept) < len(motions):
        raise HexError(
            "a motion that keeps these offsets does not keep the links",
            clauses.clauses[f"up to {clauses.turned}"],
            "with no `via` here, the motions are those of the links",
        )
    return kept


def _divided(number: int, scale: int) -> Any:
    return number if scale == 1 else Fraction(number, scale)


def _drawing(
    finite: FiniteLattice, offsets: set[Coordinates]
) -> tuple[Sequence[Coordinates], set[Coordinates]]:
    """The places and the offsets, with each site at the centre of gravity of its neighbours.

    That is how a honeycomb that is written as a brick wall gets its rotations.
    """
    board, links = finite.board, finite.periodic_links
    if not links or finite.has_via:
        return board.places, offsets
    position, nudges = finite.clauses.position, _nudges(links, finite.clauses.position)
    scale = lcm(*(int(k.denominator) for nudge in nudges.values() for k in nudge))

    def drawn(place: Any) -> Coordinates:
        return tuple(int((k + nudge) * scale) for k, nudge in zip(place, nudges[position(place)]))

    points = list(map(drawn, board.places))
    if len(set(points)) < len(points):
        return board.places, offsets
    ends = ((start, shifted(start, offset)) for start in links for offset in links[start])
    return points, {shifted(drawn(end), drawn(start), -1) for start, end in ends} - {(0, 0)}


def _nudges(links: Links, position: Any) -> dict[Any, Any]:
    """By position in the unit cell, how far the drawing moves it."""
    numbers = {start: k for k, start in enumerate(links)}
    system = fmpq_mat(len(links), len(links) + 2)
    for start, row in stopping.checked(numbers.items()):
        for offset in links[start]:
            system[row, row] += 1
            system[row, numbers[position(shifted(start, offset))]] -= 1
            for axis, step in enumerate(offset):
                system[row, len(links) + axis] += step
    reduced, rank = system.rref()
    solved = {next(k for k, c in enumerate(row) if c): row[-2:] for row in reduced.tolist()[:rank]}
    return {start: solved.get(k, (0, 0)) for start, k in numbers.items()}


def _matrices(offsets: list[Coordinates], dimension: int) -> Iterator[fmpq_mat]:
    """Those that permute the offsets. Across them, they do as the grid's own motions do."""
    kept, basis = set(offsets), list[Coordinates]()
    for offset in offsets:
        if fmpq_mat([*basis, offset]).rank() > len(basis):
            basis.append(offset)
    choices = [offsets] * len(basis)
    if len(basis) < dimension - 1:
        basis = [tuple(int(j == k) for j in range(dimension)) for k in range(dimension)]
        candidates: Any = (
            images
            for order in permutations(basis)
            for images in product(*((unit, opposite(unit)) for unit in order))
        )
    else:
        if len(basis) < dimension:
            kernel, _ = fmpq_mat(basis).numer_denom()[0].nullspace()
            basis.append(tuple(int(kernel[k, 0]) for k in range(dimension)))
            choices.append([basis[-1], opposite(basis[-1])])
        candidates = _congruent(basis, choices)
    inverse = fmpq_mat(basis).inv()
    for images in stopping.checked(candidates):
        matrix = inverse * fmpq_mat(list(images))
        if not offsets or kept == {
            tuple(int(k) if k.denominator == 1 else None for k in row)
            for row in (fmpq_mat(offsets) * matrix).tolist()
        }:
            yield matrix.transpose()


def _congruent(basis: list[Coordinates], choices: list[list[Coordinates]]) -> list[Any]:
    """Images of the basis with its lengths and angles, in a metric that every motion keeps."""
    vectors = fmpq_mat(sorted({each for own in choices for each in own}))
    metric = (vectors.transpose() * vectors).inv()

    def inner(one: Coordinates, other: Coordinates) -> Any:
        return (fmpq_mat([one]) * metric * fmpq_mat([other]).transpose())[0, 0]

    found: list[Any] = [()]
    for vector, own in zip(basis, choices):
        alike = [each for each in own if inner(each, each) == inner(vector, vector)]
        found = [
            (*images, each)
            for images in stopping.checked(found)
            for each in alike
            if all(inner(each, a) == inner(vector, b) for a, b in zip(images, basis))
        ]
    return found


def _then(first: Permutation, second: Permutation) -> Permutation:
    return tuple([second[k] for k in first])


def generators(motions: Sequence[BoardMotion]) -> Iterator[BoardMotion]:
    group, taken = {motions[0].sites}, []
    for motion in motions:
        if motion.sites not in group:
            yield motion
            taken.append(motion.sites)
            while new := {_then(a, b) for a in stopping.checked(group) for b in taken} - group:
                group |= new


def conjugacy_classes(motions: Sequence[BoardMotion]) -> Iterator[tuple[BoardMotion, int]]:
    """One motion of each class, and the size of the class."""
    seen: set[Permutation] = set()
    inverses = [tuple(sorted(each.sites, key=each.sites.__getitem__)) for each in motions]
    for motion in stopping.checked(motions):
        if motion.sites not in seen:
            own = {_then(_then(a, motion.sites), b.sites) for a, b in zip(inverses, motions)}
            seen |= own
            yield motion, len(own)


def cycles(images: Sequence[int | None]) -> Iterator[list[int]]:
    """The orbits, but for those that lead to None."""
    seen: set[int | None] = {None}
    for first in range(len(images)):
        orbit, each = [], first
        while each not in seen:
            seen.add(each)
            orbit.append(each)
            each = images[each]  # type: ignore[assignment]
        if orbit and each == first:
            yield orbit
