"""Time the prompt: until it appears, and the echo of keys while the algebra loads behind it."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "helpers"))

from terminal import Terminal  # noqa: E402

TARGET = 0.5
TYPED = "series(subsets(1..12345),678)+gf(abcdefghij)"


def measure() -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        began = time.monotonic()
        with Terminal(Path(folder), rows=10) as terminal:
            appeared, echoes = time.monotonic() - began, []
            for count, key in enumerate(TYPED, 1):
                began = time.monotonic()
                terminal.type(key, "hex> " + TYPED[:count])
                echoes.append(time.monotonic() - began)
                time.sleep(0.02)
    return appeared, max(echoes)


if __name__ == "__main__":
    appeared, echo = map(statistics.median, zip(*(measure() for _ in range(7))))
    print(f"prompt: appears in {appeared:.2f} s (target {TARGET} s); slowest key {echo:.2f} s")
    sys.exit(appeared > TARGET)
