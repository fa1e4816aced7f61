"""A `lattice` block: check its clauses, and hand them to the compiler as plain callables."""

from dataclasses import replace
from functools import partial
from math import prod

from hexdsl.algebra import scalars
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError
from hexdsl.language import notices
from hexdsl.language.blocks.base import Arguments, Block, clash
from hexdsl.language.blocks.finite_clauses import finite_of
from hexdsl.language.blocks.graph_slips import written_offsets
from hexdsl.language.blocks.lattice_clauses import places_of
from hexdsl.language.blocks.site_clauses import SiteClauses, pattern_of
from hexdsl.language.blocks.tiles import per_tile
from hexdsl.language.expressions import refuse_repeats
from hexdsl.language.scope import Scope
from hexdsl.language.unknown import UnknownName, away_from_site
from hexdsl.lattices.description import HERE, Lattice, Links, LocalRule, Offset, Site, minus
from hexdsl.lattices.local import asker, empty_plane, unbonded_rules, weight_at
from hexdsl.models.base import Model
from hexdsl.models.finite_model import FiniteModel
from hexdsl.models.merged_lattice import model_of
from hexdsl.models.turned_board import TurnedBoardModel
from hexdsl.runtime import stopping
from hexdsl.values.checks import is_offset, offsets_of, weight_of
from hexdsl.values.kinds import Value, integer
from hexdsl.values.printing import brief

_WEIGHTS = ("weight", "per column", "per bond", "per piece")


class LatticeBlock(Block):
    def __init__(self, node: tree.BlockStatement, scope: Scope) -> None:
        super().__init__(node, scope)
        self.places = places_of(node)
        self._patterns = [pattern_of(self, "position"), pattern_of(self, "site", "tile")]
        for track in self.clauses(tree.LineTrack):
            refuse_repeats([*self._patterns, track.pattern])
        refuse_repeats(self._patterns)

    def model(self, arguments: Arguments) -> Model:
        try:
            clauses = SiteClauses(self, self.places, arguments)
            [rows] = clauses.constants("rows", _rows) or [()]
            if "wrap" in self.places and rows[0] % clauses.period[1]:
                fault = f"{brief(rows[0])} rows do not close into a cylinder with a period of "
                raise HexError(f"{fault}{clauses.period[1]}", self.places["wrap"])
            for warning in written_offsets(self.node) if "graph" in self.places else ():
                notices.warn(warning)
            if clauses.is_finite:
                finite = finite_of(clauses, rows)
                if finite.clauses.turned:
                    finite = finite._replace(periodic_links=_periodic(clauses))
                    return TurnedBoardModel(finite, notices.warn)
                return FiniteModel(finite)
            return model_of(_endless(clauses, rows))
        except UnknownName as error:
            error._hinted(away_from_site(error, self.node, *self._patterns))
            raise


def _rows(value: Value) -> tuple[int, ...]:
    """The sizes of a column: one, or two for a slab."""
    sizes = value if isinstance(value, tuple) and len(value) == 2 else [value]
    return tuple(integer(size, "the number of rows", 0) for size in sizes)


def _endless(clauses: SiteClauses, section: tuple[int, ...]) -> Lattice:
    """A strip whose columns have these sizes, or with none the plane."""
    slab, places = section if len(section) == 2 else (), clauses.places
    if slab and "position" in places:
        raise clash(places["position"], places["rows"], "a unit cell is flat")
    clauses.dimension = 3 if slab else 2
    lattice = clauses.lattice()
    rules, totals = list(lattice.rules), lattice.totals
    per_column, per_bond = (clauses.constants(word, weight_of) for word in _WEIGHTS[1:3])
    z = scalars.symbol(scalars.SIZE)
    if clauses.places.keys().isdisjoint(_WEIGHTS):
        if lattice.shapes:
            rules.append(LocalRule(lambda ask: z if ask(HERE) != 0 else 1))
        else:
            per_column = [z]
    if lattice.has_tiles:
        unit = lattice.period, section[0] if lattice.wrap else None
        rules = [per_tile(rule, 1, *unit) for rule in rules]
        totals = [replace(each, term=per_tile(each.term, 0, *unit)) for each in totals]
    lattice = replace(
        lattice,
        rules=rules,
        totals=totals,
        rows=prod(section) if section else None,
        slab=slab,
        column_weight=scalars.product(per_column),
        bond_weight=scalars.product(per_bond),
        links=_links(clauses, "connect via"),
        bonds=_links(clauses, "bond via"),
    )
    others = [each.otherwise for each in clauses.named("per bond") if each.otherwise]
    unbonded = (clauses.block.constant(clauses.arguments, node, weight_of) for node in others)
    lattice = replace(lattice, rules=rules + unbonded_rules(lattice, scalars.product(unbonded)))
    if lattice.shapes:
        _check_empty_plane(clauses, lattice)
    return lattice


def _offsets(clauses: SiteClauses, value: Value) -> list[Offset]:
    items = [value, *value] if isinstance(value, tuple | frozenset) else []
    if "rows" not in clauses.places and any(is_offset(item, 3) for item in items):
        raise HexError(
            "polycubes in all of space cannot be counted: an offset of three parts needs a bar",
            hint="bound two directions with `rows (a, b)`",
        )
    return offsets_of(value, clauses.dimension)


def _links(clauses: SiteClauses, word: str) -> Links | None:
    if word not in clauses.places:
        return None
    block, (width, height) = clauses.block, clauses.period
    rules = [
        block.rule(clauses.arguments, node, [clauses.position], partial(_offsets, clauses))
        for node in clauses.nodes(word)
    ]
    links: dict[Site, set[Offset]] = {
        (x, y): set() for x in range(width) for y in stopping.checked(range(height))
    }
    for x, y in stopping.checked(links):
        offsets = {offset for rule in rules for offset in rule.evaluate(((x, y),))}
        for offset in filter(any, offsets):
            links[x, y].add(offset)
            links[(x + offset[0]) % width, (y + offset[1]) % height].add(minus(HERE, offset))
    return {position: frozenset(offsets) for position, offsets in stopping.checked(links.items())}


def _periodic(clauses: SiteClauses) -> Links | None:
    """A board's links of both kinds, if it has a unit cell and they depend on nothing else."""
    if clauses.period == (1, 1):
        return None
    try:
        kinds = [own for word in ("connect via", "bond via") if (own := _links(clauses, word))]
    except UnknownName:  # Such as `place`.
        return None
    return {start: kinds[0][start] | kinds[-1][start] for start in kinds[0]} if kinds else None


def _check_empty_plane(clauses: SiteClauses, lattice: Lattice) -> None:
    nodes = clauses.nodes("rule") + clauses.nodes("weight")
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
                is_rule = node in clauses.nodes("rule")
                fault = "this rule fails" if is_rule else f"this weighs {brief(weight)}, not 1,"
                raise HexError(
                    f"{fault} on the empty plane, where every site is 0",
                    node.span,
                    "`up to translation`, rules and weights apply all around the shape too",
                )
