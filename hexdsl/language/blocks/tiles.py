"""A `tile` clause. The sweep puts each tile at its first cell, where its rules are evaluated."""

from typing import Any

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import HERE, POSITION, ROW, Ask, LocalRule, Offset, Query
from hexdsl.values.checks import tile_of
from hexdsl.values.kinds import Value, items_of
from hexdsl.values.printing import brief


def tiles_of(value: Value, dimension: int) -> list[Value]:
    """On a graph, whose dimension is 0, a tile is a set of vertices."""
    tiles = items_of(value, "the tiles")
    if dimension:
        return [tile_of(each, dimension) for each in tiles]
    for tile in tiles:
        if not isinstance(tile, tuple | frozenset | range) or not tile:
            raise HexError(f"a tile on a graph is a set of one vertex or more, not {brief(tile)}")
    return [frozenset(items_of(tile)) for tile in tiles]


def per_tile(rule: LocalRule, neutral: int, period: Offset, wrapped_rows: int | None) -> LocalRule:
    """The rule where a tile is put, and the neutral value at all other sites."""

    def run(ask: Ask) -> Any:
        if (tile := ask(HERE)) == 0:
            return neutral
        rise = min(tile)[1]

        def of_tile(query: Query) -> Any:
            if query == ROW:
                return (ask(ROW) - rise) % wrapped_rows if wrapped_rows else ask(ROW) - rise
            if query == POSITION:
                x, y = ask(POSITION)
                return x, (y - rise) % period[1]
            if query != HERE:
                hint = "a clause sees one tile: its cells, its `row` and its position"
                raise HexError("with `tile`, there are no sites to look at", hint=hint)
            return tile

        return rule.run(of_tile)

    return LocalRule(run, None, rule.clause)
