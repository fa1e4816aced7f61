"""A system in z^k is solved as one in z, unless a checkpoint may hold work on it as it stands.

Deflation changes the tasks' keys, and releases up to 0758ff0 did not deflate.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import gcd

import numpy as np

from hexdsl.algebra.scalars import SIZE
from hexdsl.runtime import tasks
from hexdsl.solve.system import System


def stride_for(systems: Sequence[System]) -> int:
    """What to divide the powers of z by."""
    if tasks.has_older_work():
        return 1
    return gcd(*(power for system in systems for power in _powers(system))) or 1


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
