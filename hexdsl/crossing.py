"""Take values between Python and the language: as ints, lists, sympy expressions and handles."""

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from numbers import Complex, Integral, Rational
from typing import Any

from hexdsl import handles
from hexdsl.algebra import scalars
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.reals import Real
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.scalars import RationalFunction
from hexdsl.algebra.sympy_bridge import (
    from_sympy,
    note_symbols,
    number_from_sympy,
    operator_over_roots,
    to_sympy,
    with_square_root,
)
from hexdsl.grammar.errors import HexError
from hexdsl.grammar.lexer import as_name
from hexdsl.language import operators
from hexdsl.language.scope import Module
from hexdsl.models.base import Countable
from hexdsl.real_handle import RealHandle
from hexdsl.runtime import limits, stack, stopping, watchdog
from hexdsl.values.formulas import Algebraic, Answer, Equations, Recurrence
from hexdsl.values.holonomic import Holonomic
from hexdsl.values.kinds import Function, List, Opaque, Picture, Record, Value
from hexdsl.values.rejection import Rejection
from hexdsl.values.tables import Line, Table
from hexdsl.values.writer import INDEX, ROOT

Guard = Callable[[Callable[[], Any]], Any]

# The first that fits. Any other opaque value gets a plain handle.
_HANDLES: dict[type, Callable[[Any, handles.Passage], handles.Handle]] = {
    Countable: handles.CountableHandle,
    Function: handles.FunctionHandle,
    Picture: handles.PictureHandle,
    Module: handles.ProgramHandle,
    Algebraic: handles.IrrationalHandle,
    Answer: handles.AnswerHandle,
    Table: handles.TableHandle,
    Line: handles.MembersHandle,
    Rejection: handles.MembersHandle,
}


