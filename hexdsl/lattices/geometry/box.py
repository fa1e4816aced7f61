"""Boxes of the plane, whose sides lie along two linear forms."""

from collections.abc import Iterator
from itertools import islice, product
from math import lcm

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import ZEROS, Lattice, Offset, Site, offsets_in
from hexdsl.lattices.geometry.grid import View
from hexdsl.lattices.geometry.vectors import Matrix, Sublattice, applied, inverted

_LONGEST_SEARCH = 10_000


def sublattice_of(lattice: Lattice) -> Sublattice:
    """That of the links, widened if it is not two-dimensional."""
    offsets = lattice.swept_offsets
    for unit in ((0, 1), (1, 0)):
        spanned = Sublattice.spanned_by(offsets)
        wider = Sublattice.spanned_by([*offsets, unit])
        if bool(wider.step) + bool(wider.rise) > bool(spanned.step) + bool(spanned.rise):
            offsets = [*offsets, unit]
    return Sublattice.spanned_by(offsets)


def basis_of(sublattice: Sublattice) -> Matrix:
    return (sublattice.step, sublattice.shear), (0, sublattice.rise)


def box_views(lattice: Lattice, matrix: Matrix, rows: int) -> Iterator[View]:
    """One for each coset, and each position of a box's corner, up to the lattice's translations."""
    sublattice, (width, height) = sublattice_of(lattice), lattice.period
    basis, repeat = basis_of(sublattice), lcm(width, height)
    vectors = [applied(basis, (i, j)) for i, j in product(range(repeat + 1), repeat=2)]
    moves = [applied(matrix, (x, y)) for x, y in vectors if x % width == y % height == 0]
    corners = Sublattice.spanned_by((int(x), int(y)) for x, y in moves)
    spans: list[Offset] = [(sublattice.step, 0), (sublattice.shear, sublattice.rise)]
    cosets = Sublattice.spanned_by([*spans, (width, 0), (0, height)])
    for x, y in product(range(cosets.step), range(cosets.rise)):
        for corner in product(range(corners.step), range(corners.rise)):
            dx, dy = applied(inverted(matrix), corner)
            yield View(rows, corners.step, (0,), (x, y), sublattice, (x + dx, y + dy), matrix)


def refuse_pockets(lattice: Lattice, matrix: Matrix) -> None:
    """A site beyond a shape's box must be outside: it must lead far away without coming back.

    For the right side, where a sweep may stop within a column, the rest of that column counts.
    """
    if not lattice.shapes or all(each.kind != ZEROS for each in lattice.partitions):
        return
    if lattice.slab and offsets_in(lattice.links):  # A link or its opposite leads on and away.
        return
    sides = [lambda f, g: (f, g), lambda f, g: (-f, 0), lambda f, g: (g, 0), lambda f, g: (-g, 0)]
    for (x, y, *_), height in product(lattice.positions, sides):
        reached: list[Site] = [(x, y)]
        seen = set(reached)
        for site in islice(reached, _LONGEST_SEARCH):
            if site != (x, y) and lattice.position(site) == (x, y):
                break
            for near in set(lattice.neighbours(site, lattice.links)) - seen:
                if height(*applied(matrix, (near[0] - x, near[1] - y))) >= (0, 0):
                    reached.append(near)
                    seen.add(near)
        else:
            raise HexError(
                f"`no holes` cannot be used with these links: the sites at position ({x}, {y}) "
                "lead far away only on some sides, or on none",
                lattice.clauses["no holes"],
            )
