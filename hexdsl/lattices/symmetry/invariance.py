"""Prove that the symmetries of the links keep the rules, the weights and the totals.

A rule need not be symmetric at each site: `v * at(1, 0) * at(0, 1) * at(1, 1) == 0` is so only over
the whole plane. The easy proof is that a symmetry permutes the factors. Failing that:

- A moved condition must follow from the conditions on the same cells, wherever their centres are.
- A weight is a product over the *patterns* that a shape contains, each a set of cells with values
  other than 0. By Möbius inversion a pattern's coefficient is unique, so a pattern and its image
  must have the same. A total is the power of a symbol.

Only one factor or pattern of each class modulo the periods is tried. That is enough: translations
are among the generators, and take each class to a class. Invariant: no doubt means a proof.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial, reduce
from itertools import product
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.lattices.description import minus, plus
from hexdsl.lattices.symmetry.embedding import Embedding
from hexdsl.lattices.symmetry.factor_graph import Cell, FactorGraph, cell_of, ends_of
from hexdsl.lattices.symmetry.group import Group, Move
from hexdsl.process.diagrams import Diagrams, TooCostly
from hexdsl.process.totals import Allowed
from hexdsl.runtime import stack

# Cells with the numbers of their values, in order.
Pattern = tuple[tuple[Cell, int], ...]
Expansion = dict[Pattern, Scalar]
# A few seconds' worth.
_MOST_STEPS = 3_000_000
_STEPS_PER_PATTERN = 10


def doubts(group: Group, factors: FactorGraph) -> list[Pattern]:
    """Where a symmetry may fail, as far as that is known. A doubt may have cells that are 0."""
    proof = _Proof(group, factors)
    try:
        return [*proof.of_conditions(), *proof.of_weights(), *proof.of_totals()]
    except TooCostly:
        return [()]


def _moved_cell(move: Move, cell: Cell) -> Cell:
    return cell_of(*map(move, ends_of(cell)))


class _Proof:
    def __init__(self, group: Group, factors: FactorGraph) -> None:
        self.group, self.factors, self.lattice = group, factors, group.lattice
        self.diagrams = Diagrams(_MOST_STEPS)
        self.listed = [
            each for embedding in group.embeddings for each in factors.of(embedding.component)
        ]
        self.expansion = cache(self._find_expansion)

    def _gathered(self, column: Iterable[int], leaf: Callable[[Any], Any]) -> list[int]:
        """A diagram of each factor, with other leaves, unless it is constant."""
        found = (self.diagrams.rebuilt(self.factors.diagrams, each, leaf) for each in column)
        return [diagram for diagram in found if self.diagrams.widths(diagram)]

    def _embedding(self, cell: Cell) -> Embedding:
        return self.group.embedding_at(ends_of(cell)[0])

    def _homing(self, least: Cell) -> Move:
        """The period that takes this cell to an anchor."""
        displacement = self._embedding(least).component.displacement(ends_of(least)[0])
        return partial(plus, minus((0, 0), displacement))

    def _moved(self, diagram: int, move: Move) -> int:
        @cache
        @stack.recursive
        def walk(each: int) -> int:
            cell, content = self.diagrams.listed[each]
            if cell is None:
                return each
            return self.diagrams.choose(_moved_cell(move, cell), tuple(map(walk, content)))

        return walk(diagram)

    def _home(self, diagram: int) -> int:
        return self._moved(diagram, self._homing(min(self.diagrams.widths(diagram))))

    def _images(self, diagram: int) -> Iterator[int]:
        moves = self.group.generators(self._embedding(min(self.diagrams.widths(diagram))))
        return (self._home(self._moved(diagram, move.of)) for move in moves)

    def _is_permuted(self, diagrams: list[int]) -> bool:
        counts = Counter(map(self._home, diagrams))
        return all(counts[image] == k for each, k in counts.items() for image in self._images(each))

    def of_conditions(self) -> Iterator[Pattern]:
        diagrams = self.diagrams
        holding = self._gathered((f.product for f in self.listed), lambda weight: int(weight != 0))
        known = dict.fromkeys(map(self._home, holding))
        for image in dict.fromkeys(image for each in known for image in self._images(each)):
            if image in known:
                continue
            breach = diagrams.combined(lambda holds: 1 - holds, image)
            for premise in self._premises(known, diagrams.widths(image)):
                if (breach := diagrams.times(breach, premise)) == diagrams.leaf(0):
                    break
            else:
                yield tuple(sorted(diagrams.way_to(breach, bool).items()))

    def _premises(self, conditions: Iterable[int], read: Iterable[Cell]) -> Iterator[int]:
        """What must hold of these cells, and of their ends."""
        diagrams, position = self.diagrams, self.lattice.position
        sites = {end for cell in read for end in ends_of(cell)}
        cells = {*read, *sites}
        for cell in sorted(cells - sites):
            flags = [self.factors.is_set(each, diagrams) for each in (cell, *ends_of(cell))]
            yield diagrams.combined(lambda bond, *ends: int(all(ends) or not bond), *flags)
        for condition in conditions:
            own = {end for cell in diagrams.widths(condition) for end in ends_of(cell)}
            shifts = Counter(minus(a, b) for a in sites for b in own if position(a) == position(b))
            for shift, _ in shifts.most_common():
                yield self._projected(self._moved(condition, partial(plus, shift)), cells)

    def _projected(self, condition: int, cells: set[Cell]) -> int:
        """Whether it holds for some values of all the other cells."""
        diagrams = self.diagrams

        @cache
        @stack.recursive
        def walk(each: int) -> int:
            cell, content = diagrams.listed[each]
            if cell is None:
                return each
            children = tuple(map(walk, content))
            if cell in cells:
                return diagrams.node(cell, children)
            return reduce(partial(diagrams.combined, max), children)

        return walk(condition)

    def of_weights(self) -> Iterator[Pattern]:
        # Where a weight is 0 there is no shape, so any other weight may stand there.
        columns = zip(*(factor.rules for factor in self.listed))
        rules = (self._gathered(column, lambda w: 1 if w == 0 else w) for column in columns)
        whole = self._whole(d for rule in rules if not self._is_permuted(rule) for d in rule)
        return self._unlike([whole])

    def of_totals(self) -> Iterator[Pattern]:
        power = partial(scalars.power, scalars.symbol(scalars.SIZE))
        alike: dict[Allowed, list[Expansion]] = {}
        for total, column in zip(self.lattice.totals, zip(*(f.terms for f in self.listed))):
            if not self._is_permuted(terms := self._gathered(column, power)):
                alike.setdefault(total.allowed, []).append(self._whole(terms))
        for wholes in alike.values():
            yield from self._unlike(wholes)

    def _unlike(self, wholes: list[Expansion]) -> Iterator[Pattern]:
        """Patterns whose images weigh otherwise. A turn may permute the wholes."""
        for embedding, whole in product(self.group.embeddings, wholes):
            own = {p: c for p, c in whole.items() if self._embedding(p[0][0]) is embedding}
            for move in self.group.generators(embedding):
                self.diagrams.spend(_STEPS_PER_PATTERN * len(own) // 4)
                image = {self._moved_pattern(pattern, move.of): c for pattern, c in own.items()}
                if move.is_turn and len(self.group.embeddings) == 1 and image in wholes:
                    continue
                yield from (pattern for pattern, c in image.items() if whole.get(pattern) != c)

    def _moved_pattern(self, pattern: Pattern, move: Move) -> Pattern:
        cells = sorted((_moved_cell(move, cell), number) for cell, number in pattern)
        home = self._homing(cells[0][0])
        return tuple((_moved_cell(home, cell), number) for cell, number in cells)

    def _whole(self, diagrams: Iterable[int]) -> Expansion:
        """The coefficients of their product over the whole plane, of patterns modulo periods."""
        whole: Expansion = {}
        for diagram in diagrams:
            for pattern, coefficient in self.expansion(diagram).items():
                for closed in self._with_ends(pattern) if pattern else ():
                    key = self._moved_pattern(closed, lambda site: site)
                    whole[key] = scalars.multiply(whole.get(key, 1), coefficient)
        return {pattern: coefficient for pattern, coefficient in whole.items() if coefficient != 1}

    def _with_ends(self, pattern: Pattern) -> Iterator[Pattern]:
        """A shape with this pattern has just one of these, since a bond's ends are not 0."""
        ends = {end for cell, _ in pattern for end in ends_of(cell)}.difference(dict(pattern))
        for numbers in product(range(1, len(self.factors.values)), repeat=len(ends)):
            self.diagrams.spend(_STEPS_PER_PATTERN)
            yield (*pattern, *zip(ends, numbers))

    @stack.recursive
    def _find_expansion(self, diagram: int) -> Expansion:
        cell, content = self.diagrams.listed[diagram]
        if cell is None:
            return {(): content}
        empty, *others = map(self.expansion, content)
        found = dict(empty)
        for number, other in enumerate(others, 1):
            self.diagrams.spend(_STEPS_PER_PATTERN * (len(other) + len(empty)))
            for pattern in other | empty:
                if (ratio := scalars.divide(other.get(pattern, 1), empty.get(pattern, 1))) != 1:
                    found[(cell, number), *pattern] = ratio
        return found
