"""The syntax tree. Every node knows its span; nodes compare by identity."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import dataclass_transform

from hexdsl.grammar.errors import Span


@dataclass_transform(eq_default=False)
class _Dataclass:
    def __init_subclass__(cls) -> None:
        dataclass(eq=False, repr=False, match_args=False)(cls)


class Node(_Dataclass):
    span: Span


class Expression(Node):
    pass


class Literal(Expression):
    value: int | Fraction | str | None


class Name(Expression):
    name: str


class TuplePattern(Node):
    parts: list[Pattern]


Pattern = Name | TuplePattern


class Collection(Expression):
    kind: str  # tuple, list or set
    items: list[Expression]


class Loop(Node):
    pattern: Pattern
    source: Expression
    conditions: list[Expression]


class Comprehension(Expression):
    kind: str  # generator, list or set
    item: Expression
    loops: list[Loop]


class Unary(Expression):
    operator: str
    operand: Expression


class Chain(Expression):
    """Operators of one precedence, from the left. Flat, so that a long sum is not a deep tree."""

    operands: list[Expression]
    operators: list[str]


class Comparison(Expression):
    operands: list[Expression]
    operators: list[str]


class Logic(Expression):
    operator: str
    operands: list[Expression]


class Conditional(Expression):
    then: Expression
    condition: Expression
    otherwise: Expression


class Keyword(Node):
    name: str
    value: Expression


class Call(Expression):
    function: Expression
    arguments: list[Expression]
    keywords: list[Keyword]


class Index(Expression):
    sequence: Expression
    position: Expression


class Slice(Expression):
    sequence: Expression
    bounds: list[Expression | None]


class Attribute(Expression):
    owner: Expression
    name: str


class Clause(Node):
    pass


class Letter(Clause):
    pattern: Pattern
    source: Expression
    condition: Expression | None


class FollowClause(Clause):
    window: list[Pattern]
    edges: Loop | None
    condition: Expression | None
    weight: Expression | None


class AvoidClause(Clause):
    factors: list[Expression]
    loops: list[Loop]


class TrackClause(Clause):
    pattern: Pattern
    initial: Expression
    update: Expression
    condition: Expression | None


class ConnectClause(Clause):
    pattern: Pattern
    within: Expression
    across: Expression


class PlainClause(Clause):
    """A clause that is one word and one expression, such as `start C` or `weight W`."""

    word: str
    value: Expression


class Phrase(Clause):
    """A grammar's clause with no expression, such as `wrap` or `up to rotation`."""

    word: str


class TotalClause(Clause):
    term: Expression
    allowed: Expression
    loops: list[Loop]
    is_per_piece: bool


class LineTrack(Clause):
    """A lattice's `track ... along`."""

    pattern: Pattern
    direction: Expression
    initial: Expression
    update: Expression
    condition: Expression | None
    finish: Expression | None


class LatticeClause(Clause):
    """Its word is the first one, or such as "per column", "connect via" or "no holes"."""

    word: str
    pattern: Pattern | None
    values: list[Expression]
    # The S of `connect ... into S`.
    into: Expression | None = None
    # The W0 of `per bond else W0`.
    otherwise: Expression | None = None


class Statement(Node):
    pass


class Let(Statement):
    pattern: Pattern
    value: Expression


class Definition(Statement):
    name: str
    parameters: list[Pattern]
    body: Expression


class Symbols(Statement):
    names: list[str]


class Import(Statement):
    target: Name | Literal
    alias: str | None


class BlockStatement(Statement):
    kind: str
    name: str
    parameters: list[Pattern] | None
    clauses: list[Clause]


class Assert(Statement):
    condition: Expression


class Show(Statement):
    value: Expression


def names_in(pattern: Pattern) -> list[Name]:
    if isinstance(pattern, Name):
        return [pattern]
    return [name for part in pattern.parts for name in names_in(part)]


def written(pattern: Pattern) -> str:
    """The pattern on one line, and without the comments that its source may hold."""
    if isinstance(pattern, Name):
        return pattern.name
    return f"({', '.join(map(written, pattern.parts))}{',' * (len(pattern.parts) == 1)})"
