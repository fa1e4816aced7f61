"""Arrays that wait on disk while memory is short.

They go one after another into a file that has no name, so it is gone when it is closed, or when
the process ends in any way. Their shapes and checksums stay in memory: a file holds only numbers.
"""

import os
import threading
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from hexdsl.grammar.errors import HexError
from hexdsl.runtime import disk


class Ticket(NamedTuple):
    """What brings some arrays back."""

    position: int
    # The shape and the type of each.
    forms: tuple[tuple[tuple[int, ...], Any], ...]
    checksum: int


def spill_folder(path: str | os.PathLike[str]) -> Path:
    folder = Path(path).absolute()
    with _explained(folder):  # Now, and not after hours of work.
        folder.mkdir(parents=True, exist_ok=True)
        disk.temporary_file(folder).close()
    return folder


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "it is no folder" if isinstance(error, FileExistsError) else error.strerror
        hint = "give --spill a folder on a disk with room"
        raise HexError(f"cannot spill to {folder}: {cause}", hint=hint) from None


class SpillFile:
    """Threads may share it. The file is made when it is first needed."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._file: IO[bytes] | None = None
        self._turn = threading.Lock()

    def write(self, arrays: Sequence[Any]) -> Ticket:
        """They must be contiguous."""
        with self._turn, _explained(self._folder):
            self._file = self._file or disk.temporary_file(self._folder)
            position = self._file.seek(0, os.SEEK_END)
            for array in arrays:
                self._file.write(array.data)
            self._file.flush()
        return Ticket(position, tuple((a.shape, a.dtype) for a in arrays), _checksum(arrays))

    def read(self, ticket: Ticket) -> list[Any]:
        import numpy as np  # The prompt must not wait for it.

        arrays = [np.empty(*form) for form in ticket.forms]
        with self._turn, _explained(self._folder):
            assert self._file
            self._file.seek(ticket.position)
            is_whole = all(self._file.readinto(a.data) == a.nbytes for a in arrays)  # type: ignore[attr-defined]
        if not is_whole or _checksum(arrays) != ticket.checksum:
            hint = "check the disk, or give --spill another"
            raise HexError(f"what was spilled to {self._folder} came back damaged", hint=hint)
        return arrays

    def close(self) -> None:
        with self._turn, suppress(OSError):  # A full disk has been reported already.
            if self._file:
                self._file.close()


def _checksum(arrays: Sequence[Any]) -> int:
    checksum = 0
    for array in arrays:
        checksum = zlib.crc32(array.data, checksum)
    return checksum
