"""Lay a plan out as a machine: time each rule's decisions along the sweep, and give it bits.

A rule moves from field to field as its sites are decided. A field lives for at most one turn of
the cycle, so the rule's copies in other columns never meet in it.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.lattices.description import BONDS, Lattice
from hexdsl.lattices.plan import CENTRE, COLUMN_END, VALUE, Centre, Plan
from hexdsl.lattices.rules.nodes import DEAD, PASSED, Edge, RuleNodes, total_symbols, total_weight
from hexdsl.lattices.rules.readings import readings_of, treats_alike
from hexdsl.lattices.sweep import releases, ring, totals
from hexdsl.lattices.sweep.frontiers import counted, pieces_of
from hexdsl.lattices.sweep.machine import (
    FLAG_BITS,
    POWER_OF_Z,
    WORD,
    Entry,
    Field,
    Layer,
    Machine,
    Totals,
)
from hexdsl.lattices.weight_factors import WeightFactors
from hexdsl.process.process import Array
from hexdsl.process.totals import Allowed
from hexdsl.runtime import limits
from hexdsl.values.rejection import blamed


class _TimedRule(NamedTuple):
    """A rule at one time. Nodes are numbered within the move, and -1 is dead."""

    time: int
    edges: list[list[Edge]]
    nodes: int  # after it


class Tallied(NamedTuple):
    """What takes the place of the power of z, where the columns alone tell the size."""

    # The number of a total, or the column of a factor of the weights; or neither.
    total: int | None = None
    factor: int | None = None


class PlanRules(Protocol):
    """The rules of a plan's centres."""

    lattice: Lattice
    nodes: RuleNodes
    site_power: int

    def weigh(self, centre: Centre, is_strict: bool = False) -> list[Edge]: ...


