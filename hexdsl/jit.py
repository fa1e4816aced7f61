"""Loops that numba compiles, but only once a problem is worth the time that numba takes to load."""

import sys
from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import Any

# Steps that plain Python takes in the time of loading numba, and of loading one more kernel.
_LOAD_NUMBA, _LOAD_KERNEL = 400_000, 10_000

_steps: Counter[Callable[..., Any]] = Counter()


@cache
def compiled(function: Callable[..., Any]) -> Any:
    import numba

    try:
        return numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:  # No folder for the cache can be written.
        return numba.njit(nogil=True)(function)


def sized(function: Callable[..., Any], steps: int) -> Any:
    """The function, compiled once all its calls so far would have paid for that."""
    _steps[function] += steps
    threshold = _LOAD_KERNEL if "numba" in sys.modules else _LOAD_NUMBA
    return compiled(function) if _steps[function] > threshold else function
