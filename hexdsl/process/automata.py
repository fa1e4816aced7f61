"""Automata: processes with no weights, which may spell a word in many ways.

Every edge has a numbered letter. A word ends with an edge into FINISH that has the letter END, so
no state needs a flag that says whether a word may end there.
"""

from typing import NamedTuple

import numpy as np

from hexdsl.process import graph
from hexdsl.process.process import FINISH, START, Array
from hexdsl.runtime import jit, limits, stopping

END, SILENT = 0, -1

# A kernel returns to Python after about this many steps, to look at the limits and the stop flag.
BATCH = 1 << 22


class Automaton(NamedTuple):
    """State s has the edges from offsets[s] up to offsets[s + 1], by letter, and no two alike."""

    offsets: Array
    letter: Array
    target: Array

    @property
    def states(self) -> int:
        return len(self.offsets) - 1

    @property
    def source(self) -> Array:
        return np.repeat(np.arange(self.states, dtype=np.int32), np.diff(self.offsets))

    def distances_to_finish(self) -> Array:
        steps = np.ones(len(self.target), np.int64)
        return graph.distances(self.states, self.target, self.source, steps, FINISH, self.states)


@jit.part
def hash_of(word: np.int64) -> np.int64:
    """A hash by odd multipliers and shifts. A sum of such hashes stands for a set."""
    mixed = word * 0x2545F4914F6CDD1D
    mixed = (mixed ^ (mixed >> 29)) * 0x5851F42D4C957F2D
    return mixed ^ (mixed >> 32)


def automaton_of(states: int, source: Array, letter: Array, target: Array) -> Automaton:
    limits.check_memory(48 * len(source))
    letters = int(letter.max(initial=END)) + 1
    # A row is a state with a letter. Rows are numbered anew if a key would not fit in a word.
    rows, row = None, source.astype(np.int64) * letters + letter
    if states * letters * states >= 2**63:
        rows, row = np.unique(row, return_inverse=True)
    keys = np.sort(row * states + target)
    row, target = np.divmod(keys[np.diff(keys, prepend=-1) != 0], states)
    source, letter = np.divmod(row if rows is None else rows[row], letters)
    offsets = np.append(0, np.cumsum(np.bincount(source, minlength=states)))
    return Automaton(offsets, letter.astype(np.int32), target.astype(np.int32))


def without_silence(states: int, source: Array, letter: Array, target: Array) -> Automaton:
    """The automaton of edges that may be SILENT, and need not have END on the way into FINISH.

    Each state that a letter enters gets the edges of all that it reaches in silence.
    """
    # The old FINISH becomes an ordinary state, whose one edge is END.
    source, letter = np.append(source, states), np.append(letter, END)
    target = np.append(np.where(target == FINISH, states, target), FINISH)
    is_kept = np.zeros(states + 1, bool)
    is_kept[target[letter != SILENT]] = is_kept[START] = True
    roots, number = np.flatnonzero(is_kept), np.cumsum(is_kept) - 1
    order, offsets = graph.by_source(states + 1, source)
    whole = Automaton(offsets, letter[order].astype(np.int32), target[order].astype(np.int32))
    visitor, stack = np.full(states + 1, -1, np.int32), np.empty(states + 1, np.int32)
    batch = min(4 * len(source), BATCH)
    room = np.empty((batch + len(source), 2), np.int32)
    found, done, total = [], 0, 0
    while done < len(roots):
        done, count = jit.sized(_gather, batch)(whole, roots, done, batch, visitor, stack, room)
        total += count
        limits.check_memory(64 * total)
        found.append(room[:count].copy())
    owner, edge = np.concatenate(found).T
    return automaton_of(len(roots), owner, whole.letter[edge], number[whole.target[edge]])


def _gather(
    whole: Automaton,
    roots: Array,
    root: int,
    batch: int,
    visitor: Array,
    stack: Array,
    found: Array,
) -> tuple[int, int]:
    """Write (root, edge) for some roots, from this one on. Return the next, and the count."""
    offsets, letter, target = whole
    count = steps = 0
    while root < len(roots) and steps < batch:
        stack[0], size = roots[root], 1
        visitor[roots[root]] = root
        while size:
            size -= 1
            state = stack[size]
            for edge in range(offsets[state], offsets[state + 1]):
                steps += 1
                if letter[edge] != SILENT:
                    found[count, 0], found[count, 1] = root, edge
                    count += 1
                elif visitor[target[edge]] != root:
                    visitor[target[edge]] = root
                    stack[size] = target[edge]
                    size += 1
        root += 1
    return root, count


