"""The clauses that every kind of lattice has, for some arguments, as plain callables."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, Span
from hexdsl.language.blocks.base import Arguments, Block, Bound, clash
from hexdsl.language.blocks.conjunctions import parts_of
from hexdsl.language.blocks.lattice_clauses import PIECE_TOTAL, SHAPES, TURNED, is_finite
from hexdsl.language.blocks.local_rule import Inputs, local_rule, where_filled
from hexdsl.language.blocks.tiles import tiles_of
from hexdsl.language.builtins import FUNCTIONS
from hexdsl.language.definitions import nodes_in
from hexdsl.lattices.description import (
    ANY_NUMBER,
    AROUND,
    BONDS,
    COLUMN,
    DEGREE,
    HERE,
    NEIGHBOURS,
    ONE_PIECE,
    PLACE,
    POSITION,
    ROW,
    SITES,
    ZEROS,
    Held,
    Lattice,
    LocalRule,
    Offset,
    Partition,
    Total,
    Track,
)
from hexdsl.process.totals import Allowed
from hexdsl.runtime import limits
from hexdsl.values.checks import is_offset, term_of, weight_of
from hexdsl.values.kinds import Value, items_of
from hexdsl.values.printing import brief


def pattern_of(block: Block, *words: str) -> tree.Pattern:
    patterns = (each.pattern for each in block.clauses(tree.LatticeClause) if each.word in words)
    return next(patterns, None) or tree.Name(block.node.span, "_")


class SiteClauses:
    def __init__(self, block: Block, places: Mapping[str, Span], arguments: Arguments) -> None:
        self.block, self.places, self.arguments = block, places, arguments
        self.position, self.value = pattern_of(block, "position"), pattern_of(block, "site", "tile")
        self.is_finite = is_finite(places)
        self.shapes = not self.is_finite and any(word in places for word in SHAPES)
        # The number of an offset's parts, or 0 on a graph. Set it before any rule is made.
        self.dimension = 2
        [self.period] = self.constants("position", _period) or [(1, 1)]

    def named(self, word: str) -> list[tree.LatticeClause]:
        return [each for each in self.block.clauses(tree.LatticeClause) if each.word == word]

    def nodes(self, word: str) -> list[tree.Expression]:
        return [value for clause in self.named(word) for value in clause.values]

    def constants(self, word: str, check: Callable[[Value], Any]) -> list[Any]:
        return [self.block.constant(self.arguments, node, check) for node in self.nodes(word)]

    def is_own(self, name: str) -> bool:
        """Whether the program gives this name a meaning, which hides the language's."""
        patterns, builtin = [*self.block.parameters, self.position, self.value], FUNCTIONS.get(name)
        is_bound = any(each.name == name for pattern in patterns for each in tree.names_in(pattern))
        missing = builtin or self
        return is_bound or self.block.scope.find(name, missing) is not missing

    def lattice(self) -> Lattice:
        """With no rows, links or bonds yet, and no weight for columns or bonds."""
        given = self.constants("site", lambda v: items_of(v, "a site's values"))
        given += [
            [0, *tiles] for tiles in self.constants("tile", lambda v: tiles_of(v, self.dimension))
        ]
        values = list(dict.fromkeys(given[0] if given else [1]))
        if None in values and "bond via" in self.places:
            hint = "`none` stands for the outside, where no bond may end; use another value"
            raise HexError("with `bond via`, a site cannot hold none", self.places["site"], hint)
        if self.shapes and 0 not in values:
            values.insert(0, 0)
        rules = list(map(self._rule, self.nodes("rule")))
        rules += [self._local(node, weight_of) for node in self.nodes("weight")]
        turned = next((word for word in TURNED if word in self.places), None)
        partitions, of_one_piece = self._partitions()
        return Lattice(
            values,
            rules,
            column_weight=1,
            rows=None,
            wrap="wrap" in self.places,
            shapes=self.shapes,
            period=self.period,
            links=None,
            show=brief,
            clauses=self.places,
            wrap_columns="wrap columns" in self.places,
            totals=[*self._totals(is_per_piece=False), *of_one_piece],
            tracks=[self._track(*each) for each in enumerate(self.block.clauses(tree.LineTrack))],
            image=next(map(self._local, self.nodes("distinct")), None),
            relabels="up to relabelling" in self.places,
            partitions=partitions,
            has_tiles="tile" in self.places,
            turned=turned and turned.removeprefix("up to "),
        )

    def facts(self, node: tree.Expression) -> Inputs:
        """The names that tell where a site is. One that has no meaning here is refused if read."""
        names = {"place": PLACE, "column": COLUMN, "row": ROW, "neighbours": NEIGHBOURS}
        if not self.is_finite:
            names = {"row": ROW}
        elif self.dimension:
            del names["neighbours"]
        is_kept = {"row": bool(self.dimension)}
        found = [(k, query) for k, query in names.items() if is_kept.get(k) or not self.is_own(k)]
        return [
            *((tree.Name(node.span, k), query) for k, query in found),
            (self.position, POSITION),
        ]

    def refuse_meaningless(self, read: list[Any], node: tree.Expression) -> None:
        if self.shapes and ROW in read:
            hint = "a `position` clause gives a site's place modulo a period"
            raise HexError("`row` has no meaning `up to translation`", node.span, hint)
        for name in (ROW, COLUMN) if not self.dimension else ():
            if name in read:
                raise HexError(
                    f"`{name}` has no meaning on a `graph`", node.span, "`place` is the vertex"
                )

    def _local(
        self,
        node: tree.Expression,
        check: Callable[[Value], Any] | None = None,
        more: Inputs = (),
        bound: Bound = (),
    ) -> LocalRule:
        *facts, position = self.facts(node)
        if not self.dimension and self._reads_only_around(node):
            facts = [(name, AROUND if query == NEIGHBOURS else query) for name, query in facts]
        degree = [(tree.Name(node.span, "bonds"), DEGREE)] * ("bond via" in self.places)
        inputs = [*facts, *degree, position, (self.value, HERE), *more]
        rule, read = local_rule(
            self.block, self.arguments, node, inputs, check, bound, self.dimension
        )
        self.refuse_meaningless(read, node)
        known = tuple(each for each in read if isinstance(each, str) and each != DEGREE)
        return replace(rule, facts=known) if self.is_finite else rule

    def _reads_only_around(self, node: tree.Expression) -> bool:
        """If it has `neighbours` only in `around(neighbours)`, vertices of one degree are alike."""
        nodes = list(nodes_in(node))
        calls = sum(
            isinstance(each, tree.Call)
            and [getattr(k, "name", None) for k in (each.function, *each.arguments)]
            == ["around", "neighbours"]
            for each in nodes
        )
        names = [each.name for each in nodes if isinstance(each, tree.Name)]
        loops = (each.pattern for each in nodes if isinstance(each, tree.Loop))
        is_hidden = self.is_own("around") or any(
            k.name == "around" for p in loops for k in tree.names_in(p)
        )
        return calls == names.count("neighbours") and not is_hidden

    def _rule(self, node: tree.Expression) -> LocalRule:
        def length(source: tree.Expression) -> int:
            with suppress(HexError):  # It may read the site.
                return len(items_of(self.block.constant(self.arguments, source)))
            return 1

        @cache
        def parts() -> list[LocalRule]:
            plain = frozenset(name for name in ("all", "any") if not self.is_own(name))
            return [self._local(each, _condition) for each in parts_of(node, length, plain)]

        return replace(self._local(node, _condition), parts=parts)

    def _totals(self, is_per_piece: bool) -> Iterator[Total]:
        block = self.block
        for clause in block.clauses(tree.TotalClause):
            if clause.is_per_piece != is_per_piece:
                continue
            for bound in block.turns(self.arguments, clause.loops):
                term = self._local(clause.term, term_of, bound=bound)
                term = where_filled(term) if is_per_piece else term
                yield Total(term, block.allowed(self.arguments, clause.allowed, bound), clause.span)

    def _track(self, number: int, clause: tree.LineTrack) -> Track:
        direction = self.block.constant(self.arguments, clause.direction, self._direction)
        for word, wraps in (("wrap", any(direction[1:])), ("wrap columns", direction[0])):
            if wraps and word in self.places:
                raise clash(clause.span, self.places[word], "a line that wraps has no beginning")
        # [new for new in [E] for s in [new] if C], where `new` is a name that no program has.
        span, conditions = clause.update.span, [clause.condition] if clause.condition else []
        new = tree.Name(span, "the new value")
        loops = [
            tree.Loop(span, new, tree.Collection(span, "list", [clause.update]), []),
            tree.Loop(span, clause.pattern, tree.Collection(span, "list", [new]), conditions),
        ]
        back = tuple(-k for k in direction)
        before, here = ([(clause.pattern, Held(number, k))] for k in (back, HERE))
        step = self._local(tree.Comprehension(span, "list", new, loops), more=before)
        finish = self._local(clause.finish, _condition, here) if clause.finish else None
        initial = self.block.constant(self.arguments, clause.initial)
        return Track(direction, initial, step, finish, clause.span)

    def _direction(self, value: Value) -> tuple[int, ...]:
        if not is_offset(value, self.dimension) or tuple(value) <= (0,) * self.dimension:
            hint = (
                "a line is read to the right or straight up: along (1, 0), (0, 1), (1, 1), (1, -1)"
            )
            if self.dimension == 3:
                hint = "a direction has three parts, of which the first that is not 0 is positive"
            raise HexError(f"a track cannot run along {brief(value)}", hint=hint)
        return tuple(map(int, value))

    def _partitions(self) -> tuple[list[Partition], list[Total]]:
        """With them, the totals per piece if there is just one piece: those are plain totals."""
        places, partitions = self.places, []
        totals = list(self._totals(is_per_piece=True))
        piece_weight = scalars.product(self.constants("per piece", weight_of))
        with_cycles = BONDS if "bond via" in places else SITES
        with_weight = SITES if "connect via" in places else BONDS
        for kind, word in ((SITES, "connect via"), (BONDS, "connect")):
            allowed = ONE_PIECE if word in places else ANY_NUMBER
            if word in places and (into := self.named(word)[0].into):
                allowed = self.block.allowed(self.arguments, into)
            weight = piece_weight if kind == with_weight else 1
            is_acyclic = "acyclic" in places and kind == with_cycles
            partition = Partition(kind, allowed, is_acyclic, weight)
            if kind == with_weight and allowed != ONE_PIECE:
                partition, totals = replace(partition, totals=tuple(totals)), []
            if partition != Partition(kind, ANY_NUMBER):
                partitions.append(partition)
        # If both are one piece, the bonds come first: only then can their weight bound a shape.
        partitions.sort(key=lambda each: (each.allowed != ONE_PIECE, each.kind != BONDS))
        if self.shapes and not (partitions and partitions[0].allowed == ONE_PIECE):
            shapes = next(filter(None, map(places.get, SHAPES)))
            connect = places.get("connect via") or places["connect"]
            raise clash(shapes, connect, "a shape has one piece")
        if self.shapes and any(each.totals for each in partitions):
            shapes = next(filter(None, map(places.get, SHAPES)))
            hint = "in a shape, the pieces of a total must be one: drop `into` from `connect via`"
            raise clash(shapes, places[PIECE_TOTAL], hint)
        return partitions + [Partition(ZEROS, Allowed(((0, 0),)))] * ("no holes" in places), totals


def _condition(value: Value) -> int:
    return int(bool(value))


def _period(value: Value) -> Offset:
    if not is_offset(value) or min(value) < 1:
        raise HexError(f"a period is a pair of positive integers, not {brief(value)}")
    limits.check_collection(value[0] * value[1])
    return int(value[0]), int(value[1])
