"""The different words that a process shows, when some of its edges are hidden."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hexdsl.algebra.scalars import Scalar
from hexdsl.process.builder import Edges, Numbering, Weights
from hexdsl.process.prepare import remembering_marks, trimmed
from hexdsl.process.process import FINISH, NO_LABEL, START, Process
from hexdsl.runtime import limits, stopping

HIDDEN: Hashable = object()


def _moves(process: Process, letter_of: Sequence[Hashable]) -> list[dict[Hashable, list[int]]]:
    process = remembering_marks(process)
    moves: list[dict[Hashable, list[int]]] = [{} for _ in range(process.states)]
    edges = zip(process.source.tolist(), process.target.tolist(), process.label.tolist())
    for source, target, label in stopping.checked(edges):
        letter = HIDDEN if label == NO_LABEL else letter_of[label]
        moves[source].setdefault(letter, []).append(target)
    return moves


def _closed(moves: list[dict[Hashable, list[int]]], states: Iterable[int]) -> frozenset[int]:
    found = set(states)
    waiting = list(found)
    for state in stopping.checked(waiting):
        for target in moves[state].get(HIDDEN, ()):
            if target not in found:
                found.add(target)
                waiting.append(target)
    return frozenset(found)


def image(
    process: Process,
    letter_of: Sequence[Hashable],
    describe: Callable[[Any], str],
    depth: int | None,
) -> Process:
    moves = _moves(process, letter_of)
    subsets = Numbering([_closed(moves, [START])])
    letters: Numbering[Hashable] = Numbering()
    edges, lengths = Edges(), [0]
    edges.add((START, 2, Weights.ONE, NO_LABEL))
    for number, subset in enumerate(subsets.listed):
        limits.check_states(len(subsets))
        if FINISH in subset:
            edges.add((number + 2, FINISH, Weights.ONE, NO_LABEL))
        if lengths[number] == depth:
            continue
        onward: dict[Hashable, list[int]] = {}
        for state in subset:
            for letter, targets in moves[state].items():
                if letter is not HIDDEN:
                    onward.setdefault(letter, []).extend(targets)
        for letter, targets in onward.items():
            target = subsets[_closed(moves, targets)]
            if target == len(lengths):
                lengths.append(lengths[number] + 1)
            edges.add((number + 2, target + 2, Weights.ONE, letters[letter]))
    return trimmed(edges.process(len(subsets) + 2, letters.listed, describe))


def weighed(process: Process, weight_of_label: Callable[[Any], Scalar]) -> Process:
    """Each edge weighs what its label does, or 1 if it has none. Edges of weight 0 are dropped."""
    weights = Weights()
    table = [weights[weight_of_label(label)] for label in stopping.checked(process.labels)]
    weight = np.array([*table, Weights.ONE], np.int32)[process.label]
    return replace(process, weight=weight, weights=weights.listed).with_edges(
        weight != Weights.ZERO
    )


def first_miss(
    process: Process, letter_of: Sequence[Hashable], word: Sequence[Hashable]
) -> int | None:
    """None if the word is an image, else how many of its letters begin some image."""
    moves = _moves(process, letter_of)
    states = _closed(moves, [START])
    for count, letter in enumerate(word):
        states = _closed(moves, (t for state in states for t in moves[state].get(letter, ())))
        if not states:
            return count
    return None if FINISH in states else len(word)
