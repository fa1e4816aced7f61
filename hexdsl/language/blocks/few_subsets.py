"""The letters of `letter c in subsets(S) where C`, without trying each subset.

C is evaluated once, on a decision diagram with a place for each item of S.
"""

from collections.abc import Iterator, Sequence

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError
from hexdsl.language.blocks.base import Arguments, Block
from hexdsl.language.builtins import FUNCTIONS
from hexdsl.language.lifting.cases import Several
from hexdsl.process.diagrams import Diagrams, TooCostly, Varying
from hexdsl.runtime import limits, stopping
from hexdsl.values.kinds import Value, items_of, ordered

# With fewer items, trying each subset is as quick.
FEWEST_ITEMS = 12
_MOST_STEPS = 100_000


def kept_subsets(block: Block, arguments: Arguments, clause: tree.Letter) -> list[Value] | None:
    """None if the clause is better evaluated the ordinary way, which also reports its errors."""
    match clause.source:
        case tree.Call(function=tree.Name(name="subsets") as name, arguments=[S], keywords=[]):
            pass
        case _:
            return None
    if clause.condition is None:
        return None
    try:
        if block.constant(arguments, name) is not FUNCTIONS["subsets"]:
            return None
        items = ordered(frozenset(items_of(block.constant(arguments, S))))
        # Past this, the ordinary way refuses the subsets as too many.
        if not FEWEST_ITEMS <= len(items) < limits.current.get().max_items.bit_length():
            return None
        diagrams = Diagrams(min(2 ** len(items), _MOST_STEPS))
        either = diagrams.leaf(False), diagrams.leaf(True)
        chosen = [Varying(diagrams.node((k,), either)) for k in range(len(items))]
        letter = Several(frozenset, list(zip(chosen, items)), is_in_order=True)
        lift = block.rule(arguments, clause.condition, [clause.pattern], bool).lift
        assert lift
        verdict = lift(diagrams, [letter])
    except (HexError, TooCostly):
        return None
    if None in diagrams.leaves(verdict):
        return None
    return ordered(frozenset(map(frozenset, _passing(diagrams, verdict, items, 0))))


def _passing(
    diagrams: Diagrams, verdict: int, items: Sequence[Value], first: int
) -> Iterator[tuple[Value, ...]]:
    """The choices among the items from the first on."""
    stopping.check()
    place, content = diagrams.listed[verdict]
    if place is None and not content[0]:
        return
    if first == len(items):
        yield ()
        return
    without, within = content if place == (first,) else (verdict, verdict)
    yield from _passing(diagrams, without, items, first + 1)
    for rest in _passing(diagrams, within, items, first + 1):
        yield items[first], *rest
