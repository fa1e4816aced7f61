"""Where a built-in's warning goes: to the statement that is running, or else to Python."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from hexdsl.grammar.errors import HexWarning, Span

Warn = Callable[[HexWarning], None]

_listener: ContextVar[Warn | None] = ContextVar("listener", default=None)


def warn(warning: HexWarning) -> None:
    (_listener.get() or warnings.warn)(warning)


@contextmanager
def sent_to(listener: Warn, place: Span) -> Iterator[None]:
    """Each message is sent once, though a loop may repeat its cause."""
    sent: set[str] = set()

    def send(warning: HexWarning) -> None:
        if warning.message not in sent:
            sent.add(warning.message)
            listener(warning._at(place))

    token = _listener.set(send)
    try:
        yield
    finally:
        _listener.reset(token)
