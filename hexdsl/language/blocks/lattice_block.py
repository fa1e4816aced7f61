"""A `lattice` block: check its clauses, and hand them to the compiler as plain callables."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError
from hexdsl.language.blocks.base import Arguments, Block, Bound, clash
from hexdsl.language.blocks.conjunctions import parts_of
from hexdsl.language.blocks.lattice_clauses import SHAPES, TURNED, places_of
from hexdsl.language.blocks.local_rule import Inputs, local_rule
from hexdsl.language.blocks.tiles import per_tile, tiles_of
from hexdsl.language.builtins import FUNCTIONS
from hexdsl.language.expressions import refuse_repeats
from hexdsl.language.scope import Scope
from hexdsl.language.unknown import UnknownName, away_from_site
from hexdsl.lattices.description import (
    ANY_NUMBER,
    BONDS,
    DEGREE,
    HERE,
    ONE_PIECE,
    POSITION,
    ROW,
    SITES,
    ZEROS,
    Held,
    Lattice,
    Links,
    LocalRule,
    Offset,
    Partition,
    Site,
    Total,
    Track,
)
from hexdsl.lattices.local import asker, empty_plane, weight_at
from hexdsl.models.base import Model
from hexdsl.models.merged_lattice import model_of
from hexdsl.process.totals import Allowed
from hexdsl.runtime import limits, stopping
from hexdsl.values.checks import is_offset, offsets_of, term_of, weight_of
from hexdsl.values.kinds import Value, integer, items_of
from hexdsl.values.printing import brief


class LatticeBlock(Block):
    def __init__(self, node: tree.BlockStatement, scope: Scope) -> None:
        super().__init__(node, scope)
        self.places = places_of(node)
        self.named: dict[str, list[tree.LatticeClause]] = {}
        for clause in self.clauses(tree.LatticeClause):
            self.named.setdefault(clause.word, []).append(clause)
        self.shapes = any(word in self.places for word in SHAPES)
        self.position, self.value = self._pattern("position"), self._pattern("site", "tile")
        for track in self.clauses(tree.LineTrack):
            refuse_repeats([self.position, self.value, track.pattern])
        refuse_repeats([self.position, self.value])

    def _pattern(self, *words: str) -> tree.Pattern:
        patterns = (clause.pattern for word in words for clause in self.named.get(word, []))
        return next(patterns, None) or tree.Name(self.node.span, "_")

    def _values(self, word: str) -> list[tree.Expression]:
        return [value for clause in self.named.get(word, []) for value in clause.values]

    def model(self, arguments: Arguments) -> Model:
        try:
            return model_of(self.lattice(arguments))
        except UnknownName as error:
            error._hinted(away_from_site(error, self.node, self.position, self.value))
            raise

    def lattice(self, arguments: Arguments) -> Lattice:
        def constants(word: str, check: Callable[[Value], Any]) -> list[Any]:
            return [self.constant(arguments, node, check) for node in self._values(word)]

        given = constants("site", lambda v: items_of(v, "a site's values"))
        given += [[0, *tiles] for tiles in constants("tile", tiles_of)]
        values = list(dict.fromkeys(given[0] if given else [1]))
        if None in values and "bond via" in self.places:
            hint = "`none` stands for the outside, where no bond may end; use another value"
            raise HexError("with `bond via`, a site cannot hold none", self.places["site"], hint)
        if self.shapes and 0 not in values:
            values.insert(0, 0)
        [rows] = constants("rows", lambda v: integer(v, "the number of rows", 0)) or [None]
        [period] = constants("position", _period) or [(1, 1)]
        if "wrap" in self.named and rows % period[1]:
            fault = f"{brief(rows)} rows do not close into a cylinder with a period of {period[1]}"
            raise HexError(fault, self.named["wrap"][0].span)

        rules = [self._rule(arguments, node) for node in self._values("rule")]
        weights = [self._local(arguments, node, weight_of) for node in self._values("weight")]
        per_column, per_bond, per_piece = (
            constants(f"per {unit}", weight_of) for unit in ("column", "bond", "piece")
        )
        z = scalars.symbol(scalars.SIZE)
        if not (weights or per_column or per_bond or per_piece):
            if self.shapes:
                weights = [LocalRule(lambda ask: z if ask(HERE) != 0 else 1)]
            else:
                per_column = [z]
        rules, totals = rules + weights, list(self._totals(arguments))
        if "tile" in self.places:
            wrapped_rows = rows if "wrap" in self.places else None
            rules = [per_tile(rule, 1, period, wrapped_rows) for rule in rules]
            totals = [replace(t, term=per_tile(t.term, 0, period, wrapped_rows)) for t in totals]
        lattice = Lattice(
            values,
            rules,
            scalars.product(per_column),
            rows,
            wrap="wrap" in self.named,
            shapes=self.shapes,
            period=period,
            links=self._links(arguments, period, "connect via"),
            show=brief,
            clauses=self.places,
            wrap_columns="wrap columns" in self.named,
            totals=totals,
            tracks=[
                self._track(arguments, *each) for each in enumerate(self.clauses(tree.LineTrack))
            ],
            image=next((self._local(arguments, node) for node in self._values("distinct")), None),
            relabels="up to relabelling" in self.named,
            bonds=self._links(arguments, period, "bond via"),
            bond_weight=scalars.product(per_bond),
            partitions=self._partitions(arguments, scalars.product(per_piece)),
            has_tiles="tile" in self.places,
            turned=next(
                (word.removeprefix("up to ") for word in TURNED if word in self.places), None
            ),
        )
        if self.shapes:
            self._check_empty_plane(lattice)
        return lattice

    def _local(
        self,
        arguments: Arguments,
        node: tree.Expression,
        check: Callable[[Value], Any] | None = None,
        more: Inputs = (),
        bound: Bound = (),
    ) -> LocalRule:
        inputs: Inputs = [
            (tree.Name(node.span, "row"), ROW),
            *[(tree.Name(node.span, "bonds"), DEGREE)] * ("bond via" in self.places),
            (self.position, POSITION),
            (self.value, HERE),
        ]
        rule, read = local_rule(self, arguments, node, [*inputs, *more], check, bound)
        if self.shapes and ROW in read:
            hint = "a `position` clause gives a site's place modulo a period"
            raise HexError("`row` has no meaning `up to translation`", node.span, hint)
        return rule

    def _rule(self, arguments: Arguments, node: tree.Expression) -> LocalRule:
        def length(source: tree.Expression) -> int:
            with suppress(HexError):  # It may read the site.
                return len(items_of(self.constant(arguments, source)))
            return 1

        @cache
        def parts() -> list[LocalRule]:
            patterns = [*self.parameters, self.position, self.value]
            hidden = {each.name for pattern in patterns for each in tree.names_in(pattern)}
            plain = frozenset(
                k
                for k in {"all", "any"} - hidden
                if self.scope.find(k, FUNCTIONS[k]) is FUNCTIONS[k]
            )
            return [self._local(arguments, k, _condition) for k in parts_of(node, length, plain)]

        return replace(self._local(arguments, node, _condition), parts=parts)

    def _totals(self, arguments: Arguments) -> Iterator[Total]:
        for clause in self.clauses(tree.TotalClause):
            for bound in self.turns(arguments, clause.loops):
                term = self._local(arguments, clause.term, term_of, bound=bound)
                yield Total(term, self.allowed(arguments, clause.allowed, bound), clause.span)

    def _track(self, arguments: Arguments, number: int, clause: tree.LineTrack) -> Track:
        dx, dy = self.constant(arguments, clause.direction, _direction)
        for word, wraps in (("wrap", dy), ("wrap columns", dx)):
            if wraps and word in self.places:
                raise clash(clause.span, self.places[word], "a line that wraps has no beginning")
        # [new for new in [E] for s in [new] if C], where `new` is a name that no program has.
        span, conditions = clause.update.span, [clause.condition] if clause.condition else []
        new = tree.Name(span, "the new value")
        loops = [
            tree.Loop(span, new, tree.Collection(span, "list", [clause.update]), []),
            tree.Loop(span, clause.pattern, tree.Collection(span, "list", [new]), conditions),
        ]
        before, here = ([(clause.pattern, Held(number, k))] for k in ((-dx, -dy), HERE))
        step = self._local(arguments, tree.Comprehension(span, "list", new, loops), more=before)
        finish = self._local(arguments, clause.finish, _condition, here) if clause.finish else None
        return Track((dx, dy), self.constant(arguments, clause.initial), step, finish, clause.span)

    def _partitions(self, arguments: Arguments, piece_weight: Scalar) -> list[Partition]:
        places, partitions = self.places, []
        with_cycles = BONDS if "bond via" in places else SITES
        with_weight = SITES if "connect via" in places else BONDS
        for kind, word in ((SITES, "connect via"), (BONDS, "connect")):
            allowed = ONE_PIECE if word in places else ANY_NUMBER
            if word in places and (into := self.named[word][0].into):
                allowed = self.allowed(arguments, into)
            weight = piece_weight if kind == with_weight else 1
            partition = Partition(
                kind, allowed, "acyclic" in places and kind == with_cycles, weight
            )
            if partition != Partition(kind, ANY_NUMBER):
                partitions.append(partition)
        # If both are one piece, the bonds come first: only then can their weight bound a shape.
        partitions.sort(key=lambda each: (each.allowed != ONE_PIECE, each.kind != BONDS))
        if self.shapes and not (partitions and partitions[0].allowed == ONE_PIECE):
            shapes = next(filter(None, map(places.get, SHAPES)))
            raise clash(
                shapes, places.get("connect via") or places["connect"], "a shape has one piece"
            )
        return partitions + [Partition(ZEROS, Allowed(((0, 0),)))] * ("no holes" in places)

    def _links(self, arguments: Arguments, period: Offset, word: str) -> Links | None:
        if word not in self.places:
            return None
        rules = [
            self.rule(arguments, node, [self.position], offsets_of) for node in self._values(word)
        ]
        width, height = period
        links: dict[Site, set[Offset]] = {
            (x, y): set() for x in range(width) for y in stopping.checked(range(height))
        }
        for x, y in stopping.checked(links):
            offsets = {offset for rule in rules for offset in rule.evaluate(((x, y),))}
            for dx, dy in offsets - {HERE}:
                links[x, y].add((dx, dy))
                links[(x + dx) % width, (y + dy) % height].add((-dx, -dy))
        return {
            position: frozenset(offsets) for position, offsets in stopping.checked(links.items())
        }

    def _check_empty_plane(self, lattice: Lattice) -> None:
        nodes = self._values("rule") + self._values("weight")
        for position in lattice.positions:
            for total in lattice.totals:
                if term := total.term.run(asker(lattice, position, empty_plane)):
                    raise HexError(
                        f"this adds {brief(term)}, not 0, on the empty plane, whose sites are 0",
                        total.clause,
                        "`up to translation`, a total takes in all the sites around the shape too",
                    )
            if weight_at(lattice, position, empty_plane) == 1:
                continue
            for node, rule in zip(nodes, lattice.rules):
                weight = weight_at(replace(lattice, rules=[rule]), position, empty_plane)
                if weight != 1:
                    is_rule = node in self._values("rule")
                    fault = "this rule fails" if is_rule else f"this weighs {brief(weight)}, not 1,"
                    raise HexError(
                        f"{fault} on the empty plane, where every site is 0",
                        node.span,
                        "`up to translation`, rules and weights apply all around the shape too",
                    )


def _condition(value: Value) -> int:
    return int(bool(value))


def _direction(value: Value) -> Offset:
    if not is_offset(value) or tuple(value) <= HERE:
        hint = "a line is read to the right or straight up: along (1, 0), (0, 1), (1, 1), (1, -1)"
        raise HexError(f"a track cannot run along {brief(value)}", hint=hint)
    return int(value[0]), int(value[1])


def _period(value: Value) -> Offset:
    if not is_offset(value) or min(value) < 1:
        raise HexError(f"a period is a pair of positive integers, not {brief(value)}")
    limits.check_collection(value[0] * value[1])
    return int(value[0]), int(value[1])
