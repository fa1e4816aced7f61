"""Built-ins that read a generating function: far terms, growth, formulas, moments."""

import itertools
from collections.abc import Callable
from functools import partial

import flint

from hexdsl.algebra import scalars, strides
from hexdsl.algebra.algebraic import Digits, worked_out
from hexdsl.algebra.arithmetic import to_flint
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.dense import Dense, Quotient, listed, quotient_of
from hexdsl.algebra.reals import at_greatest_root
from hexdsl.algebra.rounded import Rounded, Unrounded
from hexdsl.algebra.scalars import SIZE, Rational, Scalar
from hexdsl.analysis import asymptotics, branch_asymptotics, closed_form, growth_constant, moments
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.questions import sequence_of
from hexdsl.language.builtins.recurrences import (
    function_of,
    initial_terms,
    rational,
    rests_on_guess,
)
from hexdsl.language.builtins.registry import builtin
from hexdsl.models.base import Countable
from hexdsl.models.routes import Routes
from hexdsl.values.checks import digit_count, symbol_of
from hexdsl.values.formulas import Algebraic, Asymptotic, ClosedForm
from hexdsl.values.kinds import List, Value, integer
from hexdsl.values.writer import INDEX, ROOT


@builtin("term")
def _term(G: Value, n: Value, *, mod: Value = None) -> Scalar:
    """The coefficient of z^n, also for n in the millions; and modulo m, for n up to 10^10000.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    term(bits, 10^6) % 1000
    #> 376
    term(bits, 10^100, mod=10^9)
    #> 21484376
    """
    size = integer(n, "the size n", 0)
    if mod is None:
        return sequence_of(G, "term").term(size)
    return sequence_of(G, "term").residues(size, size, integer(mod, "the modulus", 1))[0]


@builtin("growth")
def _growth(G: Value, digits: Value = 10) -> Rounded:
    """The growth constant, the limsup of |a(n)|^(1/n), correctly rounded to significant digits.

    Among fractions it is exactly the decimal that it shows; beside a real, and in real(...), it is
    the constant itself. It is 0 if the terms end.
    A large grammar, lattice or process with no negative weight needs no generating function:
    the digits are found by iteration, and proved.

    growth(z/(1 - z - z^2), 20)
    #> 1.6180339887498948482
    growth(sqrt(1 - 6*z + z^2))
    #> 5.828427125
    """
    count = digit_count(digits)
    sequence = sequence_of(G, "growth")

    def bottom() -> Dense:
        return _numeric(
            rational(sequence.generating_function(), "growth"), sequence.variable, "growth"
        ).bottom

    def digits_of(count: int) -> Digits:
        return sequence.iterated_growth(count) or growth_constant.digits_of(bottom(), count)

    if not sequence.iterated_growth(count):
        function = G if isinstance(G, Branch) else sequence.generating_function()
        if isinstance(function, Branch):
            shown = worked_out(
                branch_asymptotics.growth, _sizes(function, "growth"), count, function, count
            )
            return Rounded.of(
                *shown, Unrounded(_exactly, branch_asymptotics.exact_growth, function)
            )
    found = digits_of(count)
    if found.mantissa == 0:
        return Rounded.of(0, 0)
    if isinstance(G, Countable) and sequence.iterated_growth(count):
        constant = growth_constant.GrowthConstant(
            G.model, found, digits_of, bottom, is_iterated=True
        )
        return Rounded.of(
            *found, Unrounded(growth_constant.GrowthConstant.real, constant, is_plain=False)
        )
    denominator = scalars.denominator(rational(sequence.generating_function(), "growth"))
    return Rounded.of(*found, Unrounded(growth_constant.of_denominator, denominator))


