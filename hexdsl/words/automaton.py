"""The automaton of a regular expression, built only as far as words go.

It is Thompson's, with a counter in place of the copies of a repeat. A node is a place in the
expression, with the number of the copy for each repeat around it.

If a repeat's body matches the empty word, an earlier copy can do all that a later one can. So a set
of nodes keeps only the earliest, and `(a?){900000}` costs no more than `a{900000}`.
"""

from collections.abc import Hashable, Iterable, Sequence
from operator import le
from typing import NamedTuple

from hexdsl.process.builder import Numbering
from hexdsl.runtime import limits, stack, stopping
from hexdsl.words.description import Letter
from hexdsl.words.pattern import BEGIN, EMPTY, END, Node, Pattern, Repeat

# The place after the whole expression, and its node.
_ENDED = 0
_ADVICE = "use smaller counts"
Counts = tuple[int, ...]


class _Step(NamedTuple):
    atom: int  # Or an anchor, or EMPTY.
    onward: list[int]


class _Enter(NamedTuple):
    loop: int


class _Repetition(NamedTuple):
    """The place before each copy of a repeat, and after the last."""

    body: int
    onward: int
    least: int
    copies: int
    is_endless: bool  # Then the last copy repeats.


class PatternAutomaton:
    def __init__(self, pattern: Pattern, letters: Sequence[Letter], is_series: bool) -> None:
        self._places: list[_Step | _Enter | _Repetition] = [_Step(END, [])]
        # By place and by repeat around it, whether an earlier copy stands for a later one.
        self._loose: list[tuple[bool, ...]] = [()]
        self._empty: dict[Node, bool] = {}
        first, atoms = self._added(pattern.root, _ENDED, ())
        if not is_series:
            limits.check_states(atoms, _ADVICE)
        self.is_additive = not any(map(any, self._loose))
        # Letters that the same atoms take are of one kind.
        self._kinds: Numbering[frozenset[int]] = Numbering()
        self.keys: Sequence[Hashable] = [
            self._kinds[pattern.atoms_of(pattern.character(letter))] for letter in letters
        ]
        self._nodes: Numbering[tuple[int, Counts]] = Numbering([(_ENDED, ())])
        start = self._nodes[first, ()]
        self.start = sorted({start, *self._closed([start], BEGIN)})

    @stack.recursive
    def _may_be_empty(self, node: Node) -> bool:
        """Wherever it stands, so without the help of an anchor."""
        if isinstance(node, int):
            return False
        if node not in self._empty:
            self._empty[node] = (
                not node.least or self._may_be_empty(node.body)
                if isinstance(node, Repeat)
                else any(all(map(self._may_be_empty, row)) for row in node.options)
            )
        return self._empty[node]

    def _place(self, place: _Step | _Enter | _Repetition, loose: tuple[bool, ...]) -> int:
        stopping.check()
        self._places.append(place)
        self._loose.append(loose)
        return len(self._places) - 1

    @stack.recursive
    def _added(self, node: Node, onward: int, loose: tuple[bool, ...]) -> tuple[int, int]:
        """Its first place, and how many atoms it has with every repeat written out."""
        if isinstance(node, int):
            return self._place(_Step(node, [onward]), loose), 1
        if isinstance(node, Repeat):
            copies = max(node.least, 1) if node.most is None else node.most
            may_be_empty = self._may_be_empty(node.body)
            inner = (*loose, may_be_empty and copies > 1)
            loop = self._place(_Step(EMPTY, []), inner)
            body, atoms = self._added(node.body, loop, inner)
            least = 0 if may_be_empty else node.least
            self._places[loop] = _Repetition(body, onward, least, copies, node.most is None)
            return self._place(_Enter(loop), loose), copies * atoms
        firsts, atoms = [], 0
        for row in node.options:
            first = onward
            for part in reversed(row):
                first, more = self._added(part, first, loose)
                atoms += more
            firsts.append(first)
        return self._place(_Step(EMPTY, firsts), loose), atoms

    def moves(self, node: int) -> dict[Hashable, list[int]]:
        number, counts = self._nodes.listed[node]
        place = self._places[number]
        if not isinstance(place, _Step) or place.atom < 0:
            return {}
        targets = [self._nodes[onward, counts] for onward in place.onward]
        return {key: targets for key, atoms in enumerate(self._kinds.listed) if place.atom in atoms}

    def _closed(self, nodes: Iterable[int], anchor: int) -> list[int]:
        """Those that wait for a letter or an anchor, of all that these lead to without a letter."""
        # By place and the other counts, the earliest copies of the repeats that may be empty.
        found: dict[tuple[int, Counts], list[Counts]] = {}
        waiting = [self._nodes.listed[node] for node in nodes]
        while waiting:
            limits.check_states(len(found), _ADVICE)
            number, counts = waiting.pop()
            exact = counts
            if not self.is_additive:
                exact = tuple([k for k, loose in zip(counts, self._loose[number]) if not loose])
            earliest = found.setdefault((number, exact), [])
            if not earliest:
                earliest.append(counts)
            elif any(all(map(le, other, counts)) for other in earliest):
                continue
            else:
                earliest[:] = [
                    counts,
                    *(each for each in earliest if not all(map(le, counts, each))),
                ]
            place = self._places[number]
            if isinstance(place, _Enter):
                waiting.append((place.loop, (*counts, 0)))
            elif isinstance(place, _Repetition):
                outer, done = counts[:-1], counts[-1]
                if done >= place.least:
                    waiting.append((place.onward, outer))
                if done < place.copies or place.is_endless:
                    waiting.append((place.body, (*outer, min(done + 1, place.copies))))
            elif place.atom in (EMPTY, anchor):
                waiting += [(onward, counts) for onward in place.onward]
        return [
            self._nodes[number, counts]
            for (number, _), earliest in stopping.checked(found.items())
            if isinstance(place := self._places[number], _Step) and place.atom != EMPTY
            for counts in earliest
        ]

    def settled(self, nodes: Iterable[int]) -> Iterable[int]:
        return self._closed(nodes, EMPTY)

    def may_end(self, nodes: Iterable[int]) -> bool:
        return _ENDED in self._closed(nodes, END)
