"""The graph whose closed walks are a grammar's rings, but for `some` and `total`. See ring.py."""

from collections import Counter
from collections.abc import Hashable

from hexdsl.algebra import scalars
from hexdsl.runtime import stopping
from hexdsl.values.rejection import blamed
from hexdsl.words.description import Grammar
from hexdsl.words.ring import Ring
from hexdsl.words.stepper import LetterStepper, seam_of

# A choice, and the number of the letter after it.
Move = tuple[Hashable, int]


class RingGraph:
    def __init__(self, grammar: Grammar, order: int | None) -> None:
        """With an order, it lacks the letters that are too heavy for that power of z."""
        assert grammar.ring
        self.stepper = stepper = LetterStepper(grammar, order, grammar.has_choices)
        with blamed(grammar.ring):
            ring = Ring(stepper)
        self.repeats_a_choice = False
        # By memory and move, the next memory and the number of the weight.
        self.moves: dict[int, dict[Move, tuple[int, int]]] = {seam: {} for seam in ring.seams}
        for seam, moves in stopping.checked(self.moves.items()):
            state = (*ring.memories.listed[seam], (), False), ()
            for after, weight, label in stepper.steps(state, 0):
                if (target := ring.memories[seam_of(after)]) in self.moves:
                    choices, each = self._unbundled(label, weight)
                    letter, _ = stepper.spelt(label)
                    moves.update({(choice, letter): (target, each) for choice in choices})

    def _unbundled(self, label: int, weight: int) -> tuple[list[Hashable], int]:
        """An edge's choices, and the weight of one. A choice that is listed twice counts twice."""
        if self.stepper.bundles is None:
            return [None], weight
        weights, (_, choices) = self.stepper.weights, self.stepper.bundles.listed[label]
        self.repeats_a_choice |= len(set(choices)) < len(choices)
        each = weights[scalars.divide(weights.listed[weight], len(choices))]
        return [(c, k) for c, count in Counter(choices).items() for k in range(count)], each
