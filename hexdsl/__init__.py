"""hexdsl: a small language for exact counting.

The names in __all__ are the public API. Every submodule is private, and may change.
"""

from hexdsl.api import evaluate, load
from hexdsl.grammar.errors import HexError
from hexdsl.limits import Limits
from hexdsl.session import Session as _Session  # noqa: F401 (for repl/)
from hexdsl.version import __version__

__all__ = ["HexError", "Limits", "__version__", "evaluate", "load"]
