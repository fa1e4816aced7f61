"""All roots of a polynomial: by falling modulus, then real part, then imaginary part.

Only the roots on or above the real line are sorted, and each is followed by its conjugate. Two of
those with one modulus differ in their real parts, so the only ties to prove are of the modulus.
Balls tell unequal moduli apart. Equal ones are proved in the first of these ways that applies:

- each root is its own mirror image in a circle that maps its polynomial's roots to one another;
- the roots have a power in common, or conjugate powers;
- both squared moduli are the same root of the polynomials of the products of two roots.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, cached_property, partial
from math import gcd
from typing import TypeVar

import flint

from hexdsl.algebra import dense
from hexdsl.algebra.algebraic import Ball, Number, equal, exact, refined
from hexdsl.algebra.arithmetic import rational
from hexdsl.algebra.dense import Dense
from hexdsl.algebra.real_tree import Root
from hexdsl.algebra.scalars import Rational
from hexdsl.analysis.roots import on_unit_circle, shrunk
from hexdsl.runtime import stopping

Item = TypeVar("Item")

# A ball that is this many bits short of the working precision is used as it is.
_SLACK = 16
_LEAST_ACCURACY = 128
_MOST_ROTATION_ORDER = 2**16


def in_order(polynomial: Dense) -> list[Rational | Root]:
    """Each root as often as it occurs. The polynomial is not 0."""
    zeros = next(k for k, c in enumerate(polynomial.coeffs()) if c)
    factors = dense.irreducibles(polynomial.right_shift(zeros))
    upper = [root for each in factors for root in _IrreducibleFactor(*each).roots()]
    listed: list[Rational | Root] = []
    for circle in _falling(upper, abs, _share_modulus):
        for (root,) in _falling(circle, lambda ball: ball.real, lambda _: False):
            value, count = root.value(), root.factor.multiplicity
            listed += [value] * count
            if isinstance(value, Root) and not root.is_real:
                listed += [value.conjugate()] * count
    return listed + [0] * zeros


class _IrreducibleFactor:
    """An irreducible factor. It is a polynomial in x^stride, and `inversion` is that one's."""

    def __init__(self, polynomial: Dense, multiplicity: int) -> None:
        self.polynomial, self.multiplicity = polynomial, multiplicity
        self.coefficients = tuple(map(int, polynomial.numer().coeffs()))
        self.stride = dense.stride(polynomial)
        self.inversion = dense.inversion(dense.section(polynomial, 0, self.stride))
        self.of_powers = cache(partial(dense.of_powers, polynomial))
        self.of_products = cache(lambda k: dense.of_products(self.of_powers(k)))

    def roots(self) -> list["_UpperRoot"]:
        return refined(self._isolated)

    def _isolated(self) -> list["_UpperRoot"] | None:
        if order := int(self.polynomial.numer().is_cyclotomic()):
            turns = (flint.fmpq(2 * k, order) for k in range(order) if gcd(k, order) == 1)
            balls = list(map(on_unit_circle, turns))
        else:
            balls = _complex_roots(self.polynomial)
        if any(ball.rel_accuracy_bits() < _LEAST_ACCURACY for ball in balls):
            return None
        roots = [_UpperRoot(self, ball) for ball in balls]
        for column in _overlapping(roots, lambda root: root.zone.real):
            if len(_overlapping(column, lambda root: root.zone.imag)) < len(column):
                return None
        return [root for root in roots if not root.box.imag < 0]


class _UpperRoot:
    def __init__(self, factor: _IrreducibleFactor, ball: Ball) -> None:
        self.factor, self._best, self.is_real = factor, ball, ball.imag.is_zero()
        radius = ball.abs_upper() / 2**flint.ctx.prec if ball.is_exact() else 2 * ball.rad()
        self.box = _square(ball, radius)
        # No other root is in this square, so Newton's method converges from anywhere in the box.
        self.zone = _square(ball, 64 * factor.polynomial.degree() * radius)

    def ball(self) -> Ball:
        if self._best.rel_accuracy_bits() < flint.ctx.prec - _SLACK:
            self._best = shrunk(self.factor.polynomial, self.box)
        return self._best

    def value(self) -> Rational | Root:
        terms = self.factor.coefficients
        if len(terms) == 2:
            return rational(flint.fmpq(-terms[0], terms[1]))
        re, im, radius = (
            rational(exact(x))
            for x in (self.box.real.mid(), self.box.imag.mid(), self.box.real.rad())
        )
        # The roots of an even polynomial are symmetric about the imaginary axis.
        is_imaginary = self.factor.stride % 2 == 0 and self.box.real.contains(0)
        return Root(terms, 0 if is_imaginary else re, im, radius)

    @cached_property
    def is_on_circle(self) -> bool:
        """Whether its modulus, to the power 2*stride, is the factor's `inversion`."""
        if (c := self.factor.inversion) == 0:
            return False
        with flint.ctx.workprec(self.box.rel_accuracy_bits() + 64):
            image = flint.arb(c).root(self.factor.stride) / self.box.conjugate()
        return bool(self.zone.contains(image))

    def power(self, k: int, conjugate: bool = False) -> Number:
        return Number(
            lambda: (self.ball().conjugate() if conjugate else self.ball()) ** k,
            partial(self.factor.of_powers, k),
        )

    def squared_modulus(self, k: int) -> Number:
        """Of its k-th power."""
        if self.is_real:
            return self.power(2 * k)
        return Number(lambda: abs(self.ball()) ** (2 * k), partial(self.factor.of_products, k))


