"""An order of a graph's vertices that keeps the frontier narrow.

The frontier after a step is the decided vertices that still have an undecided neighbour. An order
costs the sum of growth^width over its steps. Each connected part is ordered by itself: first by a
few quick methods, then by a beam search (after Inoue and Minato, 2016) if the cost is worth it.

Invariant: the result depends on the arguments alone, for checkpoint keys depend on it. So effort is
counted and never timed, and costs are integers, which round alike on every machine.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush, nsmallest
from itertools import accumulate
from typing import NamedTuple

from hexdsl.runtime import stopping

Adjacency = Sequence[Sequence[int]]

# Effort is counted in vertices looked at, each of which takes about a microsecond.
COST_PER_EFFORT = 20  # So the search takes at most a fifth of the sweep's time.
MOST_EFFORT = 15_000_000
HOPELESS_COST = 10**14  # A year of sweeping.
HOPELESS_EFFORT = 800_000
MOST_STARTS = 8
CLEAR_GAIN = 0.8  # What an order may cost, as a share of the first candidate's, to replace it.
WIDEST = 200  # Beyond this width a price only has to rise, and true powers would be slow.
UNIT = 1 << 10  # The cost of a step with no frontier.


def narrow_order(
    adjacent: Adjacency,
    growth: float,
    candidates: Sequence[Sequence[int]] = (),
    branching: float = 1,
) -> list[int]:
    """The vertices 0..n-1 in a cheap order: the first candidate, unless one is clearly better.

    A step's cost is multiplied by `branching` for each vertex of the frontier that has several
    undecided neighbours. On a path, such a vertex may still lack two bonds, which is a state more.
    """
    prices = _Prices(growth, branching)
    found: list[int] = []
    for part in _parts(adjacent):
        if len(part) <= 2:
            found += part
            continue
        index = {vertex: k for k, vertex in enumerate(part)}
        inside = [sorted(index[u] for u in adjacent[v]) for v in stopping.checked(part)]
        # With many parts, restricting each candidate to each would take quadratic time.
        large = 8 * len(part) > len(adjacent)
        known = [[index[v] for v in order if v in index] for order in candidates] if large else []
        found += [part[k] for k in _order_part(inside, prices, known, len(adjacent))]
    if not candidates:
        return found
    orders = [*candidates, found]
    costs = [prices.of(adjacent, order) for order in orders]
    least = min(costs)
    return list(orders[0 if costs[0] and least / costs[0] > CLEAR_GAIN else costs.index(least)])


def widths(adjacent: Adjacency, order: Sequence[int], least: int = 1) -> list[int]:
    """After each step, how many decided vertices have at least so many undecided neighbours."""
    step_of = [0] * len(adjacent)
    for step, vertex in enumerate(order):
        step_of[vertex] = step
    changes = [1] * len(adjacent)
    for step, near in stopping.checked(zip(step_of, adjacent, strict=True)):
        steps = sorted(map(step_of.__getitem__, near))
        changes[max(step, steps[-least]) if len(steps) >= least else step] -= 1
    return list(accumulate(changes))


class _Prices(dict[int, int]):
    """The cost of a step, in UNITs, by its width."""

    def __init__(self, growth: float, branching: float = 1) -> None:
        self.growth = round(growth * UNIT)
        self._branching = None if branching == 1 else _Prices(branching)

    def __missing__(self, width: int) -> int:
        if width > WIDEST:
            return self[WIDEST] * width**2
        self[width] = UNIT * self.growth**width // UNIT**width
        return self[width]

    def of(self, adjacent: Adjacency, order: Sequence[int]) -> int:
        if self._branching is None:
            return sum(self[w] * steps for w, steps in Counter(widths(adjacent, order)).items())
        pairs = Counter(zip(widths(adjacent, order), widths(adjacent, order, 2), strict=True))
        return sum(self[w] * self._branching[b] * steps for (w, b), steps in pairs.items()) // UNIT


def _parts(adjacent: Adjacency) -> Iterator[list[int]]:
    seen: set[int] = set()
    for vertex in range(len(adjacent)):
        if vertex not in seen:
            part = _breadth_first(adjacent, [vertex])
            seen.update(part)
            yield sorted(part)


def _order_part(
    adjacent: Adjacency, prices: _Prices, known: list[list[int]], whole: int
) -> list[int]:
    """The best order found of a connected part, of a graph that has `whole` vertices."""
    n = len(adjacent)
    best: list[int] = []
    least = spent = 0

    def consider(order: list[int]) -> None:
        nonlocal best, least
        for way in (order, order[::-1]):
            cost = prices.of(adjacent, way)
            if not best or cost < least:
                best, least = way, cost

    def effort_left() -> int:
        cost = least // UNIT
        # With most vertices in the frontier, as for queens, only the rules can keep the states few.
        is_dense = 2 * max(widths(adjacent, best)) > n
        most = HOPELESS_EFFORT if is_dense or cost > HOPELESS_COST else MOST_EFFORT
        return min(cost // COST_PER_EFFORT, most * n // whole) - spent

    starts = _far_apart(adjacent)
    first = next(starts)
    for order in (*known, _light_first(adjacent, first), _greedy(adjacent, first)):
        consider(order)
    size = n + sum(map(len, adjacent))
    for _ in range(MOST_STARTS):
        if effort_left() < size:
            return best
        start = next(starts)
        consider(_greedy(adjacent, start))
        consider(_breadth_first(adjacent, _side(adjacent, start)))
        spent += 2 * size

    # A set of vertices is an integer, whose operations slow down as it grows.
    effort = 4 * sum(widths(adjacent, best)) * (1 + n // 500)
    beam = 1
    while beam * effort <= effort_left():
        if 6 * beam * effort > effort_left():
            beam = effort_left() // effort  # The last search takes all that is left.
        # The ends of a good order are good starts, and so the search changes direction too.
        consider(_beam_search(adjacent, prices, beam, best[::-1]))
        spent += beam * effort
        beam *= 2
    return best


def _breadth_first(adjacent: Adjacency, starts: list[int]) -> list[int]:
    order, seen = list(starts), set(starts)
    for vertex in stopping.checked(order):
        for other in adjacent[vertex]:
            if other not in seen:
                seen.add(other)
                order.append(other)
    return order


def _side(adjacent: Adjacency, start: int) -> list[int]:
    """A path to the nearest vertex of no greater degree. From a grid's corner, its short side."""
    order = _breadth_first(adjacent, [start])
    rank = {vertex: k for k, vertex in enumerate(order)}
    path = [next((v for v in order[1:] if len(adjacent[v]) <= len(adjacent[start])), start)]
    while path[-1] != start:
        path.append(min(adjacent[path[-1]], key=rank.__getitem__))
    return path


