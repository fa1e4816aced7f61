"""The subset construction: an automaton with the same words, each of which is just one path.

A new state is the set of old states that a word leads to, less any that another of them simulates.
The sets are found breadth first, and are kept as runs of one array.

Invariant: a set's states together spell exactly the endings of the words that lead to it.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from hexdsl.grammar.errors import LimitError
from hexdsl.process.automata import BATCH, END, Automaton, automaton_of, hash_of
from hexdsl.process.process import FINISH, START, Array
from hexdsl.process.simulation import Simulation
from hexdsl.runtime import jit, limits, progress


class Sets(NamedTuple):
    """Set k is members[bounds[k] : bounds[k + 1]]. Both arrays may have room to spare."""

    bounds: Array
    members: Array


class _SetNumbering:
    """Numbers distinct sets from 0, in order of arrival."""

    def __init__(self, states: int) -> None:
        self.count = 0
        self._is_member = np.zeros(states, np.bool_)
        self.sets = Sets(np.zeros(1, np.int64), np.zeros(0, np.int32))
        self._slots = np.zeros(0, np.int32)

    def numbers(self, sets: Sets) -> Array:
        count, (bounds, members) = self.count, self.sets
        most, most_members = count + len(sets.bounds), int(bounds[count] + sets.bounds[-1])
        if most >= 2**30:  # Slots and numbers are 32 bits wide.
            raise LimitError("the process passes the fixed limit of 2^30 states")
        if most_members > len(members):
            self.sets = Sets(bounds, _grown(members, 2 * most_members))
        if most > len(bounds):
            size = 1 << most.bit_length()
            self.sets = Sets(_grown(bounds, size), self.sets.members)
            self._slots, self.count = np.full(2 * size, -1, np.int32), 0
            self._enter(Sets(bounds[: count + 1], members))
        return self._enter(sets)

    def _enter(self, sets: Sets) -> Array:
        numbers = np.empty(len(sets.bounds) - 1, np.int32)
        for low in range(0, len(numbers), BATCH >> 5):
            high = low + (BATCH >> 5)
            part = Sets(sets.bounds[low : high + 1], sets.members)
            enter = jit.sized(_enter, 3 * int(part.bounds[-1] - part.bounds[0]))
            with np.errstate(over="ignore"):  # The hash wraps around.
                self.count = enter(
                    part, self.sets, self.count, self._slots, self._is_member, numbers[low:high]
                )
        return numbers


def _grown(array: Array, size: int) -> Array:
    limits.check_memory((size + len(array)) * array.itemsize)
    longer = np.empty(size, array.dtype)
    longer[: len(array)] = array
    return longer


def _enter(
    sets: Sets, known: Sets, count: int, slots: Array, is_member: Array, numbers: Array
) -> int:
    """Number the sets and return the new count. The order of a set's members does not matter."""
    bounds, members = known
    mask = len(slots) - 1
    for k in range(len(numbers)):
        own = sets.members[sets.bounds[k] : sets.bounds[k + 1]]
        total = np.int64(0)
        for state in own:
            is_member[state] = True
            total += hash_of(np.int64(state) + 1)
        slot = total >> 32 & mask
        while slots[slot] >= 0:
            low, high = bounds[slots[slot]], bounds[slots[slot] + 1]
            if high - low == len(own):
                while low < high and is_member[members[low]]:
                    low += 1
                if low == high:
                    break
            slot = slot + 1 & mask
        else:
            slots[slot] = count
            bounds[count + 1] = bounds[count] + len(own)
            for place, state in enumerate(own):
                members[bounds[count] + place] = state
            count += 1
        numbers[k] = slots[slot]
        for state in own:
            is_member[state] = False
    return count


class TooSlow(Exception):
    """The construction has taken all the steps that its caller allowed."""


class Growing(Exception):
    """After half of the depth there are more sets than the caller allowed, and new ones to open."""


