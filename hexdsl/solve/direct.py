"""Solve the linear system in sympy, by fraction-free elimination. That is its own proof.

It wins on a handful of states, where it spares the time that numba takes to load, and on a few
states with huge powers, where the modular method would need as many terms as the degree.
"""

from math import lcm
from operator import add
from typing import Any

from hexdsl import algebra, arithmetic, stopping
from hexdsl.algebra import Scalar
from hexdsl.process import FINISH, START
from hexdsl.solve.system import System

_CHEAP = 2_000_000  # about a quarter of a second
_MANY_BITS = 20_000  # In all coefficients together. The count of operations ignores their size.


def is_cheap(system: System) -> bool:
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


def equations(system: System) -> tuple[Any, Any]:
    """The matrices A and b of A F = b, over the integer polynomials."""
    from sympy import ZZ, Dummy
    from sympy.polys.matrices import DomainMatrix

    domain = ZZ.poly_ring(*[Dummy() for _ in system.symbols or [None]])
    constant = (0,) * domain.ngens
    rows: list[dict[int, dict[Any, Any]]] = [{v: {constant: 1}} for v in range(system.states)]
    columns = (system.source, system.target, system.monomial, system.coefficient)
    for source, target, monomial, coefficient in zip(*(column.tolist() for column in columns)):
        entry = rows[source].setdefault(target, {})
        powers = system.monomials[monomial] or constant
        entry[powers] = entry.get(powers, 0) - coefficient
    matrix = {}
    for state, row in enumerate(rows):
        common = lcm(*(c.denominator for entry in row.values() for c in entry.values()))
        matrix[state] = {
            target: domain.ring.from_dict({powers: int(c * common) for powers, c in entry.items()})
            for target, entry in row.items()
        }
    size = system.states
    right = DomainMatrix({FINISH: {0: domain.one}}, (size, 1), domain)
    return DomainMatrix(matrix, (size, size), domain), right


def solve(system: System) -> Scalar:
    work = _work(system)
    bits = sum(map(arithmetic.bits, system.coefficient.tolist()))
    return arithmetic.run(work is None or work > _CHEAP or bits > _MANY_BITS, _solved, system)


def _solved(system: System) -> Scalar:
    left, right = equations(system)
    numerators, denominator = left.solve_den(right, method="rref")

    def scalar(value: Any) -> Scalar:
        size = len(system.symbols)
        terms = {powers[:size]: int(c) for powers, c in value.items()}
        return algebra.polynomial(system.symbols, terms)

    return algebra.divide(scalar(numerators[START, 0].element), scalar(denominator))
