"""Deep recursion, without touching the interpreter's recursion limit or its threads' stack size.

Every thread has a stack and a count of frames of its own, so a recursion that has filled a third
of one goes on in a fresh thread. The rest is for the steps between two looks, and for libraries.
"""

import sys
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar, cast

from hexdsl.runtime import stopping

Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

# Python's usual limit. A host may set a higher one, which a thread's stack would not bear.
_SAFE_FRAMES = 1000


def deeper(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call the function here or, if this stack is full, on a fresh one."""
    stopping.check()
    try:
        sys._getframe(min(sys.getrecursionlimit(), _SAFE_FRAMES) // 3)
    except ValueError:
        pass
    else:
        return stopping.Errand(partial(function, *arguments)).result()
    return function(*arguments)


def recursive(function: Function) -> Function:
    """For a function that calls itself as deeply as a user's input nests."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return deeper(function, *arguments)

    return cast(Function, call)
