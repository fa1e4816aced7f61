"""A rule at one site, as a decision diagram over the sites around it.

A small rule goes case by case: it is run with the answers known so far, until it asks about another
site, and then once more for each value of that site. A larger one is lifted: it is evaluated once,
on diagrams, and costs only what it has to remember. What cannot be lifted goes case by case again.

Invariant: both ways give the same leaf for every neighbourhood that can occur.
"""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import cache
from operator import add
from random import Random
from typing import Any

from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.lattices.description import (
    DEGREE,
    HERE,
    Ask,
    Lattice,
    LocalRule,
    Query,
)
from hexdsl.lattices.plan import CENTRE, Known, Resolver, Variable, When
from hexdsl.process.diagrams import Diagrams, Place, TooCostly
from hexdsl.runtime import limits, progress, stack

# Up to these numbers, cases are no slower than lifting. Shapes keep to them for longer, since the
# order in which cases meet the sites is part of the keys of the plane's checkpoints.
FEW_CASES, _FEW_CASES_OF_SHAPES = 500, 20_000
_STOPS_EARLY = 10
_MOST_SITES = 400
_PROBES = 48


class Failure(HexError):
    """The leaf for the errors of a lifted rule. Running the rule on such a case tells which."""

    def __init__(self, rule: LocalRule) -> None:
        super().__init__("this clause fails at some site", rule.clause)
        self.rule = rule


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
        self.outcome: Any = 0
        try:
            self.outcome = rule.run(ask)
        except _Asked as asked:
            self.query = asked.args[0]
        except LimitError:
            raise
        except HexError as fault:  # It counts only where the site's other rules hold.
            self.outcome = fault


def _too_large(rule: LocalRule) -> LimitError:
    what = "a neighbourhood is too large to tabulate within the limit of {} cases"
    error = limits.passed("max-items", what, "write rules that each read fewer sites")
    return error._at(rule.clause) if rule.clause else error


