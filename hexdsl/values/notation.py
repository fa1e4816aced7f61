"""How one system writes mathematics. typeset.py lays a formula out, and a notation spells it.

The defaults are the language's own text. export/ has the others.
"""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Notation:
    """The texts with a % are forms to fill."""

    symbol: Callable[[str], str] = str
    power: str = "%s^%s"
    # A rounded number's power of ten, if the exponent is positive and if it is negative.
    tens: tuple[str, str] = ("*10^%s", "*10^%s")
    brackets: str = "(%s)"
    fraction: str = "%s/%s"
    # Whether a fraction needs no brackets around its halves.
    has_bar: bool = False
    # The signs of a product: after its number, between two factors, before a number, and after a
    # bracket that closes a whole sum.
    after_number: str = "*"
    times: str = "*"
    before_number: str = "*"
    after_sum: str = "*"

    # A formula for people leaves out factors 1 and terms 0, and has square roots. One for a
    # program is written out in full, with a bracket around each factor.
    is_for_people: bool = True
    # A formula for the term a(n) from a start on, and one with the first terms as cases.
    law: str = "%(a)s(%(n)s) = %(formula)s for %(n)s >= %(start)s"
    with_cases: str = "%(a)s(%(n)s) = %(formula)s for %(n)s >= %(start)s, with %(cases)s"
    case: str = "%(a)s(%(index)s) = %(term)s"
    comma: str = ", "
    # Before the law of a sequence that another law adds.
    where: str = "; where "
    # A sum over the roots r of a polynomial, and such a root.
    root_sum: str = "sum(%(term)s for r in roots(%(polynomial)s))"
    root: str = "r"
    # The leading behaviour: with one constant, and with a sum.
    equivalent: str = "a(n) ~ %s"
    leading: str = "a(n) = %s"
    periodic: str = "%(items)s[n %% %(period)s]"
    cosine: str = "cos(%s)"
    # An irrational number, with its radicals and without.
    radical: str = "%s = %s..."
    irrational: str = "%s..."
    # An algebraic function: if it is quadratic, and if not.
    square_root: str = "sqrt(%s)"
    branch: str = "branch(%(polynomial)s, %(unknown)s, [%(initial)s])"
    # A formula that rests on a guess.
    guess: str = "%s (a guess, not proved)"
    # The growth and the power, each with its error.
    estimate: str = "growth %s +- %s, power %s +- %s (an estimate, not proved)"
    # A system of equations.
    system: str = "%s"
    equation: str = "%s = %s"
    between_equations: str = "\n"


TEXT = Notation()
