"""The files that the prompt writes."""

import errno
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path


def history_path() -> Path:
    folder = os.environ.get("XDG_DATA_HOME", "")
    if not os.path.isabs(folder):
        usual = {"darwin": "~/Library/Application Support", "win32": "~/AppData/Local"}
        folder = os.path.expanduser(usual.get(sys.platform, "~/.local/share"))
    return Path(folder, "hexdsl", "history")


def read_history() -> list[str]:
    """Oldest first. An input's first line is marked `>`, its other lines `|`."""
    inputs: list[str] = []
    with suppress(OSError):
        for line in history_path().read_text(encoding="utf-8", errors="replace").split("\n"):
            if line.startswith("> "):
                inputs.append(line[2:])
            elif line.startswith("| ") and inputs:
                inputs[-1] += "\n" + line[2:]
    return inputs


def add_to_history(text: str) -> None:
    """Append in one write, so that two prompts do not mix lines. A failure only loses history."""
    path = history_path()
    record = "> " + text.replace("\n", "\n| ") + "\n"
    with suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with open(path, "ab", buffering=0) as stream:
            stream.write(record.encode(errors="replace"))


def save(path: Path, text: str, overwrite: bool) -> None:
    """The file appears whole or not at all. Raises FileExistsError rather than overwrite."""
    path = Path(os.path.realpath(path))
    if path.exists() and not path.is_file():
        raise OSError(errno.EINVAL, "it is a folder" if path.is_dir() else "it is no plain file")
    draft = path.with_name(f".hexdsl-{os.urandom(6).hex()}")
    try:
        with open(draft, "x", encoding="utf-8") as stream:
            stream.write(text)
            stream.flush()
            os.fsync(stream.fileno())
        if not overwrite:
            try:
                os.link(draft, path)  # Unlike a rename, it fails if the name is taken.
                return
            except OSError:  # Or the file system has no links.
                if path.exists():
                    raise FileExistsError from None
        with suppress(FileNotFoundError):
            shutil.copymode(path, draft)
        try:
            os.replace(draft, path)
        except PermissionError:
            if sys.platform != "win32":
                raise
            raise OSError(errno.EACCES, "it is read-only, or open in another program") from None
    finally:
        draft.unlink(missing_ok=True)
