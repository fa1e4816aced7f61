"""Characters at any places, which become lines of text."""

from collections.abc import Iterable

from hexdsl.runtime import limits
from hexdsl.runtime.stopping import checked

# A character's column, its line from the top, and the character.
Stroke = tuple[int, int, str]


class Canvas(dict[tuple[int, ...], str]):
    def write(self, x: int, y: int, text: str) -> None:
        for k, character in enumerate(checked(text), x):
            self[k, y] = character

    def lines(self, frame: Iterable[tuple[int, ...]] = ()) -> list[str]:
        """All of one length, and with no margin but what the places of the frame need."""
        marked = [place for place, character in checked(self.items()) if character != " "]
        marked += frame
        columns, rows = [x for x, _ in marked], [y for _, y in marked]
        xs, ys = (range(min(k), max(k) + 1) for k in (columns, rows))
        limits.check_collection(len(xs) * len(ys) // 16)
        return ["".join(self.get((x, y), " ") for x in checked(xs)) for y in ys]
