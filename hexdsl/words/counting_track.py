"""Find a grammar's one counter, and build its process.

A phase is a configuration with the counter's residue in place of the counter. The moves of a far
phase come from one run of the rules on an unknown height, so they hold at every height past the
bound. Invariant: the phases and near states are closed under moves, from whatever far height.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError, Span
from hexdsl.process.builder import Numbering
from hexdsl.process.counter import END, CounterProcess, Move
from hexdsl.runtime import limits, progress, stopping
from hexdsl.words.configurations import Configuration, Configurations, Falling, has_values
from hexdsl.words.description import Grammar
from hexdsl.words.heights import Affine, FarBound, NeedsModulus, Progression
from hexdsl.words.pumping import Pumping
from hexdsl.words.running import Falls
from hexdsl.words.whole import TrackLimit

# With this many phases, it is worth a search for a second counter.
_MANY_PHASES = 300
_ONLY_SERIES = "there is only a series: ask for that, or bound a track with `where`"


def counter_of(grammar: Grammar) -> CounterProcess | None:
    """None unless it is sure that the grammar has no finite process."""
    falling: set[tuple[Span, str]] = set()
    while has_values(grammar, falling):
        try:
            return _found(grammar, falling)
        except Falls as falls:
            place = falls.total.clause, falls.total.turn
            if place in falling:  # It belongs to a grammar that reads a word in several ways.
                break
            falling.add(place)
    return None


def _found(grammar: Grammar, falling: Falling) -> CounterProcess | None:
    sums: list[int] = []
    try:
        # These clauses stop no step, so whatever they read, they bound no track.
        beginnings = Configurations(replace(grammar, finishes=[], somes=[]), falling)
        sums, pumping = beginnings.sums, Pumping(beginnings)
        pumping.search(1)
        by_letter = [total for total in grammar.totals if not total.reads_tracks]
        if not pumping.unbounded and not sums and len(by_letter) < len(grammar.totals):
            # Nor does a total that reads a track. The first search was to see if one is signed.
            bare = replace(grammar, finishes=[], somes=[], totals=by_letter)
            pumping = Pumping(Configurations(bare, falling))
            pumping.search(1)
    except HexError:
        stopping.check()
        if sums:
            raise
        return None  # The compiler will meet it too.
    if not pumping.unbounded and not sums:
        return None
    track = min(pumping.unbounded or sums)
    configurations, modulus = Configurations(grammar, falling), 1
    with progress.stage("building the process", "states") as stage:
        while True:
            try:
                return _Phases(configurations, pumping, track, modulus).process(stage)
            except NeedsModulus as needed:
                modulus *= needed.factor
                limits.check_states(modulus)


class _Phases:
    def __init__(
        self, configurations: Configurations, pumping: Pumping, track: int, modulus: int
    ) -> None:
        self._configurations, self._pumping = configurations, pumping
        self._track, self._modulus = track, modulus
        self._phases: Numbering[Configuration] = Numbering()
        self._far_bound = FarBound()
        self._limit = TrackLimit(configurations.names, configurations.clauses)
        # By phase and side, which is 1 or -1.
        self._far: dict[tuple[int, int], list[Move]] = {}
        self._near: dict[tuple[int, int], list[Move]] = {}

    def process(self, stage: progress.Stage) -> CounterProcess:
        self._refuse_several()
        starts = self._moves(None, 0)
        while True:
            bound = self._far_bound.bound
            if process := self._closed(starts, bound, stage):
                return process

    def _closed(
        self, starts: list[Move], bound: int, stage: progress.Stage
    ) -> CounterProcess | None:
        """None if some comparison needs a greater bound."""
        near: dict[tuple[int, int], list[Move]] = {}
        far: dict[int, dict[int, list[Move]]] = {1: {}, -1: {}}
        stack = [(move.phase, move.change) for move in starts]
        while stack:
            phase, height = stack.pop()
            side = 1 if height > 0 else -1
            stage.done = len(near) + len(self._far)
            limits.check_states(stage.done + len(stack) // 64)
            if phase == END:
                continue
            if abs(height) > bound and phase not in far[side]:
                moves = far[side][phase] = self._far_moves(phase, side)
                stack += self._landings(phase, side, moves, bound)
            elif abs(height) <= bound and (phase, height) not in near:
                if (phase, height) not in self._near:
                    self._near[phase, height] = self._moves(self._at(phase, height), height)
                moves = near[phase, height] = self._near[phase, height]
                stack += [(move.phase, height + move.change) for move in moves]
        if self._far_bound.bound > bound:
            return None
        return CounterProcess(starts, bound, near, far[1], far[-1])

    def _landings(
        self, phase: int, side: int, moves: list[Move], bound: int
    ) -> Iterator[tuple[int, int]]:
        """Where a far phase's moves lead, from its least height on until they stay far."""
        residue = self._phases.listed[phase].values[self._track]
        first = bound + 1 + (side * residue - bound - 1) % self._modulus
        for move in moves:
            last = first + max(-side * move.change, 0) + self._modulus
            limits.check_states((last - first) // self._modulus)
            for distance in range(first, last, self._modulus):
                yield move.phase, side * distance + move.change
            yield move.phase, side * (bound + 1)

    def _far_moves(self, phase: int, side: int) -> list[Move]:
        if (phase, side) not in self._far:
            residue = self._phases.listed[phase].values[self._track]
            height = Progression(self._track, residue, side * self._modulus, self._far_bound)
            at = self._at(phase, height.general())
            try:
                steps = list(self._configurations.steps(at))
                may_end = self._configurations.may_end(at)
            except HexError as error:
                stopping.check()
                raise self._no_counter("this reads it in another way", error._span) from None
            plain = [(self._shifted(after, at), weight) for after, weight in steps]
            self._far[phase, side] = self._merged(plain, residue, may_end)
        return self._far[phase, side]

    def _shifted(self, after: Configuration, at: Configuration) -> Configuration:
        """Where a far step would lead if the unknown were 0."""
        clauses, height = self._configurations.clauses, after.values[self._track]
        if type(height) is not Affine or height.slopes != at.values[self._track].slopes:
            raise self._no_counter("its change depends on its value", clauses[self._track])
        for k, value in enumerate(after.values):
            if type(value) is Affine and k != self._track:
                raise self._no_counter(f"{self._configurations.names[k]} copies it", clauses[k])
        return _with_value(after, self._track, height.offset)

    def _moves(self, at: Configuration | None, height: int) -> list[Move]:
        may_end = at is not None and self._configurations.may_end(at)
        return self._merged(list(self._configurations.steps(at)), height, may_end)

    def _merged(
        self, steps: list[tuple[Configuration, int]], height: int, may_end: bool
    ) -> list[Move]:
        weights: dict[tuple[int, int], Scalar] = {(END, 0): 1} if may_end else {}
        for after, weight in steps:
            reached = after.values[self._track]
            if not isinstance(reached, int):
                raise self._no_counter("it is not always an integer", None)
            key = self._phase(after, reached), reached - height
            weights[key] = scalars.add(weights.get(key, 0), self._configurations.weights[weight])
        return [Move(weight, *key) for key, weight in weights.items() if weight != 0]

    def _phase(self, at: Configuration, height: int) -> int:
        phase = _with_value(at, self._track, height % self._modulus)
        if phase not in self._phases:
            self._limit.check(len(self._phases), phase.values)
            if len(self._phases) == _MANY_PHASES:
                self._pumping.search(2)
                self._refuse_several()
        return self._phases[phase]

    def _at(self, phase: int, height: int | Affine) -> Configuration:
        return _with_value(self._phases.listed[phase], self._track, height)

    def _refuse_several(self) -> None:
        tracks = sorted(self._pumping.unbounded | {self._track})
        if len(tracks) > 1:
            names = " and ".join(self._configurations.names[k] for k in tracks)
            message = f"{names} have infinitely many values, and gf takes only one counter"
            raise HexError(message, self._configurations.clauses[tracks[-1]], _ONLY_SERIES)

    def _no_counter(self, reason: str, place: Span | None) -> HexError:
        name = self._configurations.names[self._track]
        return HexError(
            f"{name} has infinitely many values, but is no counter: {reason}",
            place or self._configurations.clauses[self._track],
            "far from 0, a counter changes by fixed amounts, and is only compared with constants "
            f"or taken modulo constants; so {_ONLY_SERIES}",
        )


def _with_value(at: Configuration, track: int, value: Any) -> Configuration:
    return Configuration(at.control, (*at.values[:track], value, *at.values[track + 1 :]))
