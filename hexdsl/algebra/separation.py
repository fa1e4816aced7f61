"""How near to 0 an algebraic expression can be without being 0.

The bound is that of Burnikel, Funke, Mehlhorn, Schirra and Schmitt. The number is U/L for
algebraic integers whose conjugates are at most u and l, in a field of degree at most D. The norm
of U is an integer, so the number is 0 or at least 1/(u^(D - 1) * l).
"""

from collections import Counter
from fractions import Fraction
from math import inf, log2
from typing import Any, NamedTuple

from hexdsl.algebra import real_tree, root_symmetry
from hexdsl.algebra.arithmetic import Rational
from hexdsl.algebra.real_tree import Exact, RealNode, Root

_I = Root((1, 0, 1), 0, 1, Fraction(1, 2))
# Logarithms are floats, so each result is raised by far more than their errors.
_MARGIN = 1.001
_HUGE = 1e100


def lowered(number: Exact, opens_growth: bool) -> Exact:
    """The number with conjugate roots in place of RE, IM and ABS, and with equal parts shared."""
    known: dict[Any, RealNode] = {}

    def made(operation: str, *operands: Exact, leaf: Any = None) -> RealNode:
        key = operation, leaf, *((id(x),) if isinstance(x, RealNode) else x for x in operands)
        if key not in known:
            known[key] = RealNode(operation, operands, leaf)
        return known[key]

    def with_conjugate(node: RealNode, pairs: list[tuple[Exact, Exact]]) -> tuple[Exact, Exact]:
        value: Exact
        match node.operation:
            case real_tree.GROWTH if opens_growth:
                return real_tree.fold(node.leaf.exact(), lambda x: (x, x), with_conjugate)
            case real_tree.ROOT:
                return made(real_tree.ROOT, leaf=node.leaf), made(
                    real_tree.ROOT, leaf=node.leaf.conjugate()
                )
            case real_tree.RE:
                value = made(real_tree.QUOTIENT, made(real_tree.SUM, *pairs[0]), 2)
            case real_tree.IM:
                gap = made(real_tree.SUM, pairs[0][0], made(real_tree.PRODUCT, -1, pairs[0][1]))
                value = made(
                    real_tree.QUOTIENT,
                    gap,
                    made(real_tree.PRODUCT, 2, made(real_tree.ROOT, leaf=_I)),
                )
            case real_tree.ABS if found := _deflated(node.operands[0]):
                power, stride = found
                pair = (made(real_tree.ROOT, leaf=each) for each in (power, power.conjugate()))
                square = made(real_tree.PRODUCT, *pair)
                value = made(real_tree.POWER, square, Fraction(1, 2 * stride))
            case real_tree.ABS:
                value = made(real_tree.POWER, made(real_tree.PRODUCT, *pairs[0]), Fraction(1, 2))
            case _:
                value = made(node.operation, *(pair[0] for pair in pairs), leaf=node.leaf)
                if not node.is_real:
                    return value, made(node.operation, *(pair[1] for pair in pairs))
        return value, value

    return real_tree.fold(number, lambda x: (x, x), with_conjugate)[0]


def _deflated(number: Exact) -> tuple[Root, int] | None:
    if isinstance(number, RealNode) and number.operation == real_tree.ROOT:
        return root_symmetry.deflated(number.leaf)
    return None


class Separation(NamedTuple):
    """In bits. The number is 0 or above 2^-gap; if rational, its denominator is below 2^bottom."""

    gap: float
    bottom: float


def bounds(number: Exact) -> Separation:
    """Of an algebraic number that is lowered, with its growth constants opened."""
    radicals: set[tuple[Any, int]] = set()
    conjugates: Counter[tuple[int, ...]] = Counter()
    degree = 1.0

    def sizes(node: RealNode, parts: list[tuple[float, float]]) -> tuple[float, float]:
        nonlocal degree
        if node.operation == real_tree.ROOT:
            # Each root that is adjoined leaves a polynomial of one degree less for the next.
            degree *= max(node.leaf.degree - conjugates[node.leaf.coefficients], 1)
            conjugates[node.leaf.coefficients] += 1
            return _of_root(node.leaf)
        (a, b), (c, d) = parts
        if node.operation == real_tree.SUM:
            low, high = sorted((a + d, b + c))
            a, b = high + log2(1 + 2 ** (low - high)), b + d
        elif node.operation == real_tree.POWER:
            base, exponent = node.operands
            assert not isinstance(exponent, RealNode)
            p, q = min(abs(exponent.numerator), _HUGE), min(exponent.denominator, _HUGE)
            key = (id(base),) if isinstance(base, RealNode) else base, exponent.denominator
            degree *= 1 if key in radicals else q
            radicals.add(key)
            a, b = p * (a + (q - 1) * b) / q, p * b
            a, b = (a, b) if exponent > 0 else (b, a)
        else:
            a, b = (a + c, b + d) if node.operation == real_tree.PRODUCT else (a + d, b + c)
        if max(a, b) >= _HUGE:
            raise OverflowError
        return a, b

    try:
        top, bottom = real_tree.fold(number, _of_rational, sizes)
    except OverflowError:
        return Separation(inf, inf)
    gap = (degree - 1) * top + bottom if degree < _HUGE else inf
    return Separation(gap * _MARGIN + 2, bottom * _MARGIN + 2)


def _of_rational(number: Rational) -> tuple[float, float]:
    return log2(abs(number.numerator) or 1), log2(number.denominator)


def _of_root(root: Root) -> tuple[float, float]:
    """By Fujiwara's bound on the roots of a polynomial."""
    lead, *rest = (log2(abs(c)) if c else -inf for c in reversed(root.coefficients))
    return lead + max(1 + max((c - lead) / k for k, c in enumerate(rest, 1)), 0), lead
