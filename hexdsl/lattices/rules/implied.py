"""What bonds and tiles mean, as diagrams. Unlike a rule, these hold beyond an array's end too."""

from collections import defaultdict

from hexdsl.lattices.description import HERE, Bond, Lattice, Offset, offsets_in, tile_offsets
from hexdsl.lattices.rules.tabulate import Known, Resolver, Variable
from hexdsl.process.diagrams import Diagrams, Place


def _answers(diagrams: Diagrams, site: Variable | Known) -> int:
    if isinstance(site, Known):
        return diagrams.leaf(site.value)
    return diagrams.node(site.when, tuple(map(diagrams.leaf, site.answers)))


def bonds_have_ends(lattice: Lattice, diagrams: Diagrams, resolve: Resolver) -> int:
    """A site that is 0, or lies beyond the array, has no bond."""
    holds, centre = diagrams.leaf(1), _answers(diagrams, resolve(HERE))
    for offset in offsets_in(lattice.bonds):
        bond = _answers(diagrams, resolve(Bond(offset)))
        own = diagrams.combined(lambda b, value: int(not b or value not in (0, None)), bond, centre)
        holds = diagrams.times(holds, own)
    return holds


def covered_once(lattice: Lattice, diagrams: Diagrams, resolve: Resolver) -> int:
    """One tile covers a site of the array, and none a site beyond it. So a node is just one bit."""
    covering: dict[Offset, list[int]] = defaultdict(list)
    for number, tile in enumerate(lattice.values[1:], 1):
        for offset in tile_offsets(tile):
            covering[offset].append(number)
    outside = len(lattice.values)
    # By place: how often each tile that begins there covers the centre. On a ring it may be twice.
    counts: dict[Place, list[int]] = {(0, 0, 0): [0] * (outside + 1)}
    for (dx, dy), numbers in covering.items():
        if isinstance(site := resolve((-dx, -dy)), Variable):
            own = counts.setdefault(site.when, [0] * (outside + 1))
            for number in set(numbers).intersection(site.options):
                own[number] += 1
    dead, passed = diagrams.leaf(0), diagrams.leaf(1)
    # What the later places must do, if the centre is not yet covered and if it is.
    onward = [dead, passed]
    for place in sorted(counts, reverse=True):
        rows = [[onward[c + k] if c + k < 2 else dead for k in counts[place]] for c in (0, 1)]
        if place == (0, 0, 0):
            rows[0][outside], rows[1][outside] = passed, dead
        onward = [diagrams.node(place, tuple(row)) for row in rows]
    return onward[0]
