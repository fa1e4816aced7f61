"""A lattice's rules, weights and totals as diagrams that belong to no site.

A *cell* is a site (x, y), or a bond (x, y, x', y') with its lesser end first. These diagrams read
cells of one component, so a symmetry can move them. A value is read as a number, with 0 for 0.

Invariant: a shape's weight is the product of the factors of its component, moved by all the periods
of that component. All but finitely many of them are 1, and add 0 to each total.
"""

from collections.abc import Iterator
from functools import cache, reduce
from typing import NamedTuple

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import Lattice, Site, offsets_in, plus
from hexdsl.lattices.geometry.resolver import Unswept, resolver
from hexdsl.lattices.local import probes, seeing
from hexdsl.lattices.plan import Resolver
from hexdsl.lattices.rules.implied import bonds_have_ends
from hexdsl.lattices.rules.tabulate import Failure, Tabulator
from hexdsl.lattices.symmetry.embedding import Component, reduced
from hexdsl.process.diagrams import Diagrams, Place
from hexdsl.runtime import stack

Cell = Place


def cell_of(*ends: Site) -> Cell:
    return tuple(k for end in sorted(ends) for k in end)


def ends_of(cell: Cell) -> list[Site]:
    return list(zip(cell[::2], cell[1::2]))


class LocalFactor(NamedTuple):
    """What the clauses say at one site, its centre. In an error's place, a diagram has 0."""

    centre: Site
    # One for each rule or weight, and their product.
    rules: list[int]
    product: int
    # One for each total.
    terms: list[int]


class FactorGraph:
    def __init__(self, lattice: Lattice) -> None:
        self.lattice, self.diagrams = lattice, Diagrams()
        self.values = sorted(lattice.values, key=lambda value: value != 0)
        self._tabulator = Tabulator(lattice)
        self._offsets = offsets_in(lattice.bonds)
        self.of = cache(self._find_factors)

    def width(self, cell: Cell) -> int:
        return len(self.values) if len(ends_of(cell)) == 1 else 2

    def is_set(self, cell: Cell, diagrams: Diagrams) -> int:
        """1 if the cell is not 0, and else 0."""
        return diagrams.node(cell, tuple(diagrams.leaf(min(k, 1)) for k in range(self.width(cell))))

    def may_be_filled(self, component: Component) -> bool:
        """False if the rules at each of its sites keep that site 0."""
        diagrams = self.diagrams
        return any(
            diagrams.times(self._at(component, site).product, self.is_set(site, diagrams))
            != diagrams.leaf(0)
            for site in component.anchors.values()
        )

    def _find_factors(self, component: Component) -> list[LocalFactor]:
        """A centre need not lie in the component to read it."""
        anchors = {reduced(component.periods, site): site for site in component.anchors.values()}
        centres = seeing(anchors.values(), probes(self.lattice))
        classes = {reduced(component.periods, centre) for centre in centres}
        return [self._at(component, anchors.get(centre, centre)) for centre in sorted(classes)]

    def _at(self, component: Component, centre: Site) -> LocalFactor:
        lattice, tabulator = self.lattice, self._tabulator
        resolve, times = self._resolver(component, centre), tabulator.diagrams.times
        rules = [tabulator.diagram(rule, resolve) for rule in lattice.rules]
        terms = [tabulator.diagram(total.term, resolve) for total in lattice.totals]
        product = reduce(times, rules, tabulator.diagrams.leaf(1))
        for error in self._errors(product, terms, resolve):
            raise error
        return LocalFactor(
            centre,
            [self._placed(rule, centre) for rule in rules],
            self._placed(product, centre),
            [self._placed(term, centre) for term in terms],
        )

    def _errors(self, product: int, terms: list[int], resolve: Resolver) -> Iterator[HexError]:
        """Those that no rule at the same site guards against."""
        diagrams = self._tabulator.diagrams
        whole = diagrams.times(product, bonds_have_ends(self.lattice, diagrams, resolve))
        for term in terms:
            faults = diagrams.combined(lambda k: k if isinstance(k, HexError) else 1, term)
            whole = diagrams.times(whole, faults)
        for leaf in diagrams.leaves(whole):
            if isinstance(leaf, Failure):
                yield self._tabulator.explained(whole, leaf, resolve)
            elif isinstance(leaf, HexError):
                yield leaf

    def _resolver(self, component: Component, centre: Site) -> Resolver:
        region = Unswept(
            self.lattice, lambda site: site if site in component else None, self.values
        )
        return resolver(self.lattice, region, centre)

    def _placed(self, diagram: int, centre: Site) -> int:
        """A tabulator's diagram as one of these, where no site lies beyond an array's end."""

        def cell(place: Place) -> Cell:
            dx, dy, bond, _ = place
            site = plus(centre, (dx, dy))
            return cell_of(site, plus(site, self._offsets[bond - 1])) if bond else site

        @cache
        @stack.recursive
        def walk(each: int) -> int:
            place, content = self._tabulator.diagrams.listed[each]
            if place is None:
                return self.diagrams.leaf(0 if isinstance(content, HexError) else content)
            return self.diagrams.choose(cell(place), tuple(map(walk, content[:-1])))

        return walk(diagram)
