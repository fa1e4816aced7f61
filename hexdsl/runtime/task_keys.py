"""Name a task by its content.

Checkpoints are found by these keys, so a released key must never change. Each kind of task and
each record in its arguments therefore declares a fixed name, which stays when the code moves.

Invariant: two tasks have one key only if they are of one kind, on equal data of the same types.
A key depends on nothing else: not on the process, the machine or the number of cores.
"""

import inspect
from collections.abc import Callable, Sequence
from fractions import Fraction
from hashlib import sha256
from typing import Any, NamedTuple, TypeVar

import numpy as np

Declared = TypeVar("Declared", bound=Callable[..., Any])

# It is part of every key, so it must stay. A task that comes to give another result for the same
# arguments is a new kind, with a new name.
MEANING = 1


class _Declaration(NamedTuple):
    name: str
    fields: tuple[str, ...]
    # The other fields, with their defaults.
    later: dict[str, Any]


class KeyForm(NamedTuple):
    """It is hashed as a record of this name with these fields."""

    name: str
    fields: Sequence[Any]


_FORMS: dict[Any, Callable[[Any], KeyForm]] = {KeyForm: lambda form: form}
_KINDS: dict[Callable[..., Any], str] = {}
_RECORDS: dict[Any, _Declaration] = {}


def kind(name: str) -> Callable[[Declared], Declared]:
    """Declare a module-level function as a kind of task. Release 0.1 named each by its path."""

    def declare(function: Declared) -> Declared:
        _KINDS[function] = name
        return function

    return declare


def record(name: str, fields: str) -> Callable[[Declared], Declared]:
    """Declare a class that tasks may take, with the fields that make its key, in their order.

    A field that is added later needs a default: None, a number or a tuple. It enters a key only
    where it differs from that.
    """

    def declare(declared: Declared) -> Declared:
        listed = tuple(fields.split())
        parameters = inspect.signature(declared).parameters.values()
        later = {each.name: each.default for each in parameters if each.name not in listed}
        if not all(each is None or isinstance(each, int | tuple) for each in later.values()):
            raise TypeError(f"a new field of {name} needs a default such as None, to keep its keys")
        _RECORDS[declared] = _Declaration(name, listed, later)
        return declared

    return declare


def hashed_as(form_of: Callable[[Any], KeyForm]) -> Callable[[Declared], Declared]:
    """Declare a class that tasks may take, whose fields are no longer those that make its key."""

    def declare(declared: Declared) -> Declared:
        _FORMS[declared] = form_of
        return declared

    return declare


def key_of(function: Callable[..., Any], *arguments: Any) -> str:
    return keys_of(function, [arguments])[0]


def keys_of(function: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[str]:
    encoder = _Encoder()
    return [encoder.digest((_KINDS[function], MEANING, each)).hex() for each in arguments]


class _Encoder:
    def __init__(self) -> None:
        # Tasks share their large tables, so each object is hashed once. It is held, to keep its id.
        self._known: dict[int, tuple[Any, bytes]] = {}

    def encoded(self, value: Any) -> bytes:
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or isinstance(value, bool):
            return f"{value};".encode()
        if isinstance(value, int):
            return b"%x;" % value
        if isinstance(value, Fraction):
            return b"%x/%x;" % (value.numerator, value.denominator)
        if isinstance(value, str):
            return f"{value!a};".encode()
        if id(value) not in self._known:
            self._known[id(value)] = value, b"#" + self.digest(value)
        return self._known[id(value)][1]

    def digest(self, value: Any) -> bytes:
        name, items = self._items(value)
        total = sha256(f"{name};".encode() + b"".join(map(self.encoded, items)))
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            little = np.ascontiguousarray(value, value.dtype.newbyteorder("<"))
            total.update(self.encoded(little.dtype.str))
            total.update(little.data)
        return total.digest()

    def _items(self, value: Any) -> tuple[str, Sequence[Any]]:
        """The name of a value's type, and its parts."""
        if isinstance(value, np.ndarray):
            entries = [value.tolist()] if value.dtype.hasobject else []
            return "ndarray", [value.shape, *entries]
        if type(value) in (tuple, list):
            return type(value).__name__, value
        if type(value) in _FORMS:
            return _FORMS[type(value)](value)
        if type(value) not in _RECORDS:
            raise TypeError(f"a task cannot take a {type(value).__name__}")
        name, fields, later = _RECORDS[type(value)]
        items = [getattr(value, field) for field in fields]
        for field, default in later.items():
            if self.encoded(getattr(value, field)) != self.encoded(default):
                items.append((field, getattr(value, field)))
        return name, items
