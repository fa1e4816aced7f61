"""A strip as successors alone, at about five bytes an edge.

A shape's state remembers whether the lowest row has a site.
Invariant: each object is exactly one path from START to FINISH.
"""

from itertools import accumulate

import numpy as np

from hexdsl.lattices.strip import Strip
from hexdsl.lattices.sweep.goals import Everything
from hexdsl.lattices.sweep.unfolding import FINISHES, Unfolding, numbered
from hexdsl.process.builder import Numbering
from hexdsl.process.process import FINISH, Array
from hexdsl.runtime import progress
from hexdsl.spectral.successors import Successors, check_size, narrow, offsets_of

_BATCH = 2**19


def of_strip(strip: Strip) -> Successors:
    weights: Numbering[tuple[int, ...]] = Numbering()
    # The edges of consecutive states: how many each has, and their targets and weights.
    batches: list[tuple[Array, Array, Array]] = []
    entries, states, edges = [], 2, 0
    with progress.stage("building the process", "states") as stage:
        for _, machine in strip.machines:
            goal, count = Everything(machine, 0), len(machine.layers)
            unfolding = Unfolding(goal.stepper, count, _BATCH)
            entered = [pair for own, numbers in unfolding.entered() for pair in zip(own, numbers)]
            found: list[list[tuple[Array, Array, Array]]] = [[] for _ in range(count)]
            for layer, own in unfolding.completed(goal.steps, lambda least: check_size(least, 0)):
                stage.done += len(own.states)
                check_size(stage.done, edges := edges + len(own.target))
                degrees = np.bincount(own.source - own.states.start, minlength=len(own.states))
                weight = narrow(numbered(own.powers, weights), len(weights))
                found[layer].append((narrow(degrees, degrees.max() + 1), own.target, weight))
            firsts = list(accumulate(unfolding.opened, initial=states))
            states = firsts[-1]
            unfolding.tables.clear()
            entries += [
                (firsts[e.layer] + k, weights[tuple(e.powers.tolist())]) for e, k in entered
            ]
            for layer, listed in enumerate(found):
                for _, target, _ in listed:
                    target[:] = np.where(
                        target == FINISHES, FINISH, target + firsts[(layer + 1) % count]
                    )
                batches += listed
    # START has the entries as its edges, and FINISH has none.
    target, weight = np.array(entries, np.int32).reshape(-1, 2).T
    first = np.array([len(entries), 0], np.int32), target, narrow(weight, len(weights))
    degrees, target, weight = map(np.concatenate, zip(first, *batches))
    table = [strip.factors.weight(list(row)) for row in weights.listed]
    return Successors(offsets_of(degrees), target, weight, table)
