"""Declare a built-in function. Its Python signature is the one that users see."""

import inspect
from collections.abc import Callable
from typing import TypeVar

from hexdsl.values.kinds import Function, Overload, Value
from hexdsl.values.printing import show

Implementation = TypeVar("Implementation", bound=Callable[..., Value])

FUNCTIONS: dict[str, Function] = {}


def builtin(name: str, streams: bool = False) -> Callable[[Implementation], Implementation]:
    """The docstring is the help: what it does, a blank line, and an example with `#>` answers."""

    def declare(implementation: Implementation) -> Implementation:
        parameters = []
        least = 0
        most: int | None = 0
        for parameter in inspect.signature(implementation).parameters.values():
            if parameter.kind is parameter.VAR_POSITIONAL:
                parameters.append("...")
                most = None
                continue
            if parameter.default is parameter.empty:
                parameters.append(parameter.name)
                least += 1
            else:
                parameters.append(f"{parameter.name}={show(parameter.default)}")
            if most is not None and parameter.kind is not parameter.KEYWORD_ONLY:
                most += 1
        help_text = inspect.cleandoc(implementation.__doc__ or "")
        overload = Overload(
            name, tuple(parameters), implementation, least, most, help_text, streams
        )
        earlier = FUNCTIONS[name].overloads if name in FUNCTIONS else ()
        FUNCTIONS[name] = Function(name, (*earlier, overload))
        return implementation

    return declare
