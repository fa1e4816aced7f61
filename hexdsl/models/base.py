"""What a model can offer. routes.py decides which offer answers a question."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from random import Random
from typing import Any, NamedTuple, TypeVar

import numpy as np

from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.pictures.figure import Figure
from hexdsl.pictures.words import letters_of
from hexdsl.process.counter import CounterProcess
from hexdsl.process.prepare import remembering_marks
from hexdsl.process.process import Bundle, Process
from hexdsl.runtime import limits
from hexdsl.solve.transfer import SteppedProcess, small_enough
from hexdsl.spectral.successors import Successors, are_positive, of_process
from hexdsl.values.kinds import List, Opaque, Value
from hexdsl.values.rejection import Verdict

Answer = TypeVar("Answer")
# The labels along a path of a process, which stand for one object.
Labels = Sequence[Any]


class Countable(Opaque):
    """A grammar, a lattice or a process, as a value of the language."""

    @property
    def model(self) -> "Model":
        raise NotImplementedError

    def frozen(self) -> "Model":
        """A model that no later definition changes."""
        return self.model


def first_choices(labels: Labels) -> List:
    """The word of a path that takes the first of each bundle of parallel edges."""
    return List((k.letter, k.choices[0]) if isinstance(k, Bundle) else k for k in labels)


class Objects(NamedTuple):
    """The things that a model counts, one at a time. The defaults suit words."""

    letters: Callable[[], list[Value]]
    # The weight of each object that can reach a power of z or less, found without the process.
    listing: Callable[[int], Iterator[Scalar]]
    # The weight of a value that is an object, as `members` writes one; or why it is none.
    judge: Callable[[Value], Verdict]
    picture: Callable[[List], Figure] = letters_of
    # The object of a path, as a new list.
    spell: Callable[[Labels], List] = List
    # What a path from the start spells, if it ends between two steps.
    beginning: Callable[[Labels], List] = first_choices


class Model:
    """Every kind of model derives from this class alone, and defines only what it has."""

    # The message and the hint of a model that has no process at any size.
    no_process: tuple[str, str] | None = None
    # Whether terms() reaches a size without the sizes before it. Then it has residues() too.
    has_far_terms = False
    # Whether its function is a polynomial that it gives itself. Then a size may be left out.
    is_finite = False

    def __init__(self) -> None:
        # By question, the answers found so far.
        self.answers: dict[Hashable, Any] = {}

    def remember(self, question: Hashable, find: Callable[[], Answer]) -> Answer:
        if question not in self.answers:
            self.answers[question] = find()
        answer: Answer = self.answers[question]
        return answer

    @property
    def objects(self) -> Objects:
        raise NotImplementedError

    def explain_zeros(self) -> None:
        """An answer was all zeros: warn if that is because there is nothing to count."""

    def stride(self, last: int) -> int:
        """A factor of every power of z up to this one, as far as that is known with no process."""
        return 1

    # A process, and what follows from it.

    def compile(self, order: int | None) -> Process:
        """The whole process, or one that is right up to this power of z."""
        assert self.no_process
        raise HexError(self.no_process[0], hint=self.no_process[1])

    def process(self) -> Process:
        return self.remember("process", lambda: self.compile(None))

    def counter(self) -> CounterProcess | None:
        """The whole process, if it needs one counter. Several counters are an error."""
        return None

    def labelled(self, order: int | None) -> Process:
        """As compile, with labels that tell all objects apart."""
        return self.process() if order is None else self.compile(order)

    def series_process(self, last: int) -> Process | None:
        """The process that series, terms and moments sum; None if terms() gives them."""
        return None if self.no_process else self.answers.get("process") or self.compile(last)

    def weights(self, last: int) -> Iterable[Scalar]:
        """Those of its rules, once the series up to this power of z has been found."""
        return (self.answers.get("process") or self.compile(last)).weights

    def steps(self) -> SteppedProcess:
        """The whole process, with the states that lie between two steps."""
        with small_enough(len(self.objects.letters())):
            process = self.labelled(None)
        process = remembering_marks(process)
        return SteppedProcess(process, np.ones(process.states, bool))

    def is_surely_finite(self) -> bool:
        """Whether compile(None) comes to an end without the limit on states."""
        return False

    def successors(self) -> Successors | None:
        """The edges of the whole process, however large; None unless its weights are positive."""
        process = self.answers.get("process")
        if process is None:
            with limits.any_states() if self.is_surely_finite() else nullcontext():
                process = self.compile(None)
            # Other questions are still held to the limit.
            if process.states <= limits.current.get().max_states:
                self.answers["process"] = process
        with limits.any_states():
            return of_process(process) if are_positive(process.weights) else None

    # What needs no process. None means that the model has no such thing.

    def terms(self, first: int, last: int) -> list[Scalar]:
        """The series of a model that has no series_process() this far."""
        raise NotImplementedError

    def residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        raise NotImplementedError

    def function(self) -> Scalar | None:
        """The generating function."""
        return None

    def paths(self, size: Any) -> Iterable[Labels] | None:
        return None

    def random_path(self, size: Any, random: Random) -> Labels | None:
        return None

    def facts(self) -> dict[str, Value] | None:
        """What info() says."""
        return None
