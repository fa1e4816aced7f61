"""Write prompt.svg: type at the real prompt in a pseudo-terminal, and draw its screen."""

import sys
import tempfile
from html import escape
from itertools import groupby
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "tests" / "helpers"))

from terminal import Terminal  # noqa: E402

COLUMNS, WIDTH, HEIGHT, MARGIN = 96, 8.43, 19, 16
COLOURS = {
    "default": "#dcdfe4",
    "red": "#f07178",
    "green": "#98c379",
    "brown": "#e5c07b",
    "blue": "#61afef",
    "magenta": "#c678dd",
    "cyan": "#56b6c2",
    "brightblack": "#8b929e",
}
INPUTS = [
    'grammar tosses\rletter c in "HT"\ravoid "HH"\rend',
    "gf(tosses)",
    "series(toses, 10)",
    "series(tosses, 10)",
    "read HexANIMALS",
    "GF(5, s)",
]


def picture(terminal: Terminal) -> str:
    rows = terminal.text.count("\n") + 1
    width, height = round(COLUMNS * WIDTH) + 2 * MARGIN, rows * HEIGHT + 2 * MARGIN
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-size="14"'
        ' font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" xml:space="preserve">',
        f'<rect width="{width}" height="{height}" rx="8" fill="#21252b"/>',
    ]
    for row in range(rows):
        cells = [terminal.screen.buffer[row][column] for column in range(COLUMNS)]
        x, y = float(MARGIN), MARGIN + row * HEIGHT + 14
        # Each word is placed by itself, so that the columns hold in any font.
        for (colour, bold, blank), run in groupby(cells, lambda c: (c.fg, c.bold, c.data == " ")):
            text = "".join(cell.data for cell in run)
            if not blank:
                weight = ' font-weight="bold"' if bold else ""
                fill = COLOURS.get(colour, f"#{colour}")
                parts.append(
                    f'<text x="{x:.1f}" y="{y}" fill="{fill}"{weight}>{escape(text)}</text>'
                )
            x += len(text) * WIDTH
    return "\n".join([*parts, "</svg>\n"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Terminal(Path(folder), columns=COLUMNS) as shown:
        for keys in INPUTS:
            shown.enter(keys)
        shown.type("GFseries(12, ", "GFseries(n, L)")
        (HERE / "prompt.svg").write_text(picture(shown), encoding="utf-8")
