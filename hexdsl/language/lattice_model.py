"""A lattice with its arguments: which way each question about it is answered."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from hexdsl import limits
from hexdsl.algebra import Scalar
from hexdsl.analysis.arrays import array_weights, shape_weights
from hexdsl.grammar.errors import HexError
from hexdsl.language.lattices import LatticeBlock
from hexdsl.language.models import BlockModel
from hexdsl.pictures.figure import Figure
from hexdsl.pictures.lattices import picture_of
from hexdsl.process import Process
from hexdsl.sites.lattice import Lattice
from hexdsl.sites.live import Stalled
from hexdsl.sites.machine import COLUMN_END
from hexdsl.sites.neighbourhoods import Neighbourhoods
from hexdsl.sites.plane import plane_series
from hexdsl.sites.series import has_atoms, strip_series
from hexdsl.sites.unfold import TooLarge, unfolded
from hexdsl.values import List, Value

# A live sweep pays for every column, and a process for one. Below this many states it is no matter.
_SMALL_PROCESS = 20_000
_SHORT_SERIES = 40


@dataclass(frozen=True)
class LatticeModel(BlockModel):
    block: LatticeBlock
    kind = "a lattice"

    @property
    def lattice(self) -> Lattice:
        return self.remember("lattice", lambda: self.block.lattice(self.arguments))

    @property
    def neighbourhoods(self) -> Neighbourhoods:
        return self.remember("neighbourhoods", lambda: Neighbourhoods(self.lattice))

    def letters(self, order: int | None = None) -> list[Value]:
        return list(self.lattice.values)

    def _most_cells(self, order: int | None) -> int | None:
        """Of a shape within this power of z."""
        toll = self.neighbourhoods.toll
        return order // toll if toll and order is not None else None

    def _reach(self, order: int | None) -> int | None:
        """The greatest height of a shape within this power of z, were there no `rows`."""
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
                hint="make each filled site's weight a multiple of z, or add `rows h`",
            )
        return rows

    def compile(self, order: int | None) -> Process:
        rows = self._rows(order)
        if order is not None and rows == self.lattice.rows:
            return self.process()
        return unfolded(self.neighbourhoods, rows)

    def facts(self) -> dict[str, Value]:
        if self.lattice.rows is not None:
            return super().facts()
        proof = "a series is summed exactly over bounding boxes, pruned by a proved lower bound"
        return {"letters": len(self.letters()), "method": "boxes", "proof": proof}

    def series_process(self, last: int) -> Process | None:
        rows, memory = self._rows(last), self.memory()
        if rows == self._reach(last):
            return None
        if "process" not in memory:
            most = limits.current.get().max_states
            # In a live sweep, each power of a further symbol is a state of its own.
            if last <= _SHORT_SERIES and not has_atoms(self.neighbourhoods, rows):
                most = min(most, _SMALL_PROCESS)
            if most > memory.get("states passed", 0):
                try:
                    memory["process"] = unfolded(self.neighbourhoods, rows, most)
                except TooLarge:
                    memory["states passed"] = most
        return memory.get("process")

    def find_series(self, first: int, last: int) -> list[Scalar]:
        rows = self._rows(last)
        if rows == self._reach(last):
            return plane_series(self.neighbourhoods, last)[first:]
        if self.series_process(last) is None:
            with suppress(Stalled):
                return strip_series(self.neighbourhoods, rows, last)[first:]
        return super().find_series(first, last)

    def spell(self, labels: Sequence[Any]) -> List:
        """An array is a list of columns, and a shape a list of cells (x, y) or (x, y, value)."""
        (x, bottom), *decisions = labels
        columns: list[list[Value]] = [[]]
        cells = []
        is_plain = set(self.lattice.values) <= {0, 1}
        for row, value in decisions:
            if row == COLUMN_END:
                columns.append([])
                x += 1
                continue
            columns[-1].append(value)
            if value != 0:
                cells.append((x, bottom + row) if is_plain else (x, bottom + row, value))
        return List(cells if self.lattice.shapes else map(List, columns[:-1]))

    def listing(self, last: int) -> Iterator[Scalar]:
        if (cells := self._most_cells(last)) is not None:
            return shape_weights(self.lattice, cells)
        return array_weights(self.lattice, self._rows(last), last)

    def picture(self, member: List) -> Figure:
        return picture_of(self.lattice, member)
