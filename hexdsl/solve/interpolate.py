"""A series with parameters, from its values at points modulo primes.

A pass on degrees bounds the power of each parameter, so that the monomials in that box can be
numbered 0, 1, ... as the powers of one parameter (Kronecker's substitution). A term's values at
the points g^0, g^1, ... then give its coefficients by a transposed Vandermonde solve.

Invariant: there are as many points as monomials in the box, their nodes are distinct, and the
product of the primes passes twice the bound on the coefficients. So nothing here is a guess.
"""

from itertools import count, islice, product
from math import prod

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.process.process import Array
from hexdsl.runtime import limits, progress, task_keys, tasks
from hexdsl.solve.field import vandermonde
from hexdsl.solve.lanes import LANES
from hexdsl.solve.residues import (
    PRIME_BITS,
    ModularPass,
    bits_needed,
    combine,
    degrees_needed,
    primes_for,
)
from hexdsl.solve.schedule import Schedule


def interpolated_series(
    schedule: Schedule, parameters: tuple[str, ...], first: int, last: int
) -> list[Scalar]:
    strides = schedule.strides()
    schedule, scale, stretch = schedule.deflated(strides).integral()
    with progress.stage("bounding the integers"):
        (bits,) = tasks.quietly(bits_needed, [(schedule, last + 1, [scale])])
        (degrees,) = tasks.quietly(degrees_needed, [(schedule, last + 1)])
    widths = [degree + 1 for degree in degrees]
    primes = list(islice(primes_for(schedule), (bits + 1) // PRIME_BITS + 1))
    limits.check_memory(len(primes) * prod(widths) * (last + 1 - first) * 8)
    arguments = [(schedule, widths, scale, prime, first, last) for prime in primes]
    rows = tasks.run("summing the series", "primes", _coefficients, arguments)
    lifted = iter(combine([row.ravel() for row in rows], primes))
    box = list(product(*(range(0, w * stride, stride) for w, stride in zip(widths, strides))))
    found = []
    for k in range(first, last + 1):
        scaled = scalars.polynomial(parameters, {p: c for p, c in zip(box, lifted) if c})
        found.append(scalars.divide(scaled, scale * stretch**k))
    return found


@task_keys.kind("hexdsl.solve.interpolate._coefficients")
def _coefficients(
    schedule: Schedule, widths: list[int], scale: int, prime: int, first: int, last: int
) -> Array:
    """A task: a row for each term, with a residue for each monomial of the box."""
    size = prod(widths)
    places = [prod(widths[k + 1 :]) for k in range(len(widths))]
    candidates = ([pow(ratio, j, prime) for j in range(size)] for ratio in count(2))
    nodes = next(each for each in candidates if len(set(each)) == size)
    values = []
    for low in range(0, size, LANES):
        lanes = (nodes[low : low + LANES] * LANES)[:LANES]
        points = [[pow(node, place, prime) for place in places] for node in lanes]
        vectors = ModularPass(schedule, [prime] * LANES, points)
        values.append(vectors.run(last + 1, [[scale % prime]] * LANES)[first:].copy())
    return vandermonde(nodes, prime)(np.hstack(values)[:, :size])
