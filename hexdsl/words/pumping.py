"""Prove that tracks have infinitely many values, by a piece of a word that can be repeated.

The piece is run with an unknown for each track that it changes: that track's value, or any beyond.
If it always comes back to the same control with each of them further out, it can go on for ever.
Finding none proves nothing.
"""

from collections.abc import Iterator

from hexdsl.grammar.errors import HexError
from hexdsl.runtime import stopping
from hexdsl.words.configurations import Configuration, Configurations
from hexdsl.words.heights import Affine, NeedsModulus, Progression

# Letters tried in all: a grammar whose tracks are bounded must hardly notice the search.
_EFFORT = 20_000
_PIECES = 4


class Pumping:
    def __init__(self, configurations: Configurations) -> None:
        self._configurations = configurations
        # The tracks that are proved to be unbounded, by their places among the values.
        self.unbounded: set[int] = set()
        self._effort, self._modulus = _EFFORT, 1
        self._parents: dict[Configuration, Configuration | None] = {}
        self._ends = self._promising()

    def search(self, wanted: int) -> None:
        """Go on until so many tracks are known to be unbounded, or the effort is spent."""
        while len(self.unbounded) < wanted and (end := next(self._ends, None)):
            self._try_pieces(end)

    def _steps(self, at: Configuration | None) -> list[Configuration]:
        self._effort -= min(len(self._configurations.grammar.letters), _EFFORT // 50)
        return [after for after, _ in self._configurations.steps(at)]

    def _promising(self) -> Iterator[Configuration]:
        """Breadth first, ever more rarely: those with a value well past all before, and others."""
        queue: list[Configuration | None] = [None]
        records = [0] * len(self._configurations.names)
        due = 32
        for at in queue:
            if self._effort < 0:
                return
            for after in self._steps(at):
                if after in self._parents:
                    continue
                self._parents[after] = at
                queue.append(after)
                if is_due := len(queue) > due:
                    due += due // 8
                for k, value in enumerate(after.values):
                    if type(value) is int and abs(value) > records[k]:
                        records[k], is_due = abs(value) + abs(value) // 4, True
                if is_due:
                    yield after

    def _try_pieces(self, end: Configuration) -> None:
        backwards, tries = [end], _PIECES
        while tries and self._effort >= 0 and (start := self._parents[backwards[-1]]):
            backwards.append(start)
            if start.control != end.control or not (unknowns := self._unknowns(start, end)):
                continue
            tries -= 1
            try:
                if more := self._growing(backwards[::-1], unknowns) - self.unbounded:
                    self.unbounded |= more
                    return
            except NeedsModulus as needed:
                self._modulus *= needed.factor
            except HexError:
                stopping.check()

    def _unknowns(self, start: Configuration, end: Configuration) -> dict[int, Progression]:
        """One for each track that changes. There are none if the piece is of no use."""
        unknowns = {}
        for k, (old, new) in enumerate(zip(start.values, end.values)):
            if old != new:
                if type(old) is not int or type(new) is not int or (new - old) % self._modulus:
                    return {}
                unknowns[k] = Progression(k, old, self._modulus if new > old else -self._modulus)
        return {} if set(unknowns) <= self.unbounded else unknowns

    def _growing(self, piece: list[Configuration], unknowns: dict[int, Progression]) -> set[int]:
        """The tracks that grow without end as the piece repeats, if it surely can."""
        control, values = piece[0]
        general = (unknowns[k].general() if k in unknowns else v for k, v in enumerate(values))
        at = Configuration(control, tuple(general))
        for wanted in piece[1:]:
            alike = [after for after in self._steps(at) if _least(after) == wanted]
            if not alike:
                return set()
            at = alike[0]
        slopes = {k: dict(v.slopes) for k, v in enumerate(at.values) if type(v) is Affine}
        if not all(k in unknowns and _are_outward(slopes[k], unknowns[k].step) for k in slopes):
            return set()
        # Each round adds at least 1 to an unknown that feeds itself.
        feeding = {unknowns[k] for k in slopes if unknowns[k] in slopes[k]}
        return {k for k in slopes if feeding & slopes[k].keys()}


def _least(at: Configuration) -> Configuration:
    """With every unknown 0."""
    return Configuration(at.control, tuple(v.offset if type(v) is Affine else v for v in at.values))


def _are_outward(slopes: dict[Progression, int], step: int) -> bool:
    """Whether a value with these slopes stays in a progression with this step."""
    return all(slope % step == 0 and slope * step > 0 for slope in slopes.values())
