"""Scalars to and from sympy expressions, term by term: sympy never parses any text."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from hexdsl.algebra import branch_forms, real_tree, reals, root_forms, scalars
from hexdsl.algebra.arithmetic import Rational, digits
from hexdsl.algebra.branches import Branch
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.scalars import Factored, PartialFractions, RationalFunction, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import stack, stopping

# A caller's own symbols, by name. They may carry assumptions, which make them differ in sympy.
Symbols = Mapping[str, Any]


def to_sympy(value: Scalar, own: Symbols | None = None) -> Any:
    import sympy

    if not isinstance(value, RationalFunction):
        return sympy.Rational(value.numerator, value.denominator)
    if isinstance(value, PartialFractions):
        return sympy.Add(*(to_sympy(part, own) for part in value.parts))
    if isinstance(value, Factored):
        factors = [to_sympy(base, own) ** power for base, power in value.factors]
        return sympy.Mul(to_sympy(value.constant), *factors)
    if not scalars.is_polynomial(value):
        return to_sympy(scalars.numerator(value), own) / to_sympy(scalars.denominator(value), own)
    symbols = [(own or {}).get(name, sympy.Symbol(name)) for name in value.symbols]
    return sympy.Add(
        *(
            sympy.Mul(to_sympy(c), *(symbol**power for symbol, power in zip(symbols, powers)))
            for powers, c in stopping.checked(scalars.terms(value, value.symbols))
        )
    )


def with_square_root(function: Branch, own: Symbols) -> Any:
    import sympy

    if function.degree > 2:
        raise HexError(
            f"sympy has no expression for a branch of degree {function.degree}",
            hint="`.polynomial` has the coefficients of its equation, and `.series(n)` its terms",
        )
    top, scale, radicand, bottom = (to_sympy(x, own) for x in branch_forms.principal_root(function))
    return (top + scale * sympy.sqrt(radicand)) / bottom


def operator_over_roots(value: Any) -> str | None:
    """The outermost operator of an expression that holds the square root of a function."""
    import sympy

    symbol = {sympy.Add: "+", sympy.Mul: "*", sympy.Pow: "^"}.get(type(value))
    powers = value.atoms(sympy.Pow) if symbol else ()
    has_root = any(x.base.free_symbols and x.exp.is_Rational and x.exp.q == 2 for x in powers)
    return symbol if has_root else None


def note_symbols(found: Symbols, own: dict[str, Any]) -> None:
    for name, symbol in found.items():
        if own.setdefault(name, symbol) != symbol:
            raise HexError(
                f"two different sympy symbols are both named {name}",
                hint="hexdsl tells symbols apart by name: use one of them, or rename the other",
            )


@stack.recursive
def from_sympy(value: Any, own: dict[str, Any]) -> Scalar:
    """Adds the symbols that it meets to `own`."""
    import sympy

    if isinstance(value, sympy.Rational):
        return scalars.rational(Fraction(value.p, value.q))
    if isinstance(value, sympy.Symbol) and value.name.isidentifier():
        note_symbols({value.name: value}, own)
        return scalars.symbol(value.name)
    if isinstance(value, sympy.Poly) and not value.domain.is_FiniteField:
        return from_sympy(value.as_expr(), own)
    if isinstance(value, sympy.Add):
        return scalars.total([from_sympy(each, own) for each in value.args])
    if isinstance(value, sympy.Mul):
        return scalars.product([from_sympy(each, own) for each in value.args])
    if isinstance(value, sympy.Pow) and value.exp.is_Integer:
        return scalars.power(from_sympy(value.base, own), int(value.exp))
    raise HexError(f"hexdsl has no value like {value!r}")


@stack.recursive
def number_from_sympy(value: Any) -> Any:
    """From an expression with no symbol in it."""
    import sympy

    if value is sympy.pi:
        return reals.PI
    if value is sympy.E:
        return reals.exp(1)
    if value is sympy.I:
        return reals.Real(real_tree.ROOT, (), real_tree.Root((1, 0, 1), 0, 1, Fraction(1, 2)))
    functions: dict[type, Callable[..., real_tree.Exact]] = {
        sympy.Add: lambda *terms: reals.total(terms),
        sympy.Mul: lambda *factors: reals.product(factors),
        sympy.Pow: reals.power,
        sympy.exp: reals.exp,
        sympy.log: reals.log,
        sympy.Abs: reals.absolute,
    }
    if type(value) not in functions:
        return from_sympy(value, {})
    return functions[type(value)](*map(number_from_sympy, value.args))


def partial_fractions(function: Scalar, variable: str) -> list[Scalar]:
    import sympy

    parts = sympy.apart(to_sympy(function), sympy.Symbol(variable))
    return [from_sympy(part, {}) for part in sympy.Add.make_args(parts)]


def equations(
    unknowns: Sequence[str], sums: Sequence[Sequence[tuple[Scalar, str]]], own: Symbols
) -> list[Any]:
    """Each unknown equals a sum of (coefficient, unknown), in which "" stands for 1."""
    import sympy

    def side(terms: Sequence[tuple[Scalar, str]]) -> Any:
        return sympy.Add(
            *(to_sympy(c, own) * (sympy.Symbol(u) if u else 1) for c, u in stopping.checked(terms))
        )

    return [sympy.Eq(sympy.Symbol(u), side(s), evaluate=False) for u, s in zip(unknowns, sums)]


def recurrence(sequence: str, index: str, coefficients: Sequence[Scalar], own: Symbols) -> Any:
    import sympy

    a, n = sympy.Function(sequence), sympy.Symbol(index)
    lagged = (to_sympy(c, own) * a(n - k) for k, c in enumerate(stopping.checked(coefficients), 1))
    return sympy.Eq(a(n), sympy.Add(*lagged), evaluate=False)


def recurrences(
    names: Iterator[str],
    index: Scalar,
    laws: Sequence[tuple[Sequence[Scalar], Scalar | None]],
    own: Symbols,
) -> list[Any]:
    """An equation for each (coefficients, added term). None adds the next law's sequence."""
    import sympy

    a, n, found = sympy.Function(next(names)), to_sympy(index, own), []
    for (coefficients, plus), b in zip(laws, map(sympy.Function, names)):
        lagged = enumerate(stopping.checked(coefficients), 1)
        terms = [to_sympy(c, own) * a(n - k) for k, c in lagged]
        added = b(n) if plus is None else to_sympy(plus, own)
        found.append(sympy.Eq(a(n), sympy.Add(*terms, added), evaluate=False))
        a = b
    return found


