"""The built-in for the roots of a polynomial."""

from hexdsl.algebra import real_tree, scalars
from hexdsl.algebra.algebraic import worked_out
from hexdsl.algebra.dense import quotient_of
from hexdsl.algebra.reals import Real
from hexdsl.analysis import all_roots
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.registry import builtin
from hexdsl.runtime import stopping
from hexdsl.values.kinds import List, Value, kind_of, unrounded
from hexdsl.values.printing import brief


@builtin("roots")
def _roots(p: Value) -> List:
    """The complex roots of a polynomial in one symbol, exactly, each as often as it occurs.

    They come by falling modulus, then falling real part, then falling imaginary part. A rational
    root is a plain number. Any root has the members re and im.

    roots((z^2 - 2)*(2*z - 1)^2)
    #> [1.414213562..., -1.414213562..., 1/2, 1/2]
    [r.im for r in roots(z^3 - 1)]
    #> [0, 0.8660254038..., -0.8660254038...]
    """
    polynomial = quotient_of(_polynomial(p)).top
    found = worked_out(all_roots.in_order, [polynomial], 0, polynomial)
    return List(
        Real(real_tree.ROOT, (), root) if isinstance(root, real_tree.Root) else root
        for root in stopping.checked(found)
    )


def _polynomial(p: Value) -> scalars.Scalar:
    if not isinstance(p, scalars.SCALARS) or isinstance(p, bool):
        hint = "for eigenvalues, write roots(charpoly(M, x))" if isinstance(p, tuple) else None
        raise HexError(f"roots needs a polynomial, not {kind_of(p)}", hint=hint)
    if len(symbols := scalars.symbols_of(p)) > 1:
        other = scalars.SIZE if scalars.SIZE in symbols else symbols[-1]
        raise HexError(
            f"roots needs a polynomial in one symbol, but this has {' and '.join(symbols)}",
            hint=f"put in a value first, as in subs(p, {other}, 1)",
        )
    if not scalars.is_polynomial(p):
        raise HexError(
            f"roots needs a polynomial, but {brief(p)} is a fraction",
            hint="write roots(numerator(f)) for its zeros, or roots(denominator(f)) for its poles",
        )
    if p == 0:
        raise HexError("every number is a root of the polynomial 0")
    return unrounded(p)
