"""Words whose last letter is followed by their first.

What `follow` and `avoid` remember depends only on the last few letters. So on a word's endless
repetition they remember the same at the end of every copy: that memory is the word's *seam*. The
word leads from its seam back to its seam, and from no other memory back to itself. Invariant: a
ring of any length, also one shorter than a window, is exactly one closed walk.
"""

import numpy as np

from hexdsl.process import graph
from hexdsl.process.builder import Numbering, Weights
from hexdsl.runtime import limits, stopping
from hexdsl.words.factors import ROOT
from hexdsl.words.stepper import Seam, Stepper


def seams(stepper: Stepper) -> list[Seam]:
    """The memories that lie between two cycles, among which are all that can recur."""
    windows, factors, tracks = stepper.windows, stepper.factors, stepper.grammar.initial
    firsts = [(windows.first(c), factors.step(ROOT, c)) for c in stepper.letters]
    memories = Numbering(dict.fromkeys(each for each in firsts if not factors.forbidden[each[1]]))
    links = []
    for source, (history, node) in enumerate(memories.listed):
        targets = set()
        for letter in stopping.checked(stepper.letters):
            if not factors.forbidden[next_node := factors.step(node, letter)]:
                weight, recent = windows.step(history, letter, tracks)
                if weight != Weights.ZERO:
                    targets.add(memories[recent, next_node])
        limits.check_states(len(memories))
        links += [(source, target) for target in targets]
    if not links:
        return []
    tails, heads = np.array(links, np.int64).T
    onward = graph.heights(len(memories), tails, heads)
    backward = graph.heights(len(memories), heads, tails)
    return [memories.listed[k] for k in np.flatnonzero((onward < 0) & (backward < 0))]
