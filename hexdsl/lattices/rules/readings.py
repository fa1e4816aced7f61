"""A site's diagram, cut into one table for each decision that it reads.

Up to relabelling, a value is named by how lately it was used: option r takes the value of rank r,
which then has rank 0. So after each site every node is renamed, and states that differ only in the
names of their values are one. That is right only if every diagram treats the values alike.
"""

from dataclasses import dataclass

from hexdsl.algebra import scalars
from hexdsl.lattices.plan import VALUE, When
from hexdsl.lattices.rules.nodes import DEAD, Edge, RuleNode, RuleNodes
from hexdsl.process.builder import Numbering


@dataclass
class Reading:
    """A rule at one of its decisions. Nodes are numbered within the reading, and -1 is dead."""

    when: When
    edges: list[list[Edge]]
    count: int  # of the nodes after it
    # Up to relabelling: what becomes of those nodes at a site that the rule does not read.
    renaming: list[list[Edge]] | None = None


def treats_alike(known: RuleNodes, root: int) -> bool:
    """An exchange of two values and a cycle of all generate every permutation."""
    values = tuple(range(known.site_values))
    generators = (values[:2][::-1] + values[2:], values[1:] + values[:1])
    return all(known.renamed(root, order) == (1, root) for order in generators)


def readings_of(known: RuleNodes, top: Edge, by_rank: bool) -> list[Reading]:
    nodes = known.listed
    count = known.site_values
    to_front = [(r, *range(r), *range(r + 1, count)) for r in range(count)] if by_rank else []

    def renamed(edges: tuple[Edge, ...]) -> list[Edge]:
        moved = [(w, *known.renamed(k, order)) for (w, k), order in zip(edges, to_front)]
        return [*((scalars.multiply(w, sign), k) for w, sign, k in moved), *edges[len(moved) :]]

    factor, root = top
    readings: list[Reading] = []
    level = [root]
    while whens := [node.when for k in level if isinstance(node := nodes[k], RuleNode)]:
        when = min(whens)
        width = next(
            len(n.edges) for k in level if isinstance(n := nodes[k], RuleNode) and n.when == when
        )
        after: Numbering[int] = Numbering()
        table = []
        for number in level:
            node = nodes[number]
            reads = isinstance(node, RuleNode) and node.when == when
            edges = node.edges if isinstance(node, RuleNode) and reads else ((1, number),) * width
            row = renamed(edges) if when.kind == VALUE else edges
            if not readings:
                row = [(scalars.multiply(factor, weight), k) for weight, k in row]
            table.append([(weight, -1 if k == DEAD else after[k]) for weight, k in row])
        renaming = None
        if by_rank:  # The list grows until it holds every renaming of its nodes.
            renaming = [
                [(sign, after[k]) for sign, k in renamed(((1, number),) * (count + 1))]
                for number in after.listed
            ]
        readings.append(Reading(when, table, len(after), renaming))
        level = after.listed
    return readings
