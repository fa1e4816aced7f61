"""An exact number as an expression, whose parts may be shared and may nest to any depth.

| operation | operands                                                                |
|-----------|-------------------------------------------------------------------------|
| SUM       | two numbers; a difference adds the product with -1                      |
| PRODUCT   | two numbers                                                             |
| QUOTIENT  | two numbers, the second not 0                                           |
| POWER     | any base and an integer above 1; or a base above 0 and any real number  |
| EXP, LOG  | one real number; under IM, that of LOG may be complex, for its angle    |
| RE, IM    | one complex number                                                      |
| ABS       | one number                                                              |
| PI        | none                                                                    |
| ROOT      | none; its `leaf` is a `Root`                                            |
| GROWTH    | none; its `leaf` is a `Growth`                                          |

An operand is a `RealNode`, an int or a Fraction.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, TypeVar

import flint

from hexdsl.algebra.arithmetic import Rational
from hexdsl.runtime import stopping

Made = TypeVar("Made")

SUM, PRODUCT, QUOTIENT, POWER = "sum", "product", "quotient", "power"
EXP, LOG, RE, IM, ABS = "exp", "log", "re", "im", "abs"
PI, ROOT, GROWTH = "pi", "root", "growth"


@dataclass(frozen=True)
class Root:
    """The one root of an irreducible polynomial in a square with this centre and half this side.

    The coefficients are coprime, lowest first, and the last is positive. The degree is at least 2.
    The root is real exactly if `im` is 0.
    """

    coefficients: tuple[int, ...]
    re: Rational
    im: Rational
    radius: Rational

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @property
    def polynomial(self) -> Any:
        return flint.fmpz_poly(list(self.coefficients))

    def conjugate(self) -> Root:
        return Root(self.coefficients, self.re, -self.im, self.radius)


class Growth(Protocol):
    """A real algebraic number whose polynomial may cost far more than its digits."""

    @property
    def is_iterated(self) -> bool:
        """Whether `exact` would have to find a large model's generating function first."""

    def bounds(self, bits: int) -> tuple[Rational, Rational] | None:
        """A centre and a radius, good to about so many bits; none if `exact` is the better way."""

    def exact(self) -> Exact:
        """The number, with no GROWTH in it."""


class RealNode:
    __slots__ = ("ball", "is_algebraic", "is_real", "leaf", "operands", "operation")

    def __init__(self, operation: str, operands: tuple[Exact, ...] = (), leaf: Any = None) -> None:
        self.operation, self.operands, self.leaf = operation, operands, leaf
        parts = [each for each in operands if isinstance(each, RealNode)]
        # Both say what its form proves: a product of complex roots may yet be real.
        self.is_real: bool = operation in (RE, IM, ABS) or (
            leaf.im == 0 if operation == ROOT else all(each.is_real for each in parts)
        )
        self.is_algebraic: bool = (
            operation not in (EXP, LOG, PI)
            and not (operation == POWER and isinstance(operands[1], RealNode))
            and all(each.is_algebraic for each in parts)
        )
        # The working precision of the best ball so far, and that ball.
        self.ball: tuple[int, Any] = (0, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (type(self), steps(self))


Exact: TypeAlias = int | Fraction | RealNode
# An operand that is a node is a tuple of one item, the place of an earlier step.
Step: TypeAlias = tuple[str, tuple[Any, ...], Any]


def nodes(top: RealNode, is_done: Callable[[RealNode], bool] = lambda _: False) -> list[RealNode]:
    """Each node once, after its operands; less those that are done, and what only they hold."""
    found: list[RealNode] = []
    seen: set[int] = set()
    pending = [(top, False)]
    while pending:
        stopping.check()
        node, is_ready = pending.pop()
        if is_ready:
            found.append(node)
        elif id(node) not in seen and not is_done(node):
            seen.add(id(node))
            pending.append((node, True))
            pending += ((each, False) for each in node.operands[::-1] if isinstance(each, RealNode))
    return found


def fold(top: Exact, plain: Callable[[Any], Made], make: Callable[[Any, list[Made]], Made]) -> Made:
    """Make something of each node once, from what was made of its operands, with no recursion."""
    if not isinstance(top, RealNode):
        return plain(top)
    made: dict[int, Made] = {}
    for node in stopping.checked(nodes(top)):
        parts = [made[id(x)] if isinstance(x, RealNode) else plain(x) for x in node.operands]
        made[id(node)] = make(node, parts)
    return made[id(top)]


def steps(top: RealNode) -> list[Step]:
    """The expression as a flat list."""
    listed: list[Step] = []

    def make(node: RealNode, parts: list[Any]) -> Any:
        listed.append((node.operation, tuple(parts), node.leaf))
        return (len(listed) - 1,)

    fold(top, lambda number: number, make)
    return listed


def _rebuilt(kind: type[RealNode], listed: list[Step]) -> RealNode:
    made: list[RealNode] = []
    for operation, parts, leaf in listed:
        operands = tuple(made[x[0]] if isinstance(x, tuple) else x for x in parts)
        made.append(kind(operation, operands, leaf))
    return made[-1]
