#!/usr/bin/env python3
"""A speed baseline: the paper's GF(n), hard-wired for hexagons, on one thread, with no proof.

Usage: yardstick.py N    (N >= 4; needs numba and python-flint)
It prints the degrees of the numerator and the denominator, and the coefficient of z^200.
It stops when two primes agree, so its answer is a guess. Measure against it; it is no model for the product.
"""

import sys

import flint
import numba
import numpy as np


def relabel(pieces):
    names = {0: 0}
    return tuple(names.setdefault(piece, len(names)) for piece in pieces)


def step(state, filled, rows):
    """Decide one site. A state is (next row, the piece of each row's newest cell, column is non-empty)."""
    y, pieces, used = state
    pieces = list(pieces)
    if filled:
        touched = {pieces[j] for j in (y - 2, y - 1, y + 1) if 0 <= j < rows} - {0}
        pieces = [99 if piece in touched else piece for piece in pieces]
        pieces[y] = 99
    last = y + 2 >= rows
    for j in (y - 1, y + 1) if last else (y - 1,):
        if 0 <= j < rows and pieces[j]:
            piece, pieces[j] = pieces[j], 0
            if piece not in pieces:
                return None
    if not last:
        return y + 2, relabel(pieces), used or filled
    return (1 - y % 2, relabel(pieces), False) if used or filled else None


def build(rows):
    """Successor tables, ordered so that an empty site leads to an earlier state. The last index is dead."""
    states = [(parity, (0,) * rows, False) for parity in (0, 1)]
    index = {state: i for i, state in enumerate(states)}
    table = []
    for state in states:
        for after in (step(state, False, rows), step(state, True, rows)):
            if after and after not in index:
                index[after] = len(states)
                states.append(after)
            table.append(index.get(after, -1))
    table = np.array(table).reshape(-1, 2)
    depth = np.zeros(len(states) + 1, int)
    for _ in range(2 * rows + 4):
        depth[:-1] = depth[table[:, 0]] + 1
    order = np.argsort(depth[:-1], kind="stable")
    place = np.append(np.argsort(order), len(states))
    final = np.array([y < 2 and max(pieces) == 1 for y, pieces, _ in states])
    return place[table[order]].astype(np.int32), final[order], place[:2]


@numba.njit(cache=False)
def terms(table, final, starts, count, primes):
    now = np.zeros((len(table) + 1, len(primes)), np.uint64)
    before = now.copy()
    out = np.zeros((count, len(primes)), np.uint64)
    for k in range(count):
        for v in range(len(table)):
            for j in range(len(primes)):
                total = now[table[v, 0], j] + before[table[v, 1], j]
                now[v, j] = min(total, total - primes[j])
            if k == 0 and final[v]:
                now[v] += np.uint64(1)
        out[k] = (now[starts[0]] + now[starts[1]]) % primes
        now, before = before, now
    return out


def placements(n):
    """Numerator and denominator for animals anywhere in the strip, vertical translates counted apart."""
    process = build(n - 1)
    primes = (p for p in range(2**62, 0, -1) if flint.fmpz(p).is_prime())

    def fits(count, batch):
        for p, column in zip(batch, terms(*process, count, np.array(batch, np.uint64)).T):
            ring = flint.fmpz_mod_poly_ctx(p)
            den = ring.minpoly(column.tolist()).coeffs()[::-1]
            num = (ring(den) * ring(column.tolist())).coeffs() + [0] * len(den)
            yield p, [int(c) for c in num[: len(den)] + den]

    count = 64
    while len(fit := next(fits(count, [next(primes)]))[1]) + 20 > count:
        count *= 2
    known, modulus = [0] * len(fit), 1
    while True:
        for p, residues in fits(len(fit) + 20, [next(primes) for _ in range(8)]):
            inverse, half = pow(modulus, -1, p), modulus * p // 2
            lifted = [
                (k + modulus * ((r - k) * inverse % p) + half) % (modulus * p) - half
                for k, r in zip(known, residues)
            ]
            if lifted == known:
                return flint.fmpz_poly(known[: len(fit) // 2]), flint.fmpz_poly(
                    known[len(fit) // 2 :]
                )
            known, modulus = lifted, modulus * p


def strip_gf(n):
    (a, b), (c, d) = placements(n), placements(n - 1)
    common = (a * d - b * c).gcd(b * d)
    num, den = (a * d - b * c) // common, b * d // common
    return num * den[0], den * den[0]


def expand(num, den, last):
    out = []
    for k in range(last + 1):
        out.append(num[k] - sum(den[j] * out[k - j] for j in range(1, k + 1)))
    return out


if __name__ == "__main__":
    numerator, denominator = strip_gf(int(sys.argv[1]))
    print(numerator.degree(), denominator.degree(), expand(numerator, denominator, 200)[200])
