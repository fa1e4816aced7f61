"""The text of a file of data, however it was saved."""

import codecs
import re
import unicodedata

from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits, stopping
from hexdsl.runtime.stopping import checked

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32-LE",
    codecs.BOM_UTF32_BE: "UTF-32-BE",
    codecs.BOM_UTF16_LE: "UTF-16-LE",
    codecs.BOM_UTF16_BE: "UTF-16-BE",
}
SAVE = "save the file as UTF-8"
_ACCENTED = re.compile(".[\u0300-\u036f\u3099\u309a]{1,30}")
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by the zero bytes of ASCII characters."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    for encoding in ("UTF-16-LE", "UTF-16-BE"):
        head = data[:400].decode(encoding, "replace")
        if 2 * sum(" " <= each <= "~" or each in "\t\r\n" for each in head) > len(head):
            return encoding
    return None


def text_of(content: bytes) -> str:
    """Its lines end in \\n, and a letter with an accent is one character."""
    encoding = wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise HexError(
                f"it starts as {encoding}, but is damaged or binary", hint=SAVE
            ) from None
        if _CONTROLS.search(content):
            raise _binary() from None
        # A line at a time, since two programs may have written parts of the file.
        lines = enumerate(checked(content.splitlines()), 1)
        text = "\n".join(_line(line, number) for number, line in lines)
    if "\0" in text or text.startswith("%PDF-"):
        raise _binary()
    # Files that were joined have a mark each, and DOS ends a text with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    for ending in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(ending, "\n")
    limits.check_collection(text.count("\n"))
    return text if text.isascii() else _ACCENTED.sub(_composed, text)


def _composed(match: re.Match[str]) -> str:
    stopping.check()
    return unicodedata.normalize("NFC", match[0])


def _binary() -> HexError:
    return HexError("it is a binary file", hint="save it as plain text, or a spreadsheet as CSV")


def _line(line: bytes, number: int) -> str:
    for encoding in ("utf-8", "cp1252"):
        try:
            return line.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise HexError(f"line {number} is neither UTF-8 nor Windows' Western encoding", hint=SAVE)


def lines_of(text: str) -> list[str]:
    trimmed = "\n".join(line.rstrip() for line in checked(text.split("\n"))).strip("\n")
    return trimmed.split("\n") if trimmed else []
