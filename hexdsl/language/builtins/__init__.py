"""The built-in names. Each module adds its functions as it is imported."""

from hexdsl.algebra import scalars
from hexdsl.algebra.reals import PI
from hexdsl.language.builtins import (  # noqa: F401
    analysis,
    board,
    collections,
    data,
    drawing,
    equations,
    estimating,
    guessing,
    lookup,
    matrices,
    numbers,
    objects,
    polynomials,
    questions,
    reals,
    recurrences,
    roots,
    showing,
    sites,
)
from hexdsl.language.builtins.registry import FUNCTIONS
from hexdsl.values.kinds import Infinity, Value

BUILTINS: dict[str, Value] = {
    **FUNCTIONS,
    scalars.SIZE: scalars.symbol(scalars.SIZE),
    "pi": PI,
    "inf": Infinity(),
}
