"""The language from Python: values cross as ints, lists and sympy expressions."""

import os
from fractions import Fraction
from numbers import Integral
from pathlib import Path
from typing import Any

from hexdsl import algebra
from hexdsl.algebra import RationalFunction
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, Source
from hexdsl.grammar.parser import parse
from hexdsl.language import files
from hexdsl.language.answers import Algebraic, Answer
from hexdsl.language.calls import call
from hexdsl.language.interpreter import located
from hexdsl.language.scope import Module
from hexdsl.language.workspace import Workspace
from hexdsl.limits import Limits
from hexdsl.pictures.picture import Picture
from hexdsl.rounded import Rounded
from hexdsl.session import Session
from hexdsl.symbolic import from_sympy, to_sympy
from hexdsl.values import Function, List, Opaque, Record, Value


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
        return _to_python(last, session)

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
    return _Program(session._guarded(lambda workspace: workspace.interpreter.load(path)), session)


class _Handle:
    """A value with no twin in Python, such as a grammar. It can be passed back in."""

    def __init__(self, value: Opaque, session: Session) -> None:
        self._value = value
        self._session = session

    def __repr__(self) -> str:
        return self._value.text()


class _Program(_Handle):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._value.members():
            raise AttributeError(f"this program does not define {name!r}")
        return self._session._guarded(
            lambda _: _to_python(self._value.members()[name], self._session)
        )

    def __dir__(self) -> list[str]:
        return list(self._value.members())


class _Answer(_Handle):
    """A recurrence, a formula or an irrational number. Its members are attributes."""

    _value: Answer

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._value.members():
            raise AttributeError(f"{self._value.kind} has no member {name!r}")
        return _to_python(self._value.members()[name], self._session)

    def __dir__(self) -> list[str]:
        return ["as_sympy", *self._value.members()]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Answer) and self._value == other._value

    def __hash__(self) -> int:
        return hash(self._value)

    def as_sympy(self) -> Any:
        return self._value.as_sympy()


class _Irrational(_Answer):
    _value: Algebraic

    def __float__(self) -> float:
        return float(self._value.value)


class _Picture(_Handle):
    _value: Picture

    def svg(self) -> str:
        return self._session._guarded(lambda _: self._value.svg())

    def _repr_svg_(self) -> str | None:
        try:
            return self.svg()
        except HexError:
            return None  # Without matplotlib, a notebook shows a plot as text.


class _Member(list[Any]):
    """A list that can still be drawn on its lattice when it is passed back in."""

    _origin: Opaque

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)  # A grammar cannot be pickled.


class _Function(_Handle):
    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        def work(_: Workspace) -> Any:
            values = [_from_python(argument) for argument in arguments]
            named = {name: _from_python(argument) for name, argument in keywords.items()}
            return _to_python(call(self._value, values, named), self._session)

        return self._session._guarded(work)


def _to_python(value: Value, session: Session, hashable: bool = False) -> Any:
    if isinstance(value, Rounded):
        return value
    if isinstance(value, Answer):
        return (_Irrational if isinstance(value, Algebraic) else _Answer)(value, session)
    if isinstance(value, Fraction | RationalFunction):
        return to_sympy(value)
    if isinstance(value, tuple):
        items = [_to_python(item, session, hashable) for item in value]
        if isinstance(value, List) and value.origin and not hashable:
            member = _Member(items)
            member._origin = value.origin
            return member
        return items if isinstance(value, List) and not hashable else tuple(items)
    if isinstance(value, frozenset):
        return frozenset(_to_python(item, session, hashable=True) for item in value)
    if isinstance(value, Record):
        fields = [(name, _to_python(item, session, hashable)) for name, item in value.fields]
        return tuple(fields) if hashable else dict(fields)
    if isinstance(value, Function):
        return _Function(value, session)
    if isinstance(value, Picture):
        return _Picture(value, session)
    if isinstance(value, Module):
        return _Program(value, session)
    return _Handle(value, session) if isinstance(value, Opaque) else value


def _from_python(value: Any) -> Value:
    if value is None or isinstance(value, bool | str | Rounded):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Fraction):
        return algebra.rational(value)
    if isinstance(value, range) and value.step == 1:
        return value
    if isinstance(value, _Member):
        member = List(map(_from_python, value))
        member.origin = value._origin
        return member
    if isinstance(value, list | range):
        return List(map(_from_python, value))
    if isinstance(value, tuple):
        return tuple(map(_from_python, value))
    if isinstance(value, set | frozenset):
        return frozenset(map(_from_python, value))
    if isinstance(value, _Handle):
        return value._value
    if isinstance(value, float):
        raise HexError(f"{value} is not exact", hint="pass an int or a Fraction")
    return from_sympy(value)
