"""A path starts from the folder of the program that names the built-in, whoever calls it."""

from contextvars import ContextVar
from dataclasses import replace
from functools import lru_cache, wraps
from pathlib import Path

from hexdsl.grammar import tree
from hexdsl.values.kinds import Function, Overload, Value

READERS = ("data", "lines")

folder: ContextVar[Path | None] = ContextVar("folder", default=None)


def reading_here(name: tree.Name, value: Value) -> Value:
    """A name's value. A program may have defined one of the READERS for itself."""
    start = name.span.source.folder
    if name.name not in READERS or start is None or not isinstance(value, Function):
        return value
    overloads = (each if each.definition else _placed(each, start) for each in value.overloads)
    return Function(value.name, tuple(overloads))


@lru_cache
def _placed(overload: Overload, start: Path) -> Overload:
    if overload.name not in READERS or hasattr(overload.call, "__wrapped__"):
        return overload

    @wraps(overload.call)
    def call(*arguments: Value, **keywords: Value) -> Value:
        token = folder.set(start)
        try:
            return overload.call(*arguments, **keywords)
        finally:
            folder.reset(token)

    return replace(overload, call=call)
