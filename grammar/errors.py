"""Places in a program's text, and the root of all errors."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    text: str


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
        return f"{self.source.name}:{self.line}:{self.column}"


class HexError(Exception):
    """A fault in a program or its input. str() gives FILE:LINE:COLUMN: error: cause."""

    def __init__(self, message: str, span: Span | None = None, hint: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self._span = span
        self._hint = hint
        # The calls and imports that led to the fault, innermost first.
        self._calls: list[Span] = []

    def _at(self, span: Span) -> "HexError":
        """Give the error a place, unless it has a more exact one."""
        if self._span is None:
            self._span = span
        return self

    def _when(self, circumstances: str) -> "HexError":
        """Add the letters that a rule was given."""
        self.message += f" when {circumstances}"
        return self

    def _through(self, call: Span) -> "HexError":
        """Note a call on the way out, if it stands in another file than the last place."""
        innermost = self._calls[-1] if self._calls else self._span
        if innermost is not None and innermost.source is not call.source:
            self._calls.append(call)
        return self._at(call)

    def __str__(self) -> str:
        place = f"{self._span}: " if self._span else ""
        lines = [f"{place}error: {self.message}"]
        lines += [f"{call}: note: called from here" for call in self._calls]
        if self._hint:
            lines.append(f"hint: {self._hint}")
        return "\n".join(lines)


class IncompleteInput(HexError):
    """The text ends inside a bracket or a block: another line could mend it."""


class LimitError(HexError):
    """The work would pass a limit on states, memory, time or size."""
