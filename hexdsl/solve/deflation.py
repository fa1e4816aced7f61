"""A system in z^k is solved as one in z, unless a checkpoint may hold work on it as it stands.

Deflation changes the tasks' keys, and releases up to 0758ff0 did not deflate.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import gcd
from typing import Any

import numpy as np

from hexdsl.algebra.scalars import SIZE
from hexdsl.runtime import tasks
from hexdsl.runtime.checkpoint import Folder
from hexdsl.solve.system import System

# A folder may hold later tasks without the first, if that was too short for a file. Past this
# stride, deflation does all of them again in a small part of the time that they took.
_KEPT_STRIDE = 10


def stride_for(systems: Sequence[System], begin: Callable[[System], object]) -> int:
    """What to divide the powers of z by. `begin` starts the tasks of a system, if it has any."""
    stride = gcd(*(power for system in systems for power in _powers(system))) or 1
    folder = tasks.places.get().folder
    if folder and (stride <= _KEPT_STRIDE or any(_is_begun(folder, begin, k) for k in systems)):
        return 1
    return stride


def deflated(system: System, stride: int) -> System:
    if stride == 1 or SIZE not in system.symbols:
        return system
    k = system.symbols.index(SIZE)
    monomials = [(*each[:k], each[k] // stride, *each[k + 1 :]) for each in system.monomials]
    return replace(system, monomials=monomials)


def _powers(system: System) -> list[int]:
    if SIZE not in system.symbols:
        return []
    place = system.symbols.index(SIZE)
    return [system.monomials[k][place] for k in np.unique(system.monomial).tolist()]


class _Asked(Exception):
    """Ends the work at its first task, with the key."""


class _Asking(Folder):
    def __init__(self) -> None:
        pass

    def read(self, key: str) -> Any:
        raise _Asked(key)


def _is_begun(folder: Folder, begin: Callable[[System], object], system: System) -> bool:
    """Whether the folder holds the first task. None is computed."""
    token = tasks.places.set(tasks.Places(_Asking()))
    try:
        begin(system)
    except _Asked as asked:
        return folder.read(asked.args[0]) is not None
    finally:
        tasks.places.reset(token)
    return False
