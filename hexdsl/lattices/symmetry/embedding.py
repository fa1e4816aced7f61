"""From a lattice's links, in any coordinates and any unit cell, to a net.

Put each site at the centre of gravity of its neighbours. That drawing is the only one up to affine
maps, so a symmetry of the graph, which gives another such drawing, is itself an affine map.

Invariant: an embedding takes the sites of one component one to one onto the points of its net.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache
from math import lcm
from typing import Any

import flint

from hexdsl.algebra.arithmetic import Rational, rational, run
from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import ZEROS, Lattice, Links, Site, minus, plus
from hexdsl.lattices.geometry.vectors import (
    Matrix,
    Sublattice,
    applied,
    composed,
    inverted,
    reduced_forms,
)
from hexdsl.lattices.symmetry.net import Motion, Net, Point, Star
from hexdsl.runtime import limits, stopping
from hexdsl.values.printing import brief

# A unit cell of this many sites is drawn in a moment.
_QUICK_SITES = 200


def refusal(lattice: Lattice, reason: str, hint: str | None = None) -> HexError:
    clause = lattice.clauses[f"up to {lattice.turned}"]
    return HexError(f"the symmetries of this lattice cannot be found: {reason}", clause, hint)


def reduced(sublattice: Sublattice, point: Point) -> Point:
    """One point for each coset."""
    times = point[1] // sublattice.rise if sublattice.rise else 0
    x, y = point[0] - times * sublattice.shear, point[1] - times * sublattice.rise
    return x % sublattice.step if sublattice.step else x, y


def _whole(point: Any) -> Point:
    return int(point[0]), int(point[1])


class Component:
    """The sites that the links reach from one site."""

    def __init__(self, lattice: Lattice, links: Links, start: Site) -> None:
        self.lattice, self.links = lattice, links
        # One site of each position that it has.
        self.anchors = {lattice.position(start): start}
        waiting, returns = [start], []
        for site in stopping.checked(waiting):
            for near in sorted(lattice.neighbours(site, links)):
                if lattice.position(near) not in self.anchors:
                    self.anchors[lattice.position(near)] = near
                    waiting.append(near)
                returns.append(self.displacement(near))
        # The whole periods that take it to itself.
        self.periods = Sublattice.spanned_by(returns)

    def displacement(self, site: Site) -> Point:
        return minus(site, self.anchors[self.lattice.position(site)])

    def __contains__(self, site: Site) -> bool:
        is_possible = self.lattice.position(site) in self.anchors
        return is_possible and self.periods.has(*self.displacement(site))


def components_of(lattice: Lattice) -> Iterator[Component]:
    """The components, up to whole periods. Holes need a drawing by the links alone."""
    has_holes = any(partition.kind == ZEROS for partition in lattice.partitions)
    kinds = [lattice.links] if has_holes else [lattice.links, lattice.bonds]
    links = {
        position: frozenset(offset for kind in kinds if kind for offset in kind[position])
        for position in lattice.positions
    }
    seen: set[Site] = set()
    for position in lattice.positions:
        if position not in seen:
            yield (component := Component(lattice, links, position))
            seen.update(component.anchors)


class Embedding:
    """A whole period moves a site's point by the matrix times that period."""

    def __init__(self, component: Component, matrix: Matrix, points: Mapping[Site, Point]) -> None:
        """The points are those of the anchors."""
        self.component, self.matrix, self.points = component, matrix, points
        step, shear, rise = component.periods
        self.periods = Sublattice.spanned_by(
            _whole(applied(matrix, period)) for period in ((step, 0), (shear, rise))
        )
        self.anchors = {reduced(self.periods, point): site for site, point in points.items()}
        self.point, self.site = cache(self._find_point), cache(self._find_site)

    def _find_point(self, site: Site) -> Point:
        moved = self.component.displacement(site)
        return plus(self.points[minus(site, moved)], _whole(applied(self.matrix, moved)))

    def _find_site(self, point: Point) -> Site:
        anchor = self.anchors[reduced(self.periods, point)]
        moved = applied(inverted(self.matrix), minus(point, self.points[anchor]))
        return plus(anchor, _whole(moved))

    def star(self, site: Site) -> Star:
        lattice = self.component.lattice

        def vectors(links: Links | None) -> frozenset[Point]:
            near = lattice.neighbours(site, links) if links else []
            return frozenset(minus(self.point(each), self.point(site)) for each in near)

        return Star(vectors(lattice.links), vectors(lattice.bonds))

    def followed_by(self, motion: Motion) -> "Embedding":
        (a, c), (b, d) = motion.across, motion.up
        points = {site: motion(point) for site, point in self.points.items()}
        return Embedding(self.component, composed(((a, b), (c, d)), self.matrix), points)


