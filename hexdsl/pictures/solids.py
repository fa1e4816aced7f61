"""An object in three dimensions, as a layer of squares for each third coordinate."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain, cycle, product
from string import ascii_letters

from hexdsl.grammar.errors import HexError
from hexdsl.lattices.geometry.board import Coordinates, shifted
from hexdsl.pictures.bonds import BOTH, DOWN, UP, BondedCells
from hexdsl.pictures.cells import Cell, Frame, Squares
from hexdsl.pictures.figure import Caption, Figure, Gallery
from hexdsl.pictures.seams import Ends, Wrap, from_both_ends, region_of
from hexdsl.pictures.tilings import TileRegion, Tiling
from hexdsl.runtime.stopping import checked

Texts = Mapping[Coordinates, str]


def check_solid_style(style: str | None) -> None:
    if style not in (None, "square"):
        raise HexError("the layers of a solid are drawn as squares, and in no other style")


def _flat(place: Coordinates) -> Cell:
    return place[0], place[1]


def _frame(places: Sequence[Coordinates]) -> Frame:
    xs, ys, _ = zip(*places)
    return (min(xs), min(ys)), (max(xs), max(ys))


def _layers(texts: Texts) -> dict[int, dict[Cell, str]]:
    layers: dict[int, dict[Cell, str]] = defaultdict(dict)
    for place, text in checked(texts.items()):
        layers[place[2]][_flat(place)] = text
    return layers


def _in_a_row(figures: Mapping[int, Figure]) -> Figure:
    return Gallery([Caption([f"layer {k}"], figures[k]) for k in checked(sorted(figures))])


def solid_values(texts: Texts) -> Figure:
    frame = _frame(list(texts))
    return _in_a_row({k: Squares(cells, frame) for k, cells in _layers(texts).items()})


def solid_bonds(texts: Texts, bonds: Sequence[Ends], wrap: Wrap) -> Figure:
    """A bond straight to the next layer is a mark at each end. Any other between two is listed."""
    level: dict[int, list[Ends]] = defaultdict(list)
    ups, downs, others = set(), set(), []
    for a, b in checked(bonds):
        if a[2] == b[2]:
            level[a[2]].append((a, b))
        elif shifted(b, a, -1) == (0, 0, 1):
            ups.add(wrap(a))
            downs.add(wrap(b))
        else:
            others.append(f"{a} -- {b}")
    marks = _layers(
        dict.fromkeys(ups, UP) | dict.fromkeys(downs, DOWN) | dict.fromkeys(ups & downs, BOTH)
    )
    drawn = {k: from_both_ends(own, wrap) for k, own in level.items()}
    every = [*chain(*drawn.values())]
    frame = _frame([*texts, *chain(*every)])
    is_long = any(abs(k) > 1 for a, b in checked(every) for k in shifted(b, a, -1))
    figures = {}
    for k, cells in _layers(texts).items():
        own = [(_flat(a), _flat(b)) for a, b in checked(drawn.get(k, ()))]
        figures[k] = BondedCells(Squares, cells, own, is_long, frame, marks[k])
    return Caption(others, _in_a_row(figures))


def solid_tiles(tiles: Sequence[Sequence[Coordinates]], wrap: Wrap) -> Figure:
    """A tile has one letter and one colour in all its layers."""
    regions: dict[int, list[TileRegion]] = defaultdict(list)
    letters = cycle(chain(ascii_letters, map("".join, product(ascii_letters, repeat=2))))
    for tile, letter in checked(zip(tiles, letters)):
        for k in sorted({place[2] for place in tile}):
            own = [place for place in tile if place[2] == k]
            cells = region_of(own, wrap, _flat).cells
            regions[wrap(own[0])[2]].append(TileRegion(letter, cells, letter))
    frame = _frame([wrap(place) for tile in checked(tiles) for place in tile])
    return _in_a_row({k: Tiling(Squares, own, frame) for k, own in regions.items()})
