"""A `lattice` block: check its clauses, and hand them to the compiler as plain callables."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError
from hexdsl.language.blocks.base import Arguments, Block, Bound, clash
from hexdsl.language.blocks.site import Inputs, local_rule
from hexdsl.language.expressions import refuse_repeats
from hexdsl.language.scope import Scope
from hexdsl.language.unknown import UnknownName, away_from_site
from hexdsl.lattices.description import (
    HERE,
    POSITION,
    ROW,
    Held,
    Lattice,
    LocalRule,
    Offset,
    Site,
    Total,
    Track,
)
from hexdsl.lattices.local import asker, weight_at
from hexdsl.models.base import Model
from hexdsl.models.merged_lattice import model_of
from hexdsl.runtime import limits
from hexdsl.values.checks import is_offset, offsets_of, term_of, weight_of
from hexdsl.values.kinds import Value, integer, items_of
from hexdsl.values.printing import brief

_ONCE = ("rows", "site", "position", "connect", "distinct")
# Pairs of clauses that have no meaning together, each with a hint.
_CLASHES = {
    ("up to translation", "distinct"): None,
    ("up to translation", "track"): "a track runs along the lines of an array",
    ("up to translation", "up to relabelling"): "in a shape, the value 0 is not like the others",
    ("up to translation", "wrap columns"): None,
    ("wrap columns", "connect"): "pieces cannot be followed across the seam; `wrap` joins the rows",
    (
        "distinct",
        "weight",
    ): "many arrays give one image: only a `weight ... per column` is possible",
}


class LatticeBlock(Block):
    def __init__(self, node: tree.Block, scope: Scope) -> None:
        super().__init__(node, scope)
        self.named: dict[str, list[tree.LatticeClause]] = {}
        for clause in self.clauses(tree.LatticeClause):
            if clause.word in _ONCE and clause.word in self.named:
                hint = "list all the offsets in one clause" if clause.word == "connect" else None
                raise HexError(f"a lattice has only one `{clause.word}` clause", clause.span, hint)
            self.named.setdefault(clause.word, []).append(clause)
        self.places = {word: clauses[0].span for word, clauses in self.named.items()}
        if tracks := self.clauses(tree.LineTrack):
            self.places["track"] = tracks[0].span
        self.shapes = "up to translation" in self.named
        self._check_clauses()
        unnamed = tree.Name(node.span, "_")
        self.position = (
            self.named["position"][0].pattern if "position" in self.named else None
        ) or unnamed
        self.value = self.named["site"][0].pattern or unnamed
        for track in tracks:
            refuse_repeats([self.position, self.value, track.pattern])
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
        for (one, other), advice in _CLASHES.items():
            if one in self.places and other in self.places:
                raise clash(self.places[one], self.places[other], advice)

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

        values = list(dict.fromkeys(*constants("site", lambda v: items_of(v, "a site's values"))))
        if self.shapes and 0 not in values:
            values.insert(0, 0)
        [rows] = constants("rows", lambda v: integer(v, "the number of rows", 0)) or [None]
        [period] = constants("position", _period) or [(1, 1)]
        if "wrap" in self.named and rows % period[1]:
            fault = f"{brief(rows)} rows do not close into a cylinder with a period of {period[1]}"
            raise HexError(fault, self.named["wrap"][0].span)

        rules = [self._local(arguments, node, _condition) for node in self._values("rule")]
        weights = [self._local(arguments, node, weight_of) for node in self._values("weight")]
        per_column = constants("per column", weight_of)
        z = scalars.symbol(scalars.SIZE)
        if not weights and not per_column:
            if self.shapes:
                weights = [LocalRule(lambda ask: z if ask(HERE) != 0 else 1)]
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
            clauses=self.places,
            wrap_columns="wrap columns" in self.named,
            totals=list(self._totals(arguments)),
            tracks=[
                self._track(arguments, *each) for each in enumerate(self.clauses(tree.LineTrack))
            ],
            image=next((self._local(arguments, node) for node in self._values("distinct")), None),
            relabels="up to relabelling" in self.named,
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
            (self.position, POSITION),
            (self.value, HERE),
        ]
        rule, read = local_rule(self, arguments, node, [*inputs, *more], check, bound)
        if self.shapes and ROW in read:
            hint = "a `position` clause gives a site's place modulo a period"
            raise HexError("`row` has no meaning `up to translation`", node.span, hint)
        return rule

    def _totals(self, arguments: Arguments) -> Iterator[Total]:
        for clause in self.clauses(tree.Total):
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

    def _links(self, arguments: Arguments, period: Offset) -> dict[Site, frozenset[Offset]]:
        rules = [
            self.rule(arguments, node, [self.position], offsets_of)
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
            for total in lattice.totals:
                if term := total.term.run(asker(lattice, position, lambda _: 0)):
                    raise HexError(
                        f"this adds {brief(term)}, not 0, on the empty plane, whose sites are 0",
                        total.clause,
                        "`up to translation`, a total takes in all the sites around the shape too",
                    )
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
