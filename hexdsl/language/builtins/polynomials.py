"""Built-ins for polynomials and rational functions."""

from hexdsl.algebra import branch_arithmetic, branch_substitution, partial_fractions, reals, scalars
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.reals import REALS
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.scalars import RationalFunction, Scalar
from hexdsl.analysis.branch_terms import BranchTerms
from hexdsl.analysis.expansion import refuse_pole
from hexdsl.analysis.holonomic import HolonomicTerms
from hexdsl.analysis.terms import term
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.registry import builtin
from hexdsl.runtime import limits, stack, stopping
from hexdsl.values.checks import scalar, symbol_of
from hexdsl.values.formulas import ClosedForm, Recurrence
from hexdsl.values.holonomic import Holonomic
from hexdsl.values.kinds import Value, integer, items_of
from hexdsl.values.printing import brief


def _variable(function: Scalar | Branch, given: Value) -> str:
    """The symbol that was named, or else the function's only one."""
    if given is not None:
        return symbol_of(given)
    symbols = getattr(function, "symbols", (scalars.SIZE,))
    if len(symbols) > 1:
        raise HexError(f"say which symbol is meant: {' or '.join(symbols)}")
    return symbols[0]


def _coefficients(function: Scalar, name: str, caller: str) -> dict[int, Scalar]:
    below = scalars.denominator(function)
    if name in scalars.symbols_of(below):
        raise HexError(
            f"{caller} needs a polynomial in {name}, but {brief(function)} is not one",
            hint="take its numerator or denominator first, or ask for its series",
        )
    above = scalars.coefficients(scalars.numerator(function), name)
    return {power: scalars.divide(c, below) for power, c in above.items()}


def _function(value: Value, role: str) -> Scalar | Branch:
    return value if isinstance(value, Branch) else scalar(value, role)


@builtin("numerator")
def _numerator(f: Value) -> Scalar:
    """The numerator in lowest terms, with integer coefficients.

    numerator((z^2 - z)/(z^2 - 1))
    #> z
    """
    return scalars.numerator(scalar(f, "the argument of numerator"))


@builtin("denominator")
def _denominator(f: Value) -> Scalar:
    """The denominator in lowest terms, with integer coefficients and a positive lowest term.

    denominator(z/(z^2 - 1))
    #> 1 - z^2
    """
    return scalars.denominator(scalar(f, "the argument of denominator"))


@builtin("degree")
def _degree(p: Value, x: Value = None) -> int:
    """The degree of a polynomial in x, or in its only symbol. The degree of 0 is -1.

    degree(1 - z - z^3)
    #> 3
    """
    polynomial = scalar(p, "the argument of degree")
    return max(_coefficients(polynomial, _variable(polynomial, x), "degree"), default=-1)


@builtin("coeff")
def _coeff(p: Value, x: Value, k: Value = 1) -> Scalar | Branch:
    """The coefficient of x^k in a polynomial, or in the power series of a function.

    [coeff((1 + z)^4, z, 2), coeff(1/(1 - 2*z), z, 10)]
    #> [6, 1024]
    """
    if isinstance(p, Holonomic) and symbol_of(x) == scalars.SIZE:
        size = integer(k, "the power")
        return HolonomicTerms(p, "coeff").term(size) if size >= 0 else 0
    if isinstance(p, Branch):
        name, power = symbol_of(x), integer(k, "the power")
        if name != p.variable:
            return branch_substitution.coefficient(p, name, power)
        return BranchTerms(p, "coeff").term(power) if power >= 0 or p.pole else 0
    if isinstance(p, Recurrence | ClosedForm):
        p = p.function
    function, name = scalar(p, "the first argument of coeff"), symbol_of(x)
    power = integer(k, "the power")
    if name not in scalars.symbols_of(scalars.denominator(function)):
        return _coefficients(function, name, "coeff").get(power, 0)
    refuse_pole(function, name)
    return term(function, name, power) if power >= 0 else 0


@builtin("apart")
def _apart(f: Value, x: Value = None) -> Scalar:
    """The same function, which now prints in partial fractions in x, over the rationals.

    Without x, that is its only symbol, or else z.

    apart(z/((1 - z)^2*(1 - 2*z)))
    #> -1/(1 - z) - 1/(1 - z)^2 + 2/(1 - 2*z)
    """
    function = scalar(f, "the first argument of apart")
    has_z = scalars.SIZE in scalars.symbols_of(function)
    name = scalars.SIZE if x is None and has_z else _variable(function, x)
    is_fraction = name in scalars.symbols_of(scalars.denominator(function))
    if isinstance(function, RationalFunction) and is_fraction:
        return partial_fractions.apart(function, name)
    return _expand(function)


