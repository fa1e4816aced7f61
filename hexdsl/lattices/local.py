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
    offsets_in,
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
        dx, dy = query.offset if isinstance(query, Bond) else query
        other = site[0] + dx, site[1] + dy
        if not isinstance(query, Bond):
            return value_of(other)
        if not lattice.may_bond(site, (dx, dy)):
            return 0
        return int(value_of(site, (dx, dy)) if (dx, dy) > HERE else value_of(other, (-dx, -dy)))

    return ask


def implied_rules(lattice: Lattice) -> list[LocalRule]:
    """What bonds and tiles mean, as rules."""

    def has_ends(ask: Ask) -> int:
        bonded = (d for d in offsets_in(lattice.bonds) if d > HERE and ask(Bond(d)))
        return int(all(ask(HERE) != 0 and ask(offset) not in (0, None) for offset in bonded))

    def is_covered_once(ask: Ask) -> int:
        return int(sum((x, y) in offsets.get(ask((-x, -y)), ()) for x, y in reach) == 1)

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
    return {(x - dx, y - dy) for x, y in cells for dx, dy in offsets}


def probes(lattice: Lattice) -> list[Site]:
    """What the rules read on the empty plane. A site with no cell at these offsets weighs 1."""
    offsets = {HERE}
    for x, y in lattice.positions:

        def empty(site: Site, bond: Offset | None = None, x: int = x, y: int = y) -> int:
            offsets.add((site[0] - x, site[1] - y))
            return 0

        weight_at(lattice, (x, y), empty)
        for total in lattice.totals:
            total.term.run(asker(lattice, (x, y), empty))
    return sorted(offsets)
