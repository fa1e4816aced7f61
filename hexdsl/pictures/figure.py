"""Pictures that are drawn here, without a library, and that can stand side by side."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from itertools import zip_longest
from typing import NamedTuple

from hexdsl.pictures.colours import INK, Colours, colours_of
from hexdsl.runtime.stopping import checked
from hexdsl.values.kinds import Picture
from hexdsl.values.printing import printable

FONT = "DejaVu Sans Mono, Menlo, Consolas, monospace"
CHARACTER = 7.5  # The width of one character of a label.
_MARGIN, _GAP = 8, 24
_PAGE_CHARACTERS, _PAGE_WIDTH = 80, 760


class Drawing(NamedTuple):
    """SVG elements that lie between (0, 0) and (width, height)."""

    width: float
    height: float
    elements: list[str]


def label(x: float, y: float, text: str) -> str:
    """Any text, centred on a point. XML cannot hold control characters, so they are spelt out."""
    return (
        f'<text x="{x:.1f}" y="{y + 4:.1f}" fill="{INK}" stroke="none">'
        f"{escape(printable(text))}</text>"
    )


def box(x: float, y: float, width: float, height: float, style: str) -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" {style}/>'


def in_bands(lines: Sequence[str], pitch: int, overlap: int) -> str:
    """A terminal would wrap each long line by itself, so a wide picture is cut into bands.

    The cuts are a whole number of pitches apart, and two bands share `overlap` characters.
    """
    step = pitch * max(1, (_PAGE_CHARACTERS - 1 - overlap) // pitch)
    starts = range(0, max(len(lines[0]) - overlap, 1), step)
    bands = (
        "\n".join(line[k : k + step + overlap].rstrip() for line in checked(lines)) for k in starts
    )
    return "\n(continued)\n".join(bands)


class Figure(Picture):
    def lines(self) -> list[str]:
        raise NotImplementedError

    def drawing(self, colours: Colours) -> Drawing:
        raise NotImplementedError

    def values(self) -> Iterable[str]:
        """The texts that need a colour. Figures that stand side by side share their colours."""
        return ()

    def text(self) -> str:
        return "\n".join(line.rstrip() for line in checked(self.lines()))

    def svg(self) -> str:
        drawing = self.drawing(colours_of(self.values()))
        width, height = round(drawing.width) + 2 * _MARGIN, round(drawing.height) + 2 * _MARGIN
        head = (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="{-_MARGIN} {-_MARGIN} {width} {height}" stroke="{INK}" '
            f'stroke-linejoin="round" font-family="{FONT}" font-size="12" text-anchor="middle">'
        )
        # Dark ink needs its own paper in a dark notebook.
        paper = box(-_MARGIN, -_MARGIN, width, height, 'fill="white" stroke="none"')
        return "\n".join([head, paper, *drawing.elements, "</svg>\n"])


def _rows(widths: Sequence[float], gap: float, page: float) -> list[list[int]]:
    """Break a row of things, by number, into rows that fit the page."""
    rows: list[list[int]] = []
    used = page
    for number, width in checked(enumerate(widths)):
        if not rows or used + width > page:
            rows.append([])
            used = 0
        rows[-1].append(number)
        used += width + gap
    return rows


@dataclass(frozen=True, eq=False)
class Gallery(Figure):
    """Figures in rows, like words on a page."""

    figures: Sequence[Figure]

    def values(self) -> Iterable[str]:
        return (text for figure in checked(self.figures) for text in figure.values())

    def lines(self) -> list[str]:
        blocks = [figure.text().split("\n") for figure in checked(self.figures)]
        widths = [max(map(len, block)) for block in checked(blocks)]
        tall = any(len(block) > 1 for block in blocks)
        # Arrays of one row, on adjacent lines, would read as one taller array.
        spaced = not all(isinstance(figure, Letters) for figure in self.figures)
        lines = []
        for row in checked(_rows(widths, 4, _PAGE_CHARACTERS if tall else 0)):
            upwards = zip_longest(*(blocks[k][::-1] for k in row), fillvalue="")
            for parts in checked(reversed(list(upwards))):
                lines.append("    ".join(part.ljust(widths[k]) for k, part in zip(row, parts)))
            lines += [""] * spaced
        return lines[:-1] if spaced else lines

    def drawing(self, colours: Colours) -> Drawing:
        drawings = [figure.drawing(colours) for figure in checked(self.figures)]
        elements = []
        width = top = 0.0
        for row in checked(_rows([each.width for each in drawings], _GAP, _PAGE_WIDTH)):
            left, floor = 0.0, top + max(drawings[k].height for k in row)
            for each in (drawings[k] for k in row):
                move = f'<g transform="translate({left:.1f} {floor - each.height:.1f})">'
                elements += [move, *each.elements, "</g>"]
                left += each.width + _GAP
            width, top = max(width, left - _GAP), floor + _GAP
        return Drawing(width, top - _GAP, elements)


@dataclass(frozen=True, eq=False)
class Letters(Figure):
    """A word as a row of boxes. Equal letters have one colour."""

    letters: Sequence[str]

    def values(self) -> Iterable[str]:
        return self.letters

    def lines(self) -> list[str]:
        return [" ".join(self.letters)]

    def drawing(self, colours: Colours) -> Drawing:
        elements = []
        left = 0.0
        for letter in checked(self.letters):
            width = max(24, CHARACTER * len(letter) + 10)
            elements.append(box(left, 0, width, 24, f'fill="{colours[letter]}"'))
            elements.append(label(left + width / 2, 12, letter))
            left += width
        return Drawing(left, 24, elements)


@dataclass(frozen=True, eq=False)
class Caption(Figure):
    """Lines of text, under a figure or alone."""

    texts: Sequence[str]
    figure: Figure | None = None

    def values(self) -> Iterable[str]:
        return self.figure.values() if self.figure else ()

    def lines(self) -> list[str]:
        return [*(self.figure.text().split("\n") if self.figure else ()), *self.texts]

    def drawing(self, colours: Colours) -> Drawing:
        width, height, elements = self.figure.drawing(colours) if self.figure else (0, 0, [])
        for text in checked(self.texts):
            elements.append(label(CHARACTER * len(text) / 2, height + 12, text))
            width, height = max(width, CHARACTER * len(text)), height + 20
        return Drawing(width, height, elements)
