"""Forbidden factors, by the automaton of Aho and Corasick.

Invariant: the node is the longest suffix of the word that begins some forbidden factor.
"""

from collections.abc import Iterable

from hexdsl.runtime import stopping
from hexdsl.words.description import Letter

ROOT = 0


class ForbiddenFactors:
    def __init__(self, factors: Iterable[tuple[Letter, ...]]) -> None:
        self._children: list[dict[Letter, int]] = [{}]
        self.forbidden = [False]
        for factor in factors:
            node = ROOT
            for letter in stopping.checked(factor):
                node = self._children[node].setdefault(letter, len(self._children))
                if node == len(self._children):
                    self._children.append({})
                    self.forbidden.append(False)
            self.forbidden[node] = True
        self._fallback = [ROOT] * len(self._children)
        self._steps: dict[tuple[int, Letter], int] = {}
        by_depth = list(self._children[ROOT].values())
        for node in stopping.checked(by_depth):
            for letter, child in stopping.checked(self._children[node].items()):
                self._fallback[child] = self.step(self._fallback[node], letter)
                self.forbidden[child] |= self.forbidden[self._fallback[child]]
                by_depth.append(child)

    def step(self, node: int, letter: Letter) -> int:
        suffix = node
        while suffix != ROOT and letter not in self._children[suffix]:
            if (suffix, letter) in self._steps:
                after = self._steps[suffix, letter]
                break
            suffix = self._fallback[suffix]
        else:
            after = self._children[suffix].get(letter, ROOT)
        if suffix != node:
            self._steps[node, letter] = after
        return after
