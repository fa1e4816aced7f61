"""Find a shortest object whose image, its letters renamed, has another weight or is no object.

Each object is one path. So two finite searches, both breadth first, decide this exactly:
- A state, with the states that the image's letters lead to, finds an image that is no object.
- A pair of states, with the ratio of the weights so far, finds an image of another weight. A pair
  keeps only its first two ratios: no ending makes both of them 1, so a third finds nothing shorter.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from hexdsl.algebra import scalars
from hexdsl.process.builder import Numbering, Weights
from hexdsl.process.process import FINISH, NO_LABEL, START, Bundle, Process
from hexdsl.runtime import limits, stopping

Node = TypeVar("Node", bound=Hashable)


class Speller:
    """A trimmed process without marks, arranged so that each move spells one numbered letter."""

    def __init__(self, process: Process) -> None:
        self.letters: Numbering[Any] = Numbering()
        self.weights = Weights()
        # For each state: by letter, the (target, weight) of each move; and the weight of ending.
        self.moves: list[dict[int, list[tuple[int, int]]]] = [{} for _ in range(process.states)]
        self.ending = [Weights.ZERO] * process.states
        self.ending[FINISH] = Weights.ONE

        spelt = [[self.letters[k] for k in each] for each in _unbundled(process.labels)]

        @cache
        def share(weight: int, label: int) -> int:
            bundle = None if label == NO_LABEL else process.labels[label]
            size = bundle.size if isinstance(bundle, Bundle) else 1
            return self.weights[scalars.divide(process.weights[weight], size)]

        silent: dict[int, list[tuple[int, int]]] = {}
        columns = (process.source, process.target, process.weight, process.label)
        for source, target, weight, label in stopping.checked(zip(*(c.tolist() for c in columns))):
            move = target, share(weight, label)
            if label == NO_LABEL:
                silent.setdefault(source, []).append(move)
            else:
                for letter in spelt[label]:
                    self.moves[source].setdefault(letter, []).append(move)
        self._skip(silent)

    def _skip(self, silent: dict[int, list[tuple[int, int]]]) -> None:
        """Give each state the moves and the ending that its edges with no label lead to."""
        own, times = list(self.moves), self.weights.times
        for state in silent:
            self.moves[state] = {}
            moves = self.moves[state]
            ways = [(state, Weights.ONE)]
            for middle, so_far in stopping.checked(ways):
                ways += [(target, times(so_far, w)) for target, w in silent.get(middle, ())]
                if middle == FINISH:
                    self.ending[state] = so_far
                for letter, onward in own[middle].items():
                    moves.setdefault(letter, []).extend((t, times(so_far, w)) for t, w in onward)

    def counterexample(self, rename: Callable[[Any], Any]) -> tuple[list[Any], list[Any]] | None:
        """The letters of such an object and of its image."""
        letters = self.letters.listed
        image = [self.letters.get(rename(letter), -1) for letter in stopping.checked(letters)]
        words = [word for word in (self._lone(image), self._uneven(image)) if word is not None]
        if not words:
            return None
        path = [letters[k] for k in min(words, key=len)]
        return path, [rename(letter) for letter in path]

    def _lone(self, image: list[int]) -> list[int] | None:
        moves, ending = self.moves, self.ending

        def onward(node: tuple[int, frozenset[int]]) -> Iterator[tuple[int, Any]]:
            state, others = node
            for letter, own in moves[state].items():
                after = frozenset(t for k in others for t, _ in moves[k].get(image[letter], ()))
                for target, _ in own:
                    yield letter, (target, after)

        def is_goal(node: tuple[int, frozenset[int]]) -> bool:
            return bool(ending[node[0]]) and not any(ending[k] for k in node[1])

        return _shortest((START, frozenset([START])), onward, is_goal)

    def _uneven(self, image: list[int]) -> list[int] | None:
        moves, ending, weights = self.moves, self.ending, self.weights
        ratios: dict[tuple[int, int], list[int]] = {(START, START): [Weights.ONE]}

        @cache
        def scaled(ratio: int, above: int, below: int) -> int:
            top = weights.listed[weights.times(ratio, above)]
            return weights[scalars.divide(top, weights.listed[below])]

        def onward(node: tuple[int, int, int]) -> Iterator[tuple[int, Any]]:
            state, other, ratio = node
            for letter, own in moves[state].items():
                for second, below in moves[other].get(image[letter], ()):
                    for first, above in own:
                        known = ratios.setdefault((first, second), [])
                        if len(known) < 2 and (new := scaled(ratio, above, below)) not in known:
                            known.append(new)
                            yield letter, (first, second, new)

        def is_goal(node: tuple[int, int, int]) -> bool:
            above, below = ending[node[0]], ending[node[1]]
            return bool(above and below) and scaled(node[2], above, below) != Weights.ONE

        return _shortest((START, START, Weights.ONE), onward, is_goal)


def _shortest(
    root: Node,
    onward: Callable[[Node], Iterable[tuple[int, Node]]],
    is_goal: Callable[[Node], bool],
) -> list[int] | None:
    """The letters of a shortest way to a goal."""
    came_by: dict[Node, tuple[Node, int]] = {root: (root, -1)}
    queue = [root]
    for node in queue:
        limits.check_states(len(queue))
        if is_goal(node):
            word = []
            while node != root:
                node, letter = came_by[node]
                word.append(letter)
            return word[::-1]
        for letter, after in onward(node):
            if after not in came_by:
                came_by[after] = node, letter
                queue.append(after)
    return None


def _unbundled(labels: Sequence[Any]) -> Iterator[list[Any]]:
    """Each label's letters. A Bundle gives Bundles of one choice.

    A range of choices may be vast. It is cut wherever any Bundle's choices begin or end, and the
    first number of each part stands for the rest, which fare alike.
    """
    cuts: set[int] = set()
    for choices in stopping.checked({k.choices for k in labels if isinstance(k, Bundle)}):
        if isinstance(choices, range):
            cuts.update((choices.start, choices.stop))
        else:
            cuts.update(k + step for k in choices if isinstance(k, int) for step in (0, 1))
    for label in stopping.checked(labels):
        if not isinstance(label, Bundle):
            yield [label]
            continue
        choices = label.choices
        if isinstance(choices, range):
            choices = sorted(cut for cut in cuts if cut in choices)
        yield [replace(label, choices=(choice,)) for choice in choices]
