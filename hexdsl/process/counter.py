"""A process with one counter: finitely many phases, and a height that may be any integer.

Far from 0 a phase's moves do not depend on the height. So whatever a rule reads there, such as the
height modulo a constant, is part of the phase. Invariant: each object is one path from a start to
an end, and its weight is that of the path.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.process.graph import strong_components
from hexdsl.runtime import limits, stopping

# The phase of a move that ends the object. Its change is 0.
END = -1


class Move(NamedTuple):
    # A polynomial that is not 0.
    weight: Scalar
    phase: int
    change: int


class CounterProcess(NamedTuple):
    # From the height 0.
    starts: Sequence[Move]
    # The heights from -bound to bound are near; the others are above or below.
    bound: int
    # By (phase, height), and by phase. What is missing has no moves.
    near: Mapping[tuple[int, int], Sequence[Move]]
    above: Mapping[int, Sequence[Move]]
    below: Mapping[int, Sequence[Move]]

    def moves(self, phase: int, height: int) -> Sequence[Move]:
        if abs(height) <= self.bound:
            return self.near.get((phase, height), ())
        return (self.above if height > 0 else self.below).get(phase, ())

    def all_moves(self) -> Iterator[Move]:
        return chain(self.starts, *self.near.values(), *self.above.values(), *self.below.values())

    @property
    def longest_step(self) -> int:
        """The greatest change far from 0."""
        far = chain(*self.above.values(), *self.below.values())
        return max((abs(move.change) for move in far), default=0) or 1

    def outwards(self, side: int) -> dict[int, list[Move]]:
        """The moves above (1) or below (-1), with the changes of the distance from 0."""
        return {
            phase: [move._replace(change=side * move.change) for move in own]
            for phase, own in (self.above if side > 0 else self.below).items()
        }


def useful_part(process: CounterProcess) -> CounterProcess:
    """Without the states that surely lie on no path from a start to an end."""
    far = process.bound + 1

    def node(phase: int, height: int) -> Any:
        """The first far height stands for all that are beyond it."""
        return END if phase == END else (phase, max(-far, min(height, far)))

    def after(phase: int, height: int) -> Iterator[Any]:
        for move in process.moves(phase, height):
            side = height // far if abs(height) == far else 0
            back = max(-side * move.change, 0)
            limits.check_states(back)
            for further in range(back + 1):
                yield node(move.phase, height + side * further + move.change)

    nodes = list({node(move.phase, move.change): None for move in process.starts})
    before: dict[Any, list[Any]] = {each: [] for each in nodes}
    for source in stopping.checked(nodes):
        for target in after(*source) if source != END else ():
            if target not in before:
                nodes.append(target)
            before.setdefault(target, []).append(source)
    useful, waiting = set[Any](), [END]
    while waiting:
        stopping.check()
        fresh = set(before.get(waiting.pop(), ())) - useful
        useful |= fresh
        waiting += fresh
    return process._replace(
        near={state: own for state, own in process.near.items() if state in useful},
        above={phase: own for phase, own in process.above.items() if (phase, far) in useful},
        below={phase: own for phase, own in process.below.items() if (phase, -far) in useful},
    )


def _free(moves: Sequence[Move]) -> list[Move]:
    """Those that can add nothing to the size."""
    return [m for m in moves if m.phase != END and not scalars.lowest_power(m.weight, SIZE)]


def _endless() -> HexError:
    return HexError(
        f"some steps without {SIZE} can be repeated, so a size may have infinitely many objects",
        hint=f"give {SIZE} to all the steps up, or to all the steps down, and to the level ones",
    )


def falls_freely(moves: Mapping[int, Sequence[Move]]) -> bool:
    """Whether every cycle without z leads towards 0. If not, every one leads away and none ends."""
    free = {phase: _free(own) for phase, own in moves.items()}

    def all_lead(direction: int) -> bool:
        # Bellman and Ford's search for a negative cycle, where a level one counts as negative.
        least: dict[int, int] = defaultdict(int)
        for _ in stopping.checked(range(len(free) + 2)):
            is_settled = True
            for phase, own in free.items():
                for _, other, change in own:
                    length = least[phase] + direction * change * (len(free) + 1) - 1
                    if length < least[other]:
                        least[other], is_settled = length, False
            if is_settled:
                return True
        return False

    if all_lead(-1):
        return True
    if all_lead(1) and all(move.phase != END for own in moves.values() for move in own):
        return False
    raise _endless()


def refuse_free_cycle(process: CounterProcess) -> None:
    """Refuse a way without z from a state back to itself, through or over a near height.

    Far cycles without z all lead one way, so such a way cannot get far.
    """
    highest = process.bound + (len(process.above) + len(process.below) + 1) * process.longest_step
    highest += max((abs(move.change) for move in process.all_moves()), default=0)
    states = list(process.near)
    for side in (1, -1):
        for phase, own in process.outwards(side).items():
            # From these heights a step without z lands beyond 0, and is far again.
            last = max((-move.change for move in _free(own)), default=0) - process.bound
            limits.check_states(last)
            states += [(phase, side * distance) for distance in range(process.bound + 1, last)]
    links: dict[tuple[int, int], list[tuple[int, int]]] = {state: [] for state in states}
    for phase, height in stopping.checked(states):
        for move in _free(process.moves(phase, height)):
            target = (move.phase, height + move.change)
            if abs(target[1]) <= highest:
                links[phase, height].append(target)
                if target not in links:
                    links[target] = []
                    states.append(target)
        limits.check_states(len(states))
    if any(len(part) > 1 or part[0] in links[part[0]] for part in strong_components(links)):
        raise _endless()


def rises_freely(process: CounterProcess) -> bool:
    """Whether a far step without z leads away from 0, so that one size may have endless states."""
    far = (own for side in (1, -1) for own in process.outwards(side).values())
    return any(move.change > 0 for own in far for move in _free(own))


def has_endless_rise(process: CounterProcess) -> bool:
    """Whether a far cycle without z leads away from 0. An error unless first_terms applies."""
    useful = useful_part(process)
    refuse_free_cycle(useful)
    for side in (1, -1):
        falls_freely(useful.outwards(side))  # It refuses cycles that lead both ways.
    try:
        return not all(falls_freely(process.outwards(side)) for side in (1, -1))
    except HexError:  # Those cycles lie on no path to an end.
        return True


def _highest(process: CounterProcess, count: int) -> int:
    """No object among so many terms gets further from 0.

    Far cycles without z all lead one way. So either getting high or coming back takes steps with z.
    """
    first = process.bound + max((abs(move.change) for move in process.all_moves()), default=0)
    return first + count * (max(len(process.above), len(process.below)) + 1) * process.longest_step


def states_that_matter(process: CounterProcess, count: int) -> int:
    """At most so many lie within that distance."""
    return len(process.near) + _highest(process, count) * (len(process.above) + len(process.below))


def first_terms(process: CounterProcess, count: int) -> list[Scalar]:
    """From z^0. Each size must have finitely many objects."""
    process = useful_part(process)
    highest = _highest(process, count)
    sums: list[dict[tuple[int, int], Scalar]] = [defaultdict(int) for _ in range(count)]

    powers_of = cache(lambda weight: scalars.coefficients(weight, SIZE).items())

    def target(move: Move, height: int) -> tuple[int, int]:
        return move.phase, 0 if move.phase == END else height + move.change

    def spread(moves: Sequence[Move], height: int, size: int, so_far: Scalar) -> None:
        for move in moves:
            state = target(move, height)
            for power, factor in powers_of(move.weight):
                if size + power < count and abs(state[1]) <= highest:
                    own = sums[size + power]
                    own[state] = scalars.add(own[state], scalars.multiply(so_far, factor))

    spread(process.starts, 0, 0, 1)
    for size, reached in enumerate(sums):
        states = list(reached)
        links: dict[tuple[int, int], list[tuple[int, int]]] = {state: [] for state in states}
        for state in stopping.checked(states):
            for move in _free(process.moves(*state)):
                if abs((after := target(move, state[1]))[1]) <= highest:
                    links[state].append(after)
                    if after not in links:
                        links[after] = []
                        states.append(after)
            limits.check_states(len(states))
        for (state,) in stopping.checked(list(strong_components(links))[::-1]):
            spread(process.moves(*state), state[1], size, reached[state])
    return [reached[END, 0] for reached in sums]
