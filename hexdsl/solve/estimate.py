"""Whether a series is found sooner modulo primes than in exact arithmetic.

The counts are rough, and decide only the time: both ways give the same terms. Nothing here loads
numba, for which a small job must not wait.
"""

from fractions import Fraction
from math import comb, factorial, log2, prod

import flint

from hexdsl.solve.schedule import Schedule

# Python's integers win until the work pays for loading numba, and on few edges, where Chinese
# remaindering would cost more than the sweep.
_MODULAR_WORK, _MODULAR_EDGES = 3_000_000, 200

# In nanoseconds. Exactly: an edge, and one word of a polynomial on it.
_EDGE, _WORD = 500, 4
# Loading numba. Then, at one point and prime: an edge, a factor's value, and a coefficient's solve.
_LOADING, _LANE, _FACTOR, _SOLVE = 10**9, Fraction(1, 2), 2000, 12_000


def prefers_primes(schedule: Schedule, first: int, last: int) -> bool:
    edges = len(schedule.target)
    if not schedule.terms[0].powers:
        return edges > _MODULAR_EDGES and edges * last > _MODULAR_WORK
    widths, words = _widths(schedule, last), _words(schedule, last)
    exact = edges * last * (_EDGE + _WORD * words * _monomials(schedule, widths, last))
    point = edges * last * _LANE + len(schedule.terms) * _FACTOR + (last + 1 - first) * _SOLVE
    return _LOADING + prod(widths) * words * point < exact


def _widths(schedule: Schedule, last: int) -> list[int]:
    """How many powers of each parameter a path can have."""
    widths = []
    for k, stride in enumerate(schedule.strides()):
        lagged = max((t.powers[k] * last // t.lag for t in schedule.terms if t.lag), default=0)
        lagless = max((t.powers[k] for t in schedule.terms if not t.lag), default=0)
        widths.append((lagged + lagless * schedule.depth * (last + 1)) // stride + 1)
    return widths


def _words(schedule: Schedule, last: int) -> int:
    """The length of a coefficient, if every state had the mean number of edges."""
    sizes = [abs(t.coefficient.numerator) * t.coefficient.denominator for t in schedule.terms]
    bits = log2(1 + len(schedule.target) / schedule.states) + sum(map(log2, sizes)) / len(sizes)
    lag = max(sum(term.lag for term in schedule.terms) / len(sizes), 1)
    return int(last * max(schedule.depth, 1) * bits / lag) // 64 + 1


def _monomials(schedule: Schedule, widths: list[int], last: int) -> int:
    """How many monomials a term has: they fill a simplex, of as many dimensions as are free."""
    kinds = {(term.lag, *term.powers) for term in schedule.terms if term.lag or any(term.powers)}
    if not kinds:
        return 1
    free = max(flint.fmpz_mat([list(kind) for kind in kinds]).rank() - 1, 0)
    factors = last * (schedule.depth + 1)
    products = comb(factors + len(kinds) - 1, factors)
    return min(prod(sorted(widths)[:free]) // factorial(free) + 1, products)
