"""Lay a lattice out as a machine: time each rule's sites along the sweep, and give it bits.

Time counts layers. A rule moves from field to field as its sites are decided; a field lives for at
most one turn of the cycle, so the rule's copies in other columns never meet in it.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import pairwise
from math import floor
from typing import Any, NamedTuple

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.lattices.description import ONE_PIECE, SITES, Partition, Site
from hexdsl.lattices.geometry.views import View, strip_views
from hexdsl.lattices.rules.neighbourhoods import DEAD, PASSED, Edge, Neighbourhoods, total_symbols
from hexdsl.lattices.sweep import ring, totals
from hexdsl.lattices.sweep.frontiers import counted, pieces_of
from hexdsl.lattices.sweep.machine import (
    COLUMN_END,
    FLAG_BITS,
    GO_ON,
    POWER_OF_Z,
    STOP,
    WORD,
    Entry,
    Field,
    Joins,
    Layer,
    Machine,
    Totals,
)
from hexdsl.lattices.sweep.readings import readings_of, treats_alike
from hexdsl.lattices.sweep.spots import Spots
from hexdsl.lattices.weight_factors import WeightFactors
from hexdsl.process.process import Array
from hexdsl.process.totals import Allowed
from hexdsl.runtime import limits
from hexdsl.values.rejection import blamed


class _Move(NamedTuple):
    """A rule at one time. Nodes are numbered within the move, and -1 is dead."""

    time: int
    edges: list[list[Edge]]
    nodes: int  # after it
    # The value that stands for no site at all.
    blank: int


def machine_of(neighbourhoods: Neighbourhoods, view: View, factors: WeightFactors) -> Machine:
    return _Layout(neighbourhoods, view, factors).machine()


class Strip:
    """A lattice with so many rows, as the machines that between them count each object once."""

    def __init__(self, neighbourhoods: Neighbourhoods, rows: int, order: int | None = None) -> None:
        """With an order, a state also counts the power of z, and dies beyond that one."""
        self.neighbourhoods, self.lattice = neighbourhoods, neighbourhoods.lattice
        self.factors = WeightFactors()
        views = list(strip_views(self.lattice, rows))
        layouts = [_Layout(neighbourhoods, view, self.factors, order) for view in views]
        self.machines = [(layout.spots, layout.machine()) for layout in layouts]
        # Whether its options are ranks, so that it counts each class of relabellings once.
        self.by_rank = all(layout.by_rank for layout in layouts)
        # The totals that have a negative term, and so no bound.
        self.signed = sorted({number for layout in layouts for number in layout.signed})


class _Layout:
    def __init__(
        self,
        neighbourhoods: Neighbourhoods,
        view: View,
        factors: WeightFactors,
        order: int | None = None,
    ) -> None:
        self.neighbourhoods, self.factors, self.order = neighbourhoods, factors, order
        self.lattice = neighbourhoods.lattice
        self.spots = spots = Spots(neighbourhoods, view)
        self.turn = len(spots.listed)
        self.width = max(len(neighbourhoods.answers[0]), 2)
        self.by_rank = False
        self.signed: list[int] = []

        self.transitions: list[Edge] = []
        self.table = cache(self._add_table)
        self.readings = cache(partial(readings_of, neighbourhoods))
        self.moves: list[list[tuple[int, ...]]] = [[] for _ in spots.listed]
        # For each move, the number of layers since its rule's first.
        self.ages: list[list[int]] = [[] for _ in spots.listed]
        self.closings: list[list[tuple[int, ...]]] = [[] for _ in spots.listed]
        # By layer, the bits in use before it; and for an entry, its fields and its weights.
        self.used = [(1 << FLAG_BITS) - 1] * self.turn
        firsts = [k for k in range(self.turn) if spots.listed[k - 1].row == COLUMN_END]
        self.entering: dict[int, list[tuple[Field, Edge]]] = {firsts[x]: [] for x in view.entries}

    def _width(self, time: int) -> int:
        slot = self.spots.listed[time % self.turn].slot
        return len(self.neighbourhoods.answers[slot]) if slot else self.width

    def _add_table(self, edges: tuple[tuple[Edge, ...], ...], width: int) -> int:
        beginning = len(self.transitions)
        for row in edges:
            self.transitions += [*row, *[(0, -1)] * (width - len(row))]
        limits.check_collection(len(self.transitions) // 4)
        return beginning

    def _add_move(self, time: int, old: Field, new: Field, edges: Any, age: int = 0) -> None:
        beginning = self.table(tuple(map(tuple, edges)), self._width(time))
        self.moves[time % self.turn].append((*old, new.word, new.shift, beginning))
        self.ages[time % self.turn].append(age)

    def _tops(self) -> dict[Site, Edge]:
        """By centre, the diagram of its rules."""
        lattice, spots = self.lattice, self.spots
        centres = spots.centres()
        # The middle row has the largest neighbourhoods: if those are hopeless, say so first.
        middle = spots.view.rows // 2
        inward = sorted(centres, key=lambda site: abs(int(spots.view.point(site)[1]) - middle))
        weigh = self.neighbourhoods.weigh
        # Ranks would have to rename a seam too, and 0 is special to pieces and bonds.
        is_plain = not (
            lattice.image or lattice.wrap_columns or lattice.partitions or lattice.bonds
        )
        if lattice.relabels and is_plain:
            tops = {centre: weigh(spots.resolver(centre), is_strict=True) for centre in inward}
            self.by_rank = all(treats_alike(self.neighbourhoods, root) for _, root in tops.values())
        if not self.by_rank:
            tops = {centre: weigh(spots.resolver(centre)) for centre in inward}
        return {centre: tops[centre] for centre in centres}

    def _timed(self, centre: Site, top: Edge) -> Iterator[_Move]:
        spots = self.spots
        column, row = map(floor, spots.view.point(centre))
        readings = self.readings(top, self.by_rank)
        times = [
            spots.time(column + dx, row + dy, slot) for dx, dy, slot in (r.place for r in readings)
        ]
        if not readings and top != (1, PASSED):  # Nothing that is decided makes a difference.
            time = spots.time(column, row)
            yield _Move(time, [[(top[0], -1 if top[1] == DEAD else 0)] * self.width], 1, 0)
        for reading, (time, next_time) in zip(readings, pairwise([*times, *times[-1:]])):
            blank = spots.blank(reading.place[2])
            yield _Move(time, reading.edges, reading.count, blank)
            limits.check_collection((next_time - time) * self.turn)
            if reading.renaming:
                for later in range(time + 1, next_time):
                    _, later_row, slot = spots.listed[later % self.turn]
                    if later_row != COLUMN_END and not slot:
                        yield _Move(later, reading.renaming, reading.count, spots.blank(0))
            else:
                waiting: list[list[Edge]] = [
                    [(1, k)] * self._width(time) for k in range(reading.count)
                ]
                for later in range(time + self.turn, next_time, self.turn):
                    yield _Move(later, waiting, reading.count, blank)

    def _allocate(self, count: int, times: range) -> Field:
        bits = (count - 1).bit_length()
        taken = 0
        for time in times:
            taken |= self.used[time % self.turn]
        mask, place = (1 << bits) - 1, 0
        while taken >> place & mask or place % WORD + bits > WORD:
            place += 1
        for time in times:
            self.used[time % self.turn] |= mask << place
        return Field(*divmod(place, WORD), mask)

    def _for_good(self, count: int) -> Field:
        return self._allocate(count, range(self.turn))

    def _place(self, timed: list[_Move]) -> None:
        # What each node comes to if all later sites are blank.
        endings: list[list[Scalar]] = [[1]]
        for move in timed[:0:-1]:
            blanks = [row[move.blank] for row in move.edges]
            endings.append(
                [scalars.multiply(w, endings[-1][k]) if k >= 0 else 0 for w, k in blanks]
            )
        old = Field()
        opening: Edge = (1, 0)
        for number, move in enumerate(timed):
            lifetime = range(move.time + 1, timed[min(number + 1, len(timed) - 1)].time + 1)
            new = self._allocate(move.nodes, lifetime)
            self._add_move(move.time, old, new, move.edges, move.time - timed[0].time)
            old = new
            if self.lattice.wrap_columns:
                continue
            if opening[1] >= 0:
                weight, node = move.edges[opening[1]][move.blank]
                opening = scalars.multiply(opening[0], weight), node
            ending = endings.pop()
            closing = self.table(tuple(((w, 0 if w != 0 else -1),) for w in ending), self.width)
            for later in lifetime:
                if any(weight != 1 for weight in ending):
                    self.closings[(later - 1) % self.turn].append((*new, closing))
                self.entering.get(later % self.turn, []).append((new, opening))

    def _charge(self) -> None:
        """The weights that depend only on a layer's option."""
        lattice = self.lattice
        site_power = scalars.power(scalars.symbol(SIZE), self.neighbourhoods.site_power)
        bits = self.neighbourhoods.bond_bits
        per_site = [
            scalars.multiply(
                site_power if value != 0 else 1, scalars.power(lattice.bond_weight, b.bit_count())
            )
            for value in lattice.values
            for b in range(1 << bits)
        ]
        for time, (_, row, slot) in enumerate(self.spots.listed):
            weights = [lattice.column_weight] * 2 if row == COLUMN_END else per_site
            if not slot and any(weight != 1 for weight in weights):
                edges = [(weight, 0 if weight != 0 else -1) for weight in weights]
                self._add_move(time, Field(), Field(), [edges])

    def _count_values(self) -> None:
        """A field for how many values have been used. Only the next rank stands for a new one."""
        count = len(self.lattice.values)
        field = self._for_good(count + 1)
        edges = [
            [(1, max(used, rank + 1)) for rank in range(min(used + 1, count))]
            for used in range(count + 1)
        ]
        for time, (_, row, slot) in enumerate(self.spots.listed):
            if row != COLUMN_END and not slot:
                self._add_move(time, field, field, edges)

    def _totals(self, weights: list[Scalar], gains: Array) -> Totals | None:
        """Those of the lattice, then those that count pieces, and then one for the power of z."""
        lattice, symbols = self.lattice, scalars.symbols_of(*set(weights))
        self.signed = [k for k in range(len(lattice.totals)) if total_symbols(k)[1] in symbols]
        allowed = [total.allowed for total in lattice.totals] + list(counted(lattice).values())
        counters = [
            totals.Counter(each, k - len(allowed), k in self.signed)
            for k, each in enumerate(allowed)
        ]
        if self.order is not None:
            counters.append(totals.Counter(Allowed(((0, self.order),)), POWER_OF_Z))
        return totals.totals_of(counters, gains, self._for_good) if counters else None

    def _openings(self) -> dict[int, tuple[int, Scalar]]:
        """By entry, the rules' fields and the weight after the blank sites that come before it."""
        return {
            layer: (
                sum(node << field.word * WORD + field.shift for field, (_, node) in fields),
                scalars.product(weight for _, (weight, _) in fields),
            )
            for layer, fields in self.entering.items()
            if all(node >= 0 for _, (_, node) in fields)
        }

    def _layer(self, time: int, joins: Joins | None, kept: int, words: int) -> Layer:
        """`kept` has further bits that the layer leaves alone."""
        spots = self.spots
        column, row, slot = spots.listed[time]
        retained = self.used[time] | kept
        for word, shift, mask, *_ in self.moves[time]:
            retained &= ~(mask << word * WORD + shift)
        is_mid_cell = self.lattice.wrap_columns and (column + 1) % self.lattice.period[0]
        ending = (GO_ON,) if self.lattice.shapes or is_mid_cell else (GO_ON, STOP)
        options = ending if row == COLUMN_END else spots.domain(spots.sites[column, row], slot)
        return Layer(
            column,
            row,
            options=_table(options),
            moves=_table(self.moves[time]).reshape(-1, 6),
            closings=_table(self.closings[time]).reshape(-1, 4),
            retained=_words(retained, words),
            frontier=joins.frontier if joins else _table([]).reshape(-1, 2),
            touched=_table(sorted({k for k in joins.touched if k < joins.size} if joins else [])),
            sources=joins.sources if joins else _table([]),
            slot=slot,
            width=self._width(time) if slot else 0,
        )

    def machine(self) -> Machine:
        lattice, spots = self.lattice, self.spots
        for centre, top in self._tops().items():
            self._place(list(self._timed(centre, top)))
        self._charge()
        if self.by_rank:
            self._count_values()
        of_rules, openings, count = self.used[0], self._openings(), len(self.transitions)
        weights = [weight for weight, _ in self.transitions] + [w for _, w in openings.values()]
        weights += [partition.piece_weight for partition in lattice.partitions]
        powers, gains = self._powers(weights)
        counters = self._totals(weights, gains[:count])

        piece_word = -(-max(self.used).bit_length() // WORD)
        per_piece = np.hstack([powers, gains])[count + len(openings) :]
        partitions = pieces_of(spots, per_piece, counters)
        longest = max((joins.size for each in partitions[:1] for joins in each.layers), default=0)
        piece_bits = max(longest.bit_length(), 1)
        words = piece_word + -(-longest // (WORD // piece_bits))
        seam = (1 << piece_word * WORD) - 1 << words * WORD if lattice.wrap_columns else 0
        words += piece_word * lattice.wrap_columns
        joins = partitions[0].layers if lattice.is_one_piece else [None] * self.turn
        entries = []
        for k, (time, (state, _)) in enumerate(openings.items(), count):
            held = totals.opening(counters, [*powers[k], *gains[k]]) if counters else 0
            if held is not None:
                entries.append(Entry(time, _words(state | held, words), powers[k]))
        values = self.neighbourhoods.answers[0][:-1]
        is_plain = list(lattice.partitions) == [Partition(SITES, ONE_PIECE)]
        machine = Machine(
            [self._layer(time, joins[time], seam, words) for time in range(self.turn)],
            entries,
            spots.view.rows,
            spots.view.columns,
            next_node=_table([node for _, node in self.transitions]),
            powers=powers[:count],
            filled=np.array([value != 0 for value in [*values, 0, 0][: self.width]]),
            words=words,
            piece_word=piece_word,
            piece_bits=piece_bits,
            shapes=lattice.shapes,
            connected=lattice.is_one_piece,
            totals=counters,
            partitions=() if is_plain else tuple(partitions),
        )
        if not lattice.wrap_columns:
            return machine
        with blamed(lattice.clauses["wrap columns"]):
            return ring.closed(machine, self.ages, _words(of_rules, piece_word))

    def _powers(self, weights: list[Scalar]) -> tuple[Array, Array]:
        """By weight: the powers of z and the factors, and what the totals gain."""
        number = {weight: k for k, weight in enumerate(dict.fromkeys(weights))}
        count = len(self.lattice.totals) + len(counted(self.lattice))
        split = [totals.gains_of(weight, count) for weight in number]
        factored = [self.factors.powers(rest) if rest != 0 else {} for rest, _ in split]
        powers = np.zeros((len(number), len(self.factors) + 1), np.int64)
        for row, own in zip(powers, factored):
            row[list(own)] = list(own.values())
        gains = _table([own for _, own in split]).reshape(len(number), count)
        rows = _table([number[weight] for weight in weights])
        return powers[rows], gains[rows]


def _table(rows: Sequence[Any]) -> Array:
    return np.array(rows, np.int64)


def _words(bits: int, count: int) -> Array:
    return _table([bits >> k * WORD & (1 << WORD) - 1 for k in range(count)])
