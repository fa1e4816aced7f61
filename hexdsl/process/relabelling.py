"""One object of each class, when the names of the values do not matter.

If every permutation of the values keeps every object's weight, each class has exactly one object
whose new values first appear in order. A product with the number of values seen so far keeps it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.process import graph
from hexdsl.process.automata import automaton_of
from hexdsl.process.builder import Numbering
from hexdsl.process.counterexamples import Speller
from hexdsl.process.merging import merged
from hexdsl.process.prepare import edge_orders, remembering_marks, trimmed
from hexdsl.process.process import FINISH, START, Array, Process
from hexdsl.runtime import limits, progress, stopping


class Unlike(Exception):
    """The labels of an object, and of a relabelling that has another weight or is no object.

    A Bundle among them has just the one choice that the object makes.
    """

    def __init__(self, path: list[Any], image: list[Any]) -> None:
        super().__init__(path, image)
        self.path, self.image = path, image


def one_of_each(
    process: Process,
    values: Sequence[Any],
    value_of_label: Callable[[Any], Any],
    with_value: Callable[[Any, Any], Any],
    order: int | None,
) -> Process:
    """The objects whose new values appear in order; with an order, up to that power of z.

    Each object must be one path. Raises Unlike unless the process treats all values alike.
    """
    process = remembering_marks(process, order)
    if len(values) < 2:
        return process
    place = {value: k for k, value in enumerate(stopping.checked(values))}

    def renaming(permuted: Sequence[Any]) -> Callable[[Any], Any]:
        def rename(label: Any) -> Any:
            k = place.get(value_of_label(label))
            return label if k is None else with_value(label, permuted[k])

        return rename

    # A transposition and a cycle generate all permutations.
    first, second, *rest = values
    renamings = [renaming([second, first, *rest])]
    if rest:
        renamings.append(renaming([second, *rest, first]))
    with progress.stage("checking that the values are alike"):
        unlike = shortest_unlike(process, renamings)
        if unlike and order is not None:
            # It may be among the heavier objects, for which the process need not be right.
            unlike = shortest_unlike(up_to(process, order), renamings)
    if unlike:
        raise unlike
    places = [place.get(value_of_label(label), -1) for label in stopping.checked(process.labels)]
    new = np.array([*places, -1], np.int64)[process.label]
    last = len(values) - 1  # With one value unseen, as with none, any value may come next.
    return _counting(process, lambda seen: np.where(new <= seen, np.clip(new + 1, seen, last), -1))


def shortest_unlike(process: Process, renamings: list[Callable[[Any], Any]]) -> Unlike | None:
    if _is_plainly_alike(process, renamings):
        return None
    speller = Speller(process)
    found = [pair for rename in renamings if (pair := speller.counterexample(rename))]
    return Unlike(*min(found, key=lambda pair: len(pair[0]))) if found else None


def _is_plainly_alike(process: Process, renamings: list[Callable[[Any], Any]]) -> bool:
    """A quick proof, which nearly always works: each renamed copy merges with the process.

    Then they have the same paths, with the same label and the same weight at every step.
    """
    if not len(process.source):
        return True
    names: Numbering[Any] = Numbering()
    weights: Numbering[scalars.Scalar] = Numbering()
    weight = np.array([weights[each] for each in process.weights], np.int64)[process.weight]
    size = process.states
    sources: list[Any] = []
    targets: list[Any] = []
    kinds: list[Any] = []
    for copy, rename in enumerate([lambda label: label, *renamings]):
        name = [names[rename(label)] for label in stopping.checked(process.labels)]
        # Each copy has its own states, but for FINISH. A new START leads to each copy's start.
        number = np.arange(size) + 2 + copy * (size - 1) - (np.arange(size) > FINISH)
        number[FINISH] = FINISH
        sources += [[START], number[process.source]]
        targets += [[number[START]], number[process.target]]
        kinds += [[0], np.array([*name, -1], np.int64)[process.label] * len(weights) + weight]
    letter = np.unique(np.concatenate(kinds), return_inverse=True)[1]
    states = 2 + (len(renamings) + 1) * (size - 1)
    copies = automaton_of(states, np.concatenate(sources), letter, np.concatenate(targets))
    return bool(merged(copies, np.zeros(states, np.int64)).offsets[START + 1] == 1)


def up_to(process: Process, order: int) -> Process:
    """Only the objects whose least power of z is at most the order."""
    power = edge_orders(process)
    return _counting(process, lambda paid: np.where(paid + power <= order, paid + power, -1))


def _counting(process: Process, after: Callable[[int], Array]) -> Process:
    """The product with a count that starts at 0 and never falls.

    `after(count)` has each edge's new count, or -1 to forbid the edge.
    """
    size, source, target = process.states, process.source, process.target.astype(np.int64)
    entered = {0: [np.array([START], np.int64)]}
    sources, targets, kept = [], [], []
    states = 0
    while entered:
        count = min(entered)
        roots, new = np.concatenate(entered.pop(count)), after(count)
        stays = new == count
        is_reached = graph.reached(size, source[stays], target[stays], roots)
        states += int(is_reached.sum())
        limits.check_states(states)
        edges = np.flatnonzero(is_reached[source] & (new >= 0))
        ends, counts = target[edges], np.where(target[edges] == FINISH, 0, new[edges])
        for later in np.unique(counts[counts > count]).tolist():
            entered.setdefault(later, []).append(ends[counts == later])
        sources.append(source[edges].astype(np.int64) + count * size)
        targets.append(ends + counts * size)
        kept.append(edges)
    used, number = np.unique(
        np.concatenate([[START, FINISH], *sources, *targets]), return_inverse=True
    )
    leaves, enters = number[2:].astype(np.int32).reshape(2, -1)
    copies = process.with_edges(np.concatenate(kept))
    return trimmed(replace(copies, states=len(used), source=leaves, target=enters))
