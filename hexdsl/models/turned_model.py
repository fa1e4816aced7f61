"""Shapes `up to rotation`, with or without reflection. lattices/symmetry/ has the method."""

from collections.abc import Iterable, Iterator
from random import Random

from hexdsl.algebra import strides
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.lattices.deflation import deflated
from hexdsl.lattices.description import Lattice
from hexdsl.lattices.listing import Candidate, shapes, weights_of
from hexdsl.lattices.objects import written
from hexdsl.lattices.symmetry.burnside import mean_series, symmetric_series
from hexdsl.lattices.symmetry.counterexamples import check_shapes
from hexdsl.lattices.symmetry.embedding import components_of
from hexdsl.lattices.symmetry.factor_graph import FactorGraph
from hexdsl.lattices.symmetry.group import Group, Image
from hexdsl.lattices.symmetry.invariance import doubts
from hexdsl.models.base import Labels, Model, Objects
from hexdsl.models.lattice_model import LatticeModel, parts_along
from hexdsl.models.routes import Routes, pass_stride
from hexdsl.runtime import progress
from hexdsl.values.kinds import List, Value
from hexdsl.values.rejection import Verdict


class TurnedModel(Model):
    """A path's one label is the least image of its shape."""

    def __init__(self, lattice: Lattice) -> None:
        super().__init__()
        self.lattice, self.fixed = lattice, LatticeModel(lattice)
        self._factors = FactorGraph(lattice)
        self.no_process = (
            f"shapes `up to {lattice.turned}` have no finite process, and so no rational "
            "generating function from one: they lie in the whole plane",
            "ask for a series or a term; shapes `up to translation` with `rows h` have both",
        )

    @property
    def objects(self) -> Objects:
        fixed = self.fixed.objects
        return fixed._replace(listing=self._listing, judge=self._judge, spell=self._spell)

    @property
    def _group(self) -> Group | None:
        """None if no site may be filled."""
        return self.remember("group", self._find_group)

    def _find_group(self) -> Group | None:
        with progress.stage("finding the symmetries"):
            components = list(filter(self._factors.may_be_filled, components_of(self.lattice)))
            return Group(self.lattice, components) if components else None

    def _checked_group(self, most_cells: int) -> Group | None:
        """The group, once it is known to keep the clauses on shapes of so many cells."""
        group = self._group
        if group and most_cells > self.answers.get("cells checked", -1):
            with progress.stage("checking the symmetries"):
                if found := self.remember("doubts", lambda: doubts(group, self._factors)):
                    check_shapes(group, self._factors, found, most_cells)
            self.answers["cells checked"] = most_cells
        return group

    def _most_cells(self, order: int) -> int:
        cells = self.fixed.neighbourhoods.most_cells(order)
        if cells is None:
            raise HexError(
                "a filled site can weigh no power of z, so the size does not bound the cells of a "
                "shape, and there may be infinitely many of one size",
                hint="make each filled site or each bond weigh a multiple of z",
            )
        return cells

    def weights(self, last: int) -> Iterable[Scalar]:
        return self.fixed.weights(last)

    def _judge(self, candidate: Value) -> Verdict:
        self._checked_group(0)
        return self.fixed.objects.judge(candidate)

    def stride(self, last: int) -> int:
        return self.fixed.stride(last)

    def facts(self) -> dict[str, Value]:
        group = self._checked_group(0)
        return {
            "letters": len(self.objects.letters()),
            "symmetries": len(group.motions) if group else 1,
            "method": "burnside",
            "proof": "Burnside's lemma gives each term from the fixed and the symmetric shapes",
        }

    def terms(self, first: int, last: int) -> list[Scalar]:
        cells = self._most_cells(last)
        group = self._checked_group(cells)
        if (stride := pass_stride(self, last)) > 1:
            model = self.remember("deflated", lambda: TurnedModel(deflated(self.lattice, stride)))
            model.answers["cells checked"] = cells
            terms = model.terms(*strides.multiples(first, last, stride))
            return strides.spread(terms, first, last, stride)
        fixed = Routes(self.fixed).find_series(0, last)
        if group is None or not cells:
            return fixed[first:]
        site_power = self.fixed.neighbourhoods.site_power
        symmetric = symmetric_series(group, self._factors, site_power, cells, last)
        return mean_series(group, fixed, symmetric, self.weights(last))[first:]

    def paths(self, size: int) -> Iterable[Labels]:
        group = self._checked_group(self._most_cells(size))
        seen: set[Image] = set()
        for labels in Routes(self.fixed).paths(size):
            assert group
            if (least := min(group.images(parts_along(self.lattice, labels)))) not in seen:
                seen.add(least)
                yield [least]

    def random_path(self, size: int, random: Random) -> Labels:
        """A shape is drawn as often as it has images, so one in that many draws is kept."""
        group = self._checked_group(self._most_cells(size))
        while True:
            parts = parts_along(self.lattice, Routes(self.fixed).random_path(size, random))
            assert group
            if not random.randrange(len(images := group.images(parts))):
                return [min(images)]

    def _spell(self, labels: Labels) -> List:
        assert self._group
        return written(self.lattice, self._group.shape_of(labels[0]))

    def _listing(self, last: int) -> Iterator[Scalar]:
        return weights_of(self.lattice, self._one_of_each(self._most_cells(last)))

    def _one_of_each(self, most_cells: int) -> Iterator[Candidate]:
        group, seen = self._checked_group(most_cells), set()
        for parts, weight in shapes(self.lattice, most_cells):
            if group and weight != 0 and (least := min(group.images(parts))) not in seen:
                seen.add(least)
                yield parts, weight
