"""Grammars with `letter k in 1..inf`: how many letters a series needs, and Temperley's form."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial

from hexdsl.algebra import scalars
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.language.blocks.base import Arguments, Block
from hexdsl.language.blocks.generic import Effort, Form, least_order
from hexdsl.language.blocks.z_free import lacks_z
from hexdsl.runtime import limits, stack
from hexdsl.solve.temperley import BEFORE, LETTER, Tower

_FOR_SERIES = (
    "a series needs a power of z that grows with the letter, as in `weight z^k`; "
    "an intricate factor can go in a `weight` clause of its own"
)
_FOR_GF = (
    "gf needs each letter k to weigh z^(i*k + j) with i > 0, perhaps times a polynomial in k, and "
    "each edge to weigh a polynomial in its two letters; `series` takes any other clause too"
)


def letters_for(block: Block, arguments: Arguments, first: int, order: int) -> range:
    """Letters from the first on, such that all later ones provably pass this power of z."""
    letter = block.clauses(tree.Letter)[0]
    inputs = [letter.pattern, *(track.pattern for track in block.clauses(tree.TrackClause))]
    efforts: defaultdict[tree.Expression, Effort] = defaultdict(Effort)
    is_free = cache(partial(lacks_z, block, arguments))

    @stack.recursive
    def least(node: tree.Expression, start: int) -> int | None:
        """The least power of z in a weight, or in a part of one. None if nothing is known."""
        rule = block.rule(arguments, node, inputs)
        with _unless_beyond():
            if set(rule.reads) <= {0}:
                return int(least_order(lambda k: rule.evaluate((k,)), start, efforts[node]) // 1)
        found = by_parts(node, start)
        return 0 if found is None and is_free(node) else found

    def by_parts(node: tree.Expression, start: int) -> int | None:
        if isinstance(node, tree.Conditional):
            return lowest([node.then, node.otherwise], start)
        if not isinstance(node, tree.Chain):
            return None
        if set(node.operators) <= {"+", "-"}:
            return lowest(node.operands, start)
        if not set(node.operators) <= {"*", "/"}:
            return None
        orders = [
            least(operand, start) if symbol == "*" else 0 if is_free(operand) else None
            for symbol, operand in zip(["*", *node.operators], node.operands)
        ]
        return None if None in orders else sum(filter(None, orders))

    def lowest(nodes: list[tree.Expression], start: int) -> int | None:
        orders = [found for node in nodes if (found := least(node, start)) is not None]
        return min(orders) if len(orders) == len(nodes) else None

    count = 1
    while count <= limits.current.get().max_items:
        # A whole weight is a polynomial, so its order is never negative.
        orders = [max(least(node, first + count) or 0, 0) for node in block.plain("weight")]
        if sum(orders) > order:
            return range(first, first + count)
        count += count // 4 + 1
    place = next(iter(block.plain("weight")), letter).span
    raise HexError(
        f"the alphabet is unbounded, and nothing shows that its large letters pass z^{order}",
        place,
        _FOR_SERIES,
    )


@contextmanager
def _unless_beyond() -> Iterator[None]:
    """Go on after an error that says only that the letter was not known."""
    try:
        yield
    except LimitError:
        raise
    except HexError:
        pass


def tower_of(block: Block, arguments: Arguments, first: int) -> Tower:
    def outside(node: tree.Node, what: str) -> HexError:
        return HexError(f"the alphabet is unbounded, and gf cannot take {what}", node.span, _FOR_GF)

    def form(node: tree.Expression, inputs: list[tree.Pattern], letters: list[str]) -> Form:
        values = tuple(Form(scalars.symbol(letter)) for letter in letters)
        with _unless_beyond():
            return Form.of(block.rule(arguments, node, inputs).evaluate(values))
        raise outside(node, "this weight")

    letter = block.clauses(tree.Letter)[0]
    own = edge = Form(1)
    for clause in block.node.clauses:
        if isinstance(clause, tree.PlainClause) and clause.word == "weight":
            own = own.operate("*", own, form(clause.value, [letter.pattern], [LETTER]))
        elif isinstance(clause, tree.Letter | tree.FollowClause) and clause.condition:
            raise outside(clause.condition, "a condition")
        elif isinstance(clause, tree.FollowClause) and len(clause.window) == 2 and not clause.edges:
            if clause.weight:
                edge = edge.operate("*", edge, form(clause.weight, clause.window, [BEFORE, LETTER]))
        elif clause is not letter:
            raise outside(clause, "this clause")
    bases = own.bases.get(LETTER, 1), edge.bases.get(BEFORE, 1), edge.bases.get(LETTER, 1)
    if not all(map(scalars.is_polynomial, bases)) or not _vanishes(bases[0]):
        place = next(iter(block.plain("weight")), letter)
        raise outside(place, "a weight whose power does not grow with the letter")
    return Tower(first, own.factor, bases[0], edge.factor, bases[1], bases[2])


def _vanishes(polynomial: scalars.Scalar) -> bool:
    """Where all the symbols are 0."""
    return all(
        any(powers) for powers, _ in scalars.terms(polynomial, scalars.symbols_of(polynomial))
    )
