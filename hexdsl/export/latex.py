"""Values as LaTeX for math mode. It needs only amsmath, so MathJax reads it too."""

import re
from typing import NoReturn

from hexdsl.algebra import reals
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.root_forms import NoExpression
from hexdsl.algebra.scalars import SCALARS
from hexdsl.export import algebraic_functions, exact
from hexdsl.runtime import stack
from hexdsl.values import typeset
from hexdsl.values.formulas import Answer
from hexdsl.values.kinds import Infinity, List, Record, Value, items_of
from hexdsl.values.notation import Notation
from hexdsl.values.printing import plain, show
from hexdsl.values.tables import Line, Table
from hexdsl.values.writer import Writer

_GREEK_NAMES = """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho
    varsigma sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi
    Psi Omega"""
_GREEK = dict(zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_NAMES.split(), strict=True))
# MathJax expands no command inside text, so these stand between the runs of text.
_SPECIAL = (
    {c: f"\\{c}" for c in "#$%&_{} "}
    | {c: f"{{\\{name}}}" for c, name in _GREEK.items()}
    | {"\\": r"{\backslash}", "^": r"{\hat{\ }}", "~": r"{\sim}", "`": r"{\grave{\ }}"}
)
# Outside typewriter type, LaTeX's default fonts have other glyphs in these places.
_OTHER_GLYPHS = {"<": "{<}", ">": "{>}", "|": "{|}", '"': r'\texttt{"}'}
# They would also join these pairs into a dash or a quotation mark.
_LIGATURES = "(?<=-)(?=-)|(?<=')(?=')|(?<=,)(?=,)"
_TYPEWRITER_RUNS = re.compile(f"([{re.escape(''.join(_SPECIAL))}])")
_RUNS = re.compile(f"([{re.escape(''.join(_SPECIAL | _OTHER_GLYPHS))}])|{_LIGATURES}")


@stack.recursive
def to_latex(value: Value) -> str:
    if isinstance(value, SCALARS) and not isinstance(value, bool):
        return typeset.scalar(value, LATEX)
    if isinstance(value, reals.Real):
        return _number(value)
    if isinstance(value, Branch):
        return algebraic_functions.for_people(value, Writer(LATEX, to_latex))
    if isinstance(value, range):
        return rf"{show(value.start)} \ldots {{{show(value.stop - 1)}}}"
    if isinstance(value, tuple | frozenset):
        left, right = {List: "[]", tuple: "()", frozenset: (r"\{", r"\}")}[type(value)]
        items = ", ".join([to_latex(item) for item in items_of(value)])
        # Unlike \left and \right, plain brackets let a long list break across lines.
        if r"\frac" in items or r"\begin" in items:
            return rf"\left{left}{items}\right{right}"
        return f"{left}{items}{right}"
    if isinstance(value, Record):
        rows = [f"{_text(name, 'text')} & {to_latex(item)}" for name, item in value.fields]
        return _array("ll", rows)
    if isinstance(value, Infinity):
        return r"\infty"
    if isinstance(value, Answer):
        return value.formula(Writer(LATEX, to_latex))
    if isinstance(value, Line):
        return r"\ ".join(map(_plain, value.items))
    if isinstance(value, Table):
        return _table(value)
    lines = [_text(line, "texttt") for line in show(value).split("\n")]
    return lines[0] if len(lines) == 1 else _array("l", lines)


def _number(value: reals.Real) -> str:
    re, im = exact.rounded_parts(value, reals.SHOWN_DIGITS)
    parts = [to_latex(re)] * bool(re) + [rf"{to_latex(im)} \, i"] * bool(im)
    near = Writer(LATEX, to_latex).sum(parts)
    try:
        return LATEX.radical % (exact.expression(value, _SPELLING), near)
    except NoExpression:
        return LATEX.irrational % near


def _by_digits(_: object) -> NoReturn:
    raise NoExpression("a root of degree 3 or more has no usual notation")


def _plain(value: Value) -> str:
    return _text(plain(value), "text") if isinstance(value, str) else to_latex(value)


def _table(table: Table) -> str:
    # The braces keep a row that begins with [ or * from being read as an option of the line break.
    rows = [" & ".join(f"{{{_plain(cell)}}}" for cell in row) for row in table.lines()]
    if table.header is not None and table.rows:
        rows[1] = rf"\hline {rows[1]}"
    return _array("".join("r" if right else "l" for right in table.numeric_columns()) or "l", rows)


def _symbol(name: str) -> str:
    if match := re.fullmatch(r"sqrt\((.*)\)", name):  # From radicals().
        return rf"\sqrt{{{match[1]}}}"
    if match := re.fullmatch(f"([A-Za-z{''.join(_GREEK)}])([0-9]*)", name):
        letter = f"\\{_GREEK[match[1]]}" if match[1] in _GREEK else match[1]
        return f"{letter}_{{{match[2]}}}" if match[2] else letter
    return f"{{{_text(name, 'textit')}}}"


def _text(text: str, font: str) -> str:
    runs, special = _TYPEWRITER_RUNS, _SPECIAL
    if font != "texttt":
        runs, special = _RUNS, _SPECIAL | _OTHER_GLYPHS
    return "".join(special.get(p) or f"\\{font}{{{p}}}" for p in runs.split(text) if p)


def _array(columns: str, rows: list[str]) -> str:
    return rf"\begin{{array}}{{{columns}}} " + r" \\ ".join(rows) + r" \end{array}"


_LAW = r"%(a)s(%(n)s) = %(formula)s \quad \text{for } %(n)s \ge %(start)s"
LATEX = Notation(
    symbol=_symbol,
    power="%s^{%s}",
    tens=(r" \cdot 10^{%s}", r" \cdot 10^{%s}"),
    brackets=r"\left(%s\right)",
    fraction=r"\frac{%s}{%s}",
    has_bar=True,
    after_number=" ",
    times=r" \, ",
    before_number=r" \cdot ",
    after_sum=" ",
    law=_LAW,
    with_cases=_LAW + r",\ %(cases)s",
    comma=r",\ ",
    where=r"; \quad \text{where } ",
    root_sum=r"\sum_{%(polynomial)s = 0} %(term)s",
    equivalent=r"a(n) \sim %s",
    periodic=r"%(items)s_{n \bmod %(period)s}",
    cosine=r"\cos(%s)",
    radical=r"%s \approx %s",
    irrational=r"\approx %s",
    square_root=r"\sqrt{%s}",
    guess=r"%s \quad \text{(a guess, not proved)}",
    estimate=(
        r"\text{growth } %s \pm %s,\ \text{power } %s \pm %s \quad \text{(an estimate, not proved)}"
    ),
    system=r"\begin{aligned} %s \end{aligned}",
    equation="%s &= %s",
    between_equations=r" \\ ",
)
_FUNCTIONS = (
    LATEX.square_root,
    r"\exp\left(%s\right)",
    r"\ln\left(%s\right)",
    r"\left|%s\right|",
    r"\operatorname{Re}\left(%s\right)",
    r"\operatorname{Im}\left(%s\right)",
)
# A longer expression would not fit a line.
_SPELLING = exact.Spelling(
    LATEX, exact.forms(*_FUNCTIONS, r"\pi", "i"), _by_digits, _by_digits, most=40
)
