"""A plan and its rules as plain tables: a cycle of layers, one for each decision.

A state is a row of 63-bit words:
  - flags, in the lowest bits;
  - a field for each rule that has read some of its sites, but not all: its node in the diagram;
  - a field for each total;
  - for each partition, the piece of each frontier site, or 0 if it has none (see pieces.py);
  - for each total per piece, the sum of each of those pieces;
  - on a ring of columns, the rules' fields as they were at the start.

A weight is a row of powers: that of z, those of its other factors, and what each total gains.
"""

from typing import Any, NamedTuple

from hexdsl.lattices.description import SITES
from hexdsl.process.process import Array
from hexdsl.runtime import task_keys

WORD = 63

# Flags. CLOSED: the one piece is complete. The marks: a site has been filled in the lowest row, in
# the highest, in a far column, or in one beyond that. FINISHED stands for a whole object.
CLOSED, FINISHED, BOTTOM, TOP, FAR, FARTHER = (1 << k for k in range(6))
FLAG_BITS = 6

# What has become of a step. To multiply by a truth value kills it or leaves it.
DIES, GOES_ON, ENDS = range(3)

# The columns of a layer's moves: the rule's old field, its new one, and where its transitions
# begin. A field is read by its word, shift and mask, and written by the first two.
OLD_WORD, OLD_SHIFT, OLD_MASK, NEW_WORD, NEW_SHIFT, BEGINNING = range(6)
# The word of a state that holds the flags, and the column of a weight that holds the power of z.
FLAGS = POWER_OF_Z = 0


class Field(NamedTuple):
    word: int = 0
    shift: int = 0
    mask: int = 0


class Steps(NamedTuple):
    """An entry for each state and option that the rules allow, in that order.

    In all that a sweep holds of many states, each word and each power is a row of its own. So the
    kernels' inner loops go along rows, and the processor does several states at once.
    """

    source: Array
    # The option's place among the layer's.
    option: Array
    fate: Array
    states: Array
    powers: Array


@task_keys.record("layer", "kind options width blank moves closings retained is_lowest late")
class Layer(NamedTuple):
    # As in the plan.
    kind: int
    options: Array
    # The length of a row of its transitions, and the option that stands for no site at all.
    width: int
    blank: int
    # A row for each rule that reads the decision.
    moves: Array
    # For each field after the layer, its word, shift and mask, and the beginning of a table of what
    # it comes to if all later sites are blank.
    closings: Array
    # The bits that the layer leaves alone.
    retained: Array
    is_lowest: int
    late: int


@task_keys.record("Entry", "layer state powers")
class Entry(NamedTuple):
    layer: int
    state: Array
    # Without the totals' gains, which are in the state.
    powers: Array


@task_keys.record("totals", "fields runs")
class Totals(NamedTuple):
    # A row for each total, and for each run of the values that they may end with. See totals.py.
    fields: Array
    runs: Array


@task_keys.record("Joins", "frontier size touched joined sources")
class Joins(NamedTuple):
    """What one layer does to one partition. The frontier's sites come first, then any new ones."""

    # The times of those sites. In a partition of the zeros, the outside comes after them.
    frontier: Array
    size: int
    # The sites that may be joined; and by option, whether each is.
    touched: Array
    joined: Array
    # Where each site of the next frontier comes from.
    sources: Array
    # The sites of the next frontier that may leave early. See releases.py.
    releases: tuple[Any, ...] = ()
    # If it decides the term of a total per piece: which total, which site, and by option the term.
    terms: tuple[Any, ...] = ()


@task_keys.record("sum of a piece", "bits is_signed cap is_endless runs")
class PieceSum(NamedTuple):
    """A total per piece. See piece_totals.py."""

    bits: int
    is_signed: bool
    # A sum that reaches the cap stays there if it is endless, and otherwise dies.
    cap: int
    is_endless: bool
    # A row for each run of the values that it may end with.
    runs: Array


@task_keys.record("Pieces", "kind is_acyclic gains counter layers")
class Pieces(NamedTuple):
    """The tables of one partition."""

    kind: str
    is_acyclic: bool
    # The weight of each piece that is complete.
    gains: Array
    # The word, shift and mask of the total that counts those, and the most that it allows.
    counter: tuple[int, int, int, int]
    layers: list[Joins]
    sums: tuple[PieceSum, ...] = ()


@task_keys.record(
    "machine",
    "layers entries next_node powers factors width bits chains "
    "shapes connected totals seam partitions",
)
class Machine(NamedTuple):
    layers: list[Layer]
    entries: list[Entry]
    # By transition, which is a beginning + node * a width + option: the next node, or -1.
    next_node: Array
    powers: Array
    # How many columns of a weight are for z and its other factors.
    factors: int
    # That of the closings' tables.
    width: int
    # The flags and the fields lie below this bit.
    bits: int
    # For each rule, a row for each of its moves: its time, its row in that layer, its old nodes.
    chains: list[Array]
    shapes: bool
    # Whether the first partition must have one piece.
    connected: bool
    totals: Totals | None
    # On a ring: by word, the bits that must come back to what they were. They end the state.
    seam: Array | None
    partitions: tuple[Pieces, ...]

    @property
    def words(self) -> int:
        """Those of the flags and the fields."""
        return -(-self.bits // WORD)

    @property
    def has_plain_piece(self) -> bool:
        """Whether all that it says of pieces is a plain `connect via`."""
        kinds = [(each.kind, each.is_acyclic, each.gains.any()) for each in self.partitions]
        return self.connected and kinds == [(SITES, False, False)]
