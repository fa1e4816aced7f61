"""An algebraic function in LaTeX, Maple, Mathematica or PARI/GP, on its own branch."""

from hexdsl.algebra import branch_forms, branches, scalars
from hexdsl.algebra.branches import Branch
from hexdsl.export import exact
from hexdsl.export.programs import PARI, Program
from hexdsl.values import branch_layout, typeset
from hexdsl.values.formulas import free_names
from hexdsl.values.writer import Writer

# gp expands in its variable of the highest priority, and x and y come before all others.
_PARI_IN_FIRST_VARIABLE = '((%(z)s) -> %(text)s)(varhigher("%(z)s", variable(%(others)s)))'


def for_people(function: Branch, write: Writer) -> str:
    notation = write.notation
    if function.degree == 2:
        text = branch_layout.written(function, notation)
    else:
        variable, pole = function.variable, function.pole
        y, z = notation.symbol(_name(function, "yuvw")), notation.symbol(variable)
        terms = [
            write.product(c, typeset.power(z, k, notation) if k else "")
            for k, c in enumerate(function.initial, -pole)
            if c != 0
        ]
        terms.append(f"O({typeset.power(z, len(function.initial) - pole, notation)})")
        equation = _polynomial(function.polynomial, y, write)
        text = f"{y} = {write.sum(terms)}{notation.where}{equation} = 0"
    return notation.guess % text if function.is_guess else text


def for_program(function: Branch, write: Writer, program: Program) -> str:
    if function.degree == 2:
        root = branch_forms.principal_root(function)
        text = _quadratic(root, write, program.functions[exact.SQRT])
        # The root of such a polynomial is the same series in any order of the symbols.
        has_any_order = scalars.is_polynomial(root.radicand)
    else:
        text, has_any_order = _higher(function, write, program), False
    others = [program.symbol(name) for name in function.symbols if name != function.variable]
    if program is PARI and others and not has_any_order:
        z = program.symbol(function.variable)
        text = _PARI_IN_FIRST_VARIABLE % {"z": z, "text": text, "others": " + ".join(others)}
    return program.guess % text if function.is_guess else text


def _name(function: Branch, letters: str) -> str:
    return next(free_names(letters, function.symbols))


def _times(coefficient: scalars.Scalar, rest: str, write: Writer) -> str:
    if branches.is_negative(coefficient):
        return "-" + _times(scalars.negate(coefficient), rest, write)
    return rest if coefficient == 1 else write.product(coefficient, rest)


def _polynomial(coefficients: branches.Coefficients, y: str, write: Writer) -> str:
    return write.sum(
        _times(c, typeset.power(y, k, write.notation), write) if k else write.value(c)
        for k, c in enumerate(coefficients)
        if c != 0
    )


def _quadratic(root: branch_forms.PrincipalRoot, write: Writer, square_root: str) -> str:
    notation = write.notation
    terms = [write.value(root.top)] if root.top != 0 else []
    top = write.sum([*terms, _times(root.scale, square_root % write.value(root.radicand), write)])
    if root.bottom == 1:
        return top
    return notation.fraction % (notation.brackets % top, write.factor(root.bottom))


def _higher(function: Branch, write: Writer, program: Program) -> str:
    root = branch_forms.simple_root(function)
    y, n, k = (program.symbol(_name(function, letters)) for letters in ("yuvw", "nm", "kji"))
    forms = {"y": y, "n": n, "k": k, "z": program.symbol(function.variable)} | {
        "polynomial": _polynomial(root.polynomial, y, write),
        "slope": _polynomial(branches.derived(root.polynomial), y, write),
        "start": write.value(root.start),
    }
    terms = [write.value(root.head)] if root.head != 0 else []
    text = write.sum([*terms, _times(root.scale, program.simple_root % forms, write)])
    return program.expansion % (forms | {"series": text})
