"""What the standard streams lead to, and what they can show."""

import ctypes
import io
import os
import sys
from typing import TextIO

# ENABLE_PROCESSED_OUTPUT and ENABLE_VIRTUAL_TERMINAL_PROCESSING, of a Windows console's mode.
_ESCAPES = 0x1 | 0x4


def prepare_streams() -> None:
    # Windows would give a file or a pipe its old code page, which lacks most characters.
    is_utf8 = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:  # Closed by the caller.
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            errors = "replace" if mode == "r" else "backslashreplace"
            stream.reconfigure(encoding="utf-8" if is_utf8 else None, errors=errors)


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and _has_mode(stream, 0)


def is_capable(stream: TextIO) -> bool:
    """Whether this is a terminal that understands escape sequences."""
    is_dumb = os.environ.get("TERM", "").lower() in ("dumb", "unknown")
    return stream.isatty() and not is_dumb and _has_mode(stream, _ESCAPES)


def has_colour(stream: TextIO) -> bool:
    return is_capable(stream) and not os.environ.get("NO_COLOR")


def columns(stream: TextIO) -> int:
    try:
        return os.get_terminal_size(stream.fileno()).columns or 80
    except OSError:
        return 80


def _has_mode(stream: TextIO, wanted: int) -> bool:
    """On Windows, whether it is a console, as NUL only claims to be, and takes on this mode."""
    if sys.platform != "win32":
        return True
    import msvcrt

    kernel, mode = ctypes.windll.kernel32, ctypes.c_ulong()
    handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
    if not kernel.GetConsoleMode(handle, ctypes.byref(mode)):
        return False
    return mode.value & wanted == wanted or bool(kernel.SetConsoleMode(handle, mode.value | wanted))
