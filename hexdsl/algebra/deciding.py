"""The sign, the digits and the floor of an expression: right, or an error.

Balls settle all but ties. A number that stays near 0 is 0 if it multiplies out to 0, or if it is
algebraic and inside its separation bound.
"""

from collections.abc import Callable
from fractions import Fraction
from math import inf, log10
from typing import Any

import flint

from hexdsl.algebra import algebraic, arithmetic, enclosing, real_tree, separation
from hexdsl.algebra.algebraic import Ball, Digits, working_precision
from hexdsl.algebra.arithmetic import Rational, rational
from hexdsl.algebra.enclosing import FIRST_PRECISION, ball, magnitude
from hexdsl.algebra.multiplied_out import form_of
from hexdsl.algebra.real_tree import Exact, RealNode
from hexdsl.grammar.errors import HexError

# In bits: before a tie is suspected; and where the search ends, beyond the sizes of the parts.
_TIE_PRECISION, _LAST_PRECISION, _LAST_ALGEBRAIC = 2**8, 2**15, 2**22
# Bits of precision times products of balls, for a second or two.
_WORK = 2**27
_COSTS = {real_tree.SUM: 1, real_tree.PRODUCT: 2, real_tree.QUOTIENT: 4, real_tree.POWER: 6}
_TRANSCENDENTAL_COST = 200
_LONGEST_DENOMINATOR = 20_000


def is_zero(number: Exact) -> bool:
    return _apart(number) is None


def sign(number: Exact) -> int:
    """Of a number that is real by its form."""
    if not isinstance(number, RealNode):
        return (number > 0) - (number < 0)
    value = _apart(number)
    return 0 if value is None else 1 if value > 0 else -1


def _apart(number: Exact) -> Ball | None:
    """A ball that holds the number but not 0; none if the number is 0."""
    if not isinstance(number, RealNode):
        return ball(number) if number else None
    precision, gap, last = FIRST_PRECISION, inf, inf
    while True:
        value = ball(number, precision)
        if value.is_finite():
            if not value.contains(0):
                return value
            if value.is_zero() or -magnitude(value) > gap:
                return None
        if precision == _TIE_PRECISION:
            if (found := _tie(number)) is None:
                return None
            gap, last = found
            if value.is_finite() and -magnitude(value) > gap:
                return None
        if precision >= last:
            raise _undecided(number, value)
        precision *= 4 if precision < _TIE_PRECISION else 2


def _tie(number: RealNode) -> tuple[float, float] | None:
    """None if it is seen to be 0. Else its separation bound, and the last precision to try."""
    has_growth = any(node.operation == real_tree.GROWTH for node in real_tree.nodes(number))
    # A growth constant's polynomial may be costly, so first see whether it just cancels.
    for opens_growth in (False, True)[not has_growth :]:
        lowered = separation.lowered(number, opens_growth)
        if _is_own_difference(lowered) or (form := form_of(lowered)).value == 0:
            return None
    if form.value is not None or (form.is_irrational and not form.transcendentals):
        return inf, inf
    assert isinstance(lowered, RealNode)
    affordable = _WORK // sum(map(_cost, real_tree.nodes(lowered)))
    last = _LAST_PRECISION + 2 * max(map(_size, real_tree.nodes(number)))
    gap = separation.bounds(lowered).gap if lowered.is_algebraic else inf
    if gap < min(affordable, _LAST_ALGEBRAIC):
        return gap, inf
    return gap, min(last, affordable)


def _is_own_difference(number: Exact) -> bool:
    match number:
        case RealNode(
            operation=real_tree.SUM, operands=(left, RealNode(operation=real_tree.PRODUCT) as right)
        ):
            factor, other = right.operands
            return other is left and not isinstance(factor, RealNode) and factor == -1
    return False


def _cost(node: RealNode) -> int:
    if node.operation == real_tree.ROOT:
        return int(4 * node.leaf.degree)
    if node.operation == real_tree.POWER and isinstance(node.operands[1], RealNode):
        return _TRANSCENDENTAL_COST
    return _COSTS.get(node.operation, _TRANSCENDENTAL_COST)


def _size(node: RealNode) -> int:
    """The bits that this node may hide a difference behind."""
    value = node.ball[1]
    own = abs(magnitude(value)) if value.is_finite() and not value.contains(0) else 0
    return max([own, *(arithmetic.bits(x) for x in node.operands if not isinstance(x, RealNode))])


