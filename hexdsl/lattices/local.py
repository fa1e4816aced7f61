"""Evaluate a lattice's rules at one site of one object, with no diagram."""

from collections.abc import Callable, Iterable
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.lattices.description import POSITION, ROW, Ask, Held, Lattice, Query, Site

ValueOf = Callable[[Site], Any]


class NotYet(Exception):
    """A rule asks for a site that has no value so far."""


def asker(lattice: Lattice, site: Site, value_of: ValueOf, held: Any = None) -> Ask:
    def ask(query: Query) -> Any:
        if isinstance(query, str):
            return {ROW: site[1], POSITION: lattice.position(site)}[query]
        if isinstance(query, Held):
            return held
        return value_of((site[0] + query[0], site[1] + query[1]))

    return ask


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
    offsets = set()
    for x, y in lattice.positions:

        def empty(site: Site, x: int = x, y: int = y) -> int:
            offsets.add((site[0] - x, site[1] - y))
            return 0

        weight_at(lattice, (x, y), empty)
        for total in lattice.totals:
            total.term.run(asker(lattice, (x, y), empty))
    return sorted(offsets)
