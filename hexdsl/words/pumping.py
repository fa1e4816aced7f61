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
                if self._repeats(backwards[::-1], unknowns):
                    self.unbounded |= set(unknowns)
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

    def _repeats(self, piece: list[Configuration], unknowns: dict[int, Progression]) -> bool:
        control, values = piece[0]
        general = (unknowns[k].general() if k in unknowns else v for k, v in enumerate(values))
        at = Configuration(control, tuple(general))
        for wanted in piece[1:]:
            alike = [after for after in self._steps(at) if _least(after) == wanted]
            if not alike:
                return False
            at = alike[0]
        return all(
            _moves_out(value, unknowns[k]) if k in unknowns else type(value) is not Affine
            for k, value in enumerate(at.values)
        )


def _least(at: Configuration) -> Configuration:
    """With every unknown 0."""
    return Configuration(at.control, tuple(v.offset if type(v) is Affine else v for v in at.values))


def _moves_out(value: object, own: Progression) -> bool:
    """Whether it stays in its progression, and grows at least as fast as its own unknown."""
    if not isinstance(value, Affine):
        return False
    slopes = dict(value.slopes)
    return own in slopes and all(s % own.step == 0 and s * own.step > 0 for s in slopes.values())