def determinised(
    automaton: Automaton,
    simulation: Simulation,
    depth: int | None,
    most_steps: float,
    most_sets: float = inf,
) -> Automaton:
    """The automaton of the sets. With a depth, it may lack words of more letters than that."""
    table = _SetNumbering(automaton.states)
    table.numbers(Sets(np.arange(3), np.array([START, FINISH], np.int32)))
    # A batch ends only between two sets, and one set may need all the edges.
    room = BATCH // 4 + len(automaton.target) + 1
    found = Sets(np.zeros(room, np.int64), np.empty(room, np.int32))
    source, letter = np.empty((2, room), np.int32)
    scratch = _Scratch(
        np.full(int(automaton.letter.max()) + 1, -1, np.int64),
        np.empty((len(automaton.target), 2), np.int64),
        np.zeros(automaton.states, np.bool_),
    )
    edges, total = [], 0
    # The sets before `level_end` are reached by words of at most `length` letters.
    done, level_end, length, steps = 0, 2, 0, 0
    with progress.stage("finding the different images", "states") as stage:
        while done < table.count:
            if done == level_end:
                level_end, length = table.count, length + 1
            if most_steps < 0:
                raise TooSlow
            if depth and 2 * length > depth and table.count > most_sets:
                raise Growing
            last_letter = END if length == depth else len(scratch.latest)
            expand = jit.sized(_expand, steps)
            # Plain Python comes back sooner, since it is slower.
            batch = BATCH >> 8 if expand is _expand else BATCH
            todo = Sets(table.sets.bounds[done : level_end + 1], table.sets.members)
            opened, count, steps = expand(
                automaton, simulation, todo, last_letter, batch, scratch, source, letter, found
            )
            target = table.numbers(Sets(found.bounds[: count + 1], found.members))
            edges.append((source[:count] + done, letter[:count].copy(), target))
            stage.done = done = done + opened
            most_steps -= steps
            total += count
            limits.check_memory(64 * total)
            limits.check_states(table.count)
    source, letter, target = map(np.concatenate, zip(*edges))
    return automaton_of(done, source, letter, target)


class _Scratch(NamedTuple):
    # A linked list of targets for each letter: its latest link or -1, and each (target, next link).
    latest: Array
    links: Array
    is_member: Array


def _expand(
    automaton: Automaton,
    simulation: Simulation,
    todo: Sets,
    last_letter: int,
    batch: int,
    scratch: _Scratch,
    sources: Array,
    letters: Array,
    found: Sets,
) -> tuple[int, int, int]:
    """Write the edges of some sets. Return how many sets, how many edges and how many steps."""
    offsets, letter, target = automaton
    begins, above = simulation
    latest, links, is_member = scratch
    bounds, members = found
    opened = count = steps = 0
    while opened < len(todo.bounds) - 1 and steps < batch:
        first, link = count, 0
        for state in todo.members[todo.bounds[opened] : todo.bounds[opened + 1]]:
            for edge in range(offsets[state], offsets[state + 1]):
                if letter[edge] > last_letter:
                    break
                if latest[letter[edge]] < 0:
                    sources[count], letters[count] = opened, letter[edge]
                    count += 1
                links[link, 0], links[link, 1] = target[edge], latest[letter[edge]]
                latest[letter[edge]] = link
                link += 1
        steps += 4 * link + 1
        for k in range(first, count):
            low = high = bounds[k]
            link, latest[letters[k]] = latest[letters[k]], -1
            while link >= 0:
                state, link = links[link, 0], links[link, 1]
                if not is_member[state]:
                    is_member[state] = True
                    members[high] = state
                    high += 1
            # The order has no cycle, so each state that goes is below one that stays.
            kept = low
            for each in range(low, high):
                state = members[each]
                for other in range(begins[state], begins[state + 1]):
                    steps += 1
                    if is_member[above[other]]:
                        break
                else:
                    members[each], members[kept] = members[kept], state
                    kept += 1
            for each in range(low, high):
                is_member[members[each]] = False
            bounds[k + 1] = kept
        opened += 1
    return opened, count, steps
