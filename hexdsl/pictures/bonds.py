"""Sites as dots at the centres of their cells, and bonds as lines between them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise
from math import gcd, hypot

from hexdsl.pictures.canvas import Canvas, Stroke
from hexdsl.pictures.cells import (
    GRID,
    Cell,
    Cells,
    Frame,
    Hexagons,
    Point,
    Squares,
    Tiles,
    Triangles,
    points_of,
    points_up,
)
from hexdsl.pictures.colours import BOND_COLOUR, EMPTY, FILLED, INK, Colours
from hexdsl.pictures.figure import CHARACTER, Drawing, Figure, in_bands, label
from hexdsl.runtime.stopping import checked

_DOTS = {FILLED: "o", EMPTY: "."}
# The characters of a shallow line, from the top of a line of text to its foot.
_RAMP = "'-._"
# The marks of a bond to the next layer, to the one before, and to both.
UP, DOWN, BOTH = "^", "v", "x"
_UP, _DOWN = "m-4 1h8l-4 -6z", "m-4 9h8l-4 6z"
_ARROWS = {UP: [_UP], DOWN: [_DOWN], BOTH: [_UP, _DOWN]}


class BondedCells(Figure):
    def __init__(
        self,
        kind: type[Tiles],
        cells: Cells,
        bonds: Sequence[tuple[Cell, Cell]],
        is_long: bool,
        frame: Frame = (),
        marks: Cells | None = None,
    ) -> None:
        """A bond may end beyond the cells. Long bonds need more room between the sites.

        A mark stands by a site for its bonds to other layers.
        """
        self.cells, self.bonds, self.marks = cells, bonds, marks or {}
        self.longest = max(map(len, cells.values()))
        # A site with a value needs a wider cell, or its bonds would not show.
        room = " " * (self.longest + 2 * any(text not in _DOTS for text in cells.values()))
        self.grid = kind(dict.fromkeys(chain(cells, *bonds), room), frame)
        self.is_long = is_long and kind is Squares
        # In text, the characters and the lines of half a step.
        self.high = 2 if self.is_long else 1
        self.wide = max(2 * self.high, self.longest + 1)

    def values(self) -> Iterable[str]:
        return self.cells.values()

    def _passes_a_site(self, a: Cell, b: Cell) -> bool:
        return self.is_long and gcd(b[0] - a[0], b[1] - a[1]) > 1

    def _text_place(self, cell: Cell) -> Cell:
        """Its character and line, in text."""
        column, row = self.grid.place(cell)
        if isinstance(self.grid, Triangles):
            return self.wide * column, 4 * row + 2 * points_up(cell)
        across = self.wide if isinstance(self.grid, Hexagons) else 2 * self.wide
        return across * column, 2 * self.high * row

    def _route(self, a: Cell, b: Cell) -> list[Cell]:
        """A bond's way in text. It steps aside from the sites that lie in its way."""
        (x, y), (to_x, to_y) = ends = sorted(map(self._text_place, (a, b)))
        if not self._passes_a_site(a, b):
            return ends
        side = 1 if _is_even(a, b) else -1
        if x == to_x:
            return [(x, y), (x + 2 * side, y + 2), (x + 2 * side, to_y - 2), (to_x, to_y)]
        return [(x, y), ((x + to_x) // 2, (y + to_y) // 2 + 2 * side), (to_x, to_y)]

    def lines(self) -> list[str]:
        canvas = Canvas()
        for bond in checked(self.bonds):
            for start, end in pairwise(self._route(*bond)):
                for x, y, character in checked(_line(start, end)):
                    is_crossing = {character, canvas.get((x, y))} in ({"/", "\\"}, {"-", "|"})
                    canvas[x, y] = ("+" if character in "-|" else "X") if is_crossing else character
        for cell in checked(self.grid.cells.keys() - self.cells.keys()):
            canvas[self._text_place(cell)] = " "
        for cell, text in checked(self.cells.items()):
            x, y = self._text_place(cell)
            mark = self.marks.get(cell, "")
            shown = mark or _DOTS[text] if text in _DOTS else text + mark
            canvas.write(x - (len(text) - 1) // 2 if text else x, y, shown)
        return canvas.lines(map(self._text_place, self.grid.frame))

    def text(self) -> str:
        return in_bands(self.lines(), 2 * self.wide, max(self.longest, 1))

    def _path(self, a: Cell, b: Cell) -> str:
        start, end = self.grid.centre(a), self.grid.centre(b)
        if not self._passes_a_site(a, b):
            return f"M{points_of([start])}L{points_of([end])}"
        dx, dy = end[0] - start[0], end[1] - start[1]
        aside = (16 if _is_even(a, b) else -16) / hypot(dx, dy)
        bend: Point = start[0] + dx / 2 - dy * aside, start[1] + dy / 2 + dx * aside
        return f"M{points_of([start])}Q{points_of([bend, end])}"

    def drawing(self, colours: Colours) -> Drawing:
        grid, elements = self.grid, []
        for cell in checked(self.cells):
            outline = points_of(grid.outline(cell))
            elements.append(f'<polygon points="{outline}" fill="none" stroke="{GRID}"/>')
        pen = f'fill="none" stroke="{BOND_COLOUR}" stroke-width="{1.5 if self.is_long else 3}"'
        for a, b in checked(self.bonds):
            dashes = "" if a in self.cells and b in self.cells else ' stroke-dasharray="3 2"'
            elements.append(f'<path d="{self._path(a, b)}" {pen}{dashes}/>')
        for cell, text in checked(self.cells.items()):
            x, y = grid.centre(cell)
            circle = f'<circle cx="{x:.1f}" cy="{y:.1f}"'
            if text == FILLED:
                elements.append(f'{circle} r="2.5" fill="{INK}"/>')
            elif text != EMPTY:
                radius = CHARACTER * len(text) / 2 + 3
                elements += [f'{circle} r="{radius}" fill="{colours[text]}"/>', label(x, y, text)]
        for cell, mark in checked(self.marks.items()):
            x, y = grid.centre(cell)
            x, y = x + CHARACTER * len(self.cells[cell]) / 2 + 5, y - 5
            elements += [
                f'<path d="M{x:.1f} {y:.1f}{way}" fill="{BOND_COLOUR}" stroke="none"/>'
                for way in _ARROWS[mark]
            ]
        return Drawing(*grid.size(), elements)


def _is_even(a: Cell, b: Cell) -> bool:
    """Bonds that overlap along one line take turns on its two sides."""
    x, y = min(a, b)
    return (y if a[0] == b[0] else x) % 2 == 0


def _line(start: Cell, end: Cell) -> Iterator[Stroke]:
    """A character for each line of text if it is steep, and else for each column."""
    (x, y), (to_x, to_y) = start, end
    dx, dy = to_x - x, to_y - y
    if abs(dx) <= 2 * abs(dy):
        character = "|" if not dx else "\\" if dx * dy > 0 else "/"
        for k in range(1, abs(dy) + 1):
            yield x + round(dx * k / abs(dy)), y + dy * k // abs(dy), character
        return
    for k in range(1, dx + 1):
        line, part = divmod((len(_RAMP) * dy * k + dx) // dx, len(_RAMP))
        yield x + k, y + line, _RAMP[part]
