"""Random small processes, and their paths by brute force."""

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.process.builder import Edges
from hexdsl.process.process import FINISH, NO_LABEL, START, Bundle


def built(rows, labels, marks=()):
    """From (source, target, weight, number of the label)."""
    edges = Edges()
    for source, target, weight, label in rows:
        edges.add((source, target, edges.weights[weight], label))
    states = max([FINISH, *(state for row in rows for state in row[:2])]) + 1
    return edges.process(states, labels, str, [np.array(mark, bool) for mark in marks])


def objects(process, longest):
    """The labels and the weight of each path with at most so many labels. No cycle lacks labels."""
    columns = (process.source, process.target, process.weight, process.label)
    rows = list(zip(*(column.tolist() for column in columns)))
    found, waiting = [], [(START, (), 1, frozenset())]
    while waiting:
        state, word, so_far, used = waiting.pop()
        if state == FINISH and all(any(mark[k] for k in used) for mark in process.marks):
            found.append((word, so_far))
        for source, target, weight, number in rows:
            if source != state or (number != NO_LABEL and len(word) == longest):
                continue
            total = scalars.multiply(so_far, process.weights[weight])
            if number == NO_LABEL:
                waiting.append((target, word, total, used))
                continue
            letters = [label := process.labels[number]]
            if isinstance(label, Bundle):
                letters = [Bundle(label.letter, (choice,)) for choice in label.choices]
                total = scalars.divide(total, label.size)
            waiting += [(target, (*word, k), total, used | {number}) for k in letters]
    return found
