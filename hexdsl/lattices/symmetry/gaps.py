"""How many orbits a shape needs at least, before it meets its own image under a rotation.

A set of orbits that is connected in the quotient lifts to a piece of the plane, and to that piece's
images. To join two of these, new orbits must form an *ear*, a path from the piece to an image of
it; or a path to an orbit that has an ear of its own, to its own image.

Invariant: the table never exceeds the truth. It ignores all that the search has ruled out, except
the orbits before the root.
"""

import numpy as np

from hexdsl.lattices.symmetry.quotient import Arcs
from hexdsl.process.process import Array
from hexdsl.runtime import stopping

NO_GAPS = np.zeros((0, 0, 0), np.uint8)
# With so large a window, only strict rules let a search end at all, and those prune it instead.
_LARGEST_TABLE = 2**23
_FARTHEST = 80


def gaps(arcs: Arcs, order: int, root: int, most_orbits: int) -> Array:
    """Entry [u, v, k] is for a piece that has the first site of orbit u, and turn k of orbit v."""
    orbits = len(arcs.first) - 1
    if orbits**2 * order > _LARGEST_TABLE:
        return NO_GAPS
    steps = _steps(arcs, order, root, min(most_orbits, _FARTHEST))
    others = [np.delete(steps, turn, axis=2).min(axis=2) for turn in range(order)]
    ears = np.maximum(np.stack(others, axis=2), 1) - 1
    own = np.arange(orbits)
    ears[own, own, 0] = (steps.min(axis=2) + ears[own, own, 0]).min(axis=1)
    return np.ascontiguousarray(ears)


def _steps(arcs: Arcs, order: int, root: int, most: int) -> Array:
    """The links from the first site of u to turn k of v; or `most` + 1, if that is less."""
    orbits, degrees = len(arcs.first) - 1, np.diff(arcs.first)
    source = np.repeat(np.arange(orbits), degrees)
    # A row for each site, with its neighbours. Those outside the window lead nowhere.
    near = np.full((orbits, order, degrees.max()), (orbits - 1) * order)
    for turn in range(order):
        sites = arcs.target * order + (arcs.turn + turn) % order
        near[source, turn, np.arange(len(source)) - arcs.first[source]] = sites
    near[:root] = (orbits - 1) * order
    reached = np.zeros((orbits * order, orbits), bool)
    allowed = np.arange(root, orbits - 1)
    reached[allowed * order, allowed] = True
    steps = (~reached).view(np.uint8)
    for _ in stopping.checked(range(most)):
        before = reached.copy()
        for column in near.reshape(orbits * order, -1).T:
            reached |= before[column]
        steps += ~reached
    return steps.reshape(orbits, order, orbits).transpose(2, 0, 1)
