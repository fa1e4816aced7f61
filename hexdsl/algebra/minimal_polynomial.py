"""The minimal polynomial of an algebraic number, from its expression.

A resultant of the operands' polynomials has the number among its roots. Just one of its irreducible
factors vanishes there, and balls strike out the others.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import prod
from typing import Any

import flint

from hexdsl.algebra import algebraic, branches, real_tree, scalars, separation
from hexdsl.algebra.branch_arithmetic import raised
from hexdsl.algebra.branches import UNKNOWN, Coefficients
from hexdsl.algebra.enclosing import FIRST_PRECISION, ball
from hexdsl.algebra.function_field import RESULT, Y, eliminated, polynomial_of, product
from hexdsl.algebra.real_tree import Exact, RealNode, Root
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import stopping

_MOST_DEGREE = 1000
_OPERATIONS: dict[str, Callable[[Any, Any], Scalar]] = {
    real_tree.SUM: scalars.add,
    real_tree.PRODUCT: scalars.multiply,
    real_tree.QUOTIENT: scalars.divide,
    real_tree.POWER: scalars.power,
}


def minimal_polynomial(number: Exact) -> Coefficients:
    """Coprime integers, from the lowest. The last is positive."""
    if isinstance(number, RealNode) and not number.is_algebraic:
        raise HexError("a number with pi, exp, log or an irrational power has no known polynomial")
    lowered = separation.lowered(number, opens_growth=True)
    if isinstance(lowered, RealNode) and (root := _only_root(lowered)):
        # Taken operand by operand, such an expression would square the degree.
        function = real_tree.fold(lowered, lambda rational: rational, _as_function)
        return _vanishing_factor(polynomial_of(function, root.coefficients), lowered)
    return real_tree.fold(lowered, _of_rational, _of_node)


def _only_root(number: RealNode) -> Root | None:
    """The root of which the number is a small rational function, if there is one."""
    nodes = real_tree.nodes(number)
    roots = {node.leaf for node in nodes if node.operation == real_tree.ROOT}
    exponents = [node.operands[1] for node in nodes if node.operation == real_tree.POWER]
    is_small = all(isinstance(each, int) and abs(each) <= _MOST_DEGREE for each in exponents)
    return roots.pop() if len(roots) == 1 and len(nodes) > 1 and is_small else None


def _as_function(node: RealNode, operands: list[Any]) -> Scalar:
    return Y if node.operation == real_tree.ROOT else _OPERATIONS[node.operation](*operands)


def _of_rational(number: int | Fraction) -> Coefficients:
    return -number.numerator, number.denominator


def _of_node(node: RealNode, operands: list[Coefficients]) -> Coefficients:
    if node.operation == real_tree.ROOT:
        return tuple(node.leaf.coefficients)
    degree = prod(len(each) - 1 for each in operands)
    if node.operation == real_tree.POWER:
        exponent = node.operands[1]
        assert not isinstance(exponent, RealNode)
        _check_degree(degree * exponent.denominator)
        left = scalars.power(RESULT, exponent.denominator)
        whole = raised(Y, abs(exponent.numerator), partial(product, modulus=operands[0]))
        if exponent > 0:
            relation = scalars.subtract(left, whole)
        else:
            relation = scalars.subtract(scalars.multiply(left, whole), 1)
        return _vanishing_factor(eliminated(relation, operands[0]), node)
    _check_degree(degree)
    first, second = operands
    if node.operation == real_tree.PRODUCT and second[0] == 0:
        return second
    # The first operand, in terms of the result and of the second operand Y.
    undo = {
        real_tree.SUM: scalars.subtract,
        real_tree.PRODUCT: scalars.divide,
        real_tree.QUOTIENT: scalars.multiply,
    }[node.operation]
    relation = scalars.substitute(branches.joined(first), UNKNOWN, undo(RESULT, Y))
    return _vanishing_factor(eliminated(relation, second), node)


def _check_degree(degree: int) -> None:
    if degree > _MOST_DEGREE:
        raise HexError(f"this polynomial's degree may pass the limit of {_MOST_DEGREE:,}")


def _vanishing_factor(polynomial: Coefficients, number: RealNode) -> Coefficients:
    factors = [flint.fmpz_poly(list(each)) for each in branches.irreducibles(polynomial)]
    precision = FIRST_PRECISION
    while len(factors) > 1:
        stopping.check()
        if (value := ball(number, precision)).is_finite():
            with algebraic.working_precision(precision):
                factors = [each for each in factors if algebraic.at(each, value).contains(0)]
        precision *= 2
    (factor,) = factors
    sign = 1 if factor.leading_coefficient() > 0 else -1
    return tuple(sign * int(each) for each in factor.coeffs())
