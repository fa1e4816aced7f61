"""A lattice as plain tables: a cycle of layers, each of which decides one site or ends a column.

A state is a row of 63-bit words:
  - flags, in the lowest bits;
  - a field for each rule that has read some of its sites, but not all: its node in the diagram;
  - the piece of each frontier site, numbered from 1 in order of appearance, or 0 if it is empty.

A weight is a row of powers: that of z, and those of the atoms, which are all other factors.
"""

from dataclasses import dataclass
from typing import NamedTuple

from hexdsl.process import Array

WORD = 63

# Flags. CLOSED: the one piece is complete. The marks: a site has been filled in the lowest row, in
# the highest, in a far column, or in one beyond that. FINISHED stands for a whole object.
CLOSED, FINISHED, BOTTOM, TOP, FAR, FARTHER = (1 << k for k in range(6))
FLAG_BITS = 6

# The row of the layer that ends a column, and its options.
COLUMN_END = -1
GO_ON, STOP = 0, 1


class Layer(NamedTuple):
    column: int
    row: int
    # The numbers of the values that the site may take.
    options: Array
    # A row for each rule that reads the site: the word, shift and mask of its old field, the word
    # and shift of its new one, and where its transitions begin.
    moves: Array
    # The same for each field after the layer (word, shift, mask, beginning), if all later sites
    # are blank.
    closings: Array
    # The bits that the layer leaves alone.
    retained: Array
    # The column and row of each frontier site before the layer, lowest first.
    frontier: Array
    # The frontier sites that this site touches, and where each site of the next frontier comes
    # from. This site is number len(frontier).
    touched: Array
    sources: Array


class Entry(NamedTuple):
    layer: int
    state: Array
    powers: Array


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
    # The pieces begin at this word, with this many bits each.
    piece_word: int
    piece_bits: int
    shapes: bool
    connected: bool
