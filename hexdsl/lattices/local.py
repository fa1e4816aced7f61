"""Evaluate a lattice's rules at one site of one object, with no diagram."""

from collections.abc import Iterable
from typing import Any, Protocol

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.lattices.description import (
    DEGREE,
    HERE,
    POSITION,
    ROW,
    Ask,
    Bond,
    Held,
    Lattice,
    LocalRule,
    Offset,
    Query,
    Site,
    is_forward,
    minus,
    offsets_in,
    plus,
    tile_offsets,
)


class ValueOf(Protocol):
    def __call__(self, site: Site, bond: Offset | None = None) -> Any:
        """A site's value; or whether it has a bond along an offset that points forward."""


def empty_plane(site: Site, bond: Offset | None = None) -> int:
    return 0


class NotYet(Exception):
    """A rule asks for a site that has no value so far."""


def asker(lattice: Lattice, site: Site, value_of: ValueOf, held: Any = None) -> Ask:
    def ask(query: Query) -> Any:
        if query == DEGREE:
            return sum(ask(Bond(offset)) for offset in offsets_in(lattice.bonds))
        if isinstance(query, str):
            return {ROW: site[1], POSITION: lattice.position(site)}[query]
        if isinstance(query, Held):
            return held
        assert isinstance(query, tuple | Bond)
        if not isinstance(query, Bond):
            return value_of(plus(site, query))
        start, offset = plus(site, query.at), query.offset
        if not lattice.may_bond(start, offset):
            return 0
        if is_forward(offset):
            return int(value_of(start, offset))
        return int(value_of(plus(start, offset), minus(HERE, offset)))

    return ask


def implied_rules(lattice: Lattice) -> list[LocalRule]:
    """What bonds and tiles mean, as rules."""

    def has_ends(ask: Ask) -> int:
        bonded = (d for d in offsets_in(lattice.bonds) if is_forward(d) and ask(Bond(d)))
        return int(all(ask(HERE) != 0 and ask(offset) not in (0, None) for offset in bonded))

    def is_covered_once(ask: Ask) -> int:
        return int(sum(d in offsets.get(ask(minus(HERE, d)), ()) for d in reach) == 1)

    def fits(ask: Ask) -> int:
        return int(all(ask(offset) is not None for offset in offsets.get(ask(HERE), ())))

    if lattice.has_tiles:
        offsets = {tile: set(tile_offsets(tile)) for tile in lattice.values[1:]}
        reach, clause = set().union(*offsets.values()), lattice.clauses["tile"]
        return [
            LocalRule(fits, None, clause, "begins a tile that passes the edge"),
            LocalRule(is_covered_once, None, clause, "is not covered exactly once"),
        ]
    fault = "has a bond to a site that is 0 or outside, or is 0 itself"
    return [LocalRule(has_ends, None, lattice.clauses["bond via"], fault)] if lattice.bonds else []


def unbonded_rules(lattice: Lattice, weight: Scalar) -> list[LocalRule]:
    """The `else` of `per bond`. A link is weighed at its lesser end."""
    bonds = lattice.bonds or {}

    def along(offset: Offset) -> LocalRule:
        def run(ask: Ask) -> Scalar:
            is_link = offset in bonds[ask(POSITION)] and ask(HERE) != 0
            is_link = is_link and ask(offset) not in (0, None)
            return weight if is_link and not ask(Bond(offset)) else 1

        return LocalRule(run, None, lattice.clauses["per bond"], "has a link with no bond")

    return [along(offset) for offset in offsets_in(bonds) if is_forward(offset) and weight != 1]


def weight_at(lattice: Lattice, site: Site, value_of: ValueOf) -> Scalar:
    """The product of the rules at a site. An error counts only if no other rule fails there."""
    ask = asker(lattice, site, value_of)
    weight: Scalar = 1
    trouble: Exception | None = None
    for rule in lattice.rules:
        try:
            weight = scalars.multiply(weight, rule.run(ask))
        except LimitError:
            raise
        except (HexError, NotYet) as error:
            trouble = trouble if isinstance(trouble, NotYet) else error
        if weight == 0:
            return 0
    if trouble:
        raise trouble
    return weight


def seeing(cells: Iterable[Site], offsets: list[Site]) -> set[Site]:
    """The sites whose rules can notice these cells."""
    return {minus(cell, offset) for cell in cells for offset in offsets}


def probes(lattice: Lattice) -> list[Site]:
    """What the rules read on the empty plane. A site with no cell at these offsets weighs 1."""
    offsets = {(0,) * lattice.dimension}
    for centre in lattice.positions:

        def empty(site: Site, bond: Offset | None = None, centre: Site = centre) -> int:
            offsets.add(minus(site, centre))
            return 0

        weight_at(lattice, centre, empty)
        for total in lattice.totals:
            total.term.run(asker(lattice, centre, empty))
    return sorted(offsets)
