"""Make a process ready to solve: trim it, take out its marks, and refuse a weightless cycle.

Marks go by inclusion and exclusion: the paths that collect a mark are all paths, less those that
use no edge with it. Two small systems are far cheaper than one that remembers the mark.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.grammar.errors import HexError
from hexdsl.process import graph
from hexdsl.process.process import FINISH, NO_LABEL, START, Array, Process
from hexdsl.runtime import limits, stopping

_MOST_MARKS = 3  # Each mark doubles the number of parts.
_FAR = 2**60
_FEW_EDGES = 3


def edge_orders(process: Process) -> Array:
    """Each edge's least power of z."""
    table = [scalars.lowest_power(weight, scalars.SIZE) for weight in process.weights]
    return np.array(table, np.int64)[process.weight]


def _is_shallow(process: Process) -> bool:
    """Whether all states lie within a few edges of START, and of FINISH. Then none is useless."""
    edges = process.source, process.target
    for root, (near, far) in ((START, edges), (FINISH, edges[::-1])):
        reached = np.arange(process.states) == root
        for _ in stopping.checked(range(_FEW_EDGES)):
            reached[far[reached[near]]] = True
        if not reached.all():
            return False
    return True


def trimmed(process: Process, order: int | None = None) -> Process:
    """Only the edges on a way from START to FINISH; with an order, on a way no heavier."""
    if order is None and _is_shallow(process):
        return process
    bound = 0 if order is None else min(order, _FAR)
    length = np.zeros(len(process.source), np.int64) if order is None else edge_orders(process)
    states, source, target = process.states, process.source, process.target
    before = graph.distances(states, source, target, length, START, bound)
    after = graph.distances(states, target, source, length, FINISH, bound)
    kept = process.with_edges(before[source] + length + after[target] <= bound)
    used = before + after <= bound
    used[[START, FINISH]] = True
    number = (np.cumsum(used) - 1).astype(np.int32)
    count = int(used.sum())
    return replace(kept, states=count, source=number[kept.source], target=number[kept.target])


def remembering_marks(process: Process, order: int | None = None) -> Process:
    """A trimmed process with the same objects and no marks: its states remember them instead."""
    process = trimmed(process, order)
    while process.marks:
        count, target = process.states, process.target
        limits.check_states(count)
        marked = process.marked(process.marks[0])
        doubled = replace(
            process,
            states=2 * count,
            source=np.concatenate([process.source, process.source + count]),
            target=np.concatenate(
                [
                    np.where(marked != (target == FINISH), target + count, target),
                    np.where(target == FINISH, FINISH, target + count),
                ]
            ),
            weight=np.tile(process.weight, 2),
            label=np.tile(process.label, 2),
            marks=process.marks[1:],
        )
        process = trimmed(doubled, order)
    return process


def parts(process: Process, order: int | None = None) -> list[tuple[int, Process]]:
    """Signs and trimmed processes without marks, which add up to this one.

    With an order, they are right up to that power of z, and every cycle has a power of z.
    Without, every cycle has a power of some symbol.
    """
    process = trimmed(process, order)
    vanishing = scalars.symbols_of(*process.weights) if order is None else [scalars.SIZE]
    if len(process.marks) > _MOST_MARKS or _weightless_cycle(process, vanishing):
        # A cycle is a fault only if a path that collects the marks can use it.
        process = remembering_marks(process, order)
        refuse_weightless_cycle(process, vanishing)
    if not process.marks:
        return [(1, process)]
    signed = []
    for missed in product((False, True), repeat=len(process.marks)):
        keep = np.ones(len(process.source), bool)
        for mark, is_missed in zip(process.marks, missed):
            if is_missed:
                keep &= ~process.marked(mark)
        part = replace(process.with_edges(keep), marks=())
        signed.append(((-1) ** sum(missed), trimmed(part, order) if any(missed) else part))
    return signed


def refuse_endless_sizes(process: Process) -> None:
    """A generating function in several symbols may exist though one size has infinitely many."""
    if scalars.symbols_of(*process.weights) != (scalars.SIZE,):
        process = trimmed(process)
        if _weightless_cycle(process, [scalars.SIZE]):
            refuse_weightless_cycle(remembering_marks(process), [scalars.SIZE])


def _weightless_cycle(process: Process, vanishing: Sequence[str]) -> list[int]:
    def survives(weight: scalars.Scalar) -> bool:
        symbols = (*vanishing, *(s for s in scalars.symbols_of(weight) if s not in vanishing))
        return any(
            not any(powers[: len(vanishing)]) for powers, _ in scalars.terms(weight, symbols)
        )

    weightless = np.array([survives(weight) for weight in process.weights], bool)
    edges = np.flatnonzero(weightless[process.weight])
    cycle = graph.find_cycle(process.states, process.source[edges], process.target[edges])
    return edges[cycle].tolist()


def refuse_weightless_cycle(process: Process, vanishing: Sequence[str]) -> None:
    cycle = _weightless_cycle(process, vanishing)
    if not cycle:
        return
    names = " or ".join(vanishing) or scalars.SIZE
    if names == scalars.SIZE and names not in scalars.symbols_of(*process.weights):
        raise HexError(
            "no weight has `z`, which marks the size, so infinitely many objects have size 0",
            hint="add `weight z per column` to a lattice, or `weight z` to a grammar",
        )
    labels = [label for label in process.label[cycle].tolist() if label != NO_LABEL]
    steps = [process.describe(process.labels[label]) for label in labels[:12]]
    shown = " -> ".join([*steps, "..."] if len(labels) > 12 else steps + steps[:1])
    raise HexError(
        f"there are infinitely many objects of one size: the cycle {shown} can repeat "
        f"without raising the power of {names}",
        hint=f"make every term of the cycle's weight a multiple of {names}",
    )
