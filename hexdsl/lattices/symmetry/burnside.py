"""Shapes up to symmetry, by Burnside's lemma: the mean number of fixed shapes that a motion keeps.

If a motion keeps a shape up to translation, then just one motion with the same matrix keeps the
shape itself, and that is a rotation or a reflection. So the sum goes over the identity, and over
those up to conjugation by translations.

Invariant: with whole weights, the sum is a multiple of the group's order. Each run checks that.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.lattices.description import BONDS, ONE_PIECE, ZEROS, Lattice, Partition
from hexdsl.lattices.symmetry import search
from hexdsl.lattices.symmetry.factor_graph import FactorGraph
from hexdsl.lattices.symmetry.group import Group
from hexdsl.lattices.symmetry.quotient import QuotientGraph
from hexdsl.lattices.symmetry.readers import Flattened
from hexdsl.lattices.symmetry.search import Demands, Window, count_symmetric
from hexdsl.runtime import stopping, tasks


def symmetric_series(
    group: Group, factors: FactorGraph, site_power: int, most_sites: int, order: int
) -> list[Scalar]:
    """The sum for all motions but the identity, from z^0 to z^order."""
    lattice = group.lattice
    own, other = _partitions(lattice)
    is_barred = lattice.bond_weight == 0
    terms = Demands(
        most_sites,
        site_power,
        bond_power=order + 1 if is_barred else scalars.lowest_power(lattice.bond_weight, SIZE),
        values=len(factors.values) - 1,
        by_bonds=own.kind == BONDS,
        acyclic=own.is_acyclic,
        no_holes=any(partition.kind == ZEROS for partition in lattice.partitions),
        other=(search.NO_CYCLE if other.is_acyclic else search.COUNTED_PIECES)
        if other
        else search.NOTHING,
    )
    flattened = Flattened(factors, group.embeddings[0], site_power, order)
    shares = []
    for motion, times in group.classes().items():
        quotient = QuotientGraph(group.net, group.motions, motion, most_sites)
        window = _window(quotient, flattened)
        for rank, root in enumerate(quotient.roots):
            # Roughly: shapes multiply with their orbits, and few have a late root.
            cost = 4.0 ** min(most_sites / quotient.order, 400) / (1 + rank) ** 2
            shares.append((cost, times, (window, terms, root)))
    shares.sort(key=lambda share: -share[0])
    costs, arguments = [share[0] for share in shares], [share[2] for share in shares]
    found = tasks.run("counting symmetric shapes", "roots", count_symmetric, arguments, costs)
    counts: Counter[tuple[int, ...]] = Counter()
    for (_, times, _), rows in zip(shares, found):
        for count, *key in rows:
            counts[tuple(key)] += times * count

    def weight(sites: int, bonds: int, pieces: int, *sums: int) -> Scalar:
        if other and pieces not in other.allowed:
            return 0
        powers = [(scalars.symbol(SIZE), site_power * sites), (lattice.bond_weight, bonds)]
        powers += [(own.piece_weight, 1), (other.piece_weight if other else 1, pieces)]
        return scalars.product([flattened.weight(sums), *(scalars.power(*p) for p in powers)])

    weights = (scalars.multiply(n, weight(*key)) for key, n in stopping.checked(counts.items()))
    by_power = scalars.coefficients(scalars.total(weights), SIZE)
    return [by_power.get(power, 0) for power in range(order + 1)]


def mean_series(
    group: Group, fixed: list[Scalar], symmetric: list[Scalar], weights: Iterable[Scalar]
) -> list[Scalar]:
    """`fixed` counts up to whole periods, and so counts a shape once for each primitive cell."""
    identity = [scalars.divide(term, group.primitive_cells) for term in fixed]
    means = [
        scalars.divide(scalars.add(*two), len(group.motions)) for two in zip(identity, symmetric)
    ]
    if all(scalars.denominator(weight) == 1 for weight in weights):
        for power, terms in enumerate(zip(identity, means)):
            if any(scalars.denominator(term) != 1 for term in terms):
                raise HexError(
                    f"a check has failed: Burnside's lemma gives a fraction at z^{power}",
                    hint="please report the program that gave this",
                )
    return means


def _partitions(lattice: Lattice) -> tuple[Partition, Partition | None]:
    """That along which shapes grow, and any other. Fewer sets are connected by their bonds."""
    found = [partition for partition in lattice.partitions if partition.kind != ZEROS]
    found.sort(key=lambda partition: (partition.allowed != ONE_PIECE, partition.kind != BONDS))
    return found[0], found[1] if len(found) > 1 else None


def _window(quotient: QuotientGraph, flattened: Flattened) -> Window:
    sizes, ends, rings = (
        np.array(each, np.int64) for each in (quotient.sizes, quotient.ends, quotient.rings)
    )
    links, bonds = quotient.arcs(of_bonds=False), quotient.arcs(of_bonds=True)
    readers = flattened.readers(quotient)
    return Window(quotient.order, quotient.is_mirror, sizes, ends, rings, links, bonds, readers)
