"""List objects one by one, straight from their rules, as a check on the compiler and the solver.

Nothing here merges two beginnings, or uses a process. A beginning is dropped only when
  - it breaks a rule that no later letter can mend, or its weight is 0;
  - its least power of z is already too high, since no weight has a negative power; or
  - it has come back, without gaining a z, to a situation that it was in. That stretch could be
    repeated at will, so an object with this beginning would make infinitely many of one size.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache
from typing import TypeVar

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.runtime import limits, progress, stopping

Beginning = TypeVar("Beginning")
# The (vertex, weight) of each first step, and then of the steps from each vertex, counted from 1.
Onward = Sequence[Sequence[tuple[int, Scalar]]]


def count_try(stage: progress.Stage) -> None:
    stopping.check()
    stage.done += 1
    if stage.done > limits.current.get().max_items:
        what = "listing the objects one by one passes the limit of {} tries"
        raise limits.passed("max-items", what, "verify fewer terms")


def beginnings(
    root: Beginning,
    tries: Callable[[Beginning, int], Iterable[tuple[Beginning, Scalar] | None]],
    situation: Callable[[Beginning], Hashable],
    last: int,
) -> Iterator[tuple[Beginning, Scalar]]:
    """Each beginning but the root whose least power of z is at most `last`, with its weight.

    `tries(beginning, power left)` gives each longer beginning with the weight gained, or None for
    a try that broke a rule. `situation` is all that the rules can still ask about a beginning.
    """
    times = cache(scalars.multiply)
    power_of = cache(lambda weight: scalars.lowest_power(weight, SIZE))
    stack: list[tuple[Beginning, Scalar, frozenset[Hashable]]] = [(root, 1, frozenset())]
    with progress.stage("listing one by one", "tries") as stage:
        while stack:
            beginning, weight, seen = stack.pop()
            left = last - power_of(weight)
            for tried in tries(beginning, left):
                count_try(stage)
                if tried is None or tried[1] == 0 or power_of(tried[1]) > left:
                    continue
                longer, gain = tried
                stretch: frozenset[Hashable] = frozenset()
                if not power_of(gain):
                    stretch = seen | {situation(longer)}
                    if len(stretch) == len(seen):
                        continue
                stack.append((longer, times(weight, gain), stretch))
                yield stack[-1][:2]


def path_weights(onward: Onward, finish: Sequence[Scalar], last: int) -> Iterator[Scalar]:
    """The weights of a digraph's paths. Those that differ only in parallel edges come as one."""
    end = len(onward)
    steps = [onward[0], *([*row, (end, weight)] for row, weight in zip(onward[1:], finish)), []]
    paths = beginnings(0, lambda v, _: steps[v], lambda v: v, last)
    return (weight for vertex, weight in paths if vertex == end)
