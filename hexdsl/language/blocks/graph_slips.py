"""Warnings for what is lawful on a graph, but was probably meant otherwise."""

import re
from collections.abc import Iterator, Sequence

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexWarning
from hexdsl.language.definitions import nodes_in
from hexdsl.runtime import stopping
from hexdsl.values.kinds import Value
from hexdsl.values.printing import brief

_OFFSET = re.compile(r"\(\s*-?[01](\s*,\s*-?[01]){1,2}\s*\)")


def written_offsets(block: tree.BlockStatement) -> Iterator[HexWarning]:
    """Where a collection of vertices is wanted, (0, 1) is the two vertices 0 and 1."""
    for node in (node for clause in block.clauses for node in nodes_in(clause)):
        given: Sequence[tree.Expression] = ()
        if isinstance(node, tree.LatticeClause) and node.word.endswith(" via"):
            given = node.values
        elif isinstance(node, tree.Call) and node.function.span.text == "around":
            given = node.arguments
        for each in given:
            if _OFFSET.fullmatch(each.span.text):
                message = f"a graph has no offsets, so {each.span.text} is a collection of vertices"
                hint = "write `neighbours`; or a set such as {0, 1}, if those vertices are meant"
                yield HexWarning(message, each.span, hint)
                return


def adjacency_lists(rows: Sequence[Value]) -> HexWarning | None:
    """If each row has a vertex of its own, and then a collection of the other rows' vertices."""
    if not all(len(row) == 2 and isinstance(row[1], tuple | frozenset) for row in rows):
        return None
    firsts = {row[0] for row in rows}
    if not rows or len(firsts) < len(rows):
        return None
    for first, others in stopping.checked(rows):
        if first in others or others in firsts or not firsts.issuperset(others):
            return None
    return HexWarning(
        f"{brief(rows[0][1])} is taken for one vertex, and not for a list of neighbours",
        hint="for adjacency lists, write `graph [(u, v) for (u, near) in lists for v in near]`",
    )
