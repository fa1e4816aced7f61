"""Rings up to rotation, by Burnside's lemma.

A rotation of order k fixes just the rings that are k copies of a shorter one, and a ring whose
length k divides has phi(k) such rotations. So the necklaces of n letters weigh

    (1/n) * sum over k | n of phi(k) * (the rings of n/k letters, each weighed as k copies of it).

The copies have the same windows and letters as the short ring. So they obey the same `follow`,
`avoid` and `some`, and their weight is its k-th power, and their totals are k times its own.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import flint
import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.process import graph
from hexdsl.process.prepare import remembering_marks
from hexdsl.process.process import NO_LABEL, START, Process
from hexdsl.runtime import stopping
from hexdsl.values.kinds import order_key
from hexdsl.words.description import Grammar, Rule

# It marks a ring's letters. No program can name it.
LENGTH = "#length"


def divisors(number: int) -> list[tuple[int, int]]:
    """Each with its phi."""
    found = [(1, 1)]
    for factor, most in flint.fmpz(number).factor():
        p = int(factor)
        powers = [(1, 1), *((p**e, p**e - p ** (e - 1)) for e in range(1, most + 1))]
        found = [(k * q, phi * own) for k, phi in stopping.checked(found) for q, own in powers]
    return sorted(found)


def in_copies(grammar: Grammar, copies: int) -> Grammar:
    """Its words are the rings of which this many copies make a ring. They weigh what that does.

    If the program gives no weights, z still counts their own letters.
    """

    def raised(rule: Rule) -> Rule:
        return replace(rule, evaluate=lambda values: scalars.power(rule.evaluate(values), copies))

    def multiplied(rule: Rule) -> Rule:
        return replace(rule, evaluate=lambda values: copies * rule.evaluate(values))

    return replace(
        grammar,
        weights=list(map(raised, grammar.weights)) if grammar.is_weighed else grammar.weights,
        follows=[replace(f, weight=f.weight and raised(f.weight)) for f in grammar.follows],
        totals=[replace(total, term=multiplied(total.term)) for total in grammar.totals],
    )


def counts_letters(process: Process) -> bool:
    """Whether each letter brings exactly one z."""
    used = np.unique(process.weight[process.label != NO_LABEL])
    return all(scalars.coefficients(process.weights[k], SIZE).keys() == {1} for k in used)


def with_letters_times(process: Process, factor: Scalar) -> Process:
    """Each edge that spells a letter has this further factor."""
    is_letter = process.label != NO_LABEL
    used, place = np.unique(process.weight[is_letter], return_inverse=True)
    weight = np.zeros_like(process.weight)
    weight[is_letter] = place + 1
    weights = [scalars.multiply(process.weights[k], factor) for k in stopping.checked(used)]
    return replace(process, weight=weight, weights=[1, *weights])


def longest_of_size_zero(process: Process) -> int:
    """The most letters in a word with a term in z^0, given that there are finitely many."""
    free = remembering_marks(process, 0)
    return max(int(graph.heights(free.states, free.source, free.target)[START]) - 1, 0)


def least_rotation(ring: Sequence[Any]) -> tuple[int, int]:
    """Where it begins, and how many different rotations there are; in linear time.

    Two beginnings race. If one loses after `matched` equal letters, so do the next `matched`.
    """
    size = len(ring)
    keys = [order_key(item) for item in ring] * 2
    first, second, matched = 0, 1, 0
    while second < size and matched < size:
        stopping.check()
        left, right = keys[first + matched], keys[second + matched]
        if left == right:
            matched += 1
            continue
        if left > right:
            first, second = second, max(first + matched, second) + 1
        else:
            second += matched + 1
        matched = 0
    return first, second - first if matched == size else size
