"""Lay a lattice out as a machine: time each rule's sites along the sweep, and give it bits.

Time counts layers. A rule moves from field to field as its sites are decided; a field lives for at
most one turn of the cycle, so the rule's copies in other columns never meet in it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from math import floor
from typing import Any, NamedTuple

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.lattices.description import POSITION, ROW, Offset, Query, Site
from hexdsl.lattices.rules.neighbourhoods import DEAD, Known, Neighbourhoods, Node, Variable
from hexdsl.lattices.sweep.atoms import Atoms
from hexdsl.lattices.sweep.machine import (
    COLUMN_END,
    FLAG_BITS,
    GO_ON,
    STOP,
    WORD,
    Entry,
    Layer,
    Machine,
)
from hexdsl.lattices.views import View, strip_views
from hexdsl.process.builder import Numbering
from hexdsl.process.process import Array
from hexdsl.runtime import limits

Edge = tuple[Scalar, int]


class _Field(NamedTuple):
    word: int = 0
    shift: int = 0
    mask: int = 0


@dataclass
class _Reading:
    """A rule at one of its sites. Nodes are numbered within the reading, and -1 is dead."""

    place: Offset | None  # None: it only waits.
    edges: list[list[Edge]]
    count: int  # of the nodes after it


def machine_of(neighbourhoods: Neighbourhoods, view: View, atoms: Atoms) -> Machine:
    return _Layout(neighbourhoods, view, atoms).machine()


class Strip:
    """A lattice with so many rows, as the machines that between them count each object once."""

    def __init__(self, neighbourhoods: Neighbourhoods, rows: int) -> None:
        self.lattice, self.toll = neighbourhoods.lattice, neighbourhoods.toll
        self.atoms = Atoms()
        views = strip_views(self.lattice, rows)
        self.machines = [(view, machine_of(neighbourhoods, view, self.atoms)) for view in views]


class _Layout:
    def __init__(self, neighbourhoods: Neighbourhoods, view: View, atoms: Atoms) -> None:
        self.neighbourhoods, self.view, self.atoms = neighbourhoods, view, atoms
        self.lattice = lattice = neighbourhoods.lattice
        self.width = max(len(neighbourhoods.values), 2)
        self.every = tuple(range(len(lattice.values)))
        self.zero = tuple(k for k in self.every if lattice.values[k] == 0)
        self.blank = self.zero[0] if lattice.shapes else neighbourhoods.outside
        # Each layer lists the frontier, so the tables grow as the square of the rows.
        limits.check_collection(view.rows**2 * view.columns)

        self.sites: dict[tuple[int, int], Site] = {}
        self.spots: list[tuple[int, int]] = []
        for column in range(view.columns):
            for row in range(view.rows):
                site = view.site(column, row)
                if site and (view.is_free(site) or not lattice.shapes):
                    self.sites[column, row] = site
                    self.spots.append((column, row))
            self.spots.append((column, COLUMN_END))
        self.turn = len(self.spots)
        self.numbers = {spot: number for number, spot in enumerate(self.spots)}

        self.transitions: list[Edge] = []
        self.table = cache(self._add_table)
        self.readings = cache(self._find_readings)
        self.moves: list[list[tuple[int, ...]]] = [[] for _ in self.spots]
        self.closings: list[list[tuple[int, ...]]] = [[] for _ in self.spots]
        # By layer, the bits in use before it; and for an entry, its fields and its weights.
        self.used = [(1 << FLAG_BITS) - 1] * self.turn
        firsts = [k for k in range(self.turn) if self.spots[k - 1][1] == COLUMN_END]
        self.entering: dict[int, list[tuple[_Field, Edge]]] = {firsts[x]: [] for x in view.entries}

    def time(self, column: int, row: int) -> int:
        turns, column = divmod(column, self.view.columns)
        return turns * self.turn + self.numbers[column, row]

    def spot(self, site: Site) -> tuple[int, int] | None:
        """The column and row in which the sweep decides a site, if it does."""
        if self.lattice.shapes and not self.view.is_free(site):
            return None
        column, row = map(int, self.view.point(site))
        row = row % self.view.rows if self.lattice.wrap else row
        return (column, row) if 0 <= row < self.view.rows else None

    def domain(self, site: Site) -> tuple[int, ...]:
        return self.every if self.view.is_free(site) else self.zero

    def centres(self) -> list[Site]:
        """The sites whose rules read a site of the sweep: one from each class under the cycle."""
        if not self.lattice.shapes:
            return list(self.sites.values())
        offsets = [query for query in self.neighbourhoods.queries if not isinstance(query, str)]
        classes = {}
        for x, y in self.sites.values():
            for dx, dy in offsets:
                column, row = self.view.point((x - dx, y - dy))
                classes[column % self.view.columns, row] = (x - dx, y - dy)
        return list(classes.values())

    def resolve(self, centre: Site, base: tuple[int, int], query: Query) -> Variable | Known:
        if isinstance(query, str):
            return Known({ROW: centre[1], POSITION: self.lattice.position(centre)}[query])
        site = (centre[0] + query[0], centre[1] + query[1])
        spot = self.spot(site)
        if spot is None:
            return Known(self.neighbourhoods.values[self.blank])
        return Variable((spot[0] - base[0], spot[1] - base[1]), self.domain(site))

    def _find_readings(self, factor: Scalar, root: int) -> list[_Reading]:
        nodes = self.neighbourhoods.nodes.listed
        readings: list[_Reading] = []
        level = [root]
        while places := [node.place for k in level if isinstance(node := nodes[k], Node)]:
            place = min(places)
            after: Numbering[int] = Numbering()
            table = []
            for number in level:
                node = nodes[number]
                reads = isinstance(node, Node) and node.place == place
                edges = (
                    node.edges if isinstance(node, Node) and reads else [(1, number)] * self.width
                )
                scale = 1 if readings else factor
                table.append(
                    [(scalars.multiply(scale, w), -1 if k == DEAD else after[k]) for w, k in edges]
                )
            readings.append(_Reading(place, table, len(after)))
            level = after.listed
        return readings

    def _add_table(self, edges: tuple[tuple[Edge, ...], ...]) -> int:
        beginning = len(self.transitions)
        for row in edges:
            self.transitions += [*row, *[(0, -1)] * (self.width - len(row))]
        return beginning

    def _timed(self, centre: Site) -> Iterator[tuple[int, _Reading]]:
        column, row = map(floor, self.view.point(centre))
        factor, root = self.neighbourhoods.weigh(partial(self.resolve, centre, (column, row)))
        readings = self.readings(factor, root)
        times = [self.time(column + s.place[0], row + s.place[1]) for s in readings if s.place]
        for reading, (time, next_time) in zip(readings, pairwise([*times, *times[-1:]])):
            yield time, reading
            limits.check_collection((next_time - time) * self.turn)
            waiting = _Reading(
                None, [[(1, k)] * self.width for k in range(reading.count)], reading.count
            )
            yield from ((t, waiting) for t in range(time + self.turn, next_time, self.turn))

    def _allocate(self, count: int, times: range) -> _Field:
        bits = (count - 1).bit_length()
        taken = 0
        for time in times:
            taken |= self.used[time % self.turn]
        mask, place = (1 << bits) - 1, 0
        while taken >> place & mask or place % WORD + bits > WORD:
            place += 1
        for time in times:
            self.used[time % self.turn] |= mask << place
        return _Field(*divmod(place, WORD), mask)

    def _place(self, timed: list[tuple[int, _Reading]]) -> None:
        # What each node comes to if all later sites are blank.
        endings: list[list[Scalar]] = [[1]]
        for _, reading in timed[:0:-1]:
            blanks = [row[self.blank] for row in reading.edges]
            endings.append(
                [scalars.multiply(w, endings[-1][k]) if k >= 0 else 0 for w, k in blanks]
            )
        old = _Field()
        opening: Edge = (1, 0)
        for number, (time, reading) in enumerate(timed):
            lifetime = range(time + 1, timed[min(number + 1, len(timed) - 1)][0] + 1)
            new = self._allocate(reading.count, lifetime)
            beginning = self.table(tuple(map(tuple, reading.edges)))
            self.moves[time % self.turn].append((*old, new.word, new.shift, beginning))
            if opening[1] >= 0:
                weight, node = reading.edges[opening[1]][self.blank]
                opening = scalars.multiply(opening[0], weight), node
            ending = endings.pop()
            closing = self.table(tuple(((w, 0 if w != 0 else -1),) for w in ending))
            for later in lifetime:
                if any(weight != 1 for weight in ending):
                    self.closings[(later - 1) % self.turn].append((*new, closing))
                self.entering.get(later % self.turn, []).append((new, opening))
            old = new

    def _charge(self, layer: int, weights: list[Scalar]) -> None:
        """Weights by option, with nothing to remember."""
        if any(weight != 1 for weight in weights):
            row = tuple((weight, 0 if weight != 0 else -1) for weight in weights)
            self.moves[layer].append((0, 0, 0, 0, 0, self.table((row,))))

    def _frontiers(self) -> tuple[list[list[tuple[int, int, int]]], list[set[int]]]:
        """By layer: the row, time and column of each frontier site; the times of its neighbours."""
        frontiers: list[list[tuple[int, int, int]]] = [[] for _ in self.spots]
        adjacent: list[set[int]] = [set() for _ in self.spots]
        for (column, row), site in self.sites.items():
            if self.view.is_free(site):
                time = self.time(column, row)
                spots = filter(None, map(self.spot, self.lattice.neighbours(site)))
                adjacent[time] = {self.time(*spot) for spot in spots}
                last = max(adjacent[time], default=time)
                limits.check_collection((last - time) * self.turn)
                for later in range(time + 1, last + 1):
                    turns, layer = divmod(later, self.turn)
                    back = (row, time - turns * self.turn, column - turns * self.view.columns)
                    frontiers[layer].append(back)
        return [sorted(frontier) for frontier in frontiers], adjacent

    def machine(self) -> Machine:
        lattice = self.lattice
        centres = self.centres()
        # The middle row has the largest neighbourhoods: if those are hopeless, say so first.
        middle = self.view.rows // 2
        inward = sorted(centres, key=lambda site: abs(int(self.view.point(site)[1]) - middle))
        timed = {centre: list(self._timed(centre)) for centre in inward}
        for centre in centres:
            self._place(timed[centre])
        toll = scalars.power(scalars.symbol(SIZE), self.neighbourhoods.toll)
        per_site = [toll if value != 0 else 1 for value in lattice.values]
        for time, (_, row) in enumerate(self.spots):
            self._charge(time, [lattice.column_weight] * 2 if row == COLUMN_END else per_site)

        frontiers, adjacent = self._frontiers()
        longest = max(map(len, frontiers))
        piece_word = -(-max(self.used).bit_length() // WORD)
        piece_bits = max(longest.bit_length(), 1)
        words = piece_word + -(-longest // (WORD // piece_bits))
        layers = []
        for time, (column, row) in enumerate(self.spots):
            times = [t for _, t, _ in frontiers[time]]
            turns, following = divmod(time + 1, self.turn)
            number = {t: k for k, t in enumerate([*times, time])}
            retained = self.used[time]
            for word, shift, mask, *_ in self.moves[time]:
                retained &= ~(mask << word * WORD + shift)
            ending = (GO_ON,) if lattice.shapes else (GO_ON, STOP)
            options = ending if row == COLUMN_END else self.domain(self.sites[column, row])
            layer = Layer(
                column,
                row,
                options=_table(options),
                moves=_table(self.moves[time]).reshape(-1, 6),
                closings=_table(self.closings[time]).reshape(-1, 4),
                retained=_words(retained, words),
                frontier=_table([(x, y) for y, _, x in frontiers[time]]).reshape(-1, 2),
                touched=_table([k for k, t in enumerate(times) if t in adjacent[time]]),
                sources=_table([number[t + turns * self.turn] for _, t, _ in frontiers[following]]),
            )
            layers.append(layer)

        entries = {
            layer: (
                sum(node << field.word * WORD + field.shift for field, (_, node) in fields),
                scalars.product(weight for _, (weight, _) in fields),
            )
            for layer, fields in self.entering.items()
            if all(node >= 0 for _, (_, node) in fields)
        }
        weights = [weight for weight, _ in self.transitions] + [w for _, w in entries.values()]
        powers = self._powers(weights)
        return Machine(
            layers,
            [
                Entry(layer, _words(state, words), own)
                for (layer, (state, _)), own in zip(
                    entries.items(), powers[len(self.transitions) :]
                )
            ],
            self.view.rows,
            self.view.columns,
            next_node=_table([node for _, node in self.transitions]),
            powers=powers[: len(self.transitions)],
            filled=np.array([value != 0 for value in [*lattice.values, 0, 0][: self.width]]),
            words=words,
            piece_word=piece_word,
            piece_bits=piece_bits,
            shapes=lattice.shapes,
            connected=lattice.links is not None,
        )

    def _powers(self, weights: list[Scalar]) -> Array:
        factored = {w: self.atoms.powers(w) if w != 0 else {} for w in dict.fromkeys(weights)}
        powers = np.zeros((len(weights), len(self.atoms) + 1), np.int64)
        for row, weight in zip(powers, weights):
            for column, power in factored[weight].items():
                row[column] = power
        return powers


def _table(rows: Sequence[Any]) -> Array:
    return np.array(rows, np.int64)


def _words(bits: int, count: int) -> Array:
    return _table([bits >> k * WORD & (1 << WORD) - 1 for k in range(count)])
