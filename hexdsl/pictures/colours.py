"""A colour for each value in a picture. No two share one, and dark text can be read on all.

0 is white, like the paper. The other digits, and single characters, each prefer one colour, so that
they keep it from one picture to the next. The rest take the first that is free.
"""

from collections.abc import Iterable, Mapping
from itertools import count

from hexdsl.runtime.stopping import checked
from hexdsl.values.sorting import in_order

# By the text that stands for a value.
Colours = Mapping[str, str]

# The texts of 1 and 0 where there are no other values. Neither is written in its cell.
FILLED, EMPTY = "", " "
_DIGITS = {FILLED: "1", EMPTY: "0"}

INK, PAPER, BLUE, ORANGE = "#1f2937", "#ffffff", "#bcd4f6", "#fbd49a"
BOND_COLOUR = "#1d4ed8"
_CHOSEN = (
    *(PAPER, BLUE, ORANGE, "#a5dfb0", "#f6a8b4"),
    *("#c5a3ee", "#f7f06d", "#6fd6d6", "#c4c4c4", "#cf9f78"),
)
# The multiples of these, modulo 1, spread evenly through a cube. They are 1/g, 1/g^2 and 1/g^3,
# where g^4 = g + 1.
_STRIDES = (0.8191725134, 0.6710436067, 0.5497004779)


def colours_of(texts: Iterable[str]) -> Colours:
    values = {text: _DIGITS.get(text, text) for text in checked(texts)}
    ordered = in_order(set(values.values()), key=lambda text: (not text.isdigit(), len(text), text))
    owners: dict[int, str] = {}
    rest = []
    for text in checked(ordered):
        number = _preferred(text)
        if number is None or number in owners:
            rest.append(text)
        else:
            owners[number] = text
    owners |= dict(zip((number for number in count(1) if number not in owners), rest))
    numbers = {text: number for number, text in owners.items()}
    return {text: _colour(numbers[value]) for text, value in checked(values.items())}


def _preferred(text: str) -> int | None:
    if len(text) > 1:
        return None
    return int(text) if "0" <= text <= "9" else 1 + ord(text) % (len(_CHOSEN) - 1)


def _colour(number: int) -> str:
    if number < len(_CHOSEN):
        return _CHOSEN[number]
    return "#" + "".join(f"{130 + int(120 * (number * stride % 1)):02x}" for stride in _STRIDES)
