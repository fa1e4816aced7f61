"""The built-in that guesses a law from a list of terms."""

from hexdsl.algebra.scalars import SIZE
from hexdsl.analysis import guessing
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.recurrences import ordinary, recurrence_of, scalars_of
from hexdsl.language.builtins.registry import builtin
from hexdsl.runtime import limits
from hexdsl.values.formulas import Recurrence
from hexdsl.values.kinds import Value, integer


@builtin("guess")
def _guess(terms: Value, offset: Value = 1) -> Recurrence:
    """The shortest linear recurrence that fits these terms. It is a guess, and always says so.

    The first term is a(offset), and those before it are 0. An order d needs 2*d + 3 terms.

    guess([1, 2, 4, 8, 16], offset=0)
    #> a(n) = 2*a(n - 1) for n >= 1, with a(0) = 1 (a guess, not proved)
    """
    given, first = scalars_of(terms, "term"), integer(offset, "the offset", 0)
    limits.check_collection(first)
    lagged = guessing.shortest_recurrence(given)
    if lagged is None:
        most = (len(given) - guessing.SPARE_TERMS) // 2
        tried = f", and none of order {most} or less fits" if most >= 0 else ""
        raise HexError(
            f"too few terms to guess from: a recurrence of order d needs 2*d + 3{tried}",
            hint=f"give more than these {len(given)}; or perhaps they obey no linear recurrence",
        )
    found = ordinary(lagged, [0] * first + given[: len(lagged)])
    return recurrence_of(found.function, SIZE, is_guess=True)
