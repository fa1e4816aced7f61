"""A stable sort that can be stopped. Python's own takes many seconds over millions of items.

Runs are sorted one by one. They are then merged in rounds: each takes from every run all that lies
up to one pivot, which is chosen so that no run gives many different items.
"""

from bisect import bisect_right
from collections.abc import Callable, Collection
from typing import Any

from hexdsl.runtime.stopping import checked

Key = Callable[[Any], Any]

_RUN, _STEP = 2**15, 2**10


def in_order(items: Collection[Any], key: Key | None = None, reverse: bool = False) -> list[Any]:
    """As sorted(), for keys that have a total order."""
    if len(items) <= _RUN:
        return sorted(items, key=key, reverse=reverse)
    listed, step = list(items), -1 if reverse else 1
    if key is None:
        return _merged(listed[::step], None)[::step]
    keys = list(map(key, checked(listed)))
    places = _merged(list(range(len(keys))[::step]), keys.__getitem__)[::step]
    return [listed[place] for place in checked(places)]


def _merged(items: list[Any], key: Key | None) -> list[Any]:
    runs = [sorted(items[k : k + _RUN], key=key) for k in checked(range(0, len(items), _RUN))]
    merged = []
    while runs:
        ends = [run[min(_STEP, len(run)) - 1] for run in runs]
        pivot = min(map(key, ends) if key else ends)
        taken = []
        for run in checked(runs):
            if count := bisect_right(run, pivot, key=key):
                taken += run[:count]
                del run[:count]
        merged += sorted(taken, key=key)
        runs = [run for run in runs if run]
    return merged
