"""A condition as several that must all hold. Each may have a small diagram where theirs is large.

Invariant: where no part gives an error, the condition holds just if all its parts do.
"""

from collections.abc import Callable
from dataclasses import replace

from hexdsl.grammar import tree

_MOST_PARTS = 64

# The number of items that an expression has wherever it stands, or 1 if that is not known.
Length = Callable[[tree.Expression], int]


def parts_of(
    node: tree.Expression, length: Length, builtins: frozenset[str], truth: bool = True
) -> list[tree.Expression]:
    """Conditions that all have the value `truth` just if the node has it.

    `builtins` holds those of the names `all` and `any` that the program has not redefined.
    """

    def inner(each: tree.Expression, wanted: bool = truth) -> list[tree.Expression]:
        return parts_of(each, length, builtins, wanted)

    found: list[tree.Expression] = [node]
    match node:
        case tree.Unary(operator="not"):
            found = [replace(node, operand=part) for part in inner(node.operand, not truth)]
        case tree.Logic(operands=operands) if (node.operator == "and") == truth:
            found = [part for each in operands for part in inner(each)]
        case tree.Logic(operands=operands):
            split = list(map(inner, operands))
            k = split.index(max(split, key=len))
            found = [
                replace(node, operands=[*operands[:k], p, *operands[k + 1 :]]) for p in split[k]
            ]
        case tree.Conditional():
            found = max(
                [replace(node, then=part) for part in inner(node.then)],
                [replace(node, otherwise=part) for part in inner(node.otherwise)],
                key=len,
            )
        case tree.Call(
            function=tree.Name(name=name), arguments=[tree.Comprehension() as listed]
        ) if name == ("all" if truth else "any") and name in builtins:
            first, *others = listed.loops
            bound = {each.name for loop in listed.loops for each in tree.names_in(loop.pattern)}
            items = parts_of(listed.item, length, builtins - bound, truth)
            loops = [[each, *others] for each in _shares(first, length(first.source))]
            calls = (replace(listed, item=item, loops=own) for own in loops for item in items)
            found = [replace(node, arguments=[each]) for each in calls]
    return found if len(found) <= _MOST_PARTS else [node]


def _shares(loop: tree.Loop, count: int) -> list[tree.Loop]:
    """Loops over one item each. The last takes all that are left, however many that is."""
    if not 1 < count <= _MOST_PARTS:
        return [loop]
    span, item = loop.span, tree.Name(loop.span, "an item")  # No program has this name.
    listed = tree.Comprehension(span, "list", item, [tree.Loop(span, item, loop.source, [])])
    ends: list[tree.Expression | None] = [*(tree.Literal(span, k) for k in range(count)), None]
    return [
        replace(loop, source=tree.Slice(span, listed, [*ends[k : k + 2], None]))
        for k in range(count)
    ]
