"""Match a word straight from a regular expression's tree, as a check on its automaton.

After each letter, keep every way in which the rest of the expression may go on (Antimirov's partial
derivatives). Invariant: the word so far may be ended by just the words that one of these matches.
"""

from collections.abc import Iterable
from functools import lru_cache

from hexdsl.process.builder import Numbering
from hexdsl.runtime import limits
from hexdsl.words.description import Letter
from hexdsl.words.pattern import BEGIN, END, Either, Node, Pattern, Repeat

# The remainder that is all matched, so that the word may end.
_NOTHING = 0
State = frozenset[int]


class Remainders:
    def __init__(self, pattern: Pattern) -> None:
        self._pattern = pattern
        # A remainder is a node, how often it has been repeated, and the remainder after it.
        self._table: Numbering[tuple[Node, int, int]] = Numbering([(END, 0, _NOTHING)])
        self.start = self._unfolded([self._table[pattern.root, 0, _NOTHING]], BEGIN)
        self._after = lru_cache(4096)(self._find_after)

    def step(self, state: State, letter: Letter) -> State:
        return self._after(state, self._pattern.character(letter))

    def _find_after(self, state: State, character: str) -> State:
        atoms = self._pattern.atoms_of(character)
        listed = (self._table.listed[each] for each in state)
        return self._unfolded([rest for node, _, rest in listed if node in atoms], None)

    def accepts(self, state: State) -> bool:
        return _NOTHING in self._unfolded(state, END)

    def _unfolded(self, remainders: Iterable[int], anchor: int | None) -> State:
        """The same ways to go on, each beginning with an atom. This anchor holds here."""
        table = self._table
        seen: set[int] = set()
        found, waiting = [], list(remainders)
        while waiting:
            limits.check_states(len(table))
            if (remainder := waiting.pop()) in seen:
                continue
            seen.add(remainder)
            node, done, rest = table.listed[remainder]
            if isinstance(node, Either):
                for row in node.options:
                    waiting.append(rest)
                    for part in reversed(row):
                        waiting[-1] = table[part, 0, waiting[-1]]
            elif isinstance(node, Repeat):
                if done >= node.least:
                    waiting.append(rest)
                if done != node.most:
                    count = min(done + 1, node.least) if node.most is None else done + 1
                    waiting.append(table[node.body, 0, table[node, count, rest]])
            elif node == anchor and remainder != _NOTHING:
                waiting.append(rest)
            else:
                found.append(remainder)
        return frozenset(found)