def _complex_roots(polynomial: Dense) -> list[Ball]:
    """flint is slow where the terms cancel, so the roots are centred if that makes them smaller."""
    degree = polynomial.degree()
    mean = -polynomial[degree - 1] / polynomial[degree] / degree
    bits = dense.bits(polynomial)
    if mean and degree > 1 and degree * mean.height_bits() <= 4 * bits:
        moved = polynomial(dense.X + mean)
        if dense.bits(moved) < bits:
            return [ball + mean for ball, _ in moved.numer().complex_roots()]
    return [ball for ball, _ in polynomial.numer().complex_roots()]


def _square(centre: Ball, radius: Ball) -> Ball:
    return flint.acb(*(flint.arb(part.mid(), radius) for part in (centre.real, centre.imag)))


def _overlapping(items: list[Item], interval: Callable[[Item], Ball]) -> list[list[Item]]:
    """The items in groups, such that each group's intervals lie above all those of the next."""
    bounded = []
    for item in stopping.checked(items):
        ball = interval(item)
        middle, radius = exact(ball.mid()), exact(ball.rad())
        bounded.append((middle + radius, middle - radius, item))
    groups: list[list[Item]] = []
    least = None
    for high, low, item in sorted(bounded, key=lambda each: each[0], reverse=True):
        if least is None or high < least:
            groups.append([])
        least = low if least is None else min(least, low)
        groups[-1].append(item)
    return groups


def _falling(
    roots: list[_UpperRoot],
    measure: Callable[[Ball], Ball],
    are_tied: Callable[[list[_UpperRoot]], bool],
) -> list[list[_UpperRoot]]:
    """The roots in groups of equal measure, the greatest first."""

    def split(group: list[_UpperRoot]) -> Iterator[list[_UpperRoot]]:
        for close in _overlapping(group, lambda root: measure(root.ball())):
            if len(close) == 1 or are_tied(close):
                yield close
            else:
                with flint.ctx.workprec(2 * flint.ctx.prec):
                    parts = list(split(close))
                yield from parts

    return refined(lambda: list(split(roots)))


def _share_modulus(roots: list[_UpperRoot]) -> bool:
    """Whether that is proved at this precision. If it is true, it is at some precision."""
    # One root for each modulus that is known so far. The lowest degrees are the cheapest.
    known: list[_UpperRoot] = []
    for root in stopping.checked(sorted(roots, key=lambda each: len(each.factor.coefficients))):
        if not any(_share_circle(root, other) or _share_power(root, other) for other in known):
            known.append(root)
            if not _is_worth_products(root, known[0]):
                return False
    return all(_share_product(root, known[0]) for root in known[1:])


def _share_circle(a: _UpperRoot, b: _UpperRoot) -> bool:
    if not (a.is_on_circle and b.is_on_circle):
        return False
    f, g = a.factor, b.factor
    common = gcd(f.stride, g.stride)
    return bool(f.inversion ** (g.stride // common) == g.inversion ** (f.stride // common))


def _share_power(a: _UpperRoot, b: _UpperRoot) -> bool:
    for conjugate in (False, True):
        ratio = a.ball() / b.power(1, conjugate).ball()
        turns = (ratio if ratio.real > 0 else -ratio).arg() / (2 * flint.arb.pi())
        near = Fraction(rational(exact(turns.mid()))).limit_denominator(_MOST_ROTATION_ORDER)
        order = (near if ratio.real > 0 else near + Fraction(1, 2)).denominator
        # The polynomial of the powers is dear, so it waits until the precision makes it likely.
        is_likely = (ratio**order).contains(1) and _is_worth_powers(order, a, b)
        if is_likely and equal(a.power(order), b.power(order, conjugate)):
            return True
    return False


def _is_worth_powers(order: int, *roots: _UpperRoot) -> bool:
    return all(order // gcd(order, root.factor.stride) <= flint.ctx.prec // 16 for root in roots)


def _is_worth_products(a: _UpperRoot, b: _UpperRoot) -> bool:
    """Whether the moduli agree further than those of unlike roots of such polynomials tend to."""
    k = gcd(a.factor.stride, b.factor.stride)
    polynomials = (a.factor.polynomial, b.factor.polynomial)
    sizes = (p.degree() // k * (dense.bits(p) + 16) for p in polynomials)
    return a is b or flint.ctx.prec >= max(sizes)


def _share_product(a: _UpperRoot, b: _UpperRoot) -> bool:
    k = gcd(a.factor.stride, b.factor.stride)
    return equal(a.squared_modulus(k), b.squared_modulus(k))
