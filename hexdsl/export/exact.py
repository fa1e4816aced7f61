"""A real or complex number as the expression that it stands for, in any notation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from hexdsl.algebra import real_tree, reals, root_forms, scalars
from hexdsl.algebra.real_tree import Exact, RealNode, Root
from hexdsl.algebra.rounded import Rounded
from hexdsl.runtime import stack, stopping
from hexdsl.values import typeset
from hexdsl.values.notation import Notation

# How tightly a text holds together. A leading minus makes it as loose as a sum.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
SQRT, IMAGINARY_UNIT = "sqrt", "i"
# gp recurses once for each term of a sum or a product.
_LONGEST_RUN = 200
Written = tuple[str, int]


def forms(*texts: str) -> dict[str, str]:
    names = (
        SQRT,
        real_tree.EXP,
        real_tree.LOG,
        real_tree.ABS,
        real_tree.RE,
        real_tree.IM,
        real_tree.PI,
        IMAGINARY_UNIT,
    )
    return dict(zip(names, texts, strict=True))


@dataclass(frozen=True)
class Spelling:
    notation: Notation
    forms: Mapping[str, str]
    # Of degree 3 or more.
    root: Callable[[Root], str]
    growth: Callable[[real_tree.Growth], Exact] = root_forms.of_growth
    # How many numbers and operations may be written.
    most: int = 100_000


def rounded_parts(number: Exact, digits: int) -> list[Rounded]:
    """The real part and the imaginary part."""
    parts = reals.real_part(number), reals.imaginary_part(number)
    return [Rounded.of(*reals.rounded(part, digits)) for part in parts]


def expression(number: Exact, spelling: Spelling) -> str:
    # A part that the number holds once and uses twice has to be written twice.
    size = real_tree.fold(
        number, lambda _: 1, lambda _, parts: min(1 + sum(parts), spelling.most + 1)
    )
    if size > spelling.most:
        message = f"the exact expression of this number has over {spelling.most:,} parts"
        raise root_forms.NoExpression(message, hint="`decimal(x, 30)` gives its digits")
    return _written(number, spelling)[0]


@stack.recursive
def _written(number: Exact, spelling: Spelling) -> Written:
    stopping.check()
    notation = spelling.notation
    if not isinstance(number, RealNode):
        level = _SUM if number < 0 else _ATOM if number.denominator == 1 else _PRODUCT
        return typeset.scalar(number, notation), level
    match number.operation:
        case real_tree.SUM:
            terms = [_written(each, spelling)[0] for each in _run(number)]
            return _joined(terms, _sum, notation), _SUM
        case real_tree.PRODUCT:
            return _product(_run(number), spelling)
        case real_tree.QUOTIENT:
            return _quotient(*(_written(x, spelling) for x in number.operands), notation=notation)
        case real_tree.POWER:
            return _power(number.operands[0], number.operands[1], spelling)
        case real_tree.GROWTH:
            return _written(spelling.growth(number.leaf), spelling)
        case real_tree.ROOT:
            return _root(number.leaf, spelling)
    arguments = tuple(_written(each, spelling)[0] for each in number.operands)
    return spelling.forms[number.operation] % arguments, _ATOM


def _run(number: RealNode) -> list[Exact]:
    """The terms of a sum of sums, or the factors of a product of products."""
    found: list[Exact] = []
    pending: list[Exact] = [number]
    while pending:
        each = pending.pop()
        if isinstance(each, RealNode) and each.operation == number.operation:
            pending += each.operands[::-1]
        else:
            found.append(each)
    return found


def _sum(terms: list[str]) -> str:
    return terms[0] + "".join(f" - {x[1:]}" if x[0] == "-" else f" + {x}" for x in terms[1:])


def _joined(texts: list[str], join: Callable[[list[str]], str], notation: Notation) -> str:
    while len(texts) > _LONGEST_RUN:
        starts = range(0, len(texts), _LONGEST_RUN)
        texts = [notation.brackets % join(texts[k : k + _LONGEST_RUN]) for k in starts]
    return join(texts)


def _at_least(level: int, written: Written, notation: Notation) -> str:
    return written[0] if written[1] >= level else notation.brackets % written[0]


def _product(factors: list[Exact], spelling: Spelling) -> Written:
    constant = scalars.product([each for each in factors if not isinstance(each, RealNode)])
    assert isinstance(constant, int | Fraction)
    parts = [_written(each, spelling) for each in factors if isinstance(each, RealNode)]
    return _scaled(constant, parts, spelling.notation)


def _scaled(constant: int | Fraction, parts: list[Written], notation: Notation) -> Written:
    def join(texts: list[str]) -> str:
        signs = (notation.before_number if x[0].isdigit() else notation.times for x in texts[1:])
        return texts[0] + "".join(sign + text for sign, text in zip(signs, texts[1:]))

    if abs(constant.numerator) != 1:
        parts = [(typeset.scalar(abs(constant.numerator), notation), _ATOM), *parts]
    written = parts[0]
    if len(parts) > 1:
        written = (
            _joined([_at_least(_PRODUCT, x, notation) for x in parts], join, notation),
            _PRODUCT,
        )
    if constant.denominator != 1:
        bottom = typeset.scalar(constant.denominator, notation), _ATOM
        written = _quotient(written, bottom, notation=notation)
    return (f"-{_at_least(_PRODUCT, written, notation)}", _SUM) if constant < 0 else written


def _quotient(*sides: Written, notation: Notation) -> Written:
    levels = (_SUM, _SUM) if notation.has_bar else (_PRODUCT, _POWER)
    texts = tuple(_at_least(level, side, notation) for level, side in zip(levels, sides))
    return notation.fraction % texts, _PRODUCT


def _power(base: Exact, exponent: Exact, spelling: Spelling) -> Written:
    notation, below = spelling.notation, _written(base, spelling)
    if not isinstance(exponent, RealNode) and exponent == Fraction(1, 2):
        return spelling.forms[SQRT] % below[0], _ATOM
    above = _at_least(_SUM if notation.has_bar else _ATOM, _written(exponent, spelling), notation)
    return notation.power % (_at_least(_ATOM, below, notation), above), _POWER


def _root(root: Root, spelling: Spelling) -> Written:
    notation = spelling.notation
    if root.degree > 2:
        return spelling.root(root), _ATOM
    centre, scale, square = root_forms.quadratic(root)
    parts = [_power(abs(square), Fraction(1, 2), spelling)] if abs(square) != 1 else []
    if square < 0:
        parts.append((spelling.forms[IMAGINARY_UNIT], _ATOM))
    offset = _scaled(scale, parts, notation)
    return (_sum([typeset.scalar(centre, notation), offset[0]]), _SUM) if centre else offset
