"""Tabulate a lattice's rules as decision diagrams over the sites around one site.

A rule is run with the answers known so far, until it asks about another site; then once more for
each value of that site. So it is evaluated once per neighbourhood that it can tell apart. The tree
of its questions is then put in the order of the sweep, with equal subtrees shared and common
factors of the weights moved to the top.

Invariant: two nodes are the same if and only if they weigh all completions alike. So a node is all
that a state must remember of a rule, and DEAD comes as soon as no completion passes.
"""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import cache, reduce
from random import Random
from typing import Any, NamedTuple

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.lattices.description import HERE, Lattice, LocalRule, Offset, Query, Site
from hexdsl.lattices.rules.diagrams import Diagrams
from hexdsl.lattices.views import Matrix, applied
from hexdsl.process.builder import Numbering
from hexdsl.runtime import limits, progress, stack

DEAD, PASSED = 0, 1
_MOST_SITES = 400
_PROBES = 48


class Variable(NamedTuple):
    """A site that the sweep decides: where it lies from the centre, and its values by number."""

    place: Offset
    domain: tuple[int, ...]


class Known(NamedTuple):
    value: Any


Resolver = Callable[[Query], Variable | Known]


class Node(NamedTuple):
    place: Offset
    # By value: the factor gained, and the next node.
    edges: tuple[tuple[Scalar, int], ...]


class _Asked(Exception):
    """Ends a run of a rule at a question with no answer yet."""


class _Tree:
    """What a rule does after some answers: it asks a query, or has an outcome."""

    __slots__ = ("children", "outcome", "query")

    def __init__(self, rule: LocalRule, answers: dict[Query, Any]) -> None:
        def ask(query: Query) -> Any:
            if query not in answers:
                raise _Asked(query)
            return answers[query]

        self.children: dict[Hashable, _Tree] = {}
        self.query: Query | None = None
        self.outcome: Scalar | HexError = 0
        try:
            self.outcome = rule(ask)
        except _Asked as asked:
            self.query = asked.args[0]
        except LimitError:
            raise
        except HexError as fault:  # It counts only where the site's other rules hold.
            self.outcome = fault


def _too_large() -> LimitError:
    what = "a neighbourhood is too large to tabulate within the limit of {} cases"
    return limits.passed("max-items", what, "write rules that each read fewer sites")


