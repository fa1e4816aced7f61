"""Deep recursion, without touching the interpreter's recursion limit or its threads' stack size.

Every thread has a stack and a count of frames of its own, so a recursion that has filled its
share of one goes on in a fresh thread. The rest is for the steps between two looks, and for
libraries.

A loop just short of that share would start a thread for each call. So the share moves each time
that it is passed, until it lies clear of the loop.
"""

import sys
import threading
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar, cast

from hexdsl.runtime import stopping

Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

# Python's usual limit. A host may set a higher one, which a thread's stack would not bear.
_SAFE_FRAMES = 1000


class _StackShare(threading.local):
    percent = 33


_share = _StackShare()
_LEAST_PERCENT, _MOST_PERCENT = 20, 50


def deeper(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call the function here or, if this stack is full, on a fresh one."""
    stopping.check()
    try:
        sys._getframe(min(sys.getrecursionlimit(), _SAFE_FRAMES) * _share.percent // 100)
    except ValueError:
        pass
    else:
        _share.percent = _share.percent + 1 if _share.percent < _MOST_PERCENT else _LEAST_PERCENT
        return stopping.Errand(partial(function, *arguments)).result()
    return function(*arguments)


def recursive(function: Function) -> Function:
    """Decorate a function that calls itself as deeply as a user's input nests."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return deeper(function, *arguments)

    return cast(Function, call)
