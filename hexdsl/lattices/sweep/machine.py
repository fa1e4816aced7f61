"""A lattice as plain tables: a cycle of layers, each of which decides a slot or ends a column.

A state is a row of 63-bit words:
  - flags, in the lowest bits;
  - a field for each rule that has read some of its sites, but not all: its node in the diagram;
  - a field for each total;
  - for each partition, the piece of each frontier site, or 0 if it has none (see pieces.py);
  - on a ring of columns, the rules' fields as they were at the start.

A weight is a row of powers: that of z, and those of the factors, which are all other factors.
"""

from dataclasses import dataclass
from typing import NamedTuple

from hexdsl.process.process import Array
from hexdsl.runtime import task_keys

WORD = 63

# Flags. CLOSED: the one piece is complete. The marks: a site has been filled in the lowest row, in
# the highest, in a far column, or in one beyond that. FINISHED stands for a whole object.
CLOSED, FINISHED, BOTTOM, TOP, FAR, FARTHER = (1 << k for k in range(6))
FLAG_BITS = 6

# What has become of a step. To multiply by a truth value kills it or leaves it.
DIES, GOES_ON, ENDS = range(3)

# The row of the layer that ends a column, and its options.
COLUMN_END = -1
GO_ON, STOP = 0, 1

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


@task_keys.record("Layer", "column row options moves closings retained frontier touched sources")
class Layer(NamedTuple):
    column: int
    row: int
    # The numbers of the values that the site may take.
    options: Array
    # A row for each rule that reads the site.
    moves: Array
    # For each field after the layer, its word, shift and mask, and the beginning of a table of what
    # it comes to if all later sites are blank.
    closings: Array
    # The bits that the layer leaves alone.
    retained: Array
    # The column and row of each frontier site before the layer, lowest first.
    frontier: Array
    # The frontier sites that this site touches, and where each site of the next frontier comes
    # from. This site is number len(frontier).
    touched: Array
    sources: Array
    # Slot 0 is the site's value. Any other has its own number of values, as its tables' width.
    slot: int = 0
    width: int = 0


@task_keys.record("Entry", "layer state powers")
class Entry(NamedTuple):
    layer: int
    state: Array
    powers: Array


@task_keys.record("Totals", "gains fields runs")
class Totals(NamedTuple):
    # By transition: further columns of its weight, with what each total gains.
    gains: Array
    # A row for each total, and for each run of the values that they may end with. See totals.py.
    fields: Array
    runs: Array


@task_keys.record("Joins", "frontier size touched joined sources")
class Joins(NamedTuple):
    """What one layer does to one partition. The frontier's sites come first, then any new ones."""

    frontier: Array
    size: int
    # The sites that may be joined, ending with the layer's own; and by option, whether each is.
    touched: Array
    joined: Array
    sources: Array


@task_keys.record("Pieces", "kind is_acyclic gains counter layers")
class Pieces(NamedTuple):
    """A partition, in a lattice that has more than the one piece of `connect via`."""

    kind: str
    is_acyclic: bool
    # The powers and the totals' gains for each piece that is complete.
    gains: Array
    # The word, shift and mask of the total that counts those, and the most that it allows.
    counter: tuple[int, int, int, int]
    layers: list[Joins]


@task_keys.record(
    "Machine",
    "layers entries rows columns next_node powers filled "
    "words piece_word piece_bits shapes connected",
)
@dataclass(frozen=True, eq=False)
class Machine:
    layers: list[Layer]
    entries: list[Entry]
    rows: int
    columns: int
    # By transition, which is a beginning + node * len(filled) + value: the next node, or -1.
    next_node: Array
    powers: Array
    # By value: whether it is not 0.
    filled: Array
    words: int
    # Room for the pieces of a plain `connect via`. It is part of the keys; seats.py packs closer.
    piece_word: int
    piece_bits: int
    shapes: bool
    connected: bool
    totals: Totals | None = None
    # On a ring: by word, the bits that must come back to what they were. They end the state.
    seam: Array | None = None
    # All partitions, unless the layers' own fields say all. If it is connected, by the first.
    partitions: tuple[Pieces, ...] = ()
