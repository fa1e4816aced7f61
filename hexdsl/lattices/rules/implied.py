"""What bonds and tiles mean, as diagrams. Unlike a rule, these hold beyond an array's end too."""

from hexdsl.lattices.description import HERE, Lattice
from hexdsl.lattices.plan import CENTRE, Known, Resolver, Variable, When
from hexdsl.process.diagrams import Diagrams


def _answers(diagrams: Diagrams, site: Variable | Known) -> int:
    if isinstance(site, Known):
        return diagrams.leaf(site.value)
    return diagrams.node(site.when, tuple(map(diagrams.leaf, site.answers)))


def bonds_have_ends(lattice: Lattice, diagrams: Diagrams, resolve: Resolver) -> int:
    """A site that is 0, or lies beyond the array, has no bond."""
    holds, centre = diagrams.leaf(1), _answers(diagrams, resolve(HERE))
    for query in lattice.bond_queries:
        bond = _answers(diagrams, resolve(query))
        own = diagrams.combined(lambda b, value: int(not b or value not in (0, None)), bond, centre)
        holds = diagrams.times(holds, own)
    return holds


def covered_once(lattice: Lattice, diagrams: Diagrams, resolve: Resolver) -> int:
    """One tile covers a site of the array, and none a site beyond it. So a node is just one bit."""
    outside = len(lattice.values)
    # By decision: how often each tile that begins there covers the centre. On a ring, maybe twice.
    counts: dict[When, list[int]] = {CENTRE: [0] * (outside + 1)}
    for query, numbers in lattice.covering.items():
        if isinstance(site := resolve(query), Variable):
            own = counts.setdefault(site.when, [0] * (outside + 1))
            for number in set(numbers).intersection(site.options):
                own[number] += 1
    return exactly_one(diagrams, counts, has_ends=True)


def exactly_one(diagrams: Diagrams, counts: dict[When, list[int]], has_ends: bool = False) -> int:
    """The options' counts add up to 1; or to 0, at a centre that is beyond an array's end."""
    dead, passed = diagrams.leaf(0), diagrams.leaf(1)
    # What the later decisions must do, if the centre is not yet covered and if it is.
    onward = [dead, passed]
    for when in sorted(counts, reverse=True):
        rows = [[onward[c + k] if c + k < 2 else dead for k in counts[when]] for c in (0, 1)]
        if has_ends and when == CENTRE:
            rows[0][-1], rows[1][-1] = passed, dead
        onward = [diagrams.node(when, tuple(row)) for row in rows]
    return onward[0]


def absent_together(diagrams: Diagrams, centre: Variable, late: Variable) -> int:
    """A decision that is taken in a later column has its last option just if its site is absent."""
    absent = [
        diagrams.node(each.when, (diagrams.leaf(0),) * each.outside + (diagrams.leaf(1),))
        for each in (centre, late)
    ]
    return diagrams.combined(lambda one, other: int(one == other), *absent)
