"""Name a piece of work by its content.

Invariant: two pieces have one key only if they call the same function on equal data of the same
types. A key depends on nothing else: not on the process, the machine or the number of cores.
"""

from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass
from fractions import Fraction
from hashlib import sha256
from typing import Any

import numpy as np

# Raise this whenever the function of any piece comes to give another result for the same
# arguments. Old checkpoints then lie unused, and workers that have the old code are refused.
MEANING = 1


def keys_of(function: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[str]:
    # Pieces share their large tables, so each object is hashed once. It is held, to keep its id.
    known: dict[int, tuple[Any, bytes]] = {}

    def encoded(value: Any) -> bytes:
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or isinstance(value, bool):
            return f"{value};".encode()
        if isinstance(value, int):
            return b"%x;" % value
        if isinstance(value, Fraction):
            return b"%x/%x;" % (value.numerator, value.denominator)
        if isinstance(value, str):
            return f"{value!a};".encode()
        if id(value) not in known:
            known[id(value)] = value, b"#" + digest(value)
        return known[id(value)][1]

    def digest(value: Any) -> bytes:
        total = sha256(f"{type(value).__name__};".encode())
        if isinstance(value, np.ndarray) and value.dtype.hasobject:
            total.update(encoded(value.shape) + encoded(value.tolist()))
        elif isinstance(value, np.ndarray):
            little = np.ascontiguousarray(value, value.dtype.newbyteorder("<"))
            total.update(encoded(value.shape) + encoded(little.dtype.str))
            total.update(little.data)
        elif isinstance(value, tuple | list):
            total.update(b"".join(map(encoded, value)))
        elif is_dataclass(value):
            total.update(b"".join(encoded(getattr(value, each.name)) for each in fields(value)))
        else:
            raise TypeError(f"a piece cannot take a {type(value).__name__}")
        return total.digest()

    name = f"{function.__module__}.{function.__qualname__}"
    return [digest((name, MEANING, each)).hex() for each in arguments]
