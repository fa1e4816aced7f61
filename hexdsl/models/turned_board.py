"""A board `up to rotation`, with or without reflection, by Burnside's lemma."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from random import Random
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.grammar.errors import HexError, HexWarning
from hexdsl.lattices.finite.counting import Counted
from hexdsl.lattices.finite.description import Filling, FiniteLattice
from hexdsl.lattices.finite.invariance import ImageComparison
from hexdsl.lattices.finite.lines import without_tracks
from hexdsl.lattices.finite.listing import listed_objects
from hexdsl.lattices.finite.motions import (
    HEXAGONS,
    BoardMotion,
    conjugacy_classes,
    generators,
    motions_of,
)
from hexdsl.lattices.finite.network import Network
from hexdsl.lattices.finite.objects import written
from hexdsl.lattices.finite.symmetric import kept_by
from hexdsl.models.base import Labels, Model, Objects
from hexdsl.models.finite_model import FiniteModel
from hexdsl.runtime import progress
from hexdsl.values.kinds import List, Value, order_key
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection, Verdict

# So many random objects are tried as examples, before one is searched for.
_TRIES = 8


class TurnedBoardModel(Model):
    """A path's one label is the least image of its object."""

    is_finite = True

    def __init__(self, finite: FiniteLattice, warn: Callable[[HexWarning], None]) -> None:
        super().__init__()
        self.finite, self.fixed, self._warn = finite, FiniteModel(finite), warn
        self._words = f"up to {finite.clauses.turned}"
        self._clause = finite.clauses.clauses[self._words]
        self.no_process = (
            f"a board `{self._words}` has no process: its count is the mean of several",
            "ask for its count or its gf, or leave out that clause",
        )

    @property
    def objects(self) -> Objects:
        fixed = self.fixed.objects
        return fixed._replace(listing=self._listing, judge=self._judge, spell=self._spell)

    @cached_property
    def _network(self) -> Network:
        return without_tracks(self.fixed.counted.network)

    def _motions(self) -> list[BoardMotion]:
        """The group, once it is known to keep the clauses."""
        return self.remember("motions", self._find_motions)

    def _find_motions(self) -> list[BoardMotion]:
        with progress.stage("checking the symmetries"):
            motions = motions_of(self.finite, self.finite.kept_offsets)
            for motion in generators(motions):
                if not (comparison := ImageComparison(self._network, motion)).is_kept():
                    raise self._unkept(comparison, motion)
            if self._may_be_hexagons():
                self._warn_of_hexagons(len(motions))
        return motions

    def _may_be_hexagons(self) -> bool:
        return self.finite.board.dimension == 2 and not self.finite.kept_offsets

    def _warn_of_hexagons(self, count: int) -> None:
        for offsets in HEXAGONS:
            motions = motions_of(self.finite, offsets)
            if len(motions) > count and all(
                ImageComparison(self._network, each).is_kept() for each in generators(motions)
            ):
                fact = f"as hexagons, this board has {len(motions)} motions; as squares, {count}"
                hint = f"for hexagons, write `{self._words} via {', '.join(map(str, offsets))}`"
                self._warn(HexWarning(fact, self._clause, hint))
                return

    def _unkept(self, comparison: ImageComparison, motion: BoardMotion) -> HexError:
        filling = next((k for k in self._tries() if self._differs(k, motion)), None)
        filling = filling or comparison.example()
        own, image = written(self.finite, filling), self._image(filling, motion)
        weight, other, shown = self._weight(own), self._weight(image), brief(own, 200)
        fault = (
            f"is an object, but its image {brief(image, 200)} is rejected"
            if other == 0
            else f"weighs {brief(weight)}, but its image {brief(image, 200)} weighs {brief(other)}"
        )
        hint = f"for hexagons, write `{self._words} via (1, 0), (0, 1), (1, -1)`"
        return HexError(
            f"the clauses do not keep a motion of the board: {shown} {fault}",
            self._clause,
            hint if self._may_be_hexagons() else None,
        )

    def _differs(self, filling: Filling, motion: BoardMotion) -> bool:
        own = written(self.finite, filling)
        return self._weight(own) != self._weight(self._image(filling, motion))

    def _weight(self, candidate: Value) -> Scalar:
        verdict = self.fixed.objects.judge(candidate)
        return 0 if isinstance(verdict, Rejection) else verdict

    def _image(self, filling: Filling, motion: BoardMotion) -> List:
        board = self.finite.board
        if board.placements is None:
            return written(self.finite, motion.moved(filling))
        # The image of a tile may be no tile.
        tiles = (sorted(motion.sites[k] for k in board.placements[n].sites) for n in filling.tiles)
        return List(List(board.places[k] for k in tile) for tile in sorted(tiles))

    def _tries(self) -> Iterator[Filling]:
        with suppress(HexError):  # Negative weights cannot be sampled.
            for seed in range(_TRIES):
                yield self.fixed.counted.filling(self.fixed.random_path(None, Random(seed)))

    def function(self) -> Scalar:
        return self.remember("function", self._mean)

    def _mean(self) -> Scalar:
        motions = self._motions()
        _, *others = conjugacy_classes(motions)
        counts = [self.fixed.function()]
        for k in progress.counting("counting symmetric objects", "motions", range(len(others))):
            motion, size = others[k]
            counts.append(scalars.multiply(size, Counted(kept_by(self._network, motion)).total()))
        return scalars.divide(scalars.total(counts), len(motions))

    def terms(self, first: int, last: int) -> list[Scalar]:
        by_power = scalars.coefficients(self.function(), SIZE)
        return [by_power.get(power, 0) for power in range(first, last + 1)]

    def weights(self, last: int) -> Iterable[Scalar]:
        return [self.function()]

    @cached_property
    def _ranks(self) -> dict[Value, int]:
        return {
            value: k for k, value in enumerate(sorted(self.finite.clauses.values, key=order_key))
        }

    def _key(self, filling: Filling) -> tuple[Any, ...]:
        ranks = tuple(map(self._ranks.__getitem__, filling.values))
        return ranks, tuple(sorted(filling.bonds)), tuple(sorted(filling.tiles))

    def _is_least(self, filling: Filling) -> bool:
        key = self._key(filling)
        return all(key <= self._key(each.moved(filling)) for each in self._motions()[1:])

    def paths(self, size: int | None) -> Iterable[Labels]:
        self._motions()
        fillings = map(self.fixed.counted.filling, self.fixed.paths(size))
        return ([each] for each in fillings if self._is_least(each))

    def random_path(self, size: int | None, random: Random) -> Labels:
        """Of all the objects of a class, only the least is kept."""
        self._motions()
        while True:
            filling = self.fixed.counted.filling(self.fixed.random_path(size, random))
            if self._is_least(filling):
                return [filling]

    def _spell(self, labels: Labels) -> List:
        return written(self.finite, labels[0])

    def _judge(self, candidate: Value) -> Verdict:
        self._motions()
        return self.fixed.objects.judge(candidate)

    def _listing(self, last: int) -> Iterator[Scalar]:
        self._motions()
        listed = listed_objects(self.finite, last)
        return (weight for filling, weight in listed if self._is_least(filling))

    def facts(self) -> dict[str, Value]:
        return {
            **self.fixed.facts(),
            "symmetries": len(self._motions()),
            "method": "burnside",
            "proof": "Burnside's lemma gives the count from the objects that each motion keeps",
        }
