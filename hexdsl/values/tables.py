"""Values that exist to be looked at: a printed line, and a table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from itertools import accumulate, zip_longest
from typing import Any

from hexdsl.algebra.reals import Real
from hexdsl.runtime import limits
from hexdsl.runtime.stopping import checked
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
        numeric = [True] * max(map(len, self.lines()), default=0)
        for row in checked(self.rows):
            for column, cell in enumerate(checked(row)):
                numeric[column] &= isinstance(cell, int | Fraction | Real)
        return numeric

    def _texts(self) -> Iterator[list[str]]:
        return (list(map(plain, checked(row))) for row in checked(self.lines()))

    def text(self) -> str:
        numeric = self.numeric_columns()
        lines: list[tuple[str, ...]] = []
        widths = [0] * len(numeric)
        for row in self._texts():
            # A picture in a cell takes several lines.
            cells = [cell.split("\n") for cell in checked(row)]
            for line in checked(zip_longest(*cells, fillvalue="") if row else [()]):
                lines.append(line)
                for column, cell in enumerate(checked(line)):
                    widths[column] = max(widths[column], len(cell))
        # A line holds all its columns in full, but for a last one that is flush left.
        starts = [0, *accumulate(widths)]
        full = (len(line) - 1 + numeric[len(line) - 1] for line in checked(lines) if line)
        limits.check_memory(sum(starts[count] for count in full))
        pads = [str.rjust if is_numeric else str.ljust for is_numeric in numeric]
        padded = (zip(checked(line), pads, widths) for line in checked(lines))
        return "\n".join(
            "  ".join(pad(cell, width) for cell, pad, width in line).rstrip() for line in padded
        )

    def html(self) -> str:
        sides = ["right" if numeric else "left" for numeric in self.numeric_columns()]
        rows = []
        for number, row in enumerate(self._texts()):
            tag = "th" if number == 0 and self.header is not None else "td"
            cells = (
                f'<{tag} style="text-align: {side}; white-space: pre-wrap">{escape(cell)}</{tag}>'
                for side, cell in zip(sides, checked(row))
            )
            rows.append(f"<tr>{''.join(cells)}</tr>")
        # These classes keep a notebook from reading the text between two $ as LaTeX.
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(rows)}</table>'
