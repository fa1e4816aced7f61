"""A `lattice` block: check its clauses, and hand them to the compiler as plain callables."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, Span
from hexdsl.language.blocks.base import Arguments, Block
from hexdsl.language.expressions import refuse_repeats
from hexdsl.language.scope import Scope
from hexdsl.language.unknown import UnknownName, away_from_site
from hexdsl.lattices.description import HERE, POSITION, ROW, Lattice, LocalRule, Offset, Query, Site
from hexdsl.lattices.listing import weight_at
from hexdsl.models.base import Model
from hexdsl.models.lattice_model import LatticeModel
from hexdsl.runtime import limits
from hexdsl.values.checks import weight_of
from hexdsl.values.kinds import Function, Overload, Value, integer, items_of, unrounded
from hexdsl.values.printing import brief

_ONCE = ("rows", "site", "position", "connect")
# Where a rule's inputs stand. Later names hide earlier ones.
_AT, _ROW, _POSITION, _VALUE = range(4)


class LatticeBlock(Block):
    def __init__(self, node: tree.Block, scope: Scope) -> None:
        super().__init__(node, scope)
        self.named: dict[str, list[tree.LatticeClause]] = {}
        for clause in self.clauses(tree.LatticeClause):
            if clause.word in _ONCE and clause.word in self.named:
                hint = "list all the offsets in one clause" if clause.word == "connect" else None
                raise HexError(f"a lattice has only one `{clause.word}` clause", clause.span, hint)
            self.named.setdefault(clause.word, []).append(clause)
        self.shapes = "up to translation" in self.named
        self._check_clauses()
        unnamed = tree.Name(node.span, "_")
        self.position = (
            self.named["position"][0].pattern if "position" in self.named else None
        ) or unnamed
        self.value = self.named["site"][0].pattern or unnamed
        refuse_repeats([self.position, self.value])

    def _check_clauses(self) -> None:
        name, span = self.node.name, self.node.span
        if "site" not in self.named:
            hint = "declare the values of a site, as in `site v in {0, 1}`"
            raise HexError(f"the lattice {name} has no `site` clause", span, hint)
        if not self.shapes and "rows" not in self.named:
            hint = "write `rows 4` for arrays of four rows, or `up to translation` for shapes"
            raise HexError(f"the lattice {name} has no `rows` clause", span, hint)
        if self.shapes and "connect" not in self.named:
            place = self.named["up to translation"][0].span
            hint = "say which sites touch, as in `connect via (0, 1), (1, 0)`"
            raise HexError("`up to translation` needs a `connect` clause", place, hint)
        for word in ("wrap", "per column"):
            if self.shapes and word in self.named:
                place = self.named[word][0].span
                raise HexError(f"`{word}` has no meaning `up to translation`", place)

    def _values(self, word: str) -> list[tree.Expression]:
        return [value for clause in self.named.get(word, []) for value in clause.values]

    def model(self, arguments: Arguments) -> Model:
        try:
            return LatticeModel(self.lattice(arguments))
        except UnknownName as error:
            error._hinted(away_from_site(error, self.node, self.position, self.value))
            raise

    def lattice(self, arguments: Arguments) -> Lattice:
        def constants(word: str, check: Callable[[Value], Any]) -> list[Any]:
            return [self.constant(arguments, node, check) for node in self._values(word)]

        values = list(dict.fromkeys(*constants("site", lambda v: items_of(v, "a site's values"))))
        if self.shapes and 0 not in values:
            values.insert(0, 0)
        [rows] = constants("rows", lambda v: integer(v, "the number of rows", 0)) or [None]
        [period] = constants("position", _period) or [(1, 1)]
        if "wrap" in self.named and rows % period[1]:
            fault = f"{brief(rows)} rows do not close into a cylinder with a period of {period[1]}"
            raise HexError(fault, self.named["wrap"][0].span)

        rules = [
            self._local(arguments, node, lambda v: int(bool(v))) for node in self._values("rule")
        ]
        weights = [self._local(arguments, node, weight_of) for node in self._values("weight")]
        per_column = constants("per column", weight_of)
        nodes = self._values("rule") + self._values("weight")
        clauses: dict[LocalRule | str, Span] = dict(
            zip(rules + weights, map(self.clause_of, nodes))
        )
        clauses |= {word: named[0].span for word, named in self.named.items()}
        z = scalars.symbol(scalars.SIZE)
        if not weights and not per_column:
            if self.shapes:
                weights = [lambda ask: z if ask(HERE) != 0 else 1]
            else:
                per_column = [z]
        lattice = Lattice(
            values,
            rules + weights,
            scalars.product(per_column),
            rows,
            wrap="wrap" in self.named,
            shapes=self.shapes,
            period=period,
            links=self._links(arguments, period) if "connect" in self.named else None,
            show=brief,
            clauses=clauses,
        )
        if self.shapes:
            self._check_empty_plane(lattice)
        return lattice

    def _local(
        self, arguments: Arguments, node: tree.Expression, check: Callable[[Value], Scalar]
    ) -> LocalRule:
        inputs = [
            tree.Name(node.span, "at"),
            tree.Name(node.span, "row"),
            self.position,
            self.value,
        ]
        rule = self.rule(arguments, node, inputs, check, explains=False)
        if self.shapes and _ROW in rule.reads:
            hint = "a `position` clause gives a site's place modulo a period"
            raise HexError("`row` has no meaning `up to translation`", node.span, hint)
        queries: dict[int, Query] = {_ROW: ROW, _POSITION: POSITION, _VALUE: HERE}

        def local(ask: Callable[[Query], Any]) -> Scalar:
            given = {k: ask(query) for k, query in queries.items() if k in rule.reads}
            seen: dict[Offset, Value] = {}

            def at(dx: Value, dy: Value) -> Value:
                offset = integer(dx, "an offset"), integer(dy, "an offset")
                seen[offset] = ask(offset)
                return seen[offset]

            function = Function("at", (Overload("at", ("dx", "dy"), at, 2, 2),))
            try:
                return rule.evaluate((function, *map(given.get, queries)))
            except HexError as error:
                facts = [f"{tree.written(inputs[k])} = {brief(v)}" for k, v in given.items()]
                facts += [f"at{brief(offset)} = {brief(v)}" for offset, v in seen.items()]
                raise error._when(", ".join(facts[:12])) if facts else error from None

        return local

    def _links(self, arguments: Arguments, period: Offset) -> dict[Site, frozenset[Offset]]:
        rules = [
            self.rule(arguments, node, [self.position], lambda v: list(_offsets(v)))
            for node in self._values("connect")
        ]
        width, height = period
        links: dict[Site, set[Offset]] = {
            (x, y): set() for x in range(width) for y in range(height)
        }
        for x, y in links:
            for dx, dy in {offset for rule in rules for offset in rule.evaluate(((x, y),))} - {
                HERE
            }:
                links[x, y].add((dx, dy))
                links[(x + dx) % width, (y + dy) % height].add((-dx, -dy))
        return {position: frozenset(offsets) for position, offsets in links.items()}

    def _check_empty_plane(self, lattice: Lattice) -> None:
        nodes = self._values("rule") + self._values("weight")
        for position in lattice.positions:
            if weight_at(lattice, position, lambda _: 0) == 1:
                continue
            for node, rule in zip(nodes, lattice.rules):
                weight = weight_at(replace(lattice, rules=[rule]), position, lambda _: 0)
                if weight != 1:
                    is_rule = node in self._values("rule")
                    fault = "this rule fails" if is_rule else f"this weighs {brief(weight)}, not 1,"
                    raise HexError(
                        f"{fault} on the empty plane, where every site is 0",
                        node.span,
                        "`up to translation`, rules and weights apply all around the shape too",
                    )


def _is_offset(value: Value) -> bool:
    return (
        isinstance(value, tuple)
        and len(value) == 2
        and all(type(unrounded(k)) is int for k in value)
    )


def _period(value: Value) -> Offset:
    if not _is_offset(value) or min(value) < 1:
        raise HexError(f"a period is a pair of positive integers, not {brief(value)}")
    limits.check_collection(value[0] * value[1])
    return int(value[0]), int(value[1])


def _offsets(value: Value) -> Iterator[Offset]:
    """An offset, a collection of them, or `none`."""
    is_many = isinstance(value, tuple | frozenset) and not _is_offset(value)
    for item in value if is_many else () if value is None else [value]:
        if not _is_offset(item):
            raise HexError(f"an offset is a pair of integers such as (1, 0), not {brief(item)}")
        yield int(item[0]), int(item[1])