@dataclass
class Crossing:
    """Converts the values of one call, and what that call returns."""

    # Runs work under a session's limits. What was pickled has no session.
    guard: Guard | None
    # The caller's symbols come back as they went in.
    symbols: dict[str, Any] = field(default_factory=dict)
    # The ids of the collections on their way in, to catch one that holds itself.
    _open: set[int] = field(default_factory=set)

    def guarded(self, work: Callable[[], Any]) -> Any:
        return self.guard(work) if self.guard else watchdog.run(work, limits.Limits())

    def detached(self) -> "Crossing":
        return Crossing(None, self.symbols)

    def apply(
        self, work: Callable[..., Value], arguments: Sequence[Any], keywords: Mapping[str, Any]
    ) -> Any:
        """Call a function of the language's values with Python's."""
        crossing = Crossing(self.guard, dict(self.symbols))

        def crossed() -> Any:
            values = [crossing.from_python(argument) for argument in arguments]
            named = {name: crossing.from_python(argument) for name, argument in keywords.items()}
            return crossing.to_python(work(*values, **named))

        return crossing.guarded(crossed)

    def to_python(self, value: Value, hashable: bool = False) -> Any:
        if isinstance(value, Rounded):
            return value
        if isinstance(value, Fraction | RationalFunction):
            return to_sympy(value, self.symbols)
        if isinstance(value, tuple | frozenset | Record):
            return stack.deeper(self._collection_to_python, value, hashable)
        if isinstance(value, Real):
            return RealHandle(value, Crossing(self.guard))
        if isinstance(value, Branch):
            if value.degree == 2 and not value.is_guess:
                return with_square_root(value, self.symbols)
            return handles.BranchHandle(value, self)
        if not isinstance(value, Opaque):
            return value
        crossing = self
        if isinstance(value, Answer) and not isinstance(value, Recurrence | Holonomic | Equations):
            # The n and r of a formula are its own, whatever the caller's symbols are named.
            crossing = Crossing(self.guard)
            crossing.symbols |= {k: v for k, v in self.symbols.items() if k not in (INDEX, ROOT)}
        fitting = (handle for kind, handle in _HANDLES.items() if isinstance(value, kind))
        return next(fitting, handles.Handle)(value, crossing)

    def _collection_to_python(self, value: Value, hashable: bool) -> Any:
        if isinstance(value, Record):
            fields = [(name, self.to_python(item, hashable)) for name, item in value.fields]
            return tuple(fields) if hashable else handles.Fields(fields)
        if isinstance(value, frozenset):
            return frozenset(
                [self.to_python(item, hashable=True) for item in stopping.checked(value)]
            )
        items = [self.to_python(item, hashable) for item in stopping.checked(value)]
        if not isinstance(value, List) or hashable:
            return tuple(items)
        if not value.origin:
            return items
        member = handles.Member(items)
        member._origin = value.origin
        return member

    def named(self, values: Mapping[Any, Any]) -> dict[str, Value]:
        """Python's values under names that a program can write."""
        named = {}
        for key, value in values.items():
            if not isinstance(key, str) or (name := as_name(key)) is None:
                hint = "a name is a string such as 'n' or 'row_1', and no reserved word"
                raise HexError(f"{key!r:.60} cannot be a name in a program", hint=hint)
            try:
                named[name] = self.from_python(value)
            except HexError as error:
                error.message += f" (in `{name}`)"
                raise
        return named

    def from_python(self, value: Any) -> Value:
        if value is None or isinstance(value, bool | Rounded):
            return value
        if isinstance(value, str):
            return str(value)
        if isinstance(value, Integral):
            return int(value)
        if isinstance(value, Fraction):
            return scalars.rational(value)
        if isinstance(value, range) and value.step == 1:
            return value
        if isinstance(value, list | range | tuple | set | frozenset | dict):
            if id(value) in self._open:
                raise HexError(f"this {type(value).__name__} holds itself")
            self._open.add(id(value))
            collection = stack.deeper(self._collection_from_python, value)
            self._open.remove(id(value))
            return collection
        if isinstance(value, handles.Handle):
            note_symbols(value._crossing.symbols, self.symbols)
            return value._value
        # Whoever has such a graph has imported networkx.
        if isinstance(value, getattr(sys.modules.get("networkx"), "Graph", ())):
            return self.from_python(_edges(value))
        is_float = isinstance(value, Complex) and not isinstance(value, Rational)
        if is_float or getattr(value, "is_Float", None) is True:
            raise HexError(f"{value} is not exact", hint="pass an int or a Fraction")
        if hasattr(type(value), "tolist") and hasattr(value, "shape"):  # Of sympy or numpy.
            limits.check_collection(math.prod(map(int, value.shape)))
            return self.from_python(value.tolist())
        if getattr(value, "is_number", None) is True:
            return number_from_sympy(value)
        return self._function_from_python(value)

    def _function_from_python(self, value: Any) -> Value:
        """Square roots mean what they do in the language."""
        if (symbol := operator_over_roots(value)) is None:
            return from_sympy(value, self.symbols)
        operands = [stack.deeper(self._function_from_python, each) for each in value.args]
        return reduce(operators.BINARY[symbol], operands)

    def _collection_from_python(self, value: Any) -> Value:
        if isinstance(value, dict):
            if not all(isinstance(key, str) and as_name(key) for key in value):
                hint = "pass `list(d.items())`, and read it with `lookup(pairs, key)`"
                raise HexError("a dict can be passed in only if its keys are names", hint=hint)
            return Record(tuple(self.named(value).items()))
        items = [self.from_python(item) for item in stopping.checked(value)]
        if not isinstance(value, list | range):
            return tuple(items) if isinstance(value, tuple) else frozenset(items)
        listed = List(items)
        if isinstance(value, handles.Member):
            listed.origin = value._origin
        return listed


def _edges(graph: Any) -> list[tuple[Any, ...]]:
    """Of a networkx graph, with (u,) for each vertex that has none."""
    if graph.is_directed() or graph.is_multigraph():
        kind = "directed graph" if graph.is_directed() else "multigraph"
        hint = "pass `networkx.Graph(G)` for its simple undirected graph, or `list(G.edges())`"
        raise HexError(f"a networkx {kind} cannot be passed in", hint=hint)
    lone = [(vertex,) for vertex, degree in stopping.checked(graph.degree()) if not degree]
    limits.check_collection(graph.number_of_edges() + len(lone))
    return [*graph.edges(), *lone]