def unrolled(automaton: Automaton, depth: int) -> Automaton:
    """The words of at most so many letters before END, with a copy of a state for each length.

    States that differ only after more letters than are left now have the same future.
    """
    source, (_, letter, target) = automaton.source, automaton
    needed = automaton.distances_to_finish()[target]
    is_here, copy = np.arange(automaton.states) == START, np.arange(automaton.states)
    edges, states, total = [], 2, 0
    for left in stopping.checked(range(depth, -1, -1)):
        taken = np.flatnonzero(is_here[source] & (needed <= left))
        tails = copy[source[taken]]
        is_here.fill(False)
        is_here[target[taken]] = True
        is_here[FINISH] = False
        copy[is_here] = states + np.arange(is_here.sum())
        edges.append((tails, letter[taken], copy[target[taken]]))
        states, total = states + int(is_here.sum()), total + len(taken)
        limits.check_states(states)
        limits.check_memory(64 * total)
    return automaton_of(states, *map(np.concatenate, zip(*edges)))


def blocks_of(automaton: Automaton) -> Array:
    """A number for each state, which is the same for all states that one word leads to.

    It is the finest split in which a letter leads from all of a block into a single block.
    """
    states, source, (_, letter, target) = automaton.states, automaton.source, automaton
    repeats = (np.diff(source, prepend=-1) == 0) & (np.diff(letter, prepend=END) == 0)
    waiting, again, listed = int(repeats.sum()), np.flatnonzero(repeats), np.flatnonzero(~repeats)
    pairs = np.empty((len(target), 2), np.int32)
    pairs[:waiting, 0], pairs[:waiting, 1] = target[again - 1], target[again]
    head, following = np.full(states, -1, np.int64), np.full(len(target), -1, np.int64)
    np.maximum.at(head, source[listed], listed)
    following[listed[1:]] = np.where(np.diff(source[listed]) == 0, listed[:-1], -1)
    parent, edge_of = np.arange(states), np.full(letter.max() + 1, -1, np.int64)
    forest = _Forest(parent, head, following, edge_of, pairs)
    while waiting:
        batch = min(8 * len(target), BATCH)
        waiting = jit.sized(_join, batch)(automaton, forest, waiting, batch)
    while (parent[parent] != parent).any():
        parent = parent[parent]
    return np.unique(parent, return_inverse=True)[1]


class _Forest(NamedTuple):
    parent: Array
    # Each root has a linked list of edges, one for each letter of its block.
    head: Array
    following: Array
    edge_of: Array  # By letter, for the root in hand.
    # A stack of states that must share a block. An edge adds one pair when it leaves the lists.
    pairs: Array


def _join(automaton: Automaton, forest: _Forest, waiting: int, batch: int) -> int:
    """Join the blocks of some waiting pairs, by union and find. Return how many still wait."""
    _, letter, target = automaton
    parent, head, following, edge_of, pairs = forest
    steps = 0
    while waiting and steps < batch:
        waiting -= 1
        steps += 4
        for side in range(2):
            state = pairs[waiting, side]
            while parent[state] != state:
                parent[state] = parent[parent[state]]
                state = parent[state]
            pairs[waiting, side] = state
        root, other = pairs[waiting, 0], pairs[waiting, 1]
        if root == other:
            continue
        root, other = min(root, other), max(root, other)
        parent[other] = root
        edge = head[root]
        while edge >= 0:
            edge_of[letter[edge]], edge = edge, following[edge]
        edge = head[other]
        while edge >= 0:
            like, after = edge_of[letter[edge]], following[edge]
            if like >= 0:
                pairs[waiting, 0], pairs[waiting, 1] = target[like], target[edge]
                waiting += 1
            else:
                following[edge], head[root] = head[root], edge
            edge = after
        edge = head[root]
        while edge >= 0:
            edge_of[letter[edge]], edge = -1, following[edge]
            steps += 1
    return waiting