def _far_apart(adjacent: Adjacency) -> Iterator[int]:
    """Vertices without end, each as far as can be from those before it."""
    n = len(adjacent)
    distance = [n] * n
    start = _breadth_first(adjacent, [0])[-1]
    while True:
        yield start
        distance[start] = 0
        queue = [start]
        for vertex in stopping.checked(queue):
            for other in adjacent[vertex]:
                if distance[other] > distance[vertex] + 1:
                    distance[other] = distance[vertex] + 1
                    queue.append(other)
        start = max(range(n), key=lambda v: (distance[v], -len(adjacent[v])))


def _light_first(adjacent: Adjacency, root: int) -> list[int]:
    """Depth first, small subtrees before large. A tree's frontier is at most log2 of its size."""
    parent = [-1] * len(adjacent)
    reached = []
    stack = [(root, root)]
    while stack:
        stopping.check()
        vertex, above = stack.pop()
        if parent[vertex] < 0:
            parent[vertex] = above
            reached.append(vertex)
            stack += [(other, vertex) for other in adjacent[vertex] if parent[other] < 0]
    size = [1] * len(adjacent)
    children: list[list[int]] = [[] for _ in adjacent]
    for vertex in reached[:0:-1]:
        size[parent[vertex]] += size[vertex]
        children[parent[vertex]].append(vertex)
    order, waiting = [], [root]
    while waiting:
        stopping.check()
        order.append(waiting.pop())
        waiting += sorted(children[order[-1]], key=size.__getitem__, reverse=True)
    return order


