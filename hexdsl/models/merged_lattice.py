"""Lattices in which many arrays are one object: under `distinct`, or `up to relabelling`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import Lattice
from hexdsl.lattices.objects import array_of
from hexdsl.lattices.plan import COLUMN_END
from hexdsl.lattices.strip_process import NEXT_COLUMN, Chosen, Corner, Rank
from hexdsl.models.base import Labels, Model, Objects
from hexdsl.models.lattice_model import LatticeModel, spell
from hexdsl.models.turned_model import TurnedModel
from hexdsl.pictures.lattices import picture_of
from hexdsl.process import image, relabelling
from hexdsl.process.counter import CounterProcess
from hexdsl.process.process import Process
from hexdsl.solve.transfer import SteppedProcess
from hexdsl.spectral.successors import Successors
from hexdsl.values.kinds import List, Value, order_key
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection, Verdict, blamed


def model_of(lattice: Lattice) -> Model:
    if lattice.turned:
        return TurnedModel(lattice)
    return MergedModel(lattice) if lattice.image or lattice.relabels else LatticeModel(lattice)


def _is_site(label: Any) -> bool:
    return isinstance(label, Chosen) and label.row != COLUMN_END


class MergedModel(Model):
    """Its process is made from that of all the arrays."""

    def __init__(self, lattice: Lattice) -> None:
        super().__init__()
        self.lattice, self.arrays = lattice, LatticeModel(lattice)

    @property
    def objects(self) -> Objects:
        if not self.lattice.image:
            return self.arrays.objects._replace(spell=self._spell, beginning=self._spell)
        picture = partial(picture_of, replace(self.lattice, values=(), bonds=None))
        return self.arrays.objects._replace(judge=self._judge_image, picture=picture)

    def _by_rank(self, order: int | None) -> bool:
        """If each site's rules treat the values alike, the sweep itself counts each class once."""
        return not self.lattice.image and self.arrays.strip(order).by_rank

    def stride(self, last: int) -> int:
        return self.arrays.stride(last)

    def weights(self, last: int) -> Iterable[Scalar]:
        return self.arrays.weights(last)

    def steps(self) -> SteppedProcess:
        return self.arrays.columns_of(self.process)

    def is_surely_finite(self) -> bool:
        return self.arrays.is_surely_finite()

    def series_process(self, last: int) -> Process | None:
        return (
            self.arrays.series_process(last)
            if self._by_rank(last)
            else super().series_process(last)
        )

    def terms(self, first: int, last: int) -> list[Scalar]:
        return self.arrays.terms(first, last)

    def successors(self) -> Successors | None:
        return self.arrays.successors() if self._by_rank(None) else super().successors()

    def counter(self) -> CounterProcess | None:
        has_totals = self.lattice.rows is not None and self.lattice.totals
        return self.arrays.counter() if has_totals and self._by_rank(None) else None

    def compile(self, order: int | None) -> Process:
        if self.lattice.image:
            return self._images(order)
        if self._by_rank(order):
            return self.arrays.labelled(order)
        with blamed(self.lattice.clauses["up to relabelling"]):
            process = self.arrays.labelled(order)
        is_whole = process is self.arrays.answers.get("process")
        if not is_whole:
            return self._one_of_each(process, self.lattice.values, order)
        return self.remember(
            "process", lambda: self._one_of_each(process, self.lattice.values, None)
        )

    def _images(self, order: int | None) -> Process:
        columns, rows = self.arrays.most_columns(order), self.lattice.rows or 0
        depth = None if columns is None else 1 + columns * (rows + 1)
        weight = self.lattice.column_weight
        with blamed(self.lattice.clauses["distinct"]):
            hidden = self.arrays.labelled(order)
            process = image.image(hidden, hidden.labels, hidden.describe, depth)
        process = image.weighed(process, lambda k: weight if k == NEXT_COLUMN else 1)
        if not self.lattice.relabels:
            return process
        used = (process.labels[k] for k in set(process.label.tolist()) if k >= 0)
        values = {label.value for label in used if _is_site(label)} - {None}
        return self._one_of_each(process, sorted(values, key=order_key), order)

    def _one_of_each(self, process: Process, values: Sequence[Value], order: int | None) -> Process:
        clause = self.lattice.clauses["up to relabelling"]
        fixed = object()
        try:
            with blamed(clause):
                return relabelling.one_of_each(
                    process,
                    values,
                    lambda label: label.value if _is_site(label) else fixed,
                    lambda label, value: label._replace(value=value),
                    order,
                )
        except relabelling.Unlike as unlike:
            one, other = (spell(self.lattice, path) for path in (unlike.path, unlike.image))
            verdict = self.objects.judge(other)
            fate = "has another weight"
            if isinstance(verdict, Rejection):
                fate = f"is {verdict.text()}"
            raise HexError(
                f"the clauses do not treat all values alike: {brief(one, 200)} is an object, "
                f"but {brief(other, 200)} {fate}",
                clause,
                "up to relabelling, a clause may compare values only with == and !=",
            ) from None

    def _spell(self, labels: Labels) -> List:
        """New values come in the order of the `site` clause."""
        by_rank = list(self.lattice.values)
        spelt = []
        for label in labels:
            if isinstance(label, Rank):
                by_rank.insert(0, by_rank.pop(label.rank))
                label = Chosen(label.row, by_rank[0])
            spelt.append(label)
        return spell(self.lattice, spelt)

    def _judge_image(self, candidate: Value) -> Verdict:
        lattice = self.lattice
        if isinstance(sites := array_of(lattice, candidate), Rejection):
            return sites
        columns, rows = max(sites)[0] + 1, lattice.rows or 0
        word: list[Any] = [Corner(0, 0)]
        for site, value in sites.items():
            y = lattice.row_of(site) or 0
            word += [Chosen(y, value), *[NEXT_COLUMN] * (y == rows - 1)]
        weight = scalars.power(lattice.column_weight, columns)
        order = scalars.lowest_power(weight, scalars.SIZE) or None
        with blamed(lattice.clauses["distinct"]):
            hidden = self.arrays.labelled(order)
        matched = image.first_miss(hidden, hidden.labels, word)
        if matched is None:
            return weight
        x, y = divmod(max(matched - 1, 0), rows + 1)
        reason = "no array of this width has this image"
        if x < columns and y < rows:
            reason = f"no image has these values up to the site {brief(lattice.site_at(x, y))}"
        return Rejection(reason, lattice.clauses["distinct"])
