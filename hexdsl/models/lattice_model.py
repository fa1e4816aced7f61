"""A lattice: which strip it needs, and whether a series is stored, swept live or in the plane."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext, suppress
from functools import partial

import numpy as np

from hexdsl.algebra import scalars, strides
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.grammar.errors import HexError, LimitError, Span
from hexdsl.lattices import signed_totals
from hexdsl.lattices.deflation import deflated
from hexdsl.lattices.description import Lattice
from hexdsl.lattices.judge import judge_object
from hexdsl.lattices.listing import arrays, shapes, weights_of
from hexdsl.lattices.objects import written
from hexdsl.lattices.plane.series import plane_series
from hexdsl.lattices.rules.neighbourhoods import Neighbourhoods
from hexdsl.lattices.strip import Strip, neighbourhoods_of
from hexdsl.lattices.strip_process import NEXT_COLUMN, TooLarge, parts_along, unfolded
from hexdsl.lattices.strip_series import is_begun_as_released, strip_series
from hexdsl.lattices.sweep.live import Stalled
from hexdsl.models.base import Labels, Model, Objects
from hexdsl.models.routes import Routes, pass_stride
from hexdsl.pictures.lattices import picture_of
from hexdsl.process.counter import CounterProcess
from hexdsl.process.prepare import remembering_marks
from hexdsl.process.process import FINISH, START, Process
from hexdsl.runtime import limits, tasks
from hexdsl.solve.series import process_series
from hexdsl.solve.transfer import SteppedProcess, small_enough
from hexdsl.spectral.successors import Successors, are_positive
from hexdsl.spectral.unfolding import of_strip
from hexdsl.values.kinds import List, Value
from hexdsl.values.rejection import blamed, clause_text

# A live sweep pays for every column, and a process for one. So a series no longer than this is
# swept live, unless its process has so few states that it is no matter.
LIVE_SERIES = 40
SMALL_PROCESS = 20_000
# With --spill, it is also swept live unless the memory limit leaves this much for each state.
STORED_STATE_BYTES = 2_000
# Of several totals that can be negative, no more states are built to see if some are bounded.
SEVERAL_SIGNED = 200_000


class LatticeModel(Model):
    def __init__(self, lattice: Lattice, only_counts: bool = False) -> None:
        """If it only counts, its states need not be those of the release's transfer matrix."""
        super().__init__()
        self.lattice, self._only_counts = lattice, only_counts

    def _counting(self, last: int) -> "LatticeModel":
        """The model whose strip serves a series. See rules/neighbourhoods.py and tracks.py."""
        lattice, answers = self.lattice, self.answers
        is_special = lattice.shapes or lattice.image or lattice.relabels
        if is_special or self._only_counts or "process" in answers or tasks.has_older_work():
            return self
        other = self.remember("counting", lambda: LatticeModel(lattice, only_counts=True))
        try:
            strip = other.strip(last)
        except LimitError:
            raise
        except HexError:  # Perhaps in a case that cannot occur. If not, the plain rules say so.
            return self
        if not strip.neighbourhoods.is_plain:
            return other
        answers.setdefault("neighbourhoods", strip.neighbourhoods)
        answers.setdefault((strip.neighbourhoods, lattice.rows), strip)
        return self

    @property
    def objects(self) -> Objects:
        lattice = self.lattice
        return Objects(
            lambda: list(lattice.values[lattice.has_tiles :]),
            self._listing,
            partial(judge_object, lattice),
            partial(picture_of, lattice),
            partial(spell, lattice),
            partial(_beginning, lattice),
        )

    @property
    def neighbourhoods(self) -> Neighbourhoods:
        return self._neighbourhoods(None)

    def _neighbourhoods(self, order: int | None) -> Neighbourhoods:
        """Those that are right up to this power of z. They matter only to an endless track."""
        columns = self.most_columns(order) if self.lattice.tracks else None
        if "neighbourhoods" not in self.answers:
            found = self.remember(
                ("columns", columns),
                lambda: neighbourhoods_of(self.lattice, columns, self._only_counts),
            )
            if not found.is_complete:
                return found
            self.answers["neighbourhoods"] = found
        complete: Neighbourhoods = self.answers["neighbourhoods"]
        return complete

    def most_columns(self, order: int | None) -> int | None:
        power = scalars.lowest_power(self.lattice.column_weight, SIZE)
        return order // power if power and order is not None else None

    def strip(self, order: int | None) -> Strip:
        neighbourhoods, rows = self._neighbourhoods(order), self._rows(order)
        return self.remember((neighbourhoods, rows), lambda: Strip(neighbourhoods, rows))

    def _most_cells(self, order: int | None) -> int | None:
        """Of a shape within this power of z."""
        is_bounded = self.lattice.shapes and order is not None
        return self.neighbourhoods.most_cells(order or 0) if is_bounded else None

    def _reach(self, order: int | None) -> int | None:
        """The greatest height of a shape within this power of z, were there no `rows`."""
        if self.lattice.slab:
            return None
        cells = self._most_cells(order)
        rise = max((dy for _, dy in self.lattice.offsets), default=0)
        return None if cells is None else 1 + max(cells - 1, 0) * rise

    def _rows(self, order: int | None) -> int:
        """As many rows as an object within this power of z can use."""
        rows = min(
            (k for k in (self.lattice.rows, self._reach(order)) if k is not None), default=None
        )
        if rows is None and order is None:
            raise HexError(
                "shapes in the whole plane have no finite process, and so no rational generating "
                "function from one: their frontier can grow without bound",
                hint="bound the height with `rows h`, or ask for a series",
            )
        if rows is None:
            raise HexError(
                "a filled site can weigh no power of z, so the size does not bound the cells of a "
                "shape, and there may be infinitely many of one size",
                hint="make each filled site weigh a multiple of z, or write `weight z per bond` "
                "under a plain `connect`, or add `rows h`",
            )
        return rows

    def compile(self, order: int | None) -> Process:
        rows, strip = self._rows(order), self.strip(order)
        if order is None and strip.unbounded:
            process, total = self._signed()
            if total is None:
                return process
            hint = "gf gives its algebraic generating function"
            is_merged = self.lattice.image or (self.lattice.relabels and not strip.by_rank)
            clause = self.lattice.totals[total].clause
            raise _infinite(clause, "there is only a series" if is_merged else hint)
        is_lower = rows != self.lattice.rows
        if order is not None and is_lower and self.lattice.bonds:
            # Most sets of bonds in so high a strip are far too heavy.
            return unfolded(Strip(self._neighbourhoods(order), rows, order))
        has_totals = self.lattice.totals or self.lattice.piece_totals
        if order is None or (is_lower and not has_totals):
            return self._unfolded(strip)
        has_polycubes = self.lattice.shapes and self.lattice.slab
        if self._is_finite(order) and not has_totals and not has_polycubes:
            return self.process()
        # A total, or a slab, may have many more states than an object of this size can come to.
        whole = None if is_lower else self._stored(order, SMALL_PROCESS)
        return whole or self._unfolded(Strip(self._neighbourhoods(order), rows, order))

    def counter(self) -> CounterProcess | None:
        lattice = self.lattice
        if lattice.rows is None or not lattice.totals or not self.strip(None).signed:
            return None
        process, total = self._signed()
        if total is None:
            return None
        allowed = lattice.totals[total].allowed
        return self.remember("counter", lambda: signed_totals.counter_of(process, total, allowed))

    def _signed(self) -> tuple[Process, int | None]:
        """The process of a strip with signed totals, and the one that is left on its edges."""
        return self.remember("signed", self._find_signed)

    def _find_signed(self) -> tuple[Process, int | None]:
        strip, totals = self.strip(None), self.lattice.totals
        if per_piece := strip.unbounded[len(strip.signed) :]:
            raise _infinite(per_piece[0], "there is only a series")
        left = list(strip.signed)
        free = Strip(strip.neighbourhoods, self._rows(None), on_edges=strip.signed)
        with suppress(TooLarge):
            process = unfolded(free, SEVERAL_SIGNED) if len(left) > 1 else self._unfolded(free)
            process = remembering_marks(process)
            for total in strip.signed:
                if signed_totals.is_bounded(process, total):
                    process = signed_totals.remembering_total(process, total, totals[total].allowed)
                    left.remove(total)
        if len(left) > 1:
            names = " and ".join(f"`{clause_text(totals[total].clause)}`" for total in left)
            raise HexError(
                f"{names} have negative terms, so they are {len(left)} counters, "
                "and gf can follow only one",
                totals[left[1]].clause,
                "there is only a series",
            )
        return process, left[0] if left else None

    def _unfolded(self, strip: Strip) -> Process:
        """Too many states are put down to a clause that multiplies them, if there is one."""
        clauses = map(
            self.lattice.clauses.get, ("wrap columns", "track", "total", "total per piece")
        )
        clause = next(filter(None, clauses), None)
        with blamed(clause) if clause else nullcontext():
            return unfolded(strip)

    def _is_finite(self, order: int) -> bool:
        return self._neighbourhoods(order).is_complete and not self.strip(order).unbounded

    def _stored(self, order: int, most: int) -> Process | None:
        """The whole process, if it has been built, or has no more states than this."""
        answers = self.answers
        most = min(most, limits.current.get().max_states)
        is_hopeful = most > answers.get("states passed", 0) and self._is_finite(order)
        if "process" not in answers and is_hopeful:
            try:
                answers["process"] = unfolded(self.strip(order), most)
            except TooLarge:
                answers["states passed"] = most
        return answers.get("process")

    def is_surely_finite(self) -> bool:
        return True  # An endless track or total is refused before it is put into states.

    def successors(self) -> Successors | None:
        strip = self.strip(None)
        if strip.unbounded or not are_positive(strip.factors.listed):
            return None
        return of_strip(strip)

    def facts(self) -> dict[str, Value] | None:
        if self.lattice.rows is not None:
            return None
        proof = "a series is summed exactly over bounding boxes, pruned by a proved lower bound"
        return {"letters": len(self.objects.letters()), "method": "boxes", "proof": proof}

    def series_process(self, last: int) -> Process | None:
        if self._rows(last) == self._reach(last):
            return None
        if (counting := self._counting(last)) is not self:
            return counting.series_process(last)
        # In a live sweep, each power of a further symbol is a state of its own.
        if last // pass_stride(self, last) <= LIVE_SERIES and not self.strip(last).factors:
            return self._stored(last, SMALL_PROCESS)
        allowed = limits.current.get()
        if tasks.places.get().spill:  # Only a live sweep can wait on disk.
            return self._stored(last, allowed.max_memory // STORED_STATE_BYTES)
        return self._stored(last, allowed.max_states)

    def stride(self, last: int) -> int:
        if self.lattice.tracks:  # How far their tables go depends on the size.
            return 1
        if not self.lattice.shapes:  # An array's rules give their weights as it is laid out.
            self._counting(last).strip(last)
        return strides.stride_of(self.weights(last))

    def terms(self, first: int, last: int) -> list[Scalar]:
        if (stride := pass_stride(self, last)) > 1:
            model = self.remember("deflated", lambda: LatticeModel(deflated(self.lattice, stride)))
            terms = Routes(model).find_series(*strides.multiples(first, last, stride))
            return strides.spread(terms, first, last, stride)
        if self._rows(last) == self._reach(last):
            return plane_series(self.neighbourhoods, last)[first:]
        strip = self._counting(last).strip(last)
        as_released = tasks.has_older_work() and is_begun_as_released(strip, last)
        with suppress(Stalled):
            return strip_series(strip, first, last, as_released)
        return process_series(self.compile(last), first, last)

    def _listing(self, last: int) -> Iterator[Scalar]:
        if (cells := self._most_cells(last)) is not None:
            return weights_of(self.lattice, shapes(self.lattice, cells))
        return weights_of(self.lattice, arrays(self.lattice, self._rows(last), last))

    def weights(self, last: int) -> Iterable[Scalar]:
        lattice = self.lattice
        per_piece = (partition.piece_weight for partition in lattice.partitions)
        return [
            lattice.column_weight,
            lattice.bond_weight,
            *per_piece,
            *self._counting(last)._neighbourhoods(last).weights,
        ]

    def steps(self) -> SteppedProcess:
        return self.columns_of(self.process)

    def columns_of(self, build: Callable[[], Process]) -> SteppedProcess:
        """The steps of a process that has this lattice's labels."""
        with small_enough(len(self.objects.letters()), edges_per_step=self._rows(None) + 1):
            process = build()
        process = remembering_marks(process)
        is_end = [k == NEXT_COLUMN for k in process.labels]
        ends = np.zeros(process.states, bool)
        ends[process.source[process.marked(np.array(is_end, bool))]] = True
        ends[[START, FINISH]] = True
        return SteppedProcess(process, ends, self.lattice.column_weight)


def _infinite(clause: Span, hint: str) -> HexError:
    message = f"`{clause_text(clause)}` has negative terms, so the process is infinite"
    return HexError(message, clause, hint)


def spell(lattice: Lattice, labels: Labels) -> List:
    return written(lattice, parts_along(lattice, labels))


def _beginning(lattice: Lattice, labels: Labels) -> List:
    """A shape's beginning that ends in empty columns has a `none` for each."""
    parts = parts_along(lattice, labels)
    if not lattice.shapes:
        return written(lattice, parts)
    last = labels[0].x + labels.count(NEXT_COLUMN)
    return List([*written(lattice, parts), *[None] * (last - max(parts.sites)[0])])
