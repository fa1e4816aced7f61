"""How near to 0 an algebraic expression can be without being 0.

The bound is that of Burnikel, Funke, Mehlhorn, Schirra and Schmitt. The number is U/L for
algebraic integers whose conjugates are at most u and l, in a field of degree at most D. The norm
of U is an integer, so the number is 0 or at least 1/(u^(D - 1) * l).
"""

from collections import Counter
from fractions import Fraction
from math import inf, log2
from typing import Any, NamedTuple

from hexdsl.algebra import trees
from hexdsl.algebra.arithmetic import Rational
from hexdsl.algebra.trees import Exact, Node, Root

_I = Root((1, 0, 1), 0, 1, Fraction(1, 2))
# Logarithms are floats, so each result is raised by far more than their errors.
_MARGIN = 1.001
_HUGE = 1e100


def lowered(number: Exact, opens_growth: bool) -> Exact:
    """The number with conjugate roots in place of RE, IM and ABS, and with equal parts shared."""
    known: dict[Any, Node] = {}

    def made(operation: str, *operands: Exact, leaf: Any = None) -> Node:
        key = operation, leaf, *((id(x),) if isinstance(x, Node) else x for x in operands)
        if key not in known:
            known[key] = Node(operation, operands, leaf)
        return known[key]

    def with_conjugate(node: Node, pairs: list[tuple[Exact, Exact]]) -> tuple[Exact, Exact]:
        value: Exact
        match node.operation:
            case trees.GROWTH if opens_growth:
                return trees.fold(node.leaf.exact(), lambda x: (x, x), with_conjugate)
            case trees.ROOT:
                return made(trees.ROOT, leaf=node.leaf), made(
                    trees.ROOT, leaf=node.leaf.conjugate()
                )
            case trees.RE:
                value = made(trees.QUOTIENT, made(trees.SUM, *pairs[0]), 2)
            case trees.IM:
                gap = made(trees.SUM, pairs[0][0], made(trees.PRODUCT, -1, pairs[0][1]))
                value = made(trees.QUOTIENT, gap, made(trees.PRODUCT, 2, made(trees.ROOT, leaf=_I)))
            case trees.ABS:
                value = made(trees.POWER, made(trees.PRODUCT, *pairs[0]), Fraction(1, 2))
            case _:
                value = made(node.operation, *(pair[0] for pair in pairs), leaf=node.leaf)
                if not node.is_real:
                    return value, made(node.operation, *(pair[1] for pair in pairs))
        return value, value

    return trees.fold(number, lambda x: (x, x), with_conjugate)[0]


class Bounds(NamedTuple):
    """In bits. The number is 0 or above 2^-gap; if rational, its denominator is below 2^bottom."""

    gap: float
    bottom: float


def bounds(number: Exact) -> Bounds:
    """Of an algebraic number that is lowered, with its growth constants opened."""
    radicals: set[tuple[Any, int]] = set()
    conjugates: Counter[tuple[int, ...]] = Counter()
    degree = 1.0

    def sizes(node: Node, parts: list[tuple[float, float]]) -> tuple[float, float]:
        nonlocal degree
        if node.operation == trees.ROOT:
            # Each root that is adjoined leaves a polynomial of one degree less for the next.
            degree *= max(node.leaf.degree - conjugates[node.leaf.coefficients], 1)
            conjugates[node.leaf.coefficients] += 1
            return _of_root(node.leaf)
        (a, b), (c, d) = parts
        if node.operation == trees.SUM:
            low, high = sorted((a + d, b + c))
            a, b = high + log2(1 + 2 ** (low - high)), b + d
        elif node.operation == trees.POWER:
            base, exponent = node.operands
            assert not isinstance(exponent, Node)
            p, q = min(abs(exponent.numerator), _HUGE), min(exponent.denominator, _HUGE)
            key = (id(base),) if isinstance(base, Node) else base, exponent.denominator
            degree *= 1 if key in radicals else q
            radicals.add(key)
            a, b = p * (a + (q - 1) * b) / q, p * b
            a, b = (a, b) if exponent > 0 else (b, a)
        else:
            a, b = (a + c, b + d) if node.operation == trees.PRODUCT else (a + d, b + c)
        if max(a, b) >= _HUGE:
            raise OverflowError
        return a, b

    try:
        top, bottom = trees.fold(number, _of_rational, sizes)
    except OverflowError:
        return Bounds(inf, inf)
    gap = (degree - 1) * top + bottom if degree < _HUGE else inf
    return Bounds(gap * _MARGIN + 2, bottom * _MARGIN + 2)


def _of_rational(number: Rational) -> tuple[float, float]:
    return log2(abs(number.numerator) or 1), log2(number.denominator)


def _of_root(root: Root) -> tuple[float, float]:
    """By Fujiwara's bound on the roots of a polynomial."""
    lead, *rest = (log2(abs(c)) if c else -inf for c in reversed(root.coefficients))
    return lead + max(1 + max((c - lead) / k for k, c in enumerate(rest, 1)), 0), lead
