"""Terms, or their ratios, against n. Floating point serves only to place the dots."""

from collections.abc import Sequence
from fractions import Fraction
from io import StringIO
from itertools import pairwise
from math import log10

from hexdsl.algebra.scalars import Rational
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import stopping
from hexdsl.values.kinds import Picture

STYLES = ("terms", "log", "ratios")
_COLUMNS, _ROWS = 60, 12
_FLOAT_DIGITS = 100


def _log(value: Rational) -> float:
    """Of the absolute value, which may be too large for a float."""
    return log10(abs(value.numerator)) - log10(value.denominator)


class Plot(Picture):
    def __init__(self, terms: Sequence[tuple[int, Rational]], style: str | None) -> None:
        """With no style, terms that span more than three decades go on a logarithmic scale."""
        if style is None:
            logs = [_log(a) for _, a in terms if a] or [0]
            wide = max(logs) - min(logs) > 3 and all(a >= 0 for _, a in terms)
            style = "log" if wide else "terms"
        self.title = {"terms": "a(n)", "log": "log10 |a(n)|", "ratios": "a(n)/a(n - 1)"}[style]
        if style == "ratios":
            terms = [(n, Fraction(b, a)) for (_, a), (n, b) in pairwise(terms) if a]
        if style == "log":
            self.points = [(n, _log(a)) for n, a in terms if a]
        else:
            digits = round(max((_log(a) for _, a in terms if a), default=0))
            shift = digits if abs(digits) > _FLOAT_DIGITS else 0
            self.title += f" / 10^{shift}" * bool(shift)
            self.points = [
                (n, float(a / Fraction(10) ** shift)) for n, a in stopping.checked(terms)
            ]
        if not self.points:
            raise HexError(f"there is nothing to plot: {self.title} has no value in this range")

    def text(self) -> str:
        first, last = self.points[0][0], self.points[-1][0]
        low, high = min(y for _, y in self.points), max(y for _, y in self.points)
        span = max(last - first, 1)
        width = span * min(4, _COLUMNS // span) if span <= _COLUMNS else _COLUMNS
        rows = _ROWS if high > low else 1
        canvas = [[" "] * (width + 1) for _ in range(rows)]
        for n, y in self.points:
            row = round((high - y) / (high - low) * (rows - 1)) if rows > 1 else 0
            canvas[row][round((n - first) * width / span)] = "*"
        ticks = {0: f"{high:.6g}", rows - 1: f"{low:.6g}"}
        margin = max(map(len, ticks.values()))
        lines = [f"{ticks.get(k, ''):>{margin}} | {''.join(row)}" for k, row in enumerate(canvas)]
        ends = f"{first} " + f"{last}".rjust(width - len(str(first))) * (last > first)
        axis = [f"{'':{margin}} +{'-' * (width + 2)} n", f"{'':{margin}}   {ends}"]
        return "\n".join(line.rstrip() for line in [self.title, *lines, *axis])

    def svg(self) -> str:
        try:
            import matplotlib
            from matplotlib.figure import Figure
        except ImportError:
            hint = "install it with `pip install matplotlib`, or install hexdsl's extra `plot`"
            raise HexError("a plot needs matplotlib to become SVG", hint=hint) from None
        figure = Figure(figsize=(6, 3.6), layout="constrained")
        axes = figure.subplots()
        axes.plot(*zip(*self.points), "o-", markersize=3 * (len(self.points) <= 200), linewidth=1)
        axes.set(xlabel="n", ylabel=self.title)
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.grid(alpha=0.3)
        written = StringIO()
        # With a fixed salt and no date, one plot always gives the same file.
        with matplotlib.rc_context({"svg.hashsalt": "hexdsl"}):
            figure.savefig(written, format="svg", metadata={"Date": None})
        document = written.getvalue()
        return document[document.index("<svg") :]
