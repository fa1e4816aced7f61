"""The smallest connected sets of undecided sites that touch two frontier sites and some walls."""

import numpy as np

from hexdsl.process.process import Array
from hexdsl.runtime import jit

# Sizes have 16 bits, so that the processor takes many at once. Two of them must fit together.
NEVER = 2**14 - 1
# A set of walls is the flags BOTTOM, TOP and FAR, shifted down.
WALL_SETS = 8
_LANES = 16


def steiner_trees(near: Array, walls: Array, ports: Array) -> Array:
    """size[i, j, S]: the fewest nodes, all connected, that touch sites i and j and the walls S.

    near[v] lists the neighbours of node v, and ports[i] the nodes that site i touches. walls[v] is
    the set of walls that v lies on, or -1 if it is decided already. Such a node pads the lists.
    """
    sites, sets = len(ports), np.arange(WALL_SETS)[:, None]
    # By walls and node: a size for each site, and then one for trees that need touch no site.
    best = np.full((WALL_SETS, len(walls), (sites // _LANES + 1) * _LANES), NEVER, np.int16)
    best[0, ports, np.arange(sites)[:, None]] = 1
    best[:, :, sites][walls & sets == sets] = 1
    best[:, walls < 0] = NEVER
    size = np.full((WALL_SETS, sites, best.shape[2]), NEVER, np.int16)
    jit.compiled(_grow)(near, np.flatnonzero(walls >= 0), ports, best, size)
    return size[:, :, :sites].T.astype(np.int32, order="C")


@jit.in_place
def _grow(near: Array, undecided: Array, ports: Array, best: Array, size: Array) -> None:
    """The algorithm of Dreyfus and Wagner, for all sites at once."""
    sites, lanes = len(ports), best.shape[2]
    for wanted in range(WALL_SETS):
        own = best[wanted]
        # The trees that touch no site are parts of the others, so they are found first.
        for first, end in ((sites, sites + 1), (0, lanes)):
            # A tree through a node ends there, or is two smaller trees that meet there.
            for part in range(1, wanted + 1):
                for node in undecided[: len(undecided) * (part & wanted == part)]:
                    row, rest = own[node, first:end], best[wanted ^ part, node, first:end]
                    more = np.int16(best[part, node, sites] - 1)
                    for k in range(len(row)):
                        row[k] = min(row[k], np.int16(rest[k] + more))
            _extend(near, undecided, own, first, end)
        for site in range(sites):
            for node in ports[site]:
                for k in range(lanes):
                    size[wanted, site, k] = min(size[wanted, site, k], own[node, k])


@jit.part
def _extend(near: Array, undecided: Array, sizes: Array, first: int, end: int) -> None:
    """Or it is a path to such a node. Passes go up and down the nodes until nothing is lowered."""
    is_downwards, is_lowered = False, True
    while is_lowered:
        is_downwards, lowered = not is_downwards, np.int16(0)
        for turn in range(len(undecided)):
            node = undecided[len(undecided) - 1 - turn if is_downwards else turn]
            row = sizes[node, first:end]
            for edge in range(near.shape[1]):
                other = sizes[near[node, edge], first:end]
                for k in range(len(row)):
                    least = min(row[k], np.int16(other[k] + 1))
                    lowered = np.int16(lowered | least ^ row[k])
                    row[k] = least
        is_lowered = lowered != 0
