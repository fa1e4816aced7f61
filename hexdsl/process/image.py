"""The different words that a process shows, when its labels are renamed and some are hidden.

Many paths may show one word, so the paths cannot be counted. The subset construction gives a
process whose state is the set of all states that the word so far can lead to. It may be
exponentially larger, so the states are merged before and after it, and the sets are kept small.

Invariant: each stage keeps the set of visible words. In the result, each word is one path.
"""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import LimitError
from hexdsl.process import graph
from hexdsl.process.automata import END, SILENT, Automaton, blocks_of, unrolled, without_silence
from hexdsl.process.builder import Edges, Numbering, Weights
from hexdsl.process.merging import merged
from hexdsl.process.prepare import remembering_marks, trimmed
from hexdsl.process.process import FINISH, NO_LABEL, START, Array, Process
from hexdsl.process.simulation import MOST_PAIRS, no_simulation, pairs_in, simulation_of
from hexdsl.process.subsets import Growing, TooSlow, determinised
from hexdsl.runtime import limits, progress, stopping, tasks

HIDDEN: Hashable = object()

# Unrolling is not worth its time for fewer sets than this, or than a share of the copies it makes.
_FEW_SETS, _COPIES_PER_SET = 10_000, 8


def image(
    process: Process,
    letter_of: Sequence[Hashable],
    describe: Callable[[Any], str],
    depth: int | None,
) -> Process:
    """One path of weight 1 for each visible word; with a depth, for those no longer than that.

    `letter_of` has each label's letter, or HIDDEN. The last edge of a path has no label.
    """
    process = remembering_marks(process)
    letters, letter = _numbered(process, letter_of)
    if not len(letter):
        return Edges().process(2, [], describe)
    with progress.stage("merging the hidden states"):
        hidden = without_silence(process.states, process.source, letter, process.target)
        hidden = merged(hidden, blocks_of(hidden))
    subsets = _deterministic(hidden, depth)
    with progress.stage("merging the images' states"):
        least = merged(subsets, np.zeros(subsets.states, np.int64))
    label = np.where(least.letter == END, NO_LABEL, least.letter - 1).astype(np.int32)
    weight = np.full(len(label), Weights.ONE, np.int32)
    edges = least.source, least.target, weight, label
    return trimmed(Process(least.states, *edges, Weights().listed, letters.listed, describe))


def _numbered(process: Process, letter_of: Sequence[Hashable]) -> tuple[Numbering[Hashable], Array]:
    """The letters, and each edge's letter: SILENT, or 1 more than its number, since END is 0."""
    letters: Numbering[Hashable] = Numbering()
    table = [SILENT if k is HIDDEN else letters[k] + 1 for k in stopping.checked(letter_of)]
    return letters, np.array([*table, SILENT], np.int32)[process.label]


def _deterministic(hidden: Automaton, depth: int | None) -> Automaton:
    """Unroll the hidden states if the sets are many and still grow after half of the depth.

    Most sets then lie near the end, where few states differ within the length that remains.
    Sets that recur at many lengths are better left rolled up, so that is the last resort too.
    """
    if depth is None or tasks.has_older_work():
        return _subsets(hidden, depth)
    with suppress(Growing):
        return _subsets(hidden, depth, max(_FEW_SETS, hidden.states * depth // _COPIES_PER_SET))
    with suppress(LimitError):
        with progress.stage("merging the hidden states"):
            copies = unrolled(hidden, depth)
            if not len(copies.target):
                return copies
            copies = merged(copies, blocks_of(copies))
        return _subsets(copies, None)
    return _subsets(hidden, depth)


def _subsets(hidden: Automaton, depth: int | None, most_sets: float = inf) -> Automaton:
    """The subset construction. A simulation takes steps for each pair, so first try without."""
    block, simulation = blocks_of(hidden), no_simulation(hidden.states)
    pairs = pairs_in(block)
    if hidden.states < pairs <= MOST_PAIRS:
        with suppress(TooSlow, Growing, limits.TooManyStates):
            most_steps = pairs // 4 + 8 * len(hidden.target)
            return determinised(hidden, simulation, depth, most_steps, most_sets)
        simulation = simulation_of(hidden, block)
    return determinised(hidden, simulation, depth, inf, most_sets)


def weighed(process: Process, weight_of_label: Callable[[Any], Scalar]) -> Process:
    """Each edge weighs what its label does, or 1 if it has none. Edges of weight 0 are dropped."""
    weights = Weights()
    table = [weights[weight_of_label(label)] for label in stopping.checked(process.labels)]
    weight = np.array([*table, Weights.ONE], np.int32)[process.label]
    whole = replace(process, weight=weight, weights=weights.listed)
    return whole.with_edges(weight != Weights.ZERO)


def first_miss(
    process: Process, letter_of: Sequence[Hashable], word: Sequence[Hashable]
) -> int | None:
    """None if the word is an image, else how many of its letters begin some image."""
    process = remembering_marks(process)
    letters, letter = _numbered(process, letter_of)
    order, offsets = graph.by_source(process.states, process.source)
    letter, target = letter[order], process.target[order]

    def after(states: Array, wanted: int) -> Array:
        counts = offsets[states + 1] - offsets[states]
        edges = np.repeat(offsets[states + 1] - np.cumsum(counts), counts) + np.arange(counts.sum())
        return np.unique(target[edges[letter[edges] == wanted]])

    def closed(states: Array) -> Array:
        fresh = states
        while len(fresh):
            stopping.check()
            fresh = np.setdiff1d(after(fresh, SILENT), states, assume_unique=True)
            states = np.append(states, fresh)
        return states

    states = closed(np.array([START]))
    for count, each in enumerate(word):
        if each not in letters or not len(states := closed(after(states, letters[each] + 1))):
            return count
    return None if FINISH in states else len(word)


def begun_with(process: Process, factor: Scalar) -> Process:
    """A process whose edges weigh 1, with this weight on each that leaves the start."""
    weights = Weights()
    weight = np.where(process.source == START, weights[factor], Weights.ONE).astype(np.int32)
    return replace(process, weight=weight, weights=weights.listed).with_edges(
        weight != Weights.ZERO
    )
