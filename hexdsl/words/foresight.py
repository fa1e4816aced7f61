"""Prove early that a clause takes a process past the limit on states.

Invariant: each count is of different states that the compiler would reach, so it is a lower bound.
A step that ends in an error is left out: the compiler reports it, if a word gets there.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cache
from itertools import islice
from math import prod

import flint
import numpy as np

from hexdsl.grammar.errors import HexError
from hexdsl.process.builder import Numbering
from hexdsl.process.process import Array
from hexdsl.runtime import limits, stack, stopping
from hexdsl.values.rejection import blamed
from hexdsl.words.description import Grammar, Letter
from hexdsl.words.masks import bits, mask_of
from hexdsl.words.running import Falls
from hexdsl.words.stepper import LetterStepper
from hexdsl.words.subsets import Subsets
from hexdsl.words.whole import Whole, WholeState, WordQuestion
from hexdsl.words.windows import Windows

# A search gives up after this many steps.
_MOST_STEPS = 10_000
_MOST_CYCLES = 64
# A set of nodes is a mask of at most this many bits, and is looked up by chunks of it.
_MOST_NODES, _CHUNK = 1024, 12
_BATCH = 10_000
# Of the arrays of what a window remembers, in all.
_MOST_CELLS = 10**8

# A state, and the power of z of a way to it.
Reached = tuple[WholeState | None, int]


def refuse_hopeless(grammar: Grammar, order: int | None, question: WordQuestion) -> None:
    if not (grammar.totals or grammar.matches or order is None):
        return
    # A stepper numbers all that it meets, so the compiler's own is left alone.
    whole = Whole(LetterStepper(grammar, order, False), question)
    # Near the end of a series, a ring or a `connect` may cut a cycle short.
    if whole.parts and (order is None or not (whole.ring or whole.stepper.joinings)):
        reached = list(_search(whole, (None, 0)))
        for base in reached[:1] + reached[len(reached) // 2 :][:1] + reached[-1:]:
            _count_sums(whole, *base)
    for part in whole.parts:
        if isinstance(part, Subsets) and part.automaton.is_additive:
            with blamed(part.clause):
                _count_subsets(whole, part)
    if grammar.ring and order is None:
        with blamed(grammar.ring):
            _count_by_seam(whole)


# A window or a factor forbids no shorter word, so the other clauses decide which of those there
# are. A ring lists what is remembered of them all, under the same limit.
def refuse_long_factors(grammar: Grammar, order: int | None, question: WordQuestion) -> None:
    """Each start of a forbidden factor leads to a state of its own."""
    most = limits.current.get().max_states
    if all(len(factor) <= most + 1 for factor in grammar.factors):
        return
    short = [
        replace(avoid, factors=[factor for factor in avoid.factors if len(factor) <= most + 1])
        for avoid in grammar.avoids
    ]
    others = Whole(LetterStepper(replace(grammar, avoids=short, ring=None), order, False), question)
    letters = others.stepper.letters

    @cache
    def onward(reached: Reached) -> dict[Letter, Reached]:
        return {letters[k]: (after, power) for after, power, k in _steps(others, *reached)}

    def count_starts(factor: tuple[Letter, ...]) -> int:
        reached: Reached | None = None, 0
        for count, letter in enumerate(stopping.checked(islice(factor, most + 1))):
            reached = onward(reached).get(letter)
            if reached is None or onward.cache_info().misses > _MOST_STEPS // len(letters) + 1:
                return count
        return most + 1

    for avoid in grammar.avoids:
        for factor in avoid.factors:
            if len(factor) > most + 1:
                count = count_starts(factor)
                with blamed(avoid.clause):
                    limits.check_states(count)


def refuse_long_windows(stepper: LetterStepper, question: WordQuestion) -> None:
    """Count what the longest windows remember of the words that do not yet fill them."""
    grammar, length = stepper.grammar, stepper.windows.length
    if length < 2 or 2 * len(stepper.letters) ** length <= limits.current.get().max_states:
        return
    short = [follow for follow in grammar.follows if follow.length <= length]
    others = Whole(
        LetterStepper(replace(grammar, follows=short, ring=None), stepper.order, False), question
    )
    longest = max(grammar.follows, key=lambda follow: follow.length)
    rule = longest.condition or longest.weight
    with blamed(rule and rule.clause or grammar.letter_clause):
        _count_histories(others, stepper.windows)


def _count_histories(others: Whole, windows: Windows) -> None:
    """Rows are told apart by a hash, so a collision only lowers the count."""
    random = np.random.default_rng(0)
    layer: dict[Reached, list[Array]] = {(None, 0): [np.zeros((1, 0), np.int32)]}
    count = steps = cells = 0
    for _ in range(windows.length):
        before, layer = layer, defaultdict(list)
        seen: set[int] = set()
        multipliers = None
        for reached, blocks in before.items():
            rows = np.concatenate(blocks)
            for after, power, letter in _steps(others, *reached):
                longer = windows.extended(rows, others.stepper.letters[letter])
                steps, cells = steps + 1, cells + longer.size
                if steps > _MOST_STEPS + count // 10 or cells > _MOST_CELLS:
                    return
                if multipliers is None:
                    multipliers = random.integers(2**63, size=longer.shape[1])
                hashes = np.einsum("ij,j->i", longer, multipliers).tolist()
                fresh = {each: k for k, each in enumerate(hashes) if each not in seen}
                if fresh:
                    seen.update(fresh)
                    layer[after, power].append(longer[list(fresh.values())])
                limits.check_states(count := count + len(fresh))


def _count_by_seam(whole: Whole) -> None:
    """Count each seam's states. With no order, all seams share steps, found only once."""
    states: Numbering[WholeState] = Numbering()
    firsts: defaultdict[int, set[int]] = defaultdict(set)
    for (own, seam, values), _, _ in _steps(whole, None, 0):
        firsts[seam].add(states[own, 0, values])
    onward: dict[int, set[int]] = {}
    count = steps = 0
    for seen in firsts.values():
        queue = list(seen)
        for state in stopping.checked(queue):
            if state not in onward:
                found = [states[after] for after, _, _ in _steps(whole, states.listed[state], 0)]
                if (steps := steps + len(found)) > 10 * _MOST_STEPS + count // 10:
                    return
                onward[state] = set(found)
            if fresh := onward[state] - seen:
                seen |= fresh
                queue += fresh
        limits.check_states(count := count + len(seen))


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
    rest, totals, values = whole.split(base)
    if not totals:
        return
    count, order = len(totals), whole.stepper.order
    # The power of z is one more total, but it tells no states apart.
    rooms = [total.room(value) for total, value in zip(totals, values)]
    rooms.append(None if order is None else order - so_far)
    cycles: list[list[int]] = []
    for after, power in _search(whole, (base, so_far)):
        after_rest, _, sums = whole.split(after)
        if after_rest != rest:
            continue
        gains = [*(new - old for new, old in zip(sums, values)), power - so_far]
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
