"""Rings up to rotation, by Burnside's lemma.

A rotation of order k fixes just the rings that are k copies of a shorter one, and a ring whose
length k divides has phi(k) such rotations. So the necklaces of n letters weigh

    (1/n) * sum over k | n of phi(k) * (the rings of n/k letters, each weighed as k copies of it).

The copies have the same windows and letters as the short ring. So they obey the same `follow`,
`avoid` and `some`, and their weight is its k-th power, and their totals are k times its own.

Where z does not count letters, rings of one size have many lengths. But a ring's size is the sum of
the powers of z at its letters, and each letter is first in one rotation. So to divide a ring by its
length is to multiply it by the power of z at its first letter, and divide it by its size. If each
weight has just one power of z, the formula thus holds with sizes in place of lengths, for rings
that are *pointed* in this way. If not, k need not divide the size, and the sum goes over all k.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import flint
import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis import modulo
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


def in_copies(
    grammar: Grammar, copies: int, power: Callable[[Scalar, int], Scalar] = scalars.power
) -> Grammar:
    """Its words are the rings of which this many copies make a ring. `power` raises each weight."""

    def raised(rule: Rule) -> Rule:
        return replace(rule, evaluate=lambda values: power(rule.evaluate(values), copies))

    def multiplied(rule: Rule) -> Rule:
        return replace(rule, evaluate=lambda values: copies * rule.evaluate(values))

    return replace(
        grammar,
        weights=list(map(raised, grammar.weights)) if grammar.is_weighed else grammar.weights,
        follows=[replace(f, weight=f.weight and raised(f.weight)) for f in grammar.follows],
        totals=[replace(total, term=multiplied(total.term)) for total in grammar.totals],
    )


def with_factor_raised(weight: Scalar, copies: int, modulus: int | None) -> Scalar:
    """c^copies * z^e, for a weight c * z^e. Of a weight with more powers of z, the least counts."""
    if weight == 0:
        return 0
    size = scalars.lowest_power(weight, SIZE)
    factor = scalars.coefficients(weight, SIZE)[size]
    raised = _power_modulo(factor, copies, modulus) if modulus else scalars.power(factor, copies)
    return scalars.multiply(raised, scalars.power(scalars.symbol(SIZE), size))


def _power_modulo(base: Scalar, exponent: int, modulus: int) -> Scalar:
    power: Scalar = 1
    for bit in bin(exponent)[2:]:
        power = scalars.multiply(power, power)
        power = modulo.residue(scalars.multiply(power, base) if bit == "1" else power, modulus)
    return power


def letter_weights(process: Process) -> list[dict[int, Scalar]]:
    """Those of the edges that spell a letter, each by its powers of z."""
    used = np.unique(process.weight[process.label != NO_LABEL])
    return [scalars.coefficients(process.weights[k], SIZE) for k in stopping.checked(used)]


def pointed(process: Process, copies: int = 1) -> Process:
    """Each term of a first letter's weight is multiplied by its power of z, over `copies`."""
    is_first = process.source == START
    used, place = np.unique(process.weight[is_first], return_inverse=True)
    factor = scalars.divide(scalars.symbol(SIZE), copies)
    firsts = [
        scalars.multiply(factor, scalars.derivative(process.weights[k], SIZE))
        for k in stopping.checked(used)
    ]
    weight, is_kept = process.weight.copy(), ~is_first
    weight[is_first] = len(process.weights) + place
    is_kept[is_first] = np.array([first != 0 for first in firsts], bool)[place]
    return replace(process, weight=weight, weights=[*process.weights, *firsts]).with_edges(is_kept)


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


def reverse_of(ring: Sequence[Any], has_choices: bool) -> list[Any]:
    """An item may be a letter with the choice before it. A choice stays between its two letters."""
    if not has_choices:
        return [*ring][::-1]
    following = [*ring[1:], ring[0]]
    return [(letter, choice) for (letter, _), (_, choice) in zip(ring, following)][::-1]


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