@builtin("asymptotic")
def _asymptotic(G: Value, digits: Value = 10) -> Asymptotic:
    """The leading behaviour of the terms a(n). Each decimal in it is correctly rounded.

    Its members are growth, power (of n), period, constants (by n % period), and waves.

    asymptotic(z/(1 - z - z^2), 5)
    #> a(n) ~ 0.44721*1.6180^n
    asymptotic(1/(1 - 4*z^2)^2)
    #> a(n) = ([1/2, 0][n % 2] + o(1))*n*2^n
    asymptotic((1 - sqrt(1 - 4*z))/(2*z), 5)
    #> a(n) ~ 0.56419*n^(-3/2)*4^n
    """
    count = digit_count(digits)
    sequence = sequence_of(G, "asymptotic")
    given = G if isinstance(G, Branch) else sequence.generating_function()
    if isinstance(given, Branch):
        found = worked_out(
            branch_asymptotics.leading, _sizes(given, "asymptotic"), count, given, count
        )
        source = partial(Unrounded, _exactly, branch_asymptotics.exact_number, given)
        return _asymptotic_form(found, source, given.is_guess)
    function = _numeric(given, sequence.variable, "asymptotic")
    if function.bottom.is_constant():
        raise HexError(
            f"there is no leading behaviour: every term is 0 from n = {len(function.top)}"
        )
    found = worked_out(asymptotics.leading, [*function], count, function, count)
    exact = Unrounded(_exact_numbers, *(tuple(listed(side)) for side in function), count)
    return _asymptotic_form(found, partial(Unrounded, _item, exact), rests_on_guess(G))


def _asymptotic_form(
    found: asymptotics.Leading, source_at: Callable[[int], Unrounded], is_guess: bool
) -> Asymptotic:
    growth, power, constants, waves = found
    places = itertools.count()

    def number(value: Rational | Digits) -> Rational:
        source = source_at(next(places))
        return Rounded.of(*value, source) if isinstance(value, Digits) else value

    return Asymptotic(
        number(growth),
        power,
        len(constants),
        List(map(number, constants)),
        List(tuple(map(number, wave)) for wave in waves),
        is_guess=is_guess,
    )


@builtin("closed_form")
def _closed_form(G: Value) -> ClosedForm:
    """The exact formula for a(n). Past square roots, it sums over the roots r of a polynomial.

    Its members are parts, each a polynomial in r and the coefficient of r^n; start; and initial.
    Other symbols stay in the answer, if they leave the denominator alone.

    closed_form(z/((1 - z)^2*(1 - 2*z)))
    #> a(n) = 2*2^n - 2 - n for n >= 0
    """
    given, variable = function_of(G, "closed_form")
    function = rational(given, "closed_form")
    start = 0
    sums: dict[Scalar, Scalar] = {}
    for constant, quotient in _with_constants(function, variable):
        start = max(len(quotient.top) - len(quotient.bottom) + 1, start)
        for factor, tops, bottom in worked_out(closed_form.parts, [*quotient], 0, quotient):
            part = scalars.multiply(constant, scalars.divide(_in_root(tops), _in_root([bottom])))
            polynomial = _in_root([factor])
            sums[polynomial] = scalars.add(sums.get(polynomial, 0), part)
    parts = List(sums.items())
    in_z = scalars.substitute(function, variable, scalars.symbol(SIZE))
    return ClosedForm(
        parts, start, initial_terms(function, variable, start), in_z, is_guess=rests_on_guess(G)
    )


@builtin("mean")
def _mean(G: Value, x: Value, n: Value = None, *, digits: Value = 10) -> Value:
    """The mean power of x among the objects of size n; without n, the limit of that over n.

    For a finite lattice and no n, it is the mean over all the objects, with z = 1.
    A limit that is irrational has the members value (to these digits), expression and polynomial.

    symbols x
    grammar bits; letter b in {0, 1}; avoid [1, 1]; weight z*x^b; end
    mean(bits, x, 4)
    #> 5/4
    mean(bits, x)
    #> 1/2 - sqrt(5)/10 = 0.2763932023...
    """
    if n is None and not _is_finite(G):
        return _limit(G, x, digits, "mean", 1)
    return _moments(G, x, n, "mean", 1)[0]


@builtin("variance")
def _variance(G: Value, x: Value, n: Value = None, *, digits: Value = 10) -> Value:
    """The variance of the power of x among the objects of size n; without n, its limit over n.

    symbols x
    grammar coins; letter b in {0, 1}; weight z*x^b; end
    (variance(coins, x, 10), variance(coins, x))
    #> (5/2, 1/4)
    """
    if n is None and not _is_finite(G):
        return _limit(G, x, digits, "variance", 2)
    first, second = _moments(G, x, n, "variance", 2)
    return scalars.subtract(second, scalars.power(first, 2))


def _numeric(function: Scalar, variable: str, caller: str) -> Quotient:
    _check_numeric([function], variable, caller)
    return quotient_of(function)


