"""The folder of `--figures`."""

import os
import re
from itertools import count
from pathlib import Path

from hexdsl.repl import storage


class Figures:
    """Numbers go on from the highest in the folder, so no file is replaced. Raises OSError."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        found = (re.fullmatch(r"figure-([0-9]+)\.svg", name) for name in os.listdir(folder))
        self._numbers = count(max((int(match[1]) for match in found if match), default=0) + 1)

    def add(self, svg: str) -> Path:
        while True:
            path = self.folder / f"figure-{next(self._numbers)}.svg"
            try:
                storage.save(path, svg, overwrite=False)
            except FileExistsError:  # Another run shares the folder.
                continue
            return path