class Neighbourhoods:
    def __init__(self, lattice: Lattice) -> None:
        self.lattice = lattice
        # In an array, one more value stands for `none`: a column beyond either end.
        self.values = [*lattice.values, None]
        self.outside = len(lattice.values)
        self.nodes: Numbering[Node | str] = Numbering(["dead", "passed"])
        self.queries: dict[Query, None] = {HERE: None}
        # All that the rules have given so far.
        self.weights: set[Scalar] = set()
        self._runs = 0
        self._roots: dict[LocalRule, _Tree] = {}
        self._diagrams = Diagrams()
        self._tabulated: dict[Hashable, int] = {}
        self._normal = cache(self._find_normal)
        # Each filled site of a shape has at least z^toll. That is charged apart from the rest.
        self.toll = self._find_toll() if lattice.shapes else 0

    def weigh(self, resolve: Resolver) -> tuple[Scalar, int]:
        """The product of the rules at one site: a factor, and a node for the rest."""
        diagram = self._product(resolve)
        if self.toll:
            refund = scalars.power(scalars.symbol(scalars.SIZE), -self.toll)
            diagram = self._diagrams.times(diagram, self._if_filled(resolve, refund, 1))
        return self._normal(diagram)

    def _if_filled(self, resolve: Resolver, filled: Scalar, empty: Scalar) -> int:
        centre = resolve(HERE)
        if isinstance(centre, Known):
            return self._diagrams.leaf(empty)
        leaves = [self._diagrams.leaf(filled if value != 0 else empty) for value in self.values]
        return self._choose(centre, {k: leaves[k] for k in centre.domain})

    def _find_toll(self) -> int:
        """Also finds every query, since it tabulates the rules with no site known."""
        powers = []
        for position in self.lattice.positions:
            resolve = self._anywhere(position)
            diagram = self._diagrams.times(self._product(resolve), self._if_filled(resolve, 1, 0))
            weights = [w for w in self._diagrams.leaves(diagram) if not isinstance(w, HexError)]
            powers += [scalars.lowest_power(w, scalars.SIZE) for w in weights if w != 0]
        return min(powers, default=1)

    def _anywhere(self, position: Site) -> Resolver:
        domain = tuple(range(self.outside))
        return lambda query: Known(position) if isinstance(query, str) else Variable(query, domain)

    def has_symmetry(self, matrix: Matrix) -> bool:
        """Whether this linear map keeps the links, and each neighbourhood's weight, of a shape."""
        offsets = self.lattice.offsets
        if self.lattice.period != (1, 1) or {applied(matrix, o) for o in offsets} != set(offsets):
            return False
        images = {q: applied(matrix, q) for q in self.queries if not isinstance(q, str)}
        if any(k.denominator != 1 for image in images.values() for k in image):
            return False
        plain = self._anywhere((0, 0))

        def moved(query: Query) -> Variable | Known:
            if isinstance(query, str):
                return plain(query)
            return plain((int(images[query][0]), int(images[query][1])))

        return self._product(moved) == self._product(plain)

    def _product(self, resolve: Resolver) -> int:
        """Sites whose queries resolve alike share one diagram."""
        if (signature := tuple(map(resolve, self.queries))) not in self._tabulated:
            with progress.stage("tabulating the rules", "neighbourhoods") as self._stage:
                factors = [self._tabulate(rule, resolve) for rule in self.lattice.rules]
            signature = tuple(map(resolve, self.queries))
            self._tabulated[signature] = reduce(
                self._diagrams.times, factors, self._diagrams.leaf(1)
            )
        return self._tabulated[signature]

    def _run(self, rule: LocalRule, answers: dict[Query, Any]) -> _Tree:
        self._runs += 1
        self._stage.done = self._runs
        if self._runs > limits.current.get().max_items or len(answers) > _MOST_SITES:
            raise _too_large()
        return _Tree(rule, answers)

    def _tabulate(self, rule: LocalRule, resolve: Resolver) -> int:
        resolve = cache(resolve)
        answers: dict[Query, Any] = {}
        chosen: dict[Offset, int] = {}

        def answer(tree: _Tree, query: Query, value: Any) -> int:
            answers[query] = value
            if value not in tree.children:
                tree.children[value] = self._run(rule, answers)
            diagram = stack.deeper(walk, tree.children[value])
            del answers[query]
            return diagram

        def branch(site: Variable, go_on: Callable[[Any], int]) -> int:
            if site.place in chosen:  # Under `wrap`, two offsets can be one site.
                return go_on(self.values[chosen[site.place]])
            children = {}
            for number in self._possible(site, chosen):
                chosen[site.place] = number
                is_absent = site.place == HERE and number == self.outside
                children[number] = (
                    self._diagrams.leaf(1) if is_absent else go_on(self.values[number])
                )
                del chosen[site.place]
            return self._choose(site, children)

        def walk(tree: _Tree) -> int:
            query = tree.query
            if query is None:
                if not isinstance(tree.outcome, HexError):
                    self.weights.add(tree.outcome)
                return self._diagrams.leaf(tree.outcome)
            self.queries[query] = None
            site = resolve(query)
            if isinstance(site, Known):
                return answer(tree, query, site.value)
            return branch(site, lambda value: answer(tree, query, value))

        if rule not in self._roots:
            self._roots[rule] = self._run(rule, {})
        if self._is_hopeless(rule, resolve):
            raise _too_large()
        centre = resolve(HERE)
        if isinstance(centre, Known):
            return walk(self._roots[rule])
        return branch(centre, lambda _: walk(self._roots[rule]))

    def _is_hopeless(self, rule: LocalRule, resolve: Resolver) -> bool:
        """Foresee too many cases, by Knuth's estimate of a tree from random ways down it.

        If a third of the ways pass 4 times the limit in choices, the leaves pass the limit.
        """
        random, most = Random(0), 4 * limits.current.get().max_items
        is_deep = []
        for _ in range(_PROBES):
            chosen: dict[Offset, int] = {}
            cases = 1

            def ask(query: Query, chosen: dict[Offset, int] = chosen) -> Any:
                nonlocal cases
                site = resolve(query)
                if isinstance(site, Known):
                    return site.value
                if site.place not in chosen:
                    cases *= len(site.domain)
                    if not 0 < cases <= most or len(chosen) > _MOST_SITES:
                        raise _Asked(query)
                    chosen[site.place] = random.choice(site.domain)
                return self.values[chosen[site.place]]

            with suppress(_Asked, HexError):
                rule(ask)
            is_deep.append(cases > most)
        return 3 * sum(is_deep) >= _PROBES

    def _possible(self, site: Variable, chosen: dict[Offset, int]) -> Sequence[int]:
        """An array's columns have no gaps, so some mixtures of `none` and values cannot occur."""
        if self.lattice.shapes:
            return site.domain
        x = site.place[0]
        for (other, _), number in chosen.items():
            if number != self.outside and min(0, other) <= x <= max(0, other):
                return site.domain
            if number == self.outside and min(0, x) <= other <= max(0, x):
                return [self.outside]
        return [*site.domain, self.outside]

    def _choose(self, site: Variable, children: dict[int, int]) -> int:
        """A value that cannot occur does as one that can, which adds nothing to remember."""
        anything = next(iter(children.values()), self._diagrams.leaf(0))
        every = tuple(children.get(number, anything) for number in range(len(self.values)))
        return self._diagrams.choose(site.place, every)

    @stack.recursive
    def _find_normal(self, diagram: int) -> tuple[Scalar, int]:
        place, content = self._diagrams.listed[diagram]
        if place is None:
            if isinstance(content, HexError):
                raise content
            return (content, PASSED) if content != 0 else (0, DEAD)
        children = [self._normal(child) for child in content]
        common = scalars.common_factor([factor for factor, _ in children])
        edges = tuple((scalars.divide(factor, common), node) for factor, node in children)
        return common, self.nodes[Node(place, edges)]
