"""Values that exist to be looked at: a printed line, and a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from itertools import zip_longest
from typing import Any

from hexdsl.runtime import limits, stopping
from hexdsl.values.kinds import List, Opaque, Value, identity
from hexdsl.values.printing import plain


@dataclass(frozen=True)
class Line(Opaque):
    items: tuple[Value, ...]
    kind = "a line"

    def text(self) -> str:
        return " ".join(map(plain, self.items))

    def identity(self) -> Any:
        return Line, identity(self.items)


@dataclass(frozen=True)
class Table(Opaque):
    """Its rows may differ in length, as those of a triangle do."""

    header: List | None
    rows: List
    kind = "a table"

    def members(self) -> Mapping[str, Value]:
        return {"header": self.header, "rows": self.rows}

    def identity(self) -> Any:
        return Table, identity((self.header, self.rows))

    def lines(self) -> List:
        return self.rows if self.header is None else List([self.header, *self.rows])

    def numeric_columns(self) -> list[bool]:
        """These are set flush right."""
        blank = [0] * len(self.header or ())
        columns = zip_longest(blank, *self.rows, fillvalue=0)
        return [all(isinstance(cell, int | Fraction) for cell in column) for column in columns]

    def _texts(self) -> list[list[str]]:
        return [list(map(plain, row)) for row in stopping.checked(self.lines())]

    def text(self) -> str:
        # A picture in a cell takes several lines.
        lines = [
            line
            for row in self._texts()
            for line in list(zip_longest(*(cell.split("\n") for cell in row), fillvalue="")) or [()]
        ]
        widths = [max(map(len, column)) for column in zip_longest(*lines, fillvalue="")]
        limits.check_memory(len(lines) * sum(widths))
        pads = [str.rjust if numeric else str.ljust for numeric in self.numeric_columns()]
        return "\n".join(
            "  ".join(pad(cell, width) for pad, cell, width in zip(pads, line, widths)).rstrip()
            for line in lines
        )

    def html(self) -> str:
        sides = ["right" if numeric else "left" for numeric in self.numeric_columns()]
        rows = []
        for number, row in enumerate(self._texts()):
            tag = "th" if number == 0 and self.header is not None else "td"
            cells = (
                f'<{tag} style="text-align: {side}; white-space: pre-wrap">{escape(cell)}</{tag}>'
                for side, cell in zip(sides, row)
            )
            rows.append(f"<tr>{''.join(cells)}</tr>")
        # These classes keep a notebook from reading the text between two $ as LaTeX.
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(rows)}</table>'
