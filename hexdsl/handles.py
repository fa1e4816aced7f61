"""What Python holds in place of a value that has no counterpart there, such as a grammar."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, Self

from hexdsl.algebra import sympy_bridge
from hexdsl.algebra.branches import Branch
from hexdsl.grammar.errors import HexError
from hexdsl.interactive import manual
from hexdsl.language import operators
from hexdsl.language.builtins import FUNCTIONS
from hexdsl.language.calls import call
from hexdsl.language.scope import Module
from hexdsl.models.base import Model
from hexdsl.values.formulas import Algebraic, Answer
from hexdsl.values.kinds import Function, List, Opaque, Overload, Picture, Value
from hexdsl.values.printing import printable, show
from hexdsl.values.tables import Table

_Parameter = inspect.Parameter


class Passage(Protocol):
    """What a handle needs of the `Crossing` that made it."""

    symbols: dict[str, Any]

    def guarded(self, work: Callable[[], Any]) -> Any: ...

    def to_python(self, value: Value) -> Any: ...

    def apply(
        self, work: Callable[..., Value], arguments: Sequence[Any], keywords: Mapping[str, Any]
    ) -> Any: ...

    def detached(self) -> "Passage": ...


class Handle:
    """A value with no counterpart in Python, such as a grammar. It can be passed back in."""

    def __init__(self, value: Opaque, crossing: Passage) -> None:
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


class ProgramHandle(Handle):
    def __init__(self, value: Module, crossing: Passage) -> None:
        super().__init__(value, crossing)
        functions = (each for each in value.members().values() if isinstance(each, Function))
        lines = [manual.headline(overload) for each in functions for overload in each.overloads]
        self.__doc__ = printable("\n".join([value.help, "", *lines]).strip())

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._value.members():
            raise AttributeError(f"this program does not define {name!r}")
        return self._crossing.guarded(lambda: self._crossing.to_python(self._value.members()[name]))

    def __dir__(self) -> list[str]:
        return list(self._value.members())


class DataHandle(Handle):
    """A value that holds no program, and so can be pickled."""

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._value, self._crossing.detached())


class MembersHandle(DataHandle):
    """Its members are attributes."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._value.members():
            raise AttributeError(f"{self._value.kind} has no member {name!r}")
        return self._crossing.to_python(self._value.members()[name])

    def __dir__(self) -> list[str]:
        return [*(name for name in dir(type(self)) if name[0] != "_"), *self._value.members()]

    def __eq__(self, other: object) -> bool:
        return self._value == other._value if isinstance(other, MembersHandle) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._value)

    def __bool__(self) -> bool:
        return bool(self._value)


class TableHandle(MembersHandle):
    _value: Table

    def _repr_html_(self) -> str:
        return self._crossing.guarded(self._value.html)


class AnswerHandle(MembersHandle):
    """A recurrence, a formula, equations or an irrational number."""

    _value: Answer

    def as_sympy(self) -> Any:
        return self._value.as_sympy(self._crossing.symbols)


class IrrationalHandle(AnswerHandle):
    _value: Algebraic

    def __float__(self) -> float:
        return float(self._value.value)

    def __format__(self, form: str) -> str:
        return format(self._value.value, form) if form else repr(self)


class BranchHandle(DataHandle):
    """An algebraic function that no sympy expression stands for: sympy cannot name a branch of
    degree 3 or more, nor say that a function is a guess. It can be passed back in.
    """

    _value: Branch  # type: ignore[assignment]  # It has its own text.

    def __init__(self, value: Branch, crossing: Passage) -> None:
        self._value, self._crossing = value, crossing

    def __repr__(self) -> str:
        return self._crossing.guarded(lambda: show(self._value))

    def __eq__(self, other: object) -> bool:
        return self._value == other._value if isinstance(other, BranchHandle) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._value)

    @property
    def is_guess(self) -> bool:
        return self._value.is_guess

    @property
    def polynomial(self) -> Any:
        """The coefficients of its minimal polynomial in y, from y^0."""
        return self._crossing.apply(lambda f: List(f.polynomial), (self,), {})

    def series(self, *arguments: Any, **keywords: Any) -> Any:
        """`f.series(10)` is the language's `series(f, 10)`."""
        return self._crossing.apply(_caller(FUNCTIONS["series"]), (self, *arguments), keywords)

    def as_sympy(self) -> Any:
        own = self._crossing.symbols
        return self._crossing.guarded(lambda: sympy_bridge.with_square_root(self._value, own))


class PictureHandle(DataHandle):
    _value: Picture

    def svg(self) -> str:
        return self._crossing.guarded(self._value.svg)

    def _repr_svg_(self) -> str | None:
        try:
            return self.svg()
        except HexError:
            return None  # Without matplotlib, a notebook shows a plot as text.


class Member(list[Any]):
    """A list that can still be drawn on its lattice when it is passed back in."""

    _origin: Model

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)  # A grammar cannot be pickled.


class Fields(dict[str, Any]):
    """A record: a dict whose items are attributes too."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"this record has no field {name!r}")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


class FunctionHandle(Handle):
    _value: Function

    def __init__(self, value: Function, crossing: Passage) -> None:
        super().__init__(value, crossing)
        self.__name__, self.__doc__ = value.name, _help(value)

    @property
    def __signature__(self) -> inspect.Signature:
        return _signature(self._value)

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        return self._crossing.apply(_caller(self._value), arguments, keywords)


class CountableHandle(Handle):
    """A grammar, a lattice or a process. `G.series(10)` is the language's `series(G, 10)`."""

    def __contains__(self, item: Any) -> bool:
        return bool(self._crossing.apply(operators.contains, (item, self), {}))


def _caller(function: Function) -> Callable[..., Value]:
    return lambda *arguments, **keywords: call(function, arguments, keywords)


def _help(function: Function) -> str:
    pages = (f"{each.signature}\n\n{each.help}".strip() for each in function.overloads)
    return printable("\n\n".join(pages))


def _signature(function: Function) -> inspect.Signature:
    """Python has one signature to a name, and no patterns in it. The help has the true ones."""
    if len(function.overloads) == 1:
        try:
            return inspect.Signature(_parameters(function.overloads[0]))
        except ValueError:
            pass
    any_number = _Parameter("arguments", _Parameter.VAR_POSITIONAL)
    return inspect.Signature([any_number, _Parameter("keywords", _Parameter.VAR_KEYWORD)])


def _parameters(overload: Overload) -> list[inspect.Parameter]:
    if overload.definition is not None:
        return [_Parameter(name, _Parameter.POSITIONAL_OR_KEYWORD) for name in overload.parameters]
    parameters = inspect.signature(overload.call).parameters.values()
    return [each.replace(annotation=_Parameter.empty) for each in parameters]


def _method(question: Function) -> Callable[..., Any]:
    def method(self: CountableHandle, /, *arguments: Any, **keywords: Any) -> Any:
        return self._crossing.apply(_caller(question), (self, *arguments), keywords)

    method.__name__ = method.__qualname__ = question.name
    method.__doc__ = _help(question)
    method.__signature__ = _signature(question)  # type: ignore[attr-defined]
    return method


def _add_questions() -> None:
    """Each built-in whose first parameter is G is a method, and so is `draw`."""
    for name, function in FUNCTIONS.items():
        about_g = [each for each in function.overloads if each.parameters[:1] == ("G",)]
        if overloads := function.overloads if name in ("draw", "plot") else tuple(about_g):
            setattr(CountableHandle, name, _method(Function(name, overloads)))


_add_questions()
