"""Characters at any places, which become lines of text."""

from hexdsl.runtime import limits, stopping

# A character's column, its line from the top, and the character.
Stroke = tuple[int, int, str]


class Canvas(dict[tuple[int, int], str]):
    def write(self, x: int, y: int, text: str) -> None:
        for k, character in enumerate(text, x):
            self[k, y] = character

    def lines(self) -> list[str]:
        """All of one length, and with no margin."""
        marked = [place for place, character in self.items() if character != " "]
        xs, ys = (range(min(k), max(k) + 1) for k in zip(*marked))
        limits.check_collection(len(xs) * len(ys) // 16)
        return ["".join(self.get((x, y), " ") for x in xs) for y in stopping.checked(ys)]
