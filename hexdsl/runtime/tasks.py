"""Long work as independent tasks: calls of a function on plain data. task_keys.py names them.

Arguments are None, bools, ints, Fractions, strs, arrays, and tuples, lists and records of
those. Results are ints, integer arrays and nested lists of those. A task whose check fails says
so in its result, which is kept like any other.

Invariant: a result depends on the arguments alone. So it is the same whether it was computed
here, on a cluster, or by an earlier run that left it in a checkpoint.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits, progress, threads
from hexdsl.runtime.progress import Stage

if TYPE_CHECKING:
    from hexdsl.runtime.checkpoint import Folder

Result = TypeVar("Result")

# A task that took fewer seconds than this is not worth a file.
TRIVIAL = 0.05


class Outgrown(Exception):
    """A task is too large for one worker. The command computes it, and spreads its work."""


class Lost(HexError):
    """Values that lay on a worker are gone."""


class Remote(Protocol):
    """Other machines that compute tasks. cluster.py has the one kind."""

    def threads(self) -> int: ...

    def compute(
        self,
        function: Callable[..., Any],
        arguments: dict[str, tuple[Any, ...]],
        finish: Callable[[str, Any, float], None],
    ) -> None: ...

    def sent(self, value: Any) -> Any:
        """A handle for a value that now lies on a worker. To use it may raise Lost."""

    def fetched(self, handles: Sequence[Any]) -> list[Any]: ...

    def exchange(
        self,
        function: Callable[..., Any],
        arguments: tuple[Any, ...],
        groups: Sequence[Sequence[Any]],
        outputs: int,
    ) -> tuple[list[Any], list[list[Any]]]:
        """Call function(*arguments, values) for each group of handles.

        Each call gives a report and so many outputs. The reports come here. The outputs stay on the
        workers, as new groups: one of all the first outputs, and so on.
        """


class Places(NamedTuple):
    """Where tasks are kept, where they are computed if not here, and where states may wait."""

    folder: Folder | None = None
    cluster: Remote | None = None
    spill: Path | None = None
    is_on_worker: bool = False


places: ContextVar[Places] = ContextVar("places", default=Places())  # noqa: B039 (it is frozen)


def run(
    name: str,
    unit: str,
    function: Callable[..., Result],
    arguments: Sequence[tuple[Any, ...]],
    costs: Sequence[float] | None = None,
) -> list[Result]:
    """[function(*each) for each in arguments], started in that order, as a stage.

    The costs are rough and relative, for the time left. Equal tasks share one result object.
    """
    with progress.stage(name, unit, len(arguments)) as stage:
        return _results(function, arguments, costs, stage)


def quietly(function: Callable[..., Result], arguments: Sequence[tuple[Any, ...]]) -> list[Result]:
    """Like run(), for a few tasks within a stage of the caller's."""
    return _results(function, arguments, None, Stage("", "", None))


def has_older_work() -> bool:
    """Whether the checkpoints are those of a release whose methods must be kept to."""
    folder = places.get().folder
    return bool(folder and folder.has_older_work)


def width() -> int:
    """How many tasks can be computed at once."""
    cluster = places.get().cluster
    return max(cluster.threads(), 1) if cluster else limits.current.get().jobs


def _results(
    function: Callable[..., Result],
    arguments: Sequence[tuple[Any, ...]],
    costs: Sequence[float] | None,
    stage: Stage,
) -> list[Result]:
    # It brings in numpy, for which the prompt must not wait.
    from hexdsl.runtime.task_keys import keys_of

    folder, cluster, *_ = places.get()
    keys = keys_of(function, arguments)
    numbers: dict[str, list[int]] = {}
    for number, key in enumerate(keys):
        numbers.setdefault(key, []).append(number)
    results: dict[str, Result] = {}
    missing: dict[str, tuple[Any, ...]] = {}
    for key, equal in numbers.items():
        if folder and (kept := folder.read(key)) is not None:
            results[key] = kept
            stage.advance(len(equal))
        else:
            missing[key] = arguments[equal[0]]
    cost = {key: 1 if costs is None else costs[numbers[key][0]] for key in missing}
    stage.expect(sum(cost.values()))

    def finish(key: str, result: Result, seconds: float) -> None:
        if folder and seconds >= TRIVIAL:
            folder.write(key, result)
        results[key] = result
        stage.advance(len(numbers[key]), cost[key])

    if cluster:
        cluster.compute(function, missing, finish)
    here = [key for key in missing if key not in results]
    threads.run_all(lambda key: finish(key, *timed(function, missing[key])), here)
    return [results[key] for key in keys]


def timed(function: Callable[..., Result], arguments: tuple[Any, ...]) -> tuple[Result, float]:
    began = time.monotonic()
    return function(*arguments), time.monotonic() - began
