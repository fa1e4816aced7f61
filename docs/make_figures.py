"""Write the pictures that `draw` makes for the README and objects.md."""

from pathlib import Path

import hexdsl

FIGURES = {
    "animal.svg": "import HexANIMALS; draw(sample(strip(12), 60, seed=1))",
    "parity.svg": 'draw([{2}, {1, 5}, {0, 2, 4}, {1}], "parity")',
    "polyiamonds.svg": "lattice p; rows 4; site v in {0, 1}; position (i, j) mod (2, 1); "
    "connect via (1, 0), ((1, 1) if i == 0 else none); up to translation; end; "
    "draw(members(p, 4))",
    "graph.svg": "import HexANIMALS; draw(strip(5))",
}

if __name__ == "__main__":
    for name, program in FIGURES.items():
        Path(__file__).with_name(name).write_text(hexdsl.evaluate(program).svg(), encoding="utf-8")