class Tabulator:
    def __init__(self, lattice: Lattice, has_ends: bool = True) -> None:
        self.diagrams = Diagrams()
        self.has_ends = has_ends and not lattice.shapes and not lattice.wrap_columns
        self._few = _FEW_CASES_OF_SHAPES if lattice.shapes else FEW_CASES
        # All that any rule has asked so far, and all that each has.
        self.queries: dict[Query, None] = {HERE: None}
        self._asked: dict[Hashable, dict[Query, None]] = {}
        self._with_degree = cache(self._find_with_degree)
        self._known: dict[Hashable, int] = {}
        self._roots: dict[LocalRule, _Tree] = {}
        # Of the rules with many cases: whether each can be lifted.
        self._lifts: dict[LocalRule, bool] = {}
        self.leaves = cache(self.diagrams.leaves)
        self._failures = cache(Failure)
        self._bonds = lattice.bond_queries
        self._has_few: dict[LocalRule, bool] = {}

    def parts(self, rule: LocalRule, resolve: Resolver) -> list[int]:
        """A rule of many cases as the diagrams of its parts, unless one is another's guard."""
        if rule.parts and not self._has_few_cases(rule, resolve) and len(rule.parts()) > 1:
            for part in rule.parts():
                if not self._has_few_cases(part, resolve):
                    self._lifts.setdefault(self._with_degree(part), True)
            parts = [self.diagram(part, resolve) for part in rule.parts()]
            if not any(map(self.can_fail, parts)):
                return parts
        return [self.diagram(rule, resolve)]

    def _has_few_cases(self, rule: LocalRule, resolve: Resolver) -> bool:
        """As far as a few probes at the first site tell."""
        rule = self._with_degree(rule)
        if rule not in self._has_few:
            self._has_few[rule] = _probed(rule, resolve, self._few, 5)[2] <= self._few
        return self._has_few[rule]

    def can_fail(self, diagram: int) -> bool:
        return any(isinstance(leaf, HexError) for leaf in self.leaves(diagram))

    def diagram(self, rule: LocalRule, resolve: Resolver) -> int:
        """Its leaves are the rule's values, and errors. A centre beyond the array gives 1."""
        asked = self._asked.setdefault((rule, *map(resolve, rule.facts)), {HERE: None})
        rule = self._with_degree(rule)

        @cache
        def noted(query: Query) -> Variable | Known:
            asked[query] = self.queries[query] = None
            return resolve(query)

        # Sites whose queries resolve alike share one diagram.
        if (known := self._known.get((rule, *map(noted, asked)))) is None:
            known = self._tabulated(rule, noted, resolve)
            self._known[rule, *map(noted, asked)] = known
        return known

    def _find_with_degree(self, rule: LocalRule) -> LocalRule:
        """The rule, asking for each bond where it would ask for their number."""
        bonds, lift = self._bonds, rule.lift
        if not bonds or not lift:
            return rule

        def run(ask: Ask) -> Any:
            return rule.run(lambda query: sum(map(ask, bonds)) if query == DEGREE else ask(query))

        def lifted(diagrams: Diagrams, ask: Ask) -> int:
            def degree() -> Any:
                total = diagrams.leaf(0)
                for bond in map(ask, bonds):
                    total = diagrams.combined(add, total, diagrams.of(bond))
                return diagrams.value(total)

            return lift(diagrams, lambda query: degree() if query == DEGREE else ask(query))

        return LocalRule(run, lifted, rule.clause)

    def _tabulated(self, rule: LocalRule, noted: Resolver, resolve: Resolver) -> int:
        most = limits.current.get().max_items
        if rule not in self._lifts:
            with suppress(TooCostly):
                return self._by_cases(rule, noted, min(self._few, most))
        cases = _probed(rule, resolve, 4 * most, _PROBES)
        if cases[_PROBES // 2] <= self._few and rule not in self._lifts:  # It mostly stops early.
            with suppress(TooCostly):
                return self._by_cases(rule, noted, min(_STOPS_EARLY * self._few, most))
        # If a third of the ways pass 4 times the limit in choices, the leaves pass the limit.
        is_hopeless = cases[-_PROBES // 3] > 4 * most
        if self._lifts.setdefault(rule, True):
            with suppress(TooCostly):
                return self._lifted(rule, noted, most if is_hopeless else most // 8)
            self._lifts[rule] = False
        if not is_hopeless:
            with suppress(TooCostly):
                return self._by_cases(rule, noted, most)
        raise _too_large(rule)

    def variable(self, site: Variable | Known, diagrams: Diagrams | None = None) -> int:
        """The diagram of a query's answer."""
        diagrams = diagrams or self.diagrams
        if isinstance(site, Known):
            return diagrams.leaf(site.value)
        numbers = self._possible(site, {CENTRE: 0})
        return _choice(diagrams, site, {k: diagrams.leaf(site.answers[k]) for k in numbers})

    def possible(self, diagram: int) -> int:
        """1 where the places that a diagram reads have values that can occur together, else 0."""
        diagrams = self.diagrams
        read = ((When(*place), width) for place, width in diagrams.widths(diagram).items())
        widths = sorted(each for each in read if not each[0].late)

        @cache
        @stack.recursive
        def onward(done: int, before: tuple[int, bool] | None) -> int:
            """Given the column of the place before, and whether that column exists."""
            if done == len(widths):
                return diagrams.leaf(1)
            place, width = widths[done]
            x, children = place.column, []
            for exists in (True, False):
                can = exists or self.has_ends
                if before and before[0] == x:
                    can = exists == before[1]
                elif before and before[1] != exists:
                    # Columns begin up to the centre, and end after it.
                    can = can and (before[0] < 0 if exists else x > 0)
                can = can and (exists or x != 0)
                children.append(onward(done + 1, (x, exists)) if can else diagrams.leaf(0))
            return diagrams.node(place, (children[0],) * (width - 1) + (children[1],))

        return onward(0, None)

    def at_centre(self, diagram: int, resolve: Resolver, is_strict: bool = False) -> int:
        """Mend a diagram that was made with no regard to which neighbourhoods can occur.

        Those that cannot then do as one that can or, if it is strict, have the leaf 0.
        """
        diagrams, centre = self.diagrams, resolve(HERE)
        mend = diagrams.times if is_strict else diagrams.restricted
        diagram = mend(diagram, self.possible(diagram))
        if isinstance(centre, Known) or not self.has_ends:
            return diagram
        return diagrams.choose(centre.when, (diagram,) * centre.outside + (diagrams.leaf(1),))

    def _lifted(self, rule: LocalRule, resolve: Resolver, most_steps: int) -> int:
        if rule.lift is None:
            raise TooCostly
        scratch = Diagrams(most_steps)

        def read(query: Query) -> Any:
            return scratch.value(self.variable(resolve(query), scratch))

        try:
            with progress.stage("evaluating a rule on diagrams"):
                found = rule.lift(scratch, read)
        except LimitError:  # Perhaps in a case that plain evaluation never comes to.
            raise TooCostly from None
        failure = self._failures(rule)
        diagram = self.diagrams.rebuilt(scratch, found, lambda leaf: leaf[0] if leaf else failure)
        return self.at_centre(diagram, resolve)

    def explained(self, diagram: int, failure: Failure, resolve: Resolver) -> HexError:
        """The error itself, in a neighbourhood where the diagram has this failure."""
        diagrams = self.diagrams
        possible = diagrams.times(diagram, self.possible(diagram))
        way = diagrams.way_to(possible, lambda leaf: leaf is failure)

        def ask(query: Query) -> Any:
            if isinstance(site := resolve(query), Known):
                return site.value
            return site.answers[way.setdefault(site.when, self._possible(site, absent)[0])]

        widths = diagrams.widths(possible)
        absent = {place: -1 for place, number in way.items() if number == widths[place] - 1}
        try:
            failure.rule.run(ask)
        except HexError as error:
            return error
        return failure

    def _by_cases(self, rule: LocalRule, resolve: Resolver, most: int) -> int:
        diagrams = self.diagrams
        answers: dict[Query, Any] = {}
        chosen: dict[Place, int] = {}

        def answer(tree: _Tree, query: Query, value: Any) -> int:
            stage.done += 1
            if stage.done > most or len(answers) >= _MOST_SITES:
                raise TooCostly
            answers[query] = value
            if value not in tree.children:
                tree.children[value] = _Tree(rule, answers)
            diagram = stack.deeper(walk, tree.children[value])
            del answers[query]
            return diagram

        def branch(site: Variable, go_on: Callable[[Any], int]) -> int:
            if site.when in chosen:  # Under `wrap`, two offsets can be one site.
                return go_on(site.answers[chosen[site.when]])
            children = {}
            for number in self._possible(site, chosen):
                chosen[site.when] = -1 if number == site.outside else number
                is_absent = site.when == CENTRE and number == site.outside
                children[number] = diagrams.leaf(1) if is_absent else go_on(site.answers[number])
                del chosen[site.when]
            return _choice(diagrams, site, children)

        def walk(tree: _Tree) -> int:
            query = tree.query
            if query is None:
                return diagrams.leaf(tree.outcome)
            try:
                site = resolve(query)
            except HexError as fault:
                raise fault._at(rule.clause) if rule.clause else fault from None
            if isinstance(site, Known):
                return answer(tree, query, site.value)
            return branch(site, lambda value: answer(tree, query, value))

        if rule not in self._roots:
            self._roots[rule] = _Tree(rule, {})
        with progress.stage("tabulating the rules", "neighbourhoods") as stage:
            centre = resolve(HERE)
            if isinstance(centre, Known):
                return walk(self._roots[rule])
            return branch(centre, lambda _: walk(self._roots[rule]))

    def _possible(self, site: Variable, chosen: dict[Place, int]) -> Sequence[int]:
        """An array's columns have no gaps, so some mixtures of `none` and values cannot occur.

        A place that was chosen to lie beyond the array has the number -1.
        """
        if not self.has_ends:
            return site.options
        x = site.when.column - site.when.late
        for (column, _, _, late), number in chosen.items():
            other = column - late
            if number >= 0 and min(0, other) <= x <= max(0, other):
                return site.options
            if number < 0 and min(0, x) <= other <= max(0, x):
                return [site.outside]
        return [*site.options, site.outside]


def _choice(diagrams: Diagrams, site: Variable, children: dict[int, int]) -> int:
    """A value that cannot occur does as one that can, which adds nothing to remember."""
    anything = next(iter(children.values()), diagrams.leaf(0))
    every = tuple(children.get(number, anything) for number in range(len(site.answers)))
    return diagrams.choose(site.when, every)


def _probed(rule: LocalRule, resolve: Resolver, most: int, probes: int) -> list[int]:
    """Knuth's estimates of the number of cases, from random ways down their tree, in order."""
    random, estimates = Random(0), []
    for _ in range(probes):
        chosen: dict[Place, int] = {}
        cases = 1

        def ask(query: Query, chosen: dict[Place, int] = chosen) -> Any:
            nonlocal cases
            site = resolve(query)
            if isinstance(site, Known):
                return site.value
            if site.when not in chosen:
                cases *= len(site.options)
                if not 0 < cases <= most or len(chosen) > _MOST_SITES:
                    raise _Asked(query)
                chosen[site.when] = random.choice(site.options)
            return site.answers[chosen[site.when]]

        with suppress(_Asked, HexError):
            rule.run(ask)
        estimates.append(cases)
    return sorted(estimates)
