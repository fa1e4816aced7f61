"""The files that one session may read, and whether those that it has read have changed."""

import hashlib
import os
import stat
import time
import unicodedata
from collections.abc import Callable, Hashable
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits

MOST_BYTES = 64 * 2**20
# Some file systems keep times to two seconds, so a younger file can change and keep its time.
_TICK = 3
# A path may have become a pipe or a link since it was looked at.
_FLAGS = sum(getattr(os, name, 0) for name in ("O_NONBLOCK", "O_NOFOLLOW", "O_NOCTTY"))


class Request(NamedTuple):
    """A path as a program wrote it, and that program's folder, if it is a file."""

    name: str
    folder: Path | None


class Missing(HexError):
    def __init__(self, path: Path) -> None:
        super().__init__("there is no such file")
        self.path = path


class _Version(NamedTuple):
    digest: bytes
    # None if the file was too young for this to show a change.
    status: Hashable


class Access:
    def __init__(self, files: str | os.PathLike[str] | bool | None = None) -> None:
        self._is_allowed = files is not None and files is not False
        self._root: Path | None = None
        if files is not None and not isinstance(files, bool):
            if not isinstance(files, str | os.PathLike):
                raise TypeError("files must be a folder's path, True or None")
            if not os.path.isdir(files):
                raise HexError(f"files= needs a folder, and {os.fspath(files)!r} is none")
            self._root = Path(os.path.realpath(files))
        self._versions: dict[Request, _Version] = {}
        # A rule may ask for a file at every site.
        self._values: dict[Hashable, Any] = {}

    def read(self, request: Request, form: Hashable, parse: Callable[[bytes], Any]) -> Any:
        """What `parse` makes of a file. It is kept under its `form` until `refresh`."""
        if (request, form) not in self._values:
            content, version = _content(self._path(request))
            self._versions.setdefault(request, version)
            self._values[request, form] = parse(content)
        return self._values[request, form]

    def refresh(self, forget_answers: Callable[[], None]) -> None:
        """Before each run. Any answer that is kept may have come from a file that has changed."""
        self._values = {}
        if not all(map(self._is_unchanged, list(self._versions))):
            forget_answers()
            self._versions = {}

    def _is_unchanged(self, request: Request) -> bool:
        known = self._versions[request]
        with suppress(HexError, OSError):
            path = self._path(request)
            if _status(path.stat()) == known.status:
                return True
            if (version := _content(path)[1]).digest == known.digest:
                self._versions[request] = version
                return True
        return False

    def _path(self, request: Request) -> Path:
        """With no link left in it. A refusal says nothing of what lies outside the folder."""
        name, folder = request
        if not self._is_allowed:
            hint = "from Python, pass `files=FOLDER`, or `files=True` to allow any file"
            raise HexError("this program may read no files", hint=hint)
        if not name:
            raise HexError("the path is empty")
        starts = [folder] if folder else [Path(), *filter(None, [self._root])]
        # Some systems store é as one character, and some as two.
        spellings = [name, *(unicodedata.normalize(form, name) for form in ("NFC", "NFD"))]
        for start in starts:
            try:
                paths = [_resolved(start / each) for each in spellings]
            except (OSError, ValueError):
                raise HexError("no file can have this path") from None
            if inside := [p for p in paths if not self._root or p.is_relative_to(self._root)]:
                return next(filter(os.path.lexists, inside), inside[0])
        raise HexError("it lies outside the folder given as `files=`")


def _resolved(path: Path) -> Path:
    real = os.path.realpath(path)
    # At a loop of links, realpath gives up and leaves the later ones in the path.
    if os.path.realpath(real) != real:
        raise ValueError(path)
    return Path(real)


def _status(status: os.stat_result) -> Hashable:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _check(mode: int, size: int) -> None:
    if stat.S_ISDIR(mode):
        raise HexError("it is a folder", hint="name a file in it")
    if not stat.S_ISREG(mode):
        kind = "a pipe" if stat.S_ISFIFO(mode) else "a socket" if stat.S_ISSOCK(mode) else None
        raise HexError(f"it is {kind or 'a device'}", hint="save the data in a regular file")
    if size > MOST_BYTES:
        raise HexError(f"it passes the fixed limit of {limits.size_text(MOST_BYTES)} for a file")


def _content(path: Path) -> tuple[bytes, _Version]:
    try:
        status = path.stat()
        _check(status.st_mode, status.st_size)  # Merely to open a device may do something.
        with open(path, "rb", opener=lambda name, flags: os.open(name, flags | _FLAGS)) as file:
            status = os.fstat(file.fileno())
            _check(status.st_mode, status.st_size)
            is_young = time.time() - max(status.st_mtime, status.st_ctime) < _TICK
            content = b""
            # Not every file knows its size.
            while part := file.read(max(status.st_size, len(content), 4096)):
                content += part
                _check(status.st_mode, len(content))
    except FileNotFoundError:
        raise Missing(path) from None
    except OSError as error:
        raise HexError((error.strerror or "the system refuses").lower()) from None
    digest = hashlib.sha256(content).digest()
    return content, _Version(digest, None if is_young else _status(status))


current: ContextVar[Access] = ContextVar("access", default=Access())  # noqa: B039 (it reads none)
