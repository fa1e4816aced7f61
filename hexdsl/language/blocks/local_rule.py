"""An expression of a lattice as a rule that is evaluated at a site."""

from collections.abc import Callable, Sequence
from typing import Any

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError
from hexdsl.language.blocks.base import Arguments, Block, Bound
from hexdsl.language.builtins import FUNCTIONS, sites
from hexdsl.language.unknown import UnknownName, away_from_track
from hexdsl.lattices.description import Ask, Bond, LocalRule, Query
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

        token = sites.current.set(noted)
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

    def lift(diagrams: Diagrams, ask: Ask) -> int:
        assert rule.lift
        return rule.lift(diagrams, values(ask), ask)

    return LocalRule(run, lift, rule.clause), list(read.values())


def _call(query: Query) -> str:
    return f"bond{brief(query.offset)}" if isinstance(query, Bond) else f"at{brief(query)}"
