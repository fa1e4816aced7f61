"""The inner loops of polynomials modulo one odd prime below 2^62.

Every product is Montgomery's, a * b / 2^64, which needs no division. So a constant factor is
passed in multiplied by 2^64. Invariant: residues are reduced.

This loads numba: import it in jit.importing().
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from hexdsl.process.process import Array
from hexdsl.runtime.jit import compiled, part

_WORD, _WIDE, _TRIPLE = ir.IntType(64), ir.IntType(128), ir.IntType(192)


def _reduce(builder: Any, value: Any, other: Any) -> Any:
    """The reduced one of two words that differ by the prime. The other is larger or wrapped."""
    return builder.select(builder.icmp_unsigned("<", other, value), other, value)


@intrinsic
def _add(typing: Any, left: Any, right: Any, prime: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total = builder.add(*arguments[:2])
        return _reduce(builder, total, builder.sub(total, arguments[2]))

    return types.uint64(*[types.uint64] * 3), emit


@intrinsic
def _multiply(typing: Any, left: Any, right: Any, prime: Any, inverse: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right, prime, inverse = arguments

        def high(a: Any, b: Any) -> Any:
            wide = builder.mul(builder.zext(a, _WIDE), builder.zext(b, _WIDE))
            return builder.trunc(builder.lshr(wide, ir.Constant(_WIDE, 64)), _WORD)

        # This multiple of the prime has the same low word as the product.
        multiple = builder.mul(builder.mul(left, right), inverse)
        rest = builder.sub(high(left, right), high(multiple, prime))
        return _reduce(builder, rest, builder.add(rest, prime))

    return types.uint64(*[types.uint64] * 4), emit


@intrinsic
def _accumulate(typing: Any, total: Any, left: Any, right: Any) -> Any:
    """total + left * right, unreduced. The total is three words, the lowest first."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words, left, right = arguments
        total = builder.mul(builder.zext(left, _TRIPLE), builder.zext(right, _TRIPLE))
        before, shifts = _TRIPLE(0), [_TRIPLE(64 * k) for k in range(3)]
        for k, shift in enumerate(shifts):
            word = builder.zext(builder.extract_value(words, k), _TRIPLE)
            before = builder.or_(before, builder.shl(word, shift))
        total = builder.add(total, before)
        after = [builder.trunc(builder.lshr(total, shift), _WORD) for shift in shifts]
        return context.make_tuple(builder, signature.return_type, after)

    return total(total, types.uint64, types.uint64), emit


@part
def _dot(left: Array, right: Array, prime: np.uint64, inverse: np.uint64) -> Any:
    """The sum of the products, over 2^128. Reducing only once spares two thirds of the work."""
    zero, one = np.uint64(0), np.uint64(1)
    total = (zero, zero, zero)
    for k in range(len(left)):
        total = _accumulate(total, left[k], right[k])
    low = _multiply(_multiply(total[0], one, prime, inverse), one, prime, inverse)
    return _add(_add(low, _multiply(total[1], one, prime, inverse), prime), total[2], prime)


@part
def _over_first(values: Array, prime: np.uint64, inverse: np.uint64) -> Array:
    """The values divided by the first, whose inverse is its power p - 2 (Fermat)."""
    one = np.uint64(1)
    unit, square, exponent = one, values[0], prime - one - one
    while exponent:
        if exponent & one:
            unit = _multiply(unit, square, prime, inverse)
        square, exponent = _multiply(square, square, prime, inverse), exponent >> one
    for k in range(len(values)):
        values[k] = _multiply(values[k], unit, prime, inverse)
    return values


def berlekamp_massey(terms: Array, prime: np.uint64, inverse: np.uint64) -> Array:
    """The shortest recurrence's Q, with Q(0) = 1, padded to the order plus one.

    It cross-multiplies where the usual form divides, so no constant factor matters until the end.
    """
    current, earlier = np.zeros(len(terms) + 1, np.uint64), np.ones(1, np.uint64)
    current[0] = earlier_miss = np.uint64(1)
    order, shift = 0, 0
    for n in range(len(terms)):
        shift += 1
        miss = _dot(current[: order + 1], terms[n::-1], prime, inverse)
        if not miss:
            continue
        before = current[: order + 1].copy()
        for k in range(order + 1):
            current[k] = _multiply(current[k], earlier_miss, prime, inverse)
        for k in range(len(earlier)):
            change = _multiply(earlier[k], prime - miss, prime, inverse)
            current[k + shift] = _add(current[k + shift], change, prime)
        if 2 * order <= n:
            order, shift, earlier, earlier_miss = n + 1 - order, 0, before, miss
    return _over_first(current[: order + 1], prime, inverse)


@compiled
def lagrange_sums(
    master: Array, nodes: Array, weights: Array, rows: Array, prime: np.uint64, inverse: np.uint64
) -> Array:
    """Each row times the coefficients of master / (X - node), weighted, for each node."""
    sums = np.empty((len(rows), len(nodes)), np.uint64)
    quotient = np.empty(len(master) - 1, np.uint64)
    for t in range(len(nodes)):
        carry = np.uint64(0)
        for j in range(len(quotient) - 1, -1, -1):
            carry = _add(master[j + 1], _multiply(carry, nodes[t], prime, inverse), prime)
            quotient[j] = carry
        for row in range(len(rows)):
            total = _dot(quotient, rows[row], prime, inverse)
            sums[row, t] = _multiply(total, weights[t], prime, inverse)
    return sums


@compiled
def fourier(
    values: Array,
    powers: Array,
    radices: Array,
    scale: np.uint64,
    prime: np.uint64,
    inverse: np.uint64,
) -> Array:
    """A polynomial's values, times `scale`, at all the powers of a root of unity (Stockham).

    Between rounds, old[k * parts + r] is the value at powers[k * parts] of the polynomial whose
    coefficients are values[r::parts]. The radices multiply to the length, so `parts` ends as 1.
    """
    size = parts = len(values)
    old, new = np.empty(size, np.uint64), np.empty(size, np.uint64)
    for k in range(size):
        old[k] = _multiply(values[k], scale, prime, inverse)
    for radix in radices:
        parts //= radix
        for start in range(0, size, parts):
            first = start * radix % size
            for r in range(parts):
                total = old[first + (radix - 1) * parts + r]
                for j in range(radix - 2, -1, -1):
                    total = _multiply(total, powers[start], prime, inverse)
                    total = _add(total, old[first + j * parts + r], prime)
                new[start + r] = total
        old, new = new, old
    return old
