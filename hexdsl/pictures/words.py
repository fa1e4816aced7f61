"""A word as a picture, with its geometry read from the `connect` rule.

Cells that are integers stand in columns. The nearest neighbour `within` a column says how high a
cell is, and each column is moved so that a cell faces the middle of those it touches `across`.
Two such neighbours, one cell apart, make hexagons. Any other rule makes squares.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from hexdsl.grammar.errors import HexError
from hexdsl.pictures.cells import Cells, Hexagons, Squares, fit_as_hexagons
from hexdsl.pictures.colours import FILLED
from hexdsl.pictures.figure import Figure, Letters
from hexdsl.runtime.stopping import checked
from hexdsl.values.kinds import Value
from hexdsl.values.printing import printable, show
from hexdsl.words.description import Grammar, Rule

Columns = Sequence[Sequence[int]]
Choice = tuple[Value, ...]


def text_of(value: Value) -> str:
    """A value on one line, and a string without its quotes."""
    plain = isinstance(value, str) and value.strip()
    return printable(value if plain else show(value)).replace("\n", "\\n")


def letters_of(word: Sequence[Value]) -> Figure:
    return Letters([text_of(letter) for letter in checked(word)])


def cells_of(columns: Columns) -> Cells:
    return {(x, y): FILLED for x, column in enumerate(columns) for y in checked(column)}


def picture_of(grammar: Grammar, word: Sequence[Value]) -> Figure:
    if not grammar.connects or grammar.distinct:
        return letters_of(word)
    letters, choices = word, [()] * (len(word) - 1)
    chooser = next((follow.choices for follow in grammar.follows if follow.choices), None)
    if chooser:
        if not all(type(step) is tuple and len(step) == 2 for step in word):
            raise HexError("under a `for`, a word is a list of pairs (letter, choice)")
        letters, choices = [step[0] for step in word], [step[1:] for step in word[1:]]
    columns: list[list[Value]] = [
        list(grammar.connects[0].cells(letter)) for letter in checked(letters)
    ]
    if not any(columns) or not all(type(cell) is int for column in columns for cell in column):
        return letters_of(word)
    # The picture asks the rules about cells that the count never did, so they may fail.
    with suppress(HexError):
        if not choices:
            # A lone column has no step of its own to show the lattice, so it borrows one.
            pair = (letters[0], letters[0], *grammar.initial)
            choices = list(chooser.evaluate(pair)[:1]) if chooser else [()]
        if placed := _placed(grammar, columns, choices):
            return placed
    return Squares(cells_of(columns))


def _offsets(rule: Rule, cells: Sequence[int], choice: Choice = ()) -> list[int] | None:
    """Where a cell's neighbours lie, if that is the same for all of these cells."""
    found = set()
    for cell in checked(cells):
        neighbours = rule.evaluate((cell, *choice))
        if not all(type(neighbour) is int for neighbour in neighbours):
            return None
        found.add(frozenset(neighbour - cell for neighbour in neighbours))
    return sorted(found.pop()) if len(found) == 1 else None


def _placed(grammar: Grammar, columns: Columns, choices: Sequence[Choice]) -> Figure | None:
    connect = grammar.connects[0]
    cells = sorted({cell for column in columns for cell in column})
    within = _offsets(connect.within, cells)
    across = {choice: _offsets(connect.across, cells, choice) or [] for choice in set(choices)}
    if within is None or not across or not all(across.values()):
        return None
    unit = min((abs(offset) for offset in within if offset), default=1)
    hexagonal = all(len(each) == 2 and each[1] - each[0] == unit for each in across.values())
    lifts = [Fraction(0)]
    for choice in checked(choices):
        lifts.append(lifts[-1] - Fraction(across[choice][0] + across[choice][-1], 2))
    scale = Fraction(2 if hexagonal else 1, unit)
    heights = [
        [(cell + lift - cells[0]) * scale for cell in checked(column)]
        for column, lift in zip(columns, lifts)
    ]
    if any(height.denominator > 1 for column in heights for height in checked(column)):
        return None
    placed = cells_of([list(map(int, checked(column))) for column in heights])
    if hexagonal:
        return Hexagons(placed) if fit_as_hexagons(placed) else None
    return Squares(placed)
