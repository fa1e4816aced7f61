"""Values as expressions of Maple, Mathematica or PARI/GP.

All three read the language's own text of a number or a rational function, once its names are safe.
"""

import re

from hexdsl import algebra, stack
from hexdsl.algebra import SCALARS, Factored, RationalFunction, Scalar
from hexdsl.export.systems import PARI, System
from hexdsl.language.answers import ROOT, Algebraic, Answer, Asymptotic, ClosedForm, radicals
from hexdsl.printing import show
from hexdsl.rounded import Rounded
from hexdsl.values import Infinity, Record, Value, items_of

# gp recurses once for each term of a sum, and keeps each power of z as a dense polynomial.
_LONGEST_SUM = 200


@stack.recursive
def to_expression(value: Value, system: System) -> str:
    if value is None or isinstance(value, bool):
        return system.constants[(None, False, True).index(value)]
    if isinstance(value, SCALARS):
        return _scalar(value, system)
    if isinstance(value, range):
        return system.range_form % (show(value.start), show(value.stop - 1))
    if isinstance(value, tuple | frozenset):
        form = system.list_form if isinstance(value, tuple) else system.set_form
        return form % ", ".join([to_expression(item, system) for item in items_of(value)])
    if isinstance(value, Infinity):
        return system.infinity
    if isinstance(value, ClosedForm):
        return system.function_form % _closed_form(value, system)
    if isinstance(value, Asymptotic):
        return system.function_form % _asymptotic(value, system)
    if isinstance(value, Algebraic):
        at, polynomial = _factor(value.expression, system), _scalar(value.polynomial, system)
        return system.greatest_root_form % {"at": at, "polynomial": polynomial}
    if isinstance(value, Record | Answer):
        fields = (
            system.field_form % (system.string(name), to_expression(item, system))
            for name, item in value.members().items()
        )
        return system.record_form % ", ".join(fields)
    return system.string(value if isinstance(value, str) else show(value))


def _scalar(value: Scalar, system: System) -> str:
    if isinstance(value, Rounded):
        return re.sub(r"\^(-\d+)", r"^(\1)", value.digits_text)  # Maple refuses 10^-7.
    if not isinstance(value, RationalFunction):
        return show(value)
    if system is PARI and (text := _long_for_pari(value)):
        return text
    return _renamed(value, system)


def _renamed(value: Scalar, system: System) -> str:
    names = {name: system.symbol(name) for name in algebra.symbols_of(value)}
    return re.sub(r"[^-+*/^() ]+", lambda word: names.get(word[0], word[0]), show(value))


def _long_for_pari(value: RationalFunction) -> str | None:
    if isinstance(value, Factored):
        factors = [(value.constant, 1), *value.factors]
    else:
        factors = [(algebra.numerator(value), 1), (algebra.denominator(value), -1)]
    if not any(_is_long(base) for base, _ in factors):
        return None
    pieces = (
        ("*" if power > 0 else "/") + _pari_polynomial(base) + f"^{abs(power)}" * (abs(power) > 1)
        for base, power in factors
        if base != 1
    )
    return ("1" + "".join(pieces)).removeprefix("1*")


def _is_long(polynomial: Scalar) -> bool:
    return isinstance(polynomial, RationalFunction) and len(polynomial.numerator) > _LONGEST_SUM


def _pari_polynomial(polynomial: Scalar) -> str:
    symbols = algebra.symbols_of(polynomial)
    if len(symbols) == 1 and _is_long(polynomial):
        by_power = algebra.coefficients(polynomial, symbols[0])
        listed = ", ".join(show(by_power.get(k, 0)) for k in range(max(by_power) + 1))
        return f"Polrev([{listed}], {PARI.symbol(symbols[0])})"
    terms = re.split(r" (?=[-+] )", _renamed(polynomial, PARI))
    while len(terms) > _LONGEST_SUM:
        groups = (terms[k : k + _LONGEST_SUM] for k in range(0, len(terms), _LONGEST_SUM))
        terms = [f"+ {_bracketed_sum(group)}" for group in groups]
    return _bracketed_sum(terms)


def _bracketed_sum(terms: list[str]) -> str:
    return f"({' '.join(terms).removeprefix('+ ')})"


def _factor(value: Scalar, system: System) -> str:
    text = _scalar(value, system)
    return text if re.fullmatch(r"[\w.]+", text) else f"({text})"


def _closed_form(form: ClosedForm, system: System) -> str:
    terms = []
    for polynomial, coefficient in form.parts:
        if len(roots := radicals(polynomial)) == 1:
            factor = _factor(algebra.substitute(coefficient, ROOT, roots[0]), system)
            terms.append(f"{factor}*{_factor(roots[0], system)}^n")
        else:
            factor, below = _factor(coefficient, system), _scalar(polynomial, system)
            terms.append(system.root_sum_form % {"factor": factor, "polynomial": below})
    formula = " + ".join(terms) or "0"
    cases = ", ".join(
        system.case_form % {"index": index, "term": _scalar(term, system)}
        for index, term in enumerate(form.initial)
    )
    return system.cases_form % (cases, formula) if cases else formula


def _asymptotic(form: Asymptotic, system: System) -> str:
    terms = [_scalar(form.constants[0], system)]
    if form.period > 1:
        items = to_expression(form.constants, system)
        terms = [system.periodic_form % {"items": items, "period": form.period}]
    for wave in form.waves:
        amplitude, frequency, phase = (_factor(number, system) for number in wave)
        terms.append(f"{amplitude}*" + system.cosine_form % f"{frequency}*n + {phase}")
    polynomial = f"*n^{form.power}" if form.power else ""
    return f"({' + '.join(terms)}){polynomial}*{_factor(form.growth, system)}^n"
