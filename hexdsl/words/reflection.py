"""Prove that each ring weighs as much as its reverse, or find one that does not."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.process.builder import Numbering
from hexdsl.process.graph import strong_components
from hexdsl.process.prepare import remembering_marks
from hexdsl.process.process import FINISH, NO_LABEL, START, Process
from hexdsl.process.relabelling import shortest_unlike, up_to
from hexdsl.runtime import limits, progress, stopping
from hexdsl.values.kinds import List
from hexdsl.words.compiler import compile_grammar
from hexdsl.words.description import Follow, Grammar, Rule
from hexdsl.words.ring_graph import Move, RingGraph

# The labels that lead to a grammar's process, and to that of its mirror image.
_FORWARDS, _BACKWARDS = object(), object()
# Its source, its target and its weight.
Link = tuple[int, int, Scalar]


def check_reflection(
    grammar: Grammar,
    order: int,
    spell: Callable[[Sequence[Any]], List],
    judge: Callable[[List], object],
) -> None:
    """For the rings up to this power of z. `judge` raises the error about one that is unlike."""
    mirror = _mirrored(grammar)
    with progress.stage("checking that words and their reverses are alike"):
        rings = RingGraph(grammar, order)
        if _cycles_agree(rings, RingGraph(mirror, order)):
            return
        if rings.repeats_a_choice:  # Then a word is several paths, which cannot be compared.
            message = "a `for` lists a choice twice, so words cannot be paired with their reverses"
            raise HexError(message, grammar.reflection, "let the `for` run over a set")
        # A `some`, a `total` or the order may still rule out each ring that is unlike its reverse.
        own, other = (
            remembering_marks(compile_grammar(each, order, each.has_choices), order)
            for each in (grammar, mirror)
        )
        both = _either(own, other)
        if unlike := shortest_unlike(both, [_turned]):
            judge(spell(unlike.path[1:]))
            # It was among the heavier rings, for which the processes need not be right.
            if unlike := shortest_unlike(up_to(both, order), [_turned]):
                judge(spell(unlike.path[1:]))
        assert not unlike


def _mirrored(grammar: Grammar) -> Grammar:
    """It gives each ring the weight of its reverse."""

    def backwards(rule: Rule | None, length: int) -> Rule | None:
        if rule is None:
            return None
        evaluate, lift = rule.evaluate, rule.lift
        return Rule(
            lambda values: evaluate(values[length - 1 :: -1] + values[length:]),
            tuple(sorted(length - 1 - k if k < length else k for k in rule.reads)),
            rule.clause,
            (lambda diagrams, window: lift(diagrams, window[::-1])) if lift else None,
        )

    follows = [
        Follow(
            f.length, *(backwards(rule, f.length) for rule in (f.choices, f.condition, f.weight))
        )
        for f in grammar.follows
    ]
    avoids = [replace(each, factors=[f[::-1] for f in each.factors]) for each in grammar.avoids]
    return replace(grammar, follows=follows, avoids=avoids)


def _cycles_agree(own: RingGraph, other: RingGraph) -> bool:
    """Whether each closed walk of one graph spells a closed walk of the other, of equal weight.

    A walk may begin anywhere in the other graph. After a few letters just one memory is left.
    """

    @cache
    def after(memories: frozenset[int], move: Move) -> frozenset[int]:
        return frozenset(other.moves[k][move][0] for k in memories if move in other.moves[k])

    @cache
    def ratio(top: int, bottom: int) -> Scalar:
        return scalars.divide(own.stepper.weights.listed[top], other.stepper.weights.listed[bottom])

    component = _components([(k, t, 1) for k, row in own.moves.items() for t, _ in row.values()])
    anywhere = frozenset(other.moves)
    pairs = Numbering((memory, anywhere) for memory in own.moves)
    links: list[Link] = []
    for source, (memory, memories) in enumerate(pairs.listed):
        limits.check_states(len(pairs))
        for move, (target, weight) in stopping.checked(own.moves[memory].items()):
            if component[memory] != component[target]:
                continue
            if not (onward := after(memories, move)):
                return False
            pair = pairs[target, onward]
            if len(memories) == 1:
                links.append((source, pair, ratio(weight, other.moves[min(memories)][move][1])))
    return _cycles_weigh_one(links)


def _components(links: list[Link]) -> dict[int, int]:
    """For each node, the number of its strong component."""
    onward: dict[int, list[int]] = {}
    for source, target, _ in stopping.checked(links):
        onward.setdefault(source, []).append(target)
        onward.setdefault(target, [])
    return {node: k for k, part in enumerate(strong_components(onward)) for node in part}


def _cycles_weigh_one(links: list[Link]) -> bool:
    """They do if, in each strong component, every weight is a quotient of two potentials."""
    component, times = _components(links), cache(scalars.multiply)
    onward: dict[int, list[tuple[int, Scalar]]] = {}
    for source, target, weight in stopping.checked(links):
        if component[source] == component[target]:
            onward.setdefault(source, []).append((target, weight))
    potential: dict[int, Scalar] = {}
    for root in onward:
        waiting = [] if root in potential else [root]
        potential.setdefault(root, 1)
        while waiting:
            source = waiting.pop()
            for target, weight in stopping.checked(onward[source]):
                if target not in potential:
                    waiting.append(target)
                reached = times(potential[source], weight)
                if potential.setdefault(target, reached) != reached:
                    return False
    return True


def _either(own: Process, other: Process) -> Process:
    """The paths of both, each after a label that says whose it is."""
    labels: Numbering[Any] = Numbering([_FORWARDS, _BACKWARDS])
    weights: Numbering[Scalar] = Numbering([1])
    states = 2
    parts: list[Any] = []
    for tag, process in enumerate((own, other)):
        state = np.arange(process.states) + states
        state[FINISH] = FINISH
        weight = np.array([weights[each] for each in process.weights], np.int64)[process.weight]
        label = np.array([*map(labels.__getitem__, process.labels), NO_LABEL])[process.label]
        parts += [[[START], [state[START]], [0], [tag]]]
        parts += [[state[process.source], state[process.target], weight, label]]
        states += process.states
    source, target, weight, label = np.concatenate(parts, axis=1).astype(np.int32)
    return Process(states, source, target, weight, label, weights.listed, labels.listed, str)


def _turned(label: Any) -> Any:
    return _BACKWARDS if label is _FORWARDS else _FORWARDS if label is _BACKWARDS else label
