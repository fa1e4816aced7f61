"""A site's diagram, cut into one table for each place that it reads.

Up to relabelling, a value is named by how lately it was used: option r takes the value of rank r,
which then has rank 0. So after each site every node is renamed, and states that differ only in the
names of their values are one. That is right only if every diagram treats the values alike.
"""

from dataclasses import dataclass

from hexdsl.algebra import scalars
from hexdsl.lattices.rules.neighbourhoods import DEAD, Edge, Neighbourhoods, Node
from hexdsl.process.builder import Numbering
from hexdsl.process.diagrams import Place


@dataclass
class Reading:
    """A rule at one of its places. Nodes are numbered within the reading, and -1 is dead."""

    place: Place
    edges: list[list[Edge]]
    count: int  # of the nodes after it
    # Up to relabelling: what becomes of those nodes at a site that the rule does not read.
    renaming: list[list[Edge]] | None = None


def treats_alike(neighbourhoods: Neighbourhoods, root: int) -> bool:
    """An exchange of two values and a cycle of all generate every permutation."""
    values = tuple(range(len(neighbourhoods.lattice.values)))
    generators = (values[:2][::-1] + values[2:], values[1:] + values[:1])
    return all(neighbourhoods.renamed(root, order) == (1, root) for order in generators)


def readings_of(neighbourhoods: Neighbourhoods, top: Edge, by_rank: bool) -> list[Reading]:
    nodes = neighbourhoods.nodes.listed
    count = len(neighbourhoods.lattice.values)
    to_front = [(r, *range(r), *range(r + 1, count)) for r in range(count)] if by_rank else []

    def renamed(edges: tuple[Edge, ...]) -> list[Edge]:
        moved = [(w, *neighbourhoods.renamed(k, order)) for (w, k), order in zip(edges, to_front)]
        return [*((scalars.multiply(w, sign), k) for w, sign, k in moved), *edges[len(moved) :]]

    factor, root = top
    readings: list[Reading] = []
    level = [root]
    while places := [node.place for k in level if isinstance(node := nodes[k], Node)]:
        place = min(places)
        width = len(neighbourhoods.answers[place[2]])
        after: Numbering[int] = Numbering()
        table = []
        for number in level:
            node = nodes[number]
            reads = isinstance(node, Node) and node.place == place
            edges = node.edges if isinstance(node, Node) and reads else ((1, number),) * width
            row = renamed(edges) if place[2] == 0 else edges
            if not readings:
                row = [(scalars.multiply(factor, weight), k) for weight, k in row]
            table.append([(weight, -1 if k == DEAD else after[k]) for weight, k in row])
        renaming = None
        if by_rank:  # The list grows until it holds every renaming of its nodes.
            renaming = [
                [(sign, after[k]) for sign, k in renamed(((1, number),) * (count + 1))]
                for number in after.listed
            ]
        readings.append(Reading(place, table, len(after), renaming))
        level = after.listed
    return readings
