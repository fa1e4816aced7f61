"""The real part or the modulus of a complex root, where a symmetry gives it at any degree.

If a reflection in a line or a circle maps the roots to one another, and a root's image lies in its
own square, the root is on that line or circle. A separation bound would need far more digits.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import flint

from hexdsl.algebra import arithmetic, dense, enclosing
from hexdsl.algebra.algebraic import Ball, exact, working_precision
from hexdsl.algebra.arithmetic import Rational, rational, to_flint
from hexdsl.algebra.real_tree import Root

# Above this degree, moving a polynomial is one long call into flint.
_LONG_DEGREE = 1000


def real_part(root: Root) -> Rational | None:
    """The real part, if it is seen to be rational."""
    *_, second, lead = root.coefficients
    mean = rational(Fraction(-second, lead * root.degree))
    is_near = root.re - root.radius <= mean <= root.re + root.radius
    if not is_near or not _is_even_about(root.coefficients, mean):
        return None
    # A square that is its own mirror image holds the root's image too.
    is_fixed = root.re == mean or _is_fixed(root, lambda x: 2 * to_flint(mean) - x.conjugate())
    return mean if is_fixed else None


def modulus(root: Root) -> tuple[Rational, int] | None:
    """Some c and k, if the k-th power of the modulus is seen to be the rational c."""
    c, stride, holds_all = _circle(root.coefficients)
    if c and (holds_all or _is_fixed(root, lambda x: flint.arb(c).root(stride) / x.conjugate())):
        return rational(c), 2 * stride
    return None


@lru_cache(64)
def _is_even_about(coefficients: tuple[int, ...], centre: Rational) -> bool:
    is_long = len(coefficients) > _LONG_DEGREE
    return bool(arithmetic.run(is_long, _moves_to_even, coefficients, centre))


def _moves_to_even(coefficients: tuple[int, ...], centre: Rational) -> bool:
    moved = flint.fmpq_poly(list(coefficients))(dense.X + to_flint(centre))
    return not any(moved.coeffs()[1::2])


@lru_cache(64)
def _circle(coefficients: tuple[int, ...]) -> tuple[flint.fmpq, int, bool]:
    """The inversion and the stride, and whether all the roots are plainly on the circle."""
    polynomial = flint.fmpq_poly(list(coefficients))
    stride = dense.stride(polynomial)
    deflated = dense.section(polynomial, 0, stride)
    holds_all = deflated.degree() == 1 or bool(deflated.numer().is_cyclotomic())
    return dense.inversion(deflated), stride, holds_all


def _is_fixed(root: Root, reflected: Callable[[Ball], Ball]) -> bool:
    with working_precision(128 + arithmetic.bits(root.radius)):
        box = enclosing.square(root)
        return box.overlaps(reflected(box)) and enclosing.lies_in(
            reflected(enclosing.of_root(root)), root
        )


def deflated(root: Root) -> tuple[Root, int] | None:
    """For a polynomial in x^k, the root's k-th power and k. Its rotations share that power."""
    stride = dense.stride(root.polynomial)
    if stride in (1, root.degree):
        return None
    coefficients = root.coefficients[::stride]
    places = 128 + arithmetic.bits(root.radius)
    with working_precision(2 * places):
        value = enclosing.whole_power(flint.acb(enclosing.of_root(root)), stride)
        if not value.is_finite():
            return None
        side = (abs(value) / 2**places + value.rad()).abs_upper()
        re, im, error = (rational(exact(x)) for x in (value.real.mid(), value.imag.mid(), side))
        # A root that is alone in a square about the real line is real.
        power = Root(coefficients, re, 0 if -error <= im <= error else im, 4 * error)
        # Where the derivative has no zero, no value is taken twice.
        slope = flint.acb_poly(power.polynomial.derivative())(enclosing.square(power))
    return None if slope.contains(0) else (power, stride)
