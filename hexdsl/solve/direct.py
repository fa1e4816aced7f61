"""Solve the linear system by fraction-free elimination. That is its own proof.

It wins on a handful of states, where it spares the time that numba takes to load, and on a few
states with huge powers, where the modular method would need as many terms as the degree.
"""

from hexdsl.algebra import arithmetic, matrices
from hexdsl.algebra.scalars import Scalar
from hexdsl.process.process import FINISH, START
from hexdsl.solve.estimate import elimination_is_long
from hexdsl.solve.system import System


def solve(system: System) -> Scalar:
    return arithmetic.run(elimination_is_long(system), _solved, system)


def rows_of(system: System) -> list[matrices.Row]:
    """The matrix I - M of the equations (I - M) F = f."""
    constant = (0,) * len(system.symbols)
    rows: list[matrices.Row] = [{v: {constant: 1}} for v in range(system.states)]
    columns = (system.source, system.target, system.monomial, system.coefficient)
    for source, target, monomial, coefficient in zip(*(column.tolist() for column in columns)):
        entry = rows[source].setdefault(target, {})
        powers = system.monomials[monomial]
        entry[powers] = entry.get(powers, 0) - coefficient
    return rows


def _solved(system: System) -> Scalar:
    return matrices.inverse_entry(rows_of(system), system.symbols, START, FINISH)
