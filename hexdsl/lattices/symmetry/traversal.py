"""Holes and pieces of a symmetric shape, by traversals of its quotient. A kernel calls them.

Invariant: a traversal marks the orbits that it meets with a number that no earlier traversal had.
"""

from math import gcd
from typing import NamedTuple

import numpy as np

from hexdsl.lattices.symmetry.quotient import NO_BOND, Arcs
from hexdsl.process.process import Array
from hexdsl.runtime import jit


class Traversals(NamedTuple):
    # One entry: the number of the latest traversal.
    latest: Array
    # By orbit: the latest traversal that met it, and the turn at which it did.
    marks: Array
    turns: Array
    stack: Array

    @staticmethod
    def at_first(orbits: int) -> "Traversals":
        return Traversals(*(np.zeros(size, np.int64) for size in (1, orbits, orbits, orbits)))


@jit.part
def holes_gained(
    arcs: Arcs, rings: Array, traversals: Traversals, values: Array, site: int, outermost: int
) -> int:
    """Orbits of holes, by filling this orbit. No filled site lies beyond the outermost ring.

    A site is the centre of its neighbours, so one of them is farther out. Hence from the outermost
    ring, a way leads far away.
    """
    first, target, _, _ = arcs
    latest, marks, _, stack = traversals
    earlier, trapped, was_hole = latest[0], 0, 1
    for start in range(first[site + 1] - 1, first[site] - 1, -1):
        if values[target[start]] > 0 or marks[target[start]] > earlier:
            continue
        latest[0] += 1
        stack[0], height, marks[target[start]], is_out = target[start], 1, latest[0], False
        while height and not is_out:
            height -= 1
            orbit = stack[height]
            is_out = rings[orbit] >= outermost
            for arc in range(first[orbit], first[orbit + 1]):
                near = target[arc]
                if values[near] <= 0 and marks[near] != latest[0]:
                    # A traversal that was trapped has left nothing for another to meet.
                    is_out = is_out or marks[near] > earlier
                    stack[height], marks[near] = near, latest[0]
                    height += 1
        trapped += not is_out
        was_hole *= not is_out
    return trapped - was_hole


@jit.part
def pieces_and_edges(
    arcs: Arcs, sizes: Array, traversals: Traversals, values: Array, filled: Array, order: int
) -> tuple[int, int]:
    """The shape's pieces and edges in the plane. `filled` has its orbits of sites, or -1."""
    first, target, turn, bond = arcs
    latest, marks, turns, stack = traversals
    latest[0] += 1
    pieces = ends = 0
    for start in filled:
        if start < 0 or marks[start] == latest[0]:
            continue
        stack[0], height, marks[start], turns[start], copies = start, 1, latest[0], 0, order
        while height:
            height -= 1
            orbit = stack[height]
            copies = gcd(copies, sizes[orbit])
            for arc in range(first[orbit], first[orbit + 1]):
                near = target[arc]
                if values[near] <= 0 or (bond[arc] != NO_BOND and values[bond[arc]] <= 0):
                    continue
                ends += sizes[orbit]
                if marks[near] == latest[0]:
                    copies = gcd(copies, turns[orbit] + turn[arc] - turns[near])
                else:
                    stack[height], marks[near] = near, latest[0]
                    turns[near] = turns[orbit] + turn[arc]
                    height += 1
        pieces += copies
    return pieces, ends // 2
