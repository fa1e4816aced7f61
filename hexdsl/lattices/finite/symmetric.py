"""Networks for some of the objects: those that a motion keeps, or those with given parts."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from hexdsl.algebra import scalars
from hexdsl.lattices.finite.motions import BoardMotion, cycles
from hexdsl.lattices.finite.network import Constraint, Network, WeighedTile
from hexdsl.lattices.plan import When


def kept_by(network: Network, motion: BoardMotion) -> Network:
    orbits = list(cycles(motion.sites))
    if network.tiles is not None:
        return network._replace(orbits=orbits, tiles=list(_orbits_of_tiles(network.tiles, motion)))
    bonds = [[len(motion.sites) + k for k in orbit] for orbit in cycles(motion.bonds)]
    pairs = (pair for orbit in orbits + bonds for pair in pairwise(orbit))
    return _with(network, (_equal(network, *pair) for pair in pairs))._replace(orbits=orbits)


def _orbits_of_tiles(tiles: Sequence[WeighedTile], motion: BoardMotion) -> Iterator[WeighedTile]:
    by_placement = {tile.placements[0]: tile for tile in tiles}
    for orbit in cycles(motion.tiles):
        own = [by_placement[k] for k in orbit if k in by_placement]
        sites = sorted(site for tile in own for site in tile.sites)
        if len(own) == len(orbit) and len(set(sites)) == len(sites):
            terms = tuple(map(sum, zip(*(tile.terms for tile in own))))
            weight = scalars.product(tile.weight for tile in own)
            yield WeighedTile(tuple(orbit), tuple(sites), weight, terms)


def with_options(network: Network, options: dict[int, int]) -> Network:
    """The objects in which these sites and bonds have these options."""
    constraints = ((_is(network, k, option, 0), k) for k, option in options.items())
    places = network.reader.places
    return _with(network, (Constraint(each, (k,) * len(places(each))) for each, k in constraints))


def with_tiles(network: Network, placements: Iterable[int]) -> Network:
    """The tilings that have these placements."""
    laid, listed = set(placements), network.finite.board.placements or []
    covered = {site for k in laid for site in listed[k].sites}
    tiles = network.tiles or []
    return network._replace(
        tiles=[k for k in tiles if k.placements[0] in laid or covered.isdisjoint(k.sites)]
    )


def _is(network: Network, unknown: int, option: int, step: int) -> int:
    diagrams, (kind, _, options) = network.reader.diagrams, network.unknowns[unknown]
    leaves = tuple(diagrams.leaf(int(k == option)) for k in options)
    return diagrams.node(When(0, step, kind), leaves) if leaves else diagrams.leaf(0)


def _equal(network: Network, one: int, other: int) -> Constraint:
    diagrams, (kind, _, options) = network.reader.diagrams, network.unknowns[one]
    if len(options) < 2:
        return Constraint(diagrams.leaf(1), ())
    children = tuple(_is(network, other, k, 1) for k in options)
    return Constraint(diagrams.node(When(0, 0, kind), children), (one, other))


def _with(network: Network, constraints: Iterable[Constraint]) -> Network:
    rules = list(map(list, network.rules))
    for each in constraints:
        if each.unknowns:
            rules[network.unknowns[each.unknowns[0]].sites[0]].append(each)
    return network._replace(rules=rules)
