"""Values as LaTeX for math mode. It needs only amsmath, so MathJax reads it too."""

import re
from fractions import Fraction

from hexdsl import algebra, stack, stopping
from hexdsl.algebra import Factored, RationalFunction, Scalar
from hexdsl.language.answers import ROOT, Algebraic, Asymptotic, ClosedForm, Recurrence, radicals
from hexdsl.printing import ascending_terms, show
from hexdsl.rounded import Rounded
from hexdsl.values import Infinity, List, Record, Value, items_of

_GREEK_NAMES = """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho
    varsigma sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi
    Psi Omega"""
_GREEK = dict(zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_NAMES.split(), strict=True))
# MathJax expands no command inside text, so these stand between the pieces of text.
_SPECIAL = (
    {c: f"\\{c}" for c in "#$%&_{} "}
    | {c: f"{{\\{name}}}" for c, name in _GREEK.items()}
    | {"\\": r"{\backslash}", "^": r"{\hat{\ }}", "~": r"{\sim}", "`": r"{\grave{\ }}"}
)
_PIECES = re.compile(f"([{re.escape(''.join(_SPECIAL))}])")


@stack.recursive
def to_latex(value: Value) -> str:
    if isinstance(value, int) and not isinstance(value, bool):
        return show(value)
    if isinstance(value, Rounded):
        return re.sub(r"\*10\^(.*)", r" \\cdot 10^{\1}", value.digits_text)
    if isinstance(value, Factored):
        return _factored(value)
    if isinstance(value, Fraction | RationalFunction):
        if isinstance(value, RationalFunction) and algebra.is_polynomial(value):
            return _polynomial(value)
        return _over(_polynomial(algebra.numerator(value)), _polynomial(algebra.denominator(value)))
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
    if isinstance(value, Recurrence):
        return _recurrence(value)
    if isinstance(value, ClosedForm):
        return _closed_form(value)
    if isinstance(value, Asymptotic):
        return _asymptotic(value)
    if isinstance(value, Algebraic):
        return _algebraic(value)
    lines = [_text(line, "texttt") for line in show(value).split("\n")]
    return lines[0] if len(lines) == 1 else _array("l", lines)


def _symbol(name: str) -> str:
    if match := re.fullmatch(r"sqrt\((.*)\)", name):  # From radicals().
        return rf"\sqrt{{{match[1]}}}"
    if match := re.fullmatch(f"([A-Za-z{''.join(_GREEK)}])([0-9]*)", name):
        letter = f"\\{_GREEK[match[1]]}" if match[1] in _GREEK else match[1]
        return f"{letter}_{{{match[2]}}}" if match[2] else letter
    return f"{{{_text(name, 'textit')}}}"


def _text(text: str, font: str) -> str:
    return "".join(_SPECIAL.get(p) or f"\\{font}{{{p}}}" for p in _PIECES.split(text) if p)


def _array(columns: str, rows: list[str]) -> str:
    return rf"\begin{{array}}{{{columns}}} " + r" \\ ".join(rows) + r" \end{array}"


def _over(top: str, bottom: str) -> str:
    if bottom == "1":
        return top
    sign = "-" if re.fullmatch(r"-\d+", top) else ""
    return rf"{sign}\frac{{{top.removeprefix(sign)}}}{{{bottom}}}"


def _power(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}^{{{exponent}}}"


def _product(number: int, factors: list[str]) -> str:
    if abs(number) == 1 and factors:
        return "-" * (number < 0) + r" \, ".join(factors)
    return " ".join([show(number), r" \, ".join(factors)]).rstrip()


def _polynomial(value: Scalar) -> str:
    symbols, terms = ascending_terms(value)
    names = [_symbol(name) for name in symbols]
    pieces = []
    for powers, c in stopping.checked(terms):
        factors = [_power(name, k) for name, k in zip(names, powers) if k]
        term = _over(_product(abs(c.numerator), factors), show(c.denominator))
        pieces += [" - " if c < 0 else " + ", term]
    pieces[0] = pieces[0].strip(" +")
    return "".join(pieces)


def _factored(value: Factored) -> str:
    if value.constant == 1 and [power for _, power in value.factors] == [1]:
        return _polynomial(value)
    above: list[str] = []
    below: list[str] = []
    for base, power in value.factors:
        text = _polynomial(base) if algebra.symbol_name(base) else f"({_polynomial(base)})"
        (above if power > 0 else below).append(_power(text, abs(power)))
    constant = value.constant
    assert not isinstance(constant, RationalFunction)
    return _over(_product(constant.numerator, above), _product(constant.denominator, below))


def _times(coefficient: Scalar, rest: str) -> str:
    text = to_latex(coefficient)
    if not rest:
        return text
    if text in ("1", "-1"):
        return text[:-1] + rest
    if algebra.is_polynomial(coefficient) and re.search(" [-+] ", text):
        text = rf"\left({text}\right)"
    return rf"{text} \cdot {rest}" if rest[0].isdigit() else rf"{text} \, {rest}"


def _sum(terms: list[str]) -> str:
    return " + ".join(terms).replace("+ -", "- ") or "0"


def _to_the_n(base: Scalar) -> str:
    text = to_latex(base)
    if text == "1":
        return ""
    return f"{text}^n" if re.fullmatch(r"[\d.]+", text) else rf"\left({text}\right)^n"


def _statement(terms: list[str], initial: List, a: str = "a", n: str = "n") -> str:
    known = "".join(rf",\ {a}({k}) = {to_latex(term)}" for k, term in enumerate(initial))
    return rf"{a}({n}) = {_sum(terms)} \quad \text{{for }} {n} \ge {len(initial)}{known}"


def _recurrence(law: Recurrence) -> str:
    a, n = map(_symbol, law.names())
    lagged = [_times(c, f"{a}({n} - {k})") for k, c in enumerate(law.coefficients, 1) if c != 0]
    return _statement(lagged, law.initial, a, n)


def _closed_form(form: ClosedForm) -> str:
    terms = []
    for polynomial, coefficient in form.parts:
        roots = radicals(polynomial)
        for root in roots:
            terms.append(_times(algebra.substitute(coefficient, ROOT, root), _to_the_n(root)))
        if not roots:
            terms.append(rf"\sum_{{{to_latex(polynomial)} = 0}} {_times(coefficient, 'r^n')}")
    return _statement(terms, form.initial)


def _asymptotic(form: Asymptotic) -> str:
    factors = [_power("n", form.power) if form.power else "", _to_the_n(form.growth)]
    scale = r" \cdot ".join(filter(None, factors))
    if form.period == 1 and not form.waves:
        return rf"a(n) \sim {_times(form.constants[0], scale)}"
    terms = [to_latex(c) for c in form.constants if c != 0]
    if form.period > 1:
        terms = [rf"{to_latex(form.constants)}_{{n \bmod {form.period}}}"]
    for amplitude, frequency, phase in form.waves:
        angle = _sum([_times(frequency, "n"), *([to_latex(phase)] if phase else [])])
        terms.append(_times(amplitude, rf"\cos({angle})"))
    return rf"a(n) = \left({_sum(terms)} + o(1)\right) {scale}".rstrip()


def _algebraic(number: Algebraic) -> str:
    roots = radicals(number.polynomial)
    exact = to_latex(algebra.substitute(number.expression, ROOT, roots[0])) if roots else ""
    return rf"{exact} \approx {to_latex(number.value)}".lstrip()