def embedded(component: Component) -> tuple[Embedding, Net]:
    """The embedding keeps the plane's orientation."""
    _refuse_unfit(component)
    drawn = _balanced(component)
    stars = {place: drawn.star(site) for place, site in drawn.anchors.items()}
    step, shear, rise = _translations(drawn.periods, stars)
    to_basis = inverted(((step, shear), (0, rise)))
    vectors = [vector for star in stars.values() for kind in star for vector in kind]
    f, g = reduced_forms([applied(to_basis, vector) for vector in vectors], round)
    forms = composed((f, g) if Motion(f, g).determinant > 0 else (g, f), to_basis)
    places = {site: applied(forms, point) for site, point in drawn.points.items()}
    embedding, scale = _in_integers(component, composed(forms, drawn.matrix), places)
    cell = {(x % scale, y % scale): site for site, (x, y) in embedding.points.items()}
    return embedding, Net(scale, {point: embedding.star(site) for point, site in cell.items()})


def _refuse_unfit(component: Component) -> None:
    lattice = component.lattice
    if not (component.periods.step and component.periods.rise):
        raise refusal(
            lattice,
            f"the links from the site {brief(min(component.anchors))} do not span the plane",
            "if a position is not part of the lattice, keep it 0 with a rule",
        )
    for site in component.anchors.values() if lattice.bonds else ():
        if not all(near in component for near in lattice.neighbours(site, lattice.bonds)):
            raise refusal(lattice, "under `no holes`, bonds join sites that no path of links does")


def _in_integers(
    component: Component, matrix: Matrix, places: Mapping[Site, Any]
) -> tuple[Embedding, int]:
    scale = lcm(*(Fraction(k).denominator for place in places.values() for k in place))
    points = {site: _whole((x * scale, y * scale)) for site, (x, y) in places.items()}
    return Embedding(component, composed(((scale, 0), (0, scale)), matrix), points), scale


def _balanced(component: Component) -> Embedding:
    """Each site at the centre of gravity of its neighbours, and the first at the origin."""
    lattice, anchors = component.lattice, list(component.anchors.values())
    numbers = {position: number for number, position in enumerate(component.anchors)}
    limits.check_collection(len(anchors) ** 2)
    rows = [
        [
            (numbers[lattice.position(near)], component.displacement(near))
            for near in lattice.neighbours(site, component.links)
        ]
        for site in anchors
    ]
    places = dict(zip(anchors, run(len(rows) > _QUICK_SITES, _centres, rows)))
    embedding, _ = _in_integers(component, ((1, 0), (0, 1)), places)
    for site in anchors:
        if (other := embedding.site(embedding.point(site))) != site:
            raise refusal(
                lattice,
                f"the sites {brief(site)} and {brief(other)} fall on one point, when each site is "
                "drawn at the centre of its neighbours",
                "that happens to a site with one link, or to two with the same neighbours",
            )
    return embedding


def _centres(rows: list[list[tuple[int, Point]]]) -> list[tuple[Rational, ...]]:
    """A row has a site's neighbours, each as an anchor's number and the way from that anchor."""
    laplacian, pulls = flint.fmpq_mat(len(rows), len(rows)), flint.fmpq_mat(len(rows), 2)
    laplacian[0, 0] = 1
    for row, neighbours in enumerate(rows[1:], 1):
        for number, displacement in neighbours:
            laplacian[row, row] += 1
            laplacian[row, number] -= 1
            for axis, distance in enumerate(displacement):
                pulls[row, axis] += distance
    return [tuple(map(rational, place)) for place in laplacian.solve(pulls).tolist()]


def _translations(periods: Sublattice, stars: Mapping[Point, Star]) -> Sublattice:
    """All that keep the drawing. Each takes the origin to some site."""
    found = periods
    for shift in stopping.checked(stars):
        if not found.has(*shift) and all(
            stars.get(reduced(periods, plus(point, shift))) == star for point, star in stars.items()
        ):
            found = Sublattice.spanned_by([(found.step, 0), (found.shear, found.rise), shift])
    return found
