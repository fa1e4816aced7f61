"""The limits on a computation, and the checks that refuse foreseeable work before it starts."""

import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cache

from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.runtime import memory, progress, stopping

_UNITS = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}
_NUMBER = r"([0-9]{1,30}(?:\.[0-9]{1,30})?)"


@cache
def _machine_share() -> int:
    return memory.available() * 3 // 4


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def size_text(size: int) -> str:
    fitting = [unit for unit, factor in _UNITS.items() if factor <= size]
    unit = fitting[-1]
    return f"{size / _UNITS[unit]:.4g}{unit.upper()}B"


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What one run may use. Memory is in bytes and the timeout in seconds; None is no timeout."""

    max_states: int = 2_000_000
    max_memory: int = field(default_factory=_machine_share)
    timeout: float | None = None
    max_depth: int = 10_000
    max_items: int = 2**22
    max_bits: int = 2**26
    jobs: int = field(default_factory=_cores)

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            kinds = (int, float) if name == "timeout" else (int,)
            if (name, value) != ("timeout", None) and not (type(value) in kinds and value > 0):
                raise HexError(f"{name} must be a positive {kinds[-1].__name__}, not {value!r}")

    def changed(self, name: str, text: str) -> "Limits":
        """These limits, with one set as on the command line: changed("max-memory", "4G")."""
        if name not in self.listed():
            known = ", ".join(self.listed())
            raise HexError(f"there is no limit {name!r}", hint=f"they are {known}")
        text = text.strip().lower().replace("_", "").replace(",", "")
        if name == "timeout" and text == "none":
            return replace(self, timeout=None)
        unit = r" ?(?:([kmgt])i?)?b?" if name == "max-memory" else "()"
        match = re.fullmatch(_NUMBER + unit, text)
        value = Fraction(match[1]) * _UNITS[match[2] or ""] if match else Fraction(0)
        if name == "timeout" and value:
            return replace(self, timeout=float(value))
        if value < 1 or (value.denominator > 1 and name != "max-memory"):
            forms = {"timeout": "a number of seconds", "max-memory": "a size such as 500M or 4G"}
            raise HexError(f"{name} needs {forms.get(name, 'a positive integer')}, not {text!r}")
        return replace(self, **{name.replace("-", "_"): int(value)})

    def listed(self) -> dict[str, str]:
        """Each limit's name and value, as they are written on the command line."""
        shown = {
            each.name.replace("_", "-"): str(getattr(self, each.name)) for each in fields(self)
        }
        timeout = f"{self.timeout:g}" if self.timeout else "none"
        return {**shown, "max-memory": size_text(self.max_memory), "timeout": timeout}


current: ContextVar[Limits] = ContextVar("limits", default=Limits())  # noqa: B039 (it is frozen)


@contextmanager
def _with_states(most: int) -> Iterator[None]:
    token = current.set(replace(current.get(), max_states=most))
    try:
        yield
    finally:
        current.reset(token)


def any_states() -> AbstractContextManager[None]:
    """Around work that only memory limits."""
    return _with_states(max(current.get().max_states, 2**30))


def few_states(most: int) -> AbstractContextManager[None]:
    """Around work that is worth doing only if it is small."""
    return _with_states(min(current.get().max_states, most))


def passed(
    name: str, what: str, advice: str | None = None, kind: type[LimitError] = LimitError
) -> LimitError:
    """The error for a limit, with its value and the way to raise it."""
    value = current.get().listed()[name]
    if name == "max-memory":
        advice = advice or progress.memory_advice()
    argument = {"max-memory": "SIZE", "timeout": "SECONDS"}.get(name, "N")
    hint = f"raise the limit with --{name} {argument}, or `:limit {name} {argument}` at the prompt"
    value = f"{int(value):,}" if value.isdigit() else value
    return kind(what.format(value), hint=f"{advice}; or {hint}" if advice else hint)


# Each check also looks at the stop flag, since long work comes here often.
def check_integer(bits: int) -> None:
    stopping.check()
    if bits > current.get().max_bits:
        raise passed("max-bits", "this number would pass the limit of {} bits")


def check_collection(size: int) -> None:
    stopping.check()
    if size > current.get().max_items:
        raise passed("max-items", "this would pass the limit of {} items in a collection")


class TooManyStates(LimitError):
    pass


def check_states(count: int, advice: str | None = None) -> None:
    stopping.check()
    if count > current.get().max_states:
        raise passed(
            "max-states", "the process passes the limit of {} states", advice, TooManyStates
        )


def check_memory(size: int) -> None:
    """Refuse, before it is made, something of this many bytes."""
    stopping.check()
    if size > current.get().max_memory:
        raise passed("max-memory", "this would pass the memory limit of {}")
