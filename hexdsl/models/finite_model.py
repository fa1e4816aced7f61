"""A finite lattice: its function is a polynomial, from one sweep."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, partial
from random import Random

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis.paths import Sampler, paths
from hexdsl.grammar.errors import HexError
from hexdsl.lattices.finite.counting import Counted, Taken
from hexdsl.lattices.finite.description import Filling, FiniteLattice
from hexdsl.lattices.finite.judge import judge_finite
from hexdsl.lattices.finite.listing import listed_weights
from hexdsl.lattices.finite.network import network_of
from hexdsl.lattices.finite.objects import filling_of, written
from hexdsl.lattices.plan import BOND
from hexdsl.models.base import Labels, Model, Objects
from hexdsl.pictures.finite import filling_figure
from hexdsl.process import image, relabelling
from hexdsl.process.builder import Numbering
from hexdsl.process.prepare import trimmed
from hexdsl.process.process import Process
from hexdsl.runtime import limits
from hexdsl.solve.series import process_series
from hexdsl.values.kinds import List, Value, order_key
from hexdsl.values.printing import brief
from hexdsl.values.rejection import Rejection, Verdict, blamed


class FiniteModel(Model):
    is_finite = True

    def __init__(self, finite: FiniteLattice) -> None:
        super().__init__()
        self.finite, self._clauses = finite, finite.clauses

    @cached_property
    def counted(self) -> Counted:
        return Counted(network_of(self.finite))

    @property
    def objects(self) -> Objects:
        values = self._clauses.values[self._clauses.has_tiles :]
        judge = self._judge_image if self._clauses.image else partial(judge_finite, self.finite)
        return Objects(
            lambda: list(values),
            partial(listed_weights, self.finite),
            judge,
            partial(filling_figure, self.finite),
            self._spell,
        )

    def _judge_image(self, candidate: Value) -> Verdict:
        """Follow it through the process, since a search for its array could take much longer."""
        if isinstance(filling := filling_of(self.finite, candidate), Rejection):
            return filling
        counted, clause = self.counted, self._clauses.clauses["distinct"]
        unknowns, kind = counted.network.unknowns, len(counted.network.answers) - 1
        word = [
            Taken(k, filling.values[unknowns[k].sites[0]])
            for k in counted.planned.order
            if unknowns[k].kind == kind
        ]
        if self.finite.weight == 0:
            return Rejection("each column weighs 0", self._clauses.clauses["per column"])
        with blamed(clause), limits.any_states():
            hidden = counted.process
        if image.first_miss(hidden, hidden.labels, word) is None:
            return self.finite.weight
        return Rejection("no object has this image", clause)

    def _is_merged(self) -> bool:
        """Whether many paths of the sweep are one object."""
        return bool(self._clauses.image or (self._clauses.relabels and not self.counted.by_rank))

    def function(self) -> Scalar:
        return self.remember(
            "function", self._by_process if self._is_merged() else self.counted.total
        )

    def _by_process(self) -> Scalar:
        process = self._whole()
        powers = [max(scalars.coefficients(each, SIZE), default=0) for each in process.weights]
        last = max(powers) * (len(self.counted.planned.order) + 2)
        return scalars.in_powers(process_series(process, 0, last))

    def series_process(self, last: int) -> None:
        return None

    def terms(self, first: int, last: int) -> list[Scalar]:
        by_power = scalars.coefficients(self.function(), SIZE)
        return [by_power.get(power, 0) for power in range(first, last + 1)]

    def weights(self, last: int) -> Iterable[Scalar]:
        return [self.function()]

    def is_surely_finite(self) -> bool:
        return True

    def compile(self, order: int | None) -> Process:
        process = self._whole()
        limits.check_states(process.states)
        return process

    def _whole(self) -> Process:
        """The process that only memory limits."""
        with limits.any_states():
            return self.remember("whole", self._find_whole)

    def _find_whole(self) -> Process:
        clauses, process = self._clauses, trimmed(self.counted.process)
        values = clauses.values
        if clauses.image:
            with blamed(clauses.clauses["distinct"]):
                process = image.image(process, process.labels, process.describe, None)
            process = image.begun_with(process, self.finite.weight)
            values = sorted({label.value for label in process.labels} - {None}, key=order_key)
        return (
            self._one_of_each(process, values)
            if clauses.relabels and self._is_merged()
            else process
        )

    def _one_of_each(self, process: Process, values: Iterable[Value]) -> Process:
        clause, unknowns, fixed = (
            self._clauses.clauses["up to relabelling"],
            self.counted.network.unknowns,
            object(),
        )

        def value_of(label: Taken) -> Value:
            return fixed if unknowns[label.unknown].kind == BOND else label.value

        try:
            with blamed(clause):
                renamed = lambda label, value: label._replace(value=value)  # noqa: E731
                return relabelling.one_of_each(process, list(values), value_of, renamed, None)
        except relabelling.Unlike as unlike:
            one, other = (
                written(self.finite, self.counted.filling(k)) for k in (unlike.path, unlike.image)
            )
            raise HexError(
                f"the clauses do not treat all values alike: {brief(one, 200)} is an object, "
                f"but {brief(other, 200)} is none, or has another weight",
                clause,
                "up to relabelling, a clause may compare values only with == and !=",
            ) from None

    def _spell(self, labels: Labels) -> List:
        return written(self.finite, self._named(self.counted.filling(labels)))

    def _named(self, filling: Filling) -> Filling:
        """Up to relabelling, new values come in their order, whatever that of the sweep."""
        if not self._clauses.relabels:
            return filling
        names, fixed = self._clauses.values, [None] * bool(self._clauses.image)
        if self._clauses.image:
            names = sorted({label.value for label in self._whole().labels} - {None}, key=order_key)
        seen, names = Numbering[Value](fixed), [*fixed, *names]
        return filling._replace(values=[names[seen[value]] for value in filling.values])

    def paths(self, size: int | None) -> Iterable[Labels]:
        process = self._whole()
        if size is None:
            return paths(replace(process, weights=[1] * len(process.weights)), 0)
        return paths(process, size)

    def random_path(self, size: int | None, random: Random) -> Labels:
        # A sampler is large, so only the latest is kept.
        kept, sampler = self.answers.get("sampler", (-1, None))
        if kept != size:
            process = self._whole()
            if size is None:
                at_one = partial(scalars.substitute, name=SIZE, replacement=1)
                process = replace(process, weights=list(map(at_one, process.weights)))
                if not len(process.source):
                    raise HexError("there is no object to sample")
            _, sampler = self.answers["sampler"] = size, Sampler(process, size or 0)
        return list(sampler.path(random))

    def facts(self) -> dict[str, Value]:
        board, planned = self.finite.board, self.counted.planned
        return {
            "letters": len(self.objects.letters()),
            "sites": len(board.places),
            "decisions": len(planned.order),
            "width": planned.width,
            "method": "sweep",
            "proof": "the objects are summed exactly, one decision at a time",
        }
