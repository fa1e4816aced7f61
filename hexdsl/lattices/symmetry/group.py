"""The symmetries under which a lattice's shapes are the same.

Invariant: all embeddings are of one net, and `motions` has one motion for each of its symmetries
up to translation. So two shapes are the same if and only if they have the same least image.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from hexdsl.lattices.description import Lattice, Site, minus, plus
from hexdsl.lattices.geometry.vectors import Sublattice
from hexdsl.lattices.objects import Parts
from hexdsl.lattices.symmetry.embedding import Component, Embedding, embedded, reduced, refusal
from hexdsl.lattices.symmetry.net import STILL, Motion, Point
from hexdsl.values.printing import brief

Move = Callable[[Site], Site]
# A shape in the net: its points with the numbers of their values, and its bonds' ends.
Image = tuple[tuple[tuple[Point, int], ...], tuple[tuple[Point, ...], ...]]


class Generator(NamedTuple):
    of: Move
    # Whether it is more than a translation, or a step to another component.
    is_turn: bool


def moved(parts: Parts, move: Move) -> Parts:
    ends = (sorted((move(site), move(plus(site, offset)))) for site, offset in parts.bonds)
    return Parts(
        {move(site): value for site, value in parts.sites.items()},
        frozenset((first, minus(second, first)) for first, second in ends),
    )


def at_origin(lattice: Lattice, parts: Parts) -> Parts:
    """Moved by whole periods, so that its least x and its least y lie in the first unit cell."""
    corner = min(x for x, _ in parts.sites), min(y for _, y in parts.sites)
    shift = minus(lattice.position(corner), corner)
    return moved(parts, lambda site: plus(site, shift))


class Group:
    def __init__(self, lattice: Lattice, components: Sequence[Component]) -> None:
        self.lattice = lattice
        first, self.net = embedded(components[0])
        self.motions = list(filter(self._is_allowed, self.net.motions_onto(self.net)))
        self.embeddings = [first]
        self.embeddings += map(self._on_the_net, components[1:])
        self._embeddings = {
            at: embedding for embedding in self.embeddings for at in embedding.component.anchors
        }
        self._numbers = {value: number for number, value in enumerate(lattice.values)}

    def _is_allowed(self, motion: Motion) -> bool:
        return motion.determinant > 0 or self.lattice.turned != "rotation"

    def _on_the_net(self, component: Component) -> Embedding:
        embedding, net = embedded(component)
        for motion in filter(self._is_allowed, net.motions_onto(self.net)):
            return embedding.followed_by(motion)
        one, other = (
            brief(min(each.anchors)) for each in (self.embeddings[0].component, component)
        )
        raise refusal(
            self.lattice,
            f"the links make two unlike lattices, through the sites {one} and {other}",
            "count each by itself, with a rule that keeps the other 0",
        )

    def embedding_at(self, site: Site) -> Embedding:
        """That of the site's component, up to whole periods."""
        return self._embeddings[self.lattice.position(site)]

    @property
    def primitive_cells(self) -> int:
        """How many fit into the lattice's unit cell."""
        return len(self._embeddings) // len(self.net.stars)

    def generators(self, embedding: Embedding) -> list[Generator]:
        """Those that start from this embedding's component."""

        def move(motion: Motion, target: Embedding) -> Generator:
            is_turn = motion._replace(shift=(0, 0)) != STILL
            return Generator(lambda site: target.site(motion(embedding.point(site))), is_turn)

        first, *others = self.embeddings
        scale = self.net.scale
        shifts = [move(Motion(shift=shift), embedding) for shift in ((scale, 0), (0, scale))]
        if embedding is not first:
            return [*shifts, move(STILL, first)]
        turns = [move(motion, embedding) for motion in self.motions if motion != STILL]
        return [*turns, *shifts, *(move(STILL, other) for other in others)]

    def in_component(self, parts: Parts) -> tuple[Embedding, Parts]:
        """The shape, moved by whole periods into the component of an embedding."""
        embedding = self.embedding_at(min(parts.sites))
        shift = embedding.component.displacement(min(parts.sites))
        return embedding, moved(parts, lambda site: minus(site, shift))

    def images(self, parts: Parts) -> set[Image]:
        """The shape's images under the group, up to translation."""
        embedding, parts = self.in_component(parts)
        points = [
            (embedding.point(site), self._numbers[value]) for site, value in parts.sites.items()
        ]
        bonds = [(embedding.point(site), embedding.point(plus(site, d))) for site, d in parts.bonds]
        found = set()
        for motion in self.motions:
            least = min(motion(point) for point, _ in points)
            motion = Motion(shift=minus(self.net.in_cell(least), least)).after(motion)
            ends = (tuple(sorted((motion(a), motion(b)))) for a, b in bonds)
            found.add((tuple(sorted((motion(p), k) for p, k in points)), tuple(sorted(ends))))
        return found

    def shape_of(self, image: Image) -> Parts:
        points, bonds = image
        sites: dict[Site, Any] = {point: self.lattice.values[number] for point, number in points}
        drawn = Parts(sites, frozenset((first, minus(second, first)) for first, second in bonds))
        return at_origin(self.lattice, moved(drawn, self.embeddings[0].site))

    def classes(self) -> Counter[Motion]:
        """The rotations and reflections, up to conjugation by translations.

        Those that are conjugate in the whole group, or inverse, fix equally many shapes. One stands
        for them all, with their number.
        """
        found = {self._slid(each) for motion in self.motions for each in self._fixing(motion)}
        return Counter(
            min(
                self._slid(by.after(each).after(by.inverse()))
                for by in self.motions
                for each in (motion, motion.inverse())
            )
            for motion in sorted(found)
        )

    def _fixing(self, motion: Motion) -> Iterator[Motion]:
        """The motion followed by each translation that makes it fix a point of the first cell."""
        # The shift is (1 - matrix) * that point, which is less than three cells either way.
        for x, y in product(range(-3, 4), repeat=2) if motion != STILL else ():
            shifted = Motion(shift=(x * self.net.scale, y * self.net.scale)).after(motion)
            if shifted.after(shifted.powers()[-1]) == STILL != shifted:
                yield shifted

    def _slid(self, motion: Motion) -> Motion:
        """One for all its conjugates by translations."""
        scale = self.net.scale
        changes = (minus(step, motion.turned(step)) for step in ((scale, 0), (0, scale)))
        return motion._replace(shift=reduced(Sublattice.spanned_by(changes), motion.shift))
