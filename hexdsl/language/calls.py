"""Calling a function: choosing its definition, and matching named arguments."""

from collections.abc import Collection, Mapping, Sequence
from types import GeneratorType

from hexdsl.algebra.scalars import SCALARS
from hexdsl.grammar.errors import HexError
from hexdsl.language.scope import near_name
from hexdsl.values.kinds import Function, List, Overload, Value, collected, kind_of


def call(function: Value, arguments: Sequence[Value], keywords: Mapping[str, Value]) -> Value:
    if type(function) is not Function:
        hint = "write `*` to multiply" if isinstance(function, SCALARS) else None
        raise HexError(f"{kind_of(function)} cannot be called", hint=hint)
    overload = function.overloads[0]
    if keywords or overload.least != len(arguments):
        overload = chosen(function, len(arguments), keywords)
    if arguments and type(arguments[0]) is GeneratorType and not overload.streams:
        arguments = [List(collected(arguments[0]))]
    if not keywords:
        return overload.call(*arguments)
    listed = list(arguments)
    rest = dict(keywords)
    for name in overload.parameters[len(arguments) : overload.least]:
        listed.append(rest.pop(name))
    return overload.call(*listed, **rest)


def _accepts(overload: Overload, count: int, keywords: Collection[str]) -> bool:
    if not keywords:
        return overload.takes(count)
    if overload.most is None:
        return overload.takes(count) and set(keywords) <= set(_optional(overload, 0))
    missing = set(overload.parameters[count : overload.least])
    return count <= overload.most and missing <= set(keywords) <= {
        *missing,
        *_optional(overload, count),
    }


def _optional(overload: Overload, count: int) -> list[str]:
    return [each.partition("=")[0] for each in overload.parameters[count:] if "=" in each]


def chosen(function: Function, count: int, keywords: Collection[str]) -> Overload:
    overloads: Sequence[Overload] = function.overloads
    if keywords:
        overloads = sorted(overloads, key=lambda overload: not overload.takes(count))
    for overload in overloads:
        if _accepts(overload, count, keywords):
            return overload
    usage = " or ".join(overload.signature for overload in overloads)
    names = {each.partition("=")[0] for overload in overloads for each in overload.parameters}
    for name in keywords:
        if name not in names:
            hint = near_name(name, names) or f"it is called as {usage}"
            raise HexError(f"{function.name} has no argument named `{name}`", hint=hint)
    given = count + len(keywords)
    these = "these arguments" if keywords else f"{given} argument{'s' * (given != 1)}"
    raise HexError(f"{function.name} does not take {these}", hint=f"it is called as {usage}")
