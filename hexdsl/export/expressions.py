"""Values as expressions of Maple, Mathematica or PARI/GP."""

import re

from hexdsl.algebra import root_forms, scalars
from hexdsl.algebra.arithmetic import digits
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.real_tree import Root
from hexdsl.algebra.reals import Real
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.scalars import SCALARS, Factored, PartialFractions, RationalFunction, Scalar
from hexdsl.export import algebraic_functions, exact
from hexdsl.export.programs import PARI, Program
from hexdsl.runtime import stack
from hexdsl.values import typeset
from hexdsl.values.estimated_growth import EstimatedGrowth
from hexdsl.values.formulas import Algebraic, Answer, Asymptotic, ClosedForm, Equations
from hexdsl.values.kinds import Infinity, Record, Value, items_of
from hexdsl.values.printing import show
from hexdsl.values.tables import Table
from hexdsl.values.writer import ROOT, Writer

# gp recurses once for each term of a sum, and keeps each power of z as a dense polynomial.
_LONGEST_SUM = 200


@stack.recursive
def to_expression(value: Value, program: Program) -> str:
    if value is None or isinstance(value, bool):
        return program.constants[(None, False, True).index(value)]
    if isinstance(value, SCALARS):
        return _scalar(value, program)
    if isinstance(value, Real):
        spelling = exact.Spelling(program, program.functions, lambda root: _root(root, program))
        return exact.expression(value, spelling)
    if isinstance(value, range):
        return program.range_form % (show(value.start), show(value.stop - 1))
    if isinstance(value, tuple | frozenset):
        form = program.list_form if isinstance(value, tuple) else program.set_form
        return form % ", ".join([to_expression(item, program) for item in items_of(value)])
    if isinstance(value, Infinity):
        return program.infinity
    write = Writer(program, lambda item: to_expression(item, program))
    if isinstance(value, Branch):
        return algebraic_functions.for_program(value, write, program)
    if isinstance(value, ClosedForm | Asymptotic | Equations):
        return value.formula(write)
    if isinstance(value, Algebraic):
        at, polynomial = write.factor(value.expression), write.value(value.polynomial)
        text = program.greatest_root % {"at": at, "polynomial": polynomial}
        return program.guess % text if value.is_guess else text
    if isinstance(value, Table):
        return to_expression(value.lines(), program)
    if isinstance(value, Record | Answer):
        fields = (
            program.field_form % (program.string(name), to_expression(item, program))
            for name, item in value.members().items()
        )
        record = program.record_form % ", ".join(fields)
        if isinstance(value, EstimatedGrowth):
            return f"{record} {program.comment % 'an estimate, not proved'}"
        return record
    return program.string(value if isinstance(value, str) else show(value))


def _root(root: Root, program: Program) -> str:
    in_z, near = scalars.in_powers(root.coefficients), root_forms.place(root)
    re, im = (Rounded.of(part, -near.places) for part in (near.re, near.im))
    return (program.complex_root if root.im else program.real_root) % {
        "polynomial": _scalar(
            scalars.substitute(in_z, scalars.SIZE, scalars.symbol(ROOT)), program
        ),
        "degree": root.degree,
        "place": near.rank + 1,
        "re": _scalar(re, program),
        "im": _scalar(im, program),
        "precision": len(digits(abs(near.re) + abs(near.im))) + near.places,
    }


def _scalar(value: Scalar, program: Program) -> str:
    if isinstance(value, PartialFractions):
        return " + ".join(_scalar(part, program) for part in value.parts).replace("+ -", "- ")
    if program is PARI and isinstance(value, RationalFunction) and (text := _long_for_pari(value)):
        return text
    return typeset.scalar(value, program)


def _long_for_pari(value: RationalFunction) -> str | None:
    if isinstance(value, Factored):
        factors = [(value.constant, 1), *value.factors]
    else:
        factors = [(scalars.numerator(value), 1), (scalars.denominator(value), -1)]
    if not any(_is_long(base) for base, _ in factors):
        return None
    parts = (
        ("*" if power > 0 else "/") + _pari_polynomial(base) + f"^{abs(power)}" * (abs(power) > 1)
        for base, power in factors
        if base != 1
    )
    return ("1" + "".join(parts)).removeprefix("1*")


def _is_long(polynomial: Scalar) -> bool:
    return isinstance(polynomial, RationalFunction) and len(polynomial.numerator) > _LONGEST_SUM


def _pari_polynomial(polynomial: Scalar) -> str:
    symbols = scalars.symbols_of(polynomial)
    if len(symbols) == 1 and _is_long(polynomial):
        by_power = scalars.coefficients(polynomial, symbols[0])
        listed = ", ".join(show(by_power.get(k, 0)) for k in range(max(by_power) + 1))
        return f"Polrev([{listed}], {PARI.symbol(symbols[0])})"
    terms = re.split(r" (?=[-+] )", typeset.scalar(polynomial, PARI))
    while len(terms) > _LONGEST_SUM:
        groups = (terms[k : k + _LONGEST_SUM] for k in range(0, len(terms), _LONGEST_SUM))
        terms = [f"+ {_bracketed_sum(group)}" for group in groups]
    return _bracketed_sum(terms)


def _bracketed_sum(terms: list[str]) -> str:
    return f"({' '.join(terms).removeprefix('+ ')})"
