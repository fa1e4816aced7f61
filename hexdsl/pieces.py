"""Long work as independent pieces: calls of a module-level function on plain data."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from hexdsl import progress, workers

Result = TypeVar("Result")


def run(
    name: str,
    unit: str,
    function: Callable[..., Result],
    arguments: Sequence[tuple[Any, ...]],
    costs: Sequence[float] | None = None,
) -> list[Result]:
    """[function(*each) for each in arguments], started in that order."""
    with progress.stage(name, unit, len(arguments)) as stage:
        return workers.run_all(lambda each: function(*each), arguments, stage)
