"""Find and read .hex files, however an editor saved them."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from hexdsl.datafiles.text import SAVE, wide_encoding
from hexdsl.grammar.errors import HexError, Source, Span
from hexdsl.grammar.lexer import words
from hexdsl.language.scope import near_name
from hexdsl.runtime import limits

LIBRARY = Path(__file__).parent.parent / "library"

_UNDECODED = re.compile("[\udc80-\udcff]")
# These bytes are no-break spaces, curly quotes, dashes and × in every Western Windows code page.
_PUNCTUATION = {
    0xDC00 + byte: bytes([byte]).decode("cp1252") for byte in b"\xa0\x91\x92\x93\x94\x96\xd7"
}


def bundled_names() -> list[str]:
    return sorted(path.stem for path in LIBRARY.glob("[!_]*.hex"))


def bundled(name: str, folder: Path = Path()) -> Path:
    """The folder is where a file of this name would be, if that was meant."""
    names = bundled_names()
    if name in names:
        return LIBRARY / f"{name}.hex"
    message = f"there is no bundled program named {name}"
    if os.path.isfile(folder / f"{name}.hex"):
        raise HexError(message, hint=f'write "{name}.hex" for the file')
    if os.path.isdir(folder / name):
        raise HexError(message, hint=f"{name} is a folder: name a .hex file in it, in quotes")
    listed = f"they are {', '.join(names)}; a file's path needs quotes, and ends in .hex"
    raise HexError(message, hint=_maple_package(name) or near_name(name, names) or listed)


def _maple_package(name: str) -> str | None:
    """What stands here for one of the paper's Maple packages."""
    if name.upper() == "MARKOV":
        return (
            "nothing needs to be read: write `gf(markov([S, T, neighbours, weights]))`, "
            "and see `help(markov)`"
        )
    return f"this program is bundled: write `read {name}`" if name in bundled_names() else None


def imported(name: str, folder: Path) -> Path:
    """A program may read nothing but regular .hex files, wherever a link leads."""
    path = folder / name
    if not name.isprintable() and not os.path.exists(path):
        fix = "write / between folders: a backslash starts an escape"
        raise HexError(f"cannot import {name}: the path holds a control character", hint=fix)
    # Some systems store é as one character, and some as two.
    spellings = (path, *(folder / unicodedata.normalize(form, name) for form in ("NFC", "NFD")))
    path = next((each for each in spellings if os.path.exists(each)), path)
    if path.suffix.lower() != ".hex":
        hint = _maple_package(path.stem)
        if os.path.isfile(f"{path}.hex"):
            hint = f'write "{name}.hex"'
        what = "it is a folder, and " if os.path.isdir(path) else ""
        raise HexError(f"cannot import {name}: {what}only .hex files can be imported", hint=hint)
    if os.path.exists(path) and not os.path.isdir(path):
        if path.resolve().suffix.lower() != ".hex":
            raise HexError(f"cannot import {name}: it is a link to something that is no .hex file")
        if not path.is_file():
            raise HexError(f"cannot import {name}: it is not a regular file")
    return path


def read(path: Path) -> Source:
    try:
        if path.is_dir():
            raise HexError(f"cannot read {path}: it is a folder", hint="name a .hex file in it")
        limits.check_memory(path.stat().st_size)
        with path.open("rb") as file:
            # A device may never end, and shows at once that it is no text.
            data = file.read(4096)
            if wide_encoding(data) or b"\0" not in data:
                data += file.read()
    except FileNotFoundError:
        hint = near_name(path.name, (each.name for each in path.parent.glob("*.hex")))
        raise HexError(f"cannot read {path}: there is no such file", hint=hint) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "no file can have this name"
        raise HexError(f"cannot read {path}: {cause.lower()}") from None
    source = decode(data, str(path))
    return Source(source.name, source.text, path.absolute().parent)


def decode(data: bytes, name: str) -> Source:
    encoding = wide_encoding(data)
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", "surrogateescape")
    except UnicodeDecodeError:
        cause = f"it starts as {encoding}, but is damaged or binary"
        raise HexError(f"cannot read {name}: {cause}", hint=SAVE) from None
    if "\0" in text or text.startswith("%PDF-"):
        hint = "a program is plain text"
        raise HexError(f"cannot read {name}: it is a binary file", hint=hint)
    if not _UNDECODED.search(text):
        return Source(name, text)
    # Stray bytes in comments leave the rest UTF-8. Elsewhere, what looks like UTF-8 is chance.
    if any(_UNDECODED.search(word) for word in words(text) if word.type != "COMMENT"):
        text = data.removeprefix(codecs.BOM_UTF8).decode("ascii", "surrogateescape")
    return _from_code_page(Source(name, text))


def _from_code_page(raw: Source) -> Source:
    """Nothing says which code page a file is in, so none may decide what the program means."""

    def western(match: re.Match[str]) -> str:
        return bytes([ord(match[0]) - 0xDC00]).decode("cp1252", "replace")

    source = Source(raw.name, _UNDECODED.sub(western, raw.text))
    for word in words(raw.text.translate(_PUNCTUATION)):
        if word.type in ("STRING", "BACKQUOTED"):
            found = _UNDECODED.search(raw.text, word.start + 1, word.end - 1)
        else:
            found = _UNDECODED.match(raw.text, word.start) if word.type == "STRAY" else None
        if found:
            byte = ord(found[0]) - 0xDC00
            cause = f"the file is not UTF-8, so the byte 0x{byte:02X} could be several characters"
            raise HexError(cause, Span(source, *found.span()), SAVE)
    return source
