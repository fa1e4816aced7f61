"""Diagrams of weights in normal form: the factor common to all below a node is moved above it.

Invariant: two nodes are the same if and only if they weigh all completions alike. So a node is all
that a state must remember of a diagram, and DEAD comes as soon as no completion passes.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.lattices.plan import VALUE, When
from hexdsl.process.builder import Numbering
from hexdsl.process.diagrams import Diagrams, TooCostly
from hexdsl.runtime import limits, stack

DEAD, PASSED = 0, 1
# A product that takes more steps of the diagrams than this is large.
LARGE_PRODUCT = 60_000

# The factor gained, and the next node.
Edge = tuple[Scalar, int]


class RuleNode(NamedTuple):
    when: When
    # By option.
    edges: tuple[Edge, ...]


def total_symbols(number: int) -> tuple[str, str]:
    """Those whose powers are what a total gains, and what it loses. No program has such a name."""
    return f"#{number}+", f"#{number}-"


def total_weight(number: int, term: int) -> Scalar:
    if abs(term) > limits.current.get().max_bits:
        advice = "a term is held as the power of a symbol, so take a larger unit"
        raise limits.passed("max-bits", "a term of a total passes the limit of {}", advice)
    return scalars.power(scalars.symbol(total_symbols(number)[term < 0]), abs(term))


def grouped(diagrams: Diagrams, factors: Sequence[int]) -> list[int]:
    """Their product, as several diagrams where one would be large."""
    groups = [diagrams.leaf(1)]
    for factor in factors:
        with suppress(TooCostly), diagrams.within(LARGE_PRODUCT):
            groups[-1] = diagrams.times(groups[-1], factor)
            continue
        groups.append(factor)
    return groups


class RuleNodes(Numbering[RuleNode | str]):
    def __init__(self, diagrams: Diagrams, values: int) -> None:
        """A site has so many values."""
        super().__init__(["dead", "passed"])
        self._diagrams, self.site_values = diagrams, values
        self.normal = cache(self._find_normal)
        self.renamed = cache(self._find_renamed)
        self._factored = cache(_factored)

    @stack.recursive
    def _find_normal(self, diagram: int) -> Edge:
        place, content = self._diagrams.listed[diagram]
        if place is None:
            if isinstance(content, HexError):
                raise content
            return (content, PASSED) if content != 0 else (0, DEAD)
        return self._node(When(*place), [self.normal(child) for child in content])

    def _node(self, when: When, children: Sequence[Edge]) -> Edge:
        factors, nodes = zip(*children)
        common, rest = self._factored(factors)
        return common, self[RuleNode(when, tuple(zip(rest, nodes)))]

    @stack.recursive
    def _find_renamed(self, number: int, order: tuple[int, ...]) -> Edge:
        """The node once each site value order[k] is called k. The factor is 1 or -1."""
        node = self.listed[number]
        if not isinstance(node, RuleNode):
            return 1, number
        edges = node.edges
        if node.when.kind == VALUE:
            edges = (*(edges[k] for k in order), *edges[len(order) :])
        children = [(weight, *self.renamed(child, order)) for weight, child in edges]
        return self._node(node.when, [(scalars.multiply(w, s), k) for w, s, k in children])


def _factored(factors: tuple[Scalar, ...]) -> tuple[Scalar, tuple[Scalar, ...]]:
    common = scalars.common_factor(factors)
    divided = {factor: scalars.divide(factor, common) for factor in set(factors)}
    return common, tuple(map(divided.__getitem__, factors))
