"""The built-in that estimates a sequence's growth from its terms."""

from fractions import Fraction

from hexdsl.algebra import scalars
from hexdsl.algebra.rounded import Rounded
from hexdsl.analysis import estimating
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.registry import builtin
from hexdsl.language.builtins.term_rows import DEFAULT_OFFSET, terms_and_offset
from hexdsl.runtime import helper_process
from hexdsl.values.estimated_growth import EstimatedGrowth
from hexdsl.values.kinds import Value


@builtin("estimate")
def _estimate(terms: Value, offset: Value = DEFAULT_OFFSET) -> EstimatedGrowth:
    """Estimate the growth and power in a(n) ~ C*growth^n*n^power, by differential approximants.

    It is not proved, and always says so. It has `growth`, `power`, `growth_error` and
    `power_error`. The terms are a list from a(offset), or rows (n, a(n)), as in a b-file. They may
    be 0 outside one residue class.

    let e = estimate([1, 2, 6, 19, 63, 216, 760, 2725, 9910, 36446, 135268, 505861, 1903890,
        7204874, 27394666, 104592937, 400795844, 1540820542, 5940738676, 22964779660])
    e
    #> growth 4.0624 +- 0.0019, power -0.993 +- 0.051 (an estimate, not proved)
    abs(e.growth - 4.0625696) < e.growth_error
    #> true
    """
    given, first = terms_and_offset(terms, offset)
    numbers = [term for term in given if isinstance(term, int | Fraction)]
    if len(numbers) < len(given):
        names = " and ".join(scalars.symbols_of(*given))
        raise HexError(
            f"estimate needs numbers as terms, but these depend on {names}",
            hint="put in a value first, with `subs`",
        )
    found = helper_process.call(estimating.estimate, numbers, first)
    return EstimatedGrowth(*(Rounded.of(*number) for number in found))
