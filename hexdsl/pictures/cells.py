"""Squares, hexagons and triangles at integer coordinates, each with a text that may be empty.

x runs to the right and y upwards. A picture shows the shape, not where it lies. Each kind of cell
gives the `centre` and the `outline` of any cell, filled or not, as points of the drawing.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import sqrt

from hexdsl.grammar.errors import HexError
from hexdsl.pictures.colours import EMPTY, FILLED, Colours
from hexdsl.pictures.figure import CHARACTER, Drawing, Figure, Gallery, in_bands, label
from hexdsl.runtime import limits
from hexdsl.runtime.stopping import checked
from hexdsl.values.sorting import in_order

Cell = tuple[int, ...]
Cells = Mapping[Cell, str]
# Of a board: cells that the picture must have room for, so that the layers of a solid line up.
# With a frame, an empty cell looks unlike a place that is no cell.
Frame = Sequence[Cell]
Point = tuple[float, float]  # In a drawing, where y runs downwards.

GRID = "#e0e3e8"
_HALF = 12  # Half the height of a hexagon.
_SIDE = 2 * _HALF / sqrt(3)


def points_of(points: Iterable[Point]) -> str:
    return " ".join(f"{x:z.1f},{y:z.1f}" for x, y in points)


class Tiles(Figure):
    # In text: the characters from one column to the next, and how many two neighbours share.
    pitch: int
    overlap = 0

    def __init__(self, cells: Cells, frame: Frame = ()) -> None:
        self.frame = frame
        self.cells = {cell: cells[cell] for cell in checked(in_order(cells))}
        xs, ys = zip(*([*cells, *frame] or [(0, 0)]))
        self.left, self.top = min(xs), max(ys)
        self.columns, self.rows = max(xs) - self.left + 1, self.top - min(ys) + 1
        self.longest = max(map(len, cells.values()), default=0)
        limits.check_collection(self.columns * self.rows)

    def centre(self, cell: Cell) -> Point:
        raise NotImplementedError

    def corners(self, cell: Cell) -> Sequence[Point]:
        """Clockwise, as seen from the centre."""
        raise NotImplementedError

    def beside(self, cell: Cell) -> list[Cell]:
        """The cell across each side, from the side that follows the first corner."""
        raise NotImplementedError

    def size(self) -> tuple[float, float]:
        """The width and height of the whole drawing."""
        raise NotImplementedError

    def outline(self, cell: Cell) -> list[Point]:
        x, y = self.centre(cell)
        return [(x + dx, y + dy) for dx, dy in self.corners(cell)]

    def place(self, cell: Cell) -> tuple[int, int]:
        """Its column from the left, and its row from the top."""
        return cell[0] - self.left, self.top - cell[1]

    def values(self) -> Iterable[str]:
        return self.cells.values()

    def background(self) -> list[str]:
        return []

    def mark(self, cell: Cell) -> str:
        """What stands inside its outline, in text. Without a mark, a hole would look like it."""
        text = self.cells[cell]
        return "." if self.frame and text == EMPTY else text or "##"

    def drawing(self, colours: Colours) -> Drawing:
        elements = self.background()
        for cell, text in checked(self.cells.items()):
            points = points_of(self.outline(cell))
            elements.append(f'<polygon points="{points}" fill="{colours[text]}"/>')
            if text not in (FILLED, EMPTY):
                elements.append(label(*self.centre(cell), text))
            elif text == EMPTY and self.frame:  # A hole is white too.
                x, y = self.centre(cell)
                elements.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="0.7"/>')
        return Drawing(*self.size(), elements)

    def text(self) -> str:
        return in_bands(self.lines(), self.pitch, self.overlap)


class Squares(Tiles):
    def __init__(self, cells: Cells, frame: Frame = ()) -> None:
        super().__init__(cells, frame)
        self.pitch = max(2, self.longest + 1)
        self.wide = self.high = max(20, CHARACTER * self.longest + 8)

    def lines(self) -> list[str]:
        def shown(column: int, row: int) -> str:
            cell = self.left + column, self.top - row
            if self.frame and cell not in self.cells:
                return " " * self.pitch
            text = self.cells.get(cell, EMPTY)
            return {FILLED: "[]", EMPTY: "."}.get(text, text).rjust(self.pitch)

        limits.check_memory(self.columns * self.rows * self.pitch)
        xs = range(self.columns)
        return ["".join(shown(x, y) for x in checked(xs)) for y in range(self.rows)]

    def centre(self, cell: Cell) -> Point:
        column, row = self.place(cell)
        return (column + 0.5) * self.wide, (row + 0.5) * self.high

    def corners(self, cell: Cell) -> Sequence[Point]:
        x, y = self.wide / 2, self.high / 2
        return (-x, -y), (x, -y), (x, y), (-x, y)

    def beside(self, cell: Cell) -> list[Cell]:
        x, y = cell
        return [(x, y + 1), (x + 1, y), (x, y - 1), (x - 1, y)]

    def size(self) -> tuple[float, float]:
        return self.columns * self.wide, self.rows * self.high

    def background(self) -> list[str]:
        if self.frame:
            return []
        width, height = self.size()
        grid = [f"M{x * self.wide:.1f} 0V{height:.1f}" for x in checked(range(self.columns + 1))]
        grid += [f"M0 {y * self.high:.1f}H{width:.1f}" for y in checked(range(self.rows + 1))]
        return [f'<path d="{"".join(grid)}" stroke="{GRID}"/>']


class _HalfSquares(Squares):
    """Squares as wide as a column of hexagons and half as high as one, as the paper has them."""

    def __init__(self, cells: Cells) -> None:
        super().__init__(cells)
        self.wide, self.high = max(1.5 * _SIDE, CHARACTER * self.longest + 8), _HALF


def fit_as_hexagons(cells: Cells) -> bool:
    return len({(x + y) % 2 for x, y in checked(cells)}) <= 1


class Hexagons(Tiles):
    """Heights are in half-cells: (x, y) touches (x, y + 2), (x + 1, y - 1) and (x + 1, y + 1)."""

    overlap = 1

    def __init__(self, cells: Cells, frame: Frame = ()) -> None:
        if not fit_as_hexagons(cells):
            raise HexError(
                "these hexagons overlap: with heights in half-cells, "
                "x + y must be even for all cells or odd for all",
                hint='for heights in whole cells, use the style "axial"',
            )
        super().__init__(cells, frame)
        self.pitch = max(2, self.longest) + 1
        scale = max(1, (CHARACTER * self.longest + 6) / (2 * _SIDE))
        self.side, self.half = scale * _SIDE, scale * _HALF

    def lines(self) -> list[str]:
        inner = self.pitch - 1
        limits.check_memory(8 * self.pitch * self.columns * (self.rows + 2))
        canvas = [[" "] * (self.pitch * self.columns + 1) for _ in checked(range(self.rows + 2))]
        for cell in checked(self.cells):
            column, row = self.place(cell)
            left = self.pitch * column
            canvas[row][left + 1 : left + inner + 1] = "_" * inner
            canvas[row + 1][left : left + inner + 2] = f"/{self.mark(cell).center(inner)}\\"
            canvas[row + 2][left : left + inner + 2] = f"\\{'_' * inner}/"
        return ["".join(line) for line in checked(canvas)]

    def centre(self, cell: Cell) -> Point:
        column, row = self.place(cell)
        return (1.5 * column + 1) * self.side, (row + 1) * self.half

    def corners(self, cell: Cell) -> Sequence[Point]:
        x, y = self.side / 2, self.half
        return (-2 * x, 0), (-x, -y), (x, -y), (2 * x, 0), (x, y), (-x, y)

    def beside(self, cell: Cell) -> list[Cell]:
        steps = (-1, 1), (0, 2), (1, 1), (1, -1), (0, -2), (-1, -1)
        return [(cell[0] + dx, cell[1] + dy) for dx, dy in steps]

    def size(self) -> tuple[float, float]:
        return (1.5 * self.columns + 0.5) * self.side, (self.rows + 1) * self.half

    def beside_parity_polyomino(self) -> Figure:
        """The paper's Figure 4: each hexagon becomes two squares, one above the other."""
        halves: Cells = {
            (x, y + k): text for (x, y), text in checked(self.cells.items()) for k in (0, 1)
        }
        return Gallery([self, _HalfSquares(halves)])