def _undecided(number: RealNode, value: Ball) -> HexError:
    places = int(-magnitude(value) * log10(2)) if value.is_finite() else 0
    agreement = f"they agree to {places:,} decimal places" if places > 0 else "too much cancels"
    reason = (
        "their degree is too high for a proof that they are equal"
        if number.is_algebraic
        else "only algebraic numbers are compared exactly"
    )
    return HexError(
        f"cannot decide whether two numbers are equal: {agreement}, and {reason}",
        hint="allow an error, as in abs(x - y) < 1/10^50",
    )


def _refined(number: Exact, is_enough: Callable[[Ball], bool], precision: int) -> Ball:
    precision = max(precision, FIRST_PRECISION)
    while not ((value := ball(number, precision)).is_finite() and is_enough(value)):
        precision *= 2
    return value


def _within(number: Exact, places: int) -> Ball:
    """A ball whose radius is below 2^-places."""
    size = magnitude(_refined(number, lambda _: True, 0))
    is_sure = not ball(number).contains(0)
    return _refined(
        number,
        lambda value: value.rad().is_zero() or magnitude(value.rad()) < -places,
        places + 16 + (max(size, 0) if is_sure else 0),
    )


def _minus(number: Exact, other: Rational) -> RealNode:
    return RealNode(real_tree.SUM, (number, -other))


def floor(number: RealNode) -> int:
    value = _within(number, 8)
    mantissa, exponent = map(int, value.mid().man_exp())
    doubled = mantissa << (exponent + 1) if exponent >= -1 else mantissa >> (-exponent - 1)
    nearest = (doubled + 1) >> 1
    if value > nearest or value < nearest:
        return nearest - bool(value < nearest)
    return nearest - (sign(_minus(number, nearest)) < 0)


def rounded(number: Exact, digits: int) -> Digits:
    """To the nearest; from a tie, to the even digit."""
    if is_zero(number):
        return Digits(0, 0)
    needed = digits * 10 // 3 + 16
    value = _refined(number, lambda each: each.rel_accuracy_bits() >= needed, needed + 12)
    is_long = needed > enclosing.LONG_PRECISION
    low, high = arithmetic.run(is_long, _ends, enclosing.packed(value), digits, needed + 64)
    if low == high:
        return low
    tie = (low.exact() + high.exact()) / 2
    side = sign(_minus(number, rational(tie)))
    return high if side > 0 else low if side < 0 else algebraic.nearest(tie, digits)


def _ends(packed: Any, digits: int, precision: int) -> list[Digits]:
    """The digits of both ends of a ball. It is scaled first, since it may be huge or tiny."""
    with working_precision(precision):
        value = enclosing.unpacked(packed)
        shift = int(magnitude(value) * log10(2))
        value *= flint.arb(10) ** -shift
        middle, radius = algebraic.exact(value.mid()), algebraic.exact(value.rad())
    ends = (algebraic.nearest(end, digits) for end in (middle - radius, middle + radius))
    return [Digits(mantissa, exponent + shift) for mantissa, exponent in ends]


def rational_value(number: RealNode) -> Rational | None:
    """The number, if it is rational; an error if that cannot be decided."""
    lowered = separation.lowered(number, opens_growth=True)
    if number.is_algebraic and (bits := separation.bounds(lowered).bottom) < _LONGEST_DENOMINATOR:
        value = _within(number, 2 * int(bits) + 40).real
        middle = Fraction(rational(algebraic.exact(value.mid())))
        guess = rational(middle.limit_denominator(2 ** int(bits)))
        return guess if is_zero(_minus(number, guess)) else None
    form = form_of(lowered)
    if form.value is None and not (
        form.is_irrational and all(map(_is_known, real_tree.nodes(number)))
    ):
        raise HexError(
            "a set or a state cannot hold this real number: it is not known whether it is rational",
            hint="use a list, or round it with decimal(x, 30)",
        )
    return form.value


def _is_known(node: RealNode) -> bool:
    """False for an atom that Lindemann's theorem does not show to be transcendental."""
    if node.operation in (real_tree.EXP, real_tree.LOG):
        inner = node.operands[0]
        is_algebraic = not isinstance(inner, RealNode) or inner.is_algebraic
        return is_algebraic and not ball(node, _TIE_PRECISION).contains(
            int(node.operation == real_tree.EXP)
        )
    return node.operation != real_tree.POWER or not isinstance(node.operands[1], RealNode)
