"""The table of built-in names. Each module adds its functions as it is imported."""

from hexdsl import algebra
from hexdsl.language.builtins import analysis, collections, objects, polynomials, questions  # noqa: F401
from hexdsl.language.builtins.table import FUNCTIONS
from hexdsl.values import Infinity, Value

BUILTINS: dict[str, Value] = {
    **FUNCTIONS,
    algebra.SIZE: algebra.symbol(algebra.SIZE),
    "inf": Infinity(),
}