def from_axial(cell: Cell) -> Cell:
    """The cell at axial (x, y), which touches (x, y + 1), (x + 1, y) and (x + 1, y - 1)."""
    return cell[0], 2 * cell[1] + cell[0]


def axial(cells: Cells) -> Hexagons:
    return Hexagons({from_axial(cell): text for cell, text in checked(cells.items())})


def points_up(cell: Cell) -> bool:
    return sum(cell) % 2 == 0


class Triangles(Tiles):
    """(x, y) touches (x - 1, y) and (x + 1, y). If it points up it touches (x, y - 1) too."""

    def __init__(self, cells: Cells, frame: Frame = ()) -> None:
        super().__init__(cells, frame)
        # In text, a triangle is this many lines high, and twice as many characters wide.
        self.pitch = self.overlap = 2 + max(1, (self.longest + 1) // 2)
        self.side = max(32, 1.5 * CHARACTER * self.longest + 20)
        self.high = self.side * sqrt(3) / 2
        limits.check_collection(self.columns * self.rows * (self.pitch // 3) ** 2)

    def lines(self) -> list[str]:
        high = self.pitch
        canvas = [[" "] * (high * (self.columns + 1)) for _ in checked(range(high * self.rows + 1))]
        for cell in checked(self.cells):
            column, row = self.place(cell)
            insides = [" " * 2 * k for k in range(high)]  # From the tip to the base.
            insides[-2] = self.mark(cell).center(len(insides[-2]))
            if points_up(cell):
                insides[-1] = "_" * len(insides[-1])
                parts = ["", *(f"/{inside}\\" for inside in insides)]
            else:
                parts = ["_" * 2 * high, *(f"\\{inside}/" for inside in reversed(insides))]
            for line, part in checked(zip(canvas[high * row : high * (row + 1) + 1], parts)):
                for k, character in enumerate(part, high * (column + 1) - len(part) // 2):
                    # The top line of one that points down must spare the corners above it.
                    if character != "_" or line[k] == " ":
                        line[k] = character
        lines = ["".join(line) for line in checked(canvas)]
        return lines if lines[0].strip() else lines[1:]

    def centre(self, cell: Cell) -> Point:
        column, row = self.place(cell)
        return (column + 1) * self.side / 2, (row + (2 if points_up(cell) else 1) / 3) * self.high

    def corners(self, cell: Cell) -> Sequence[Point]:
        sign = 1 if points_up(cell) else -1
        x, y = sign * self.side / 2, sign * self.high / 3
        return (0, -2 * y), (x, y), (-x, y)

    def beside(self, cell: Cell) -> list[Cell]:
        (x, y), sign = cell, 1 if points_up(cell) else -1
        return [(x + sign, y), (x, y - sign), (x - sign, y)]

    def size(self) -> tuple[float, float]:
        return (self.columns + 1) * self.side / 2, self.rows * self.high
