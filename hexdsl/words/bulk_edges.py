"""All the edges out of a state at once, as arrays, where a step need only know its own letter.

An *end* is a letter with a frontier of its cells. With no track, factor or long window, the end
settles the next state, the label and the letter's weight, so each of those is found once and then
looked up. `connect` runs as in connect.py, with a row for each letter and outcome.

Invariant: the edges and the new states are those of LetterStepper.steps, in the same order.
"""

from collections.abc import Callable
from functools import cache, cached_property, lru_cache, partial
from math import comb

import numpy as np

from hexdsl.process.builder import Numbering, Weights
from hexdsl.process.process import Array
from hexdsl.runtime import stopping
from hexdsl.words import successors
from hexdsl.words.connect import CLOSED, UNBORN, Frontier
from hexdsl.words.factors import ROOT
from hexdsl.words.masks import bits, bits_array, ones
from hexdsl.words.stepper import LetterStepper, State, Tracks

_UNKNOWN = -1
_FAR = 2**60
_MOST_TOUCHES = 2**23
_MOST_PARTS = 12


def _grown(table: Array, keys: Array, blank: int) -> Array:
    if (size := int(keys.max(initial=0)) + 1) <= len(table):
        return table
    return np.append(table, np.full(size, blank))


class _Lookup:
    """A function of small numbers, called once for each, in the order that they are first met."""

    def __init__(self, find: Callable[[int], int]) -> None:
        self._find, self._table = find, np.zeros(0, np.int64)

    def __call__(self, keys: Array) -> Array:
        table = self._table = _grown(self._table, keys, _UNKNOWN)
        for key in stopping.checked(dict.fromkeys(keys[table[keys] == _UNKNOWN].tolist())):
            table[key] = self._find(key)
        return table[keys]


