"""Matrices of polynomials, in sympy."""

from math import lcm
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Powers, Rational, Scalar

# By column, the terms of each entry that is not 0.
Row = dict[int, dict[Powers, Rational]]


def cleared(rows: list[Row], symbols: tuple[str, ...]) -> tuple[Any, list[int]]:
    """A square matrix over sympy's integer polynomials, and what each row was multiplied by."""
    from sympy import ZZ, Dummy
    from sympy.polys.matrices import DomainMatrix

    domain = ZZ.poly_ring(*[Dummy() for _ in symbols or [None]])
    scales = [
        lcm(*(c.denominator for entry in row.values() for c in entry.values())) for row in rows
    ]

    def element(entry: dict[Powers, Rational], scale: int) -> Any:
        return domain.ring.from_dict({p or (0,): int(c * scale) for p, c in entry.items()})

    matrix = {
        number: {column: element(entry, scale) for column, entry in row.items()}
        for number, (row, scale) in enumerate(zip(rows, scales))
    }
    return DomainMatrix(matrix, (len(rows), len(rows)), domain), scales


def inverse_entry(rows: list[Row], symbols: tuple[str, ...], row: int, column: int) -> Scalar:
    from sympy.polys.matrices import DomainMatrix

    left, scales = cleared(rows, symbols)
    right = DomainMatrix({column: {0: left.domain(scales[column])}}, (len(rows), 1), left.domain)
    numerators, denominator = left.solve_den(right, method="rref")
    top, bottom = (
        scalars.polynomial(symbols, {p[: len(symbols)]: int(c) for p, c in side.items()})
        for side in (numerators[row, 0].element, denominator)
    )
    return scalars.divide(top, bottom)
