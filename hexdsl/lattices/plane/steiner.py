"""The smallest connected sets of undecided sites that touch two frontier sites and some walls."""

import numpy as np

from hexdsl.process.process import Array

NEVER = 10**6
# A set of walls is the flags BOTTOM, TOP and FAR, shifted down.
WALL_SETS = 8


def steiner_trees(offsets: Array, targets: Array, walls: Array, ports: Array) -> Array:
    """size[i, j, S]: the fewest nodes, all connected, that touch sites i and j and the walls S.

    walls[v] is the set of walls that node v lies on, or -1 if it is decided already. ports[i] lists
    the nodes that site i touches, up to a -1. This is the algorithm of Dreyfus and Wagner: row i
    of `best` is for trees that touch site i, and the last row for trees that need touch no site.
    """
    sites, nodes = len(ports), len(walls)
    best = np.full((sites + 1, WALL_SETS, nodes), NEVER, np.int32)
    size = np.full((sites, sites, WALL_SETS), NEVER, np.int32)
    queue = np.empty(nodes, np.int32)
    waits = np.zeros(nodes, np.bool_)
    for site in range(sites, -1, -1):
        for wanted in range(WALL_SETS):
            own = best[site, wanted]
            # A tree through a node ends there, or is two smaller trees that meet there.
            if site == sites:
                for node in range(nodes):
                    if walls[node] & wanted == wanted:
                        own[node] = 1
            elif not wanted:
                for node in ports[site]:
                    if node >= 0:
                        own[node] = 1
            part = wanted
            while part:
                if site < sites or part != wanted:
                    left, right = best[site, wanted ^ part], best[sites, part]
                    for node in range(nodes):
                        own[node] = min(own[node], left[node] + right[node] - 1)
                part = part - 1 & wanted
            # Or it is a path to such a node.
            count = 0
            for node in range(nodes):
                if walls[node] < 0:
                    own[node] = NEVER
                elif own[node] < NEVER:
                    queue[count], waits[node] = node, True
                    count += 1
            head = 0
            while count:
                node = queue[head]
                head, count, waits[node] = (head + 1) % nodes, count - 1, False
                for edge in range(offsets[node], offsets[node + 1]):
                    near = targets[edge]
                    if own[node] + 1 < own[near] and walls[near] >= 0:
                        own[near] = own[node] + 1
                        if not waits[near]:
                            queue[(head + count) % nodes], waits[near] = near, True
                            count += 1
            if site < sites:
                for other in range(sites):
                    for node in ports[other]:
                        if node >= 0:
                            size[site, other, wanted] = min(size[site, other, wanted], own[node])
    return size
