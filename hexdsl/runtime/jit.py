"""Loops that numba compiles, but only once a problem is worth the time that numba takes to load."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from typing import Any, TypeVar

from hexdsl.grammar.errors import HexError
from hexdsl.runtime import progress, stopping

Function = TypeVar("Function", bound=Callable[..., Any])

# Steps that plain Python takes in the time of loading numba, and of loading one more kernel.
_LOAD_NUMBA, _LOAD_KERNEL = 400_000, 10_000

_steps: Counter[Callable[..., Any]] = Counter()
_parts: list[Callable[..., Any]] = []
_is_compiling = ContextVar("is compiling", default=False)


@contextmanager
def importing() -> Iterator[None]:
    """Around an import of numba or llvmlite, which fails in many ways on a broken installation."""
    try:
        with progress.stage("loading numba"):
            yield
    except (MemoryError, HexError):
        raise
    except Exception as error:
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        hint = "reinstall it with `pip install --force-reinstall numba llvmlite`"
        raise HexError(
            f"this work needs numba, which cannot be loaded: {cause}", hint=hint
        ) from None


def part(function: Function) -> Function:
    """Declare a function that kernels call. It stays a plain function for Python."""
    _parts.append(function)
    return function


@cache
def compiled(function: Callable[..., Any]) -> Any:
    with importing():
        import numba.extending

        from hexdsl.runtime import kernel_cache

    while _parts:
        numba.extending.register_jitable(no_cfunc_wrapper=True)(_parts.pop())
    kernel = numba.njit(nogil=True, no_cfunc_wrapper=True)(function)
    if kernel is not function:  # NUMBA_DISABLE_JIT leaves it as it is.
        kernel_cache.attach(kernel)
        kernel.compile = partial(_compile_aside, kernel, kernel.compile)
    return kernel


def _compile_aside(kernel: Any, compile_for: Callable[[Any], Any], signature: Any) -> Any:
    """The compiler needs a whole stack, and cannot be stopped: it gets a thread of its own."""
    if _is_compiling.get():  # For a kernel that another calls.
        return compile_for(signature)

    def work() -> Any:
        _is_compiling.set(True)
        return compile_for(signature)

    misses = kernel.stats.cache_misses.total()
    errand = stopping.Errand(work)
    with progress.stage("loading numba") as stage:
        while not errand.wait(stopping.TICK):
            stopping.check()
            if kernel.stats.cache_misses.total() > misses:
                stage.name = "compiling with numba, which is needed only once"
    return errand.result()


def sized(function: Callable[..., Any], steps: int) -> Any:
    """The function, compiled once all its calls so far would have paid for that."""
    stopping.check()
    _steps[function] += steps
    threshold = _LOAD_KERNEL if "numba" in sys.modules else _LOAD_NUMBA
    return compiled(function) if _steps[function] > threshold else function
