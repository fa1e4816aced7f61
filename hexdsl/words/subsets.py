"""Follow all readings of a word at once, so that it counts once however many there are.

This is the subset construction, done only as far as words go. Invariant: a state is the number of
the set of nodes that the word so far can lead to, and that set is not empty.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, Protocol

from hexdsl.grammar.errors import Span
from hexdsl.process.builder import Numbering
from hexdsl.runtime import limits, stack, stopping
from hexdsl.values.rejection import blamed
from hexdsl.words.masks import mask_of


class Nondeterministic(Protocol):
    start: list[int]
    # By letter, its key among the moves.
    keys: Sequence[Hashable]
    # Whether settled() may be asked node by node, and the answers joined.
    is_additive: bool

    def moves(self, node: int) -> Mapping[Hashable, Iterable[int]]: ...

    def settled(self, nodes: Iterable[int]) -> Iterable[int]:
        """These nodes, and those that they lead to without a letter."""

    def may_end(self, nodes: Iterable[int]) -> bool: ...


class Subsets:
    start = 0

    def __init__(self, automaton: Nondeterministic, clause: Span) -> None:
        self.automaton, self.clause = automaton, clause
        self._subsets = Numbering([tuple(automaton.start)])
        self._numbers: dict[Hashable, list[int]] = {}
        for number, key in enumerate(stopping.checked(automaton.keys)):
            self._numbers.setdefault(key, []).append(number)
        self._moves = cache(automaton.moves)
        self._after = cache(self._find_after)
        self.candidates = cache(self._find_candidates)
        self.accepts = cache(self._find_accepts)

    def nodes(self, state: int) -> tuple[int, ...]:
        return self._subsets.listed[state]

    def _find_candidates(self, state: int) -> int:
        """A mask of the letters that may come next."""
        with blamed(self.clause):
            # The inner grammar may match another in turn.
            keys = stack.deeper(self._keys, state)
        return mask_of(number for key in keys for number in self._numbers.get(key, ()))

    def _keys(self, state: int) -> set[Hashable]:
        return set().union(*map(self._moves, stopping.checked(self._subsets.listed[state])))

    def step(self, state: int, number: int, tracks: tuple[Any, ...]) -> int:
        return self._after(state, self.automaton.keys[number])

    def _find_after(self, state: int, key: Hashable) -> int:
        reached: set[int] = set()
        for node in stopping.checked(self._subsets.listed[state]):
            reached.update(self._moves(node).get(key, ()))
        with blamed(self.clause):
            after = self._subsets[tuple(sorted(self.automaton.settled(reached)))]
            limits.check_states(after)
        return after

    def _find_accepts(self, state: int) -> bool:
        with blamed(self.clause):
            return stack.deeper(self.automaton.may_end, self._subsets.listed[state])
