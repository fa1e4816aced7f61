"""Show a stranger's text on a terminal: no raw control character, and no endless line."""

import unicodedata

_WINDOW, _LEAD = 100, 40
_LONGEST = 2000


def _shown(character: str) -> str:
    if character.isprintable():
        return character
    return " " if unicodedata.category(character) == "Zs" else ascii(character)[1:-1]


def harmless(text: str) -> str:
    """One line, with control characters and bidirectional overrides written as escapes."""
    if len(text) > _LONGEST:
        text = f"{text[:200]}...{text[-200:]}"
    return "".join(map(_shown, text))


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(each) in "WF" for each in text)
    return len(text) + wide - sum(unicodedata.category(each) == "Mn" for each in text)


def excerpt(text: str, start: int, end: int) -> tuple[str, int, int]:
    """The line that holds `start`, and the columns before and under text[start:end] in it."""
    first = text.rfind("\n", 0, start) + 1
    last = text.find("\n", start)
    last = len(text) if last < 0 else last
    left = first if last - first <= _WINDOW else max(first, start - _LEAD)
    right = min(last, left + _WINDOW)
    end = min(end, right)
    before, marked, after = (
        harmless(text[a:b].replace("\t", "    "))
        for a, b in ((left, start), (start, end), (end, right))
    )
    before = "..." * (left > first) + before
    line = before + marked + after + "..." * (right < last)
    return line.rstrip(), _width(before), max(_width(marked), 1)
