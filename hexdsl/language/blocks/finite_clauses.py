"""The clauses of a lattice with `board`, `graph`, or both `rows` and `columns`."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError
from hexdsl.language.blocks.base import clash
from hexdsl.language.blocks.board import array_of, board_of, graph_of
from hexdsl.language.blocks.lattice_clauses import TURNED
from hexdsl.language.blocks.site_clauses import SiteClauses
from hexdsl.lattices.description import POSITION
from hexdsl.lattices.finite.description import FiniteLattice
from hexdsl.lattices.geometry.board import BOARD, Board, opposite, shifted
from hexdsl.runtime import stopping
from hexdsl.values.checks import offsets_of, vertices_of, weight_of
from hexdsl.values.kinds import Value, integer
from hexdsl.values.printing import brief


def finite_of(clauses: SiteClauses, rows: tuple[int, ...]) -> FiniteLattice:
    """`rows` has the sizes of a column, or none."""
    board = _board(clauses, rows)
    try:
        return _finite_on(board, clauses)
    except HexError:
        if board.kind == BOARD and not board.places:  # It may as well be one of triples.
            with suppress(HexError):
                return _finite_on(Board(BOARD, [], 3), clauses)
        raise


def _finite_on(board: Board, clauses: SiteClauses) -> FiniteLattice:
    places = clauses.places
    weight: Scalar = 1
    clauses.dimension = board.dimension
    if board.dimension == 3 and "position" in places:
        raise clash(
            places["position"], places.get("board") or places["rows"], "a unit cell is flat"
        )
    # The seams are the board's.
    lattice = replace(clauses.lattice(), wrap=False, wrap_columns=False)
    offsets: set[Any] = set()
    for word, add in (("connect via", board.connect), ("bond via", board.allow_bonds)):
        if word in places:
            add(_ends(clauses, board, word, offsets))
    if lattice.has_tiles:
        try:
            board.lay(lattice.values[1:])
        except HexError as error:
            raise error._at(places["tile"]) from None
    for factor in clauses.constants("per column", weight_of):
        weight = scalars.multiply(weight, scalars.power(factor, _columns(clauses)))
    via = [
        k
        for word in TURNED
        for own in clauses.constants(word, partial(offsets_of, dimension=board.dimension))
        for k in own
    ]
    kept = frozenset(
        k
        for each in (via or offsets if board.dimension else ())
        for k in (each, opposite(each))
        if any(k)
    )
    return FiniteLattice(
        lattice, board, list(_link_weights(clauses, board)), weight, kept, bool(via)
    )


def _columns(clauses: SiteClauses) -> int:
    (columns,) = clauses.constants("columns", lambda v: integer(v, "the number of columns", 0))
    return int(columns)


def _board(clauses: SiteClauses, rows: tuple[int, ...]) -> Board:
    places, period = clauses.places, clauses.period
    given: list[Board] = clauses.constants("board", partial(board_of, period))
    for board in given + clauses.constants("graph", graph_of):
        return board
    columns = _columns(clauses)
    if "wrap columns" in places and columns % period[0]:
        fault = f"{brief(columns)} columns do not close into a ring with a period of {period[0]}"
        raise HexError(fault, places["wrap columns"])
    wraps = ("wrap columns" in places, *["wrap" in places] * len(rows))
    return array_of((columns, *rows), wraps, period)


def _ends(
    clauses: SiteClauses, board: Board, word: str, seen: set[Any]
) -> Callable[[Value], list[Any]]:
    """The offsets or the vertices that a clause gives at each place. All are added to `seen`."""
    check = partial(offsets_of, dimension=board.dimension) if board.dimension else vertices_of
    rules = []
    for node in clauses.nodes(word):
        patterns, queries = zip(*clauses.facts(node))
        rule = clauses.block.rule(clauses.arguments, node, patterns, check)
        clauses.refuse_meaningless([queries[k] for k in rule.reads], node)
        rules.append((rule, queries, cache(rule.evaluate)))

    @cache
    def given(place: Value) -> list[Any]:
        found = []
        for rule, queries, evaluate in rules:
            own = evaluate(
                tuple(
                    board.fact(place, q) if k in rule.reads else None for k, q in enumerate(queries)
                )
            )
            for end in own if not board.dimension else ():
                try:
                    board.vertex(end)
                except HexError as error:
                    raise error._at(clauses.places[word]) from None
            found += own
        seen.update(found)
        return found

    if not board.dimension:
        return given
    # A link may also come in from beyond the edge, which matters to the holes.
    for place in stopping.checked(board.places):
        given(place)
    is_periodic = all(queries[k] == POSITION for rule, queries, _ in rules for k in rule.reads)
    if word == "bond via":
        return given
    backs = {opposite(k) for place in board.places for k in given(place)}

    def with_incoming(place: Value) -> list[Any]:
        own = given(place)
        outer = (k for k in sorted(backs) if board.at(shifted(place, k)) is None)
        if is_periodic:
            return [*own, *(k for k in outer if opposite(k) in given(shifted(place, k)))]
        return [*own, *(k for k in outer if opposite(k) in own)]

    return with_incoming


def _link_weights(clauses: SiteClauses, board: Board) -> Iterator[tuple[Scalar, Scalar]]:
    """By link: its weight with a bond, and without."""
    block, named = clauses.block, clauses.named("per bond")
    inputs = [tree.Name(block.node.span, "_" if clauses.is_own("ends") else "ends")]
    sides = (
        [node for each in named for node in each.values],
        [k.otherwise for k in named if k.otherwise],
    )
    rules = [
        [block.rule(clauses.arguments, node, inputs, weight_of) for node in side] for side in sides
    ]
    reads = any(rule.reads for side in rules for rule in side)

    @cache
    def weights(ends: Value) -> Any:
        return tuple(scalars.product(rule.evaluate((ends,)) for rule in side) for side in rules)

    for link in stopping.checked(board.bonds or ()):
        yield weights(tuple(board.places[k] for k in sorted(link[:2])) if reads else None)
