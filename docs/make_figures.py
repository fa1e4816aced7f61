"""Write the pictures that `draw` makes for the README and objects.md."""

from pathlib import Path

import hexdsl

FIGURES = {
    "animal.svg": "import HexANIMALS; draw(sample(strip(12), 60, seed=1))",
    "parity.svg": 'draw([{2}, {1, 5}, {0, 2, 4}, {1}], "parity")',
}

if __name__ == "__main__":
    for name, program in FIGURES.items():
        Path(__file__).with_name(name).write_text(hexdsl.evaluate(program).svg(), encoding="utf-8")
