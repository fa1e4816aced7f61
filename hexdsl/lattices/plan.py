"""What a sweep is told about a place: its decisions in order, what answers each query, its links.

geometry/ makes plans. rules/ and sweep/ see nothing else of the place, and so no coordinates. A
finite plan is a line. A strip's is a cycle, and *time* counts its decisions on from turn to turn.

Invariant: each object of the lattice is one choice of an option at each decision.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from hexdsl.lattices.description import Query

# The kinds of decision. From 1 on, a kind is for the value of a track, then for the term of a
# total per piece, and then for the image.
BOND, COLUMN_END, VALUE = -2, -1, 0
# The options at a column's end.
GO_ON, STOP = 0, 1


class When(NamedTuple):
    """A decision as seen from a rule's centre. These sort in the order of the sweep."""

    # How many columns end between the two, and an order within a column.
    column: int
    step: int
    kind: int
    # How many columns after its own site it is taken.
    late: int = 0


CENTRE = When(0, 0, VALUE)


class Variable(NamedTuple):
    """The answer to a query, if the sweep decides it."""

    when: When
    options: tuple[int, ...]
    # By option. The last is for a column beyond either end of an array.
    answers: tuple[Any, ...]

    @property
    def outside(self) -> int:
        return len(self.answers) - 1


class Known(NamedTuple):
    value: Any


Resolver = Callable[[Query], Variable | Known]


class Centre(NamedTuple):
    """A site at which the rules are evaluated."""

    resolve: Resolver
    time_of: Callable[[When], int]
    # It is least where the neighbourhood is furthest from any edge.
    remoteness: int
    # Its point on the lines of the tracks.
    point: int
    # Where bonds are decided one at a time: the times of its value, and of its bonds.
    own_times: tuple[int, ...] = ()


class LinePoint(NamedTuple):
    """Sites that are alike to a track, such as those of one row."""

    resolvers: Sequence[Resolver]
    # The number of the point that a line goes on to, and whether one can begin or end here.
    following: int | None
    may_begin: bool
    may_end: bool


class Survey(NamedTuple):
    """What can be asked of the rules before there is a plan, which depends on their answers."""

    # For shapes: one site of each position, with no other known.
    positions: Sequence[Resolver]
    # For each track, and then for each of the lattice's images.
    lines: Sequence[Sequence[LinePoint]]


class Carried(NamedTuple):
    """What is decided at each site besides its value: a track's new value, or the image."""

    # By option, and then for a site beyond the array.
    answers: tuple[Any, ...]
    # By point of the line.
    options: Sequence[tuple[int, ...]]
    # It is decided after this site, as seen from its own.
    after: When = CENTRE


class Decision(NamedTuple):
    kind: int
    options: tuple[int, ...]
    # The bonds that the low bits of an option stand for, each as its ends but this site.
    bonds: tuple[tuple[int | None, ...], ...] = ()
    # Whether it is for a site in the lowest row, on which a shape must rest. A slab has two such
    # sides, and a bit for each.
    is_lowest: int = False
    # As in When. A late decision is taken even after an array's last column.
    late: int = 0


class PlannedSite(NamedTuple):
    """One that may be in a piece. It is named by the time at which its value is decided."""

    time: int
    # A frontier lists its sites in this order.
    rank: int
    # By `connect via`, with None for the outside. On a ring, one may come twice.
    neighbours: tuple[int | None, ...]
    # The first and the last time at which a bond, or its own value, can put it in a piece.
    bonded: tuple[int, int]
    # For each total per piece, the time at which its term is decided.
    terms: tuple[int, ...] = ()


class Plan(NamedTuple):
    decisions: Sequence[Decision]
    # The times at which an object may begin.
    entries: Sequence[int]
    # One for each site of a turn whose rules can matter.
    centres: Sequence[Centre]
    sites: Sequence[PlannedSite]
    # By kind: each option's answer, and the option that stands for no site at all.
    answers: Sequence[tuple[Any, ...]]
    blanks: Sequence[int]
    # How many low bits of a value's option are for bonds.
    bond_bits: int = 0
    # If not, it is gone through once, and no site is blank.
    is_cycle: bool = True
