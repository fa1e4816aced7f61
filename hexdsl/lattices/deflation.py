"""A lattice whose weights are in z^k, as one in z. A sweep holds a count for every power of z."""

from dataclasses import replace
from functools import partial
from typing import Any

from hexdsl.algebra import strides
from hexdsl.lattices.description import Ask, Lattice, LocalRule
from hexdsl.process.diagrams import Diagrams


def deflated(lattice: Lattice, stride: int) -> Lattice:
    lowered = partial(strides.deflated, stride=stride)

    def leaf(outcome: Any) -> Any:
        """A lifted rule has its value in a tuple, or None for an error."""
        return outcome and (lowered(outcome[0]),)

    def lowered_rule(rule: LocalRule) -> LocalRule:
        def lift(diagrams: Diagrams, ask: Ask) -> int:
            assert rule.lift
            return diagrams.combined(leaf, rule.lift(diagrams, ask))

        return replace(
            rule, run=lambda ask: lowered(rule.run(ask)), lift=lift if rule.lift else None
        )

    return replace(
        lattice,
        rules=list(map(lowered_rule, lattice.rules)),
        column_weight=lowered(lattice.column_weight),
        bond_weight=lowered(lattice.bond_weight),
        partitions=[replace(p, piece_weight=lowered(p.piece_weight)) for p in lattice.partitions],
    )
