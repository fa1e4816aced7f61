"""Put a value in place of a symbol, where the function or the value is algebraic."""

from hexdsl.algebra import branch_arithmetic, branches, scalars, truncated
from hexdsl.algebra.branch_arithmetic import Operand, marked
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.grammar.errors import HexError


def substitute(function: Operand, name: str, value: Operand) -> Operand:
    if name not in getattr(function, "symbols", ()):
        return function
    if not isinstance(function, Branch):
        sides = scalars.numerator(function), scalars.denominator(function)
        return branch_arithmetic.divide(*(_evaluated(side, name, value) for side in sides))
    if isinstance(value, Branch):
        raise HexError("an algebraic function cannot be put into another")
    if name == function.variable:
        return marked(_composed(function, value), function)
    return marked(_specialised(function, name, value), function)


def coefficient(function: Operand, name: str, power: int) -> Operand:
    """In the expansion by a symbol that is not the variable, by Taylor's formula."""
    constant = substitute(function, name, 0)  # This refuses a pole.
    if power <= 0:
        return 0 if power else constant
    for k in range(1, power + 1):
        function = branch_arithmetic.divide(branch_arithmetic.derivative(function, name), k)
        if function == 0:
            break
    return substitute(function, name, 0)


def _evaluated(polynomial: Scalar, name: str, value: Operand) -> Operand:
    result: Operand = 0
    for power, c in scalars.coefficients(polynomial, name).items():
        term = branch_arithmetic.multiply(c, branch_arithmetic.power(value, power))
        result = branch_arithmetic.add(result, term)
    return result


def _composed(function: Branch, inner: Scalar) -> Operand:
    old, pole = function.variable, function.pole
    if inner == 0:
        return function.series(1)[0]
    names = {*function.symbols} - {old} | {*scalars.symbols_of(inner)}
    variable = min(names) if len(names) == 1 and len(function.symbols) == 1 else SIZE
    order = truncated.valuation(inner, variable)
    if order < 1:
        raise HexError(
            f"in an algebraic function, {old} can only be replaced by "
            f"a rational function that is 0 at {variable} = 0"
        )
    scale = scalars.power(truncated.shifted(inner, variable, -order), -pole)

    def expansion(count: int) -> Scalar:
        needed = count // order + 1
        terms = truncated.listed(function.expansion(needed), old, needed)
        series, factor = (truncated.expanded(each, variable, count) for each in (inner, scale))
        outer = truncated.value_at(terms, series, variable, count)
        return truncated.product(outer, factor, variable, count)

    polynomial = [scalars.substitute(c, old, inner) for c in function.polynomial]
    return branches.root(polynomial, expansion, variable, pole * order)


def _specialised(function: Branch, name: str, value: Scalar) -> Operand:
    """Term by term. The polynomial has no common factor, so it does not become 0."""
    variable = function.variable
    if variable in scalars.symbols_of(value):
        raise HexError(
            f"in an algebraic function, {name} can only be replaced by a value with no {variable}"
        )

    def expansion(count: int) -> Scalar:
        series = function.expansion(count)
        if scalars.substitute(scalars.denominator(series), name, value) == 0:
            raise HexError(f"division by zero: a term of this function has a pole at this {name}")
        return scalars.substitute(series, name, value)

    # Newton's iteration divides by the slope alone. If that becomes 0, later terms may have poles.
    count = len(function.initial)
    expansion(count)
    if scalars.substitute(function.slope, name, value) == 0:
        expansion(
            count + max(max(scalars.coefficients(c, variable)) for c in function.regular if c)
        )
    polynomial = [scalars.substitute(c, name, value) for c in function.polynomial]
    return branches.root(polynomial, expansion, variable, function.pole)
