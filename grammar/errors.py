"""Places in a program's text, and the root of all errors."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from hexdsl.grammar.excerpt import excerpt, harmless

_BOLD, _RED, _YELLOW, _BLUE, _CYAN = "1", "1;31", "1;33", "34", "1;36"
_MOST_CALLS = 3


@dataclass(frozen=True)
class Source:
    name: str
    text: str
    # Of a file: where its paths start.
    folder: Path | None = None

    def __post_init__(self) -> None:
        """However the text arrived, its lines end in \\n and it has no byte-order mark."""
        text = self.text.removeprefix("\ufeff").removesuffix("\x1a")  # DOS ends a text with Ctrl-Z.
        object.__setattr__(self, "text", text.replace("\r\n", "\n").replace("\r", "\n"))


@dataclass(frozen=True)
class Span:
    """The characters source.text[start:end]."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def to(self, last: "Span") -> "Span":
        return Span(self.source, self.start, last.end)

    def __str__(self) -> str:
        return f"{harmless(self.source.name)}:{self.line}:{self.column}"


class _Diagnostic(Exception):
    """A cause, its place, and a likely fix."""

    _severity, _colour = "error", _RED

    def __init__(self, message: str, span: Span | None = None, hint: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self._span = span
        self._hint = hint
        # The calls and imports that led to the fault, innermost first.
        self._calls: list[Span] = []

    def render(self, colour: bool) -> str:
        """FILE:LINE:COLUMN: error: cause; then the marked line, the hint, and the user's call."""

        def paint(text: str, style: str) -> str:
            return f"\x1b[{style}m{text}\x1b[0m" if colour else text

        def section(span: Span | None, label: str, style: str, text: str) -> list[str]:
            heading = f"{paint(label + ':', style)} {harmless(text)}"
            if span is None:
                return [heading]
            line, indent, width = excerpt(span.source.text, span.start, span.end)
            number = f"{span.line:4}"
            return [
                f"{paint(f'{span}:', _BOLD)} {heading}",
                f"{paint(number + ' |', _BLUE)} {line}".rstrip(),
                f"{paint(' ' * len(number) + ' |', _BLUE)} {' ' * indent}"
                + paint("^" * width, style),
            ]

        lines = section(self._span, self._severity, self._colour, self.message)
        if self._hint:
            lines += section(None, "hint", _CYAN, self._hint)
        for call in self._calls[-_MOST_CALLS:]:
            lines += section(call, "note", _CYAN, "called from here")
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.render(colour=False)

    def _at(self, span: Span) -> Self:
        """Give it a place, unless it has a more exact one."""
        if self._span is None:
            self._span = span
        return self


class HexWarning(_Diagnostic, UserWarning):
    """The answer is right, but the program probably does not say what was meant."""

    _severity, _colour = "warning", _YELLOW


class HexError(_Diagnostic):
    """A fault in a program or its input."""

    def _hinted(self, hint: str | None) -> "HexError":
        """Take a better hint, if there is one."""
        self._hint = hint or self._hint
        return self

    def _when(self, circumstances: str) -> "HexError":
        """Add the letters that a rule was given."""
        self.message += f" when {circumstances}"
        return self

    def _through(self, call: Span) -> "HexError":
        """Note a call on the way out, if it stands in another file than the last place."""
        innermost = self._calls[-1] if self._calls else self._span
        if innermost is not None and innermost.source != call.source:
            self._calls.append(call)
        return self._at(call)


class IncompleteInput(HexError):
    """The text ends inside a bracket or a block: another line could mend it."""


class LimitError(HexError):
    """The work would pass a limit on states, memory, time or size."""
