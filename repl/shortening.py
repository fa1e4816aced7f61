"""Shorten a value's text by leaving out the middle of each long list, sum and number.

Invariant: what is left has the shape of the whole. Brackets stay in pairs, a fraction keeps both
its halves, and `...` stands only between two items of one list, two terms of one sum, or two
digits of one number.
"""

import re

_STRING = r'"(?:[^"\\]|\\.)*+"'
# From the loosest to the tightest. A minus that is no operator has no space after it.
_SEPARATORS = (r" for |, with |: ", r", ", r" = ", r" [-+] ", r"/", r"\*")
_LEAST = 24


def shortened(text: str, room: int) -> str:
    """The text, cut to about this many characters."""
    room = max(room, _LEAST)
    if len(text) <= room:
        return text
    for separator in _SEPARATORS:
        parts, joints = _split(text, separator)
        if joints:
            return _joined(parts, joints, room)
    if group := re.fullmatch(r"([^\"(\[{]*[(\[{])(.*)([)\]}][^\")\]}]*)", text):
        opening, inside, closing = group.groups()
        if room > _LEAST:
            return opening + shortened(inside, room - len(opening + closing)) + closing
        return f"{opening}...{closing}"
    return f"{text[: room * 2 // 3]}...{text[-room // 3 :]}"


def _split(text: str, separator: str) -> tuple[list[str], list[str]]:
    """The parts between the separators that no bracket or string holds, and those separators."""
    parts, joints = [], []
    depth = start = 0
    for match in re.finditer(rf"({separator})|([(\[{{])|([)\]}}])|{_STRING}", text):
        depth += bool(match[2]) - bool(match[3])
        if match[1] and not depth:
            parts.append(text[start : match.start()])
            joints.append(match[1])
            start = match.end()
    return [*parts, text[start:]], joints


def _joined(parts: list[str], joints: list[str], room: int) -> str:
    if len(parts) <= 3 or joints[0] in (" for ", ", with ", ": "):
        short = [part for part in parts if len(part) <= room // len(parts)]
        share = (room - len("".join(short + joints))) // max(len(parts) - len(short), 1)
        kept = [shortened(part, share) for part in parts]
        return "".join(part + joint for part, joint in zip(kept, [*joints, ""]))
    head, tail = shortened(parts[0], room // 2), joints[-1] + shortened(parts[-1], room // 3)
    first, last = 1, len(parts) - 2
    while first < last and len(head) + len(parts[first]) < room * 2 // 3:
        head += joints[first - 1] + parts[first]
        first += 1
    while first < last and len(head + tail) + len(parts[last]) + 8 < room:
        tail = joints[last - 1] + parts[last] + tail
        last -= 1
    gap = " + " if joints[0] == " - " else joints[0]
    return f"{head}{gap}...{tail}"
