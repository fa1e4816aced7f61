"""Two operations on files that need care on Windows."""

import os
import sys
import tempfile
import time
from pathlib import Path
from typing import IO
from uuid import uuid4

from hexdsl.runtime import stopping

_TRIES, _PAUSE = 100, 0.1


def temporary_file(folder: Path) -> IO[bytes]:
    """It is gone when it is closed, or when the process ends in any way."""
    if sys.platform != "win32":
        return tempfile.TemporaryFile(dir=folder)
    # Where it may not write, tempfile would try two billion other names.
    path = folder / f"{uuid4().hex}.tmp"
    return open(path, "x+b", opener=lambda name, flags: os.open(name, flags | os.O_TEMPORARY))


def replace(draft: Path, path: Path) -> None:
    """Windows refuses while either file is open, as in another run or in a virus scanner."""
    for _ in range(_TRIES if sys.platform == "win32" else 0):
        try:
            return os.replace(draft, path)
        except PermissionError:
            stopping.check()
            time.sleep(_PAUSE)
    os.replace(draft, path)