class Layout:
    def __init__(
        self,
        neighbourhoods: PlanRules,
        plan: Plan,
        factors: WeightFactors | None,
        order: int | None = None,
        tallied: Tallied | None = None,
        on_edges: Sequence[int] = (),
    ) -> None:
        """With an order, a state also counts the power of z, and dies beyond that one.

        With no factors, the transitions' weights are kept apart, and weighed pieces stand for z.
        The totals on the edges have no field: their symbols stay in the weights.
        """
        self._neighbourhoods, self._lattice = neighbourhoods, neighbourhoods.lattice
        self._plan, self._factors, self._order, self._tallied = plan, factors, order, tallied
        self._on_edges = on_edges
        self._turn = len(plan.decisions)
        self._value_width = max(len(plan.answers[VALUE]), 2)
        # Whether its options are ranks, so that it counts each class of relabellings once.
        self.by_rank = False
        # The totals that have a negative term, and so no bound.
        self.signed: list[int] = []

        # By transition, where they are kept apart.
        self.weights: list[Scalar] = []
        self._transitions: list[Edge] = []
        self._releases: list[list[Any]] = [[] for _ in plan.decisions]
        self._table = cache(self._add_table)
        self._readings = cache(partial(readings_of, neighbourhoods.nodes))
        self._moves: list[list[tuple[int, ...]]] = [[] for _ in plan.decisions]
        self._chains: list[Array] = []
        self._closings: list[list[tuple[int, ...]]] = [[] for _ in plan.decisions]
        # By layer, the bits in use before it; and for an entry, its fields and its weights.
        self._used = [(1 << FLAG_BITS) - 1] * self._turn
        self._entering: dict[int, list[tuple[Field, Edge]]] = {time: [] for time in plan.entries}
        self.machine = self._machine()

    def _kind(self, time: int) -> int:
        return self._plan.decisions[time % self._turn].kind

    def _width(self, time: int) -> int:
        kind = self._kind(time)
        return len(self._plan.answers[kind]) if kind > VALUE else self._value_width

    def _blank(self, time: int) -> int:
        return self._plan.blanks[max(self._kind(time), VALUE)]

    def _add_table(self, edges: tuple[tuple[Edge, ...], ...], width: int) -> int:
        beginning = len(self._transitions)
        for row in edges:
            self._transitions += [*row, *[(0, -1)] * (width - len(row))]
        limits.check_collection(len(self._transitions) // 4)
        return beginning

    def _add_move(self, time: int, old: Field, new: Field, edges: Any) -> int:
        """Gives its row in the layer."""
        beginning = self._table(tuple(map(tuple, edges)), self._width(time))
        moves = self._moves[time % self._turn]
        moves.append((*old, new.word, new.shift, beginning))
        return len(moves) - 1

    def _tops(self) -> list[tuple[Centre, Edge]]:
        """The diagrams of each centre."""
        lattice, neighbourhoods, centres = self._lattice, self._neighbourhoods, self._plan.centres
        # The middle has the largest neighbourhoods: if those are hopeless, say so first.
        inward = sorted(centres, key=lambda centre: centre.remoteness)
        # Ranks would have to rename a seam too, and 0 is special to pieces and bonds.
        is_plain = not (
            lattice.image or lattice.wrap_columns or lattice.partitions or lattice.bonds
        )
        if lattice.relabels and is_plain:
            tops = {centre: neighbourhoods.weigh(centre, is_strict=True) for centre in inward}
            roots = (root for own in tops.values() for _, root in own)
            self.by_rank = all(treats_alike(neighbourhoods.nodes, root) for root in roots)
        if not self.by_rank:
            tops = {centre: neighbourhoods.weigh(centre) for centre in inward}
        return [(centre, top) for centre in centres for top in tops[centre]]

    def _timed(self, centre: Centre, top: Edge) -> Iterator[_TimedRule]:
        readings = self._readings(top, self.by_rank)
        times = [centre.time_of(reading.when) for reading in readings]
        if not readings and top != (1, PASSED):  # Nothing that is decided makes a difference.
            edges = [(top[0], -1 if top[1] == DEAD else 0)] * self._value_width
            yield _TimedRule(centre.time_of(CENTRE), [edges], 1)
        for reading, (time, next_time) in zip(readings, pairwise([*times, *times[-1:]])):
            yield _TimedRule(time, reading.edges, reading.count)
            limits.check_collection((next_time - time) * self._turn * self._plan.is_cycle)
            if reading.renaming:
                later = (k for k in range(time + 1, next_time) if self._kind(k) == VALUE)
                yield from (_TimedRule(k, reading.renaming, reading.count) for k in later)
            else:
                for wait in range(time + self._turn, next_time, self._turn):
                    same: Any = [[(1, k)] * self._width(time) for k in range(reading.count)]
                    yield _TimedRule(wait, same, reading.count)

    def _allocate(self, count: int, times: range) -> Field:
        bits = (count - 1).bit_length()
        taken = 0
        for time in times:
            taken |= self._used[time % self._turn]
        mask, place = (1 << bits) - 1, _first_free(taken, bits)
        for time in times:
            self._used[time % self._turn] |= mask << place
        return Field(*divmod(place, WORD), mask)

    def _for_good(self, count: int) -> Field:
        return self._allocate(count, range(self._turn))

    def _place(self, centre: Centre, timed: list[_TimedRule]) -> None:
        lifetimes = [range(a.time + 1, b.time + 1) for a, b in pairwise([*timed, *timed[-1:]])]
        fields = [self._allocate(move.nodes, own) for move, own in zip(timed, lifetimes)]
        # What each node comes to if all later sites are blank.
        has_blanks = self._plan.is_cycle and not self._lattice.wrap_columns
        endings: list[list[Scalar]] = [[1]]
        for move in timed[:0:-1] if has_blanks else ():
            blanks = [row[self._blank(move.time)] for row in move.edges]
            endings.append(
                [scalars.multiply(w, endings[-1][k]) if k >= 0 else 0 for w, k in blanks]
            )
        opening: Edge = (1, 0)
        chain = []
        for move, old, new, lifetime in zip(timed, [Field(), *fields], fields, lifetimes):
            chain.append(
                (move.time, self._add_move(move.time, old, new, move.edges), len(move.edges))
            )
            if has_blanks:
                if opening[1] >= 0:
                    weight, node = move.edges[opening[1]][self._blank(move.time)]
                    opening = scalars.multiply(opening[0], weight), node
                self._add_ends(new, lifetime, opening, endings.pop())
        self._chains += [_array(chain)] if chain else []
        if centre.own_times and any(each.kind == BONDS for each in self._lattice.partitions):
            moves = [(move.time, move.edges, field) for move, field in zip(timed, fields)]
            for time, release in releases.releases_of(centre.own_times, moves):
                self._releases[time].append(release)

    def _add_ends(self, field: Field, lifetime: range, opening: Edge, ending: list[Scalar]) -> None:
        """What a field holds if an object begins while it lives, and comes to if one ends."""
        closing = self._table(tuple(((w, 0 if w != 0 else -1),) for w in ending), self._value_width)
        matters = any(weight != 1 for weight in ending)
        for time in lifetime:
            if matters:
                self._closings[(time - 1) % self._turn].append((*field, closing))
            self._entering.get(time % self._turn, []).append((field, opening))

    def _charge(self) -> None:
        """The weights that depend only on a layer's option."""
        lattice = self._lattice
        filled = scalars.power(scalars.symbol(SIZE), self._neighbourhoods.site_power)
        per_site = [
            scalars.multiply(
                filled if value != 0 else 1, scalars.power(lattice.bond_weight, bonds.bit_count())
            )
            for value in lattice.values
            for bonds in range(1 << self._plan.bond_bits)
        ]
        by_kind = {VALUE: per_site, COLUMN_END: [1 if self._tallied else lattice.column_weight] * 2}
        for time, decision in enumerate(self._plan.decisions):
            if any(weight != 1 for weight in by_kind.get(decision.kind, ())):
                edges = [(weight, 0 if weight != 0 else -1) for weight in by_kind[decision.kind]]
                self._add_move(time, Field(), Field(), [edges])

    def _count_values(self) -> None:
        """A field for how many values have been used. Only the next rank stands for a new one."""
        count = len(self._lattice.values)
        field = self._for_good(count + 1)
        edges = [
            [(1, max(used, rank + 1)) for rank in range(min(used + 1, count))]
            for used in range(count + 1)
        ]
        for time in range(self._turn):
            if self._kind(time) == VALUE:
                self._add_move(time, field, field, edges)

    def _totals(self, weights: list[Scalar]) -> tuple[Totals | None, dict[int, Field]]:
        """Those of the lattice, those that count pieces, and one for the power of z.

        With them, by the number of a partition, the field that counts its pieces.
        """
        lattice, symbols = self._lattice, scalars.symbols_of(*set(weights))
        self.signed = [k for k in range(len(lattice.totals)) if total_symbols(k)[1] in symbols]
        of_pieces = counted(lattice)
        allowed = [total.allowed for total in lattice.totals] + list(of_pieces.values())
        sums = [
            totals.Sum(each, k - len(allowed), k in self.signed)
            for k, each in enumerate(allowed)
            if not (self._tallied and self._tallied.total == k) and k not in self._on_edges
        ]
        if self._order is not None:
            sums.append(totals.Sum(Allowed(((0, self._order),)), POWER_OF_Z))
        fields = [self._for_good(each.values) for each in sums]
        last = len(sums) - (self._order is not None)
        counters = dict(zip(of_pieces, fields[last - len(of_pieces) :]))
        return totals.totals_of(sums, fields) if sums else None, counters

    def _openings(self) -> dict[int, tuple[int, Scalar]]:
        """By entry, the rules' fields and the weight after the blank sites that come before it."""
        return {
            layer: (
                sum(node << field.word * WORD + field.shift for field, (_, node) in fields),
                scalars.product(weight for _, (weight, _) in fields),
            )
            for layer, fields in self._entering.items()
            if all(node >= 0 for _, (_, node) in fields)
        }

    def _layer(self, time: int, kept: int, words: int) -> Layer:
        """`kept` has further bits that the layer leaves alone."""
        decision, retained = self._plan.decisions[time], self._used[time] | kept
        for word, shift, mask, *_ in self._moves[time]:
            retained &= ~(mask << word * WORD + shift)
        return Layer(
            decision.kind,
            _array(decision.options),
            self._width(time),
            self._blank(time),
            moves=_array(self._moves[time]).reshape(-1, 6),
            closings=_array(self._closings[time]).reshape(-1, 4),
            retained=_words(retained, words),
            is_lowest=decision.is_lowest,
            late=decision.late,
        )

    def _machine(self) -> Machine:
        lattice = self._lattice
        for centre, top in self._tops():
            self._place(centre, list(self._timed(centre, top)))
        self._charge()
        if self.by_rank:
            self._count_values()
        of_rules, openings, count = self._used[0], self._openings(), len(self._transitions)
        weights = [weight for weight, _ in self._transitions] + [w for _, w in openings.values()]
        weights += [partition.piece_weight for partition in lattice.partitions]
        powers, factors = self._powers(weights)
        sums, counters = self._totals(weights)
        if self._factors is None:
            powers[count + len(openings) :, POWER_OF_Z] = [
                k.piece_weight != 1 for k in lattice.partitions
            ]

        bits = max(self._used).bit_length()
        words = -(-bits // WORD)
        seam = (1 << words * WORD) - 1 << words * WORD if lattice.wrap_columns else 0
        width = words * (1 + lattice.wrap_columns)
        entries = []
        for row, (time, (state, _)) in zip(powers[count:], openings.items()):
            if (held := totals.opening(sums, row) if sums else 0) is not None:
                entries.append(Entry(time, _words(state | held, width), row[:factors]))
        machine = Machine(
            [self._layer(time, seam, width) for time in range(self._turn)],
            entries,
            _array([node for _, node in self._transitions]),
            powers[:count],
            factors,
            self._value_width,
            bits,
            self._chains,
            lattice.shapes,
            lattice.is_one_piece,
            sums,
            seam=None,
            partitions=pieces_of(
                lattice, self._plan, powers[count + len(openings) :], counters, self._releases
            ),
        )
        if not lattice.wrap_columns:
            return machine
        with blamed(lattice.clauses["wrap columns"]):
            return ring.closed(machine, _words(of_rules, words))

    def _gains_of(self, weight: Scalar, count: int) -> tuple[Scalar, list[int]]:
        rest, gains = totals.gains_of(weight, count)
        for number in self._on_edges:
            rest = scalars.multiply(rest, total_weight(number, gains[number]))
        return rest, gains

    def _powers(self, weights: list[Scalar]) -> tuple[Array, int]:
        """A row for each weight, and how many of its columns are for z and the other factors."""
        number = {weight: k for k, weight in enumerate(dict.fromkeys(weights))}
        count = len(self._lattice.totals) + len(counted(self._lattice))
        split = [self._gains_of(weight, count) for weight in number]
        known = self._factors
        if known is None:
            self.weights = [split[number[weight]][0] for weight, _ in self._transitions]
        factored = [
            known.powers(rest) if known is not None and rest != 0 else {} for rest, _ in split
        ]
        factors = len(known or ()) + 1
        powers = np.zeros((len(number), factors + count), np.int64)
        for row, own, (_, gains) in zip(powers, factored, split):
            row[list(own)], row[factors:] = list(own.values()), gains
        total, factor = self._tallied or Tallied()
        if total is not None:
            powers[:, POWER_OF_Z] = powers[:, factors + total]
        if factor is not None:
            powers[:, POWER_OF_Z] = powers[:, factor]
            powers, factors = np.delete(powers, factor, axis=1), factors - 1
        return powers[_array([number[weight] for weight in weights])], factors


def _first_free(taken: int, bits: int) -> int:
    """The lowest place with so many free bits from it on, all in one word."""
    blocked = 0
    for k in range(bits):
        blocked |= taken >> k
    while True:
        place = (~blocked & blocked + 1).bit_length() - 1
        if place % WORD + bits <= WORD:
            return place
        blocked |= 1 << place


def _array(rows: Sequence[Any]) -> Array:
    return np.array(rows, np.int64)


def _words(bits: int, count: int) -> Array:
    return _array([bits >> k * WORD & (1 << WORD) - 1 for k in range(count)])
