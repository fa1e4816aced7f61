"""Let a site leave the frontier early, in those states in which it can get no further bond.

On a path, a site with two bonds is of no more use, and to remember its piece would multiply the
states. Which nodes of its rule forbid any further bond is read off the rule's tables.

Invariant: as in pieces.py, a piece is named by that one of its sites which will leave last.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from hexdsl.lattices.sweep.labels import LabelFields
from hexdsl.lattices.sweep.machine import Field
from hexdsl.process.process import Array

# The site, the field of its rule, and by node whether it can get no further bond.
Release = tuple[int, tuple[int, int, int], Array]


def releases_of(
    own_times: Sequence[int], moves: Sequence[tuple[int, Any, Field]]
) -> Iterator[tuple[int, Release]]:
    """`own_times` are of a site's value and bonds. A move is a time, edges and a new field."""
    site, bonds = own_times[0], set(own_times[1:])
    unread = max(bonds.difference(time for time, _, _ in moves), default=-1)
    can_bond = [False]
    for time, edges, field in reversed(moves):
        if time < max(unread, site):
            return
        if time in own_times and time < max(bonds, default=-1) and not all(can_bond):
            is_full = np.ones(field.mask + 1, bool)
            is_full[: len(can_bond)] = np.logical_not(can_bond)
            yield time, (site, (field.word, field.shift, field.mask), is_full)
        can_bond = [
            any(
                k >= 0 and (can_bond[k] or (option == 1 and time in bonds))
                for option, (_, k) in enumerate(row)
            )
            for row in edges
        ]


def release(
    fields: LabelFields,
    own: int,
    staying: Array,
    rule: tuple[int, int, int],
    is_full: Array,
    states: Array,
    complete: Array,
) -> None:
    """Empty the field `own` where its site is full. `staying` has the others, the longest first."""
    word_of, shift_of, _, mask, _ = fields
    nodes, held, shift = states[rule[0]], states[word_of[own]], shift_of[own]
    for k in range(len(complete)):
        label = held[k] >> shift & mask if is_full[nodes[k] >> rule[1] & rule[2]] else 0
        held[k] ^= label << shift
        if label == own + 1:
            name = 0
            for other in staying:
                if states[word_of[other], k] >> shift_of[other] & mask == label:
                    name = name if name else other + 1
                    states[word_of[other], k] ^= (label ^ name) << shift_of[other]
            complete[k] += name == 0
