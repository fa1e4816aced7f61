"""Tiles as outlined regions. One that falls into several parts has a letter in each cell."""

from collections.abc import Iterable, Sequence
from itertools import cycle, pairwise
from string import ascii_letters
from typing import NamedTuple

from hexdsl.pictures.canvas import Canvas, Stroke
from hexdsl.pictures.cells import Cell, Frame, Hexagons, Tiles, Triangles, points_of, points_up
from hexdsl.pictures.colours import FILLED, Colours
from hexdsl.pictures.figure import Drawing, Figure, in_bands, label
from hexdsl.process.graph import pieces
from hexdsl.runtime.stopping import checked

# In text, the characters from one column to the next.
_PITCH = 3


class TileRegion(NamedTuple):
    # Regions with the same name have the same colour.
    name: str
    # By cell, all the cells of its tile. Beyond a seam, those are not where they are shown.
    cells: dict[Cell, frozenset[Cell]]
    # That of a tile in a solid, which is the same in all its layers.
    letter: str = ""


class Tiling(Figure):
    def __init__(self, kind: type[Tiles], regions: Sequence[TileRegion], frame: Frame = ()) -> None:
        self.regions = regions
        self.grid = grid = kind(
            {cell: FILLED for region in regions for cell in region.cells}, frame
        )
        # By cell, the numbers of the sides on which its tile ends.
        self.walls: dict[Cell, list[int]] = {}
        self.letters: dict[Cell, str] = {}
        letters = cycle(ascii_letters)
        for _, cells, letter in checked(regions):
            for cell, tile in checked(cells.items()):
                self.walls[cell] = [k for k, c in enumerate(grid.beside(cell)) if c not in tile]
            joins = [
                (a, b) for a in checked(cells) for b in grid.beside(a) if cells.get(b) == cells[a]
            ]
            if letter or len(pieces(list(cells), joins)) > 1:
                self.letters |= dict.fromkeys(cells, letter or next(letters))

    def values(self) -> Iterable[str]:
        return (region.name for region in self.regions)

    def lines(self) -> list[str]:
        canvas = Canvas()
        for cell, walls in checked(self.walls.items()):
            (x, y), sides = _sketch(self.grid, cell)
            for dx, dy, character in (stroke for k in walls for stroke in sides[k]):
                old = canvas.setdefault((x + dx, y + dy), character)
                if old != character and character != "_":
                    canvas[x + dx, y + dy] = "+" if character in "-|" else character
            canvas.write(x, y, self.letters.get(cell, " "))
        for cell in checked(self._holes()):
            (x, y), _ = _sketch(self.grid, cell)
            canvas.write(x, y, "::")
        sketches = (_sketch(self.grid, cell) for cell in checked(self.grid.frame))
        frame = [(x + dx, y + dy) for (x, y), sides in sketches for s in sides for dx, dy, _ in s]
        # On a torus, one tile may cover all and have no outline.
        return canvas.lines(frame) if any(self.walls.values()) else ["."]

    def _holes(self) -> set[Cell]:
        """The gaps that a board surrounds. In text, their outline is like that of a tile."""
        grid, holes, outside = self.grid, set[Cell](), set[Cell]()
        for first in (near for cell in checked(grid.cells) for near in grid.beside(cell)):
            if first in grid.cells or first in holes or first in outside:
                continue
            gap, queue = {first}, [first]
            for cell in checked(queue):
                column, row = grid.place(cell)
                if cell in outside or not (0 <= column < grid.columns and 0 <= row < grid.rows):
                    outside |= gap
                    break
                new = [k for k in grid.beside(cell) if k not in gap and k not in grid.cells]
                gap.update(new)
                queue += new
            else:
                holes |= gap
        return holes

    def text(self) -> str:
        return in_bands(self.lines(), _PITCH, self.grid.overlap or 1)

    def drawing(self, colours: Colours) -> Drawing:
        grid, elements, walls = self.grid, [], []
        for name, cells, _ in checked(self.regions):
            paint = f'fill="{colours[name]}" stroke="{colours[name]}"'
            for cell in checked(cells):
                corners = grid.outline(cell)
                elements.append(f'<polygon points="{points_of(corners)}" {paint}/>')
                sides = list(pairwise([*corners, corners[0]]))
                walls += [f"M{points_of(sides[k])}" for k in self.walls[cell]]
        pen = 'fill="none" stroke-width="1.5" stroke-linecap="round"'
        elements.append(f'<path d="{"".join(walls)}" {pen}/>')
        elements += [
            label(*grid.centre(cell), letter) for cell, letter in checked(self.letters.items())
        ]
        return Drawing(*grid.size(), elements)


def _level(first: int, last: int, line: int, character: str) -> list[Stroke]:
    return [(k, line, character) for k in range(first, last + 1)]


# By side, in the order of `beside`: its characters, from the place of the cell's letter.
_SQUARE = [
    _level(-1, 2, -1, "-"),
    [(2, k, "|") for k in (-1, 0, 1)],
    _level(-1, 2, 1, "-"),
    [(-1, k, "|") for k in (-1, 0, 1)],
]
_HEXAGON = [
    [(-1, 0, "/")],
    _level(0, 1, -1, "_"),
    [(2, 0, "\\")],
    [(2, 1, "/")],
    _level(0, 1, 1, "_"),
    [(-1, 1, "\\")],
]
_UP = [
    [(2 + k, k, "\\") for k in (-1, 0, 1)],
    _level(-2, 3, 1, "_"),
    [(-1 - k, k, "/") for k in (-1, 0, 1)],
]
_DOWN = [
    [(k - 1, k, "\\") for k in (-1, 0, 1)],
    _level(-2, 3, -2, "_"),
    [(2 - k, k, "/") for k in (-1, 0, 1)],
]


def _sketch(grid: Tiles, cell: Cell) -> tuple[Cell, list[list[Stroke]]]:
    """The place of a cell's letter in text, and its sides."""
    column, row = grid.place(cell)
    if isinstance(grid, Triangles):
        return (_PITCH * column, 3 * row), _UP if points_up(cell) else _DOWN
    if isinstance(grid, Hexagons):
        return (_PITCH * column, row), _HEXAGON
    return (_PITCH * column, 2 * row), _SQUARE
