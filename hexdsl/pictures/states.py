"""Name each state of a process by a shortest beginning of a word that leads to it.

A search in breadth finds them. A lattice's word is its sites' values, a column at a time.
A four-tuple's states are its vertices, which have their names already.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable

from hexdsl.process.process import FINISH, START
from hexdsl.runtime import stopping

# How a process describes the steps that are not letters.
_BEGIN, _NEXT_COLUMN, _VERTEX = "begin", "next column", "vertex "
_MOST_LETTERS = 12


def names_of(edges: Iterable[tuple[int, int, str]]) -> dict[int, str]:
    """An edge is a source, a target and a letter. The nearest states come first."""
    leaving = defaultdict(list)
    for source, target, letter in edges:
        if target != FINISH:
            leaving[source].append((letter, target))
    words: dict[int, tuple[str, ...]] = {START: ()}
    names = {START: "start"}
    uses: Counter[str] = Counter()
    queue = [START]
    for source in stopping.checked(queue):
        # Sorted so that 2 comes before 10, and {0} before {0, 2}.
        for letter, target in sorted(leaving[source], key=lambda step: (len(step[0]), step)):
            if target in words:
                continue
            words[target] = _extended(words[source], letter)
            name = letter if letter.startswith(_VERTEX) else f"[{' '.join(words[target])}]"
            # A word may lead to several states: by a choice, or by its place in a unit cell.
            uses[name] += 1
            names[target] = name if uses[name] == 1 else f"{name} #{uses[name]}"
            queue.append(target)
    return names


def _extended(word: tuple[str, ...], letter: str) -> tuple[str, ...]:
    if letter != _BEGIN:
        word = (*word, "|" if letter == _NEXT_COLUMN else letter)
    return word if len(word) <= _MOST_LETTERS else ("...", *word[1 - _MOST_LETTERS :])
