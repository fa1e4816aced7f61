"""A lattice with so many rows, as the machines that between them count each object once."""

from collections.abc import Sequence

from hexdsl.lattices.description import Lattice
from hexdsl.lattices.geometry.box import refuse_pockets
from hexdsl.lattices.geometry.grid import Grid
from hexdsl.lattices.geometry.strip import strip_views, survey_of
from hexdsl.lattices.geometry.vectors import IDENTITY
from hexdsl.lattices.rules.neighbourhoods import Neighbourhoods
from hexdsl.lattices.sweep.layout import Layout, Tallied
from hexdsl.lattices.sweep.machine import Machine
from hexdsl.lattices.weight_factors import WeightFactors


def neighbourhoods_of(
    lattice: Lattice, columns: int | None = None, only_counts: bool = False
) -> Neighbourhoods:
    return Neighbourhoods(lattice, survey_of(lattice), columns, only_counts)


class Strip:
    def __init__(
        self,
        neighbourhoods: Neighbourhoods,
        rows: int,
        order: int | None = None,
        on_edges: Sequence[int] = (),
    ) -> None:
        """With an order, a state also counts the power of z, and dies beyond that one.

        The totals on the edges are not in the states, and rule nothing out. See signed_totals.py.
        """
        self._on_edges = on_edges
        self.neighbourhoods, self.lattice = neighbourhoods, neighbourhoods.lattice
        self.factors = WeightFactors()
        views = list(strip_views(self.lattice, rows))
        grids = [Grid(self.lattice, view, neighbourhoods.carried) for view in views]
        layouts = [self._layout(grid, order) for grid in grids]
        refuse_pockets(self.lattice, IDENTITY)
        self.machines = [(grid, layout.machine) for grid, layout in zip(grids, layouts)]
        # Whether its options are ranks, so that it counts each class of relabellings once.
        self.by_rank = all(layout.by_rank for layout in layouts)
        # The totals that have a negative term, and so no bound.
        self.signed = sorted({number for layout in layouts for number in layout.signed})
        # The clauses of those, and of such totals per piece.
        sums = [[k for own in machine.partitions for k in own.sums] for _, machine in self.machines]
        self.unbounded = [self.lattice.totals[number].clause for number in self.signed] + [
            total.clause
            for total, *own in zip(self.lattice.piece_totals, *sums)
            if any(each.is_signed for each in own)
        ]

    def _layout(self, grid: Grid, order: int | None, tallied: Tallied | None = None) -> Layout:
        plan = grid.plan(self.neighbourhoods.queries)
        return Layout(self.neighbourhoods, plan, self.factors, order, tallied, self._on_edges)

    def tallying(self, tallied: Tallied) -> list[Machine]:
        return [self._layout(grid, None, tallied).machine for grid, _ in self.machines]