class _Ends:
    """The numbered ends, of which the first are each letter with its own pieces."""

    def __init__(self, stepper: LetterStepper) -> None:
        self._stepper = stepper
        self.own = [UNBORN] * len(stepper.letters)
        for connectivity in stepper.connectivities:
            self.own = connectivity.parts
        self.numbers: Numbering[tuple[int, Frontier]] = Numbering(enumerate(self.own))
        self.width = max(map(len, self.own))
        self._joined = cache(lambda pair: _Lookup(partial(self._find_joined, *pair)))
        self._closed = _Lookup(lambda letter: self.numbers[letter, CLOSED])
        # Each letter's pieces by number, with 0 where it has no more.
        parts: Numbering[int] = Numbering([0])
        self._parts = np.zeros((self.width, len(self.own)), np.int64)
        for letter, own in enumerate(stopping.checked(self.own)):
            self._parts[: len(own), letter] = [parts[part] for part in own]
        holders: dict[int, list[int]] = {}
        for part, number in stopping.checked(parts.items()):
            for cell in bits(part):
                holders.setdefault(cell, []).append(number)
        self._holders = {cell: np.array(numbers) for cell, numbers in holders.items()}
        self._part_count = len(parts)
        self._touches = lru_cache(_MOST_TOUCHES // len(parts))(self._find_touches)
        self.choices = stepper.fixed_choices()
        self._kind = np.uint64 if len(self.choices) <= 64 else np.object_

    def _find_joined(self, earlier: int, later: int, end: int) -> int:
        letter, frontier = self.numbers.listed[end]
        cells = self.own[letter][earlier] | self.own[letter][later]
        apart = [piece for piece in frontier if not piece & cells]
        return self.numbers[letter, tuple(sorted([*apart, sum(frontier) - sum(apart)]))]

    def _find_touches(self, piece: int) -> Array:
        """The choices under which this piece touches each part."""
        (crossing,) = self._stepper.crossings(self.choices)
        touches = np.zeros(self._part_count, self._kind)
        for cell, choices in crossing.touches(piece).by_cell.items():
            touches[self._holders[cell]] |= np.array(choices, self._kind)
        return touches

    def after(self, frontier: Frontier, letters: Array) -> tuple[Array, Array]:
        """The ends that these letters lead to, each with the number of choices that do so."""
        if not frontier:
            return letters, np.full(len(letters), len(self.choices))
        parts = self._parts[:, letters]
        is_empty = parts[0] == 0
        rows = [self._touches(piece)[parts] for piece in frontier]
        masks = np.full(len(letters), (1 << len(self.choices)) - 1, self._kind)
        for row in rows:
            masks = np.where(is_empty, masks, masks & np.bitwise_or.reduce(row))
        ends = letters.copy()
        ends[is_empty] = self._closed(letters[is_empty])
        owners = np.flatnonzero(masks)
        ends, masks = ends[owners], masks[owners]
        for row in rows:
            for later in stopping.checked(range(1, self.width)):
                for earlier in range(later):
                    when = (row[earlier] & row[later])[owners] & masks
                    if when.any():
                        owners, ends, masks = self._join(
                            (earlier, later), owners, ends, masks, when
                        )
        return ends, ones(masks)

    def _join(
        self, pair: tuple[int, int], owners: Array, ends: Array, masks: Array, when: Array
    ) -> tuple[Array, Array, Array]:
        """Each row splits into what stays and what is joined. Rows with one end then become one."""
        joined, some = ends.copy(), np.flatnonzero(when)
        joined[some] = self._joined(pair)(ends[some])
        masks = np.column_stack([masks ^ when, when]).ravel()
        kept = np.flatnonzero(masks)
        ends, masks = np.column_stack([ends, joined]).ravel()[kept], masks[kept]
        _, firsts, groups = np.unique(ends, return_index=True, return_inverse=True)
        np.bitwise_or.at(masks, firsts[groups], masks.copy())
        firsts.sort()
        return owners[kept[firsts] // 2], ends[firsts], masks[firsts]


class BulkEdges:
    @staticmethod
    def suit(stepper: LetterStepper) -> bool:
        grammar = stepper.grammar
        return (
            len(stepper.letters) >= successors.MANY_LETTERS
            and not (grammar.updates or grammar.factors or stepper.bundles is not None)
            and not (stepper.choices_vary or stepper.edge_condition)
            and all(follow.length == 2 and not follow.weight for follow in grammar.follows)
            and len(stepper.connectivities) <= 1
            and all(0 < max(map(len, c.parts)) <= _MOST_PARTS for c in stepper.connectivities)
            and (stepper.order or 0) < _FAR
        )

    def __init__(self, stepper: LetterStepper) -> None:
        self._stepper = stepper
        self._needs = _Lookup(self._find_need)
        self._letter_weights = _Lookup(lambda end: self._arrival(end)[2])
        self._labels = _Lookup(lambda end: self._arrival(end)[3])
        self._kinds: Numbering[int] = Numbering()
        self._weight_kinds = _Lookup(self._kinds.__getitem__)
        self._products = _Lookup(self._find_product)
        self._orders = _Lookup(lambda weight: min(stepper.weights.order[weight], _FAR))
        # By end: its state's number, and the least power of z with which `add` has reached it.
        self._targets = self._best = np.zeros(0, np.int64)

    @cached_property
    def _ends(self) -> _Ends:
        return _Ends(self._stepper)

    def _find_need(self, end: int) -> int:
        letter, frontier = self._ends.numbers.listed[end]
        return min(self._stepper.least[letter] + self._stepper.to_come((frontier,)), _FAR)

    def _arrival(self, end: int) -> tuple[Tracks, bool, int, int]:
        letter, _ = self._ends.numbers.listed[end]
        return self._stepper.arrival(letter, ()) or ((), False, Weights.ZERO, 0)

    def _find_product(self, key: int) -> int:
        kind, count = divmod(key, len(self._ends.choices) + 1)
        weights = self._stepper.weights
        return weights.times(self._kinds.listed[kind], weights[count])

    def _state(self, end: int) -> State:
        stepper = self._stepper
        letter, frontier = self._ends.numbers.listed[end]
        memory = stepper.windows.first(stepper.letters[letter]), ROOT, (), self._arrival(end)[1]
        return memory, (frontier,) if stepper.connectivities else ()

    def add(
        self, source: int, state: State, so_far: int, reach: Callable[[State, int], int]
    ) -> bool:
        """Add the state's edges; or say False, and leave them to the stepper.

        `reach` hears of a state and a power of z that reaches it, and gives the state's number.
        """
        stepper = self._stepper
        (history, *_), frontiers = state
        frontier = frontiers[0] if frontiers else UNBORN
        letters = stepper.affordable(so_far)
        for crossing in stepper.crossings(stepper.fixed_choices()):
            letters &= crossing.candidates(frontier)
        letters, in_doubt = stepper.successors.sifted(history, (), letters)
        # Each pair of a letter's pieces costs about as much as a few letters do one by one.
        joins = len(frontier) * comb(self._ends.width, 2)
        few = successors.MANY_LETTERS * (8 + joins) // 8
        if in_doubt or letters.bit_count() < few or not self._ends.choices:
            return False
        ends, counts = self._ends.after(frontier, bits_array(letters))
        if stepper.joinings and stepper.order is not None:
            kept = self._needs(ends) <= stepper.order - so_far
            ends, counts = ends[kept], counts[kept]
        weights = self._letter_weights(ends)
        kept = weights != Weights.ZERO
        ends, counts, kinds = ends[kept], counts[kept], self._weight_kinds(weights[kept])
        weights = self._products(kinds * (len(self._ends.choices) + 1) + counts)
        reached = np.zeros(len(ends), np.int64)
        if stepper.order is not None:
            reached = so_far + self._orders(weights)
            kept = reached <= stepper.order
            ends, weights, reached = ends[kept], weights[kept], reached[kept]
        self._targets, self._best = _grown(self._targets, ends, 0), _grown(self._best, ends, _FAR)
        sooner = reached < self._best[ends]
        for end, power in stopping.checked(zip(ends[sooner].tolist(), reached[sooner].tolist())):
            self._targets[end], self._best[end] = reach(self._state(end), power), power
        sources = np.full(len(ends), source)
        stepper.edges.add_rows(
            np.column_stack([sources, self._targets[ends], weights, self._labels(ends)])
        )
        return True
