"""Polynomials modulo one prime: shortest recurrences, and coefficients from values and back.

The compiled loops for recurrences and Vandermonde systems take quadratic time, but have small
constants and leave the other threads running. Long inputs go to flint's fast algorithms.
Invariant: both ways give the same residues.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from itertools import accumulate, count
from operator import mul
from typing import Any

import flint
import numpy as np

from hexdsl.algebra.scalars import in_pairs
from hexdsl.process.process import Array
from hexdsl.runtime import jit, stopping
from hexdsl.solve.lanes import LANES

Residues = list[int]

# The loops take half of flint's time on 4,000 terms, and as long as flint on 3,500 nodes.
_FEW_TERMS, _FEW_NODES = 4000, 3000
_FLINT_STEPS = 20  # What flint loses on each term of a recurrence, in steps of plain Python.
_CHUNK = 10**8  # Products per call of a kernel, which Ctrl-C cannot stop.
_RADICES = (2, 3, 5)


@cache
def _kernels() -> Any:
    with jit.importing():
        from hexdsl.solve import field_kernels
    return field_kernels


@lru_cache(maxsize=LANES)
def _modulus(prime: int) -> tuple[np.uint64, np.uint64]:
    """A prime as the kernels take it: with its inverse modulo 2^64."""
    return np.uint64(prime), np.uint64(pow(prime, -1, 2**64))


@cache
def polynomials(prime: int) -> Any:
    return flint.fmpz_mod_poly_ctx(prime)


def recurrence(terms: Array, prime: int) -> Residues:
    """The coefficients of Q, with Q(0) = 1, padded to the order plus one."""
    stopping.check()
    loop = _kernels().berlekamp_massey
    if len(terms) <= _FEW_TERMS and jit.repays(loop, _FLINT_STEPS * len(terms)):
        found: Residues = jit.compiled(loop)(np.array(terms), *_modulus(prime)).tolist()
        # Too few terms allow many answers, and stored checkpoints have flint's.
        if 2 * (len(found) - 1) <= len(terms):
            return found
    return [int(c) for c in reversed(polynomials(prime).minpoly(terms.tolist()).coeffs())]


def vandermonde(nodes: list[int], prime: int) -> Callable[[Array], Array]:
    """A solver of row[j] = the sum of c[t] * nodes[t]^j, for the c. The nodes must differ."""
    ring = polynomials(prime)
    master = in_pairs(mul, [ring([-node, 1]) for node in nodes])
    weights = [1 / slope for slope in master.derivative().multipoint_evaluate(nodes)]

    def by_flint(rows: Array) -> Array:
        solved = np.empty(rows.shape, np.uint64)
        for k, row in enumerate(rows):
            stopping.check()
            top = (master * ring(row[::-1].tolist())).right_shift(len(nodes))
            solved[k] = [int(v * w) for v, w in zip(top.multipoint_evaluate(nodes), weights)]
        return solved

    def by_kernel(rows: Array) -> Array:
        tables = (
            np.array([int(c) for c in master.coeffs()], np.uint64),
            np.array([(node << 64) % prime for node in nodes], np.uint64),
            np.array([(int(weight) << 192) % prime for weight in weights], np.uint64),
        )
        solved, height = np.empty(rows.shape, np.uint64), _CHUNK // len(nodes) ** 2 + 1
        for low in range(0, len(rows), height):
            stopping.check()
            block = np.ascontiguousarray(rows[low : low + height])
            solved[low : low + height] = _kernels().lagrange_sums(*tables, block, *_modulus(prime))
        return solved

    return by_kernel if len(nodes) <= _FEW_NODES else by_flint


def smooth_size(least: int) -> int:
    """The first length from this one on that a Fourier transform can have."""
    sizes = [1]
    for radix in _RADICES:
        factors = [radix**power for power in range(least.bit_length() + 1)]
        sizes = [size * factor for size in sizes for factor in factors if size * factor < 2 * least]
    return min(size for size in sizes if size >= least)


class Fourier:
    """The points 1, w, w^2, ... where w has exactly the order `size`, so that they are distinct."""

    def __init__(self, size: int, prime: int) -> None:
        radices = [int(radix) for radix, times in flint.fmpz(size).factor() for _ in range(times)]
        assert (prime - 1) % size == 0, "there is no such root modulo this prime"
        roots = (pow(base, (prime - 1) // size, prime) for base in count(2))
        root = next(w for w in roots if all(pow(w, size // r, prime) != 1 for r in radices))
        self.points = list(accumulate(range(size - 1), lambda x, _: x * root % prime, initial=1))
        self._powers = np.array([(point << 64) % prime for point in self.points], np.uint64)
        self._radices, self._prime = np.array(radices, np.int64), prime

    def values(self, coefficients: Array) -> Array:
        return self._transform(coefficients, 1)

    def coefficients(self, values: Array) -> Array:
        """The inverse transform. Transforming twice gives size * c[-j] in the place j."""
        twice = self._transform(values, pow(len(values), -1, self._prime))
        return np.roll(twice[::-1], 1)

    def _transform(self, row: Array, factor: int) -> Array:
        stopping.check()
        scale = np.uint64((factor << 64) % self._prime)
        tables = (self._powers, self._radices, scale, *_modulus(self._prime))
        result: Array = _kernels().fourier(np.ascontiguousarray(row), *tables)
        return result
