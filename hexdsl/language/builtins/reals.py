"""Built-ins that make real numbers."""

from hexdsl.algebra import branch_arithmetic, reals
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.scalars import RationalFunction
from hexdsl.language.builtins.registry import builtin
from hexdsl.values.checks import exact_number
from hexdsl.values.kinds import Value


@builtin("sqrt")
def _sqrt(x: Value) -> Value:
    """The square root of a number that is not negative. It is exact, as every real is.

    Of a function, it is the root whose lowest term is positive. That term must be a square.

    [sqrt(9/4), sqrt(2), sqrt(2)^2 == 2, sqrt(4*z^2 + 4*z^3)]
    #> [3/2, 1.414213562..., true, 2*z*sqrt(1 + z)]
    """
    if isinstance(x, RationalFunction | Branch):
        return branch_arithmetic.square_root(x)
    return reals.sqrt(exact_number(x, "the argument of sqrt"))


@builtin("exp")
def _exp(x: Value) -> Value:
    """e to the power x.

    [exp(0), exp(1)]
    #> [1, 2.718281828...]
    """
    return reals.exp(exact_number(x, "the argument of exp"))


@builtin("log")
def _log(x: Value, base: Value = None) -> Value:
    """The logarithm of a number above 0. Without a base, it is the natural one.

    [log(2), log(8, 4)]
    #> [0.6931471806..., 3/2]
    """
    number = exact_number(x, "the argument of log")
    return reals.log(number, None if base is None else exact_number(base, "the base of log"))


@builtin("real")
def _real(x: Value) -> Value:
    """The exact number that a rounded one, from growth or asymptotic, stands for.

    let g = growth(1/(1 - z - z^2), 3)
    [g/2, real(g)/2]
    #> [81/100, 0.8090169944...]
    """
    return exact_number(x, "the argument of real")