def _sizes(branch: Branch, caller: str) -> list[Dense]:
    """A polynomial as large as the branch's equation, which must have no other symbol."""
    _check_numeric(list(branch.polynomial), branch.variable, caller)
    rows = branch_asymptotics.rows_of_branch(branch)
    return [flint.fmpq_poly([c for row in rows for c in row.coeffs()])]


def _exactly(find: Callable[..., Value], branch: Branch, *given: int) -> Value:
    return worked_out(find, _sizes(branch, "real"), 0, branch, *given)


def _check_numeric(values: list[Scalar], variable: str, caller: str) -> None:
    if others := [name for name in scalars.symbols_of(*values) if name != variable]:
        raise HexError(
            f"{caller} needs numbers as terms, but these depend on {' and '.join(others)}",
            hint=f"put in a value first, as in subs(gf(G), {others[0]}, 1)",
        )


def _with_constants(function: Scalar, variable: str) -> list[tuple[Scalar, Quotient]]:
    """The function as a sum of products (a function of the other symbols, one of the variable)."""
    products = scalars.separated(function, (variable,))
    if not products:
        others = [k for k in scalars.symbols_of(scalars.denominator(function)) if k != variable]
        raise HexError(
            f"closed_form needs numbers as roots, but these depend on {' and '.join(others)}",
            hint=f"put in a value first, as in subs(gf(G), {others[0]}, 1)",
        )
    for name in (INDEX, ROOT):
        if name != variable and name in scalars.symbols_of(function):
            raise HexError(
                f"a closed form has its own {name}, so the terms cannot depend on that symbol",
                hint=f"put another in its place first, as in subs(gf(G), {name}, x)",
            )
    return [(constant, quotient_of(rest)) for constant, rest in products]


def _exact_numbers(top: tuple[Rational, ...], bottom: tuple[Rational, ...], count: int) -> Value:
    function = Quotient(*(flint.fmpq_poly(list(map(to_flint, side))) for side in (top, bottom)))
    return worked_out(asymptotics.exact_numbers, [*function], count, function, count)


def _item(numbers: Unrounded, place: int) -> Value:
    return numbers()[place]


def _in_root(by_index: list[list[Rational]]) -> Scalar:
    """A polynomial from its coefficients, by the power of n and then of r."""
    return scalars.polynomial(
        (INDEX, ROOT), {(i, j): c for i, row in enumerate(by_index) for j, c in enumerate(row)}
    )


def _marked(x: Value, caller: str) -> str:
    name = symbol_of(x)
    if name == SIZE:
        raise HexError(
            f"{caller} needs a symbol other than {SIZE}, which marks the size",
            hint="declare one with `symbols x`, and put it in a weight",
        )
    return name


def _is_finite(G: Value) -> bool:
    return isinstance(G, Countable) and G.model.is_finite


def _moments(G: Value, x: Value, n: Value, caller: str, order: int) -> list[Scalar]:
    if n is None:
        name = symbol_of(x)
        function = Routes(G.model).finite_function()
        sums = [scalars.substitute(k, SIZE, 1) for k in moments.power_sums(function, name, order)]
        total, *sums = sums
    else:
        name, size = _marked(x, caller), integer(n, "the size n", 0)
        total, *sums = sequence_of(G, caller).power_sums(name, size, order)
    if total == 0:
        where = "" if n is None else " at this size"
        raise HexError(
            f"there is no {caller}{where}: it has no objects, or their weights add up to 0"
        )
    return [scalars.divide(each, total) for each in sums]


def _limit(G: Value, x: Value, digits: Value, caller: str, order: int) -> Rational | Algebraic:
    name, count = _marked(x, caller), digit_count(digits)
    function = sequence_of(G, caller).function_in_z()
    stride = strides.stride_of([function])
    functions = moments.power_sums(strides.deflated(function, stride), name, order)
    sums = [_numeric(each, SIZE, f"the limit of a {caller}") for each in functions]
    found = worked_out(moments.limit, [*sums[0]], count, sums, caller, count, stride)
    if not isinstance(found, moments.Irrational):
        return found
    expression = scalars.divide(_in_root([found.top]), _in_root([found.bottom]))
    polynomial = _in_root([found.polynomial])
    value = Rounded.of(*found.value, Unrounded(at_greatest_root, expression, polynomial))
    return Algebraic(value, expression, polynomial, is_guess=rests_on_guess(G))
