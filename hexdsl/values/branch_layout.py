"""An algebraic function, laid out once for every notation."""

from itertools import chain, count
from math import gcd, isqrt

from hexdsl.algebra import branches, scalars
from hexdsl.algebra.branch_forms import discriminant_of
from hexdsl.algebra.branches import Branch, is_negative
from hexdsl.algebra.scalars import Scalar
from hexdsl.values import typeset
from hexdsl.values.notation import Notation


def written(function: Branch, notation: Notation) -> str:
    """With a square root if it is quadratic. A guess is not marked."""
    return _quadratic(function, notation) if function.degree == 2 else _branch(function, notation)


def _unknown(function: Branch) -> str:
    """A name for it in its polynomial."""
    names = chain("ywuv", (f"y{k}" for k in count(1)))
    return next(name for name in names if name not in function.symbols)


def _surd(function: Branch) -> tuple[Scalar, Scalar, Scalar, Scalar]:
    """Polynomials p, q, r and d for which a quadratic function is (p + q*sqrt(r))/d."""
    (_, b, a), variable = function.polynomial, function.variable
    content, outside, r = discriminant_of(function)
    r = scalars.negate(r) if is_negative(_lowest(r, variable)) else r
    # The radicand's lowest term must stay a square.
    first = scalars.lift(_lowest(r, variable), function.symbols)[0].coeffs()[-1]
    kept = gcd(content, int(first))
    kept = 1 if isqrt(kept) ** 2 == kept else kept
    r = scalars.multiply(r, kept)
    q = scalars.multiply(isqrt(abs(content) // kept), outside)
    # 2*a*y + b is the polynomial's derivative at the function, and also q*sqrt(r).
    if is_negative(_lowest(q, variable)) != is_negative(function.slope):
        q = scalars.negate(q)
    d = scalars.multiply(2, a)
    common = scalars.common_factor([d, b, q])
    if is_negative(_lowest(scalars.divide(d, common), variable)):
        common = scalars.negate(common)
    p, q, d = (scalars.divide(each, common) for each in (scalars.negate(b), q, d))
    return p, q, r, d


def _lowest(polynomial: Scalar, variable: str) -> Scalar:
    return scalars.coefficients(polynomial, variable)[scalars.lowest_power(polynomial, variable)]


def _quadratic(function: Branch, notation: Notation) -> str:
    p, q, r, d = _surd(function)
    radical = notation.square_root % typeset.scalar(r, notation)
    is_minus = is_negative(_lowest(q, function.variable))
    q = scalars.negate(q) if is_minus else q
    if scalars.is_polynomial(scalars.divide(d, r)):
        # 1/sqrt(r) is plainer than sqrt(r)/r.
        ratio = scalars.divide(scalars.multiply(q, r), d)
        top, bottom = scalars.numerator(ratio), scalars.denominator(ratio)
        if is_negative(_lowest(bottom, function.variable)):
            top, bottom = scalars.negate(top), scalars.negate(bottom)
        above = typeset.scalar(top, notation)
        term = _over(above, _times(bottom, radical, notation), _is_sum(top), bottom != 1, notation)
        return _sum(scalars.divide(p, d), is_minus, term, notation)
    term = _times(q, radical, notation)
    if d == 1:
        return _sum(p, is_minus, term, notation)
    below = typeset.scalar(d, notation)
    is_compound = not isinstance(d, int) and (" " in below or notation.times in below)
    if p == 0:
        return _sum(0, is_minus, _over(term, below, False, is_compound, notation), notation)
    return _over(_sum(p, is_minus, term, notation), below, True, is_compound, notation)


def _is_sum(polynomial: Scalar) -> bool:
    return isinstance(polynomial, scalars.RationalFunction) and len(polynomial.numerator) > 1


def _times(factor: Scalar, radical: str, notation: Notation) -> str:
    if factor == 1:
        return radical
    text = typeset.scalar(factor, notation)
    return (notation.brackets % text if _is_sum(factor) else text) + notation.times + radical


def _over(top: str, bottom: str, is_sum: bool, is_compound: bool, notation: Notation) -> str:
    if not notation.has_bar:
        top = notation.brackets % top if is_sum else top
        bottom = notation.brackets % bottom if is_compound else bottom
    return notation.fraction % (top, bottom)


def _sum(rational: Scalar, is_minus: bool, term: str, notation: Notation) -> str:
    if rational == 0:
        return "-" * is_minus + term
    return typeset.scalar(rational, notation) + (" - " if is_minus else " + ") + term


def _branch(function: Branch, notation: Notation) -> str:
    unknown, variable = _unknown(function), notation.symbol(function.variable)
    text = notation.branch % {
        "polynomial": typeset.scalar(branches.joined(function.regular, unknown), notation),
        "unknown": notation.symbol(unknown),
        "initial": ", ".join(typeset.scalar(term, notation) for term in function.initial),
    }
    if not function.pole:
        return text
    return notation.fraction % (text, typeset.power(variable, function.pole, notation))
