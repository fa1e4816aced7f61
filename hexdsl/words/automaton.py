"""The automaton of a regular expression, from automata-lib.

That library's syntax is not Python's, so it never sees the user's text. It gets the tree, with a
symbol for each atom, and gives a nondeterministic automaton whose size was known beforehand.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from hexdsl.process.builder import Numbering
from hexdsl.runtime import helper_process, limits, stack, stopping
from hexdsl.words.description import Letter
from hexdsl.words.pattern import BEGIN, EMPTY, END, Node, Pattern, Repeat

# No character from just below this one on means anything to the library.
_ATOM_ZERO = 0x10000
# The library cannot be stopped, so a larger automaton is built in the helper process.
_SMALL = 1000
# A node that stands for all the final ones.
_ENDED = -1


class _Tables(NamedTuple):
    start: int
    finals: frozenset[int]
    # By node and atom.
    targets: dict[int, dict[int, list[int]]]


@stack.recursive
def _written(node: Node) -> tuple[str, int]:
    """In the library's syntax, with the number of states that it will have."""
    if isinstance(node, int):
        return chr(_ATOM_ZERO + node), 2
    if isinstance(node, Repeat):
        if node.most == 0:  # The library reads {0} as {0,1}.
            return _written(EMPTY)
        text, size = _written(node.body)
        copies = max(node.least, node.most or 1)
        return f"({text}){{{node.least},{node.most or ''}}}", copies * size + 1
    rows = [[_written(part) for part in row or [EMPTY]] for row in node.options]
    text = "|".join("".join(text for text, _ in row) for row in rows)
    return f"({text})", len(rows) - 1 + sum(size for row in rows for _, size in row)


def _built(text: str) -> _Tables:
    from automata.fa.nfa import NFA

    nfa = NFA.from_regex(text, input_symbols={c for c in text if not c.isascii()})
    targets: dict[int, dict[int, list[int]]] = {node: {} for node in (*nfa.states, _ENDED)}
    for node, row in nfa.transitions.items():
        for symbol, ends in row.items():
            atom = ord(symbol) - _ATOM_ZERO if symbol else EMPTY
            targets[node].setdefault(atom, []).extend(ends)
    return _Tables(nfa.initial_state, frozenset([*nfa.final_states, _ENDED]), targets)


class PatternAutomaton:
    def __init__(self, pattern: Pattern, letters: Sequence[Letter]) -> None:
        text, size = _written(pattern.root)
        limits.check_states(size, "use smaller counts")
        limits.check_memory(1000 * size)
        self._tables = _built(text) if size <= _SMALL else helper_process.call(_built, text)
        # Letters that the same atoms take are of one kind.
        self._kinds: Numbering[frozenset[int]] = Numbering()
        self.keys: Sequence[Hashable] = [
            self._kinds[pattern.atoms_of(pattern.character(letter))] for letter in letters
        ]
        targets = self._tables.targets
        self._silent = {node: row[EMPTY] for node, row in targets.items() if EMPTY in row}
        self._waiting = {node for node, row in targets.items() if row.keys() - {EMPTY}}
        self._has_end = any(END in row for row in targets.values())
        self.start = sorted(self._closed([self._tables.start], BEGIN))

    def moves(self, node: int) -> dict[Hashable, list[int]]:
        moves: dict[Hashable, list[int]] = {}
        for atom, targets in self._tables.targets[node].items():
            for key, atoms in enumerate(self._kinds.listed):
                if atom in atoms:
                    moves.setdefault(key, []).extend(targets)
        return moves

    def _closed(self, nodes: Iterable[int], anchor: int) -> set[int]:
        """With all that they lead to without a letter, where this anchor holds."""
        found = set(nodes)
        fresh = found
        while fresh:
            stopping.check()
            reached = {target for node in fresh for target in self._silent.get(node, ())}
            if anchor != EMPTY:
                reached.update(*(self._tables.targets[node].get(anchor, ()) for node in fresh))
            fresh = reached - found
            found |= fresh
        return found

    def settled(self, nodes: Iterable[int]) -> Iterable[int]:
        """Less the nodes that are only passed through, which would tell equal sets apart."""
        closed = self._closed(nodes, EMPTY)
        kept = closed & self._waiting
        return kept if self._tables.finals.isdisjoint(closed) else [*kept, _ENDED]

    def may_end(self, nodes: Iterable[int]) -> bool:
        return not self._tables.finals.isdisjoint(
            self._closed(nodes, END) if self._has_end else nodes
        )