@builtin("factor")
def _factor(f: Value) -> Scalar:
    """The same function, which now prints as a product of irreducible factors.

    factor(z/(1 - z^2))
    #> z/((1 - z)*(1 + z))
    """
    function = scalar(f, "the argument of factor")
    return scalars.Factored(function) if isinstance(function, RationalFunction) else function


@builtin("expand")
def _expand(f: Value) -> Scalar:
    """The same function, which prints with its numerator and denominator multiplied out.

    expand(factor(1 - z^2))
    #> 1 - z^2
    """
    function = scalar(f, "the argument of expand")
    if isinstance(function, RationalFunction):
        return RationalFunction(function.symbols, function.numerator, function.denominator)
    return function


@builtin("subs")
def _subs(f: Value, x: Value, value: Value) -> Value:
    """A function, or each function in a list, with a value in place of the symbol x.

    subs(z/(1 - z), z, 1/3)
    #> 1/2
    """
    if isinstance(f, tuple):
        return stack.deeper(type(f), (_subs(item, x, value) for item in stopping.checked(f)))
    if not isinstance(f, Branch) and (isinstance(f, REALS) or isinstance(value, REALS)):
        return _at_reals(f, {symbol_of(x): value})
    if isinstance(f, Branch) or isinstance(value, Branch):
        outer = _function(f, "the first argument of subs")
        inner = _function(value, "the value put in")
        return branch_substitution.substitute(outer, symbol_of(x), inner)
    function = scalar(f, "the first argument of subs")
    return scalars.substitute(function, symbol_of(x), scalar(value, "the value put in"))


@builtin("subs")
def _subs_each(f: Value, pairs: Value) -> Value:
    """The same for each pair (symbol, value) of a list, in turn.

    symbols x
    subs(x + z^2, [(x, 1), (z, 3)])
    #> 10
    """
    listed = items_of(pairs, "the second of two arguments of subs")
    has_real = any(
        isinstance(pair, tuple) and isinstance(pair[-1:] and pair[-1], REALS) for pair in listed
    )
    # A polynomial cannot hold a real, so each waits in a symbol that no program can name.
    points: dict[str, Value] = {}
    for pair in stopping.checked(listed):
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise HexError(f"subs needs pairs (symbol, value), not {brief(pair)}")
        x, value = pair
        if has_real and isinstance(value, (*REALS, Rounded)):
            name = symbol_of(x) + "'" * (len(points) + 1)
            points[name], value = value, scalars.symbol(name)
        f = _subs(f, x, value)
    return _at_reals(f, points) if points else f


def _at_reals(f: Value, points: dict[str, Value]) -> Value:
    if isinstance(f, tuple):
        return stack.deeper(type(f), (_at_reals(item, points) for item in stopping.checked(f)))
    if isinstance(f, REALS) or not scalars.symbols_of(scalar(f, "the first argument of subs")):
        return f
    if not (used := points.keys() & f.symbols):
        return f
    if left := [name for name in f.symbols if name not in points]:
        raise HexError(
            f"a real can be put in only if no symbol is left, but {' and '.join(left)} would be",
            hint=f"put in all values at once, as in subs(f, [({left[0]}, 1), ...])",
        )
    return reals.substituted(f, {name: reals.exact_of(points[name]) for name in sorted(used)})


@builtin("diff")
def _diff(f: Value, x: Value = None, n: Value = 1) -> Scalar | Branch:
    """The derivative by x, or by the only symbol, taken n times. If n is a symbol, by that too.

    diff(z^3, z)
    #> 3*z^2
    """
    function = _function(f, "the first argument of diff")
    name = _variable(function, x)
    if other := scalars.symbol_name(n):
        return branch_arithmetic.derivative(branch_arithmetic.derivative(function, name), other)
    order = integer(n, "the order of a derivative", 0)
    if isinstance(function, Branch) or name in scalars.symbols_of(scalars.denominator(function)):
        limits.check_collection(order)  # The denominator gains a term each time.
    for _ in range(order):
        function = branch_arithmetic.derivative(function, name)
        if function == 0:
            break
    return function
