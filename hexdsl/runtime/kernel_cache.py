"""Keep numba's machine code on disk, and know what is there without loading numba.

numba's own files have no checksum, an error in reading or writing them ends the computation, and
they miss an edit to a constant in another file. Here a kernel is one file: a stamp of all the
sources in the kernel's top folder, a checksum, and the code.

Invariant: a fault of the cache costs only time.
"""

import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from hexdsl.runtime import disk

_DIGEST = sha256().digest_size
# Steps are counted by a file's length, since several processes can append to it with no lock.
_STEPS_PER_BYTE = 100_000


def attach(kernel: Any) -> None:
    """This reaches into numba. If that fails, or no folder can be written, nothing is kept."""
    with suppress(Exception):
        from numba.core.caching import FunctionCache

        files = _Files(kernel.py_func)  # First: numba may hang where no folder can be written.
        store = FunctionCache(kernel.py_func)
        store._cache_file = files
        store._guard_against_spurious_io_errors = lambda: suppress(Exception)
        kernel._cache = store


@cache
def holds(function: Callable[..., Any]) -> bool:
    """Whether it is stored, though perhaps for other types or another processor."""
    with suppress(Exception):
        return _Files(function).has_any()
    return False


def count_missed(function: Callable[..., Any], total: int, steps: int) -> int:
    """The steps that all processes have run without this kernel.

    This process has run `total`, of which the last `steps` are new.
    """
    if new := total // _STEPS_PER_BYTE - (total - steps) // _STEPS_PER_BYTE:
        with suppress(Exception), _Files(function).missed.open("ab") as file:
            file.write(bytes(new))
            return max(total, file.tell() * _STEPS_PER_BYTE)
    return total


@cache
def _stamp(folder: Path) -> bytes:
    from importlib.metadata import version

    texts = (path.read_bytes() for path in sorted(folder.rglob("*.py")))
    return sha256(version("numba").encode() + b"".join(texts)).digest()


def _folder_for(sources: Path) -> Path:
    """The first that can be written: in NUMBA_CACHE_DIR, beside the sources, or the user's own."""
    name = f"hexdsl-{sources.name}-{sha256(bytes(sources)).hexdigest()[:16]}"
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    users = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folders = [Path(chosen, name)] if chosen else []
    for folder in *folders, sources / "__pycache__", Path(users, "numba", name):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            disk.temporary_file(folder).close()
            return folder
    raise PermissionError


class _Files:
    """Stands in for numba's index. A key is a signature, a processor and a hash of the code."""

    def __init__(self, function: Any) -> None:
        source = Path(function.__code__.co_filename)
        self._folder = _folder_for(source.parent)
        self._name = f"{source.stem}.{function.__name__}.{sys.implementation.cache_tag}"
        depth = function.__module__.count(".")
        self._stamp = _stamp(source.parents[depth - 2])  # Such as hexdsl/lattices.
        self.missed = self._folder / f"{self._name}.missed"

    def _path(self, key: Any) -> Path:
        variant = sha256(repr(key[:2]).encode()).hexdigest()[:16]
        return self._folder / f"{self._name}.{variant}.nbc"

    def _head(self, key: Any, content: bytes) -> bytes:
        return self._stamp + sha256(repr(key).encode() + content).digest()

    def has_any(self) -> bool:
        for path in self._folder.glob(f"{self._name}.*.nbc"):
            with suppress(OSError), path.open("rb") as file:
                if file.read(_DIGEST) == self._stamp:
                    return True
        return False

    def load(self, key: Any) -> Any:
        stored = self._path(key).read_bytes()
        head, content = stored[: 2 * _DIGEST], stored[2 * _DIGEST :]
        return pickle.loads(content) if head == self._head(key, content) else None

    def save(self, key: Any, code: Any) -> None:
        from numba.core.serialize import dumps

        content = dumps(code)
        draft = self._folder / f"{os.urandom(8).hex()}.draft"
        try:
            draft.write_bytes(self._head(key, content) + content)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)
        self.missed.unlink(missing_ok=True)
