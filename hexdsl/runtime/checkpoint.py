"""A folder of finished tasks, one file for each key. The format is in docs/reference/long-runs.md.

Invariant: a result is read only from a whole file that was written for that very key. A file gets
its name once it is complete, and its checksum covers the key. What another release wrote is never
deleted or replaced.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from hashlib import sha256
from io import BytesIO
from math import prod
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np

from hexdsl.grammar.errors import HexError, HexWarning
from hexdsl.runtime import disk

_MAGIC, _VERSION = b"hexdsl checkpoint ", b"1"
# Ends a file, unless its folder holds work of the methods up to release 0758ff0.
_METHODS = b"methods 2\n"
# Seconds after which nobody is still writing a draft.
_DRAFT_AGE = 3600


class Folder:
    def __init__(self, path: str | os.PathLike[str], warn: Callable[[HexWarning], None]) -> None:
        self._path = Path(path).absolute()
        self.warn = warn
        try:
            # Now, and not after hours of work on the first task.
            self._path.mkdir(parents=True, exist_ok=True)
            disk.temporary_file(self._path).close()
        except OSError as error:
            cause = "it is no folder" if isinstance(error, FileExistsError) else error.strerror
            raise HexError(f"cannot keep checkpoints in {self._path}: {cause}") from None
        for draft, age in self._ages("[0-9a-f]" * 32 + ".draft"):
            if age > _DRAFT_AGE:
                _remove(draft)
        # Then a faster method with other keys must give way, or that work would be lost.
        self.has_older_work = any(map(_is_older, self._path.glob("*.piece")))

    def read(self, key: str) -> Any:
        """The result, or None. A file that cannot be used is reported."""
        for path in self._paths(key):
            try:
                return _opened(path.read_bytes(), key)
            except FileNotFoundError:
                continue
            except OSError as error:
                fault = f"cannot be read ({error.strerror})"
            except _Untrusted as error:
                fault = str(error)
            kept = "" if _may_replace(path) else "; the file is left as it is"
            self.warn(HexWarning(f"the checkpoint {path} {fault}, so it is not used{kept}"))
        return None

    def remove(self, prefix: str) -> None:
        """The files of this release whose keys begin so."""
        for path in self._path.glob(f"{prefix}*.piece"):
            _remove(path)

    def ages(self, prefix: str) -> dict[str, float]:
        """The keys that begin so, each with the seconds since it was written."""
        return {path.name.partition(".")[0]: age for path, age in self._ages(f"{prefix}*.piece")}

    def _ages(self, pattern: str) -> Iterator[tuple[Path, float]]:
        for path in self._path.glob(pattern):
            with suppress(OSError):  # Another run may have removed it.
                yield path, time.time() - path.stat().st_mtime

    def _paths(self, key: str) -> list[Path]:
        """The second name serves if another release's file has the first."""
        return [self._path / f"{key}.piece", self._path / f"{key}.v{_VERSION.decode()}.piece"]

    def write(self, key: str, result: Any) -> None:
        ending = b"" if self.has_older_work else _METHODS
        rest = b"".join([key.encode(), b"\n", *_encoded(result), ending])
        # Two runs may share a folder, so each draft has a name of its own.
        draft = self._path / f"{uuid4().hex}.draft"
        try:
            with draft.open("xb") as file:
                file.write(b"%s%s\n%s\n" % (_MAGIC, _VERSION, _checksum(rest)))
                file.write(rest)
                file.flush()
                os.fsync(file.fileno())
            usual, spare = self._paths(key)
            disk.replace(draft, usual if _may_replace(usual) else spare)
        except OSError as error:
            message = f"cannot write a checkpoint in {self._path}: {error.strerror}"
            hint = "once that is mended, the same command goes on from the tasks that are there"
            raise HexError(message, hint=hint) from None
        finally:
            with suppress(OSError):
                draft.unlink()


class _Untrusted(Exception):
    """Its text says what is wrong with the file."""


def _other_version(first_line: bytes) -> str | None:
    version = first_line.removeprefix(_MAGIC).strip()
    is_other = first_line.startswith(_MAGIC) and version not in (b"", _VERSION)
    return version[:20].decode(errors="replace") if is_other else None


def _is_older(path: Path) -> bool:
    """A file that is cut short has no ending either, so it must be read whole."""
    with suppress(OSError, _Untrusted), path.open("rb") as file:
        file.seek(-len(_METHODS), os.SEEK_END)
        if file.read() != _METHODS:
            _opened(path.read_bytes(), path.name.partition(".")[0])
            return True
    return False


def _may_replace(path: Path) -> bool:
    """Not if another release wrote it, or might have."""
    try:
        with path.open("rb") as file:
            return _other_version(file.readline(100)) is None
    except OSError as error:
        return isinstance(error, FileNotFoundError)


def _remove(path: Path) -> None:
    if _may_replace(path):
        with suppress(OSError):
            path.unlink()


def _checksum(content: bytes) -> bytes:
    return sha256(content).hexdigest().encode()


def _opened(content: bytes, key: str) -> Any:
    if version := _other_version(content[:100].partition(b"\n")[0]):
        raise _Untrusted(f"has format version {version}, not {int(_VERSION)}")
    try:
        first, checksum, rest = content.split(b"\n", 2)
        if first != _MAGIC + _VERSION or checksum != _checksum(rest):
            raise _Untrusted("is damaged")
        stream = BytesIO(rest)
        if stream.readline() != f"{key}\n".encode():
            raise _Untrusted("belongs to another task")
        return _decoded(stream)
    except (ValueError, TypeError):
        raise _Untrusted("is damaged") from None


def _encoded(value: Any) -> Iterator[bytes]:
    if isinstance(value, int | np.integer):
        yield b"int %x\n" % int(value)
    elif isinstance(value, list):
        yield b"list %d\n" % len(value)
        for item in value:
            yield from _encoded(item)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "iu":
        kind = value.dtype.newbyteorder("<")
        yield " ".join(["array", kind.str[1:], *map(str, value.shape)]).encode() + b"\n"
        yield value.astype(kind, copy=False).tobytes()
    else:
        raise TypeError(f"a task cannot give a {type(value).__name__}")


def _decoded(stream: BytesIO) -> Any:
    match stream.readline().decode().split():
        case ["int", digits]:
            return int(digits, 16)
        case ["list", length]:
            return [_decoded(stream) for _ in range(int(length))]
        case ["array", name, *sizes] if name[0] in "iu":
            kind, shape = np.dtype(f"<{name}"), [int(size) for size in sizes]
            content = stream.read(prod(shape) * kind.itemsize)
            return np.frombuffer(content, kind).reshape(shape).astype(name)
    raise _Untrusted("is damaged")
