"""Sum a power of one symbol's exponent over the paths, with no polynomials in that symbol.

Let F_j[v] sum weight * k^j over the paths from v, where k is the path's power of the symbol, and
the weight is taken at symbol = 1. A term with the power p leads on to a path with the power k, and

    (p + k)^j = the sum over i of binomial(j, i) * p^(j - i) * k^i.

So the F_j obey an ordinary system, with a copy of the states for each j. Invariant: its terms lead
to the same copy or a lower one, so it has a weightless cycle only if the first system has one.
"""

from math import comb

import numpy as np

from hexdsl.process.process import FINISH
from hexdsl.solve.system import System, collected


def with_power_sum(system: System, name: str, order: int) -> System:
    """The system without this symbol, whose solution is F_order[START]."""
    kept = [place for place, symbol in enumerate(system.symbols) if symbol != name]
    others = [tuple(powers[place] for place in kept) for powers in system.monomials]
    exponents = [sum(powers) - sum(rest) for powers, rest in zip(system.monomials, others)]
    number = {powers: position for position, powers in enumerate(sorted(set(others)))}
    monomial = np.array([number[powers] for powers in others], np.int32)[system.monomial]
    total = int(np.abs(system.coefficient).sum()) * (max(exponents) + 1) ** order * (order + 1)
    kind = system.coefficient.dtype if total < 2**62 else object
    power = np.array(exponents, kind)[system.monomial]

    # The top copy comes first, which keeps START. Only the lowest ends at FINISH.
    finishes = system.target == FINISH
    blocks = []
    for j in range(order + 1):
        for i in range(j + 1):
            source = system.source + (order - j) * system.states
            target = np.where(finishes, FINISH, system.target + (order - i) * system.states)
            coefficient = system.coefficient.astype(kind) * comb(j, i) * power ** (j - i)
            used = ~finishes | (i == 0)
            blocks.append([column[used] for column in (source, target, monomial, coefficient)])
    symbols = tuple(system.symbols[place] for place in kept)
    columns = map(np.concatenate, zip(*blocks))
    return collected(System((order + 1) * system.states, symbols, list(number), *columns))
