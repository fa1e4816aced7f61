"""The factors around a window, as tables that the search reads.

A *reader* is one factor at one place. A leaf is a row of powers: of z, less the least of a filled
centre; of each total's term; and of the other factors of the weights. A leaf that fails a rule has
more z than any shape may.

Invariant: `sums` adds up the readers' leaves if all undecided cells are 0. `floor` adds up the
least that each reader can still come to, column by column, so no larger shape has sums below it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.lattices.description import Site, minus, plus
from hexdsl.lattices.symmetry.embedding import Embedding
from hexdsl.lattices.symmetry.factor_graph import FactorGraph, LocalFactor, ends_of
from hexdsl.lattices.symmetry.quotient import QuotientGraph
from hexdsl.lattices.weight_factors import WeightFactors
from hexdsl.process.builder import Numbering
from hexdsl.process.process import Array
from hexdsl.runtime import jit, limits, stopping, task_keys

UNDECIDED = -1
_NO_CAP = 2**62


@task_keys.record("Readers", "asks children leaves caps roots cells first listed")
class Readers(NamedTuple):
    # By node: which of a reader's cells it asks for, and by value its child. Leaf k is ~k.
    asks: Array
    children: Array
    leaves: Array
    # The most that a shape may have, in the columns of z and the totals.
    caps: Array
    # By reader: its first node, and its cells.
    roots: Array
    cells: Array
    # By cell, where its readers begin in `listed`.
    first: Array
    listed: Array


class Readings(NamedTuple):
    """What the readers make of the present shape."""

    # By reader.
    leaf: Array
    least: Array
    sums: Array
    floor: Array
    # For a walk over a diagram: the nodes that it has come to, and a flag for each node.
    walk: Array
    is_met: Array

    @staticmethod
    def at_first(readers: Readers) -> "Readings":
        count, capped, nodes = len(readers.roots), len(readers.caps), len(readers.asks)
        shapes = (count, (count, capped), readers.leaves.shape[1], capped, nodes, nodes)
        return Readings(*(np.zeros(shape, np.int64) for shape in shapes))


class Flattened:
    """The factors of one component, as nodes and leaves."""

    def __init__(
        self, factors: FactorGraph, embedding: Embedding, site_power: int, order: int
    ) -> None:
        self._factors, self._embedding = factors, embedding
        self._site_power, self._order = site_power, order
        self.weight_factors, totals = WeightFactors(), factors.lattice.totals
        # Each is a weight and the totals' terms. The first is that of the empty plane.
        self._leaves: Numbering[tuple[Any, ...]] = Numbering([(1, *[0] * len(totals))])
        self._nodes: list[list[int]] = []
        self._roots = [self._flat(factor) for factor in factors.of(embedding.component)]
        self._rows = self._leaf_rows()
        self._caps = [order] + [
            min(total.allowed.cap, _NO_CAP) - 1
            if not total.allowed.is_endless and self._rows[:, column].min() >= 0
            else _NO_CAP
            for column, total in enumerate(totals, 1)
        ]

    def _flat(self, factor: LocalFactor) -> tuple[int, list[tuple[int, ...]]]:
        """Its first node, and the cells that it reads."""
        factors, diagrams = self._factors, self._factors.diagrams
        site_power = scalars.power(scalars.symbol(SIZE), self._site_power)
        is_inside = factor.centre in self._embedding.component
        whole = diagrams.combined(
            lambda is_set, weight, *terms: (
                scalars.divide(weight, site_power if is_set else 1),
                *terms,
            ),
            factors.is_set(factor.centre, diagrams) if is_inside else diagrams.leaf(0),
            factor.product,
            *factor.terms,
        )
        cells, begin = sorted(diagrams.widths(whole)), len(self._nodes)
        nodes: Numbering[int] = Numbering()

        def number(diagram: int) -> int:
            cell, content = diagrams.listed[diagram]
            return ~self._leaves[content] if cell is None else begin + nodes[diagram]

        root, width = number(whole), max(len(factors.values), 2)
        for diagram in stopping.checked(nodes.listed):
            cell, children = diagrams.listed[diagram]
            assert cell is not None
            padded = (*children, *[children[0]] * (width - len(children)))
            self._nodes.append([cells.index(cell), *map(number, padded)])
        return root, cells

    def _leaf_rows(self) -> Array:
        leaves, totals = self._leaves.listed, len(self._factors.lattice.totals)
        powers = [
            self.weight_factors.powers(w) if w != 0 else {0: self._order + 1} for w, *_ in leaves
        ]
        rows = np.zeros((len(leaves), 1 + totals + len(self.weight_factors)), np.int64)
        for row, own, (_, *terms) in zip(rows, powers, leaves):
            scalars.check_degree(max(map(abs, [0, *terms])))
            row[1 : 1 + totals] = terms
            for column, power in own.items():
                row[column + totals * (column > 0)] = power
        return rows

    def weight(self, sums: Sequence[int]) -> Scalar:
        """The weight of a shape with these sums, or 0 if a total is not allowed.

        It leaves out the least power of z of each site and bond.
        """
        totals = self._factors.lattice.totals
        if not all(found in total.allowed for found, total in zip(sums[1:], totals)):
            return 0
        return self.weight_factors.weight([sums[0], *sums[1 + len(totals) :]])

    def readers(self, quotient: QuotientGraph) -> Readers:
        embedding, position = self._embedding, self._factors.lattice.position
        sites: dict[Site, list[Site]] = {}
        if any(cells for _, cells in self._roots):
            for site in map(embedding.site, stopping.checked(quotient.places)):
                sites.setdefault(position(site), []).append(site)
        width = max(len(cells) for _, cells in self._roots)
        roots: list[int] = []
        rows = []
        listed: list[list[int]] = [[] for _ in quotient.sizes]
        for root, cells in self._roots:
            ends = [ends_of(cell) for cell in cells]
            own = {end for pair in ends for end in pair}
            shifts = {minus(site, end) for end in own for site in sites.get(position(end), ())}
            limits.check_collection(len(roots) + len(shifts))
            for shift in stopping.checked(sorted(shifts)):
                row = [
                    quotient.cell(*(embedding.point(plus(e, shift)) for e in pair)) for pair in ends
                ]
                for cell in set(row):
                    listed[cell].append(len(roots))
                roots.append(root)
                rows.append(row + [quotient.beyond] * (width - len(row)))
        nodes = np.array(self._nodes or [[0, 0, 0]], np.int64)
        return Readers(
            nodes[:, 0].copy(),
            nodes[:, 1:].copy(),
            self._rows,
            np.array(self._caps, np.int64),
            np.array(roots, np.int64),
            np.array(rows, np.int64).reshape(len(rows), width),
            np.cumsum([0, *map(len, listed)], dtype=np.int64),
            np.array([reader for each in listed for reader in each], np.int64),
        )


@jit.part
def reread(readers: Readers, readings: Readings, values: Array, cell: int) -> None:
    """Bring the readings up to date, after this cell has changed."""
    asks, children, leaves, caps, roots, cells, first, listed = readers
    leaf, least, sums, floor, walk, is_met = readings
    for place in range(first[cell], first[cell + 1]):
        reader = listed[place]
        node = roots[reader]
        while node >= 0:
            node = children[node, max(values[cells[reader, asks[node]]], 0)]
        for column in range(len(sums)):
            sums[column] += leaves[~node, column] - leaves[leaf[reader], column]
        leaf[reader] = ~node
        hope = 0
        for column in range(len(caps)):
            floor[column] -= least[reader, column]
            least[reader, column] = leaves[~node, column] * (caps[column] < _NO_CAP)
            hope += least[reader, column]
        # No capped column has a negative entry, so a leaf with none but 0 is the least.
        walk[0], count, done = roots[reader], min(hope, 1), 0
        while done < count:
            node = walk[done]
            done += 1
            value = values[cells[reader, asks[node]]]
            for option in range(children.shape[1]):
                if value != UNDECIDED and value != option:
                    continue
                child = children[node, option]
                if child < 0:
                    for column in range(len(caps)):
                        if caps[column] < _NO_CAP:
                            low = min(least[reader, column], leaves[~child, column])
                            least[reader, column] = low
                elif not is_met[child]:
                    is_met[child], walk[count] = 1, child
                    count += 1
        for done in range(count):
            is_met[walk[done]] = 0
        for column in range(len(caps)):
            floor[column] += least[reader, column]
