"""Say why a word cannot stand where it does, and what was probably meant."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from itertools import tee

from hexdsl.grammar.builder import Word
from hexdsl.grammar.errors import HexError, Source, Span
from hexdsl.grammar.habits import scientific
from hexdsl.grammar.lexer import CLOSERS, RESERVED, Reader, opens_block, words

LET_IN = "there is no `let ... in`"
LET_ALONE = "`let` is a statement: write `let x = 1; x + 1`, or give a function a parameter"
NO_DICTIONARY = (
    "there are no dictionaries: write a list of pairs, which `lookup(pairs, key)` reads; "
    "and a graph as its edges, `[(1, 2), (1, 3)]`"
)
_FUNCTION = "define a function as `let f(n) = n + 1`"
_VALUE = "name a value as `let n = 1`"
_CHOICE = "a choice is written `a if condition else b`"
_LOOP = "a loop is a comprehension, as in `[k^2 for k in 1..5]`"
_COMMENT = "a comment starts with `#`"
_RANGE = "a range is written `1..5`"
_DITTO = "at the prompt the last value is `_`; in a file, name it with `let`"
_DITTOS = "only the last value is kept, as `_` at the prompt: name earlier ones with `let`"
_IMMUTABLE = "values never change: name the new one, as in `let m = n + 1`"
# What follows the 0 of Python's 0b101, 0o17 and 0xff.
_IN_A_BASE = re.compile(r"b[01]{1,64}|o[0-7]{1,32}|x[0-9a-fA-F]{1,32}")

# Other languages' operators, found in the text at the fault.
_OPERATORS = {
    ":=": "name a value as `let n = 1`, and a function as `let f(n) = n + 1`",
    **dict.fromkeys(["<>", "~=", "/=", "!=="], "write `!=`"),
    **dict.fromkeys(["&&", "∧"], "write `and`"),
    **dict.fromkeys(["||", "∨"], "write `or`"),
    **dict.fromkeys(["~", "¬"], "write `not`"),
    **dict.fromkeys(["+=", "-=", "*="], _IMMUTABLE),
    **dict.fromkeys(["...", "…"], _RANGE),
    **dict.fromkeys(["=<", "⊆"], "write `<=`"),
    "=>": "write `>=` to compare, or `->` in a `follow` clause",
    "<<": "write `a*2^k`",
    ">>": "write `a // 2^k`",
    "/*": _COMMENT,
    "===": "write `==`",
    "!": "write `not a` to negate, and `factorial(n)` for n!",
    "\\": "write `-` for a difference of sets; to continue a line, leave a bracket open",
    "∈": "write `in`",
    "∉": "write `not in`",
    "⊕": "write `xor(a, b)`",
    "∪": "write `|`",
    "∩": "write `&`",
    "∅": "write `{}`",
    "÷": "write `/`",
    "—": "write `-`",
}
# Other languages' words: those that come before an operand, and those between two.
_OPENINGS = {
    **dict.fromkeys(["def", "function", "fun", "fn", "lambda", "return"], _FUNCTION),
    **dict.fromkeys(["var", "const", "local"], _VALUE),
    **dict.fromkeys(["for", "while"], _LOOP),
    **dict.fromkeys(["if", "elif", "else"], _CHOICE),
    **dict.fromkeys(["//", "%"], _COMMENT),
    "print": "write `print(a, b)`; an expression on a line of its own also shows its value",
    "from": "write `import NAME`, which takes all of its definitions",
    "symbol": "write `symbols`",
}
_INFIXES = {
    "mod": "write `%`",
    "div": "write `//`",
    "is": "write `==`",
    "union": "write `|`",
    "intersect": "write `&`",
    "minus": "write `-`",
    "subset": "write `<=`",
    "xor": "write `xor(a, b)` for the bits of integers, and `a != b` for truth values",
    "elif": "write `a if c else b if d else e`",
}
# Words that may be taken for clauses of a lattice.
_LATTICE_CLAUSES = {
    **dict.fromkeys(
        ["vertices", "vertex", "nodes", "node", "edges", "edge"],
        "`graph [(1, 2), (2, 3), (4,)]` gives the edges, and any vertex that has none; "
        "`site v in S` gives each vertex a value, and `bond via neighbours` chooses edges",
    ),
    **dict.fromkeys(["cols", "width"], "write `columns`"),
    "height": "write `rows`",
    **dict.fromkeys(["grid", "cells", "region"], 'write `board S`, as in `board cells(["##"])`'),
}


def syntax_error(source: Source, position: int) -> HexError:
    """The error for the word at this position, or for the end of the text."""
    fault = _Fault(source, position)
    error = fault.in_habits() or fault.in_characters() or fault.in_brackets() or fault.in_block()
    return error or fault.in_words()


def named_by_let_in(source: Source, position: int) -> list[str]:
    """The names of a `let` on this line, if an `in` outside brackets comes before this position."""
    statement: list[str] = []
    depth, has_in = 0, False
    for word in words(source.text[source.text.rfind("\n", 0, position) + 1 : position]):
        depth += (word in CLOSERS) - (word in CLOSERS.values())
        has_in |= word == "in" and not depth and "not" not in statement[-1:]
        statement.append(word)
        if word == ";":
            statement, has_in = [], False
    is_let = has_in and statement[0] == "let" and "=" in statement
    return statement[1 : statement.index("=")] if is_let else []


def _near(word: str, known: Iterable[str]) -> str | None:
    matches = get_close_matches(word[:40].lower(), sorted(known), n=1, cutoff=0.75)
    return f"did you mean `{matches[0]}`?" if matches and matches[0] != word else None


def _either(choices: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))


class _Fault:
    def __init__(self, source: Source, position: int) -> None:
        """Read again up to the fault: a parser that has refused a word has already moved."""
        self.source, self.reader = source, Reader()
        self.rest: Iterator[Word] = words(source.text + "\n")
        # The words of the statement or clause so far.
        self.before: list[Word] = []
        for word in self.rest:
            self.word = word
            if word.start >= position:
                break
            if not self.reader.skips(word):
                self.reader.feed(word)
                self.before.append(word)
                if word.type == "SEPARATOR":
                    self.before.clear()
        self.accepted = self.reader.accepts()
        self.keywords = {each for each in self.accepted if each.islower()}
        self.last = self.before[-1] if self.before else Word("SEPARATOR", "\n")
        self.first = self.before[0] if self.before else self.word

    def error(self, message: str, hint: str | None, at: Word | None = None) -> HexError:
        word = at or self.word
        end = min(word.end, len(self.source.text))
        return HexError(message, Span(self.source, word.start, end), hint)

    def line_of(self, word: Word) -> int:
        return Span(self.source, word.start, word.end).line

    def in_habits(self) -> HexError | None:
        """What Maple reads as one word, but the lexer as several, or as something else."""
        word, source = self.word, self.source
        rest = source.text[word.start : word.start + 200].partition("\n")[0]
        if number := scientific(source, word.start):
            return HexError("a number cannot have an exponent after `e`", *number)
        if self.last == "0" and self.last.end == word.start and _IN_A_BASE.fullmatch(word):
            span = Span(source, self.last.start, word.end)
            return HexError("numbers are written in base 10", span, f"write `{int(span.text, 0)}`")
        if word.startswith("`"):
            return self.error("backquotes do not make a string", 'a string is written "like this"')
        if word == "%" and "NUMBER" in self.accepted and self.last != "%":
            if not self.before and re.match(r"%+\s*(\w|[-=*]{3})", rest):
                return None  # A comment, as in TeX.
            ditto = rest[: len(rest) - len(rest.lstrip("%"))][:3]
            span = Span(source, word.start, word.start + len(ditto))
            hint = _DITTO if ditto == "%" else _DITTOS
            return HexError(f"`{ditto}` does not stand for an earlier value", span, hint)
        is_let = self.last == "let" and self.last.type == "NAME" and word.type == "NAME"
        if is_let and re.match(r"\w+(\(.*?\))?\s*=(?!=).*\bin\b", rest):
            return self.error(LET_IN, LET_ALONE, self.last)
        if self.first == "let" and self.last == "in" and word == "\n" and "=" in self.before:
            error = self.in_words()
            return error._hinted(f"{error._hint}; {LET_IN}")
        if self.before == ["Digits"] and rest.startswith((":=", "=")):
            hint = "numbers are exact; `decimal(x, 20)` rounds one to 20 digits"
            return self.error("there is no setting `Digits`", hint, self.first)
        if self.reader.in_import and word in (".", "..", "/", "\\", "~", "-"):
            hint = 'write `read HexANIMALS` for a bundled program, or `read "mine.hex"` for a file'
            return self.error(
                f"a program's name cannot hold `{word}`, and a path needs quotes", hint
            )
        return None

    def in_characters(self) -> HexError | None:
        word, text = self.word, self.source.text
        if word.type == "OPEN_STRING":
            closer = "”" if word[0] in "“”„" else "’" if word[0] in "‘’‚" else word[0]
            hint = f"end it with {closer} on the same line"
            if word[0] in "'’" and self.before and self.last.end == word.start:
                hint = "a name cannot hold a prime; a derivative is written `diff(f, z)`"
            return self.error("this string is not closed", hint)
        for spelling in sorted(_OPERATORS, key=len, reverse=True):
            start = text.find(spelling, max(word.start - len(spelling) + 1, 0), word.end + 2)
            if 0 <= start <= word.start:
                span = Span(self.source, start, start + len(spelling))
                return HexError(f"`{spelling}` is not an operator", span, _OPERATORS[spelling])
        if word.type != "STRAY":
            return None
        if word.isascii() and word.isprintable():
            return self.error(f"`{word}` has no meaning outside a string", None)
        if word == "\ufffd" or unicodedata.category(word) == "Cs":
            return self.error("this character was lost in decoding", "save the text as UTF-8")
        name = f"U+{ord(word):04X} {unicodedata.name(word, '')}".strip()
        if word.isprintable():
            return self.error(f"`{word}` ({name}) has no meaning outside a string", None)
        return self.error(f"there is an invisible character here ({name})", "delete it")

    def in_brackets(self) -> HexError | None:
        word, brackets = self.word, self.reader.brackets
        if not brackets:
            is_closer = word in CLOSERS.values()
            return self.error(f"this `{word}` closes nothing", None) if is_closer else None
        opener = brackets[-1]
        closer = CLOSERS[opener]
        if word in CLOSERS.values() and word != closer:
            message = f"this `{word}` does not match the `{opener}` on line {self.line_of(opener)}"
            return self.error(message, f"close that with `{closer}`")
        # Lines run together inside a bracket, so a missing closer shows only on a later one.
        depth = len(brackets)
        if word == ";" or self.line_of(word) > self.line_of(opener):
            for later in (word, *self.rest):
                depth += (later in CLOSERS) - (later in CLOSERS.values())
                if depth == 0:
                    return None
            return self.error(
                f"this `{opener}` is never closed", f"close it with `{closer}`", opener
            )
        return None

    def in_block(self) -> HexError | None:
        word, block = self.word, self.reader.block
        if block is None:
            return None
        if self.first is block and word in (":", "{", "=") and "SEPARATOR" in self.accepted:
            fix = f"remove the `{word}`: the clauses start on the next line, and `end` closes them"
            return self.error(f"the first line of a {block} does not end in `{word}`", fix)
        if self.before:
            return None
        clauses = sorted(self.keywords - {"end"})
        hint = _LATTICE_CLAUSES.get(word) if block == "lattice" and self._is_ended() else None
        hint = hint or _near(word, self.keywords)
        if hint is None and word.isidentifier() and not self._is_ended():
            hint = f"write `end` before line {self.line_of(word)}"
            return self.error(f"this {block} lacks its `end`", hint, block)
        hint = hint or "a clause starts with " + _either([f"`{each}`" for each in clauses])
        return self.error(f"`{word.value[:40]}` does not start a clause of a {block}", hint)

    def _is_ended(self) -> bool:
        """Whether an `end` starts a line before another block does."""
        previous = self.word
        if opens_block(previous):
            return False
        self.rest, later = tee(self.rest)
        for word in later:
            if previous.type == "SEPARATOR" and (word == "end" or opens_block(word)):
                return word == "end"
            previous = word
        return False

    def in_words(self) -> HexError:
        word, last = self.word, self.last
        if word in RESERVED and "NAME" in self.accepted and "NUMBER" not in self.accepted:
            return self.error(f"`{word}` is a reserved word", "choose another name")
        is_foreign = last in _OPENINGS and last.type == "NAME" and last != "print"
        if is_foreign and word.type in ("NAME", "NUMBER", "STRING"):
            return self.error(f"`{last}` is not a word of this language", _OPENINGS[last], last)
        found = "the line ends" if word == "\n" else f"found `{word.value[:40]}`"
        if wanted := self._wanted():
            after = f" after `{last.value[:40]}`" if self.before else ""
            return self.error(f"expected {wanted}{after}, but {found}", self._hint())
        return self.error(f"`{word.value[:40]}` cannot follow `{last.value[:40]}`", self._hint())

    def _wanted(self) -> str | None:
        """What must come next, unless what stands before is complete."""
        accepted = self.accepted
        if "NUMBER" in accepted:
            return "a value"
        if "NAME" in accepted:
            return "a name or a path in quotes" if "STRING" in accepted else "a name"
        if "SEPARATOR" in accepted:
            return None
        if "+" in accepted:  # Any operator could go on, but only these can end the expression.
            accepted = accepted & {",", *CLOSERS.values(), *self.keywords - RESERVED, "else"}
        return _either([f"`{each}`" for each in sorted(accepted)]) if accepted else None

    def _hint(self) -> str | None:
        word, last, first = self.word, self.last, self.first
        starts_value = word.type in ("NAME", "NUMBER", "STRING") or word in CLOSERS
        if first in _OPENINGS and len(self.before) <= 1:
            return _OPENINGS[first]
        if self.before == ["help"] and word.isidentifier():
            return f"write `help({word.value[:40]})`"
        if "proc" in self.before or last == "lambda":
            return _FUNCTION
        if word == "=":
            return self._equals_hint()
        if word in _INFIXES and "+" in self.accepted:
            return _INFIXES[word]
        if word in ("if", "for") and "NUMBER" in self.accepted:
            return _OPENINGS[word]
        if "else" in self.accepted:
            has_where = first in ("letter", "track") and "where" not in self.before
            return "write `where` for `if`" if has_where and word == "\n" else _CHOICE
        if "then" in self.accepted and word == "\n":
            return "a track is written `track t = FIRST then NEXT`"
        if word == "." or (last == "." and word.type != "NAME"):
            return "a decimal has digits on both sides of its point, as in `0.5`"
        if word == "\n":
            return "to continue on the next line, leave a bracket open" if self.before else None
        if word == ":":
            return self._colon_hint()
        if word == "," and first == "board" and not self.reader.brackets:
            return "for a rectangle, write `rows h` and `columns w`"
        if word == "->" and first != "follow":
            return _FUNCTION
        if word == "|" and "NUMBER" in self.accepted:
            return "write `abs(n)` for an absolute value, and `len(s)` for a size"
        if word in ("if", "when", "with", "such") and "where" in self.accepted:
            return "write `where`"
        if word == "where" and "via" in self.before:
            return "offsets take no condition: they link all the sites that are not 0"
        if self.before in (["start", "weight"], ["finish", "weight"]):
            return "a `weight` clause weighs every letter; a track can tell the first from the rest"
        if word == "from" and "via" in self.before:
            return (
                "`connect` joins all the sites that are not 0; `total ... per piece` can say more"
            )
        if last == "end" and last.type == "END":
            return "`end` stands alone"
        if not starts_value:
            return None
        if len(self.before) == 1 and first.type == "NAME" and (hint := _opening_hint(first)):
            return hint
        return _near(word, self.keywords) or self._juxtaposition_hint()

    def _colon_hint(self) -> str:
        if self.reader.brackets[-1:] != ["{"]:
            return "remove the `:`"
        is_key = self.last.type in ("NUMBER", "STRING")
        if is_key or re.match(r"\s*[\[{]", self.source.text[self.word.end :]):
            return NO_DICTIONARY
        return "a set is built as `{k for k in S if condition}`"

    def _equals_hint(self) -> str | None:
        if "in" in self.accepted and "==" not in self.accepted:
            return "write `in`"
        if "==" not in self.accepted:
            return None
        if self.reader.brackets and ("subs" in self.before or "eval" in self.before):
            return "write `subs(f, x, 1)`, or `subs(f, [(x, 1), (y, 2)])` for several symbols"
        if self.first.type != "NAME" or self.reader.brackets:
            return "write `==` to compare"
        left = self.source.text[self.first.start : self.last.end]
        if not re.fullmatch(r"[\w, ()]{1,40}", left):
            return "write `==` to compare"
        return f"write `let {left} = ...` to define it, or `==` to compare"

    def _juxtaposition_hint(self) -> str | None:
        word, last = self.word, self.last
        if last.type == "NUMBER" and re.fullmatch(r"(_[0-9]+)+", word):
            return "write the digits with nothing between them"
        if "*" in self.accepted and word.type != "STRING" and last.type != "STRING":
            if self.reader.brackets and last.end < word.start:
                return "write `,` between items, or `*` to multiply"
            left = "(...)" if last == ")" else last.value[:40]
            return f"to multiply, write `{left}*{word.value[:40]}`"
        return "write `,` between items" if "," in self.accepted else None


def _opening_hint(word: Word) -> str | None:
    """The hint for a name that starts a statement, but was meant as a keyword."""
    statements = {each for each in Reader().accepts() if each.islower()}
    for block in words(" ".join(sorted(statements))):
        if opens_block(block):
            reader = Reader()
            if all(reader.feed(each) for each in words(f"{block} _;")) and word in reader.accepts():
                return f"`{word}` starts a clause, which belongs between `{block} NAME` and `end`"
    return _near(word, statements - RESERVED)
