"""hexdsl: a small language for exact counting.

The names in __all__ are the public API. Every submodule is private, and may change.
"""

from typing import TYPE_CHECKING, Any

from hexdsl.grammar.errors import HexError, HexWarning
from hexdsl.runtime.limits import Limits
from hexdsl.runtime.progress import Stage
from hexdsl.session import Session
from hexdsl.values.output import Output
from hexdsl.version import __version__

if TYPE_CHECKING:
    from hexdsl.api import evaluate, load

__all__ = [
    "HexError",
    "HexWarning",
    "Limits",
    "Output",
    "Session",
    "Stage",
    "__version__",
    "evaluate",
    "load",
]


def __getattr__(name: str) -> Any:
    # These two bring in the algebra, for which the prompt must not wait.
    if name in ("evaluate", "load"):
        from hexdsl import api

        return getattr(api, name)
    raise AttributeError(f"module 'hexdsl' has no attribute {name!r}")


def load_ipython_extension(shell: Any) -> None:
    """What `%load_ext hexdsl` calls."""
    from hexdsl.repl.notebook import register

    register(shell)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
