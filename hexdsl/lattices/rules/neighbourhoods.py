"""All that a lattice says of one site, as one decision diagram over what the sweep decides.

The diagrams of its rules and weights are multiplied together. So is a symbol for each total, to the
power of the site's term. Common factors of the weights are then moved to the top.

Invariant: two nodes are the same if and only if they weigh all completions alike. So a node is all
that a state must remember of a site's rules, and DEAD comes as soon as no completion passes.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial, reduce
from typing import Any, NamedTuple

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import BONDS, HERE, Bond, Held, Lattice, Query, Site, offsets_in
from hexdsl.lattices.geometry.vectors import Matrix, applied
from hexdsl.lattices.rules.implied import bonds_have_ends, covered_once
from hexdsl.lattices.rules.slots import Slots
from hexdsl.lattices.rules.tabulate import Failure, Known, Resolver, Tabulator, Variable
from hexdsl.process.builder import Numbering
from hexdsl.process.diagrams import Place
from hexdsl.runtime import limits, stack
from hexdsl.values.rejection import blamed

DEAD, PASSED = 0, 1

# The factor gained, and the next node.
Edge = tuple[Scalar, int]


class Node(NamedTuple):
    place: Place
    # By value.
    edges: tuple[Edge, ...]


def total_symbols(number: int) -> tuple[str, str]:
    """Those whose powers are what a total gains, and what it loses. No program has such a name."""
    return f"#{number}+", f"#{number}-"


class Neighbourhoods:
    def __init__(self, lattice: Lattice, columns: int | None = None) -> None:
        """With a number of columns, they need be right only for arrays no wider."""
        self.lattice = lattice
        self._tabulator = Tabulator(lattice)
        self._diagrams = self._tabulator.diagrams
        self.queries = self._tabulator.queries
        self.slots = Slots(lattice, self._tabulator, columns)
        # Slot 0 decides a site's value together with its bonds to later sites, which are the low
        # bits of the option's number.
        self.bond_bits = _most_later_bonds(lattice)
        values = [value for value in lattice.values for _ in range(1 << self.bond_bits)]
        # By slot, its values. In an array, one more stands for a column beyond either end.
        self.answers = [(*values, None), *(slot.answers for slot in self.slots.listed)]
        self.nodes: Numbering[Node | str] = Numbering(["dead", "passed"])
        # All that the rules have given so far.
        self.weights: set[Scalar] = set()
        self._normal = cache(self._find_normal)
        self._factored = cache(_factored)
        self._product_of = cache(self._find_product)
        self.renamed = cache(self._find_renamed)
        # Each filled site of a shape has at least this power of z, which is charged apart.
        self.site_power = self._find_site_power() if lattice.shapes else 0
        # And so has each bond, if the bonds hold a shape together.
        is_bonded = lattice.shapes and lattice.partitions[0].kind == BONDS
        self.bond_power = scalars.lowest_power(lattice.bond_weight, scalars.SIZE) * is_bonded

    def most_cells(self, order: int) -> int | None:
        """Of a shape within this power of z, if that bounds them."""
        cost = self.site_power + self.bond_power
        return (order + self.bond_power) // cost if cost else None

    def weigh(self, resolve: Resolver, is_strict: bool = False) -> Edge:
        """The product of the rules at one site: a factor, and a node for the rest.

        If it is strict, a neighbourhood that cannot occur is dead, which favours no value.
        """
        diagram = self._product(resolve)
        if is_strict:
            diagram = self._tabulator.at_centre(diagram, resolve, is_strict)
        if self.site_power:
            refund = scalars.power(scalars.symbol(scalars.SIZE), -self.site_power)
            diagram = self._diagrams.times(diagram, self._if_filled(resolve, refund, 1))
        if self.lattice.bonds:
            diagram = self._diagrams.times(
                diagram, bonds_have_ends(self.lattice, self._diagrams, resolve)
            )
        if self.lattice.has_tiles:
            diagram = self._diagrams.times(
                diagram, covered_once(self.lattice, self._diagrams, resolve)
            )
        try:
            return self._normal(diagram)
        except Failure as failure:
            raise self._tabulator.explained(diagram, failure, resolve) from None

    def _if_filled(self, resolve: Resolver, filled: Scalar, empty: Scalar) -> int:
        centre = self._tabulator.variable(resolve(HERE))
        return self._diagrams.combined(lambda value: filled if value != 0 else empty, centre)

    def _find_site_power(self) -> int:
        """Also finds every query, since it tabulates the rules with no site known."""
        powers = []
        for position in self.lattice.positions:
            resolve = self._anywhere(position)
            diagram = self._diagrams.times(self._product(resolve), self._if_filled(resolve, 1, 0))
            weights = [w for w in self._diagrams.leaves(diagram) if not isinstance(w, HexError)]
            powers += [scalars.lowest_power(w, scalars.SIZE) for w in weights if w != 0]
        return min(powers, default=1)

    def _anywhere(self, position: Site) -> Resolver:
        """With no regard to any sweep: each site and each bond is a place of its own."""
        lattice, offsets = self.lattice, offsets_in(self.lattice.bonds)
        domain, answers = tuple(range(len(lattice.values))), (*lattice.values, None)

        def resolve(query: Query) -> Variable | Known:
            if isinstance(query, tuple):
                return Variable((*query, 0), domain, answers)
            if not isinstance(query, Bond):
                return Known(position)
            if not lattice.may_bond(position, query.offset):
                return Known(0)
            return Variable((0, 0, 1 + offsets.index(query.offset)), (0, 1), (0, 1, 0))

        return resolve

    def has_symmetry(self, matrix: Matrix) -> bool:
        """Whether this linear map keeps the links, and each neighbourhood's weight, of a shape."""
        lattice = self.lattice
        for offsets in map(offsets_in, (lattice.links, lattice.bonds)):
            if lattice.period != (1, 1) or {applied(matrix, o) for o in offsets} != set(offsets):
                return False
        asked = [q.offset if isinstance(q, Bond) else q for q in self.queries]
        images = [applied(matrix, offset) for offset in asked if isinstance(offset, tuple)]
        if any(k.denominator != 1 for image in images for k in image):
            return False
        plain = self._anywhere((0, 0))

        def moved(query: Query) -> Variable | Known:
            if isinstance(query, str | Held):
                return plain(query)
            x, y = map(int, applied(matrix, query.offset if isinstance(query, Bond) else query))
            return plain(Bond((x, y)) if isinstance(query, Bond) else (x, y))

        return self._product(moved) == self._product(plain)

    def _product(self, resolve: Resolver) -> int:
        tabulated = partial(self._tabulator.diagram, resolve=resolve)
        rules = tuple(map(tabulated, self.lattice.rules))
        terms = tuple(tabulated(total.term) for total in self.lattice.totals)
        product = self._product_of(rules)
        if not terms and not self.slots.listed:
            return product
        for factor in [*self._totals(terms), *self._slot_rules(resolve)]:
            product = self._diagrams.times(product, factor)
        return self._tabulator.at_centre(product, resolve)

    def _find_product(self, rules: tuple[int, ...]) -> int:
        leaves = (leaf for rule in rules for leaf in self._diagrams.leaves(rule))
        self.weights.update(leaf for leaf in leaves if not isinstance(leaf, HexError))
        return reduce(self._diagrams.times, rules, self._diagrams.leaf(1))

    def _totals(self, terms: Sequence[int]) -> Iterator[int]:
        def weight(number: int, term: int | HexError) -> Scalar | HexError:
            if isinstance(term, HexError):
                return term
            with blamed(self.lattice.totals[number].clause):
                return scalars.power(scalars.symbol(total_symbols(number)[term < 0]), abs(term))

        for number, diagram in enumerate(terms):
            yield self._diagrams.combined(partial(weight, number), diagram)

    def _slot_rules(self, resolve: Resolver) -> Iterator[int]:
        """That each slot holds what it should."""
        lattice, tabulator, combined = self.lattice, self._tabulator, self._diagrams.combined
        tabulated = partial(tabulator.diagram, resolve=resolve)
        held = [tabulator.variable(resolve(Held(k, HERE))) for k in range(len(self.slots.listed))]
        for track, own in zip(lattice.tracks, held):
            with blamed(track.clause):
                yield combined(_is_kept, tabulated(track.step), own)
            if track.finish:
                beyond = tabulator.variable(resolve(track.direction))
                yield combined(
                    lambda holds, next: holds if next is None else 1,
                    tabulated(track.finish),
                    beyond,
                )
        if lattice.image:
            yield combined(_is_image, tabulated(lattice.image), held[-1])

    @stack.recursive
    def _find_normal(self, diagram: int) -> Edge:
        place, content = self._diagrams.listed[diagram]
        if place is None:
            if isinstance(content, HexError):
                raise content
            return (content, PASSED) if content != 0 else (0, DEAD)
        return self._node(place, [self._normal(child) for child in content])

    def _node(self, place: Place, children: Sequence[Edge]) -> Edge:
        factors, nodes = zip(*children)
        common, rest = self._factored(factors)
        return common, self.nodes[Node(place, tuple(zip(rest, nodes)))]

    @stack.recursive
    def _find_renamed(self, number: int, order: tuple[int, ...]) -> Edge:
        """The node once each site value order[k] is called k. The factor is 1 or -1."""
        node = self.nodes.listed[number]
        if not isinstance(node, Node):
            return 1, number
        edges = node.edges
        if node.place[2] == 0:
            edges = (*(edges[k] for k in order), edges[-1])
        children = [(weight, *self.renamed(child, order)) for weight, child in edges]
        return self._node(node.place, [(scalars.multiply(w, s), k) for w, s, k in children])


def _most_later_bonds(lattice: Lattice) -> int:
    """Half of a site's links lead to later sites; but on a ring, or in a unit cell, more may."""
    counts = [0]
    for offsets in (lattice.bonds or {}).values():
        upright = sum(dx == 0 for dx, _ in offsets) // 2 * lattice.wrap
        counts.append(len(offsets) // 2 + upright if lattice.period == (1, 1) else len(offsets))
    if lattice.bonds:
        with blamed(lattice.clauses["bond via"]):
            limits.check_collection(len(lattice.values) << 10 + max(counts))
    return max(counts)


def _factored(factors: tuple[Scalar, ...]) -> tuple[Scalar, tuple[Scalar, ...]]:
    common = scalars.common_factor(factors)
    divided = {factor: scalars.divide(factor, common) for factor in set(factors)}
    return common, tuple(map(divided.__getitem__, factors))


def _is_kept(kept: Any, held: Any) -> Any:
    """Beyond the array, where this does not matter, a rule gives 1."""
    return int(held in kept) if isinstance(kept, tuple) else kept


def _is_image(value: Any, held: Any) -> Any:
    return value if isinstance(value, HexError) else int(value == held)
