"""Merge states that differ only at a site which the future cannot see.

An empty site of the frontier lies in the *shadow* of a piece, if each of its undecided neighbours
also touches that piece. On the hexagonal lattice, a hole of one site between two of a piece does.
To give the site to the piece then joins nothing that would not be joined anyway. So all shadows are
filled, and the states that differ only in them become one.

Invariant: each later site touches the same pieces as before, and each piece keeps its label.
"""

from collections import defaultdict
from itertools import combinations_with_replacement

import numpy as np

from hexdsl.lattices.description import SITES
from hexdsl.lattices.sweep.bits import all_if
from hexdsl.lattices.sweep.labels import Assignment, LabelFields
from hexdsl.lattices.sweep.machine import Pieces
from hexdsl.process.process import Array
from hexdsl.runtime import jit

# Each costs a pass over the states, and a lattice with many links has far more than are useful.
_MOST_PER_SITE = 3
_BLOCK = 1024


def shadows_of(pieces: Pieces, assignments: list[Assignment], number: int) -> Array:
    """After a layer: rows of a field, and two fields that shade it if they hold the same piece."""
    # To touch a piece twice closes a cycle, so without cycles it matters how often.
    if pieces.kind != SITES or pieces.is_acyclic or pieces.sums:
        return np.zeros((0, 3), np.int64)
    following = (number + 1) % len(assignments)
    touches, ranks = _touches(pieces, following), assignments[following].ranks
    sites_at = defaultdict(set)
    for site, times in enumerate(touches):
        for time in times:
            sites_at[time].add(site)
    found = []
    for site, times in enumerate(touches):
        others = sorted(set().union(*(sites_at[time] for time in times)) - {site})
        # A piece is named by the last of its sites to leave, which this one must not become.
        pairs = [
            (a, b)
            for a, b in combinations_with_replacement(others, 2)
            if times <= touches[a] | touches[b] and ranks[site] < max(ranks[a], ranks[b])
        ]
        alone = {a for a, b in pairs if a == b}
        needed = [(site, a, b) for a, b in pairs if a == b or not alone & {a, b}]
        found += needed[:_MOST_PER_SITE]
    return assignments[following].old[np.array(found, np.int64).reshape(-1, 3)]


def _touches(pieces: Pieces, first: int) -> list[set[int]]:
    """For each site of the frontier before a layer, how many layers later it is touched."""
    layers = pieces.layers
    # Where each site of a later frontier is in the first one, or -1.
    origins = np.arange(layers[first].size)
    touches: list[set[int]] = [set() for _ in origins]
    time = 0
    while (origins >= 0).any():
        joins = layers[(first + time) % len(layers)]
        origins = np.append(origins, -1)
        for site in origins[np.minimum(joins.touched, joins.size)].tolist():
            if site >= 0:
                touches[site].add(time)
        origins = origins[np.minimum(joins.sources, joins.size)]
        time += 1
    return touches


def fill(fields: LabelFields, shadows: Array, states: Array) -> None:
    if len(shadows):
        jit.sized(_fill, 4 * len(shadows) * states.shape[1])(fields, shadows, states)


def _fill(fields: LabelFields, shadows: Array, states: Array) -> None:
    word_of, shift_of, _, mask, _ = fields
    shading = np.empty(_BLOCK, np.int64)
    for low in range(0, states.shape[1], _BLOCK):
        block = slice(low, low + _BLOCK)
        for row in range(len(shadows)):
            field, one, other = shadows[row, 0], shadows[row, 1], shadows[row, 2]
            first, first_shift = states[word_of[one], block], shift_of[one]
            second, second_shift = states[word_of[other], block], shift_of[other]
            for k in range(len(first)):
                label = first[k] >> first_shift & mask
                shading[k] = label & all_if(label == second[k] >> second_shift & mask)
            held, shift = states[word_of[field], block], shift_of[field]
            for k in range(len(held)):
                held[k] |= (shading[k] & all_if(held[k] >> shift & mask == 0)) << shift
