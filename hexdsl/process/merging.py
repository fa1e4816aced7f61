"""Merge an automaton's states that have the same future, by bisimulation.

Classes are split until all states of one have the same letters into the same classes. They are
visited by their distance from FINISH, so that one round carries a difference along a whole path.

Invariant: hashes only propose the classes. An exact check admits them.
"""

import numpy as np

from hexdsl.process.automata import BATCH, Automaton, automaton_of, hash_of
from hexdsl.process.process import START, Array
from hexdsl.runtime import jit

# Merging only saves time, so an automaton that needs more rounds than this is left as it is.
_MOST_ROUNDS = 200


def merged(automaton: Automaton, block: Array) -> Automaton:
    """The automaton with like states of a block merged. A deterministic one stays so."""
    states, source, target = automaton.states, automaton.source, automaton.target
    group = automaton.distances_to_finish() * states + block
    group[START] = -1
    leader = _leaders(automaton, group)
    if leader is None:
        return automaton
    is_leader = leader == np.arange(states)
    number = (np.cumsum(is_leader) - 1)[leader]
    count, letter = int(is_leader.sum()), automaton.letter
    result = automaton_of(count, number[source], letter, number[target])
    # A class has the edges of all its states together, so each must have that many by itself.
    own = automaton_of(states, source, letter, number[target])
    is_exact = (np.diff(own.offsets) == np.diff(result.offsets)[number]).all()
    return result if is_exact else automaton


def _leaders(automaton: Automaton, group: Array) -> Array | None:
    """The first state of each state's class. Classes lie within the groups."""
    order = np.argsort(group, kind="stable")
    bounds = np.append(np.flatnonzero(np.diff(group[order], prepend=-2)), len(order))
    leader = np.empty(len(order), np.int32)
    leader[order] = np.repeat(order[bounds[:-1]], np.diff(bounds))
    seen = np.empty(len(order), np.int64)
    for _ in range(_MOST_ROUNDS):
        before, done = leader.copy(), 0
        seen.fill(-1)
        while done < len(bounds) - 1:
            split = jit.sized(_split, 4 * len(automaton.target))
            with np.errstate(over="ignore"):  # The hash wraps around.
                done = split(automaton, order, bounds, done, leader, seen)
        if np.array_equal(leader, before):
            return leader
    return None


def _split(
    automaton: Automaton, order: Array, bounds: Array, group: int, leader: Array, seen: Array
) -> int:
    """Split the classes of some groups, from this one on, and return the next."""
    offsets, letter, target = automaton
    steps = 0
    while group < len(bounds) - 1 and steps < BATCH:
        members = order[bounds[group] : bounds[group + 1]]
        group += 1
        if len(members) == 1:
            continue
        hashes = np.empty(len(members), np.int64)
        for place, state in enumerate(members):
            total, run = np.int64(leader[state]) * 0x3C6EF372FE94F82B, offsets[state]
            for edge in range(offsets[state], offsets[state + 1]):
                steps += 1
                if letter[edge] != letter[run]:
                    run = edge
                into = leader[target[edge]]
                if seen[into] != run:  # A letter's second edge into one class adds nothing.
                    seen[into] = run
                    total += hash_of((np.int64(letter[edge]) + 1 << 32) + into)
            hashes[place] = total
        slots = np.full(2 * len(members), -1, np.int64)
        for place, state in enumerate(members):
            slot = hashes[place] % len(slots)
            while slots[slot] >= 0 and hashes[slots[slot]] != hashes[place]:
                slot = (slot + 1) % len(slots)
            if slots[slot] < 0:
                slots[slot] = place
            leader[state] = members[slots[slot]]
    return group
