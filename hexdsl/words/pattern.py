"""Read a regular expression in Python's syntax, as a tree of atoms that each take one character.

Python's `re` says whether the text is well formed, and which characters an atom takes, so classes,
escapes and flags mean exactly what they mean there. It never matches more than one character, since
on a longer text it can take an exponential time and cannot be stopped.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.runtime import helper_process, stack, stopping
from hexdsl.values.kinds import Value
from hexdsl.values.printing import brief

# What takes no character. An atom that takes one is a number from 0 on.
EMPTY, BEGIN, END = -1, -2, -3

_DEEPEST = 100
# `re` may take seconds to compile a longer text.
_SHORT = 300
_TOKEN = re.compile(
    r"""(?P<reference> \(\?P= | \(\?\( | \\(?![0-7]{3})[1-9] )
    | (?P<around> \(\?<?[=!] | \\[bB] )
    | (?P<possessive> \(\?> )
    | (?P<comment> \(\?\#(?:\\.?|[^\\)])*\)? )
    | (?P<flags> \(\?(?P<on>[aiLmsux]*)(?:-(?P<off>[imsx]*))?[:)] )
    | (?P<open> \((?:\?P<\w*>)? ) | (?P<close> \) ) | (?P<bar> \| )
    | (?P<repeat> (?:[*+?] | \{(?!\})(?P<low>[0-9]*)(?:,(?P<high>[0-9]*))?\}) (?P<mode>[?+]?) )
    | (?P<begin> \^ | \\A ) | (?P<end> \$ | \\[Zz] )
    | (?P<set> \[\^?\]?(?:\\.?|[^\\\]])*\]? )
    | (?P<escape> \\(?:x\w{2} | u\w{4} | U\w{8} | N\{[^{}]*\} | 0[0-7]{0,2} | [0-7]{3} | .) | \. )
    | (?P<plain> . )""",
    re.VERBOSE | re.DOTALL,
)
_IGNORED = re.compile(r"(?:[ \t\n\r\v\f]|#(?:\\.|[^\\\n])*)*", re.DOTALL)
_SET = re.compile(r"(\[\^?)(\]?(?:\\.?|[^\\\]])*)(\]?)", re.DOTALL)
_MEMBER = r"(\\(?:x\w{2}|u\w{4}|U\w{8}|N\{[^{}]*\}|[0-7]{1,3}|.)|.)"
_RANGE = re.compile(f"{_MEMBER}(?:-{_MEMBER})?", re.DOTALL)
_REFUSED = {
    "reference": ("a back-reference", "a track can remember an earlier letter"),
    "around": ("look-around", "use several `matches` clauses, or `avoid` and `follow`"),
    "possessive": ("a possessive or atomic form", "write the plain form, which gives back"),
}
_COUNTS = {"*": (0, None), "+": (1, None), "?": (0, 1)}


@dataclass(frozen=True, eq=False)
class Either:
    options: list[list["Node"]]


@dataclass(frozen=True, eq=False)
class Repeat:
    body: "Node"
    least: int
    most: int | None


Node = int | Either | Repeat


class Pattern:
    def __init__(self, text: str) -> None:
        tokens = list(_tokens(text))
        checked = "".join(spelling for _, spelling, _ in tokens)
        if fault := (stack.deeper if len(text) <= _SHORT else helper_process.call)(_fault, checked):
            raise HexError(f"this is no regular expression: {fault}")
        self._atoms: dict[str, int] = {}
        self._reads_lines = False
        self.root = self._tree(tokens)
        self.atoms_of = cache(self._find_atoms)

    def _tree(self, tokens: list["_Token"]) -> Node:
        groups = [Either([[]])]
        for token, spelling, flags in stopping.checked(tokens):
            kind, row = token and token.lastgroup, groups[-1].options[-1]
            if token is None or kind == "comment" or (kind == "flags" and spelling[-1] == ")"):
                continue
            if kind in ("open", "flags"):
                groups.append(Either([[]]))
                row.append(groups[-1])
            elif kind == "close":
                groups.pop()
            elif kind == "bar":
                groups[-1].options.append([])
            elif kind == "repeat":
                row.append(Repeat(row.pop(), *_counts(token)))
            elif kind in ("begin", "end"):
                self._reads_lines |= spelling == "$" or (spelling == "^" and "m" in flags)
                row.append(BEGIN if kind == "begin" else END)
            else:
                atom = re.escape(spelling) if kind == "plain" else spelling
                atom = f"(?{''.join(sorted(flags & set('ais')))}:{atom})"
                row.append(self._atoms.setdefault(atom, len(self._atoms)))
        return groups[0]

    def character(self, letter: Value) -> str:
        if type(letter) is int and 0 <= letter <= 9:
            return str(letter)
        if not isinstance(letter, str) or len(letter) != 1:
            wanted = "a regular expression needs letters that are characters or the digits 0 to 9"
            raise HexError(f"{wanted}, not {brief(letter)}", hint="`matches` also takes a grammar")
        if letter == "\n" and self._reads_lines:
            hint = "write \\A and \\Z, or leave them out: the whole word must match in any case"
            raise HexError("^ and $ cannot be used where a newline is a letter", hint=hint)
        return letter

    def _find_atoms(self, character: str) -> frozenset[int]:
        """Those that take this character."""
        atoms = stopping.checked(self._atoms.items())
        return frozenset(number for atom, number in atoms if re.fullmatch(atom, character))


# The match, or None for what is ignored; the text for `re`; and the flags that hold there.
_Token = tuple[re.Match[str] | None, str, frozenset[str]]


def _tokens(text: str) -> Iterator[_Token]:
    """It takes any text, since `re` has not seen it yet."""
    flags: list[frozenset[str]] = [frozenset()]
    place = 0
    while place < len(text):
        stopping.check()
        if "x" in flags[-1] and (ignored := _IGNORED.match(text, place)) and ignored[0]:
            place = ignored.end()
            yield None, ignored[0], flags[-1]
            continue
        token = _TOKEN.match(text, place)
        assert token, "any character is a token"
        place, kind = token.end(), "possessive" if token["mode"] == "+" else token.lastgroup
        if kind in _REFUSED:
            what, hint = _REFUSED[kind]
            raise HexError(f"`matches` cannot take {what}, as in `{token[0]}`", hint=hint)
        if kind == "flags":
            off = (token["off"] or "") + "a" * ("u" in token["on"])
            flags.append((flags[-1] | set(token["on"])) - set(off))
            if token[0].endswith(")"):
                del flags[-2]
        elif kind == "open":
            flags.append(flags[-1])
        elif kind == "close" and len(flags) > 1:
            flags.pop()
        if len(flags) > _DEEPEST:
            raise LimitError(
                f"the groups of a regular expression nest past the limit of {_DEEPEST}"
            )
        yield token, _plain_set(token[0]) if kind == "set" else token[0], flags[-1]


def _plain_set(text: str) -> str:
    """Escape each member. `re` warns of `--` and `&&`, which a later Python may read otherwise."""

    def escaped(members: re.Match[str]) -> str:
        ends = filter(None, members.groups())
        return "-".join(end if end[0] == "\\" else re.escape(end) for end in ends)

    parts = _SET.fullmatch(text)
    assert parts, "it is a token of this kind"
    return parts[1] + _RANGE.sub(escaped, parts[2]) + parts[3]


def _fault(text: str) -> str | None:
    try:
        re.compile(text)
    except re.error as error:
        return error.msg
    except (OverflowError, ValueError) as error:
        return "a number in it is too large" if "flag" not in str(error) else str(error)
    return None


def _counts(token: re.Match[str]) -> tuple[int, int | None]:
    if token["low"] is None:
        return _COUNTS[token[0][0]]
    least = int(token["low"] or 0)
    if token["high"] is None:
        return least, least
    return least, int(token["high"]) if token["high"] else None
