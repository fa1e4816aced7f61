"""A finite lattice as the compiler sees it, and one of its objects."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from hexdsl.algebra.scalars import Scalar
from hexdsl.lattices.description import Lattice, Links
from hexdsl.lattices.geometry.board import Board, Coordinates


class FiniteLattice(NamedTuple):
    # Its values, rules, totals, tracks and partitions. The links and the tiles are the board's.
    clauses: Lattice
    board: Board
    # By link of `bond via`: its weight with a bond, and with none between sites that are not 0.
    link_weights: Sequence[tuple[Scalar, Scalar]]
    # That of all the columns together.
    weight: Scalar
    # Those that a motion must keep under `up to rotation`; and whether a `via` there gave them.
    kept_offsets: frozenset[Coordinates] = frozenset()
    has_via: bool = False
    # The links by position in the unit cell, where those decide the motions.
    periodic_links: Links | None = None


class Filling(NamedTuple):
    """An object, by the numbers of the board's sites, links and placements."""

    values: Sequence[Any] = ()
    bonds: frozenset[int] = frozenset()
    tiles: frozenset[int] = frozenset()
