"""Points, or the ratios of their heights, on two axes. Floating point only places the dots."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from io import StringIO
from itertools import pairwise
from math import log10
from typing import NamedTuple

from hexdsl.algebra.arithmetic import run
from hexdsl.algebra.scalars import Rational
from hexdsl.grammar.errors import HexError
from hexdsl.runtime.stopping import checked
from hexdsl.values.kinds import Picture

STYLES = ("terms", "log", "ratios")
_TITLES = {
    "n": {"terms": "a(n)", "log": "log10 |a(n)|", "ratios": "a(n)/a(n - 1)"},
    "x": {"terms": "y", "log": "log10 |y|", "ratios": "y/(previous y)"},
}
_COLUMNS, _ROWS = 60, 12
_FLOAT_DIGITS = 100
# More may keep matplotlib busy for a second, and it cannot be stopped.
_MANY_POINTS = 20_000
# In text, one for each series, and one for a place where different series meet.
_MARKS, _SHARED = "*o+x#@%&ABCDEFGHIJKL", "?"
_MARKERS = "os^Dv<>"  # matplotlib's. With its ten colours, no two series look alike.


class Series(NamedTuple):
    name: str | None
    points: Sequence[tuple[Rational, Rational]]
    # "n" for terms, and "x" for pairs.
    variable: str


def _log(value: Rational) -> float:
    """The logarithm of the absolute value, which may be too large for a float."""
    return log10(abs(value.numerator)) - log10(value.denominator)


def _usual_style(heights: Sequence[Rational]) -> str:
    """Terms that span more than three decades go on a logarithmic scale."""
    logs = [_log(y) for y in checked(heights) if y] or [0]
    return "log" if max(logs) - min(logs) > 3 and all(y >= 0 for y in heights) else "terms"


class _Axis:
    """Numbers beyond floating point are divided by a power of ten, which the title gives."""

    def __init__(self, title: str, values: Iterable[Rational]) -> None:
        digits = round(max((_log(value) for value in checked(values) if value), default=0))
        shift = digits if abs(digits) > _FLOAT_DIGITS else 0
        self.title = title + f" / 10^{shift}" * bool(shift)
        self._unit = Fraction(10) ** shift

    def scaled(self, value: Rational) -> float:
        return float(value / self._unit)


def _styled(series: Series, style: str) -> Sequence[tuple[Rational, Rational]]:
    points = checked(series.points)
    if style == "ratios":
        return [(x, Fraction(y, before)) for (_, before), (x, y) in pairwise(points) if before]
    if style == "log":
        return [(x, Fraction(_log(y))) for x, y in points if y]
    return series.points


class Plot(Picture):
    def __init__(self, series: Sequence[Series], style: str | None) -> None:
        if len(series) > len(_MARKS):
            raise HexError(f"a plot holds at most {len(_MARKS)} series, not {len(series):,}")
        style = style or _usual_style([y for each in series for _, y in each.points])
        variable = "x" if any(each.variable == "x" for each in series) else "n"
        exact = [_styled(each, style) for each in series]
        self.x = _Axis(variable, (x for points in exact for x, _ in points))
        self.y = _Axis(_TITLES[variable][style], (y for points in exact for _, y in points))
        if not any(exact):
            raise HexError(f"there is nothing to plot: {self.y.title} has no value in this range")
        self.curves = [
            [(self.x.scaled(x), self.y.scaled(y)) for x, y in checked(points)] for points in exact
        ]
        self.whole_x = all(x.is_integer() for curve in self.curves for x, _ in curve)
        self.names = [each.name or f"series {k}" for k, each in enumerate(series, 1)]
        self.has_legend = len(series) > 1 or series[0].name is not None

    def text(self) -> str:
        xs, ys = ([point[k] for curve in self.curves for point in curve] for k in (0, 1))
        first, last, low, high = min(xs), max(xs), min(ys), max(ys)
        span, width = last - first or 1, _COLUMNS
        if self.whole_x and span <= _COLUMNS:  # Equal steps then look equal.
            width = int(span * min(4, _COLUMNS // span))
        rows = _ROWS if high > low else 1
        canvas = [[" "] * (width + 1) for _ in range(rows)]
        for mark, curve in zip(_MARKS, self.curves):
            for x, y in checked(curve):
                line = canvas[round((high - y) / (high - low) * (rows - 1)) if rows > 1 else 0]
                column = round((x - first) * width / span)
                line[column] = mark if line[column] in (" ", mark) else _SHARED
        ticks = {0: f"{high:.6g}", rows - 1: f"{low:.6g}"}
        margin = max(map(len, ticks.values()))
        lines = [f"{ticks.get(k, ''):>{margin}} | {''.join(row)}" for k, row in enumerate(canvas)]
        left, right = (f"{x:.{15 if self.whole_x else 6}g}" for x in (first, last))
        ends = f"{left} " + right.rjust(width - len(left)) * (last > first)
        axis = [f"{'':{margin}} +{'-' * (width + 2)} {self.x.title}", f"{'':{margin}}   {ends}"]
        legend = [f"{mark} {name}" for mark, name in zip(_MARKS, self.names) if self.has_legend]
        legend += [f"{_SHARED} more than one"] * any(_SHARED in row for row in canvas)
        return "\n".join(line.rstrip() for line in [self.y.title, *lines, *axis, *legend])

    def svg(self) -> str:
        return run(sum(map(len, self.curves)) > _MANY_POINTS, Plot._by_matplotlib, self)

    def _by_matplotlib(self) -> str:
        try:
            import matplotlib
            from matplotlib.figure import Figure
        except ImportError:
            hint = "install it with `pip install matplotlib`, or install hexdsl's extra `plot`"
            raise HexError("a plot needs matplotlib to become SVG", hint=hint) from None
        height = max(3.6, 0.23 * len(self.curves))  # Room for the legend.
        figure = Figure(figsize=(7.5 if self.has_legend else 6, height), layout="constrained")
        axes = figure.subplots()
        for k, curve in enumerate(self.curves):
            xs, ys = [x for x, _ in curve], [y for _, y in curve]
            marker, size = _MARKERS[k % len(_MARKERS)], 3 * (len(curve) <= 200)
            axes.plot(xs, ys, marker=marker, markersize=size, linewidth=1)
        axes.set(xlabel=self.x.title, ylabel=self.y.title)
        axes.xaxis.get_major_locator().set_params(integer=self.whole_x)
        axes.grid(alpha=0.3)
        if self.has_legend:
            legend = figure.legend(
                axes.lines, ["name"] * len(self.names), loc="outside right upper"
            )
            # A name is plain text, where matplotlib would read $x$ as TeX and might hide _x.
            for entry, name in zip(legend.get_texts(), self.names):
                entry.set(text=_in_font(name), parse_math=False, usetex=False)
        written = StringIO()
        # With a fixed salt and no date, one plot always gives the same file.
        with matplotlib.rc_context({"svg.hashsalt": "hexdsl"}):
            figure.savefig(written, format="svg", metadata={"Date": None})
        document = written.getvalue()
        return document[document.index("<svg") :]


def _in_font(name: str) -> str:
    """Spell out the characters for which matplotlib would draw an empty box, and warn."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    font = get_font(findfont(FontProperties()))
    return "".join(c if font.get_char_index(ord(c)) else ascii(c)[1:-1] for c in name)
