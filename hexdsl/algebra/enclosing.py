"""A ball that holds the value of an expression, at a working precision.

It may be wide, or not even finite, but it shrinks to the value as the precision rises.
"""

from collections import Counter
from fractions import Fraction
from typing import Any

import flint

from hexdsl.algebra import arithmetic, real_tree
from hexdsl.algebra.algebraic import Ball, working_precision
from hexdsl.algebra.arithmetic import Rational, to_flint
from hexdsl.algebra.real_tree import Exact, RealNode, Root
from hexdsl.runtime import helper_process, limits, stopping

FIRST_PRECISION = 64
# Above the first, inner nodes keep no ball. Above the second, one call into flint may be long.
_KEPT_PRECISION, LONG_PRECISION = 2**12, 2**18
_NEWTON_STEPS = 60
_LONG_DEGREE = 24


def ball(number: Exact, precision: int = FIRST_PRECISION) -> Ball:
    """An arb if the number is real by its form, and else an acb."""
    if not isinstance(number, RealNode):
        with working_precision(precision):
            return _of_rational(number)
    if number.ball[0] < precision:
        limits.check_integer(precision // 2)
        if precision <= LONG_PRECISION:
            return _evaluated(number, precision)
        settled = real_tree.fold(number, lambda each: each, _without_growth)
        number.ball = precision, unpacked(helper_process.call(_packed_ball, settled, precision))
    return number.ball[1]


def _without_growth(node: RealNode, operands: list[Exact]) -> Exact:
    if node.operation == real_tree.GROWTH:
        return node.leaf.exact()
    return RealNode(node.operation, tuple(operands), node.leaf)


def _packed_ball(number: Exact, precision: int) -> Any:
    is_node = isinstance(number, RealNode)
    return packed(_evaluated(number, precision) if is_node else ball(number, precision))  # type: ignore[arg-type]


def packed(value: Ball) -> Any:
    """A ball as plain data."""
    if isinstance(value, flint.acb):
        return [packed(value.real), packed(value.imag)]
    if not value.is_finite():
        return None
    return tuple(tuple(map(int, part.man_exp())) for part in (value.mid(), value.rad()))


def unpacked(data: Any) -> Ball:
    if isinstance(data, list):
        return flint.acb(*map(unpacked, data))
    return flint.arb("nan") if data is None else flint.arb(*data)


def _evaluated(top: RealNode, precision: int) -> Ball:
    order = real_tree.nodes(top, lambda node: node.ball[0] >= precision)
    for node in order:
        if node.operation == real_tree.GROWTH:  # Which may be long work, so it takes no lock.
            node.ball = precision, _of_growth(node.leaf, precision)
    uses = Counter(id(each) for node in order for each in node.operands)
    found: dict[int, Ball] = {}

    def taken(operand: Exact) -> Ball:
        if not isinstance(operand, RealNode):
            return _of_rational(operand)
        key = id(operand)
        uses[key] -= 1
        if key not in found:
            return operand.ball[1]
        return found[key] if uses[key] else found.pop(key)

    with working_precision(precision):
        for node in order:
            stopping.check()
            value = _checked(_of_node(node, [taken(each) for each in node.operands]))
            if precision <= _KEPT_PRECISION or node is top or not node.operands:
                node.ball = precision, value
            else:
                found[id(node)] = value
    return top.ball[1]


def _of_rational(number: Rational) -> Ball:
    return flint.arb(number if type(number) is int else to_flint(number))


def _of_growth(growth: real_tree.Growth, precision: int) -> Ball:
    bounds = growth.bounds(precision)
    if bounds is None:
        return ball(growth.exact(), precision)
    with working_precision(precision):
        return _of_rational(bounds[0]) + flint.arb(0, _of_rational(bounds[1]).abs_upper())


def _of_node(node: RealNode, parts: list[Ball]) -> Ball:
    match node.operation:
        case real_tree.SUM:
            return parts[0] + parts[1]
        case real_tree.PRODUCT:
            return parts[0] * parts[1]
        case real_tree.QUOTIENT:
            return parts[0] / parts[1]
        case real_tree.POWER:
            exponent = node.operands[1]
            if isinstance(exponent, int):
                return whole_power(parts[0], exponent)
            if isinstance(exponent, Fraction) and exponent.denominator <= _LONG_DEGREE:
                root = parts[0].root(exponent.denominator)
                return whole_power(root if exponent > 0 else 1 / root, abs(exponent.numerator))
            return _exp(parts[1] * parts[0].log())
        case real_tree.EXP:
            return _exp(parts[0])
        case real_tree.LOG:
            return parts[0].log()
        case real_tree.RE:
            return parts[0].real
        case real_tree.IM:
            return parts[0].imag
        case real_tree.ABS:
            return abs(parts[0])
        case real_tree.PI:
            return flint.arb.pi()
        case real_tree.ROOT:
            return of_root(node.leaf)
    return node.ball[1]


def whole_power(base: Ball, exponent: int) -> Ball:
    """flint's own power is not finite for a ball around 0."""
    result = base if exponent else flint.arb(1)
    for bit in bin(exponent)[3:]:
        result = _checked(result * result * base if bit == "1" else result * result)
        if not result.is_finite() or magnitude(result) > 2 * limits.current.get().max_bits:
            return base * flint.arb("nan")
    return result


def _exp(power: Ball) -> Ball:
    most = limits.current.get().max_bits
    if power.is_finite() and power.abs_lower() > most:
        limits.check_integer(most + 1)
    return power.exp()


def magnitude(value: Ball) -> int:
    """About log2 of the greatest modulus in a finite ball."""
    return _bits(value.abs_upper())


def _bits(point: Ball) -> int:
    mantissa, exponent = point.man_exp()
    return int(exponent) + int(mantissa.bit_length())


def _checked(value: Ball) -> Ball:
    """A number whose fraction would surely be too long, be it great or small, meets that limit."""
    if value.is_finite() and abs(size := magnitude(value)) > FIRST_PRECISION:
        least = value.abs_lower()
        if not least.is_zero():
            limits.check_integer(max(_bits(least), -size))
    return value


def square(root: Root) -> Ball:
    """A ball around the root's square, at the working precision."""
    side = flint.arb(0, _of_rational(root.radius).abs_upper())
    return flint.acb(_of_rational(root.re) + side, _of_rational(root.im) + side)


def lies_in(value: Ball, root: Root) -> bool:
    """Whether a ball is surely inside the root's square."""
    radius = _of_rational(root.radius)
    sides = (value.real, root.re), (value.imag, root.im)
    return all(abs(part - _of_rational(centre)) <= radius for part, centre in sides)


def of_root(root: Root) -> Ball:
    """At the working precision."""
    precision = flint.ctx.prec
    centre = square(root)
    if centre.rel_accuracy_bits() >= precision - 8:
        value = centre
    elif (value := _by_newton(root, precision)) is None:
        value = unpacked(arithmetic.run(root.degree > _LONG_DEGREE, _isolated, root, precision))
    return value if root.im else value.real


def _by_newton(root: Root, precision: int) -> Ball | None:
    """Some root lies within degree * |p/p'| of any point. In the square it can only be this one."""
    # Evaluation cancels the coefficients' bits, and each complex product wraps half a bit more.
    extra = max(c.bit_length() for c in root.coefficients) + 2 * root.degree + 32
    function = root.polynomial
    slope = function.derivative()
    working = min(precision, 2 * FIRST_PRECISION)
    with flint.ctx.workprec(precision + extra):
        guess = square(root).mid()
    for _ in range(_NEWTON_STEPS):
        stopping.check()
        with flint.ctx.workprec(working + extra):
            step = flint.acb_poly(function)(guess) / flint.acb_poly(slope)(guess)
            if not step.is_finite():
                return None
            if abs(step) * 2**working < abs(guess):
                if working == precision:
                    margin = flint.arb(0, (root.degree * step).abs_upper())
                    found = guess + flint.acb(margin, margin)
                    return found if lies_in(found, root) else None
                working = min(2 * working, precision)
            guess = (guess - step).mid()
    return None


def _isolated(root: Root, precision: int) -> Any:
    while True:
        stopping.check()
        with flint.ctx.workprec(precision):
            box = square(root)
            near = [each for each, _ in root.polynomial.complex_roots() if each.overlaps(box)]
            near = [each for each in near if lies_in(each, root)] or near
        if len(near) == 1:
            return packed(near[0])
        precision *= 2
