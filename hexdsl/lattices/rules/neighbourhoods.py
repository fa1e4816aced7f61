"""All that a lattice says of one site, as one decision diagram over what the sweep decides.

The diagrams of its rules and weights are multiplied together. So is a symbol for each total, to the
power of the site's term. Only to count, diagrams whose product would be large are kept apart.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial, reduce
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import BONDS, HERE, Held, Lattice, LocalRule
from hexdsl.lattices.plan import Centre, Resolver, Survey, Variable
from hexdsl.lattices.rules.implied import absent_together, bonds_have_ends, covered_once
from hexdsl.lattices.rules.nodes import Edge, RuleNodes, grouped, total_weight
from hexdsl.lattices.rules.tabulate import Failure, Tabulator
from hexdsl.lattices.rules.tracks import TrackValues, is_image, is_kept
from hexdsl.values.rejection import blamed


class Neighbourhoods:
    def __init__(
        self, lattice: Lattice, survey: Survey, columns: int | None, only_counts: bool = False
    ) -> None:
        """With a number of columns, they need be right only for arrays no wider."""
        self.lattice, self._only_counts = lattice, only_counts
        self._tabulator = Tabulator(lattice)
        self._diagrams, self.queries = self._tabulator.diagrams, self._tabulator.queries
        self._lines = list(self._find_lines(survey, columns))
        self.carried = [line.carried() for line in self._lines]
        self.is_complete = all(line.is_complete for line in self._lines)
        # Whether they are the same as if they were not only for counting.
        self.is_plain = not (only_counts and lattice.tracks)
        self.nodes = RuleNodes(self._diagrams, len(lattice.values))
        # All that the rules have given so far.
        self.weights: set[Scalar] = set()
        self._grouped = cache(self._find_groups)
        # Each filled site of a shape has at least this power of z, which is charged apart.
        self.site_power = self._find_site_power(survey) if lattice.shapes else 0
        # And so has each bond, if the bonds hold a shape together.
        is_bonded = lattice.shapes and lattice.partitions[0].kind == BONDS
        self.bond_power = scalars.lowest_power(lattice.bond_weight, scalars.SIZE) * is_bonded

    def _find_lines(self, survey: Survey, columns: int | None) -> Iterator[TrackValues]:
        lattice = self.lattice
        for track, points in zip(lattice.tracks, survey.lines):
            line = TrackValues(self._tabulator, points, track.initial)
            with blamed(track.clause):
                line.add_track(track, columns)
                if self._only_counts:
                    line.shorten(track, columns, may_be_late=self._tabulator.has_ends)
            yield line
        for image, clause in lattice.images:
            line = TrackValues(self._tabulator, survey.lines[-1])
            with blamed(clause):
                line.add_image(image)
            yield line

    def most_cells(self, order: int) -> int | None:
        """The most that a shape within this power of z can have, if that bounds them."""
        cost = self.site_power + self.bond_power
        return (order + self.bond_power) // cost if cost else None

    def weigh(self, centre: Centre, is_strict: bool = False) -> list[Edge]:
        """The diagrams of one site, each as a factor and a node for the rest.

        If it is strict, a neighbourhood that cannot occur is dead, which favours no value.
        """
        resolve, times = centre.resolve, self._diagrams.times
        first, *others = self.products(resolve, centre.point)
        if is_strict:
            first = self._tabulator.at_centre(first, resolve, is_strict)
        for implied in self._implied(resolve):
            first = times(first, implied)
        try:
            return list(map(self.nodes.normal, [first, *others]))
        except Failure as failure:
            raise self._tabulator.explained(first, failure, resolve) from None

    def _implied(self, resolve: Resolver) -> Iterator[int]:
        if self.site_power:
            refund = scalars.power(scalars.symbol(scalars.SIZE), -self.site_power)
            yield self._if_filled(resolve, refund, 1)
        if self.lattice.bonds:
            yield bonds_have_ends(self.lattice, self._diagrams, resolve)
        if self.lattice.has_tiles:
            yield covered_once(self.lattice, self._diagrams, resolve)

    def _if_filled(self, resolve: Resolver, filled: Scalar, empty: Scalar) -> int:
        centre = self._tabulator.variable(resolve(HERE))
        return self._diagrams.combined(lambda value: filled if value != 0 else empty, centre)

    def _find_site_power(self, survey: Survey) -> int:
        """Also finds every query, since it tabulates the rules with no site known."""
        powers = []
        for resolve in survey.positions:
            (product,) = self.products(resolve)
            diagram = self._diagrams.times(product, self._if_filled(resolve, 1, 0))
            weights = [w for w in self._diagrams.leaves(diagram) if not isinstance(w, HexError)]
            powers += [scalars.lowest_power(w, scalars.SIZE) for w in weights if w != 0]
        return min(powers, default=1)

    def products(self, resolve: Resolver, point: int = 0) -> list[int]:
        """Diagrams that between them have all the clauses at one site."""
        lattice, tabulator = self.lattice, self._tabulator
        rules = [diagram for rule in lattice.rules for diagram in self._parts(rule, resolve)]
        leaves = (leaf for rule in rules for leaf in tabulator.leaves(rule))
        self.weights.update(leaf for leaf in leaves if not isinstance(leaf, HexError))
        terms = [tabulator.diagram(total.term, resolve) for total in lattice.totals]
        groups = self._grouped((*rules, *self._totals(terms), *self._line_rules(resolve, point)))
        if not terms and not self._lines:
            return groups
        groups = [tabulator.at_centre(group, resolve) for group in groups]
        for number in range(len(self._lines)):
            centre, own = resolve(HERE), resolve(Held(number, HERE))
            if isinstance(centre, Variable) and isinstance(own, Variable) and own.when.late:
                absent = absent_together(self._diagrams, centre, own)
                groups[-1] = self._diagrams.times(groups[-1], absent)
        return groups

    def _parts(self, rule: LocalRule, resolve: Resolver) -> list[int]:
        if not self._only_counts:
            return [self._tabulator.diagram(rule, resolve)]
        parts = self._tabulator.parts(rule, resolve)
        self.is_plain &= len(parts) == 1
        return parts

    def _find_groups(self, factors: tuple[int, ...]) -> list[int]:
        """An error counts only where the other rules hold, so then all are multiplied."""
        if not self._only_counts or any(map(self._tabulator.can_fail, factors)):
            return [reduce(self._diagrams.times, factors, self._diagrams.leaf(1))]
        groups = grouped(self._diagrams, factors)
        self.is_plain &= len(groups) == 1
        return groups

    def _totals(self, terms: Sequence[int]) -> Iterator[int]:
        def weight(number: int, term: int | HexError) -> Scalar | HexError:
            if isinstance(term, HexError):
                return term
            with blamed(self.lattice.totals[number].clause):
                return total_weight(number, term)

        for number, diagram in enumerate(terms):
            yield self._diagrams.combined(partial(weight, number), diagram)

    def _line_rules(self, resolve: Resolver, point: int) -> Iterator[int]:
        """That each track, and the image, holds what it should."""
        lattice, tabulator, combined = self.lattice, self._tabulator, self._diagrams.combined
        tabulated = partial(tabulator.diagram, resolve=resolve)
        held = [tabulator.variable(resolve(Held(k, HERE))) for k in range(len(self._lines))]
        for track, line, own in zip(lattice.tracks, self._lines, held):
            with blamed(track.clause):
                yield combined(partial(is_kept, line, point), tabulated(track.step), own)
            if track.finish:
                beyond = tabulator.variable(resolve(track.direction))
                yield combined(_if_last, tabulated(track.finish), beyond)
        for (image, _), own in zip(lattice.images, held[len(lattice.tracks) :]):
            yield combined(is_image, tabulated(image), own)


def _if_last(holds: Any, following: Any) -> Any:
    return holds if following is None else 1
