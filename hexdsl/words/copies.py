"""The pointed rings in many copies, where the weights are polynomials in z alone.

Such a ring has few letters, and each weighs a long polynomial. So it is far cheaper to go letter by
letter, with a truncated series at each state, than power by power.
"""

from collections import defaultdict
from typing import Any

import flint
import numpy as np

from hexdsl.algebra import arithmetic, scalars
from hexdsl.algebra.scalars import SIZE, Rational, Scalar
from hexdsl.analysis import modulo
from hexdsl.process.prepare import parts
from hexdsl.process.process import FINISH, START, Process
from hexdsl.runtime import limits, stopping

# A product of series with more bits may keep flint busy for a noticeable time.
_LONG_SERIES = 10**7
# By power of z.
Weight = dict[int, Any]
# By source: each edge's target and weight.
Rows = dict[int, list[tuple[int, int]]]


class Copies:
    def __init__(self, process: Process, sizes: range, modulus: int | None) -> None:
        """Each edge of the process must be one letter with one choice."""
        self._sizes, self._modulus = sizes, modulus
        self._parts: list[tuple[int, Rows, dict[int, Weight]]] = []
        self._states, self._height = process.states, len(process.source).bit_length()
        for sign, part in parts(process, sizes[-1]):
            rows: Rows = defaultdict(list)
            edges = zip(part.source.tolist(), part.target.tolist(), part.weight.tolist())
            for source, target, weight in stopping.checked(edges):
                rows[source].append((target, weight))
            used = stopping.checked(np.unique(part.weight).tolist())
            self._parts.append((sign, rows, {k: self._weight(part.weights[k]) for k in used}))

    def _weight(self, weight: Scalar) -> Weight:
        terms: Weight = {}
        for (power,), c in scalars.terms(weight, (SIZE,)):
            if power <= self._sizes[-1]:
                terms[power] = modulo.residue(c, self._modulus) if self._modulus else c
                self._height = max(self._height, (c.numerator * c.denominator).bit_length())
        return terms

    def terms(self, copies: int) -> list[Scalar]:
        length, modulus = self._sizes.stop, self._modulus
        size = length * (modulus.bit_length() if modulus else length * self._height)
        limits.check_memory(self._states * length * 16)
        found = arithmetic.run(
            size > _LONG_SERIES, _terms, self._parts, copies, self._sizes, modulus
        )
        return list(found)


def _terms(
    signed: list[tuple[int, Rows, dict[int, Weight]]],
    copies: int,
    sizes: range,
    modulus: int | None,
) -> list[Rational]:
    if modulus == 1:
        return [0] * len(sizes)
    ring: Any = flint.fmpz_mod_poly_ctx(modulus) if modulus else flint.fmpq_poly
    length, total = sizes.stop, ring(0)
    for sign, rows, weights in signed:
        firsts, others = {}, {}
        for k, terms in stopping.checked(weights.items()):
            dense = [terms.get(power, 0) for power in range(max(terms) + 1)]
            weight = ring(dense if modulus else list(map(arithmetic.to_flint, dense)))
            rest = weight.pow_trunc(copies - 1, length)
            firsts[k] = rest.mul_low(weight.derivative().left_shift(1), length)
            others[k] = rest.mul_low(weight, length)
        layer = {START: ring(sign)}
        while layer:
            after: defaultdict[int, Any] = defaultdict(lambda: ring(0))
            for source, series in layer.items():
                table = firsts if source == START else others
                for target, k in stopping.checked(rows.get(source, ())):
                    after[target] += series.mul_low(table[k], length)
            total += after.pop(FINISH, 0)
            layer = {state: series for state, series in after.items() if not series.is_zero()}
    return [int(total[n]) if modulus else arithmetic.rational(total[n]) for n in sizes]
