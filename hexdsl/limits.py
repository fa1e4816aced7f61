"""The limits on a computation's size."""

from contextvars import ContextVar
from dataclasses import dataclass

from hexdsl.grammar.errors import LimitError

MAX_INTEGER_BITS = 2**26
MAX_COLLECTION = 2**22
MAX_CALL_DEPTH = 5000


@dataclass(frozen=True)
class Limits:
    max_states: int = 2_000_000
    max_memory: int = 16 * 2**30


current: ContextVar[Limits] = ContextVar("limits", default=Limits())  # noqa: B039 (it is frozen)


def check_integer(bits: int) -> None:
    if bits > MAX_INTEGER_BITS:
        raise LimitError(f"this number would pass the limit of {MAX_INTEGER_BITS:,} bits")


def check_collection(size: int) -> None:
    if size > MAX_COLLECTION:
        raise LimitError(f"this would pass the limit of {MAX_COLLECTION:,} items in a collection")


def check_states(count: int, hint: str | None = None) -> None:
    most = current.get().max_states
    if count > most:
        raise LimitError(f"the process passes the limit of {most:,} states", hint=hint)


def check_memory(size: int) -> None:
    """Refuse, before it is made, something of this many bytes."""
    most = current.get().max_memory
    if size > most:
        raise LimitError(f"this would pass the memory limit of {most:,} bytes")
