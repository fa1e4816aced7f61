"""The language from Python: values cross as ints, lists and sympy expressions."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Integral
from pathlib import Path
from typing import Any, Self, TypeVar

from hexdsl.algebra import scalars
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.scalars import RationalFunction
from hexdsl.algebra.sympy_bridge import from_sympy, note_symbols, to_sympy
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, Source
from hexdsl.grammar.parser import parse
from hexdsl.interactive.workspace import Workspace
from hexdsl.language import files
from hexdsl.language.calls import call
from hexdsl.language.interpreter import located
from hexdsl.language.scope import Module
from hexdsl.models.base import Model
from hexdsl.runtime import stack, stopping
from hexdsl.runtime.limits import Limits
from hexdsl.session import Session
from hexdsl.values.formulas import Algebraic, Answer, Recurrence
from hexdsl.values.kinds import Function, List, Opaque, Picture, Record, Value

Result = TypeVar("Result")


def evaluate(
    text: str,
    *,
    limits: Limits | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
) -> Any:
    """Run a program, and return the last value that it shows, or None."""
    if not isinstance(text, str):
        raise TypeError("evaluate() takes a program's text; load() takes a path")
    session = Session(limits, checkpoint=checkpoint, scheduler=scheduler)

    def work(workspace: Workspace) -> Any:
        last = None
        for statement in parse(Source("<string>", text)):
            with located(statement):
                value = workspace.interpreter.execute(statement, workspace.scope, Path())
            last = value if isinstance(statement, tree.Show) else last
        return _Crossing(session).to_python(last)

    return session._guarded(work)


def load(
    name_or_path: str | os.PathLike[str],
    *,
    limits: Limits | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
) -> Any:
    """Run a bundled program or a .hex file, and return its definitions as attributes."""
    path = Path(name_or_path)
    is_name = isinstance(name_or_path, str) and name_or_path.isidentifier()
    if is_name and (path.name in files.bundled_names() or not path.exists()):
        path = files.bundled(path.name)
    session = Session(limits, checkpoint=checkpoint, scheduler=scheduler)
    module = session._guarded(lambda workspace: workspace.interpreter.load(path))
    return _Program(module, _Crossing(session))


class _Handle:
    """A value with no twin in Python, such as a grammar. It can be passed back in."""

    def __init__(self, value: Opaque, crossing: "_Crossing") -> None:
        self._value = value
        self._crossing = crossing

    def __repr__(self) -> str:
        return self._value.text()

    def __copy__(self) -> Self:
        return self  # It never changes.

    def __deepcopy__(self, _: Any) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError(f"{self._value.kind} cannot be pickled: pass its program's text instead")


class _Program(_Handle):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._value.members():
            raise AttributeError(f"this program does not define {name!r}")
        return self._crossing.guarded(lambda: self._crossing.to_python(self._value.members()[name]))

    def __dir__(self) -> list[str]:
        return list(self._value.members())


class _Data(_Handle):
    """A value that holds no program, and so can be pickled."""

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._value, _Crossing(None, self._crossing.symbols))


class _Answer(_Data):
    """A recurrence, a formula or an irrational number. Its members are attributes."""

    _value: Answer

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._value.members():
            raise AttributeError(f"{self._value.kind} has no member {name!r}")
        return self._crossing.to_python(self._value.members()[name])

    def __dir__(self) -> list[str]:
        return ["as_sympy", *self._value.members()]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Answer) and self._value == other._value

    def __hash__(self) -> int:
        return hash(self._value)

    def as_sympy(self) -> Any:
        return self._value.as_sympy(self._crossing.symbols)


class _Irrational(_Answer):
    _value: Algebraic

    def __float__(self) -> float:
        return float(self._value.value)

    def __format__(self, form: str) -> str:
        return format(self._value.value, form) if form else repr(self)


class _Picture(_Data):
    _value: Picture

    def svg(self) -> str:
        return self._crossing.guarded(self._value.svg)

    def _repr_svg_(self) -> str | None:
        try:
            return self.svg()
        except HexError:
            return None  # Without matplotlib, a notebook shows a plot as text.


class _Member(list[Any]):
    """A list that can still be drawn on its lattice when it is passed back in."""

    _origin: Model

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)  # A grammar cannot be pickled.


class _Function(_Handle):
    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        crossing = _Crossing(self._crossing.session, dict(self._crossing.symbols))

        def work() -> Any:
            values = [crossing.from_python(argument) for argument in arguments]
            named = {name: crossing.from_python(argument) for name, argument in keywords.items()}
            return crossing.to_python(call(self._value, values, named))

        return crossing.guarded(work)


@dataclass
class _Crossing:
    """Takes values between Python and a session, for one call and for what that call returns."""

    session: Session | None
    # The caller's symbols come back as they went in.
    symbols: dict[str, Any] = field(default_factory=dict)

    def guarded(self, work: Callable[[], Result]) -> Result:
        return (self.session or Session())._guarded(lambda _: work())

    def to_python(self, value: Value, hashable: bool = False) -> Any:
        if isinstance(value, Rounded):
            return value
        if isinstance(value, Fraction | RationalFunction):
            return to_sympy(value, self.symbols)
        if isinstance(value, tuple | frozenset | Record):
            return stack.deeper(self._collection_to_python, value, hashable)
        if isinstance(value, Answer):
            # The n and r of a formula are its own, whatever the caller's symbols are named.
            own = self if isinstance(value, Recurrence) else _Crossing(self.session)
            return (_Irrational if isinstance(value, Algebraic) else _Answer)(value, own)
        for kind, handle in ((Function, _Function), (Picture, _Picture), (Module, _Program)):
            if isinstance(value, kind):
                return handle(value, self)
        return _Handle(value, self) if isinstance(value, Opaque) else value

    def _collection_to_python(self, value: Value, hashable: bool) -> Any:
        if isinstance(value, Record):
            fields = [(name, self.to_python(item, hashable)) for name, item in value.fields]
            return tuple(fields) if hashable else dict(fields)
        if isinstance(value, frozenset):
            return frozenset([self.to_python(item, hashable=True) for item in value])
        items = [self.to_python(item, hashable) for item in value]
        if not isinstance(value, List) or hashable:
            return tuple(items)
        if not value.origin:
            return items
        member = _Member(items)
        member._origin = value.origin
        return member

    def from_python(self, value: Any) -> Value:
        if value is None or isinstance(value, bool | str | Rounded):
            return value
        if isinstance(value, Integral):
            return int(value)
        if isinstance(value, Fraction):
            return scalars.rational(value)
        if isinstance(value, range) and value.step == 1:
            return value
        if isinstance(value, list | range | tuple | set | frozenset):
            return stack.deeper(self._collection_from_python, value)
        if isinstance(value, _Handle):
            note_symbols(value._crossing.symbols, self.symbols)
            return value._value
        if isinstance(value, float):
            raise HexError(f"{value} is not exact", hint="pass an int or a Fraction")
        return from_sympy(value, self.symbols)

    def _collection_from_python(self, value: Any) -> Value:
        items = [self.from_python(item) for item in stopping.checked(value)]
        if not isinstance(value, list | range):
            return tuple(items) if isinstance(value, tuple) else frozenset(items)
        listed = List(items)
        if isinstance(value, _Member):
            listed.origin = value._origin
        return listed
