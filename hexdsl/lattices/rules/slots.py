"""What the sweep decides at a site besides its value: each track's new value, and the image.

Each has a slot of its own, with a rule that it is right. So a track needs no machinery: if its
expression reads later sites, the sweep guesses, and those sites end the wrong guesses.

Invariant: an array has exactly one right value in each slot, and that is among the slot's options.
"""

from collections.abc import Iterator
from math import isqrt
from typing import Any

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import (
    POSITION,
    ROW,
    Bond,
    Held,
    Lattice,
    LocalRule,
    Query,
    Track,
    offsets_in,
)
from hexdsl.lattices.rules.tabulate import Known, Tabulator, Variable
from hexdsl.process.builder import Numbering
from hexdsl.runtime import limits, stopping
from hexdsl.values.rejection import blamed

_ENDLESS = (
    "keep a track's values few with `%`, `min` or `where`; one that grows without end has only a "
    "short series, in which z counts the columns"
)


class Slot:
    def __init__(self, rows: int, outside: Any = None) -> None:
        self.values: Numbering[Any] = Numbering()
        self._outside = outside
        # By row, the numbers of the values that it can have there.
        self._rows: list[set[int]] = [set() for _ in range(rows)]

    def add(self, row: int, value: Any) -> bool:
        """Whether the value is new in this row."""
        is_new = (number := self.values[value]) not in self._rows[row]
        self._rows[row].add(number)
        # A rule that compares two values has a case for each pair.
        if len(self.values) > isqrt(limits.current.get().max_items):
            what = f"{len(self.values):,} values are too many for the limit of {{}} cases"
            raise limits.passed("max-items", what, _ENDLESS)
        return is_new

    def domain(self, row: int) -> tuple[int, ...]:
        return tuple(sorted(self._rows[row]))

    @property
    def answers(self) -> tuple[Any, ...]:
        return (*self.values.listed, self._outside)


class Slots:
    def __init__(self, lattice: Lattice, tabulator: Tabulator, columns: int | None) -> None:
        """With a number of columns, they need be right only for arrays no wider."""
        self._lattice, self._tabulator, self._rows = lattice, tabulator, lattice.rows or 0
        # Whether they are right for all arrays.
        self.is_complete = True
        self.listed = []
        # Each layer of the sweep lists the frontier, so its tables grow as the square of the rows.
        limits.check_collection(self._rows**2 * bool(lattice.tracks or lattice.image))
        for track in lattice.tracks:
            with blamed(track.clause):
                self.listed.append(self._of_track(track, columns))
        if lattice.image:
            with blamed(lattice.clauses["distinct"]):
                self.listed.append(self._of_image(lattice.image))

    def _of_track(self, track: Track, columns: int | None) -> Slot:
        slot, (dx, dy) = Slot(self._rows, track.initial), track.direction
        begins = [row for row in range(self._rows) if dx or not 0 <= row - dy < self._rows]
        fresh = [(row, track.initial) for row in begins]
        steps = 0
        while fresh and (columns is None or dy or steps < columns):
            reached = [
                (row + dy, value)
                for row, old in fresh
                for kept in self._outcomes(track.step, row, old)
                for value in kept
                if slot.add(row, value)
            ]
            fresh = [(row, value) for row, value in reached if 0 <= row < self._rows]
            steps += 1
        self.is_complete &= not fresh
        return slot

    def _of_image(self, image: LocalRule) -> Slot:
        slot = Slot(self._rows)
        for row in range(self._rows):
            for value in self._outcomes(image, row):
                slot.add(row, value)
        return slot

    def _outcomes(self, rule: LocalRule, row: int, held: Any = None) -> Iterator[Any]:
        lattice, diagrams = self._lattice, self._tabulator.diagrams
        domain, answers = tuple(range(len(lattice.values))), (*lattice.values, None)
        for x in stopping.checked(range(lattice.period[0])):

            def resolve(query: Query, x: int = x) -> Variable | Known:
                if isinstance(query, str):
                    return Known({ROW: row, POSITION: lattice.position((x, row))}[query])
                if isinstance(query, Held):
                    return Known(held)
                if isinstance(query, Bond):
                    if not lattice.may_bond((x, row), query.offset):
                        return Known(0)
                    slot = 1 + offsets_in(lattice.bonds).index(query.offset)
                    return Variable((0, 0, slot), (0, 1), (0, 1, 0))
                y = (row + query[1]) % self._rows if lattice.wrap else row + query[1]
                if not 0 <= y < self._rows:
                    return Known(None)
                return Variable((query[0], y - row, 0), domain, answers)

            diagram = self._tabulator.diagram(rule, resolve)
            inside = diagrams.restricted(diagram, self._tabulator.possible(diagram))
            yield from (leaf for leaf in diagrams.leaves(inside) if not isinstance(leaf, HexError))
