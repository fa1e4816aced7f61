"""The integers that a total may come to, and how much of a running total must be remembered."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Allowed:
    # Rising and apart, as (least, greatest). The last may end at None, for no end.
    runs: tuple[tuple[int, int | None], ...]

    @staticmethod
    def among(numbers: Iterable[int]) -> "Allowed":
        members = set(numbers)
        lows = sorted(n for n in members if n - 1 not in members)
        return Allowed(tuple(zip(lows, sorted(n for n in members if n + 1 not in members))))

    def __contains__(self, total: int) -> bool:
        place = bisect_right(self.runs, total, key=lambda run: run[0])
        greatest = self.runs[place - 1][1] if place else -inf
        return greatest is None or total <= greatest

    @property
    def is_endless(self) -> bool:
        return bool(self.runs) and self.runs[-1][1] is None

    @property
    def cap(self) -> int:
        """All totals from this one up fare alike. It is not negative."""
        least, greatest = self.runs[-1] if self.runs else (0, None)
        return max(least if greatest is None else greatest + 1, 0)

    def capped(self, total: int) -> int | None:
        """What stands for a total that can only grow. None if it can never be allowed again."""
        if total < self.cap:
            return total
        return self.cap if self.is_endless else None
