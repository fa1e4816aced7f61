"""The paper's linear system, with states of equal futures merged.

Each state v has an unknown F[v], the weight of all paths from v to FINISH:

    F[FINISH] = 1,    F[v] = the sum of coefficient * monomial * F[target] over v's terms.

States are merged by weighted bisimulation. Invariant: two states share a class only if, for every
class and monomial, their terms into that class add up to the same coefficient. Then their
equations, and so their unknowns, are equal. Hashes find the classes; an exact check admits them.
"""

from dataclasses import dataclass, replace
from math import lcm

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Powers, Rational
from hexdsl.process.process import FINISH, START, Array, Process
from hexdsl.runtime import stopping

# Refinement takes a round per step of the longest chain. Past this work it is not worth finishing.
_MOST_WORK = 10**9
_ROUND_WORK = 5000


@dataclass(frozen=True, eq=False)
class System:
    states: int
    symbols: tuple[str, ...]
    monomials: list[Powers]
    # One entry per term, sorted by source, target and monomial, with no two alike.
    source: Array
    target: Array
    monomial: Array
    coefficient: Array  # int64 if no sum of them can overflow, else Python's own numbers


def system_of(process: Process) -> System:
    used, weight = np.unique(process.weight, return_inverse=True)
    weights = [process.weights[number] for number in used.tolist()]
    symbols = scalars.symbols_of(*weights)
    expanded = [scalars.terms(each, symbols) for each in weights]
    flat = [term for terms in expanded for term in terms]
    monomials = sorted({powers for powers, _ in flat})
    number = {powers: position for position, powers in enumerate(monomials)}

    lengths = np.array([len(terms) for terms in expanded], np.int64)
    counts = lengths[weight]
    edge = np.repeat(np.arange(len(weight)), counts)
    within = np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
    term = (np.cumsum(lengths) - lengths)[weight[edge]] + within
    small = all(isinstance(c, int) and abs(c) * len(edge) < 2**62 for _, c in flat)
    coefficient = np.array([c for _, c in flat], np.int64 if small else object)[term]
    monomial = np.array([number[powers] for powers, _ in flat], np.int32)[term]
    source, target = process.source[edge], process.target[edge]
    return collected(
        System(process.states, symbols, monomials, source, target, monomial, coefficient)
    )


def truncated(system: System, order: int) -> System:
    """The system without the terms whose power of z passes the order."""
    if scalars.SIZE not in system.symbols:
        return system
    place = system.symbols.index(scalars.SIZE)
    low = np.array([powers[place] <= order for powers in system.monomials])
    return _select(system, low[system.monomial])


def _select(system: System, terms: Array) -> System:
    return replace(
        system,
        source=system.source[terms],
        target=system.target[terms],
        monomial=system.monomial[terms],
        coefficient=system.coefficient[terms],
    )


def collected(system: System) -> System:
    """Add up like terms."""
    if not len(system.source):
        return system
    within_row = system.target.astype(np.int64) * len(system.monomials) + system.monomial
    system = _select(system, np.lexsort((within_row, system.source)))
    changes = np.diff(system.source) | np.diff(system.target) | np.diff(system.monomial)
    firsts = np.append(0, np.flatnonzero(changes) + 1)
    sums = np.add.reduceat(system.coefficient, firsts)
    return _select(replace(_select(system, firsts), coefficient=sums), sums != 0)


def reduced(system: System, most_rounds: int | None = None) -> System:
    """The system with equal futures merged; unchanged if that would take too many rounds."""
    return merged(system, most_rounds)[0]


def merged(system: System, most_rounds: int | None = None) -> tuple[System, Array]:
    """The reduced system, and the number that each state has in it."""
    affordable = _MOST_WORK // (len(system.source) + _ROUND_WORK)
    classes = _classes(system, min(affordable, most_rounds or affordable))
    if classes is None:
        return system, np.arange(system.states)
    _, leaders = np.unique(classes, return_index=True)
    # Number the classes in the order of their first states, which keeps START and FINISH.
    leader = leaders[classes]
    number = (np.cumsum(leader == np.arange(system.states)) - 1).astype(np.int32)[leader]
    rows = collected(replace(system, target=number[system.target]))
    if not _rows_agree(rows, leader):
        return system, np.arange(system.states)
    kept = _select(rows, leader[rows.source] == rows.source)
    return replace(kept, states=len(leaders), source=number[kept.source]), number


def scramble(values: Array) -> Array:
    """A hash of each word, by shifts and odd multipliers."""
    for factor in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9):
        values = (values ^ (values >> np.uint64(29))) * np.uint64(factor)
    return values ^ (values >> np.uint64(32))


def _hashable(coefficients: Array) -> Array:
    """Words that add up as the coefficients do."""
    if coefficients.dtype != object:
        return coefficients.astype(np.uint64)
    values: list[Rational] = coefficients.tolist()
    common = lcm(*{value.denominator for value in values})
    return np.array([int(value * common) % 2**64 for value in values], np.uint64)


def _classes(system: System, rounds: int) -> Array | None:
    if not len(system.source):
        return None
    owners, firsts = np.unique(system.source, return_index=True)
    factor = _hashable(system.coefficient)
    salt = scramble(np.arange(1, len(system.monomials) + 1, dtype=np.uint64))[system.monomial]
    signature = np.full(system.states, 3, np.uint64)
    signature[[START, FINISH]] = 1, 2
    count = 0
    for _ in stopping.checked(range(rounds)):
        signature = scramble(signature)
        terms = scramble(signature[system.target] + salt) * factor
        signature[owners] += np.add.reduceat(terms, firsts)
        previous, count = count, int(np.count_nonzero(np.diff(np.sort(signature)))) + 1
        if count == system.states:
            return None
        if count == previous:
            return np.unique(signature, return_inverse=True)[1]
    return None


def _rows_agree(rows: System, leader: Array) -> bool:
    """Whether each state has exactly the terms of its class's leader."""
    lengths = np.bincount(rows.source, minlength=rows.states)
    if (
        (lengths != lengths[leader]).any()
        or (leader[2:] <= FINISH).any()
        or leader[FINISH] == START
    ):
        return False
    firsts = np.cumsum(lengths) - lengths
    leaders_term = np.arange(len(rows.source)) + (firsts[leader] - firsts)[rows.source]
    columns = (rows.target, rows.monomial, rows.coefficient)
    return all((column == column[leaders_term]).all() for column in columns)
