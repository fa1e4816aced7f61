"""Estimate the growth and power of a sequence. docs/method/guesses.md has the method."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import flint
from flint import arb, fmpq

from hexdsl.algebra.algebraic import Digits
from hexdsl.algebra.scalars import Rational
from hexdsl.analysis.approximants import (
    Behaviour,
    Tail,
    approximants,
    exact_behaviours,
    exact_equation,
)
from hexdsl.grammar.errors import HexError

_FEWEST_EXACT, _FEWEST = 6, 12
_MOST_DIGITS = 12
# The approximants are made again from these shares of the terms, to see how the answer drifts.
_SHARES = (0.9, 0.8, 0.65)
# An error is so many times the spread, plus so many times the drift. They were chosen on the
# series that tests/helpers/known_series.py marks as tuned.
_SPREADS, _DRIFTS = 2, 1
_LONG, _UNANIMOUS, _CLOSER, _FAR_OFF = 100, 1e-9, 0.8, 0.25
# With greater errors, the approximants do not agree. That of the growth is relative.
_WORST_GROWTH, _WORST_POWER = 0.1, 1.5

_FORM = "C*growth^n*n^power"


class Estimated(NamedTuple):
    growth: Digits
    power: Digits
    growth_error: Digits
    power_error: Digits


def estimate(terms: Sequence[Rational], offset: int) -> Estimated:
    """It sets flint's precision, so no other thread may work in balls meanwhile."""
    a, start, stride = _positive_terms(terms)
    # A shift of n changes neither answer, but the checks on the terms need a positive n.
    first = max((offset + start) // stride, 1)
    # Each unknown costs about the bits of n.
    with flint.ctx.workprec(256 + 64 * (first + len(a)).bit_length()):
        if equation := exact_equation(a, first):
            possible = exact_behaviours(equation, a, first)
            if not possible:
                raise HexError(
                    f"these terms fit a recurrence by which they do not grow like {_FORM}",
                    hint="`guess` may show it; if they grow like a factorial, divide by it first",
                )
            found = possible[0]
            errors = Behaviour(
                max(abs(each.growth - found.growth).mid() for each in possible),
                max(abs(each.power - found.power).mid() for each in possible),
            )
        else:
            found, errors = _consensus(a, first)
        growth = found.growth.root(stride)
        growth_error = growth * errors.growth / found.growth / stride
        growth_digits = _rounded(growth, growth_error, growth)
        power_digits = _rounded(found.power, errors.power, abs(found.power).max(arb(1)))
    return Estimated(growth_digits[0], power_digits[0], growth_digits[1], power_digits[1])


def _positive_terms(terms: Sequence[Rational]) -> tuple[list[fmpq], int, int]:
    """Those of the residue class that is not 0, with the place of the first, and the modulus."""
    places = [i for i, term in enumerate(terms) if term]
    if len(places) < _FEWEST_EXACT:
        raise _too_few(len(places))
    late = places[len(places) // 4 :]
    stride = math.gcd(*(i - late[0] for i in late))
    if len(terms) - 1 - places[-1] >= stride:
        raise HexError(
            f"these terms end in 0, so they do not grow like {_FORM}",
            hint="if the sequence goes on, give more terms, or leave out the last zeros",
        )
    start = next(i for i in places if (i - late[0]) % stride == 0)
    sign = 1 if terms[places[-1]] > 0 else -1
    a = [sign * fmpq(term.numerator, term.denominator) for term in terms[start::stride]]
    last_half = a[len(a) // 2 :]
    if any(term < 0 for term in last_half):
        raise HexError(
            f"these terms keep changing sign, so they do not grow like {_FORM} with growth > 0",
            hint="if the signs alternate, estimate their absolute values",
        )
    if any(term == 0 for term in last_half):
        raise HexError(
            f"some late terms are 0, so they do not grow like {_FORM}",
            hint="terms may be 0 outside one residue class; estimate each class by itself",
        )
    return a, start, stride


def _too_few(count: int) -> HexError:
    return HexError(
        f"estimate needs at least {_FEWEST} terms that are not 0, but got {count}",
        hint="fewer will do only if they fit a small recurrence exactly",
    )


def _consensus(a: list[fmpq], first: int) -> tuple[Behaviour, Behaviour]:
    """The medians of the approximants, and their errors."""
    if len(a) < _FEWEST:
        raise _too_few(len(a))
    families = []
    for share in (1, *_SHARES):
        family = approximants(a[: round(share * len(a))], first)
        sound = [each for each in family if each is not None]
        if share == 1 and 2 * len(sound) <= len(family):
            raise _disagreement("most find no growth constant that the terms follow")
        if sound:
            families.append(sound)
    if len(families) < 3:
        raise _disagreement("with a few terms less, they find no growth constant")
    growth, growth_error = _with_error([[each.growth.mid() for each in f] for f in families])
    power, power_error = _with_error([[each.power for each in f] for f in families])
    # The approximants see only the last terms, and may all fit one step of a staircase exactly.
    # The terms as a whole must be coming closer to their answer.
    if len(a) > _LONG or power_error < _UNANIMOUS:
        found = Behaviour(growth, power)
        late, early = (Tail(part, first).misfit(found) for part in (a, a[: len(a) // 2]))
        if late > min(_CLOSER * early, _FAR_OFF):
            power_error += 2 * late
            growth_error += 2 * late * growth / (first + len(a))
    if not growth_error < _WORST_GROWTH * growth:
        raise _disagreement("their growth constants lie far apart")
    if not power_error < _WORST_POWER:
        raise _disagreement("their powers lie far apart")
    return Behaviour(growth, power), Behaviour(growth_error, power_error)


def _with_error(families: list[list[arb]]) -> tuple[arb, arb]:
    centre, *earlier = (sorted(family)[len(family) // 2] for family in families)
    distances = sorted(abs(value - centre).mid() for value in families[0])
    spread = distances[3 * (len(distances) - 1) // 4]
    drift = max(abs(value - centre).mid() for value in earlier)
    return centre, _SPREADS * spread + _DRIFTS * drift


def _disagreement(reason: str) -> HexError:
    return HexError(
        f"the approximants do not agree: {reason}",
        hint=f"more terms may help, if they grow like {_FORM}; "
        "a factorial, or a factor such as 2^sqrt(n), does not",
    )


def _rounded(value: arb, error: arb, size: arb) -> tuple[Digits, Digits]:
    """The value and its error, to the error's second digit. The error covers the rounding."""

    def place(number: arb) -> int:
        return int((number.log() / arb(10).log() + 1e-20).mid().floor().unique_fmpz())

    exponent = place(size) - _MOST_DIGITS + 1
    if error > 0:
        exponent = max(exponent, place(error) - 1)
    unit = arb(10) ** exponent
    mantissa = int((value / unit + 0.5).mid().floor().unique_fmpz())
    units = int((error / unit + 0.5).mid().ceil().unique_fmpz())
    return Digits(mantissa, exponent if mantissa else 0), Digits(units, exponent)
