"""Square and hexagonal cells at integer coordinates, each with a text that may be empty.

x runs to the right and y upwards. A picture shows the shape, not where it lies.
"""

from collections.abc import Mapping
from math import sqrt

from hexdsl.grammar.errors import HexError
from hexdsl.pictures.figure import CHARACTER, Drawing, Figure, Gallery, box, colours_of, label
from hexdsl.runtime import limits

Cells = Mapping[tuple[int, int], str]

_BAND = 78  # characters
_HALF = 12  # Half the height of a hexagon.
_SIDE = 2 * _HALF / sqrt(3)


class _Tiles(Figure):
    """Keeps its cells as (column from the left, row from the top)."""

    overlap = 0  # How many characters two neighbouring columns share.

    def __init__(self, cells: Cells) -> None:
        left = min((x for x, _ in cells), default=0)
        top = max((y for _, y in cells), default=0)
        self.cells = {(x - left, top - y): text for (x, y), text in sorted(cells.items())}
        self.columns = max((x for x, _ in self.cells), default=0) + 1
        self.rows = max((y for _, y in self.cells), default=0) + 1
        self.longest = max(map(len, cells.values()), default=0)
        self.colours = colours_of(list(cells.values()))
        limits.check_collection(self.columns * self.rows)

    def text(self) -> str:
        """A terminal would wrap each long line by itself, so a wide shape is cut into bands."""
        lines = self.lines()
        starts = range(0, len(lines[0]) - self.overlap, _BAND)
        width = _BAND + self.overlap
        bands = ("\n".join(line[k : k + width].rstrip() for line in lines) for k in starts)
        return "\n(continued)\n".join(bands)


class Squares(_Tiles):
    def lines(self) -> list[str]:
        width = max(2, self.longest + 1)

        def shown(x: int, y: int) -> str:
            return (self.cells.get((x, y), ".") or "[]").rjust(width)

        return ["".join(shown(x, y) for x in range(self.columns)) for y in range(self.rows)]

    def size(self) -> tuple[float, float]:
        side = max(20, CHARACTER * self.longest + 8)
        return side, side

    def drawing(self) -> Drawing:
        wide, high = self.size()
        width, height = self.columns * wide, self.rows * high
        grid = [f"M{x * wide:.1f} 0V{height:.1f}" for x in range(self.columns + 1)]
        grid += [f"M0 {y * high:.1f}H{width:.1f}" for y in range(self.rows + 1)]
        elements = [f'<path d="{"".join(grid)}" stroke="#e0e3e8"/>']
        for (x, y), text in self.cells.items():
            elements.append(box(x * wide, y * high, wide, high, f'fill="{self.colours[text]}"'))
            if text:
                elements.append(label((x + 0.5) * wide, (y + 0.5) * high, text))
        return Drawing(width, height, elements)


class _HalfSquares(Squares):
    """Squares as wide as a column of hexagons and half as high as one, as the paper has them."""

    def size(self) -> tuple[float, float]:
        return max(1.5 * _SIDE, CHARACTER * self.longest + 8), _HALF


def fit_as_hexagons(cells: Cells) -> bool:
    return len({(x + y) % 2 for x, y in cells}) <= 1


class Hexagons(_Tiles):
    """Heights are in half-cells: (x, y) touches (x, y + 2), (x + 1, y - 1) and (x + 1, y + 1)."""

    overlap = 1

    def __init__(self, cells: Cells) -> None:
        if not fit_as_hexagons(cells):
            raise HexError(
                "these hexagons overlap: with heights in half-cells, "
                "x + y must be even for all cells or odd for all",
                hint='for heights in whole cells, use the style "axial"',
            )
        super().__init__(cells)

    def lines(self) -> list[str]:
        inner = max(2, self.longest)
        canvas = [[" "] * ((inner + 1) * self.columns + 1) for _ in range(self.rows + 2)]
        for (x, y), text in self.cells.items():
            left = (inner + 1) * x
            canvas[y][left + 1 : left + inner + 1] = "_" * inner
            # Without a mark, a hole would look like a cell.
            canvas[y + 1][left : left + inner + 2] = f"/{(text or '##').center(inner)}\\"
            canvas[y + 2][left : left + inner + 2] = f"\\{'_' * inner}/"
        return ["".join(row) for row in canvas]

    def drawing(self) -> Drawing:
        scale = max(1, (CHARACTER * self.longest + 6) / (2 * _SIDE))
        side, half = scale * _SIDE, scale * _HALF
        corners = [(-1, 0), (-0.5, -1), (0.5, -1), (1, 0), (0.5, 1), (-0.5, 1)]
        elements = []
        for (column, row), text in self.cells.items():
            x, y = (1.5 * column + 1) * side, (row + 1) * half
            points = " ".join(f"{x + a * side:.1f},{y + b * half:.1f}" for a, b in corners)
            elements.append(f'<polygon points="{points}" fill="{self.colours[text]}"/>')
            if text:
                elements.append(label(x, y, text))
        return Drawing((1.5 * self.columns + 0.5) * side, (self.rows + 1) * half, elements)

    def beside_parity_polyomino(self) -> Figure:
        """The paper's Figure 4: each hexagon becomes two squares, one above the other."""
        halves = {(x, -y - k): text for (x, y), text in self.cells.items() for k in (0, 1)}
        return Gallery([self, _HalfSquares(halves)])


def axial(cells: Cells) -> Hexagons:
    """Hexagons in whole cells: (x, y) touches (x, y + 1), (x + 1, y) and (x + 1, y - 1)."""
    return Hexagons({(x, 2 * y + x): text for (x, y), text in cells.items()})
