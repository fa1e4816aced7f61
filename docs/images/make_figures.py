"""Write the pictures that `draw` makes for the README and the manual."""

from pathlib import Path

import hexdsl

TOURS = "lattice tours(h, steps); rows h; bond via steps; rule bonds == 2; connect; end"
TILINGS = (
    "lattice animals; site v in {0, 1}; connect via (0, 1), (1, 0); up to translation; end; "
    "lattice tilings; rows 6; tile t in members(animals, 4); end"
)
FIGURES = {
    "animal.svg": "import HexANIMALS; draw(sample(strip(12), 60, seed=1))",
    "parity.svg": 'draw([{2}, {1, 5}, {0, 2, 4}, {1}], "parity")',
    "polyiamonds.svg": "lattice p; rows 4; site v in {0, 1}; position (i, j) mod (2, 1); "
    "connect via (1, 0), ((1, 1) if i == 0 else none); up to translation; end; "
    "draw(members(p, 4))",
    "tour.svg": f"{TOURS}; {TILINGS}; draw([sample(tours(6, [(0, 1), (1, 0)]), 16, seed=1), "
    "sample(tilings, 16, seed=1)])",
    "knight.svg": f"{TOURS}; let moves = [(1, 2), (1, -2), (2, 1), (2, -1)]; "
    "draw(sample(tours(3, moves), 16, seed=1))",
    "graph.svg": "import HexANIMALS; draw(strip(5))",
}

if __name__ == "__main__":
    for name, program in FIGURES.items():
        Path(__file__).with_name(name).write_text(hexdsl.evaluate(program).svg(), encoding="utf-8")