def root_sums(parts: Sequence[tuple[Scalar, Scalar]], root: str, index: str, own: Symbols) -> Any:
    """The sum of coefficient * root^index over the roots of each (polynomial, coefficient)."""
    import sympy

    n, r = sympy.Symbol(index), sympy.Symbol(root)
    sums = (
        to_sympy(constant, own)
        * sympy.RootSum(to_sympy(p), sympy.Lambda(r, to_sympy(c) * r**n), r, quadratic=True)
        for p, coefficient in parts
        for constant, c in scalars.separated(coefficient, (root, index))
    )
    return sympy.Add(*sums)


def leading(
    growth: Rational,
    power: Rational,
    constants: Sequence[Rational],
    waves: Sequence[Sequence[Rational]],
    index: str,
) -> Any:
    import sympy

    n = sympy.Symbol(index)
    cases = [
        (_number(c), sympy.Eq(n % len(constants), k))
        for k, c in enumerate(constants[:-1])
        if c != constants[-1]
    ]
    factor = sympy.Piecewise(*cases, (_number(constants[-1]), True))
    for amplitude, frequency, phase in (map(_number, wave) for wave in waves):
        factor += amplitude * sympy.cos(frequency * n + phase)
    return factor * n ** _number(power) * _number(growth) ** n


def at_greatest_root(expression: Scalar, polynomial: Scalar, root: str) -> Any:
    import sympy

    r = sympy.Symbol(root)
    return to_sympy(expression).xreplace({r: sympy.Poly(to_sympy(polynomial), r).real_roots()[-1]})


def exact_number(number: real_tree.Exact) -> Any:
    import sympy

    functions = {
        real_tree.SUM: sympy.Add,
        real_tree.PRODUCT: sympy.Mul,
        real_tree.QUOTIENT: lambda top, bottom: top / bottom,
        real_tree.POWER: sympy.Pow,
        real_tree.EXP: sympy.exp,
        real_tree.LOG: sympy.log,
        real_tree.RE: sympy.re,
        real_tree.IM: sympy.im,
        real_tree.ABS: sympy.Abs,
        real_tree.PI: lambda: sympy.pi,
    }

    def make(node: real_tree.RealNode, parts: list[Any]) -> Any:
        if node.operation == real_tree.GROWTH:
            return exact_number(root_forms.of_growth(node.leaf))
        return _root(node.leaf) if node.leaf else functions[node.operation](*parts)

    return real_tree.fold(number, to_sympy, make)


def _root(root: real_tree.Root) -> Any:
    import sympy

    if root.degree == 2:
        centre, scale, square = root_forms.quadratic(root)
        return to_sympy(centre) + to_sympy(scale) * sympy.sqrt(square)
    polynomial = sympy.Poly(root.coefficients[::-1], sympy.Symbol("r"))
    near = root_forms.place(root)
    if not root.im:
        return sympy.CRootOf(polynomial, near.rank)
    # sympy orders complex roots by the boxes in which it finds them, so the rank is only a hint.
    for k in stopping.checked(sorted(range(root.degree), key=lambda k: abs(k - near.rank))):
        scale, found = sympy.CRootOf(polynomial, k).as_coeff_Mul()
        precision = len(digits(abs(near.re) + abs(near.im))) + 10
        re, im = (scale * found.eval_approx(precision) * 10**near.places).as_real_imag()
        if max(abs(re - near.re), abs(im - near.im)) < 100:
            return scale * found
    raise HexError("sympy cannot isolate this root")


def _number(number: Rational) -> Any:
    """A rounded number is a float, so that it does not pass for exact."""
    import sympy

    if isinstance(number, Rounded):
        return sympy.Float(to_sympy(number), len(digits(abs(number.mantissa))))
    return to_sympy(number)
