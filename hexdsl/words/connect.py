"""Connectivity from letter to letter.

The frontier is the last letter's cells, split into the pieces that the word so far makes of
them. Invariant: every piece of the word has a cell in the frontier, since a piece that the next
letter does not touch can never be joined again. The one exception is CLOSED: the word's only
piece has ended, and only empty letters may follow.

Sets of cells are bit masks. So are sets of choices (the values of a `for` variable), which lets
one pass over a pair of letters sort all their parallel edges by the frontier they lead to.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from hexdsl.process.builder import Numbering
from hexdsl.runtime import stopping
from hexdsl.words.description import Cell, Connect, Letter
from hexdsl.words.masks import bits, lowest_bit, mask_of

Frontier = tuple[int, ...]
UNBORN: Frontier = ()
CLOSED: Frontier = (0,)


class Connectivity:
    def __init__(self, connect: Connect, letters: Sequence[Letter]) -> None:
        self.cells: Numbering[Cell] = Numbering()
        self._across = connect.across.remembered()
        numbered = [
            [self.cells[cell] for cell in stopping.checked(connect.cells(letter))]
            for letter in stopping.checked(letters)
        ]
        self.beside = [0] * len(self.cells)
        for cell, number in stopping.checked(self.cells.items()):
            for other in stopping.checked(self._numbers(connect.within.evaluate((cell,)))):
                self.beside[number] |= 1 << other
                self.beside[other] |= 1 << number
        # Each letter's own pieces, which are also the frontier after a first letter.
        self.parts = [self._split(mask_of(cells)) for cells in stopping.checked(numbered)]
        holders: list[list[int]] = [[] for _ in stopping.checked(self.cells)]
        for letter, cells in enumerate(numbered):
            for cell in stopping.checked(cells):
                holders[cell].append(letter)
        self._holders = [mask_of(letters) for letters in stopping.checked(holders)]
        self.empty = mask_of(letter for letter, cells in enumerate(numbered) if not cells)

    def _numbers(self, cells: Iterable[Cell]) -> list[int]:
        return [self.cells[cell] for cell in stopping.checked(cells) if cell in self.cells]

    def _split(self, cells: int) -> Frontier:
        parts = []
        while cells:
            part = fresh = lowest_bit(cells)
            while fresh:
                stopping.check()
                lowest = lowest_bit(fresh)
                found = self.beside[lowest.bit_length() - 1] & cells & ~part
                part |= found
                fresh = fresh ^ lowest | found
            parts.append(part)
            cells ^= part
        return tuple(sorted(parts))

    def across(self, cell: int, choice: tuple[Any, ...]) -> list[int]:
        """The cells of the next letter that this one touches. A choice is () or (d,)."""
        return self._numbers(self._across((self.cells.listed[cell], *choice)))

    def letters_with(self, cells: Iterable[int]) -> int:
        letters = 0
        for cell in stopping.checked(cells):
            letters |= self._holders[cell]
        return letters


class _Touches(dict[int, int]):
    """The choices under which one piece touches each set of cells of the next letter."""

    def __init__(self, by_cell: dict[int, int], letters: int) -> None:
        self.by_cell = by_cell
        self.letters = letters

    def __missing__(self, part: int) -> int:
        choices = 0
        for cell in stopping.checked(bits(part)):
            choices |= self.by_cell.get(cell, 0)
        self[part] = choices
        return choices


class LetterCrossing:
    """The steps from one letter to the next, under one list of choices."""

    def __init__(self, connectivity: Connectivity, choices: tuple[tuple[Any, ...], ...]) -> None:
        self._connectivity = connectivity
        self._choices = choices
        self._reach = cache(self._find_reach)
        self.touches = cache(self._find_touches)

    def _find_reach(self, cell: int) -> dict[int, int]:
        reach: dict[int, int] = {}
        for position, choice in enumerate(stopping.checked(self._choices)):
            for other in self._connectivity.across(cell, choice):
                reach[other] = reach.get(other, 0) | 1 << position
        return reach

    def _find_touches(self, piece: int) -> _Touches:
        by_cell: dict[int, int] = {}
        for cell in stopping.checked(bits(piece)):
            for other, choices in self._reach(cell).items():
                by_cell[other] = by_cell.get(other, 0) | choices
        return _Touches(by_cell, self._connectivity.letters_with(by_cell))

    def candidates(self, frontier: Frontier) -> int:
        """A mask with every letter that may come next."""
        letters = -1
        for piece in stopping.checked(frontier):
            letters &= self.touches(piece).letters
        return letters | self._connectivity.empty if len(frontier) == 1 else letters

    def step(self, frontier: Frontier, letter: int, choices: int) -> list[tuple[Frontier, int]]:
        """The frontiers that this letter can lead to, each with the choices that do so."""
        parts = self._connectivity.parts[letter]
        if not parts:
            return [] if len(frontier) > 1 else [(CLOSED if frontier else UNBORN, choices)]
        rows = []
        for piece in frontier:
            stopping.check()
            touches = self.touches(piece)
            row = [touches[part] for part in parts]
            touching = 0
            for mask in row:
                touching |= mask
            choices &= touching
            if not choices:
                return []
            rows.append(row)
        outcomes = [(parts, choices)]
        for row in rows:
            # Two parts that touch the same old piece become one piece.
            for later in range(1, len(parts)):
                if row[later] & choices:
                    stopping.check()
                    for earlier in range(later):
                        if both := row[earlier] & row[later] & choices:
                            outcomes = _join(outcomes, parts[earlier] | parts[later], both)
        return outcomes


def _join(
    outcomes: list[tuple[Frontier, int]], cells: int, when: int
) -> list[tuple[Frontier, int]]:
    """Make the pieces that hold these cells one, under some of the choices."""
    stopping.check()
    joined: dict[Frontier, int] = {}
    for frontier, choices in outcomes:
        if choices & ~when:
            joined[frontier] = joined.get(frontier, 0) | choices & ~when
        if choices & when:
            apart = [piece for piece in frontier if not piece & cells]
            merged = tuple(sorted([*apart, sum(frontier) - sum(apart)]))
            joined[merged] = joined.get(merged, 0) | choices & when
    return list(joined.items())


def is_one_piece(frontier: Frontier) -> bool:
    return len(frontier) == 1
