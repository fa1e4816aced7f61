"""Prove early that a total or a `matches` takes a process past the limit on states.

Invariant: each count is of different states that the compiler would reach, so it is a lower bound.
A step that ends in an error is left out: the compiler reports it, if a word gets there.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cache
from itertools import islice
from math import prod

import flint

from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits, stack, stopping
from hexdsl.values.rejection import blamed
from hexdsl.words.description import Grammar
from hexdsl.words.masks import bits, mask_of
from hexdsl.words.running import Falls, Running
from hexdsl.words.stepper import Stepper
from hexdsl.words.subsets import Subsets
from hexdsl.words.whole import Question, Whole, WholeState

# A search gives up after this many steps.
_MOST_STEPS = 10_000
_MOST_CYCLES = 64
# A set of nodes is a mask of at most this many bits, and is looked up by chunks of it.
_MOST_NODES, _CHUNK = 1024, 12
_BATCH = 10_000

# A state, and the power of z of a way to it.
Reached = tuple[WholeState | None, int]


def refuse_hopeless(grammar: Grammar, order: int | None, question: Question) -> None:
    if not (grammar.totals or grammar.matches):
        return
    # A stepper numbers all that it meets, so the compiler's own is left alone.
    whole = Whole(Stepper(grammar, order, False), question)
    # Near the end of a series, a ring or a `connect` may cut a cycle short.
    if grammar.totals and (order is None or not (whole.ring or whole.stepper.joinings)):
        reached = list(_search(whole, (None, 0)))
        for base in reached[:1] + reached[len(reached) // 2 :][:1] + reached[-1:]:
            _count_sums(whole, *base)
    for part in whole.parts:
        if isinstance(part, Subsets) and part.automaton.is_additive:
            with blamed(part.clause):
                _count_subsets(whole, part)


def _steps(
    whole: Whole, state: WholeState | None, so_far: int
) -> Iterator[tuple[WholeState, int, int]]:
    """Where each leads, with the power of z by then, and the number of its letter."""
    stepper = whole.stepper
    with suppress(HexError, Falls):
        for after, weight, label in whole.steps(state, so_far):
            power = 0 if stepper.order is None else so_far + stepper.weights.order[weight]
            if power <= (stepper.order or 0):
                yield after, power, stepper.spelt(label)[0]


def _search(whole: Whole, base: Reached) -> Iterator[tuple[WholeState, int]]:
    """Some states after this one, nearest first."""
    queue, seen = [base], {base[0]}
    steps = (step for reached in queue for step in _steps(whole, *reached))
    for after, power, _ in islice(steps, _MOST_STEPS):
        if after not in seen:
            seen.add(after)
            queue.append((after, power))
            yield after, power


def _count_sums(whole: Whole, base: WholeState, so_far: int) -> None:
    """A way that changes nothing but totals is a cycle, which can repeat while they have room.

    If the gains of some cycles are linearly independent, each mixture leads to a state of its own.
    """
    totals = [part for part in whole.parts if isinstance(part, Running)]
    count, order = len(totals), whole.stepper.order
    own, seam, values = base
    # The power of z is one more total, but it tells no states apart.
    rooms = [total.room(value) for total, value in zip(totals, values)]
    rooms.append(None if order is None else order - so_far)
    cycles: list[list[int]] = []
    for (after, after_seam, sums), power in _search(whole, (base, so_far)):
        if (after, after_seam, sums[count:]) != (own, seam, values[count:]):
            continue
        gains = [*(new - old for new, old in zip(sums[:count], values)), power - so_far]
        if not _repeats([gains], rooms)[0]:
            continue
        if flint.fmpz_mat([cycle[:count] for cycle in [*cycles, gains]]).rank() > len(cycles):
            cycles.append(gains)
            _, widest = max(zip(map(abs, gains), range(count)))
            with blamed(totals[widest].clause):
                limits.check_states(prod(repeats + 1 for repeats in _repeats(cycles, rooms)))
            if len(cycles) == min(count, _MOST_CYCLES):
                return


def _repeats(cycles: list[list[int]], rooms: Sequence[int | None]) -> list[int]:
    """How often each cycle can repeat, if those that raise a total share its room equally."""
    shares = [
        None if room is None else room // max(sum(map(bool, gains)), 1)
        for room, gains in stopping.checked(zip(rooms, zip(*cycles)))
    ]
    return [
        min(
            (share // gain for share, gain in zip(shares, cycle) if gain and share is not None),
            default=limits.current.get().max_states,
        )
        for cycle in cycles
    ]


def _count_subsets(whole: Whole, part: Subsets) -> None:
    """The subset construction on masks, with no edges, for all states that differ only in it."""
    automaton, others = part.automaton, copy(whole)
    others.parts = [each for each in whole.parts if each is not part]

    @cache
    def after_node(key: Hashable, node: int) -> int:
        nodes = list(automaton.settled(stack.deeper(automaton.moves, node).get(key, ())))
        if max(nodes, default=0) >= _MOST_NODES:
            raise _TooWide
        return mask_of(nodes)

    @cache
    def after_chunk(key: Hashable, shift: int, chunk: int) -> int:
        return mask_of({k for node in bits(chunk) for k in bits(after_node(key, shift + node))})

    def after_all(key: Hashable, masks: list[int]) -> set[int]:
        found = [0] * len(masks)
        for shift in stopping.checked(range(0, max(masks).bit_length(), _CHUNK)):
            chunks = [mask >> shift & (1 << _CHUNK) - 1 for mask in masks]
            table = {chunk: after_chunk(key, shift, chunk) for chunk in set(chunks)}
            found = [mask | table[chunk] for mask, chunk in zip(found, chunks)]
        return set(found) - {0}

    seen: defaultdict[WholeState, set[int]] = defaultdict(set)
    layer: dict[Reached, list[int]] = {(None, 0): [mask_of(automaton.start)]}
    count = steps = 0
    while layer:
        before, layer = layer, defaultdict(list)
        for reached, masks in before.items():
            ways: dict[tuple[WholeState, int, Hashable], None] = {}
            for after, power, letter in _steps(others, *reached):
                ways[after, power, automaton.keys[letter]] = None
                if (steps := steps + 1) > _MOST_STEPS + count // 10:
                    return
            for after, power, key in ways:
                for first in range(0, len(masks), _BATCH):
                    try:
                        fresh = after_all(key, masks[first : first + _BATCH]) - seen[after]
                    except (HexError, Falls, _TooWide):
                        return
                    if fresh:
                        seen[after] |= fresh
                        layer[after, power] += fresh
                        limits.check_states(count := count + len(fresh))


class _TooWide(Exception):
    pass
