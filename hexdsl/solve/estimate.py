"""Whether a linear system is solved or summed sooner modulo primes than in exact arithmetic.

The counts are rough, and decide only the time: both ways give the same answer. Nothing here loads
numba, for which a small job must not wait.
"""

from fractions import Fraction
from math import comb, factorial, log2, prod
from operator import add

import flint

from hexdsl.algebra import arithmetic
from hexdsl.runtime import stopping
from hexdsl.solve.schedule import Schedule
from hexdsl.solve.system import System

# Operations of elimination that take about as long as loading numba: a quarter of a second.
_CHEAP = 2_000_000
_MANY_BITS = 20_000  # In all coefficients together. The count of operations ignores their size.
# Python's integers win until the work pays for loading numba, and on few edges, where Chinese
# remaindering would cost more than the pass.
_MODULAR_WORK, _MODULAR_EDGES = 3_000_000, 200

# In nanoseconds. Exactly: an edge, and one word of a polynomial on it.
_EDGE, _WORD = 500, 4
# Loading numba. Then, at one point and prime: an edge, a factor's value, and a coefficient's solve.
_LOADING, _LANE, _FACTOR, _SOLVE = 10**9, Fraction(1, 2), 2000, 12_000
# The check of a denominator. Exactly: a monomial on an edge, besides its words. At one point and
# prime: an edge with a factor, and a step's transforms and lift.
_MONOMIAL, _POINT_EDGE, _POINT_STEP = 20, 1, 400
# Below this, bounds and tasks cost more than they save: 18 ms, where polynomials take 4 ms.
_SHORT_CHECK = 5 * 10**7


def elimination_is_long(system: System) -> bool:
    work = _work(system)
    bits = sum(map(arithmetic.bits, system.coefficient.tolist()))
    return work is None or work > _CHEAP or bits > _MANY_BITS


def prefers_elimination(system: System) -> bool:
    """Whether elimination should beat the modular method."""
    return _work(system) is not None


def _work(system: System) -> int | None:
    """A rough count of the operations of elimination; None if the modular method needs fewer."""
    if system.states > 200:
        return None
    rows = [{(0,) * len(system.symbols)} for _ in range(system.states)]
    for state, monomial in zip(system.source.tolist(), system.monomial.tolist()):
        rows[state].add(system.monomials[monomial])
    degree = sum(max(map(sum, row)) for row in rows)
    affordable = max(_CHEAP, 100 * degree + degree**2 // 100)
    steps = system.states * max(len(system.source), system.states**2 // 8)
    # A minor's monomials are among the products of one monomial from each row.
    products = {(0,) * len(system.symbols)}
    for row in stopping.checked(rows):
        if len(products) * len(row) > _CHEAP:
            return None
        products = {tuple(map(add, old, new)) for old in products for new in row}
        if steps * len(products) ** 2 // 8 > affordable:
            return None
    return steps * len(products) ** 2 // 8


def prefers_primes(schedule: Schedule, first: int, last: int) -> bool:
    edges = len(schedule.target)
    if not schedule.terms[0].powers:
        return edges > _MODULAR_EDGES and edges * last > _MODULAR_WORK
    widths, words = _widths(schedule, last), _words(schedule, last)
    exact = edges * last * (_EDGE + _WORD * words * _monomials(schedule, widths, last))
    point = edges * last * _LANE + len(schedule.terms) * _FACTOR + (last + 1 - first) * _SOLVE
    return _LOADING + prod(widths) * words * point < exact


def check_is_short(schedule: Schedule, steps: int, monomials: int, bits: int) -> bool:
    """Whether a denominator of so many monomials and bits is soon checked in polynomials."""
    return _exact_check(schedule, steps, monomials, bits) < _SHORT_CHECK


def prefers_points(schedule: Schedule, steps: int, monomials: int, bits: int, points: int) -> bool:
    """Whether the check is quicker at so many points. Sparse polynomials need too many."""
    step = len(schedule.target) * _POINT_EDGE + _POINT_STEP
    point = steps * step + len(schedule.terms) * _FACTOR
    return points * point < _exact_check(schedule, steps, monomials, bits)


def _exact_check(schedule: Schedule, steps: int, monomials: int, bits: int) -> int:
    monomial = _MONOMIAL + _WORD * (bits // 64 + 1)
    return len(schedule.target) * steps * (_EDGE + monomials * monomial)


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
