"""The language from Python: run a text, or load a program's definitions."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hexdsl.crossing import Crossing
from hexdsl.language.files import bundled, bundled_names
from hexdsl.runtime.limits import Limits
from hexdsl.session import Session


def evaluate(
    text: str,
    names: Mapping[str, Any] | None = None,
    *,
    limits: Limits | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    spill: str | os.PathLike[str] | None = None,
    files: str | os.PathLike[str] | bool | None = None,
) -> Any:
    """Run a program, and return the last value that it shows, or None.

    `names` gives it Python values: evaluate("series(1/(1 - k*z), 3)", names={"k": 2}).
    `files` is the folder in which `data` and `lines` may read, or True for anywhere.
    """
    if not isinstance(text, str):
        raise TypeError("evaluate() takes a program's text; load() takes a path")
    session = Session(limits, checkpoint=checkpoint, scheduler=scheduler, spill=spill, files=files)
    return session._evaluate(text, names, typed=False)


def load(
    name_or_path: str | os.PathLike[str],
    *,
    limits: Limits | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    spill: str | os.PathLike[str] | None = None,
    files: str | os.PathLike[str] | bool | None = None,
) -> Any:
    """Run a bundled program or a .hex file, and return its definitions as attributes."""
    path = Path(name_or_path)
    is_name = isinstance(name_or_path, str) and name_or_path.isidentifier()
    if is_name and (path.name in bundled_names() or not path.exists()):
        path = bundled(path.name)
    session = Session(limits, checkpoint=checkpoint, scheduler=scheduler, spill=spill, files=files)
    module = session._guarded(lambda workspace: workspace.interpreter.load(path))
    return Crossing(session._guard).to_python(module)
