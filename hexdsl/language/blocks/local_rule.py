"""An expression of a lattice as a rule that is evaluated at a site."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError
from hexdsl.language.blocks.base import Arguments, Block, Bound
from hexdsl.language.builtins import FUNCTIONS, sites
from hexdsl.language.unknown import UnknownName, away_from_track
from hexdsl.lattices.description import HERE, Ask, Bond, LocalRule, Neighbour, Query, Vertex
from hexdsl.process.diagrams import Diagrams
from hexdsl.values.kinds import Value
from hexdsl.values.printing import brief

# The names that a clause can read at a site, with what each asks. Later ones hide earlier ones.
Inputs = Sequence[tuple[tree.Pattern, Query]]

_MOST_FACTS = 12


def local_rule(
    block: Block,
    arguments: Arguments,
    node: tree.Expression,
    inputs: Inputs,
    check: Callable[[Value], Any] | None = None,
    bound: Bound = (),
    dimension: int = 2,
) -> tuple[LocalRule, list[Query]]:
    """The rule, and the queries of the inputs that it reads."""
    # In the clause itself, `at` is the site's, whatever else the program gives that name.
    patterns = [tree.Name(node.span, "at"), *(pattern for pattern, _ in inputs)]
    rule = block.rule(arguments, node, patterns, check, explains=False, bound=bound)
    read = {k: query for k, (_, query) in enumerate(inputs, 1) if k in rule.reads}

    def values(ask: Ask) -> tuple[Value, ...]:
        return FUNCTIONS["at"], *(
            ask(read[k]) if k in read else None for k in range(1, len(patterns))
        )

    def run(ask: Ask) -> Any:
        given = values(ask)
        seen: dict[Query, Value] = {}

        def noted(query: Query) -> Value:
            seen[query] = ask(query)
            return seen[query]

        token, outer = sites.current.set(noted), sites.dimension.set(dimension)
        try:
            return rule.evaluate(given)
        except HexError as error:
            if isinstance(error, UnknownName):
                error._hinted(away_from_track(error, block.clauses(tree.LineTrack)))
            facts = [f"{tree.written(patterns[k])} = {brief(given[k])}" for k in read]
            facts += [f"{_call(query)} = {brief(value)}" for query, value in seen.items()]
            raise error._when(", ".join(facts[:_MOST_FACTS])) if facts else error from None
        finally:
            sites.current.reset(token)
            sites.dimension.reset(outer)

    def lift(diagrams: Diagrams, ask: Ask) -> int:
        assert rule.lift
        outer = sites.dimension.set(dimension)
        try:
            return rule.lift(diagrams, values(ask), ask)
        finally:
            sites.dimension.reset(outer)

    return LocalRule(run, lift, rule.clause), list(read.values())


def where_filled(term: LocalRule) -> LocalRule:
    """The term at a site that is not 0. At any other it is 0, and so is never an error."""

    def leaf(value: Value, outcome: Any) -> Any:
        """A lifted rule has its value in a tuple, or None for an error."""
        return outcome if value != 0 else (0,)

    def lift(diagrams: Diagrams, ask: Ask) -> int:
        assert term.lift
        return diagrams.combined(leaf, diagrams.of(ask(HERE)), term.lift(diagrams, ask))

    return replace(term, run=lambda ask: term.run(ask) if ask(HERE) != 0 else 0, lift=lift)


def _call(query: Query) -> str:
    if isinstance(query, Neighbour):
        return f"neighbour {query.number + 1}"
    if isinstance(query, Bond):
        start = "" if query.at == HERE else f" from {_call(query.at)}"
        return f"bond{_call(query.offset).removeprefix('at')}{start}"
    return f"at({brief(query.value)})" if isinstance(query, Vertex) else f"at{brief(query)}"
