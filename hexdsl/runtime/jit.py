"""Loops that numba compiles, but only once a problem is worth the time that this takes."""

import logging  # noqa: F401 (see the hooks of a fork, below)
import os
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from typing import Any, TypeVar

from hexdsl.grammar.errors import HexError
from hexdsl.runtime import kernel_cache, progress, stopping

Function = TypeVar("Function", bound=Callable[..., Any])

LOADING, COMPILING = "loading numba", "compiling with numba, which is needed only once"

# Steps that plain Python takes in the time of loading numba, of loading one more kernel from disk,
# and of compiling one. A step is about a quarter of a microsecond.
_LOAD_NUMBA, _LOAD_KERNEL, _COMPILE = 400_000, 10_000, 8_000_000
# A call cannot be stopped, so plain Python gets none with more steps.
_LONGEST_CALL = 1_500_000
# LLVM aborts the process if it gets no memory. So this many bytes must be free to import numba, and
# to load or compile a kernel. The GNU C library needs 128 MB to give the compiler's thread a heap,
# and without one it spends a page on each small block.
_ROOM_TO_IMPORT, _ROOM_TO_COMPILE = 220 * 2**20, 140 * 2**20

_steps: Counter[Callable[..., Any]] = Counter()
# The steps of the calls that would have had a kernel, if it had been on disk.
_missed: Counter[Callable[..., Any]] = Counter()
_repaid: set[Callable[..., Any]] = set()
_parts: list[Callable[..., Any]] = []
_in_place: set[Callable[..., Any]] = set()

# Held while numba is imported, or loads or compiles a kernel.
_turn = threading.RLock()
# The kernel whose turn it is, and how often it had been looked for in vain before.
_at_work: list[tuple[Any, int]] = []
_is_compiling = ContextVar("is compiling", default=False)

# A child would inherit numba's locks without the thread that frees them, so a fork waits its turn.
# Later hooks run first, and this one must precede logging's, which takes a lock that numba needs.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_turn.acquire, after_in_parent=_turn.release, after_in_child=_turn.release
    )


def sized(function: Callable[..., Any], steps: int) -> Any:
    """The function, compiled once all its calls so far would have paid for that."""
    return compiled(function) if repays(function, steps) else function


def repays(function: Callable[..., Any], steps: int) -> bool:
    """Whether to use the kernel, for a call that takes so many steps longer without it."""
    stopping.check()
    if function not in _repaid:
        _steps[function] += steps
        if _steps[function] <= (_LOAD_KERNEL if "numba" in sys.modules else _LOAD_NUMBA):
            return False
        if not kernel_cache.holds(function) and not _repays_compiling(function, steps):
            return False
        _repaid.add(function)
    return True


def _repays_compiling(function: Callable[..., Any], steps: int) -> bool:
    _missed[function] += steps
    # Large work needs many kernels, and must not run long in plain Python for each in turn.
    is_large = sum(_missed.copy().values()) > _COMPILE
    if steps > _LONGEST_CALL or (is_large and _steps[function] > _COMPILE // 20):
        return True
    return kernel_cache.count_missed(function, _missed[function], steps) > _COMPILE


def part(function: Function) -> Function:
    """Declare a function that kernels call. It stays a plain function for Python."""
    _parts.append(function)
    return function


def in_place(function: Function) -> Function:
    """Declare a kernel that neither makes an array nor returns one, and nor do its parts.

    They are then inlined, and count no references to their arrays, so a call costs nothing.
    """
    _in_place.add(function)
    return function


@contextmanager
def importing() -> Iterator[None]:
    """Around an import of numba or llvmlite, which fails in many ways on a broken installation."""
    try:
        with progress.stage(LOADING) as stage, _in_turn(stage):
            if "numba" not in sys.modules:
                _check_room(_ROOM_TO_IMPORT)
            yield
    except (MemoryError, HexError):
        raise
    except Exception as error:
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        hint = "reinstall it with `pip install --force-reinstall numba llvmlite`"
        raise HexError(
            f"this work needs numba, which cannot be loaded: {cause}", hint=hint
        ) from None


@cache
def compiled(function: Callable[..., Any]) -> Any:
    with importing():
        return _kernel(function)


@cache  # Two threads can miss the cache above at once, and must get the same kernel.
def _kernel(function: Callable[..., Any]) -> Any:
    import numba.extending
    import numpy.ma  # noqa: F401 (or numba imports it at the first call, out of turn)

    while _parts:
        numba.extending.register_jitable(no_cfunc_wrapper=True)(_parts.pop())
    # A part inherits these from the first kernel that calls it.
    options: dict[str, Any] = {"forceinline": True, "_nrt": False} if function in _in_place else {}
    kernel = numba.njit(nogil=True, no_cfunc_wrapper=True, **options)(function)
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
        with _in_turn(stage):
            _check_room(_ROOM_TO_COMPILE)
            _at_work.append((kernel, kernel.stats.cache_misses.total()))
            try:
                return compile_for(signature)
            finally:
                _at_work.clear()

    _check_room(_ROOM_TO_COMPILE)  # A thread that cannot start would not say why.
    with progress.stage(LOADING) as stage:
        errand = stopping.Errand(work)
        while not errand.wait(stopping.TICK):
            _wait_on(stage)
    return errand.result()


@contextmanager
def _in_turn(stage: progress.Stage) -> Iterator[None]:
    while not _turn.acquire(timeout=stopping.TICK):
        _wait_on(stage)
    try:
        yield
    finally:
        _turn.release()


def _wait_on(stage: progress.Stage) -> None:
    """Say what the wait is for. It may be for another thread's kernel."""
    stopping.check()
    if any(kernel.stats.cache_misses.copy().total() > n for kernel, n in _at_work.copy()):
        stage.name = COMPILING


def _check_room(size: int) -> None:
    """Raises MemoryError under a limit such as `ulimit -v`. The pages are never touched."""
    bytes(size)