def _greedy(adjacent: Adjacency, start: int) -> list[int]:
    """Always finish the frontier's vertex with the fewest undecided neighbours, oldest first."""
    undecided = [len(near) for near in adjacent]
    step_of = [-1] * len(adjacent)
    order: list[int] = []
    heap: list[tuple[int, int]] = []
    waiting = [start]
    while waiting or heap:
        stopping.check()
        if not waiting:
            vertex = order[heappop(heap)[1]]
            if undecided[vertex]:
                waiting = [other for other in adjacent[vertex] if step_of[other] < 0]
                waiting.sort(key=undecided.__getitem__, reverse=True)
            continue
        vertex = waiting.pop()
        step_of[vertex] = len(order)
        order.append(vertex)
        for other in adjacent[vertex]:
            undecided[other] -= 1
            if step_of[other] >= 0 and undecided[other]:
                heappush(heap, (undecided[other], step_of[other]))
        if undecided[vertex]:
            heappush(heap, (undecided[vertex], step_of[vertex]))
    return order


class _Prefix(NamedTuple):
    """The first steps of an order. Sets of vertices are bit masks."""

    cost: int
    undecided: int
    border: int  # The undecided vertices that have a decided neighbour.
    frontier: list[int]  # For each of its vertices, the set of its undecided neighbours.
    last: int
    before: "_Prefix | None"


def _beam_search(adjacent: Adjacency, prices: _Prices, beam: int, starts: list[int]) -> list[int]:
    """Lengthen the `beam` most promising prefixes, a vertex at a time."""
    masks = [sum(1 << other for other in near) for near in adjacent]
    first = sum(1 << vertex for vertex in starts[:beam])
    prefixes = [_Prefix(0, (1 << len(adjacent)) - 1, first, [], -1, None)]
    for _ in adjacent:
        longer: dict[int, tuple[int, int, int, int, int]] = {}
        for k, prefix in enumerate(stopping.checked(prefixes)):
            for vertex, width in _next_steps(prefix, masks):
                undecided = prefix.undecided ^ 1 << vertex
                cost = prefix.cost + prices[width]
                if undecided not in longer or cost < longer[undecided][1]:
                    border = ((prefix.border if prefix.before else 0) | masks[vertex]) & undecided
                    # The border is the frontier of the reversed order, and foretells this one's.
                    promise = cost + prices[width] + prices[border.bit_count()]
                    longer[undecided] = (promise, cost, k, vertex, border)
        kept = []
        for _, cost, k, vertex, border in nsmallest(beam, longer.values()):
            prefix = prefixes[k]
            undecided = prefix.undecided ^ 1 << vertex
            frontier = [
                left for near in (*prefix.frontier, masks[vertex]) if (left := near & undecided)
            ]
            kept.append(_Prefix(cost, undecided, border, frontier, vertex, prefix))
        prefixes = kept
    order, prefix = [], prefixes[0]
    while prefix.before:
        order.append(prefix.last)
        prefix = prefix.before
    return order[::-1]


def _next_steps(prefix: _Prefix, masks: list[int]) -> list[tuple[int, int]]:
    """The vertices worth deciding next, each with the width after it."""
    last_neighbours = [near for near in prefix.frontier if not near & near - 1]
    now = len(prefix.frontier)
    steps = []
    rest = prefix.border
    while rest:
        bit = rest & -rest
        rest ^= bit
        vertex = bit.bit_length() - 1
        stays = masks[vertex] & prefix.undecided != 0
        steps.append((vertex, now + stays - last_neighbours.count(bit)))
    # The width is submodular, so nothing is gained by putting off a step that does not widen it.
    narrowest = min(steps, key=lambda step: step[1])
    return [narrowest] if narrowest[1] <= now else steps
