"""Keep numba's machine code on disk, in the folder that numba chooses. Importing this loads numba.

numba's own files have no checksum, an error in reading or writing them ends the computation, and
they miss an edit to a constant in another file. Here a kernel is one file with a checksum, which
also covers all the sources of the kernel's top folder.

Invariant: a fault of the cache costs only time.
"""

import os
import pickle
import sys
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import numba


def attach(kernel: Any) -> None:
    """This reaches into numba. If that fails, or no folder can be written, nothing is kept."""
    with suppress(Exception):
        from numba.core.caching import FunctionCache

        store = FunctionCache(kernel.py_func)
        store._cache_file = _Files(Path(store.cache_path), kernel.py_func)
        store._guard_against_spurious_io_errors = lambda: suppress(Exception)
        kernel._cache = store


@cache
def _sources(folder: Path) -> bytes:
    texts = (path.read_bytes() for path in sorted(folder.rglob("*.py")))
    return sha256(numba.__version__.encode() + b"".join(texts)).digest()


class _Files:
    """Stands in for numba's index. A key is a signature, a processor and a hash of the code."""

    def __init__(self, folder: Path, function: Any) -> None:
        source = Path(function.__code__.co_filename)
        self._folder = folder
        self._name = f"{source.stem}.{function.__name__}.{sys.implementation.cache_tag}"
        depth = function.__module__.count(".")
        self._stamp = _sources(source.parents[depth - 2])  # Such as hexdsl/lattices.

    def _path(self, key: Any) -> Path:
        variant = sha256(repr(key[:2]).encode()).hexdigest()[:16]
        return self._folder / f"{self._name}.{variant}.nbc"

    def _checksum(self, key: Any, content: bytes) -> bytes:
        return sha256(self._stamp + repr(key).encode() + content).digest()

    def load(self, key: Any) -> Any:
        stored = self._path(key).read_bytes()
        checksum, content = stored[:32], stored[32:]
        return pickle.loads(content) if checksum == self._checksum(key, content) else None

    def save(self, key: Any, code: Any) -> None:
        from numba.core.serialize import dumps

        content = dumps(code)
        draft = self._folder / f"{os.urandom(8).hex()}.draft"
        try:
            draft.write_bytes(self._checksum(key, content) + content)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)
